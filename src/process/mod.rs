//! Processes and what they wait for: time, one another, events and conditions.
//!
//! Everything here starts from a method of [`Sim`](crate::Sim). Each future takes effect when it is
//! made, as SimPy's events do, and is cancelled when it is dropped.

mod adapter;
mod condition;
mod event;
mod group;
mod handle;
mod hold;
mod interrupt;
mod spawn;
mod subscription;
mod waitable;

pub use adapter::{Adapted, DynWaiting, Map, Outcome};
pub use condition::{AllOf, AnyOf, Within};
pub use event::Event;
pub use group::Waitables;
pub use handle::{Fallible, Process, ProcessRef, Reactivation};
pub use hold::Hold;
pub use interrupt::{Interruptible, Notified};
pub use subscription::Subscription;
pub use waitable::{Part, Waitable, Waiting};

pub(crate) use waitable::{WaitRef, future_and_operators, operators, poll_value};
