//! The clock, the agenda of events and the executor. Knows nothing of resources.
//!
//! All mutable state sits in one `RefCell<State>`. It is never borrowed while users' code runs,
//! be that a process, a callback or a `Drop`.

mod agenda;
mod blockage;
mod body;
mod buckets;
mod calls;
mod checkpoint;
mod condition;
mod deadlock;
mod ending;
mod error;
mod executor;
mod failure;
mod listening;
mod next_event;
mod passivity;
mod polling;

mod direct;
mod inspect;
mod lane;
mod latch;
mod naming;
mod pacing;
pub mod priority;
mod region;
mod sim;
mod simulation;
mod state;
mod station;
mod task;
mod timeline;
mod wait;
mod waker;

pub use blockage::Waiter;
pub use deadlock::{Deadlock, OnDeadlock};
pub use ending::Ending;
pub use error::{Error, ErrorKind};
pub use failure::{Failure, Interrupt, Killed};
pub use inspect::{PendingEvent, ProcessState, ProcessStatus};
pub use pacing::{RealTime, WallClock};
pub use sim::Sim;
pub use simulation::Simulation;

pub(crate) use agenda::Moment;
#[cfg(feature = "experiment")]
pub(crate) use failure::with_causes;
pub(crate) use latch::{Latch, Stage};
pub(crate) use state::{Deferred, Watcher};
pub(crate) use station::{Call, Party, Station, StationId};
pub(crate) use task::{Life, TaskId};
pub(crate) use wait::{Kind, WaitId};
