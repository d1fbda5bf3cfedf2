//! The clock, the agenda of events and the executor. Knows nothing of resources.
//!
//! The modules are listed from the bottom up, and each imports only from those before it. Upper
//! layers never see the kernel's state: they call the `pub(crate)` methods of [`Sim`] in `run`.

// Plain data.
mod callbacks;
mod ending;
mod error;
mod ids;
pub mod priority;

mod failure;

// Data structures, which know nothing of `Sim`.
mod agenda;

mod tables;

// `Sim`, and the inner loop that processes events.
mod run;

// Questions about a run, which change nothing.
mod inspect;

// The outer loop, and its owner.
mod control;

mod simulation;

pub use control::{RealTime, WallClock};
pub use ending::{Deadlock, Ending, OnDeadlock, Waiter};
pub use error::{Error, ErrorKind};
pub use failure::{Failure, Interrupt, Killed};
pub use inspect::{PendingEvent, ProcessState, ProcessStatus};
pub use run::Sim;
pub use simulation::Simulation;

pub(crate) use agenda::sortable;
pub(crate) use callbacks::Callbacks;
#[cfg(feature = "experiment")]
pub(crate) use failure::with_causes;
pub(crate) use ids::{ClassId, HandlerId, TaskId, Turn, WaitId};
pub(crate) use run::{Call, HasSim, Region, SharedEvent, Wait, Watcher};
pub(crate) use tables::{
    Actor, Blocked, EventHandler, Party, Stage, Value, WaitKind, Withdraw, Withdrawal,
};
