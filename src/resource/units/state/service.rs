//! Entering and leaving service. Units are granted only in `take_units`, and released only in `free_units`.
//!
//! The fast paths call those two directly. The general code adds what the options call for. With
//! `METERED` false, a function is for a resource that keeps no statistics, and has no code for them.

use super::ResourceState;
use crate::kernel::WaitId;
use crate::monitor::QueueKind;
use crate::resource::units::claims::{ClaimId, ClaimRecord, News, Place, Terms, victim_key};
use crate::resource::units::options::Change;

impl ResourceState {
    /// Gives its units to a claim that is in no queue, and ends its wait if it has one.
    #[inline(always)]
    pub fn take_units<const METERED: bool>(&mut self, id: ClaimId, now: f64) {
        let grant_number = self.next_number();
        let record = &mut self.claims[id];
        (record.place, record.since, record.grant_number) = (Place::Using, now, grant_number);
        self.in_use += record.terms.amount;
        let is_first = !std::mem::replace(&mut record.was_served, true);
        if METERED && is_first {
            self.meter
                .served(QueueKind::Requests, now - record.asked_at);
        }
        let wait = std::mem::replace(&mut record.wait, WaitId::DONE);
        if !wait.is_spent() {
            self.sim.succeed_wait(wait);
        }
    }

    /// Takes its units from a holder, who has `completed` unless it is evicted. Returns how many.
    #[inline(always)]
    pub fn free_units<const METERED: bool>(
        &mut self,
        id: ClaimId,
        now: f64,
        completed: bool,
    ) -> usize {
        let record = &mut self.claims[id];
        record.earlier_service += now - record.since;
        record.place = Place::Out;
        self.in_use -= record.terms.amount;
        if completed && record.owner != self.sim.current_task() && record.agent.is_none() {
            let owner = record.owner;
            self.grants_change_hands |= owner.is_some_and(|owner| self.sim.is_alive(owner));
        }
        if METERED && completed {
            self.meter.completed(record.earlier_service);
        }
        record.terms.amount
    }

    /// Gives its units to a claim that is in no queue, and tells whoever has to know.
    #[inline]
    pub fn grant(&mut self, id: ClaimId) {
        let is_first = !self.claims[id].was_served;
        self.take_units::<true>(id, self.sim.now());
        if self.users.is_some() || self.has_hooks || self.claims[id].agent.is_some() {
            self.note_grant(id, is_first);
        }
    }

    fn note_grant(&mut self, id: ClaimId, is_first: bool) {
        self.rank_user(id);
        if let Some(servers) = &mut self.servers {
            let record = &self.claims[id];
            let wait = if is_first {
                record.since - record.asked_at
            } else {
                0.0
            };
            servers.assign(id, record.terms.amount, record.since, wait);
        }
        self.tell_claimant(id, News::Granted);
        self.tell_hooks(id, Change::Grant);
    }

    /// Puts a holder among the users, in its turn to be preempted.
    pub fn rank_user(&mut self, id: ClaimId) {
        if let Some(users) = &mut self.users {
            let key = victim_key(&self.claims[id], self.options.rules);
            users.insert(&mut self.claims, id, key);
        }
    }

    /// Takes its units from a holder, and takes it off the users and its servers.
    #[inline]
    pub fn end_service(&mut self, id: ClaimId, now: f64, completed: bool) {
        if self.recorder.is_on() {
            self.record_holding(id, now);
        }
        self.free_units::<true>(id, now, completed);
        if let Some(users) = &mut self.users {
            if let Some(servers) = &mut self.servers {
                let service = completed.then_some(now - self.claims[id].since);
                self.overtime -= servers.take_back(id, now, service);
            }
            users.remove(&mut self.claims, id);
        }
    }

    /// Adds the units of one holder's claim to those of another, and ends the first.
    pub fn merge(&mut self, kept: ClaimId, ended: ClaimId) {
        let now = self.sim.now();
        if self.recorder.is_on() {
            self.record_holding(kept, now);
        }
        let ended = self.forget(ended, Some(kept));
        self.meter.completed(self.claims[kept].service_until(now));
        let record = &mut self.claims[kept];
        (record.since, record.earlier_service) = (now, ended.service_until(now));
        self.set_amount(kept, self.claims[kept].terms.amount + ended.terms.amount);
    }

    /// Changes how many of the units in use are this holder's.
    fn set_amount(&mut self, id: ClaimId, amount: usize) {
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        self.claims[id].terms.amount = amount;
        self.rank_user(id);
    }

    /// Makes a claim of their own of some of a holder's units.
    pub fn split(&mut self, id: ClaimId, amount: usize) -> ClaimId {
        let (number, grant_number) = (self.next_number(), self.next_number());
        let whole = &self.claims[id];
        let rest = whole.terms.amount - amount;
        let part = ClaimRecord {
            terms: Terms {
                amount,
                ..whole.terms
            },
            number,
            grant_number,
            agent: whole.agent.clone(),
            ..*whole
        };
        let part = self.claims.add(part);
        self.set_amount(id, rest);
        self.rank_user(part);
        if let Some(servers) = &mut self.servers {
            servers.hand_on(id, Some(part), amount);
        }
        part
    }

    /// Removes a holder's claim, whose units stay in use, perhaps for `successor`.
    pub fn forget(&mut self, id: ClaimId, successor: Option<ClaimId>) -> ClaimRecord {
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        if let Some(servers) = &mut self.servers {
            servers.hand_on(id, successor, self.claims[id].terms.amount);
        }
        ClaimRecord {
            agent: self.claims.remove(id),
            ..self.claims[id]
        }
    }
}
