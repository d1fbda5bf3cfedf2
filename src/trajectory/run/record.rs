//! What is known of one arrival.

use std::rc::Rc;

use super::activities::Family;
use super::follow::Follower;
use crate::kernel::{Call, ClassId};
use crate::process::ProcessRef;
use crate::resource::{ClaimId, Resource};
use crate::trajectory::Prioritization;
use crate::trajectory::program::Position;

/// An arrival's place in the table, which another takes once it has ended.
pub(super) type Id = u32;

/// An arrival that may have ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Who {
    pub id: Id,
    pub serial: u64,
}

pub(super) enum Doing {
    /// It has ended.
    Nothing,
    /// It executes a step.
    Step,
    /// Its next step is scheduled.
    Due(Call),
    /// It moves as soon as it is queueing nowhere.
    Paused,
    /// It waits for a signal.
    Wait,
    /// This process runs the async closure of this node.
    Process(ProcessRef, u32),
    /// It is a batch that is still open, perhaps with a timer.
    Filling(Option<Call>),
    /// It is in a batch.
    Member,
    /// It has vanished at `synchronize`, and keeps its holdings for the clone that goes on.
    Parked,
}

/// Where an arrival's name comes from.
#[derive(Clone)]
pub(super) enum NameOrigin {
    Source(u32),
    UnnamedBatch,
    Named(Rc<str>),
}

/// A timeout that has begun.
#[derive(Clone, Copy)]
pub(super) struct Delay {
    pub node: u32,
    /// None while it is suspended.
    pub since: Option<f64>,
    /// What was left at that time.
    pub left: f64,
}

impl Delay {
    pub fn left_at(self, now: f64) -> f64 {
        (self.since).map_or(self.left, |since| since + self.left - now)
    }
}

/// One claim on a resource. An arrival has several on one resource only until all are held; the
/// first of them has the times of the stay.
pub(super) struct Stay {
    pub resource: Resource,
    pub claim: ClaimId,
    pub amount: usize,
    /// False while it is queueing or preempted.
    pub held: bool,
    /// It was seized before the arrival was cloned, so it is the family's.
    pub shared: bool,
    pub start: f64,
    pub activity: f64,
}

pub(super) struct ArrivalRecord {
    pub doing: Doing,
    pub serial: u64,
    /// Its next step.
    pub position: Position,
    pub origin: NameOrigin,
    pub number: u64,
    pub own_rank: i32,
    pub class: ClassId,
    /// None before its first step.
    pub start: Option<f64>,
    pub activity: f64,
    pub delay: Option<Delay>,
    pub prioritization: Prioritization,
    /// In the order of seizing.
    pub stays: Vec<Stay>,
    pub attributes: Vec<(Rc<str>, f64)>,
    /// Stays with the place in the table once made, so that the next arrival need not allocate.
    pub extras: Option<Box<ArrivalExtras>>,
}

/// What most arrivals do without.
#[derive(Default)]
pub(super) struct ArrivalExtras {
    pub selected: Vec<(usize, Resource)>,
    /// How often it has gone back at each rollback that it has not yet passed.
    pub laps: Vec<(Position, usize)>,
    pub if_unfinished: Option<Position>,
    pub traps: Vec<Trap>,
    pub interruptions: Vec<Interruption>,
    pub reason: Option<Reason>,
    pub family: Option<Rc<Family>>,
    /// It was the first of its family at a `synchronize`.
    pub went_ahead: bool,
    /// The start of the arrival that it is a copy of.
    pub first_start: Option<f64>,
    /// The batch that it is in.
    pub batch: Option<Id>,
    /// If it is a batch itself.
    pub group: Option<BatchState>,
    pub follower: Option<Rc<Follower>>,
}

/// A signal, and a number that orders its listeners.
pub(super) type SignalSubscription = (Rc<str>, u64);

pub(super) struct Trap {
    pub subscription: SignalSubscription,
    pub set_at: Position,
    pub interruptible: bool,
}

/// A handler that is under way.
#[derive(Clone)]
pub(super) struct Interruption {
    pub back_to: Position,
    pub interruptible: bool,
}

pub(super) struct Reason {
    pub trigger: Trigger,
    pub out: Option<Position>,
    pub keep_seized: bool,
}

pub(super) enum Trigger {
    Timer(Call),
    Signal(SignalSubscription),
}

#[derive(Clone)]
pub(super) struct BatchState {
    /// In order of joining.
    pub members: Vec<Id>,
    pub size: usize,
    pub permanent: bool,
    pub opened_at: Position,
    pub name: Option<Rc<str>>,
}

impl ArrivalRecord {
    #[inline]
    pub fn is_queueing(&self) -> bool {
        self.stays.iter().any(|stay| !stay.held)
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        matches!(self.doing, Doing::Nothing)
    }

    pub fn extras(&mut self) -> &mut ArrivalExtras {
        self.extras.get_or_insert_default()
    }

    #[inline]
    pub fn group(&self) -> Option<&BatchState> {
        self.extras.as_ref()?.group.as_ref()
    }

    pub fn members(&self) -> Vec<Id> {
        self.group()
            .map_or_else(Vec::new, |group| group.members.clone())
    }

    pub fn batch(&self) -> Option<Id> {
        self.extras.as_ref()?.batch
    }

    pub fn family(&self) -> Option<Rc<Family>> {
        self.extras.as_ref()?.family.clone()
    }

    #[inline]
    pub fn stay_at(&self, resource: &Resource) -> Option<usize> {
        (self.stays.iter()).position(|stay| stay.resource == *resource)
    }

    #[inline]
    pub fn held(&self, resource: &Resource) -> usize {
        let held = (self.stays.iter()).filter(|stay| stay.held && stay.resource == *resource);
        held.map(|stay| stay.amount).sum()
    }

    pub fn attribute(&self, key: &str) -> Option<f64> {
        (self.attributes.iter()).find_map(|(name, value)| (**name == *key).then_some(*value))
    }
}
