//! What the kernel does when a wait is over, if that is more than to poll a task.

use std::mem::ManuallyDrop;
use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::task::Waker;

use super::one_shot::OneShot;
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{ActionId, TaskId, TaskSlot};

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

/// A table that writes an action in place. A slab would copy it twice.
#[derive(Default)]
pub(super) struct Actions {
    /// A vacant place has `Action::Return`, which has nothing to drop.
    places: Vec<Action>,
    vacant: Vec<ActionId>,
}

impl Actions {
    pub fn is_empty(&self) -> bool {
        self.places.len() == self.vacant.len()
    }

    #[inline(always)]
    pub fn insert(&mut self, action: Action) -> ActionId {
        let action = ManuallyDrop::new(action);
        let id = self.vacant.pop().unwrap_or_else(|| self.grow());
        let place = &mut self[id];
        std::mem::forget(std::mem::replace(place, ManuallyDrop::into_inner(action)));
        id
    }

    #[cold]
    fn grow(&mut self) -> ActionId {
        self.places.push(Action::Return);
        self.vacant.reserve(self.places.len());
        ActionId(self.places.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn remove(&mut self, id: ActionId) -> Action {
        self.vacant.push(id);
        std::mem::replace(&mut self[id], Action::Return)
    }
}

impl Index<ActionId> for Actions {
    type Output = Action;

    #[inline(always)]
    fn index(&self, id: ActionId) -> &Action {
        &self.places[id.index()]
    }
}

impl IndexMut<ActionId> for Actions {
    #[inline(always)]
    fn index_mut(&mut self, id: ActionId) -> &mut Action {
        &mut self.places[id.index()]
    }
}
