//! The state of a resource, and the steps that SimPy's and simmer's rules are both made of.
//!
//! Nothing here runs users' code. What must be told to someone becomes a `Notice`, which the
//! `Resource` delivers once the desk is no longer borrowed.

use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};

use super::builder::Options;
use super::claim::{Agent, ClaimId, Claims, Key, Place, Record, Terms, ordered};
use super::claimant::News;
use super::joint::Joint;
use super::line::Line;
use super::notice::Notice;
use super::servers::Servers;
use super::{Change, Discipline, Rules, as_number};
use crate::kernel::{Kind, Sim, StationId, WaitId};
use crate::monitor::{Meter, Queue, Recorder};

/// The arguments of a resource's events.
pub(super) mod event {
    /// A release that may be awaited; its amount is in `Desk::awaited_releases`.
    pub const AWAITED_RELEASE: u32 = <dyn crate::kernel::Station>::GIVING;
    pub const HAND_OVER: u32 = 2;

    #[inline]
    pub fn release(amount: usize) -> u32 {
        3 + 2 * amount as u32
    }

    pub fn timer(claim: u32) -> u32 {
        4 + 2 * claim
    }

    #[inline]
    pub fn is_release(argument: u32) -> bool {
        argument % 2 == 1
    }

    /// The amount of a release, or the claim of a timer.
    #[inline]
    pub fn payload(argument: u32) -> u32 {
        (argument - 3) / 2
    }
}

pub(super) struct Desk {
    pub sim: Sim,
    /// Its name in the history, which is that in summaries.
    pub name: Rc<str>,
    pub station: StationId,
    pub options: Options,
    /// The capacity that was asked for, of which `down` units are broken.
    pub planned: usize,
    pub down: u128,
    pub capacity: usize,
    pub queue_limit: usize,
    pub in_use: usize,
    /// Units in use on a pool's servers that are off duty, which therefore block nobody.
    pub overtime: usize,
    /// Units that are free, but whose release event has not been processed.
    pub unannounced: usize,
    pub awaited_releases: VecDeque<usize>,
    pub hand_overs: usize,

    pub claims: Claims,
    pub counter: u64,
    pub queue: Line,
    pub suspended: Line,
    /// The holders in the order in which they would be evicted, if any can be.
    pub users: Option<Line>,
    pub joint: BTreeMap<(i32, u64), (ClaimId, Weak<Joint>)>,
    pub joint_units: usize,
    pub servers: Option<Servers>,
    /// The claim being admitted, whose claimant needs no news.
    pub newcomer: Option<ClaimId>,

    /// Whether its options allow the shortcuts.
    pub simple: bool,
    pub has_hooks: bool,
    pub has_breakdowns: bool,
    pub notices: VecDeque<Notice>,
    pub meter: Meter,
    pub recorder: Rc<Recorder>,
    /// The figures of the last row of history.
    pub last_row: [usize; 4],
}

impl Desk {
    #[inline]
    pub fn free(&self) -> usize {
        self.capacity.saturating_sub(self.in_use - self.overtime)
    }

    #[inline]
    pub fn queued_units(&self) -> usize {
        self.queue.units + self.suspended.units
    }

    #[inline]
    pub fn nobody_queues(&self) -> bool {
        self.queue.is_empty() && self.suspended.is_empty()
    }

