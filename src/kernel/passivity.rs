//! Passivating, reactivating and cancelling: timers that have no event for now.

use super::priority::NORMAL;
use super::state::State;
use super::wait::{Kind, Listener, NONE, Wait, WaitId, flag};

impl State {
    /// A timer that only `reactivate` sets off.
    pub(crate) fn new_passivation(&mut self) -> WaitId {
        let ticket = self.next_ticket();
        let id = self.add_wait(Wait {
            flags: flag::PASSIVE,
            ticket,
            ..Wait::new(Kind::Timer, NONE)
        });
        if self.current != NONE {
            let wait = &mut self.waits[id.0 as usize];
            (wait.listener, wait.target) = (Listener::Task, self.current);
            self.track(self.current, id.0);
        }
        id
    }

    pub(crate) fn is_passive(&self, task: u32) -> bool {
        self.awaited_by(task)
            .into_iter()
            .any(|index| self.waits[index as usize].flags & flag::PASSIVE != 0)
    }

    /// Schedules the passivations of a task, and says whether it had any.
    pub(crate) fn reactivate(&mut self, task: u32, time: f64) -> bool {
        let mut woken = false;
        let mut awaited = self.awaited_by(task);
        // In the order in which they were made, which that of their records need not be.
        awaited.sort_by_key(|&index| self.waits[index as usize].ticket);
        for index in awaited {
            let flags = &mut self.waits[index as usize].flags;
            if *flags & flag::PASSIVE != 0 {
                *flags &= !flag::PASSIVE;
                self.schedule(WaitId(index), time, NORMAL);
                woken = true;
            }
        }
        woken
    }

    /// Turns the timers of a task into passivations, and says whether it had any.
    pub(crate) fn withdraw_timers(&mut self, task: u32) -> bool {
        let mut withdrawn = false;
        for index in self.awaited_by(task) {
            let wait = &mut self.waits[index as usize];
            if matches!(wait.kind, Kind::Timer | Kind::Start) && wait.flags & flag::PASSIVE == 0 {
                wait.flags |= flag::PASSIVE;
                self.unschedule(WaitId(index));
                withdrawn = true;
            }
        }
        withdrawn
    }
}
