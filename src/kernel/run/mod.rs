//! [`Sim`], the inner loop that processes events, and all that upper layers can ask of the kernel.
//!
//! All mutable state sits in one `RefCell<State>`. It is never borrowed while users' code runs, be
//! that a process, a callback or a `Drop`.

mod body;
mod errors;
mod executor;
mod fast_wait;
mod handlers;
mod lifecycle;
mod next_event;
mod region;
mod shared_event;
mod sim;
mod state;
mod tasks;
mod waits;
mod waker;

pub use sim::Sim;

pub(crate) use handlers::Call;
pub(crate) use region::Region;
pub(crate) use shared_event::SharedEvent;
pub(crate) use tasks::Watcher;
pub(crate) use waits::{HasSim, Wait};

pub(super) use state::State;
pub(super) use waker::SharedWaker;
