//! The interruptible regions of each task, as a list in order of entry.

use super::Interrupt;
use super::state::State;
use super::wait::{Kind, NONE, WaitId};

impl State {
    /// Enters a region in the running task.
    #[inline]
    pub(crate) fn enter_region(&mut self) -> WaitId {
        let id = self.new_wait(Kind::Region);
        let outer = std::mem::replace(&mut self.tasks[self.current as usize].region, id.0);
        let wait = &mut self.waits[id.0 as usize];
        // A region has no event of its own, so its ticket is free to say whose it is.
        (wait.detail, wait.ticket) = (outer, self.current);
        if let Some(outer) = self.waits.get_mut(outer as usize) {
            outer.sibling = id.0;
        }
        id
    }

    /// Takes a region off its task's list. Under `join!`, regions end in any order.
    #[inline]
    pub(crate) fn leave_region(&mut self, id: WaitId) {
        let wait = &mut self.waits[id.0 as usize];
        let (outer, inner) = (wait.detail, wait.sibling);
        let task = std::mem::replace(&mut wait.ticket, NONE);
        let Some(task) = self.tasks.get_mut(task as usize) else {
            return;
        };
        if task.region == id.0 {
            task.region = outer;
        }
        if let Some(inner) = self.waits.get_mut(inner as usize) {
            inner.detail = outer;
        }
        if let Some(outer) = self.waits.get_mut(outer as usize) {
            outer.sibling = inner;
        }
    }

    /// The interrupt that has ended this region, if one has.
    #[inline]
    pub(crate) fn take_interrupt(&mut self, id: WaitId) -> Option<Interrupt> {
        if self.is_done(id) {
            self.interrupts.remove(&id.0)
        } else {
            None
        }
    }
}
