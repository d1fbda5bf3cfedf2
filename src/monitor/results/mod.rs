//! What was measured, as plain data.

mod metrics;
mod parts;
mod resource_summary;
mod summary;
mod week;

pub use parts::{Observations, Period, ServiceLevel};
pub use resource_summary::{QueueSummary, ResourceKind, ResourceSummary};
pub use summary::{ProcessCounts, Summary, TallySummary};
pub use week::Week;

#[cfg(feature = "experiment")]
pub(crate) use metrics::Basis;

pub(super) use parts::{Reading, States};
pub(super) use summary::Statistic;
pub(super) use week::{HOURS_IN_WEEK, PERIODS};
