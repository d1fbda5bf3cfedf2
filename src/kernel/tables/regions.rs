//! The interruptible regions that each task is in, as a linked list in order of entry.
//!
//! Nearly every region is its task's only one, and is polled by that task directly. So the first that a
//! task enters is *bare*: it has no record, only a phase in the task's slot, until a combinator listens.

use super::{Listener, Phase, Tables, WaitKind, WaitRecord};
use crate::kernel::ids::{HandlerId, TaskSlot, WaitId};

impl<B> Tables<B> {
    /// Enters a new region, whose listener is the task.
    #[inline(always)]
    pub fn enter_region(&mut self, slot: TaskSlot) -> WaitId {
        let task = &mut self.tasks[slot];
        if task.region != WaitId::NONE || task.bare_region != Phase::Free {
            return self.enter_inner_region(slot);
        }
        (task.region, task.bare_region) = (WaitId::bare_region(slot), Phase::Idle);
        task.region
    }

    #[inline(never)]
    fn enter_inner_region(&mut self, task: TaskSlot) -> WaitId {
        let id = self.add_region(task);
        let outer = std::mem::replace(&mut self.tasks[task].region, id);
        self.waits[id].set_outer_region(outer);
        if let Some(outer) = self.waits.get_mut(outer) {
            outer.set_inner_region(id);
        }
        id
    }

    /// A record that is on no list.
    #[inline(always)]
    fn add_region(&mut self, task: TaskSlot) -> WaitId {
        let mut wait = WaitRecord::new(WaitKind::Region, HandlerId::NONE);
        wait.set_region_owner(task);
        wait.set_listener(Listener::Task(task));
        self.waits.insert(wait)
    }

    /// Whether an interrupt has ended a region that the task in this slot has entered.
    pub fn is_interrupted(&self, id: WaitId, task: TaskSlot) -> bool {
        let phase = self.waits.get(id).map(|wait| wait.phase);
        phase.unwrap_or(self.tasks[task].bare_region) == Phase::Done
    }

    /// Ends a task's innermost region for an interrupt. Says whether the task itself was its listener.
    #[inline(always)]
    pub fn end_region(&mut self, id: WaitId, slot: TaskSlot) -> bool {
        if id.is_bare_region() {
            let task = &mut self.tasks[slot];
            (task.region, task.bare_region) = (WaitId::NONE, Phase::Done);
            return true;
        }
        self.leave_region(id);
        let wait = &mut self.waits[id];
        wait.phase = Phase::Done;
        let is_direct = wait.listener() == Listener::Task(slot);
        if is_direct {
            wait.set_listener(Listener::Nobody);
        }
        is_direct
    }

    /// Leaves a region if it is bare, and its task's only one.
    #[inline(always)]
    pub fn try_leave_only_region(&mut self, id: WaitId, task: TaskSlot) -> bool {
        match self.tasks.get_mut(task) {
            Some(task) if task.region == id && id.is_bare_region() => {
                (task.region, task.bare_region) = (WaitId::NONE, Phase::Free);
                true
            }
            _ => false,
        }
    }

    /// Gives a task's bare region a record, and returns that.
    pub fn record_bare_region(&mut self, task: TaskSlot) -> WaitId {
        let id = self.add_region(task);
        let inner = self.replace_bare_region(task, id);
        self.waits[id].set_inner_region(inner);
        id
    }

    /// Frees a slot's bare region, and puts a record or `NONE` in its place if it is still on the list.
    /// Returns the region that was entered after it, or `NONE`.
    #[inline]
    pub fn replace_bare_region(&mut self, slot: TaskSlot, by: WaitId) -> WaitId {
        let (task, bare) = (&mut self.tasks[slot], WaitId::bare_region(slot));
        task.bare_region = Phase::Free;
        let mut inner = task.region;
        if inner == bare {
            task.region = by;
        }
        while let Some(wait) = self.waits.get_mut(inner) {
            if wait.outer_region() == bare {
                wait.set_outer_region(by);
                return inner;
            }
            inner = wait.outer_region();
        }
        WaitId::NONE
    }

    /// Takes a record off its task's list, if it is still on it. Under `join!`, regions end in any order.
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
