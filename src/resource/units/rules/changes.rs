//! Changes to a resource's capacity and queue limit, and to a claim's priority.

use super::preemption::just_enough;
use crate::resource::units::claims::{ClaimId, Place, SortKey};
use crate::resource::units::options::{Discipline, Eviction, Rules, WorkInHand};
use crate::resource::units::state::ResourceState;

impl ResourceState {
    /// What becomes of work in hand at the end of a shift.
    fn shift_choice(&self) -> WorkInHand {
        let simmer_preempts = self.options.preemptive && self.options.rules != Rules::SimPy;
        let usual = if simmer_preempts {
            WorkInHand::Resume
        } else {
            WorkInHand::Finish
        };
        self.options.work_in_hand.unwrap_or(usual)
    }

    /// Puts so many units on shift. In a pool, those are the first.
    pub fn set_planned(&mut self, units: usize) {
        if self.servers.is_some() {
            return self.set_on_shift(|server| server < units);
        }
        let before = std::mem::replace(&mut self.planned, units);
        let (work, excess) = (
            self.shift_choice(),
            self.in_use.saturating_sub(self.units_up()),
        );
        let mut victims = Vec::new();
        if let Some(users) = self
            .users
            .as_ref()
            .filter(|_| units < before && work != WorkInHand::Finish)
        {
            let (holders, frees) = (
                || users.iter(&self.claims),
                |id| self.claims[id].terms.amount,
            );
            // Units that have been left in use for ever have no holder.
            victims = just_enough(holders(), excess, frees, self.options.rules == Rules::SimPy)
                .unwrap_or_else(|| holders().collect());
        }
        if units != before {
            self.apply_change(victims, Eviction::Capacity, work);
        }
    }

    /// Says for each server of a pool whether it is on shift.
    pub fn set_on_shift(&mut self, is_on: impl Fn(usize) -> bool) {
        let (now, work) = (self.sim.now(), self.shift_choice());
        let Some(servers) = &mut self.servers else {
            return;
        };
        let mut changed: Vec<_> = (0..servers.all().len())
            .filter(|&server| servers.all()[server].on_shift != is_on(server))
            .collect();
        if changed.is_empty() {
            return;
        }
        for &server in &changed {
            servers.change(server, now, |server| server.on_shift = !server.on_shift);
        }
        changed.retain(|&server| !is_on(server) && work != WorkInHand::Finish);
        self.apply_change(self.holders_of(&changed), Eviction::Capacity, work);
    }

    /// The holders of some of a pool's servers, the least entitled first.
    pub(super) fn holders_of(&self, servers: &[usize]) -> Vec<ClaimId> {
        let all = self
            .servers
            .as_ref()
            .map_or(&[][..], |servers| servers.all());
        let mut holders: Vec<_> = servers
            .iter()
            .filter_map(|&server| all[server].holder)
            .collect();
        holders.sort_by_key(|&id| self.claims[id].key);
        holders.dedup();
        holders
    }

    /// Follows a change to what is planned, down or due, which stops the work of `victims`.
    pub(super) fn apply_change(
        &mut self,
        victims: Vec<ClaimId>,
        reason: Eviction,
        work: WorkInHand,
    ) {
        let before = self.capacity;
        self.recount();
        (victims.iter()).for_each(|&victim| self.evict(victim, None, reason, work));
        // Stopped work may go on at once on another server, and one shift may end as another begins.
        if self.capacity > before || self.options.has_shifts || !self.stopped.is_empty() {
            self.serve_all();
            while self.reject_first_without_room(&victims) {
                self.serve_all();
            }
        } else {
            self.reconsider();
        }
        self.publish_limits();
    }

    /// Brings a strict queue within its limit, by rejecting the last of one place.
    fn reject_excess(&mut self, place: Place) {
        while self.options.strict && self.limited_units() > self.queue_limit {
            let queue = if place == Place::Stopped {
                &self.stopped
            } else {
                &self.queue
            };
            let Some(last) = queue.iter_back(&self.claims).next() else {
                break;
            };
            self.reject(last);
            if place == Place::Stopped {
                self.serve_all();
            }
        }
    }

    pub fn set_queue_limit(&mut self, limit: usize) {
        if std::mem::replace(&mut self.queue_limit, limit) == limit {
            return;
        }
        self.choose_fast_path();
        self.reject_excess(Place::Queued);
        self.reject_excess(Place::Stopped);
        self.offer_to_joint_requests();
        self.publish_limits();
    }

    /// Gives a claim another priority, wherever it is.
    pub fn reprioritise(&mut self, id: ClaimId, priority: i32, protection: i32) {
        let record = &self.claims[id];
        let (place, key, old) = (
            record.place,
            record.key,
            (record.terms.priority, record.number),
        );
        let is_ranked = place == Place::Suspended
            || matches!(
                self.options.discipline,
                Discipline::Priority | Discipline::Key
            );
        let key = if is_ranked {
            SortKey(priority.into(), key.1, key.2, key.3)
        } else {
            key
        };
        match (place, &mut self.users) {
            (Place::Using, Some(users)) => users.remove(&mut self.claims, id),
            (Place::Using | Place::Out | Place::Joint, _) => {}
            _ => self.dequeue(id),
        }
        let terms = &mut self.claims[id].terms;
        (terms.priority, terms.protection) = (priority, protection);
        match place {
            Place::Using => self.rank_user(id),
            Place::Out => {}
            Place::Joint => {
                let entry = self
                    .joint
                    .remove(&old)
                    .map(|entry| ((priority, old.1), entry));
                self.joint.extend(entry);
            }
            _ => self.line_up(id, place, key),
        }
        self.reconsider();
    }
}
