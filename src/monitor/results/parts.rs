//! The small sets of figures that summaries are made of.

use crate::stats::{LazyCurve, TimeWeighted};

pub(super) fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// Figures that can be pooled over runs, or over hours. Users cannot name this trait.
pub trait Merge: Clone {
    fn merge(&mut self, other: &Self);
}

/// What only one side has stands as it is.
impl<T: Merge> Merge for Option<T> {
    fn merge(&mut self, other: &Self) {
        match (self, other) {
            (Some(ours), Some(theirs)) => ours.merge(theirs),
            (ours @ None, theirs) => ours.clone_from(theirs),
            (Some(_), None) => {}
        }
    }
}

/// A short list, name by name.
impl<T: Merge> Merge for Vec<(String, T)> {
    fn merge(&mut self, other: &Self) {
        for (name, theirs) in other {
            match self.iter_mut().find(|ours| ours.0 == *name) {
                Some(ours) => ours.1.merge(theirs),
                None => self.push((name.clone(), theirs.clone())),
            }
        }
    }
}

impl Merge for f64 {
    fn merge(&mut self, other: &Self) {
        *self += other;
    }
}

/// What was seen of one level.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::monitor) struct Reading {
    pub values: TimeWeighted,
    pub curve: LazyCurve,
    /// The value at the end; the total of them, once merged.
    pub last: f64,
    /// The area above the capacity.
    pub excess: f64,
}

impl Merge for Reading {
    fn merge(&mut self, other: &Self) {
        self.values.merge(&other.values);
        self.curve.merge(&other.curve);
        self.last += other.last;
        self.excess += other.excess;
    }
}

/// How many requests were served within their target, or how many samples were within it.
///
/// Those who gave up or were turned away count as missed, and so do those who are still waiting
/// with their target past.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct ServiceLevel {
    met: u64,
    total: u64,
}

impl ServiceLevel {
    /// How many were within the target.
    pub fn met(&self) -> u64 {
        self.met
    }

    /// How many met or missed it.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The one over the other, unless there were none.
    pub fn share(&self) -> Option<f64> {
        ratio(self.met as f64, self.total as f64)
    }

    pub(in crate::monitor) fn count(&mut self, is_met: bool) {
        self.met += u64::from(is_met);
        self.total += 1;
    }
}

impl Merge for ServiceLevel {
    fn merge(&mut self, other: &Self) {
        self.met += other.met;
        self.total += other.total;
    }
}

/// The samples of a tally, or the waits at a resource, in some hours of the [`Week`](super::Week).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Observations {
    count: u64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    sum: f64,
    pub(in crate::monitor) service_level: ServiceLevel,
}

impl Observations {
    /// How many there were.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean, unless there were none.
    pub fn mean(&self) -> Option<f64> {
        ratio(self.sum, self.count as f64)
    }

    /// How many were within the target. With no target, its total is 0.
    pub fn service_level(&self) -> ServiceLevel {
        self.service_level
    }

    pub(in crate::monitor) fn record(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
    }
}

impl Merge for Observations {
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.service_level.merge(&other.service_level);
    }
}

/// What a resource, store or container measured in some hours of the [`Week`](super::Week).
///
/// A request counts in the hour in which it was made.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Period {
    pub(in crate::monitor) duration: f64,
    pub(in crate::monitor) busy_time: f64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(in crate::monitor) offered_time: f64,
    pub(in crate::monitor) queue_time: f64,
    pub(in crate::monitor) arrived: u64,
    pub(in crate::monitor) waits: Observations,
}

impl Period {
    /// How much of the measured time fell into these hours.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Busy time over offered time, if any was offered.
    pub fn utilisation(&self) -> Option<f64> {
        ratio(self.busy_time, self.offered_time).map(|share| share.min(1.0))
    }

    /// The mean number of units in use, or the mean level of a store or container.
    pub fn mean_in_use(&self) -> Option<f64> {
        ratio(self.busy_time, self.duration)
    }

    /// The mean capacity, with any units that work overtime.
    pub fn mean_offered(&self) -> Option<f64> {
        ratio(self.offered_time, self.duration)
    }

    /// The mean length of the queue of requests or gets.
    pub fn mean_queue(&self) -> Option<f64> {
        ratio(self.queue_time, self.duration)
    }

    /// The number who asked, whatever came of it.
    pub fn arrived(&self) -> u64 {
        self.arrived
    }

    /// The waits of those of them who were served.
    pub fn waits(&self) -> Observations {
        self.waits
    }
}

impl Merge for Period {
    fn merge(&mut self, other: &Self) {
        self.duration += other.duration;
        self.busy_time += other.busy_time;
        self.offered_time += other.offered_time;
        self.queue_time += other.queue_time;
        self.arrived += other.arrived;
        self.waits.merge(&other.waits);
    }
}

/// Where the time of a resource's units went, beyond its busy and offered time.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::monitor) struct States {
    /// The number of units, times the time measured.
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub all: f64,
    /// Of units that were on shift.
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub down: f64,
    /// The part of the busy time in each of the model's own states.
    pub named: Vec<(String, f64)>,
    /// None if it has no breakdowns.
    pub failures: Option<u64>,
}

impl Merge for States {
    fn merge(&mut self, other: &Self) {
        self.all += other.all;
        self.down += other.down;
        self.named.merge(&other.named);
        self.failures = [self.failures, other.failures]
            .into_iter()
            .flatten()
            .reduce(|a, b| a + b);
    }
}
