//! What a resource, store or container measured.

use std::fmt;

use super::parts::{Merge, Reading, States, ratio};
use super::{Period, ServiceLevel, Week};
use crate::stats::{Curve, LazyCurve, Samples, TimeWeighted};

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
    pub(in crate::monitor) name: String,
    pub(in crate::monitor) kind: ResourceKind,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(in crate::monitor) capacity: f64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(in crate::monitor) capacity_time: f64,
    pub(in crate::monitor) capacity_curve: LazyCurve,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(in crate::monitor) queue_limit: f64,
    pub(in crate::monitor) in_use: Reading,

    pub(in crate::monitor) queue: QueueSummary,
    pub(in crate::monitor) put_queue: Option<Box<QueueSummary>>,
    pub(in crate::monitor) completed: u64,
    #[cfg_attr(feature = "json", serde(with = "crate::stats::exact_float"))]
    pub(in crate::monitor) service_time: f64,
    pub(in crate::monitor) preempted: u64,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) cut_short: u64,
    /// Whether a get or a put ever had to wait for want of a rounding error.
    #[cfg_attr(feature = "json", serde(default))]
    pub(crate) has_near_miss: bool,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) states: Option<States>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) week: Option<Week<Period>>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) classes: Vec<(String, ResourceSummary)>,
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
        self.capacity_curve.get()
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
        self.in_use.curve.get()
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

    /// The mean time for which those who [completed](Self::completed) had held the resource.
    pub fn mean_service_time(&self) -> Option<f64> {
        ratio(self.service_time, self.completed as f64)
    }

    /// The number of requests that were served to their end; for the other kinds, the number served.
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

    /// The number of times that a holder lost its units, to a request, the end of a shift or a breakdown.
    pub fn preempted(&self) -> u64 {
        self.preempted
    }

    /// The number who were served, but left or lost their units for good before their work was done.
    pub fn cut_short(&self) -> u64 {
        self.cut_short
    }

    /// The number of breakdowns that took units down, if it has any breakdowns.
    pub fn failures(&self) -> Option<u64> {
        self.states.as_ref()?.failures
    }

    /// The share of its units' time on shift in which they were not down, if it has any breakdowns.
    pub fn availability(&self) -> Option<f64> {
        self.failures()?;
        ratio(self.capacity_time, self.time_on_shift()).filter(|share| !share.is_nan())
    }

    pub(super) fn time_on_shift(&self) -> f64 {
        self.capacity_time + self.states.as_ref().map_or(0.0, |states| states.down)
    }

    /// The time that its units spent `working`, in each of the model's own
    /// [states](crate::resource::ResourceBuilder::states), `idle`, `down` and `off shift`.
    ///
    /// They add up to the number of units times the time measured. The list is empty for a resource
    /// with no such states, shifts or breakdowns, and for one whose capacity was ever unlimited.
    pub fn states(&self) -> Vec<(&str, f64)> {
        let Some(states) = (self.states.as_ref()).filter(|states| states.all.is_finite()) else {
            return Vec::new();
        };
        let named = (states.named.iter()).map(|(name, time)| (name.as_str(), *time));
        let (busy, offered) = (self.busy_time(), self.offered_time());
        let working = (
            "working",
            busy - named.clone().map(|state| state.1).sum::<f64>(),
        );
        let unused = [
            ("idle", offered - busy),
            ("down", states.down),
            ("off shift", states.all - offered - states.down),
        ];
        // A difference of sums may leave a trace where there is nothing.
        let tidy = |(name, time)| (name, if time > states.all * 1e-12 { time } else { 0.0 });
        [working]
            .into_iter()
            .chain(named)
            .chain(unused)
            .map(tidy)
            .collect()
    }

    /// The figures by hour of the day and day of the week, if the model has a calendar.
    pub fn week(&self) -> Option<&Week<Period>> {
        self.week.as_ref()
    }

    /// The figures of each [`Class`](crate::monitor::Class) by itself, and then those of `no class`.
    ///
    /// They add up to the whole. So a class's utilisation is its share of all the time offered.
    pub fn classes(&self) -> impl Iterator<Item = (&str, &ResourceSummary)> {
        (self.classes.iter()).map(|(name, figures)| (name.as_str(), figures))
    }

    /// The figures of the class of this name.
    pub fn class(&self, name: &str) -> Option<&ResourceSummary> {
        super::summary::find(self.classes(), name)
    }

    pub(in crate::monitor) fn pool(&mut self, other: &Self) {
        self.merge(other);
    }
}

impl Merge for ResourceSummary {
    fn merge(&mut self, other: &Self) {
        self.capacity_time += other.capacity_time;
        self.capacity_curve.merge(&other.capacity_curve);
        self.in_use.merge(&other.in_use);
        self.queue.merge(&other.queue);
        self.put_queue.merge(&other.put_queue);
        self.completed += other.completed;
        self.service_time += other.service_time;
        self.preempted += other.preempted;
        self.cut_short += other.cut_short;
        self.has_near_miss |= other.has_near_miss;
        self.states.merge(&other.states);
        self.week.merge(&other.week);
        self.classes.merge(&other.classes);
    }
}

/// What one queue measured.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct QueueSummary {
    pub(in crate::monitor) length: Reading,
    pub(in crate::monitor) waits: Samples,
    pub(in crate::monitor) unfinished_waits: Samples,
    pub(in crate::monitor) arrived: u64,
    pub(in crate::monitor) rejected: u64,
    pub(in crate::monitor) gave_up: u64,
    /// The time that those in `waits` queued again after they had been served. None in older data.
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) requeued_time: Option<f64>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) service_level: Option<ServiceLevel>,
}

impl QueueSummary {
    /// The length of the queue. One that was gone within the instant does not count.
    pub fn length(&self) -> &TimeWeighted {
        &self.length.values
    }

    /// The length of the queue over the whole run.
    pub fn length_curve(&self) -> &Curve {
        self.length.curve.get()
    }

    /// The length of the queue at the end.
    pub fn length_at_end(&self) -> u64 {
        self.length.last as u64
    }

    /// The waits of those who were served, with a 0 for each who was served at once.
    pub fn waits(&self) -> &Samples {
        &self.waits
    }

    /// The mean of all the time that those who were served spent in the queue. It is more than their
    /// mean wait if some had to queue again after a preemption, a breakdown or the end of a shift.
    pub fn mean_time_queued(&self) -> Option<f64> {
        Some(self.waits.mean()? + self.requeued_time? / self.served() as f64)
    }

    /// How many were served within their [target](crate::resource::Resource::set_target), if one was set.
    pub fn service_level(&self) -> Option<ServiceLevel> {
        self.service_level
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

    /// The number who left without having been served.
    pub fn gave_up(&self) -> u64 {
        self.gave_up
    }
}

impl Merge for QueueSummary {
    fn merge(&mut self, other: &Self) {
        self.length.merge(&other.length);
        self.waits.merge(&other.waits);
        self.unfinished_waits.merge(&other.unfinished_waits);
        self.arrived += other.arrived;
        self.rejected += other.rejected;
        self.gave_up += other.gave_up;
        self.requeued_time = (self.requeued_time.zip(other.requeued_time)).map(|(a, b)| a + b);
        self.service_level.merge(&other.service_level);
    }
}

impl Merge for Box<QueueSummary> {
    fn merge(&mut self, other: &Self) {
        QueueSummary::merge(self, other);
    }
}
