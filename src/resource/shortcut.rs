//! Short ways through the three steps of the commonest resource: request, release and release event.
//!
//! Each does just what the general code would, or nothing at all. Each is compiled with and without
//! statistics, since merely having their code in line slows the other case down.

use super::claim::{ClaimId, Key, Place, Terms, ordered};
use super::desk::{Desk, event};
use super::{Discipline, Rules, UNLIMITED};
use crate::kernel::{Kind, WaitId};
use crate::monitor::Queue;

impl Desk {
    /// Decides whether the shortcuts apply. Call it after a change to anything that it looks at.
    pub fn review_shortcuts(&mut self) {
        let options = &self.options;
        let plain_queue = options.discipline == Discipline::Priority
            && self.queue_limit == UNLIMITED
            && options.queue_priorities == (i32::MIN..=i32::MAX);
        self.simple =
            options.rules == Rules::SimPy && plain_queue && self.users.is_none() && !self.has_hooks;
    }

    #[inline(always)]
    fn has_shortcuts(&self) -> bool {
        self.simple && self.joint_units == 0 && !self.recorder.is_on()
    }

    /// Serves a request at once, or puts it at the back of the queue.
    #[inline(always)]
    pub fn request_quickly<const METERED: bool>(
        &mut self,
        terms: Terms,
    ) -> Option<(ClaimId, WaitId)> {
        let free = self.capacity.saturating_sub(self.in_use);
        let served = self.queue.is_empty() && terms.amount <= free;
        let (priority, meek) = (i64::from(terms.priority), u64::from(!terms.preempt));
        let goes_last = |last: &Key| (last.0, last.2) <= (priority, meek);
        if !self.has_shortcuts()
            || !(served || (free == 0 && self.queue.last_key(&self.claims).is_none_or(goes_last)))
        {
            return None;
        }
        let (now, owner) = {
            let state = self.sim.state_as_it_is();
            (state.now(), state.current_task())
        };
        let wait = if !served {
            self.sim.unscheduled_wait(Kind::Claim, self.station)
        } else if self.sim.can_be_next() {
            self.sim.next_wait(Kind::Claim, self.station)
        } else {
            self.sim.state().new_due_wait(Kind::Claim, self.station)
        };
        self.counter += 1;
        let number = self.counter;
        let id = self.claims.vacancy();
        let record = &mut self.claims[id];
        (record.terms, record.number, record.owner) = (terms, number, owner);
        (record.asked_at, record.earlier_service, record.was_served) = (now, 0.0, served);
        if served {
            (record.place, record.wait) = (Place::Using, WaitId::DONE);
            (record.since, record.grant_number) = (now, number);
            self.in_use += terms.amount;
        } else {
            (record.place, record.wait, record.in_tree) = (Place::Queued, wait, false);
            (record.links, record.key) = (
                self.queue.links_at_back(),
                Key(priority, ordered(now), meek, number),
            );
            self.queue.adopt_back(&mut self.claims, id, terms.amount);
        }
        if METERED {
            self.meter.arrived(Queue::Requests);
            if served {
                self.meter.served(Queue::Requests, 0.0);
            }
            self.meter
                .set_state(now, self.in_use as u64, self.queue.units as u64);
        }
        Some((id, wait))
    }

    /// Ends the claim of a process that holds its units.
    #[inline(always)]
    pub fn release_quickly<const METERED: bool>(&mut self, id: ClaimId) -> bool {
        let record = &self.claims[id];
        if !(self.has_shortcuts() && record.place == Place::Using && record.agent.is_none()) {
            return false;
        }
        let amount = record.terms.amount;
        self.in_use -= amount;
        self.unannounced += amount;
        let mut state = self.sim.state();
        state.notify(self.station, event::release(amount));
        if METERED {
            self.meter.completed(record.service_until(state.now()));
            self.meter
                .set_state(state.now(), self.in_use as u64, self.queue.units as u64);
        }
        self.claims.remove(id);
        true
    }

    /// Processes a release event, if it serves nobody or just the head of the queue.
    #[inline(always)]
    pub fn announce_quickly<const METERED: bool>(&mut self, amount: usize) -> bool {
        if !self.has_shortcuts() {
            return false;
        }
        let unannounced = self.unannounced - amount;
        if self.queue.is_empty() {
            self.unannounced = unannounced;
            return true;
        }
        let Some(head) = self.queue.first_in_chain() else {
            return false;
        };
        let record = &mut self.claims[head];
        let (wanted, wait) = (record.terms.amount, record.wait);
        let left = self.capacity.checked_sub(self.in_use + wanted);
        if left.is_none_or(|left| left > unannounced) || wait.is_spent() {
            return false;
        }
        let mut state = self.sim.state();
        let now = state.now();
        self.counter += 1;
        (record.place, record.was_served, record.wait) = (Place::Using, true, WaitId::DONE);
        (record.since, record.grant_number) = (now, self.counter);
        let (asked_at, links) = (record.asked_at, record.links);
        self.queue.disown_front(&mut self.claims, links, wanted);
        self.in_use += wanted;
        self.unannounced = unannounced;
        state.schedule_now(wait);
        if METERED {
            self.meter.served(Queue::Requests, now - asked_at);
            self.meter
                .set_state(now, self.in_use as u64, self.queue.units as u64);
        }
        true
    }
}
