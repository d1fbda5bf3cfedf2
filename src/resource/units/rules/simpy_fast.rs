//! The fast path through the three steps of the commonest resource: request, release and release event.
//!
//! Each is compiled with and without statistics, since merely having their code in line slows the
//! other case down.

use crate::kernel::{WaitId, WaitKind};
use crate::monitor::EventKind;
use crate::resource::units::claims::{ClaimId, Place, SortKey, Terms, Verdict, simpy_queue_key};
use crate::resource::units::state::{FastPath, ResourceState};

impl ResourceState {
    #[inline(always)]
    fn allows_fast_path<const METERED: bool>(&self) -> bool {
        self.fast_path == FastPath::SimPy || self.is_watched::<METERED>()
    }

    #[inline(always)]
    fn is_watched<const METERED: bool>(&self) -> bool {
        METERED && self.fast_path == FastPath::WatchedSimPy
    }

    /// Serves a request at once, or puts it at the back of the queue.
    #[inline(always)]
    pub fn try_fast_request<const METERED: bool>(
        &mut self,
        terms: Terms,
    ) -> Option<(ClaimId, WaitId)> {
        let free = self.capacity.saturating_sub(self.in_use);
        let is_served = self.queue.is_empty() && terms.amount <= free;
        let rank = (i64::from(terms.priority), u64::from(!terms.preempt));
        let goes_behind =
            |last: &SortKey| (last.0 <= rank.0 && last.2 <= rank.1) || last.0 < rank.0;
        let goes_last = || free == 0 && self.queue.last_key(&self.claims).is_none_or(goes_behind);
        if !(self.allows_fast_path::<METERED>() && (is_served || goes_last())) {
            return None;
        }
        let now = self.sim.now();
        let (id, wait) = if is_served {
            let (id, _) = self.open(terms, now);
            self.take_units(id, now);
            match self.sim.can_be_next() {
                true => (id, self.sim.new_next_wait(WaitKind::Request, self.handler)),
                false => (id, self.sim.new_due_wait(WaitKind::Request, self.handler)),
            }
        } else {
            let wait = self.sim.new_fast_wait(WaitKind::Request, self.handler);
            let (id, record) = self.open(terms, now);
            (record.place, record.wait) = (Place::Queued, wait);
            let key = simpy_queue_key(record);
            self.queue.append(&mut self.claims, id, key);
            (id, wait)
        };
        if self.is_watched::<METERED>() {
            self.tell_of_request(id);
        }
        if METERED {
            self.measure(now);
        }
        Some((id, wait))
    }

    /// Ends the claim of a process that holds its units. If `awaited`, returns a wait for the release event.
    #[inline(always)]
    pub fn try_fast_release<const METERED: bool>(
        &mut self,
        id: ClaimId,
        awaited: bool,
    ) -> Option<WaitId> {
        let record = &self.claims[id];
        if !(self.allows_fast_path::<METERED>()
            && record.place == Place::Using
            && record.agent.is_none()
            && record.verdict == Verdict::ByPlace)
        {
            return None;
        }
        let now = self.sim.now();
        self.note_releaser(id);
        if self.is_watched::<METERED>() {
            self.tell_of_release(id, now);
        }
        let (freed, is_idle) = (self.complete::<METERED>(id, now), self.queue.is_empty());
        let wait = self.announce_release(freed, awaited, is_idle);
        if self.is_watched::<METERED>() && self.recorder.is_on() {
            self.record_state_if_changed();
        }
        // Otherwise the release event measures, still in this instant.
        if METERED && is_idle {
            self.measure(now);
        }
        Some(wait)
    }

    /// Processes a release event, if it serves nobody or just the head of the queue. Returns the
    /// wait that is to succeed, or a spent one.
    #[inline(always)]
    pub fn try_fast_release_event<const METERED: bool>(&mut self, amount: usize) -> Option<WaitId> {
        if !self.allows_fast_path::<METERED>() {
            return None;
        }
        let (unannounced, mut granted) = (self.unannounced - amount, WaitId::DONE);
        if !self.queue.is_empty() {
            let head = self.queue.first_in_list()?;
            let record = &self.claims[head];
            let left = self
                .capacity
                .checked_sub(self.in_use + record.terms.amount)?;
            // A claim with no wait may have an agent, who would have to be told.
            if left > unannounced || record.wait.is_spent() {
                return None;
            }
            let now = self.sim.now();
            granted = self.take_units(head, now);
            self.queue.remove(&mut self.claims, head);
            if self.is_watched::<METERED>() {
                self.tell_of_place(head);
            }
            if METERED {
                self.measure(now);
            }
        }
        self.unannounced = unannounced;
        Some(granted)
    }

    #[inline(never)]
    fn tell_of_request(&mut self, id: ClaimId) {
        self.claims[id].visit.class = self.sim.current_class();
        self.note_in_line(id, EventKind::Asked, [0, 1]);
        self.tell_of_place(id);
    }

    #[inline(never)]
    fn tell_of_place(&mut self, id: ClaimId) {
        match self.claims[id].place {
            Place::Using => self.note_in_line(id, EventKind::Served, [1, -1]),
            _ => self.note_in_line(id, EventKind::Queued, [0, 0]),
        }
        if self.recorder.is_on() {
            self.record_state_if_changed();
        }
    }

    #[inline(never)]
    fn tell_of_release(&self, id: ClaimId, now: f64) {
        self.note_in_line(id, EventKind::Completed, [-1, 0]);
        if self.recorder.is_on() {
            self.record_stay(id, now);
            self.record_holding(id, now);
        }
    }
}
