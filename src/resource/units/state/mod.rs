//! The state of a resource, and the steps that SimPy's and simmer's rules are both made of.
//!
//! Nothing here runs users' code. What must be told to someone becomes a [`Notice`], which the
//! `Resource` delivers once the state is no longer borrowed.

mod event;
mod history;
mod notice;
mod service;

use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};

pub(super) use event::ResourceEvent;
pub(super) use notice::{Loss, Notice};

use super::claims::{
    Agent, ClaimId, ClaimQueue, Claims, JointClaimant, News, Place, Servers, SortKey, Terms,
    ordered, simmer_queue_key, simpy_queue_key,
};
use super::options::{Change, Discipline, Options, Rules};
use crate::kernel::{Callbacks, HandlerId, Sim, WaitId};
use crate::monitor::{Meter, QueueKind, Recorder, ResourceKind};
use crate::resource::capacity::{UNLIMITED, as_number};

/// Which fast path a resource's options allow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FastPath {
    None,
    SimPy,
    Simmer,
}

pub(super) struct ResourceState {
    pub sim: Sim,
    /// Its name in the history, which is that in summaries.
    pub name: Rc<str>,
    pub handler: HandlerId,
    pub options: Options,
    /// The capacity that was asked for, of which `down` units are broken.
    pub planned: usize,
    pub down: u128,
    /// What is left of `planned` without those.
    pub capacity: usize,
    pub queue_limit: usize,
    pub in_use: usize,
    /// Units in use on a pool's servers that are off duty, which therefore block nobody.
    pub overtime: usize,
    /// Units that are free, but whose release event has not been processed.
    pub unannounced: usize,
    /// The amounts of the releases whose events somebody may await, the earliest first.
    pub awaited_releases: VecDeque<usize>,
    /// How many of simmer's hand-overs are scheduled.
    pub hand_overs: usize,

    pub claims: Claims,
    /// The last number given to a claim, a grant or a place in the queue.
    last_number: u64,
    pub queue: ClaimQueue,
    /// Under simmer's rules: the preempted, who go before the queue.
    pub suspended: ClaimQueue,
    /// The holders in the order in which they would be evicted, if any can be.
    pub users: Option<ClaimQueue>,
    /// The waiting parts of joint requests, by priority and number.
    pub joint: BTreeMap<(i32, u64), (ClaimId, Weak<dyn JointClaimant>)>,
    /// The sum of their amounts.
    pub joint_units: usize,
    pub servers: Option<Servers>,
    /// The claim being admitted, whose claimant needs no news.
    pub newcomer: Option<ClaimId>,

    /// Cache of what the options, the queue limit and the hooks allow: see `choose_fast_path`.
    fast_path: FastPath,
    /// A grant has been released by another process than the one that asked, so who holds what is not known.
    pub grants_change_hands: bool,
    pub has_hooks: bool,
    pub has_breakdowns: bool,
    pub notices: Rc<Callbacks<Notice>>,
    pub meter: Meter,
    pub recorder: Rc<Recorder>,
    /// The figures of the last row of history.
    last_row: [usize; 4],
}

impl ResourceState {
    /// A resource with nothing in use. `servers` are the names of a pool's.
    pub fn new(
        sim: &Sim,
        name: &Rc<str>,
        handler: HandlerId,
        options: Options,
        [capacity, queue_limit]: [usize; 2],
        servers: Option<&[Rc<str>]>,
        has_breakdowns: bool,
    ) -> Self {
        let meter = Meter::new(sim, name, ResourceKind::Resource, as_number(capacity));
        meter.set_limits(sim.now(), as_number(capacity), as_number(queue_limit));
        let can_evict = options.preemptive || options.work_in_hand.is_some() || has_breakdowns;
        let mut state = Self {
            sim: sim.clone(),
            name: meter.numbered_name().unwrap_or_else(|| name.clone()),
            handler,
            options,
            planned: capacity,
            down: 0,
            capacity,
            queue_limit,
            in_use: 0,
            overtime: 0,
            unannounced: 0,
            awaited_releases: VecDeque::new(),
            hand_overs: 0,
            claims: Claims::default(),
            last_number: 0,
            queue: ClaimQueue::default(),
            suspended: ClaimQueue::default(),
            users: (can_evict || servers.is_some()).then(ClaimQueue::default),
            joint: BTreeMap::new(),
            joint_units: 0,
            servers: servers.map(|servers| Servers::new(sim, name, servers, capacity)),
            newcomer: None,
            fast_path: FastPath::None,
            grants_change_hands: false,
            has_hooks: false,
            has_breakdowns,
            notices: Rc::default(),
            meter,
            recorder: Recorder::of(sim),
            last_row: [0, 0, capacity, queue_limit],
        };
        state.choose_fast_path();
        state
    }

