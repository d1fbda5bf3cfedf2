//! Entering and leaving service. Units are granted only in `give_units`, and released only in `free_units`.
//!
//! The fast paths call those two directly. The general code adds what the options call for. With
//! `METERED` false, a function is for a resource that keeps no statistics, and has no code for them.

use std::hint::cold_path;

use super::{Notice, ResourceState};
use crate::kernel::WaitId;
use crate::monitor::{End, EventKind, QueueKind};
use crate::resource::units::claims::{
    ClaimId, ClaimRecord, News, Place, Terms, Verdict, victim_key,
};
use crate::resource::units::options::Change;

/// Takes its units from a holder, and from the count of those in use. Returns how many.
#[inline(always)]
fn free_units(record: &mut ClaimRecord, in_use: &mut usize, now: f64) -> usize {
    record.earlier_service += now - record.since;
    record.place = Place::Out;
    *in_use -= record.terms.amount;
    record.terms.amount
}

/// Gives its units to a claim, and adds them to those in use. Returns its wait.
#[inline(always)]
fn give_units(record: &mut ClaimRecord, in_use: &mut usize, number: u64, now: f64) -> WaitId {
    (record.place, record.since, record.grant_number) = (Place::Using, now, number);
    if record.visit.was_served {
        cold_path();
        record.visit.requeued += now - record.requeued_at;
    } else {
        record.visit.serve(now);
    }
    let (amount, wait) = (
        record.terms.amount,
        std::mem::replace(&mut record.wait, WaitId::DONE),
    );
    *in_use += amount;
    wait
}

impl ResourceState {
    /// Gives its units to a claim that is in no queue. Returns its wait, which is to succeed unless it is spent.
    #[inline(always)]
    pub fn take_units(&mut self, id: ClaimId, now: f64) -> WaitId {
        let number = self.next_number();
        give_units(&mut self.claims[id], &mut self.in_use, number, now)
    }

    /// As `open` and `take_units` together.
    #[inline(always)]
    pub fn open_with_units(&mut self, terms: Terms, now: f64) -> ClaimId {
        let (number, asker) = (self.last_number + 1, self.sim.current_or_none());
        self.last_number = number + 1;
        let (id, record) = self.claims.open(terms, number, now, asker);
        give_units(record, &mut self.in_use, number + 1, now);
        id
    }

    /// What a release comes to on a fast path: frees the units, and counts and ends the claim.
    #[inline(always)]
    pub fn complete<const METERED: bool>(&mut self, id: ClaimId, now: f64) -> usize {
        self.claims.remove_after(
            id,
            #[inline(always)]
            |record| {
                let freed = free_units(record, &mut self.in_use, now);
                if METERED {
                    let end = End::Completed(record.earlier_service);
                    self.meter.count(QueueKind::Requests, &record.visit, end);
                }
                freed
            },
        )
    }

    /// Notes whether a grant is released by another process than the one that asked, while that lives.
    #[inline(always)]
    pub fn note_releaser(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        if record.asker != self.sim.current_or_none() {
            self.note_other_releaser(id);
        }
    }

    #[cold]
    fn note_other_releaser(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        self.grants_change_hands |= record.agent.is_none()
            && (record.owner()).is_some_and(|owner| self.sim.is_alive(owner));
    }

    /// Gives its units to a claim that is in no queue, and tells whoever has to know. A pool keeps
    /// back the servers that those `ahead` wait for.
    #[inline]
    pub fn grant(&mut self, id: ClaimId, ahead: &[ClaimId]) {
        if let Some(choice) = self.claims[id].choice.clone() {
            let counts_here = choice.take();
            self.settle_choice(id, counts_here);
            if counts_here {
                self.notices.push(Notice::Chosen(choice));
            }
        }
        let (now, record) = (self.sim.now(), &self.claims[id]);
        let kind = if record.visit.was_served {
            EventKind::Resumed
        } else {
            EventKind::Served
        };
        if self.servers.is_some() {
            self.assign_servers(id, ahead, now);
        }
        let wait = self.take_units(id, now);
        if !wait.is_spent() {
            self.sim.succeed_wait(wait);
        }
        self.rank_user(id);
        self.shift_state(id, 1.0);
        self.note(id, kind, [1, -1]);
        self.tell_claimant(id, News::Granted);
        self.tell_hooks(id, Change::Grant);
    }

    /// Gives a claim the first idle servers that will do.
    fn assign_servers(&mut self, id: ClaimId, ahead: &[ClaimId], now: f64) {
        let terms = self.claims[id].terms;
        let idle = self.servers.iter().flat_map(|servers| servers.idle());
        let suitable = idle.filter(|&server| self.may_take(server, terms.skill, ahead));
        let chosen: Vec<_> = suitable.take(terms.amount).collect();
        debug_assert_eq!(chosen.len(), terms.amount);
        if let Some(servers) = &mut self.servers {
            servers.assign(id, chosen, now);
        }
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
    pub fn end_service(&mut self, id: ClaimId, now: f64) {
        if self.recorder.is_on() {
            self.record_holding(id, now);
        }
        self.shift_state(id, -1.0);
        free_units(&mut self.claims[id], &mut self.in_use, now);
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
            if let Some(servers) = &mut self.servers {
                servers.take_back(id, now);
                self.finishing = servers.totals.finishing;
            }
        }
    }

    /// Adds the units of one holder's claim to those of another. The first is completed by that.
    pub fn merge(&mut self, kept: ClaimId, ended: ClaimId) {
        let now = self.sim.now();
        if self.recorder.is_on() {
            self.record_holding(kept, now);
        }
        let record = &mut self.claims[kept];
        (record.earlier_service, record.since) = (record.service_until(now), now);
        let amount = record.terms.amount + self.claims[ended].terms.amount;
        self.count_end(ended, self.claims[ended].end(now), [-1, 0]);
        self.shift_state(ended, -1.0);
        self.resize_claim(kept, amount, |state| state.forget(ended, Some(kept)));
    }

    /// Changes how many of the units in use are this holder's, while `hand_on` moves the others.
    fn resize_claim(&mut self, id: ClaimId, amount: usize, hand_on: impl FnOnce(&mut Self)) {
        self.shift_state(id, -1.0);
        self.shift_class(id, [-1, 0]);
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        hand_on(self);
        self.claims[id].terms.amount = amount;
        self.rank_user(id);
        self.shift_state(id, 1.0);
        self.note(id, EventKind::Resized, [1, 0]);
    }

    /// Makes a claim of their own of some of a holder's units. It is no request, and is not counted.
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
            verdict: Verdict::Counted,
            state: 0,
            choice: None,
            agent: whole.agent.clone(),
            ..*whole
        };
        let part = self.claims.add(part);
        self.resize_claim(id, rest, |state| {
            (state.servers.iter_mut()).for_each(|servers| servers.hand_on(id, Some(part), amount));
        });
        self.rank_user(part);
        self.shift_class(part, [1, 0]);
        part
    }

    /// Removes a holder's claim, whose units stay in use, perhaps for `successor`.
    pub fn forget(&mut self, id: ClaimId, successor: Option<ClaimId>) {
        self.count_end(id, End::Unfinished(self.sim.now()), [0, 0]);
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        if let Some(servers) = &mut self.servers {
            servers.hand_on(id, successor, self.claims[id].terms.amount);
        }
        self.discard(id);
    }
}
