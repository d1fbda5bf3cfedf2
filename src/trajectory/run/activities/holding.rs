//! Seizing and releasing, and what an arrival hears from its resources.

use crate::kernel::{HandlerId, Party, WaitId};
use crate::resource::{
    Agent, ClaimId, Claimant, News, Place, Resource, Terms, UNLIMITED, WorkInHand,
};
use crate::trajectory::activity::{Limit, Seize, rank};
use crate::trajectory::program::Position;
use crate::trajectory::run::Arrival;
use crate::trajectory::run::engine::Engine;
use crate::trajectory::run::record::{Doing, Id, Stay};
use crate::trajectory::run::step::StepResult;
use crate::trajectory::{Prioritization, Update, check};

impl Engine {
    #[inline]
    fn agent(&self, id: Id) -> Agent {
        Agent {
            claimant: self.handle(),
            token: id,
        }
    }

    #[inline]
    pub fn seize(&self, arrival: &Arrival, here: &Position, seize: &Seize) -> StepResult {
        let (id, paths) = (arrival.who.id, &here.node().paths);
        let resource = self.resource(arrival, here, &seize.target)?;
        let amount = check::amount(*seize.amount.of(arrival)?)?;
        let standing = {
            let mut record = self.record(id);
            record.position.at = paths[0];
            record.prioritization
        };
        match amount {
            0 => return Ok(()),
            1 => {}
            // That refuses an amount that could never be served.
            _ => _ = resource.with_amount(amount),
        }
        let terms = Terms {
            amount,
            priority: standing.priority(),
            protection: standing.preemptible(),
            ..Terms::PLAIN
        };
        let mut more = false;
        let accepted = resource.claim(terms, self.agent(id), |claim, place| {
            let mut record = self.record(id);
            if record.stay_at(&resource).is_some() {
                drop(record);
                more = true;
                self.end_stay(id, &resource);
                record = self.record(id);
            }
            record.stays.push(Stay {
                resource: Resource::clone(&resource),
                claim,
                amount,
                held: place == Place::Using,
                shared: false,
                start: self.sim.now(),
                activity: 0.0,
            });
        });
        if more {
            self.merge_claims(id, &resource);
        } else if !accepted && arrival.is_in_step() {
            match paths.get(1) {
                Some(&rejected) => self.record(id).position.at = rejected,
                None => self.fail(id),
            }
        }
        Ok(())
    }

    /// Makes one claim of all that the arrival holds of a resource, so that it is preempted as one.
    fn merge_claims(&self, id: Id, resource: &Resource) {
        loop {
            let mut record = self.record(id);
            // News of a preemption may still be on its way.
            let is_held = |stay: &Stay| {
                stay.held
                    && stay.resource == *resource
                    && resource.place_of(stay.claim) == Place::Using
            };
            let mut held = (0..record.stays.len()).filter(|&index| is_held(&record.stays[index]));
            let (Some(first), Some(second)) = (held.next(), held.next()) else {
                return;
            };
            let second = record.stays.remove(second);
            let first = &mut record.stays[first];
            let (kept, amount) = (first.claim, first.amount + second.amount);
            (first.amount, first.shared) = (amount, first.shared || second.shared);
            drop(record);
            resource.merge_claims(kept, second.claim);
        }
    }

    /// Releases the arrival's latest claim together with the hand-over, if nobody could tell that
    /// from two events: what the arrival does next comes after a hand-over, or is a quiet end.
    #[inline]
    pub fn release_quickly(&self, id: Id, resource: &Resource, amount: Option<usize>) -> bool {
        let mut records = self.records.borrow_mut();
        let record = &mut records[id as usize];
        let next = record.position.node().rank;
        let ends_quietly =
            next == rank::FIRST && record.stays.len() == 1 && record.extras.is_none();
        let Some(stay) = record.stays.last() else {
            return false;
        };
        let is_whole =
            stay.resource == *resource && amount == Some(stay.amount) && !record.is_queueing();
        if !(is_whole && (next >= rank::SEND || ends_quietly)) {
            return false;
        }
        let Some(successor) = resource.release_and_hand_over(stay.claim) else {
            return false;
        };
        record.stays.pop();
        if let Some((successor, claim)) = successor {
            if records[successor as usize].own_rank == next {
                // Its own next step would have been scheduled first.
                self.schedule_step(id, &mut records[id as usize], self.sim.now(), next);
            }
            let record = &mut records[successor as usize];
            if let [stay] = &mut record.stays[..] {
                stay.held = true;
                self.resume(successor, record);
            } else {
                drop(records);
                self.hear(successor, resource.id(), claim, News::Granted);
            }
        }
        true
    }

    /// Releases `amount`, or all that is held.
    pub fn release(&self, id: Id, resource: &Resource, amount: Option<usize>) -> StepResult {
        let mut held = self.record(id).held(resource);
        if held < amount.unwrap_or(usize::MAX) {
            self.take_from_stragglers(id, Some(resource));
            held = self.record(id).held(resource);
        }
        let amount = amount.unwrap_or(held);
        check::release(amount, held, resource.name())?;
        if amount == 0 {
            return Ok(());
        }
        self.end_stay(id, resource);
        let mut record = self.record(id);
        let index = (record.stays.iter()).position(|stay| stay.held && stay.resource == *resource);
        let index = index.expect("units are held");
        let claim = record.stays[index].claim;
        if amount < held {
            record.stays[index].amount -= amount;
            drop(record);
            resource.release_part(claim, amount);
        } else {
            record.stays.remove(index);
            drop(record);
            resource.end_claim(claim);
        }
        Ok(())
    }

