//! Passivating, reactivating and cancelling. A passivation is a timer that has no event for now.

use super::{Flag, Tables, WaitKind};
use crate::kernel::ids::{TaskSlot, WaitId};
use crate::kernel::priority::NORMAL;

impl<B> Tables<B> {
    /// A timer that only `reactivate` sets off. The task, if any, is passive from now on.
    pub fn add_passivation(&mut self, task: Option<TaskSlot>) -> WaitId {
        let ticket = self.next_ticket();
        let id = self.waits.add(WaitKind::Timer);
        self.waits[id].set(Flag::Passive, true);
        self.waits[id].set_ticket(ticket);
        if let Some(task) = task {
            self.set_task(id, task);
        }
        id
    }

    pub fn is_passive(&self, task: TaskSlot) -> bool {
        (self.awaited_by(task).into_iter()).any(|id| self.waits[id].has(Flag::Passive))
    }

    /// Schedules the passivations of a task, and says whether it had any.
    pub fn reactivate(&mut self, task: TaskSlot, time: f64) -> bool {
        let mut passive = self.awaited_by(task);
        passive.retain(|id| self.waits[*id].has(Flag::Passive));
        // In the order in which they were made, which that of their records need not be.
        passive.sort_by_key(|&id| self.waits[id].ticket());
        for &id in &passive {
            self.waits[id].set(Flag::Passive, false);
            self.schedule(id, time, NORMAL);
        }
        !passive.is_empty()
    }

    /// Turns the timers of a task into passivations, and says whether it had any.
    pub fn withdraw_timers(&mut self, task: TaskSlot) -> bool {
        let mut withdrawn = false;
        for id in self.awaited_by(task) {
            let wait = &mut self.waits[id];
            if matches!(wait.kind, WaitKind::Timer | WaitKind::Start) && !wait.has(Flag::Passive) {
                wait.set(Flag::Passive, true);
                self.unschedule(id);
                withdrawn = true;
            }
        }
        withdrawn
    }
}
