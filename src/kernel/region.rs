//! The interruptible regions of each task, as a list in order of entry.

use super::Interrupt;
use super::state::State;
use super::wait::{Kind, Listener, NONE, WaitId};

impl State {
    /// Enters a region in the running task, which listens to it with its own waker.
    #[inline]
    pub(crate) fn enter_region(&mut self) -> WaitId {
        let id = self.new_wait(Kind::Region);
        let outer = std::mem::replace(&mut self.tasks[self.current as usize].region, id.0);
        let wait = &mut self.waits[id.0 as usize];
        // A region has no event of its own, so its ticket is free to say whose it is.
        (wait.detail, wait.ticket) = (outer, self.current);
        (wait.listener, wait.target) = (Listener::Task, self.current);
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

    /// Leaves and frees a region, unless an interrupt or a combinator has had to do with it.
    #[inline]
    pub(crate) fn end_quiet_region(&mut self, id: WaitId) -> bool {
        let quiet = self.waits[id.0 as usize].listener == Listener::Task;
        if quiet {
            self.leave_region(id);
            self.recycle(id.0);
        }
        quiet
    }

    /// The interrupt that has ended this region, if one has.
    #[inline(always)]
    pub(crate) fn take_interrupt(&mut self, id: WaitId) -> Option<Interrupt> {
        if self.is_done(id) {
            self.remove_interrupt(id)
        } else {
            None
        }
    }

    #[inline(never)]
    fn remove_interrupt(&mut self, id: WaitId) -> Option<Interrupt> {
        self.interrupts.remove(&id.0)
    }
}