    pub fn release_all(&self, id: Id) -> StepResult {
        self.take_from_stragglers(id, None);
        loop {
            let first = (self.record(id).stays.iter().filter(|stay| stay.held))
                .min_by_key(|stay| stay.resource.name())
                .map(|stay| stay.resource.clone());
            match first {
                Some(resource) => self.release(id, &resource, None)?,
                None => return Ok(()),
            }
        }
    }

    /// Goes through the resources in the order of seizing, and leaves the queues; with `release`,
    /// it releases what is held too.
    pub fn withdraw(&self, id: Id, release: bool) {
        loop {
            let first = (self.record(id).stays.iter())
                .find_map(|stay| (release || !stay.held).then(|| stay.resource.clone()));
            match first {
                Some(resource) => self.withdraw_from(id, &resource, release),
                None => return,
            }
        }
    }

    fn withdraw_from(&self, id: Id, resource: &Resource, release: bool) {
        self.end_stay(id, resource);
        loop {
            let goes = |stay: &mut Stay| stay.resource == *resource && (release || !stay.held);
            let Some(stay) = self.record(id).stays.extract_if(.., goes).next() else {
                return;
            };
            resource.end_claim(stay.claim);
        }
    }

    /// Leaves what the arrival holds in service for ever.
    pub fn strand(&self, id: Id) {
        self.withdraw(id, false);
        let stays = std::mem::take(&mut self.record(id).stays);
        for stay in stays {
            stay.resource.strand(stay.claim);
            let name = format!("{}.stranded", stay.resource.name());
            self.sim.counter(name).add(stay.amount as u64);
        }
    }

    /// Gives one arrival's stays, those that pass the test, to another.
    pub fn hand_on(&self, from: Id, to: Id, test: impl Fn(&Stay) -> bool) {
        let stays: Vec<_> = (self.record(from).stays.extract_if(.., |stay| test(stay))).collect();
        let standing = self.record(to).prioritization;
        for stay in stays {
            let (resource, claim, held) = (stay.resource.clone(), stay.claim, stay.held);
            if self.record(to).stay_at(&resource).is_some() {
                self.write_stay(to, &stay, 0.0);
            }
            self.record(to).stays.push(stay);
            resource.hand_on(claim, self.agent(to));
            resource.set_standing(claim, standing.priority(), standing.preemptible());
            self.merge_claims(to, &resource);
            if !held {
                self.suspend(to, false);
            }
        }
    }

    pub fn prioritise(&self, id: Id, standing: Prioritization) {
        self.record(id).prioritization = standing;
        for index in 0.. {
            let stay =
                (self.record(id).stays.get(index)).map(|stay| (stay.resource.clone(), stay.claim));
            let Some((resource, claim)) = stay else { break };
            resource.set_standing(claim, standing.priority(), standing.preemptible());
        }
    }
}

impl Claimant for Engine {
    fn hear(&self, id: Id, resource: HandlerId, claim: ClaimId, news: News) {
        let mut record = self.record(id);
        let several = record.stays.len() > 1;
        let is_it = |stay: &&mut Stay| stay.claim == claim && stay.resource.id() == resource;
        let Some(stay) = record.stays.iter_mut().find(is_it) else {
            return;
        };
        stay.held = news == News::Granted;
        let resource = &stay.resource.clone();
        match news {
            News::Granted => {
                self.resume(id, &mut record);
                drop(record);
                if several {
                    self.merge_claims(id, resource);
                }
            }
            News::Evicted(work) => {
                drop(record);
                self.suspend(id, work == WorkInHand::Restart);
            }
            News::Dropped => {
                let parked = matches!(record.doing, Doing::Parked);
                drop(record);
                self.withdraw_from(id, resource, false);
                if parked {
                    self.fail_family_later(id);
                } else {
                    self.fail(id);
                }
            }
            News::TimeUp => unreachable!("an arrival sets no timer with a resource"),
        }
    }

    fn party(&self, id: Id) -> Option<Party> {
        Some(self.party_of(id))
    }

    fn awaited(&self, id: Id, events_left: bool) -> Option<WaitId> {
        let record = self.record(id);
        let Some(extras) = &record.extras else {
            return Some(WaitId::DONE);
        };
        let may_leave = extras.reason.is_some() || extras.family.is_some();
        let wait = (extras.follower.as_ref()).map_or(WaitId::DONE, |follower| follower.wait);
        (!(events_left && may_leave)).then_some(wait)
    }

    fn time_left(&self, id: Id) -> f64 {
        // A timeout that is to restart is not suspended but given up.
        let record = self.record(id);
        let delay = record.delay.filter(|_| !record.prioritization.restart());
        delay.map_or(0.0, |delay| delay.left_at(self.sim.now()))
    }
}

impl Limit {
    pub(in crate::trajectory::run) fn set(self, resource: &Resource, units: usize) {
        match self {
            Self::Capacity => resource.set_capacity(units),
            Self::Queue => resource.set_queue_limit(units),
        }
    }

    pub(in crate::trajectory::run) fn update(
        self,
        resource: &Resource,
        update: Update,
        by: f64,
    ) -> StepResult {
        let old = match self {
            Self::Capacity => resource.planned_capacity(),
            Self::Queue => resource.queue_limit(),
        };
        match update.apply(old as f64, by) {
            _ if old == UNLIMITED => {}
            ..0.0 => {}
            // The cast rounds down, and turns infinity into `UNLIMITED`.
            new @ 0.0.. => self.set(resource, new as usize),
            _ => return Err(format!("changing {old} by {by} does not give a number").into()),
        }
        Ok(())
    }
}
