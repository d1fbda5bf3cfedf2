//! What can still be served: for the end of an open-ended run, and for the search for deadlocks.
//!
//! Periodic changes, breakdowns and repairs are background events. They never run out, so they keep
//! a run going only while they can bring units to somebody who waits.

use super::breakdown::BreakdownCycle;
use super::resource::ResourceInner;
use crate::kernel::{Blocked, Party, TaskId};
use crate::resource::units::claims::{ClaimId, ClaimRecord, Place, Terms};
use crate::resource::units::state::{ResourceState, without};

/// What could ever be granted.
enum Prospect {
    Units(usize),
    /// For each server of a pool.
    Servers(Vec<bool>),
}

impl Prospect {
    fn can_serve(&self, state: &ResourceState, terms: &Terms) -> bool {
        let units = match self {
            Self::Units(units) => *units,
            Self::Servers(servers) => (0..servers.len())
                .filter(|&server| servers[server] && state.may_take(server, terms.skill, &[]))
                .count(),
        };
        terms.amount <= units
    }

    /// Takes away the units of a claim that will get them and never release them.
    fn take(&mut self, state: &ResourceState, terms: &Terms) {
        match self {
            Self::Units(units) => *units -= terms.amount,
            Self::Servers(servers) => (servers.iter_mut().enumerate())
                .filter(|(server, is_left)| **is_left && state.may_take(*server, terms.skill, &[]))
                .take(terms.amount)
                .for_each(|(_, is_left)| *is_left = false),
        }
    }

    /// Takes away what a claim waits for, since it stays in the queue and nobody passes it.
    fn block(&mut self, state: &ResourceState, record: &ClaimRecord) {
        match self {
            _ if record.place == Place::Joint => {}
            Self::Units(units) => *units = 0,
            Self::Servers(servers) => {
                for (server, is_left) in servers.iter_mut().enumerate() {
                    *is_left &= !state.may_take(server, record.terms.skill, &[]);
                }
            }
        }
    }
}

impl ResourceInner {
    /// What is left if the holders who `keep` never release their `kept` units, and some breakdowns
    /// `stay_down`.
    fn prospect(
        &self,
        kept: usize,
        keeps: impl Fn(ClaimId) -> bool,
        stays_down: impl Fn(&BreakdownCycle) -> bool,
    ) -> Prospect {
        let (state, cycles, shifts) = (
            self.state.borrow(),
            self.breakdowns.borrow(),
            self.shifts.borrow(),
        );
        let broken = (cycles.iter().zip(&state.outages))
            .filter_map(|(cycle, outage)| stays_down(cycle).then_some(outage));
        let Some(servers) = &state.servers else {
            let peak =
                (shifts.iter().map(|shift| shift.peak_to_come())).fold(state.planned, usize::max);
            return Prospect::Units(
                without(peak, broken.map(|outage| outage.units)).saturating_sub(kept),
            );
        };
        let mut left: Vec<_> = servers.all().iter().map(|server| server.on_shift).collect();
        for shift in shifts.iter() {
            (left
                .iter_mut()
                .skip(shift.first_server)
                .take(shift.peak_to_come()))
            .for_each(|is_left| *is_left = true);
        }
        for (is_left, server) in left.iter_mut().zip(servers.all()) {
            *is_left &= !(server.is_busy && server.holder.is_none_or(&keeps));
        }
        (broken.flat_map(|outage| &outage.servers)).for_each(|&server| left[server] = false);
        Prospect::Servers(left)
    }

    /// What background events can free. Every holder but a repair keeps its units.
    fn background_prospect(&self) -> Prospect {
        let state = self.state.borrow();
        let repairs = (state.repairs.iter().map(|&id| &state.claims[id]))
            .filter(|record| record.place == Place::Using);
        let kept = state.in_use - repairs.map(|record| record.terms.amount).sum::<usize>();
        let mut prospect = self.prospect(
            kept,
            |id| !state.repairs.contains(&id),
            |cycle| cycle.stays_down_in_background(kept > 0),
        );
        // A head that fits already waits for an event that is not in the background.
        let head = state.waiters_in_order().next().map(|id| &state.claims[id]);
        if let Some(head) = head
            && (head.terms.amount <= state.free_for(&head.terms, &[])
                || !prospect.can_serve(&state, &head.terms))
        {
            prospect.block(&state, head);
        }
        prospect
    }

    /// Whether background events will bring units to a waiter that is not itself a repair.
    pub fn expects_units(&self) -> bool {
        let state = self.state.borrow();
        if state.nobody_queues() && state.joint.is_empty() {
            return false;
        }
        let mut prospect = self.background_prospect();
        for id in state.waiters_in_order() {
            let record = &state.claims[id];
            if matches!(prospect, Prospect::Units(0)) {
                break;
            } else if !prospect.can_serve(&state, &record.terms) {
                prospect.block(&state, record);
            } else if (record.agent.as_ref()).is_some_and(|agent| !agent.claimant.has_work()) {
                prospect.take(&state, &record.terms);
            } else if !(state.repairs.contains(&id)
                || record.place == Place::Joint && state.has_spare(&record.terms))
            {
                return true;
            }
        }
        false
    }

    /// Whether background events will see the repair that this process awaits through.
    pub fn will_serve(&self, task: TaskId) -> bool {
        let state = self.state.borrow();
        let repair = (state.repairs.iter().map(|&id| &state.claims[id]))
            .find(|record| record.owner() == Some(task));
        repair.is_some_and(|repair| {
            repair.place == Place::Using
                || self.background_prospect().can_serve(&state, &repair.terms)
        })
    }

    /// The waiting claims that cannot be served while those who are stuck keep what they have.
    pub fn blocked_claims(
        &self,
        is_stuck: &dyn Fn(&Party) -> bool,
        events_left: bool,
    ) -> Vec<Blocked> {
        let state = self.state.borrow();
        let is_resized_by_hand = state.options.resizable && self.shifts.borrow().is_empty();
        if (state.nobody_queues() && state.joint.is_empty())
            || (events_left && (is_resized_by_hand || state.grants_change_hands))
        {
            return Vec::new();
        }
        let keeps = |id: ClaimId| {
            let record = &state.claims[id];
            let ends = (record.agent.as_ref()).is_some_and(|agent| agent.claimant.ends_by_itself());
            record.place == Place::Using && !ends && is_stuck(&record.party())
        };
        let kept = state.claims.iter().filter(|&(id, _)| keeps(id));
        let kept: usize = kept.map(|(_, record)| record.terms.amount).sum();
        let mut prospect = self.prospect(kept, keeps, |cycle| cycle.stays_down(kept > 0, is_stuck));
        let mut blocked = Vec::new();
        for id in state.waiters_in_order() {
            let record = &state.claims[id];
            let wait = match &record.agent {
                _ if prospect.can_serve(&state, &record.terms) => None,
                Some(agent) => agent.claimant.awaited(agent.token, events_left),
                None if record.place == Place::Joint => {
                    let joint = &state.joint[&(record.terms.priority, record.number)];
                    joint.1.upgrade().map(|joint| joint.awaited())
                }
                None => Some(record.wait),
            };
            if let Some(wait) = wait {
                let party = record.party();
                if is_stuck(&party) {
                    prospect.block(&state, record);
                }
                blocked.push(Blocked { party, wait });
            }
        }
        blocked
    }
}
