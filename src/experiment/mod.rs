//! Replications, scenarios, goals, searches and shards.
//!
//! An [`Experiment`] runs a model many times, on all cores or on a cluster, and gives a [`Study`].
//! The study is the same to the last bit however the work was divided.
//!
//! ```
//! use procsim::experiment::Experiment;
//!
//! let study = Experiment::new("One job", |simulation| {
//!     let sim = simulation.handle();
//!     sim.spawn(sim.hold(sim.random().uniform(2.0, 4.0)));
//!     simulation.run()?;
//!     sim.record("end", sim.now());
//!     Ok(())
//! })
//! .replications(100)
//! .run()?;
//!
//! let end = study.baseline().interval("end")?;
//! assert!(end.low() > 2.7 && end.high() < 3.3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "animation")]
mod animate;
mod columns;
mod csv;
mod decide;
mod design;
mod error;
mod estimate;
mod model;
mod pooling;
mod precision;
mod replication;
mod run;
mod shard;
mod sheet;
mod study;
mod summary_tree;

pub use decide::{Factors, Goal, Verdict};
pub use design::Experiment;
pub use error::{Error, ErrorKind};
pub use estimate::{Estimate, MetricError};
pub use model::ModelResult;
#[cfg(feature = "cli")]
pub(crate) use model::is_in_replication;
pub use precision::Precision;
#[cfg(feature = "cli")]
pub(crate) use replication::printable;
pub use replication::{FailedReplication, Replication};
pub use shard::{Shard, ShardOutcome};
pub use study::{Scenario, Study};
