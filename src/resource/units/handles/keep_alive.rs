//! Whether an open-ended run has to go on for a resource, when only background events are left.
//!
//! Those are periodic changes, breakdowns and repairs. They never run out, so they keep the run
//! going only while they can bring units to somebody who waits.

use super::resource::ResourceInner;
use crate::kernel::TaskId;
use crate::resource::units::claims::Place;
use crate::resource::units::state::ResourceState;

impl ResourceState {
    /// The units that no background event will free.
    fn held_for_good(&self) -> usize {
        self.claims
            .iter()
            .filter(|(_, record)| record.place == Place::Using && !record.is_background())
            .map(|(_, record)| record.terms.amount)
            .sum()
    }
}

impl ResourceInner {
    /// Whether background events will bring units to a waiter that is not itself a repair.
    pub fn expects_units(&self) -> bool {
        let state = self.state.borrow();
        if state.nobody_queues() && state.joint.is_empty() {
            return false;
        }
        let max_future_free = self.max_future_free();
        state.claims.iter().any(|(_, record)| {
            let waits = match record.place {
                Place::Queued | Place::Suspended => !record.is_background(),
                Place::Joint => !state.has_spare(record.terms.amount),
                Place::Out | Place::Using => false,
            };
            waits && record.terms.amount <= max_future_free
        })
    }

    /// Whether background events will see the job of this process through.
    pub fn will_serve(&self, task: TaskId) -> bool {
        self.state.borrow().claims.iter().any(|(_, record)| {
            record.owner == Some(task)
                && (record.place == Place::Using || record.terms.amount <= self.max_future_free())
        })
    }

    /// The most units that background events can free; none if that will not move the queue.
    fn max_future_free(&self) -> usize {
        let state = self.state.borrow();
        let peak = match &*self.capacity_schedule.borrow() {
            Some((schedule, peak)) if schedule.repeats() => state.planned.max(*peak),
            _ => state.planned,
        };
        let held = state.held_for_good();
        let breakdowns = self.breakdowns.borrow();
        let broken = breakdowns.iter().map(|cycle| cycle.down_for_good(held > 0));
        let max_future_free =
            ((peak as u128).saturating_sub(broken.sum()) as usize).saturating_sub(held);
        match state.front().map(|front| state.claims[front].terms.amount) {
            Some(amount) if amount <= state.free() || amount > max_future_free => 0,
            _ => max_future_free,
        }
    }
}
