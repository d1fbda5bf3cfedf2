//! What can still be served: for the end of an open-ended run, and for the search for deadlocks.
//!
//! Periodic changes, breakdowns and repairs are background events. They never run out, so they keep
//! a run going only while they can bring units to somebody who waits.

use super::resource::ResourceInner;
use crate::kernel::{Blocked, Party, TaskId};
use crate::resource::units::claims::{ClaimRecord, Place};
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

    /// The greatest capacity from now on, as far as a schedule says.
    fn peak_capacity(&self) -> usize {
        let planned = self.state.borrow().planned;
        match &*self.capacity_schedule.borrow() {
            Some((schedule, peak)) if schedule.repeats() => planned.max(*peak),
            Some((schedule, _)) => schedule.values_to_come().fold(planned, usize::max),
            None => planned,
        }
    }

    /// The waiting claims that cannot be served while those who are stuck keep what they have.
    pub fn blocked_claims(
        &self,
        is_stuck: &dyn Fn(&Party) -> bool,
        events_left: bool,
    ) -> Vec<Blocked> {
        let state = self.state.borrow();
        let is_resized_by_hand =
            state.options.resizable && self.capacity_schedule.borrow().is_none();
        if (state.nobody_queues() && state.joint.is_empty())
            || (events_left && (is_resized_by_hand || state.grants_change_hands))
        {
            return Vec::new();
        }
        let keeps = |record: &ClaimRecord| {
            let ends = (record.agent.as_ref()).is_some_and(|agent| agent.claimant.ends_by_itself());
            record.place == Place::Using && !ends && is_stuck(&record.party())
        };
        let kept = (state.claims.iter()).filter(|(_, record)| keeps(record));
        let kept: usize = kept.map(|(_, record)| record.terms.amount).sum();
        let breakdowns = self.breakdowns.borrow();
        let broken: u128 = (breakdowns.iter())
            .map(|cycle| cycle.down_while(kept > 0, is_stuck))
            .sum();
        let mut left =
            ((self.peak_capacity() as u128).saturating_sub(broken) as usize).saturating_sub(kept);
        let mut blocked = Vec::new();
        for id in state.waiters_in_order() {
            let record = &state.claims[id];
            let wait = match &record.agent {
                _ if record.terms.amount <= left => None,
                Some(agent) => agent.claimant.awaited(agent.token, events_left),
                None if record.place == Place::Joint => {
                    let joint = &state.joint[&(record.terms.priority, record.number)];
                    joint.1.upgrade().map(|joint| joint.awaited())
                }
                None => Some(record.wait),
            };
            if let Some(wait) = wait {
                let party = record.party();
                // Only the head of the queue is served, so one who stays blocks all behind.
                if left > 0 && record.place != Place::Joint && is_stuck(&party) {
                    left = 0;
                }
                blocked.push(Blocked { party, wait });
            }
        }
        blocked
    }

    /// The most units that background events can free; none if that will not move the queue.
    fn max_future_free(&self) -> usize {
        let state = self.state.borrow();
        let peak = self.peak_capacity();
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