    /// Call this after a change to anything that it looks at.
    pub fn choose_fast_path(&mut self) {
        let options = &self.options;
        let is_plain = options.discipline == Discipline::Priority
            && options.queue_priorities == (i32::MIN..=i32::MAX)
            && self.queue_limit == UNLIMITED
            && self.users.is_none()
            && !self.has_hooks;
        self.fast_path = match options.rules {
            _ if !is_plain => FastPath::None,
            Rules::SimPy => FastPath::SimPy,
            Rules::Simmer(_) => FastPath::Simmer,
        };
    }

    /// Whether this fast path may be taken now: nobody can be preempted or rejected, and nobody watches.
    #[inline(always)]
    pub fn allows(&self, path: FastPath) -> bool {
        self.fast_path == path && self.joint_units == 0 && !self.recorder.is_on()
    }

    /// How many units could be granted now.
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
        self.last_number += 1;
        self.last_number
    }

    /// Whether the units are free and no ordinary request waits.
    pub fn has_spare(&self, amount: usize) -> bool {
        self.nobody_queues() && amount <= self.free()
    }

    pub fn is_over_capacity(&self) -> bool {
        self.in_use > self.capacity || self.overtime > 0
    }

    /// A new claim of the running process, in no queue yet.
    #[inline(always)]
    pub fn open<const METERED: bool>(&mut self, terms: Terms, now: f64) -> ClaimId {
        if METERED {
            self.meter.arrived(QueueKind::Requests);
        }
        let number = self.next_number();
        self.claims
            .open(terms, number, now, self.sim.current_task())
    }

    /// Likewise, but with an agent if there is one.
    #[inline]
    pub fn open_for(&mut self, terms: Terms, agent: Option<Agent>) -> ClaimId {
        let id = self.open::<true>(terms, self.sim.now());
        self.claims[id].agent = agent;
        id
    }

    /// Puts a claim into the queue, at the place that the discipline gives it.
    #[inline]
    pub fn enqueue(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        let (priority, number) = (i64::from(record.terms.priority), record.number);
        let key = match (self.options.discipline, self.options.rules) {
            (Discipline::Priority, Rules::SimPy) => simpy_queue_key(record),
            (Discipline::Priority, Rules::Simmer(_)) => {
                let number = self.next_number();
                simmer_queue_key(&self.claims[id], self.sim.now(), number)
            }
            (Discipline::Key, _) => SortKey(priority, ordered(record.terms.key), 0, number),
            (Discipline::Fifo, _) => SortKey(0, 0, 0, number),
            (Discipline::Lifo, _) => SortKey(0, 0, 0, !number),
        };
        self.claims[id].place = Place::Queued;
        self.queue.insert(&mut self.claims, id, key);
    }

    /// Takes a claim out of whichever queue it waits in.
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

    pub fn has_room_for(&self, amount: usize) -> bool {
        self.queued_units() + amount <= self.queue_limit
    }

    /// Turns away a claim that is new or waits in a queue.
    pub fn reject(&mut self, id: ClaimId) {
        self.dequeue(id);
        self.meter.rejected(QueueKind::Requests);
        self.tell_hooks(id, Change::Reject);
        self.tell_claimant(id, News::Dropped);
        let wait = std::mem::replace(&mut self.claims[id].wait, WaitId::DONE);
        if !wait.is_spent() {
            self.sim.fail_wait(wait);
        }
    }

    /// The claim that is to be served next.
    pub fn front(&self) -> Option<ClaimId> {
        self.suspended
            .first(&self.claims)
            .or_else(|| self.queue.first(&self.claims))
    }

    pub fn users_in_order(&self) -> Vec<ClaimId> {
        let mut users: Vec<_> = self
            .claims
            .iter()
            .filter(|(_, record)| record.place == Place::Using)
            .collect();
        users.sort_by_key(|(_, record)| record.grant_number);
        users.into_iter().map(|(id, _)| id).collect()
    }

    pub fn waiters_in_order(&self) -> Vec<ClaimId> {
        let ordinary = self
            .suspended
            .iter(&self.claims)
            .chain(self.queue.iter(&self.claims));
        ordinary
            .chain(self.joint.values().map(|entry| entry.0))
            .collect()
    }

    /// Tells the statistics of the present state.
    #[inline]
    pub fn publish(&mut self) {
        if self.meter.is_on() {
            self.measure(self.sim.now());
        }
        if self.has_breakdowns {
            self.notices.push(Notice::Activity);
        }
        if self.recorder.is_on() && self.options.rules == Rules::SimPy {
            self.record_state_if_changed();
        }
    }

    /// What `publish` comes to on a fast path.
    #[inline(always)]
    pub fn measure(&self, now: f64) {
        let queued = self.queued_units() + self.joint_units;
        self.meter.set_state(now, self.in_use as u64, queued as u64);
    }

    /// As `publish`, after a change of the capacity or the queue limit.
    pub fn publish_limits(&mut self) {
        self.meter.set_limits(
            self.sim.now(),
            as_number(self.capacity),
            as_number(self.queue_limit),
        );
        self.publish();
        self.record_state_as_simmer();
    }
}
