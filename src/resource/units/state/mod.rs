//! The state of a resource, and the steps that SimPy's and simmer's rules are both made of.
//!
//! Nothing here runs users' code. What must be told to someone becomes a [`Notice`], which the
//! `Resource` delivers once the state is no longer borrowed.

mod capacity;
mod event;
mod figures;
mod history;
mod line;
mod notice;
mod service;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::{Rc, Weak};
use std::sync::Arc;

pub(super) use capacity::{Outage, without};
pub(super) use event::ResourceEvent;
pub(super) use notice::{Loss, Notice};

use super::claims::{
    Agent, ClaimId, ClaimQueue, ClaimRecord, Claims, JointClaimant, Place, Servers, Skills, Terms,
};
use super::options::{Discipline, Options, Rules};
use crate::kernel::{Callbacks, HandlerId, Sim};
use crate::monitor::{EventKind, Meter, Recorder, ResourceKind};
use crate::resource::capacity::{UNLIMITED, as_number};

/// Which fast path a resource's options allow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FastPath {
    None,
    Simmer,
    SimPy,
    /// As `SimPy`, but the history or the figures of classes hear of each step.
    WatchedSimPy,
    /// As `SimPy`, for the steps of a preemptive resource in which nobody can be preempted.
    PreemptiveSimPy,
}

pub(super) struct ResourceState {
    pub sim: Sim,
    /// Its name in the history, which is that in summaries.
    pub name: Arc<str>,
    pub handler: HandlerId,
    pub options: Options,
    /// The units that are on shift, whether or not they are broken.
    pub planned: usize,
    /// One for each kind of breakdown.
    pub outages: Vec<Outage>,
    /// The positions of those that wait for work to finish, the earliest first.
    pub due: Vec<usize>,
    /// The units that take new work: what is left of `planned` without those that are down or due.
    pub capacity: usize,
    pub queue_limit: usize,
    pub in_use: usize,
    /// Units in use on a pool's servers that take no new work, which therefore block nobody.
    pub finishing: usize,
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
    /// The jobs that a breakdown or the end of a shift has stopped, who go before both.
    pub stopped: ClaimQueue,
    /// The holders in the order in which they would be evicted, if any can be.
    pub users: Option<ClaimQueue>,
    /// The waiting parts of joint requests, by priority and number.
    pub joint: BTreeMap<(i32, u64), (ClaimId, Weak<dyn JointClaimant>)>,
    /// The sum of their amounts.
    pub joint_units: usize,
    /// The units that are queued for by requests for one of several resources.
    pub doubtful_units: usize,
    /// The claims of repairs, which do not keep an open-ended run going.
    pub repairs: BTreeSet<ClaimId>,
    pub servers: Option<Servers>,
    /// From the first request on that says which servers will do.
    pub skills: Option<Box<Skills>>,
    /// The claim being admitted, whose claimant needs no news.
    pub newcomer: Option<ClaimId>,

    /// Cache of what the options and those who watch allow: see `choose_fast_path`.
    pub fast_path: FastPath,
    /// A grant has been released by another process than the one that asked, so who holds what is not known.
    pub grants_change_hands: bool,
    pub has_hooks: bool,
    /// Whether a grant or a release can change the capacity or the overtime in the figures.
    offer_follows_use: bool,
    /// The capacity and the units down in the last row of the table of events.
    offer_told: Option<[f64; 2]>,
    pub notices: Rc<Callbacks<Notice>>,
    pub meter: Meter,
    pub recorder: Rc<Recorder>,
    /// The figures of the last row of history.
    last_row: [usize; 4],
}

