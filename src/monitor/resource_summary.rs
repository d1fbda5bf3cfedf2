//! What a resource, store or container measured.

use std::fmt;

use super::gauge::Reading;
use crate::stats::{Curve, Samples, TimeWeighted};

/// What a [`ResourceSummary`] describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ResourceKind {
    /// Servers that are requested and released.
    Resource,
    /// Items that are put and got.
    Store,
    /// An amount that is put and got.
    Container,
    /// A queue with no servers of its own.
    Queue,
}

impl fmt::Display for ResourceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Resource => "resource",
            Self::Store => "store",
            Self::Container => "container",
            Self::Queue => "queue",
        })
    }
}

/// What a resource, store or container measured, from its creation or the end of the warm-up.
///
/// In a merged summary, counts and times are totals over the runs.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct ResourceSummary {
    pub(super) name: String,
    pub(super) kind: ResourceKind,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(super) capacity: f64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(super) capacity_time: f64,
    pub(super) capacity_curve: Curve,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(super) queue_limit: f64,
    pub(super) in_use: Reading,

    pub(super) queue: QueueSummary,
    pub(super) put_queue: Option<Box<QueueSummary>>,
    pub(super) completed: u64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(super) service_time: f64,
    pub(super) preempted: u64,
}

impl ResourceSummary {
    /// The name. The second of the same name is `name#2`, and so on.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a resource, a store, a container or a plain queue.
    pub fn kind(&self) -> ResourceKind {
        self.kind
    }

    /// The capacity at the end, infinite if unlimited.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The mean capacity over time, infinite if it was unlimited for a while.
    pub fn mean_capacity(&self) -> Option<f64> {
        ratio(self.capacity_time, self.in_use().duration())
    }

    /// The capacity over the whole run, infinite while it was unlimited.
    pub fn capacity_curve(&self) -> &Curve {
        &self.capacity_curve
    }

    /// The queue limit at the end, infinite if there is none.
    pub fn queue_limit(&self) -> f64 {
        self.queue_limit
    }

    /// Busy time over offered time, from 0 to 1; for a store or container, how full it was.
    ///
    /// Work in hand at the stop counts up to the stop. It is `None` if no time was offered, and 0
    /// if the capacity was unlimited for a while.
    pub fn utilisation(&self) -> Option<f64> {
        ratio(self.busy_time(), self.offered_time()).map(|share| share.min(1.0))
    }

    /// The units in use, added up over time.
    pub fn busy_time(&self) -> f64 {
        self.in_use().integral()
    }

    /// The capacity, added up over time, plus the [overtime](Self::overtime).
    pub fn offered_time(&self) -> f64 {
        self.capacity_time + self.overtime()
    }

    /// The busy time of units above the capacity, as when a job is finished after its shift.
    pub fn overtime(&self) -> f64 {
        self.in_use.excess
    }

    /// The units in use, or the level of a store or container.
    pub fn in_use(&self) -> &TimeWeighted {
        &self.in_use.values
    }

    /// The units in use, or the level, over the whole run.
    pub fn in_use_curve(&self) -> &Curve {
        &self.in_use.curve
    }

    /// The units still in use, or the level, at the end.
    pub fn in_use_at_end(&self) -> f64 {
        self.in_use.last
    }

    /// The queue of requests, or of gets from a store or container.
    pub fn queue(&self) -> &QueueSummary {
        &self.queue
    }

    /// The queue of puts into a store or container.
    pub fn put_queue(&self) -> Option<&QueueSummary> {
        self.put_queue.as_deref()
    }

    /// The mean time for which those who released a resource had held it.
    pub fn mean_service_time(&self) -> Option<f64> {
        ratio(self.service_time, self.completed as f64)
    }

    /// The number of users that released a resource; for the other kinds, the number served.
    pub fn completed(&self) -> u64 {
        match self.kind {
            ResourceKind::Resource => self.completed,
            _ => self.queue.served(),
        }
    }

    /// The number [completed](Self::completed) in a unit of time, if any has passed.
    pub fn throughput(&self) -> Option<f64> {
        ratio(self.completed() as f64, self.in_use().duration())
    }

    /// The number of evictions.
    pub fn preempted(&self) -> u64 {
        self.preempted
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.capacity_time += other.capacity_time;
        self.capacity_curve.merge(&other.capacity_curve);
        self.in_use.merge(&other.in_use);

        self.queue.merge(&other.queue);
        match (&mut self.put_queue, &other.put_queue) {
            (Some(ours), Some(theirs)) => ours.merge(theirs),
            (ours @ None, theirs) => ours.clone_from(theirs),
            (Some(_), None) => {}
        }
        self.completed += other.completed;
        self.service_time += other.service_time;
        self.preempted += other.preempted;
    }
}

/// What one queue measured.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct QueueSummary {
    pub(super) length: Reading,
    pub(super) waits: Samples,
    pub(super) unfinished_waits: Samples,
    pub(super) arrived: u64,
    pub(super) rejected: u64,
    pub(super) gave_up: u64,
}

impl QueueSummary {
    /// The length of the queue. One that was gone within the instant does not count.
    pub fn length(&self) -> &TimeWeighted {
        &self.length.values
    }

    /// The length of the queue over the whole run.
    pub fn length_curve(&self) -> &Curve {
        &self.length.curve
    }

    /// The length of the queue at the end.
    pub fn length_at_end(&self) -> u64 {
        self.length.last as u64
    }

    /// The waits of those who were served, with a 0 for each who was served at once.
    pub fn waits(&self) -> &Samples {
        &self.waits
    }

    /// The waits so far of those still queueing at the end, which [`waits`](Self::waits) omits.
    pub fn unfinished_waits(&self) -> &Samples {
        &self.unfinished_waits
    }

    /// The number who asked, whatever came of it.
    pub fn arrived(&self) -> u64 {
        self.arrived
    }

    /// The number who got what they asked for.
    pub fn served(&self) -> u64 {
        self.waits.count()
    }

    /// The number who were turned away, or dropped from the queue.
    pub fn rejected(&self) -> u64 {
        self.rejected
    }

    /// The number who left the queue of their own accord.
    pub fn gave_up(&self) -> u64 {
        self.gave_up
    }

    fn merge(&mut self, other: &Self) {
        self.length.merge(&other.length);
        self.waits.merge(&other.waits);
        self.unfinished_waits.merge(&other.unfinished_waits);
        self.arrived += other.arrived;
        self.rejected += other.rejected;
        self.gave_up += other.gave_up;
    }
}

pub(super) fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}
