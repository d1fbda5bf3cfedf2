//! The handle to an interruptible region.

use std::hint::cold_path;
use std::task::Waker;

use super::Sim;
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{TaskId, WaitId};
use crate::kernel::priority::URGENT;
use crate::kernel::tables::{Action, Listener, Phase};

/// A region that the running task enters when it first polls it. Dropping it leaves the region.
///
/// A region has no event, so its usual paths use the raw state and leave the fast wait where it is.
pub(crate) struct Region {
    sim: Sim,
    /// `NONE` unless it is entered.
    id: WaitId,
    /// The task that entered it.
    task: TaskId,
    /// A combinator has polled it, so its task may not be its listener.
    was_foreign: bool,
}

impl Region {
    #[inline]
    pub fn new(sim: &Sim) -> Self {
        Self {
            sim: sim.clone(),
            id: WaitId::NONE,
            task: TaskId::NONE,
            was_foreign: false,
        }
    }

    pub fn sim(&self) -> &Sim {
        &self.sim
    }

    pub fn is_entered(&self) -> bool {
        self.id != WaitId::NONE
    }

    /// Makes it a region of the running task, or returns the interrupt that has ended it.
    #[inline(always)]
    pub fn take_interrupt(&mut self) -> Option<Interrupt> {
        if !self.is_entered() {
            self.enter();
            return None;
        }
        let state = self.sim.raw_state();
        // An interrupt takes a region off its task's list.
        if (state.tables.tasks.get(state.current.slot())).is_some_and(|task| task.region == self.id)
        {
            return None;
        }
        cold_path();
        drop(state);
        self.take_or_enter_again()
    }

    /// The interrupt may have gone to an outer region, and the future to another task.
    #[inline(never)]
    fn take_or_enter_again(&mut self) -> Option<Interrupt> {
        let (id, slot, mut state) = (self.id, self.task.slot(), self.sim.raw_state());
        if state.current == self.task {
            if !state.tables.is_interrupted(id, slot) {
                return None;
            } else if let Some((_, interrupt)) = state.interrupts.remove(id) {
                // It is off the list already, so this spares `leave` the search.
                if id.is_bare_region() {
                    state.tables.tasks[slot].bare_region = Phase::Free;
                    self.id = WaitId::NONE;
                }
                return Some(interrupt);
            }
        }
        drop(state);
        self.leave();
        self.enter();
        None
    }

    #[inline(always)]
    fn enter(&mut self) {
        let mut state = self.sim.raw_state();
        let Some(task) = state.current.some() else {
            drop(state);
            self.sim.awaited_elsewhere()
        };
        (self.id, self.task) = (state.tables.enter_region(task.slot()), task);
    }

    /// Has an interrupt wake this waker.
    #[inline(always)]
    pub fn listen(&mut self, waker: &Waker) {
        if self.was_foreign || !self.sim.0.fast_wait.is_own(waker) {
            self.listen_through(waker);
        }
    }

    #[cold]
    fn listen_through(&mut self, waker: &Waker) {
        if !self.is_entered() {
            return;
        } else if self.id.is_bare_region() {
            self.id = (self.sim.raw_state().tables).record_bare_region(self.task.slot());
        }
        self.was_foreign = true;
        self.sim.listen(self.id, waker);
    }

    #[inline(always)]
    pub fn leave(&mut self) {
        let Some(id) = self.id.some() else {
            return;
        };
        self.id = WaitId::NONE;
        if !(self.sim.raw_state().tables).try_leave_only_region(id, self.task.slot()) {
            cold_path();
            self.leave_entered(id);
        }
    }

    fn leave_entered(&self, id: WaitId) {
        let mut state = self.sim.raw_state();
        let unseen = state.interrupts.remove(id);
        if id.is_bare_region() {
            (state.tables).replace_bare_region(self.task.slot(), WaitId::NONE);
            drop(state);
        } else {
            state.tables.leave_region(id);
            // Neither an interrupt nor a combinator has had to do with it.
            if let Listener::Task(_) = state.tables.waits[id].listener() {
                return state.tables.waits.remove(id);
            }
            drop(state);
            self.sim.end_wait(id);
        }
        // A combinator dropped the region without looking at it again.
        if let Some((task, interrupt)) = unseen {
            self.sim.send_again(task, interrupt);
        }
    }
}

impl Sim {
    /// If a region has not taken its interrupt, its future is not being awaited. The interrupt then
    /// goes to the next region that the task is in, or with none waits where it is.
    pub(super) fn pass_interrupt_outward(&self, region: WaitId) {
        let mut state = self.state();
        let Some(task) = state.interrupts.task_of(region) else {
            return;
        };
        let tasks = &state.tables.tasks;
        if !(tasks.is_alive(task) && tasks[task.slot()].region == WaitId::NONE)
            && let Some((task, interrupt)) = state.interrupts.remove(region)
        {
            drop(state);
            self.send_again(task, interrupt);
        }
    }

    /// Sends an interrupt that its task has had a turn to see, and so is an error if that ends first.
    fn send_again(&self, task: TaskId, interrupt: Interrupt) {
        self.state().interrupts_sent_again += 1;
        self.schedule_action_now(URGENT, Action::InterruptAgain(task, interrupt));
    }
}

impl Drop for Region {
    #[inline(always)]
    fn drop(&mut self) {
        self.leave();
    }
}
