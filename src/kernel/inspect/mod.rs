//! Questions about a run: what is pending, who waits for what, and whether that is a deadlock.

mod deadlock;
mod listings;
mod obstacle;
mod stuck;
mod waiters;

pub use listings::{PendingEvent, ProcessState, ProcessStatus};
