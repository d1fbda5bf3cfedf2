//! What the kernel does when a wait is over, if that is more than to poll a task.

use std::rc::Rc;
use std::task::Waker;

use super::one_shot::OneShot;
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{TaskId, TaskSlot};

/// Dropping one may run users' code, so that must not happen while the tables are borrowed.
pub(in crate::kernel) enum Action {
    /// Wakes a combinator that polled the wait with a waker of its own. `task` is the task that
    /// the combinator runs in, or `NONE` once that has been forgotten.
    Wake {
        waker: Waker,
        task: TaskSlot,
    },
    /// Tells the subscribers of an event.
    Process(Rc<OneShot>),
    Interrupt(TaskId, Interrupt),
    /// An interrupt that a region did not return. It is an error if its task has ended.
    InterruptAgain(TaskId, Interrupt),
    Callback(Box<dyn FnOnce()>),
    /// Returns to the checkpoint, for the `run_until_event` that was waiting for this.
    Return,
}
