//! Named statistics and history on the simulation's clock.
//!
//! Every resource, store and container measures itself. A model adds its own [`Tally`], [`Level`]
//! and [`Counter`], and single results. A [`Summary`] holds them all.
//!
//! ```
//! use procsim::Simulation;
//!
//! let simulation = Simulation::with_seed(1);
//! let sim = simulation.handle();
//! sim.tally("wait").record(2.0);
//! sim.tally("wait").record(4.0);
//! sim.record("cost", 120.0);
//!
//! let summary = simulation.summary();
//! assert_eq!(summary.metric("wait.mean"), Some(3.0));
//! assert_eq!(summary.metric("cost"), Some(120.0));
//! ```

mod flow;
mod gauge;
mod handles;
mod history;
mod meter;
mod meter_state;
#[cfg(test)]
mod meter_tests;
mod metrics;
mod named;
mod registry;
mod resource_summary;
mod summary;
mod waits;

pub(crate) use flow::Flow;
pub use handles::{Counter, Level, Tally};
pub use history::{
    ArrivalRow, AttributeRow, History, HistoryError, HistoryFormat, HistoryTable, HoldingRow,
    ResourceRow, StayRow,
};
pub(crate) use history::{Ongoing, Recorder};
pub(crate) use meter::{Backlog, Meter, QueueKind};
pub use resource_summary::{QueueSummary, ResourceKind, ResourceSummary};
pub use summary::{ProcessCounts, Summary};
