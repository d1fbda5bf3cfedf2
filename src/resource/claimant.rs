//! How those who see their work through a preemption use a resource: jobs and arrivals.

use super::claim::{Agent, ClaimId, Place, Record, Terms};
use super::desk::Desk;
use super::{Resource, WorkInHand};
use crate::kernel::{Party, WaitId};

/// What has become of a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum News {
    /// It had to wait, and now holds its units.
    Granted,
    /// It lost its units, and waits for them again unless `Dropped` follows.
    Evicted(WorkInHand),
    /// It was put out of the queue. The claimant still has to end it.
    Dropped,
    /// The timer that the claimant set with the resource has expired.
    TimeUp,
}

/// The maker of a claim. `token` is its own, to tell its claims apart.
///
/// Only `hear` may call the resource: the others are called while it is borrowed.
pub(crate) trait Claimant {
    fn hear(&self, token: u32, resource: &Resource, claim: ClaimId, news: News);

    /// Who it is, if not the process that made the claim. Such a one writes its own rows of stays.
    fn party(&self, _token: u32) -> Option<Party> {
        None
    }

    /// Whether it is a repair, which does not keep an open-ended run going.
    fn is_background(&self) -> bool {
        false
    }

    /// What is left of the delay that a preemption suspends.
    fn time_left(&self, token: u32) -> f64;
}

impl Resource {
    /// Asks for units, and says whether the claim was accepted. If so, `accepted` is told where it
    /// is while the resource is still borrowed; the claimant hears only of what happens later.
    #[inline]
    pub(crate) fn claim(
        &self,
        terms: Terms,
        agent: Agent,
        accepted: impl FnOnce(ClaimId, Place),
    ) -> bool {
        self.update(|desk| {
            let id = desk.open(terms, Some(agent));
            if !desk.admit_quickly_as_simmer(id, terms) {
                desk.newcomer = Some(id);
                desk.admit(id);
                desk.newcomer = None;
            }
            let place = desk.claims[id].place;
            match place {
                Place::Out => _ = desk.close(id, false),
                _ => accepted(id, place),
            }
            place != Place::Out
        })
    }

    /// Releases some of a holder's units. The rest keep their turn to be preempted.
    pub(crate) fn release_part(&self, id: ClaimId, amount: usize) {
        self.update(|desk| {
            let part = desk.split(id, amount);
            desk.close(part, false);
        });
    }

    /// Adds the units of one holder's claim to those of another, and ends the first.
    pub(crate) fn merge_claims(&self, kept: ClaimId, ended: ClaimId) {
        self.update(|desk| {
            let now = desk.sim.now();
            if desk.recorder.is_on() {
                desk.record_holding(kept, now);
            }
            let ended = desk.forget(ended, Some(kept));
            desk.meter.completed(desk.claims[kept].service_until(now));
            let record = &mut desk.claims[kept];
            (record.since, record.earlier_service) = (now, ended.service_until(now));
            desk.set_amount(kept, desk.claims[kept].terms.amount + ended.terms.amount);
        });
    }

    /// Ends a holder's claim, but leaves its units in use for ever.
    pub(crate) fn strand(&self, id: ClaimId) {
        self.update(|desk| {
            // The claimant may not have heard yet that it was preempted.
            match desk.claims[id].place {
                Place::Using => _ = desk.forget(id, None),
                _ => _ = desk.close(id, false),
            }
        });
    }

    /// Puts another agent in charge of a claim.
    pub(crate) fn hand_on(&self, id: ClaimId, agent: Agent) {
        self.desk().claims[id].agent = Some(agent);
    }

    pub(crate) fn set_standing(&self, id: ClaimId, priority: i32, protection: i32) {
        self.update(|desk| {
            let terms = desk.claims[id].terms;
            if (terms.priority, terms.protection) != (priority, protection) {
                desk.reprioritise(id, priority, protection);
            }
        });
    }

    /// The capacity, with any units that are broken down.
    pub(crate) fn planned_capacity(&self) -> usize {
        self.desk().planned
    }

    /// Ends a claim, wherever it is: releases its units or leaves the queue.
    #[inline]
    pub(crate) fn end_claim(&self, id: ClaimId) {
        self.update(|desk| {
            desk.close(id, false);
        });
    }

    pub(crate) fn place_of(&self, id: ClaimId) -> Place {
        self.desk().claims[id].place
    }

    /// Puts an agent in charge of a process's claim, or takes it off again.
    pub(super) fn set_agent(&self, id: ClaimId, agent: Option<Agent>) {
        let earlier = self.update(|desk| {
            let record = &mut desk.claims[id];
            record.wait = WaitId::DONE;
            let lost = agent.is_some() && record.place == Place::Out;
            let earlier = std::mem::replace(&mut record.agent, agent);
            if lost {
                desk.readmit(id);
            }
            earlier
        });
        drop(earlier);
    }
}

impl Desk {
    /// Changes how many of the units in use are this holder's.
    fn set_amount(&mut self, id: ClaimId, amount: usize) {
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        self.claims[id].terms.amount = amount;
        self.rank_user(id);
    }

    /// Makes a claim of their own of some of a holder's units.
    fn split(&mut self, id: ClaimId, amount: usize) -> ClaimId {
        let (number, grant_number) = (self.next_number(), self.next_number());
        let whole = &self.claims[id];
        let rest = whole.terms.amount - amount;
        let part = Record {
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

    /// Removes a holder's claim, whose units stay in use, perhaps for `heir`.
    fn forget(&mut self, id: ClaimId, heir: Option<ClaimId>) -> Record {
        if let Some(users) = &mut self.users {
            users.remove(&mut self.claims, id);
        }
        if let Some(servers) = &mut self.servers {
            servers.hand_on(id, heir, self.claims[id].terms.amount);
        }
        Record {
            agent: self.claims.remove(id),
            ..self.claims[id]
        }
    }
}
