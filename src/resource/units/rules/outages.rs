//! What a breakdown does to a resource. Each takes its own units, whatever else is going on.

use std::collections::BTreeMap;
use std::iter::successors;

use super::preemption::just_enough;
use crate::monitor::EventKind;
use crate::resource::units::claims::ClaimId;
use crate::resource::units::options::{Eviction, WorkInHand};
use crate::resource::units::state::{ResourceState, without};

/// Keeps the search for holders whose units add up short, where amounts are huge.
const MOST_TOTALS: usize = 1024;

impl ResourceState {
    /// A breakdown falls due. Its units take no new work, and unless `work` is to finish, theirs stops.
    pub fn break_down(&mut self, outage: usize, work: WorkInHand) {
        let (now, units) = (self.sim.now(), self.outages[outage].units);
        self.due.push(outage);
        if let Some(servers) = &mut self.servers {
            let taken = servers.next_to_break(units);
            (taken.iter())
                .for_each(|&server| servers.change(server, now, |server| server.due += 1));
            self.outages[outage].servers = taken;
        }
        let mut victims = Vec::new();
        if work != WorkInHand::Finish {
            victims = match self.servers {
                Some(_) => self.holders_of(&self.outages[outage].servers),
                None => self.stopped_by(units),
            };
            self.go_down(outage);
        }
        self.apply_change(victims, Eviction::Breakdown, work);
    }

    /// Whose work a breakdown of so many units stops: no more than that many, if it can be helped.
    fn stopped_by(&self, units: usize) -> Vec<ClaimId> {
        let missing = units.min(
            self.in_use
                .saturating_sub(without(self.units_up(), [units].into_iter())),
        );
        let holders = || self.users.iter().flat_map(|users| users.iter(&self.claims));
        let frees = |id| self.claims[id].terms.amount;
        let usual =
            just_enough(holders(), missing, frees, true).unwrap_or_else(|| holders().collect());
        if usual.iter().map(|&id| frees(id)).sum::<usize>() <= units {
            return usual;
        }
        // For each total that the least entitled holders can make, the last of those who make it.
        let mut totals = BTreeMap::from([(0, None)]);
        for id in holders().filter(|&id| frees(id) <= units) {
            let smaller: Vec<_> = totals
                .range(..=units - frees(id))
                .map(|(&total, _)| total)
                .take(MOST_TOTALS)
                .collect();
            (smaller.into_iter())
                .for_each(|total| _ = totals.entry(total + frees(id)).or_insert(Some(id)));
            if let Some((&total, _)) = totals.range(missing..).next() {
                let chosen = successors(Some(total), |total| Some(total - frees(totals[total]?)));
                let mut victims: Vec<_> = chosen.filter_map(|total| totals[&total]).collect();
                victims.reverse();
                return victims;
            }
        }
        usual
    }

    /// The units of a breakdown that is due have stopped working.
    pub fn go_down(&mut self, outage: usize) {
        self.due.retain(|&due| due != outage);
        self.outages[outage].is_down = true;
        self.meter.failed();
        self.record_at(None, EventKind::Failure, None);
        let now = self.sim.now();
        for server in self.outages[outage].servers.clone() {
            if let Some(servers) = &mut self.servers {
                servers.change(server, now, |server| {
                    (server.due, server.down) = (server.due - 1, server.down + 1)
                });
                servers.all()[server].meter.failed();
            }
            self.record_at(Some(server), EventKind::Failure, None);
        }
    }

    pub fn mend(&mut self, outage: usize) {
        let (now, outage) = (self.sim.now(), &mut self.outages[outage]);
        outage.is_down = false;
        if let Some(servers) = &mut self.servers {
            (outage.servers.drain(..))
                .for_each(|server| servers.change(server, now, |server| server.down -= 1));
        }
        self.apply_change(Vec::new(), Eviction::Breakdown, WorkInHand::Finish);
    }
}
