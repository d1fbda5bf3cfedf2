//! Exact long-run results of queueing theory, to check a model against.
//!
//! | Model | Solved by |
//! |---|---|
//! | M/M/c | [`mmc`], [`mmc_service_level`] |
//! | M/M/c/K | [`mmck`] |
//! | M/M/c with customers who give up (Erlang A) | [`erlang_a`] |
//! | M/G/1 | [`mg1`] |
//! | Machine repair (a finite source) | [`MachineRepair`] |
//!
//! No factorial or power is ever formed, so large models do not overflow. Memory is constant, and
//! time is at most linear in the number of servers, places in the queue or machines.
//!
//! ```
//! let exact = procsim::theory::mmc(0.5, 1.0, 1)?;
//! assert_eq!(exact.mean_time_in_system, 2.0);
//! # Ok::<(), procsim::theory::Error>(())
//! ```

mod error;
mod patience;
mod queue;
mod repair;

pub use error::Error;
pub use patience::erlang_a;
pub use queue::{QueueMeasures, mg1, mmc, mmc_service_level, mmck};
pub use repair::{MachineRepair, RepairMeasures};
