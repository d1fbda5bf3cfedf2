//! The interruptible regions that each task is in, as a linked list in order of entry.

use super::{Listener, Tables, WaitKind};
use crate::kernel::ids::{TaskSlot, WaitId};

impl<B> Tables<B> {
    /// Enters a new region, whose listener is the task.
    #[inline]
    pub fn enter_region(&mut self, task: TaskSlot) -> WaitId {
        let id = self.waits.add(WaitKind::Region);
        let outer = std::mem::replace(&mut self.tasks[task].region, id);
        let wait = &mut self.waits[id];
        wait.set_outer_region(outer);
        wait.set_region_owner(task);
        wait.set_listener(Listener::Task(task));
        if let Some(outer) = self.waits.get_mut(outer) {
            outer.set_inner_region(id);
        }
        id
    }

    /// Takes a region off its task's list, if it is still on it. Under `join!`, regions end in any order.
    #[inline]
    pub fn leave_region(&mut self, id: WaitId) {
        let wait = &mut self.waits[id];
        let (outer, inner, owner) = (
            wait.outer_region(),
            wait.inner_region(),
            wait.region_owner(),
        );
        wait.set_region_owner(TaskSlot::NONE);
        let Some(task) = self.tasks.get_mut(owner) else {
            return;
        };
        if task.region == id {
            task.region = outer;
        }
        if let Some(inner) = self.waits.get_mut(inner) {
            inner.set_outer_region(outer);
        }
        if let Some(outer) = self.waits.get_mut(outer) {
            outer.set_inner_region(inner);
        }
    }
}
