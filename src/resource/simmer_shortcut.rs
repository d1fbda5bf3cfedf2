//! Short ways through seizing and releasing a plain resource under simmer's rules.
//!
//! Each does just what the general code would, or nothing at all.

use std::rc::Rc;

use super::claim::{Agent, ClaimId, Key, Place, Terms, ordered};
use super::desk::Desk;
use super::{Discipline, Resource, Rules, UNLIMITED};
use crate::kernel::priority::HAND_OVER;
use crate::monitor::Queue;

impl Desk {
    /// Nobody can be preempted or rejected, and nobody watches.
    #[inline(always)]
    fn is_plain_simmer(&self) -> bool {
        let options = &self.options;
        options.rules != Rules::SimPy
            && options.discipline == Discipline::Priority
            && self.queue_limit == UNLIMITED
            && self.users.is_none()
            && self.joint_units == 0
            && !(self.has_hooks || self.recorder.is_on())
    }

    #[inline(always)]
    fn serve_quickly(&mut self, id: ClaimId, now: f64) {
        let number = self.next_number();
        let record = &mut self.claims[id];
        (record.place, record.was_served) = (Place::Using, true);
        (record.since, record.grant_number) = (now, number);
        self.in_use += record.terms.amount;
        self.meter.served(Queue::Requests, now - record.asked_at);
    }

    #[inline(always)]
    fn publish_quickly(&self, now: f64) {
        self.meter
            .set_state(now, self.in_use as u64, self.queue.units as u64);
    }

    /// Serves a new claim at once, or puts it at the back of the queue.
    #[inline(always)]
    pub fn admit_quickly_as_simmer(&mut self, id: ClaimId, terms: Terms) -> bool {
        let priority = i64::from(terms.priority);
        if !self.is_plain_simmer()
            || !self.options.queue_priorities.contains(&terms.priority)
            || (self.queue.last_key(&self.claims)).is_some_and(|last| last.0 > priority)
            || (self.queue.first_in_chain().is_none() && !self.queue.is_empty())
        {
            return false;
        }
        let now = self.claims[id].asked_at;
        if self.queue.is_empty() && terms.amount <= self.free() {
            self.serve_quickly(id, now);
        } else {
            let key = Key(priority, ordered(now), !ordered(0.0), self.next_number());
            self.claims[id].place = Place::Queued;
            self.queue.insert(&mut self.claims, id, key);
        }
        self.publish_quickly(now);
        true
    }
}

impl Resource {
    /// Ends a holder's claim and holds the hand-over at once, if that is the very next event of any
    /// but the holder, and serves nobody or one more claim of the same claimant.
    ///
    /// Returns that claim and its token, of which the claimant gets no news.
    #[inline]
    pub(crate) fn release_and_hand_over(&self, id: ClaimId) -> Option<Option<(u32, ClaimId)>> {
        let desk = &mut *self.desk();
        if !desk.is_plain_simmer() {
            return None;
        }
        let record = &desk.claims[id];
        let amount = record.terms.amount;
        let free = desk.capacity.saturating_sub(desk.in_use - amount);
        let mut heir = None;
        if !desk.queue.is_empty() {
            let head = desk.queue.first_in_chain()?;
            let (next, claimant) = (&desk.claims[head], &record.agent.as_ref()?.claimant);
            let Agent {
                claimant: other,
                token,
            } = next.agent.as_ref()?;
            let serves_one =
                next.terms.amount == free || (next.terms.amount < free && desk.queue.len == 1);
            if !(serves_one && Rc::ptr_eq(claimant, other)) {
                return None;
            }
            heir = Some((*token, head));
        }
        if !desk.sim.take_turn(HAND_OVER) {
            return None;
        }
        let now = desk.sim.now();
        desk.meter.completed(record.service_until(now));
        desk.in_use -= amount;
        desk.claims.remove(id);
        if let Some((_, head)) = heir {
            desk.publish_quickly(now);
            desk.queue.remove(&mut desk.claims, head);
            desk.serve_quickly(head, now);
        }
        desk.publish_quickly(now);
        Some(heir)
    }
}
