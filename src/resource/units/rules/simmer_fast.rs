//! The fast path through seizing and releasing a plain resource under simmer's rules.

use std::rc::Rc;

use crate::kernel::priority::HAND_OVER;
use crate::resource::units::claims::{ClaimId, Place, simmer_queue_key};
use crate::resource::units::state::{FastPath, ResourceState};

impl ResourceState {
    /// Serves a new claim at once, or puts it at the back of the queue.
    #[inline(always)]
    pub fn try_fast_seize(&mut self, id: ClaimId) -> bool {
        let (terms, now) = (self.claims[id].terms, self.claims[id].visit.asked_at);
        if self.fast_path != FastPath::Simmer
            || (self.queue.last_key(&self.claims))
                .is_some_and(|last| last.0 > terms.priority.into())
            || (self.queue.first_in_list().is_none() && !self.queue.is_empty())
        {
            return false;
        }
        if self.queue.is_empty() && terms.amount <= self.free() {
            let wait = self.take_units(id, now);
            debug_assert!(wait.is_spent());
        } else {
            let number = self.next_number();
            let key = simmer_queue_key(&self.claims[id], now, number);
            self.claims[id].place = Place::Queued;
            self.queue.insert(&mut self.claims, id, key);
        }
        self.measure(now);
        true
    }

    /// Ends a holder's claim and holds the hand-over at once, if that is the very next event of any
    /// but the holder, and serves nobody or one more claim of the same claimant.
    ///
    /// Returns the token and the id of that claim, of which the claimant gets no news.
    #[inline(always)]
    pub fn try_fast_hand_over(&mut self, id: ClaimId) -> Option<Option<(u32, ClaimId)>> {
        if self.fast_path != FastPath::Simmer {
            return None;
        }
        let record = &self.claims[id];
        let free = self
            .capacity
            .saturating_sub(self.in_use - record.terms.amount);
        let mut successor = None;
        if !self.queue.is_empty() {
            let head = self.queue.first_in_list()?;
            let (next, wanted) = (
                self.claims[head].agent.as_ref()?,
                self.claims[head].terms.amount,
            );
            let serves_one = wanted == free || (wanted < free && self.queue.len == 1);
            if !(serves_one && Rc::ptr_eq(&record.agent.as_ref()?.claimant, &next.claimant)) {
                return None;
            }
            successor = Some((next.token, head));
        }
        if !self.sim.take_turn(HAND_OVER) {
            return None;
        }
        let now = self.sim.now();
        self.complete::<true>(id, now);
        if let Some((_, head)) = successor {
            self.queue.remove(&mut self.claims, head);
            let wait = self.take_units(head, now);
            debug_assert!(wait.is_spent());
        }
        self.measure(now);
        Some(successor)
    }
}
