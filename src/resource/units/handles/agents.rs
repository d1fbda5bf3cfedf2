//! How those who see their work through a preemption use a resource: jobs and arrivals.

use super::Resource;
use crate::kernel::{HandlerId, HasSim, WaitId};
use crate::resource::units::claims::{Agent, ClaimId, Place, Terms, Verdict};

impl Resource {
    /// What tells it from the other resources of its simulation.
    #[inline]
    pub(crate) fn id(&self) -> HandlerId {
        self.0.handler
    }

    /// As `end_claim`, if simmer's fast path applies: see `ResourceState::try_fast_hand_over`.
    #[inline]
    pub(crate) fn release_and_hand_over(&self, id: ClaimId) -> Option<Option<(u32, ClaimId)>> {
        self.state().try_fast_hand_over(id)
    }

    /// Asks for units, and says whether the claim was accepted. If so, `accepted` is told where it
    /// is while the resource is still borrowed; the claimant hears only of what happens later.
    #[inline]
    pub(crate) fn claim(
        &self,
        terms: Terms,
        agent: Agent,
        accepted: impl FnOnce(ClaimId, Place),
    ) -> bool {
        self.update(|state| {
            let id = state.open_for(terms, Some(agent));
            if !state.try_fast_seize(id) {
                state.newcomer = Some(id);
                state.admit(id);
                state.newcomer = None;
            }
            let place = state.claims[id].place;
            match place {
                Place::Out => _ = state.close(id, false),
                _ => accepted(id, place),
            }
            place != Place::Out
        })
    }

    /// Releases some of a holder's units. The rest keep their turn to be preempted.
    pub(crate) fn release_part(&self, id: ClaimId, amount: usize) {
        self.update(|state| {
            let part = state.split(id, amount);
            state.close(part, false);
        });
    }

    /// Adds the units of one holder's claim to those of another, and ends the first.
    pub(crate) fn merge_claims(&self, kept: ClaimId, ended: ClaimId) {
        self.update(|state| state.merge(kept, ended));
    }

    /// Ends a holder's claim, but leaves its units in use for ever.
    pub(crate) fn strand(&self, id: ClaimId) {
        self.update(|state| {
            // The claimant may not have heard yet that it was preempted.
            match state.claims[id].place {
                Place::Using => state.forget(id, None),
                _ => _ = state.close(id, false),
            }
        });
    }

    /// Puts another agent in charge of a claim.
    pub(crate) fn hand_on(&self, id: ClaimId, agent: Agent) {
        self.state().claims[id].agent = Some(agent);
    }

    pub(crate) fn set_standing(&self, id: ClaimId, priority: i32, protection: i32) {
        self.update(|state| {
            let terms = state.claims[id].terms;
            if (terms.priority, terms.protection) != (priority, protection) {
                state.reprioritise(id, priority, protection);
            }
        });
    }

    /// The capacity, with any units that are broken down.
    pub(crate) fn planned_capacity(&self) -> usize {
        self.state().planned
    }

    /// Ends a claim, wherever it is: releases its units or leaves the queue.
    #[inline]
    pub(crate) fn end_claim(&self, id: ClaimId) {
        self.update(|state| {
            state.close(id, false);
        });
    }

    /// Puts a holder's units into the state of this name.
    #[track_caller]
    pub(crate) fn set_state_of(&self, id: ClaimId, name: &str) {
        let mut state = self.state();
        let position = state
            .options
            .states
            .iter()
            .position(|known| **known == *name);
        if position.is_some() || name == "working" {
            return state.set_state(id, position.map_or(0, |position| position as u8 + 1));
        }
        let own = state
            .options
            .states
            .iter()
            .map(|known| format!(", {known:?}"));
        let own: String = own.collect();
        drop(state);
        self.sim().misuse(format_args!(
            "{} has no state {name:?}; name it in the builder's `states`, or use one of \"working\"{own}",
            self.name()
        ));
    }

    pub(crate) fn place_of(&self, id: ClaimId) -> Place {
        self.state().claims[id].place
    }

    /// Puts an agent in charge of a process's claim, or takes it off again.
    pub(super) fn set_agent(&self, id: ClaimId, agent: Option<Agent>) {
        let earlier = self.update(|state| {
            let record = &mut state.claims[id];
            record.wait = WaitId::DONE;
            // A grant that was done while its units were away now has more to do.
            if agent.is_some() && record.verdict == Verdict::Done {
                record.verdict = Verdict::ByPlace;
            }
            let lost = agent.is_some() && record.place == Place::Out;
            let earlier = std::mem::replace(&mut record.agent, agent);
            if lost {
                state.readmit(id);
            }
            earlier
        });
        drop(earlier);
    }
}
