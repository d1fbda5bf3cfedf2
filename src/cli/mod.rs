//! A command line for an experiment: replications, reports and shards.
//!
//! ```no_run
//! use procsim::cli::Program;
//! use procsim::experiment::Experiment;
//!
//! fn main() -> std::process::ExitCode {
//!     Program::from_args().run(Experiment::new("One job", |simulation| {
//!         let sim = simulation.handle();
//!         sim.spawn(sim.hold(sim.random().exponential_mean(3.0)));
//!         simulation.run()?;
//!         sim.record("end", sim.now());
//!         Ok(())
//!     }))
//! }
//! ```
//!
//! | Flag | Meaning |
//! |---|---|
//! | `--replications N`, `--seed S`, `--warm-up T`, `--threads N` | as the methods of [`Experiment`](crate::experiment::Experiment), which they override |
//! | `--precision METRIC=0.1`, `--precision METRIC=5%`, `--max-replications N` | replicate until an interval is this narrow |
//! | `--goal 'METRIC>=90%'`, `--goal 'METRIC<=15'` | say whether a metric keeps a bound |
//! | `--only N` | run replication N alone |
//! | `--json`, `--report FILE.html` | print JSON in place of tables; also write a page |
//! | `--csv DIR` | also write each replication's metrics, and the model's own tables |
//! | `--animation FILE.html` | also write a page that plays one replication |
//! | `--animation-replication N`, `--animation-window FROM..UNTIL`, `--animation-scenario NAME` | what that page shows |
//! | `--shard I/N --out DIR`, `--merge DIR` | run a part of the study; join the parts |
//! | `--keep-going` | let a shard exit with status 0 although replications failed |
//!
//! A program's own flag wins over any of these, which then goes by `--procsim-NAME`.
//!
//! The exit status is 0 on success, 2 for a bad flag, and 1 for any other failure, that of a single
//! replication included.

mod animation;
mod flags;
mod program;
mod settings;

pub use clap;
pub use flags::refuse;
pub use program::Program;