impl ResourceState {
    /// A resource with nothing in use. The servers of a pool are given later, with their shifts.
    pub fn new(
        sim: &Sim,
        name: &str,
        handler: HandlerId,
        options: Options,
        [capacity, queue_limit]: [usize; 2],
    ) -> Self {
        let meter = Meter::new(sim, name, ResourceKind::Resource, as_number(capacity));
        meter.set_queue_limit(as_number(queue_limit));
        Self {
            sim: sim.clone(),
            name: meter.numbered_name().as_deref().unwrap_or(name).into(),
            handler,
            planned: capacity,
            outages: Vec::new(),
            due: Vec::new(),
            capacity,
            queue_limit,
            in_use: 0,
            finishing: 0,
            unannounced: 0,
            awaited_releases: VecDeque::new(),
            hand_overs: 0,
            claims: Claims::default(),
            last_number: 0,
            queue: ClaimQueue::default(),
            suspended: ClaimQueue::default(),
            stopped: ClaimQueue::default(),
            users: (options.preemptive || options.work_in_hand.is_some()).then(ClaimQueue::default),
            joint: BTreeMap::new(),
            joint_units: 0,
            doubtful_units: 0,
            repairs: BTreeSet::new(),
            servers: None,
            skills: None,
            newcomer: None,
            fast_path: FastPath::None,
            grants_change_hands: false,
            has_hooks: false,
            offer_follows_use: false,
            offer_told: None,
            notices: Rc::default(),
            meter,
            recorder: Recorder::of(sim),
            last_row: [0, 0, capacity, queue_limit],
            options,
        }
    }

    /// Call this after a change to anything that it looks at.
    pub fn choose_fast_path(&mut self) {
        let options = &self.options;
        let is_plain = options.discipline == Discipline::Priority
            && options.queue_priorities == (i32::MIN..=i32::MAX)
            && self.queue_limit == UNLIMITED
            && options.work_in_hand.is_none()
            && self.servers.is_none()
            && options.states.is_empty()
            && self.doubtful_units + self.joint_units == 0
            && !(self.has_hooks || self.offer_follows_use);
        self.fast_path = match (options.rules, self.recorder.is_watching()) {
            (Rules::SimPy, false) if is_plain && options.preemptive => FastPath::PreemptiveSimPy,
            _ if self.users.is_some() => FastPath::None,
            (Rules::SimPy, false) if is_plain => FastPath::SimPy,
            (Rules::SimPy, true) if is_plain => FastPath::WatchedSimPy,
            (Rules::Simmer(_), false) if is_plain => FastPath::Simmer,
            _ => FastPath::None,
        };
    }

    /// How many units could be granted now.
    #[inline]
    pub fn free(&self) -> usize {
        self.capacity.saturating_sub(self.in_use - self.finishing)
    }

    #[inline]
    pub fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// A new claim of the running process, in no queue yet. It has no class, and nobody has been told.
    #[inline(always)]
    pub fn open(&mut self, terms: Terms, now: f64) -> (ClaimId, &mut ClaimRecord) {
        let number = self.next_number();
        (self.claims).open(terms, number, now, self.sim.current_or_none())
    }

    /// Likewise, whoever watches, and with an agent if there is one.
    #[inline]
    pub fn open_for(&mut self, terms: Terms, agent: Option<Agent>) -> ClaimId {
        let (id, record) = self.open(terms, self.sim.now());
        if agent.is_some() {
            record.agent = agent;
        }
        if self.recorder.is_watching() {
            self.claims[id].visit.class = self.sim.current_class();
            self.note(id, EventKind::Asked, [0, 1]);
        }
        id
    }

    /// Frees the record of a claim that has been counted and is in no queue.
    #[inline]
    pub fn discard(&mut self, id: ClaimId) {
        if let Some(servers) = &mut self.servers {
            servers.forget(id);
        }
        if !self.repairs.is_empty() {
            self.repairs.remove(&id);
        }
        self.claims.remove(id);
    }

    /// The holders, in no order.
    pub fn holders(&self) -> impl Iterator<Item = (ClaimId, &ClaimRecord)> {
        // The table also has all who wait, so stop once every unit is accounted for.
        let mut missing = self.in_use;
        let mut holders = (self.claims.iter()).filter(|(_, record)| record.place == Place::Using);
        std::iter::from_fn(move || {
            (missing > 0)
                .then(|| holders.next())?
                .inspect(|(_, record)| missing -= record.terms.amount)
        })
    }
}
