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

mod class;
mod flow;
mod handles;
mod history;
mod meters;
mod named;
mod registry;
mod results;

pub use class::Class;
pub use handles::{Counter, Level, Tally};
pub use history::{
    ArrivalRow, AttributeRow, EventKind, EventRow, History, HistoryError, HistoryFormat,
    HistoryTable, HoldingRow, ResourceRow, StayRow, TableData, TableValue, UserTable,
};
pub use results::{
    Observations, Period, ProcessCounts, QueueSummary, ResourceKind, ResourceSummary, ServiceLevel,
    Summary, TallySummary, Week,
};

#[cfg(feature = "animation")]
pub(crate) use crate::kernel::Actor;
pub(crate) use flow::Flow;
#[cfg(feature = "animation")]
pub(crate) use history::Observer;
#[cfg(feature = "experiment")]
pub(crate) use history::{CsvWriter, Field};
pub(crate) use history::{Fact, Names, Ongoing, Recorder};
pub(crate) use meters::{Backlog, End, Meter, Offer, QueueKind, Visit};
#[cfg(feature = "experiment")]
pub(crate) use results::Basis;
