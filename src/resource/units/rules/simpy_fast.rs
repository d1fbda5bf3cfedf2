//! The fast path through the three steps of the commonest resource: request, release and release event.
//!
//! Each is compiled with and without statistics, since merely having their code in line slows the
//! other case down.

use std::hint::cold_path;

use crate::kernel::{WaitId, WaitKind};
use crate::monitor::EventKind;
use crate::resource::units::claims::{ClaimId, Place, Terms, Verdict, simpy_queue_key};
use crate::resource::units::options::Eviction;
use crate::resource::units::state::{FastPath, Loss, ResourceState};

impl ResourceState {
    /// Serves a request at once, or queues it if no unit is free.
    #[inline(always)]
    pub fn try_fast_request(&mut self, terms: Terms) -> Option<(ClaimId, WaitId)> {
        match self.fast_path {
            FastPath::SimPy => self.request_unwatched::<true>(terms),
            FastPath::WatchedSimPy => self.request_watched(terms),
            FastPath::PreemptiveSimPy => self.request_preemptively(terms),
            _ => None,
        }
    }

    /// Likewise for the commonest request at the commonest resource.
    #[inline(always)]
    pub fn try_plain_request<const METERED: bool>(&mut self) -> Option<(ClaimId, WaitId)> {
        if self.fast_path != FastPath::SimPy {
            cold_path();
            return None;
        }
        self.request_unwatched::<METERED>(Terms::PLAIN)
    }

    #[inline(always)]
    fn request_unwatched<const METERED: bool>(
        &mut self,
        terms: Terms,
    ) -> Option<(ClaimId, WaitId)> {
        let (now, handler) = (self.sim.now(), self.handler);
        if self.serves_at_once(&terms) {
            let id = self.open_with_units(terms, now);
            if METERED {
                self.meter.set_plainly(now, Some(self.in_use), None);
            }
            return Some((id, self.sim.new_served_wait(WaitKind::Request, handler)));
        }
        if self.in_use < self.capacity {
            cold_path();
            return None;
        }
        let wait = self.sim.new_fast_wait(WaitKind::Request, handler);
        let (id, record) = self.open(terms, now);
        (record.place, record.wait) = (Place::Queued, wait);
        let key = simpy_queue_key(record);
        self.queue.insert(&mut self.claims, id, key);
        if METERED {
            self.meter.set_plainly(now, None, Some(self.queue.units));
        }
        Some((id, wait))
    }

    #[inline(never)]
    fn request_watched(&mut self, terms: Terms) -> Option<(ClaimId, WaitId)> {
        let (id, wait) = self.request_unwatched::<false>(terms)?;
        self.claims[id].visit.class = self.sim.current_class();
        self.note_in_line(id, EventKind::Asked, [0, 1]);
        self.tell_of_place(id);
        Some((id, wait))
    }

    #[inline(always)]
    fn request_preemptively(&mut self, terms: Terms) -> Option<(ClaimId, WaitId)> {
        let is_served = self.serves_at_once(&terms);
        if !self.stopped.is_empty() || !(is_served || self.can_preempt_nobody(&terms)) {
            return None;
        }
        let (id, wait) = self.request_unwatched::<true>(terms)?;
        if is_served {
            self.rank_user(id);
        }
        Some((id, wait))
    }

    /// Serves a request at the cost of one other process, which holds just as many units. The caller has
    /// to interrupt that, and to make the wait.
    #[inline]
    pub fn try_fast_preemption(&mut self, terms: Terms) -> Option<(ClaimId, Loss)> {
        let is_outranked = |id: ClaimId| self.claims[id].terms.priority > terms.priority;
        let is_plain = self.fast_path == FastPath::PreemptiveSimPy
            && self.stopped.is_empty()
            && self.in_use == self.capacity
            && !self.notices.is_running()
            && self.notices.is_empty()
            && !self.sim.is_closed();
        if !(is_plain && terms.preempt && self.queue.first(&self.claims).is_none_or(is_outranked)) {
            return None;
        }
        let victim = self.first_victim().filter(|&id| is_outranked(id))?;
        let (record, by) = (&self.claims[victim], self.sim.current_task());
        let is_ordinary =
            record.agent.is_none() && record.verdict == Verdict::ByPlace && !record.is_detached;
        if !is_ordinary || record.terms.amount != terms.amount || record.owner() == by {
            return None;
        }
        let loss = self.loss_of(victim, by, Eviction::Request);
        // As many units are in use and queued for as before, so there is nothing to measure.
        let now = self.sim.now();
        self.meter.preempted(record.visit.class);
        self.end_service(victim, now);
        let id = self.open_with_units(terms, now);
        self.rank_user(id);
        Some((id, loss))
    }

    #[inline(always)]
    fn serves_at_once(&self, terms: &Terms) -> bool {
        // One branch is easier to predict than two.
        self.queue.is_empty() & (self.in_use + terms.amount <= self.capacity)
    }

    /// Whether it is certain that neither a newcomer nor the head of the queue can preempt a holder.
    #[inline(always)]
    fn can_preempt_nobody(&self, terms: &Terms) -> bool {
        self.first_victim().is_some_and(|victim| {
            let victim = &self.claims[victim];
            let (ours, theirs) = (terms.priority, victim.terms.priority);
            ours > theirs || ours == theirs && victim.visit.asked_at < self.sim.now()
        }) && !self.head_can_preempt()
    }

