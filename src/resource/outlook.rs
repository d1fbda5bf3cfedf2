//! Whether an open-ended run has to go on for a resource, when only background events are left.
//!
//! Those are periodic changes, breakdowns and repairs. They never run out, so they keep the run
//! going only while they can bring units to somebody who waits.

use super::claim::{Place, Record};
use super::desk::Desk;
use super::handle::Shared;
use crate::kernel::TaskId;

impl Record {
    fn is_background(&self) -> bool {
        self.agent
            .as_ref()
            .is_some_and(|agent| agent.claimant.is_background())
    }
}

impl Desk {
    /// The units that no background event will free.
    fn held_for_good(&self) -> usize {
        self.claims
            .iter()
            .filter(|(_, record)| record.place == Place::Using && !record.is_background())
            .map(|(_, record)| record.terms.amount)
            .sum()
    }
}

impl Shared {
    /// Whether background events will bring units to a waiter that is not itself a repair.
    pub fn expects_units(&self) -> bool {
        let desk = self.desk.borrow();
        if desk.nobody_queues() && desk.joint.is_empty() {
            return false;
        }
        let reach = self.reach();
        desk.claims.iter().any(|(_, record)| {
            let waits = match record.place {
                Place::Queued | Place::Suspended => !record.is_background(),
                Place::Joint => !desk.has_spare(record.terms.amount),
                Place::Out | Place::Using => false,
            };
            waits && record.terms.amount <= reach
        })
    }

    /// Whether background events will see the job of this process through.
    pub fn will_serve(&self, task: TaskId) -> bool {
        self.desk.borrow().claims.iter().any(|(_, record)| {
            record.owner == Some(task)
                && (record.place == Place::Using || record.terms.amount <= self.reach())
        })
    }

    /// The most units that background events can free; none if that will not move the queue.
    fn reach(&self) -> usize {
        let desk = self.desk.borrow();
        let peak = match &*self.capacity_plan.borrow() {
            Some((timetable, peak)) if timetable.repeats() => desk.planned.max(*peak),
            _ => desk.planned,
        };
        let held = desk.held_for_good();
        let breakdowns = self.breakdowns.borrow();
        let broken = breakdowns.iter().map(|wear| wear.down_for_good(held > 0));
        let reach = ((peak as u128).saturating_sub(broken.sum()) as usize).saturating_sub(held);
        match desk.front().map(|front| desk.claims[front].terms.amount) {
            Some(amount) if amount <= desk.free() || amount > reach => 0,
            _ => reach,
        }
    }
}
