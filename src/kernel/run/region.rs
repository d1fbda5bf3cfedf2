//! The handle to an interruptible region.

use std::task::Waker;

use super::Sim;
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{TaskId, WaitId};
use crate::kernel::tables::{Listener, Phase};

/// A region that the running task enters when it first polls it. Dropping it leaves the region.
///
/// A region has no event, so its usual paths use the raw state and leave the fast wait where it is.
pub(crate) struct Region {
    sim: Sim,
    entered: Option<(WaitId, TaskId)>,
}

impl Region {
    #[inline]
    pub fn new(sim: &Sim) -> Self {
        Self {
            sim: sim.clone(),
            entered: None,
        }
    }

    pub fn sim(&self) -> &Sim {
        &self.sim
    }

    pub fn is_entered(&self) -> bool {
        self.entered.is_some()
    }

    /// Enters the region if need be, and returns the interrupt that has ended it, if one has.
    #[inline(always)]
    pub fn take_interrupt(&mut self) -> Option<Interrupt> {
        let Some((id, _)) = self.entered else {
            self.enter();
            return None;
        };
        let is_over = self.sim.raw_state().tables.waits[id].phase == Phase::Done;
        if is_over {
            self.remove_interrupt(id)
        } else {
            None
        }
    }

    #[inline(never)]
    fn remove_interrupt(&self, id: WaitId) -> Option<Interrupt> {
        self.sim.raw_state().interrupts.remove(&id)
    }

    fn enter(&mut self) {
        let Some(task) = self.sim.current_task() else {
            self.sim.awaited_elsewhere()
        };
        self.entered = Some((self.sim.raw_state().tables.enter_region(task.slot), task));
    }

    /// Has an interrupt wake this waker.
    #[inline(always)]
    pub fn listen(&self, waker: &Waker) {
        if let Some((id, _)) = self.entered {
            self.sim.listen(id, waker);
        }
    }

    #[inline(always)]
    pub fn leave(&mut self) {
        if let Some((id, task)) = self.entered.take() {
            self.leave_entered(id, task);
        }
    }

    fn leave_entered(&self, id: WaitId, task: TaskId) {
        let mut state = self.sim.raw_state();
        state.tables.leave_region(id);
        // Neither an interrupt nor a combinator has had to do with it.
        if let Listener::Task(_) = state.tables.waits[id].listener() {
            return state.tables.waits.remove(id);
        }
        let unseen = state.interrupts.remove(&id);
        drop(state);
        self.sim.end_wait(id);
        // A combinator dropped the region without looking at it again.
        if let Some(interrupt) = unseen {
            self.sim.send_interrupt(task, interrupt);
        }
    }
}

impl Drop for Region {
    #[inline(always)]
    fn drop(&mut self) {
        self.leave();
    }
}