    fn head_can_preempt(&self) -> bool {
        (self.queue.first(&self.claims).zip(self.first_victim())).is_some_and(|(head, victim)| {
            self.may_preempt(&self.claims[head], &self.claims[victim])
        })
    }

    /// Ends the claim of a process that holds its units. If `awaited`, returns a wait for the release event.
    #[inline(always)]
    pub fn try_fast_release<const METERED: bool>(
        &mut self,
        id: ClaimId,
        awaited: bool,
    ) -> Option<WaitId> {
        let record = &self.claims[id];
        if !(record.place == Place::Using
            && record.verdict == Verdict::ByPlace
            && record.agent.is_none())
        {
            cold_path();
            return None;
        }
        match self.fast_path {
            FastPath::SimPy => Some(self.release_unwatched::<METERED>(id, awaited)),
            _ => self.release_otherwise(id, awaited),
        }
    }

    #[inline(never)]
    fn release_otherwise(&mut self, id: ClaimId, awaited: bool) -> Option<WaitId> {
        match self.fast_path {
            FastPath::WatchedSimPy => Some(self.release_watched(id, awaited)),
            FastPath::PreemptiveSimPy if self.stopped.is_empty() => {
                self.users.as_mut()?.remove(&mut self.claims, id);
                Some(self.release_unwatched::<true>(id, awaited))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn release_unwatched<const METERED: bool>(&mut self, id: ClaimId, awaited: bool) -> WaitId {
        let now = self.sim.now();
        self.note_releaser(id);
        let freed = self.complete::<METERED>(id, now);
        if !self.queue.is_empty() {
            // The release event measures, still in this instant.
            return self.announce_release(freed, awaited, false);
        } else if METERED {
            self.meter.set_plainly(now, Some(self.in_use), None);
        }
        self.announce_release(freed, awaited, true)
    }

    #[inline(always)]
    fn release_watched(&mut self, id: ClaimId, awaited: bool) -> WaitId {
        let now = self.sim.now();
        self.tell_of_completion(id);
        if self.recorder.is_on() {
            self.record_stay_and_holding(id, now);
        }
        self.note_releaser(id);
        let freed = self.complete::<true>(id, now);
        self.tell_of_state(now);
        self.announce_release(freed, awaited, self.queue.is_empty())
    }

    /// Processes a release event, if it serves nobody or just the head of the queue. Returns the
    /// wait that is to succeed, or a spent one.
    #[inline(always)]
    pub fn try_fast_release_event<const METERED: bool>(&mut self, amount: usize) -> Option<WaitId> {
        if self.fast_path != FastPath::SimPy {
            return self.release_event_otherwise(amount);
        }
        self.serve_head(
            amount,
            #[inline(always)]
            |state, _, now| {
                if METERED {
                    (state.meter).set_plainly(now, Some(state.in_use), Some(state.queue.units));
                }
            },
        )
    }

    #[inline(never)]
    fn release_event_otherwise(&mut self, amount: usize) -> Option<WaitId> {
        let is_watched = self.fast_path == FastPath::WatchedSimPy;
        if !(is_watched || self.fast_path == FastPath::PreemptiveSimPy && self.stopped.is_empty()) {
            return None;
        }
        // As after a holder that has been preempted lets go of its grant.
        if !is_watched && amount == 0 && self.in_use >= self.capacity && !self.head_can_preempt() {
            return Some(WaitId::DONE);
        }
        self.serve_head(amount, |state, head, now| {
            if is_watched {
                return state.tell_of_place(head);
            }
            state.rank_user(head);
            state.measure(now);
        })
    }

    /// `follow` is told who was served, and when.
    #[inline(always)]
    fn serve_head(
        &mut self,
        amount: usize,
        follow: impl FnOnce(&mut Self, ClaimId, f64),
    ) -> Option<WaitId> {
        let unannounced = self.unannounced - amount;
        if self.queue.is_empty() {
            self.unannounced = unannounced;
            return Some(WaitId::DONE);
        }
        let head = self.queue.first(&self.claims)?;
        let record = &self.claims[head];
        let left = (self.capacity).checked_sub(self.in_use + record.terms.amount)?;
        // A claim with no wait may have an agent, who would have to be told.
        if left > unannounced || record.wait.is_spent() {
            cold_path();
            return None;
        }
        self.unannounced = unannounced;
        let now = self.sim.now();
        let granted = self.take_units(head, now);
        self.queue.remove(&mut self.claims, head);
        follow(self, head, now);
        Some(granted)
    }

    #[inline(never)]
    fn tell_of_completion(&self, id: ClaimId) {
        self.note_in_line(id, EventKind::Completed, [-1, 0]);
    }

    #[inline(never)]
    fn tell_of_place(&mut self, id: ClaimId) {
        match self.claims[id].place {
            Place::Using => self.note_in_line(id, EventKind::Served, [1, -1]),
            _ => self.note_in_line(id, EventKind::Queued, [0, 0]),
        }
        self.tell_of_state(self.sim.now());
    }

    #[inline(never)]
    fn tell_of_state(&mut self, now: f64) {
        if self.recorder.is_on() {
            self.record_state_if_changed();
        }
        self.measure(now);
    }
}
