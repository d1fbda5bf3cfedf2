//! The fast path through the three steps of the commonest resource: request, release and release event.
//!
//! Each is compiled with and without statistics, since merely having their code in line slows the
//! other case down.

use crate::kernel::{WaitId, WaitKind};
use crate::resource::units::claims::{ClaimId, Place, SortKey, Terms, Verdict, simpy_queue_key};
use crate::resource::units::state::{FastPath, ResourceState};

impl ResourceState {
    /// Serves a request at once, or puts it at the back of the queue.
    #[inline(always)]
    pub fn try_fast_request<const METERED: bool>(
        &mut self,
        terms: Terms,
    ) -> Option<(ClaimId, WaitId)> {
        let free = self.capacity.saturating_sub(self.in_use);
        let is_served = self.queue.is_empty() && terms.amount <= free;
        let rank = (i64::from(terms.priority), u64::from(!terms.preempt));
        let goes_behind = |last: &SortKey| (last.0, last.2) <= rank;
        let goes_last = || free == 0 && self.queue.last_key(&self.claims).is_none_or(goes_behind);
        if !(self.allows(FastPath::SimPy) && (is_served || goes_last())) {
            return None;
        }
        let now = self.sim.now();
        let id = self.open(terms, now);
        let wait = if is_served {
            self.take_units(id, now);
            match self.sim.can_be_next() {
                true => self.sim.new_next_wait(WaitKind::Request, self.handler),
                false => self.sim.new_due_wait(WaitKind::Request, self.handler),
            }
        } else {
            let wait = self.sim.new_fast_wait(WaitKind::Request, self.handler);
            let record = &mut self.claims[id];
            (record.place, record.wait) = (Place::Queued, wait);
            let key = simpy_queue_key(record);
            self.queue.append(&mut self.claims, id, key);
            wait
        };
        if METERED {
            self.measure(now);
        }
        Some((id, wait))
    }

    /// Ends the claim of a process that holds its units.
    #[inline(always)]
    pub fn try_fast_release<const METERED: bool>(&mut self, id: ClaimId) -> bool {
        let record = &self.claims[id];
        if !(self.allows(FastPath::SimPy)
            && record.place == Place::Using
            && record.agent.is_none()
            && record.verdict == Verdict::ByPlace)
        {
            return false;
        }
        let now = self.sim.now();
        self.note_releaser(id);
        let freed = self.complete::<METERED>(id, now);
        self.announce_release(freed, false);
        if METERED {
            self.measure(now);
        }
        true
    }

    /// Processes a release event, if it serves nobody or just the head of the queue.
    #[inline(always)]
    pub fn try_fast_release_event<const METERED: bool>(&mut self, amount: usize) -> bool {
        if !self.allows(FastPath::SimPy) {
            return false;
        }
        let unannounced = self.unannounced - amount;
        if !self.queue.is_empty() {
            let Some(head) = self.queue.first_in_list() else {
                return false;
            };
            let record = &self.claims[head];
            let left = self.capacity.checked_sub(self.in_use + record.terms.amount);
            // A claim with no wait may have an agent, who would have to be told.
            if left.is_none_or(|left| left > unannounced) || record.wait.is_spent() {
                return false;
            }
            let now = self.sim.now();
            self.queue.remove(&mut self.claims, head);
            self.take_units(head, now);
            if METERED {
                self.measure(now);
            }
        }
        self.unannounced = unannounced;
        true
    }
}
