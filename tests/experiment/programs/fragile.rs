//! A program for the tests, with flags whose names the library has too, and failures to order.

use std::process::ExitCode;
use std::time::Duration;

use procsim::cli::{Program, clap};
use procsim::experiment::Experiment;

#[derive(clap::Args)]
struct Own {
    /// The same name as a flag of the library's
    #[arg(long, default_value_t = 0.0)]
    seed: f64,
    /// The same field as a flag of the library's, under another name
    #[arg(long = "offset", alias = "goal", default_value_t = 0.0)]
    json: f64,
    /// The number of a replication that returns an error
    #[arg(long)]
    fail: Option<u64>,
    /// The number of a replication that panics
    #[arg(long)]
    panic: Option<u64>,
    /// Every replication from this number on panics
    #[arg(long, default_value_t = u64::MAX)]
    panic_from: u64,
    /// How many seconds each of the others takes
    #[arg(long, default_value_t = 0)]
    pause: u64,
}

fn main() -> ExitCode {
    let (program, own) = Program::with_flags::<Own>();
    program.run(Experiment::new("Fragile", |simulation| {
        let sim = simulation.handle();
        let number = sim.replication();
        if own.fail == Some(number) {
            return Err("no \x1b[2Jstock".into());
        }
        assert!(own.panic != Some(number), "no \x1b[2Jluck");
        assert!(number < own.panic_from, "worn out");
        std::thread::sleep(Duration::from_secs(own.pause));
        sim.record("x", own.seed + own.json + number as f64);
        (sim.table("orders", ["item", "size"])).record(("NA", 0.1 * number as f64));
        Ok(())
    }))
}