    #[inline]
    pub fn next_number(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    /// A new claim, in no line yet.
    #[inline]
    pub fn open(&mut self, terms: Terms, agent: Option<Agent>) -> ClaimId {
        let (now, owner) = {
            let state = self.sim.state();
            (state.now(), state.current_task())
        };
        self.meter.arrived(Queue::Requests);
        let number = self.next_number();
        self.claims.add(Record {
            agent,
            ..Record::new(terms, number, now, owner)
        })
    }

    /// Serves, queues or rejects a new claim.
    #[inline]
    pub fn admit(&mut self, id: ClaimId) {
        match self.options.rules {
            Rules::SimPy => self.admit_as_simpy(id),
            Rules::Simmer(_) => self.admit_as_simmer(id),
        }
    }

    /// Queues a claim that had lost its units for good.
    pub fn readmit(&mut self, id: ClaimId) {
        if self.options.strict {
            return self.admit(id);
        }
        self.enqueue(id);
        self.reconsider();
    }

    /// Serves whom it can after a change that has no event of its own.
    pub fn reconsider(&mut self) {
        match self.options.rules {
            Rules::SimPy => self.examine(),
            Rules::Simmer(_) => self.hand_over_if_front_fits(),
        }
        self.publish();
    }

    /// Ends a claim. If `awaited`, returns a wait for the release event.
    #[inline]
    pub fn close(&mut self, id: ClaimId, awaited: bool) -> WaitId {
        let now = self.sim.now();
        if self.has_hooks || self.recorder.is_on() {
            self.note_end(id, now);
        }
        let record = &self.claims[id];
        let (place, amount) = (record.place, record.terms.amount);
        if place == Place::Using {
            self.meter.completed(record.service_until(now));
            self.vacate(id, now, true);
        } else if place != Place::Out {
            if !record.was_served {
                self.meter.gave_up(Queue::Requests);
            }
            self.dequeue(id);
        }
        self.claims.remove(id);
        let freed = if place == Place::Using { amount } else { 0 };
        let wait = match self.options.rules {
            // It blocked nobody, and an event would look through all the others again.
            _ if place == Place::Joint => WaitId::DONE,
            Rules::SimPy => self.announce_release(freed, awaited),
            Rules::Simmer(_) => self.leave_as_simmer(place, awaited),
        };
        self.publish();
        wait
    }

    #[inline]
    fn announce_release(&mut self, freed: usize, awaited: bool) -> WaitId {
        self.unannounced += freed;
        if awaited {
            self.awaited_releases.push_back(freed);
            return self.sim.state().new_due_wait(Kind::Giving, self.station);
        }
        self.sim.state().notify(self.station, event::release(freed));
        WaitId::DONE
    }

    #[inline]
    pub fn enqueue(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        let (priority, number) = (i64::from(record.terms.priority), record.number);
        let key = match (self.options.discipline, self.options.rules) {
            (Discipline::Priority, Rules::SimPy) => Key(
                priority,
                ordered(record.asked_at),
                u64::from(!record.terms.preempt),
                number,
            ),
            (Discipline::Priority, Rules::Simmer(_)) => self.simmer_queue_key(id, self.sim.now()),
            (Discipline::Key, _) => Key(priority, ordered(record.terms.key), 0, number),
            (Discipline::Fifo, _) => Key(0, 0, 0, number),
            (Discipline::Lifo, _) => Key(0, 0, 0, !number),
        };
        self.claims[id].place = Place::Queued;
        self.queue.insert(&mut self.claims, id, key);
    }

    /// Takes a claim out of whichever line it waits in.
    #[inline]
    pub fn dequeue(&mut self, id: ClaimId) {
        let record = &mut self.claims[id];
        match std::mem::replace(&mut record.place, Place::Out) {
            Place::Queued => self.queue.remove(&mut self.claims, id),
            Place::Suspended => self.suspended.remove(&mut self.claims, id),
            Place::Joint => {
                self.joint_units -= record.terms.amount;
                self.joint.remove(&(record.terms.priority, record.number));
            }
            Place::Out | Place::Using => {}
        }
    }

    /// Gives its units to a claim that is in no line.
    #[inline]
    pub fn grant(&mut self, id: ClaimId) {
        let grant_number = self.next_number();
        let record = &mut self.claims[id];
        let wait = std::mem::replace(&mut record.wait, WaitId::DONE);
        let now = {
            let mut state = self.sim.state();
            if !wait.is_spent() {
                state.schedule_now(wait);
            }
            state.now()
        };
        (record.place, record.since, record.grant_number) = (Place::Using, now, grant_number);
        let first = !std::mem::replace(&mut record.was_served, true);
        if first {
            self.meter.served(Queue::Requests, now - record.asked_at);
        }
        self.in_use += record.terms.amount;
        if self.users.is_some() || self.has_hooks || record.agent.is_some() {
            self.note_grant(id, first);
        }
    }

    fn note_grant(&mut self, id: ClaimId, first: bool) {
        self.rank_user(id);
        if let Some(servers) = &mut self.servers {
            let record = &self.claims[id];
            servers.assign(
                id,
                record.terms.amount,
                record.since,
                if first {
                    record.since - record.asked_at
                } else {
                    0.0
                },
            );
        }
        self.tell_claimant(id, News::Granted);
        self.tell_hooks(id, Change::Grant);
    }

    pub fn rank_user(&mut self, id: ClaimId) {
        if let Some(users) = &mut self.users {
            let key = match self.options.rules {
                Rules::SimPy => super::simpy_rules::victim_key(&self.claims[id]),
                Rules::Simmer(order) => super::simmer_rules::victim_key(&self.claims[id], order),
            };
            users.insert(&mut self.claims, id, key);
        }
    }

    /// Takes its units from a holder.
    #[inline]
    pub fn vacate(&mut self, id: ClaimId, now: f64, completed: bool) {
        if self.recorder.is_on() {
            self.record_holding(id, now);
        }
        let record = &mut self.claims[id];
        record.earlier_service += now - record.since;
        record.place = Place::Out;
        self.in_use -= record.terms.amount;
        if let Some(users) = &mut self.users {
            if let Some(servers) = &mut self.servers {
                self.overtime -=
                    servers.take_back(id, now, completed.then_some(now - record.since));
            }
            users.remove(&mut self.claims, id);
        }
    }

    pub fn has_room_for(&self, amount: usize) -> bool {
        self.queued_units() + amount <= self.queue_limit
    }

    /// Turns away a claim that is new or waits in a line.
    pub fn reject(&mut self, id: ClaimId) {
        self.dequeue(id);
        self.meter.rejected(Queue::Requests);
        self.tell_hooks(id, Change::Reject);
        self.tell_claimant(id, News::Dropped);
        let wait = std::mem::replace(&mut self.claims[id].wait, WaitId::DONE);
        if !wait.is_spent() {
            let mut state = self.sim.state();
            state.mark_failed(wait);
            state.schedule_now(wait);
        }
    }

    /// Serves the queue until its head no longer fits.
    pub fn serve_all(&mut self) {
        while let Some((id, victims)) = self.front().and_then(|id| Some((id, self.way_in(id)?))) {
            self.grant_over(id, victims);
        }
        self.offer_to_joint_requests();
    }

    pub fn front(&self) -> Option<ClaimId> {
        self.suspended
            .first(&self.claims)
            .or_else(|| self.queue.first(&self.claims))
    }

    #[inline]
    pub fn offer_to_joint_requests(&mut self) {
        if !self.joint.is_empty() && self.nobody_queues() && self.free() > 0 {
            self.notices.push_back(Notice::Room);
        }
    }

    /// Tells the statistics of the present state.
    #[inline]
    pub fn publish(&mut self) {
        if self.meter.is_on() {
            self.meter.set_state(
                self.sim.now(),
                self.in_use as u64,
                (self.queued_units() + self.joint_units) as u64,
            );
        }
        if self.has_breakdowns {
            self.notices.push_back(Notice::Activity);
        }
        if self.recorder.is_on() && self.options.rules == Rules::SimPy {
            self.record_state_if_changed();
        }
    }

    pub fn publish_limits(&mut self) {
        self.meter.set_limits(
            self.sim.now(),
            as_number(self.capacity),
            as_number(self.queue_limit),
        );
        self.publish();
        self.record_state_as_simmer();
    }

    pub fn tell_claimant(&mut self, id: ClaimId, news: News) {
        let record = &self.claims[id];
        if record.agent.is_some() && self.newcomer != Some(id) {
            self.notices.push_back(Notice::News {
                id,
                number: record.number,
                news,
            });
        }
    }

    #[inline]
    pub fn tell_hooks(&mut self, id: ClaimId, change: Change) {
        if self.has_hooks {
            self.notices
                .push_back(Notice::Hook(change, Box::new(self.snapshot(id))));
        }
    }

    fn note_end(&mut self, id: ClaimId, now: f64) {
        match self.claims[id].place {
            Place::Out => {}
            Place::Using => self.tell_hooks(id, Change::Release),
            _ => self.tell_hooks(id, Change::Leave),
        }
        self.record_stay(id, now);
    }
}
