//! How those who see their work through a preemption use a resource: jobs and arrivals.

use super::claim::{Agent, ClaimId, Place, Terms};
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
    /// Asks for units. The claim is then `Using`, `Queued`, or `Out` if rejected; the claimant
    /// hears only of what happens later.
    pub(crate) fn claim(&self, terms: Terms, agent: Agent) -> (ClaimId, Place) {
        self.update(|desk| {
            let id = desk.open(terms, Some(agent));
            desk.newcomer = Some(id);
            desk.admit(id);
            desk.newcomer = None;
            (id, desk.claims[id].place)
        })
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
