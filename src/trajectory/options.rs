//! The choices that activities take.

use std::fmt;

use super::param::Given;
use super::{Param, Trajectory};
use crate::resource::Resource;

/// The resource that an activity acts on. A name or a [`Resource`] stands for one.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The resource of this name.
    Named(String),
    /// This resource.
    Handle(Resource),
    /// The one that [`select`](Trajectory::select) last put in this slot of the arrival.
    Selected(usize),
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(f),
            Self::Handle(resource) => resource.name().fmt(f),
            Self::Selected(slot) => write!(f, "Selected({slot})"),
        }
    }
}

/// Where a [rollback](Trajectory::rollback) leads. A count or a tag stands for one.
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rollback {
    /// So many activities back. The one before the first of a path is the one that owns the path.
    Count(usize),
    /// The nearest earlier activity with this [tag](Trajectory::tag).
    Tag(String),
}

impl fmt::Debug for Rollback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Tag(tag) => tag.fmt(f),
        }
    }
}

/// How [`select`](Trajectory::select) chooses. Ties go to the earliest in the list.
///
/// A resource is *open* if its capacity is not 0. A policy that needs one and finds none is an error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// The least of units in service plus units queueing minus capacity.
    #[default]
    ShortestQueue,
    /// The same, among the open ones.
    ShortestQueueAvailable,
    /// The position after the one that this activity chose last.
    RoundRobin,
    /// The same, among the open ones.
    RoundRobinAvailable,
    /// The first with a free unit, else the first open one with room in its queue, else the first open one.
    FirstAvailable,
    /// Any, with equal chances, drawn from the stream `trajectory.select` or
    /// [from R's generator](crate::Sim::set_r_random).
    Random,
    /// The same, among the open ones.
    RandomAvailable,
}

/// How a new number is combined with the old: simmer's `mod`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Update {
    /// It is added.
    Add,
    /// The old is multiplied by it.
    Multiply,
}

impl Update {
    pub(super) fn apply(self, old: f64, new: f64) -> f64 {
        match self {
            Self::Add => old + new,
            Self::Multiply => old * new,
        }
    }
}

/// How an arrival stands at resources. A lower number is more urgent, so simmer's are negated.
///
/// ```
/// use procsim::trajectory::Prioritization;
///
/// // simmer's priority = 1, preemptible = 3, restart = TRUE
/// let urgent = Prioritization::new(-1).with_preemptible(-3).with_restart(true);
/// assert_eq!(urgent.with_priority(-4).preemptible(), -4);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Prioritization {
    priority: i32,
    preemptible: i32,
    restart: bool,
}

impl Prioritization {
    /// This priority. Anyone more urgent may preempt the arrival, and it then resumes its timeout.
    pub fn new(priority: i32) -> Self {
        Self {
            priority,
            preemptible: priority,
            restart: false,
        }
    }

    /// Another priority. [`preemptible`](Self::preemptible) follows only if it would be above it.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }.with_preemptible(self.preemptible)
    }

    /// Lets only priorities below `preemptible`, and below the arrival's own, preempt it.
    #[must_use]
    pub fn with_preemptible(mut self, preemptible: i32) -> Self {
        self.preemptible = preemptible.min(self.priority);
        self
    }

    /// Whether a preempted timeout begins afresh.
    #[must_use]
    pub fn with_restart(self, restart: bool) -> Self {
        Self { restart, ..self }
    }

    /// The priority in queues.
    pub fn priority(self) -> i32 {
        self.priority
    }

    /// Under simmer's rules, only a priority below this preempts the arrival.
    pub fn preemptible(self) -> i32 {
        self.preemptible
    }

    /// Whether a preempted timeout begins afresh.
    pub fn restart(self) -> bool {
        self.restart
    }
}

impl From<i32> for Prioritization {
    fn from(priority: i32) -> Self {
        Self::new(priority)
    }
}

/// How arrivals gather at [`batch`](Trajectory::batch).
///
/// The size, the timeout and permanence are fixed by the arrival that opens a batch.
#[derive(Debug, Clone)]
#[must_use]
pub struct Batch {
    pub(super) size: Given<usize>,
    pub(super) timeout: Given<f64>,
    pub(super) permanent: Given<bool>,
    pub(super) name: Given<String>,
    pub(super) rule: Given<bool>,
}

impl Batch {
    /// Batches of `size` arrivals.
    pub fn of<M>(size: impl Param<usize, M>) -> Self {
        Self {
            size: size.given(),
            timeout: Given::Constant(0.0),
            permanent: Given::Constant(false),
            name: Given::Constant(String::new()),
            rule: Given::Constant(true),
        }
    }

    /// Lets a batch go this long after it was opened, full or not. 0, the default, means never.
    pub fn timeout<M>(mut self, timeout: impl Param<f64, M>) -> Self {
        self.timeout = timeout.given();
        self
    }

    /// Whether [`separate`](Trajectory::separate) leaves it alone, and its members never renege.
    pub fn permanent<M>(mut self, permanent: impl Param<bool, M>) -> Self {
        self.permanent = permanent.given();
        self
    }

    /// Shares the batch among all activities and sources that give this name. By default each
    /// source fills its own at each activity.
    pub fn name<M>(mut self, name: impl Param<String, M>) -> Self {
        self.name = name.given();
        self
    }

    /// Lets an arrival pass alone where this is false.
    pub fn rule<M>(mut self, joins: impl Param<bool, M>) -> Self {
        self.rule = joins.given();
        self
    }
}

/// What an arrival does when it reneges. A trajectory or `None` stands for one.
#[derive(Debug, Clone)]
#[must_use]
pub struct Exit {
    pub(super) out: Option<Trajectory>,
    pub(super) keep_seized: Given<bool>,
}

impl Exit {
    /// It releases what it holds, follows `out` and is finished. With `None` it fails.
    pub fn new(out: impl Into<Option<Trajectory>>) -> Self {
        Self {
            out: out.into(),
            keep_seized: Given::Constant(false),
        }
    }

    /// Whether it keeps what it holds, and only leaves the queues it is in.
    pub fn keep_seized<M>(mut self, keep: impl Param<bool, M>) -> Self {
        self.keep_seized = keep.given();
        self
    }
}

impl<T: Into<Option<Trajectory>>> From<T> for Exit {
    fn from(out: T) -> Self {
        Self::new(out)
    }
}

/// What an arrival does on a signal that it [traps](Trajectory::trap). A trajectory or `None`
/// stands for one.
#[derive(Debug, Clone)]
#[must_use]
pub struct Handler {
    pub(super) path: Trajectory,
    pub(super) interruptible: Given<bool>,
}

impl Handler {
    /// It follows `path`, and then goes on after the activity that was interrupted.
    pub fn new(path: impl Into<Option<Trajectory>>) -> Self {
        Self {
            path: path.into().unwrap_or_default(),
            interruptible: Given::Constant(true),
        }
    }

    /// Whether signals reach the arrival while it is on the path, as by default.
    pub fn interruptible<M>(mut self, interruptible: impl Param<bool, M>) -> Self {
        self.interruptible = interruptible.given();
        self
    }
}

impl<T: Into<Option<Trajectory>>> From<T> for Handler {
    fn from(path: T) -> Self {
        Self::new(path)
    }
}
