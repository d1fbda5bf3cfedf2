//! Replications, scenarios and shards.

#![allow(dead_code)] // Until experiments run.

mod estimate;
mod precision;
mod replication;
mod study;

pub use estimate::{Estimate, MetricError};
pub use precision::Precision;
pub use replication::{FailedReplication, Replication};
pub use study::{Scenario, Study};
