//! The interruptible regions that each task is in, as a linked list in order of entry.

use super::{Listener, Tables, WaitKind, WaitRecord};
use crate::kernel::ids::{HandlerId, TaskSlot, WaitId};

impl<B> Tables<B> {
    /// Enters a new region, whose listener is the task.
    #[inline(always)]
    pub fn enter_region(&mut self, task: TaskSlot) -> WaitId {
        let innermost = &mut self.tasks[task].region;
        let (mut wait, outer) = (
            WaitRecord::new(WaitKind::Region, HandlerId::NONE),
            *innermost,
        );
        wait.set_outer_region(outer);
        wait.set_region_owner(task);
        wait.set_listener(Listener::Task(task));
        *innermost = self.waits.insert(wait);
        if let Some(outer) = self.waits.get_mut(outer) {
            outer.set_inner_region(*innermost);
        }
        *innermost
    }

    /// Leaves and frees a region that no combinator listens to, if it is the only one of this task.
    #[inline(always)]
    pub fn try_remove_region(&mut self, id: WaitId, task: TaskSlot) -> bool {
        let is_outermost = self.waits[id].outer_region() == WaitId::NONE;
        match self.tasks.get_mut(task) {
            Some(task) if is_outermost && task.region == id => task.region = WaitId::NONE,
            _ => return false,
        }
        self.waits.remove(id);
        true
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
