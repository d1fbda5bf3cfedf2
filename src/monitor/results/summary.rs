//! All the statistics of a run, as plain data.

use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};

use super::parts::{Merge, Reading};
use super::{Observations, ResourceSummary, ServiceLevel, Week};
use crate::stats::{Curve, Samples, TimeWeighted};
use crate::time::Calendar;

/// All that a tally has seen.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct TallySummary {
    pub(in crate::monitor) samples: Samples,
    pub(in crate::monitor) curve: Curve,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) service_level: Option<ServiceLevel>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) week: Option<Week<Observations>>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) classes: Vec<(String, TallySummary)>,
}

impl TallySummary {
    /// The distribution of its samples.
    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// How many were within their [target](crate::monitor::Tally::set_target), if one was set.
    pub fn service_level(&self) -> Option<ServiceLevel> {
        self.service_level
    }

    /// The samples by the hour and the day on which they were recorded, if the model has a calendar.
    pub fn week(&self) -> Option<&Week<Observations>> {
        self.week.as_ref()
    }

    /// What the processes of each [`Class`](crate::monitor::Class) recorded, and then those of `no class`.
    pub fn classes(&self) -> impl Iterator<Item = (&str, &TallySummary)> {
        (self.classes.iter()).map(|(name, figures)| (name.as_str(), figures))
    }

    /// What the class of this name recorded.
    pub fn class(&self, name: &str) -> Option<&TallySummary> {
        find(self.classes(), name)
    }
}

impl Merge for TallySummary {
    fn merge(&mut self, other: &Self) {
        self.samples.merge(&other.samples);
        self.curve.merge(&other.curve);
        self.service_level.merge(&other.service_level);
        self.week.merge(&other.week);
        self.classes.merge(&other.classes);
    }
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub(in crate::monitor) enum Statistic {
    Tally(TallySummary),
    Level(Reading),
    Counter(u64),
    /// One sample from each run.
    Result(Samples),
}

impl Statistic {
    fn merge(&mut self, other: &Self) {
        match (self, other) {
            (Self::Tally(ours), Self::Tally(theirs)) => ours.merge(theirs),
            (Self::Level(ours), Self::Level(theirs)) => ours.merge(theirs),
            (Self::Counter(ours), Self::Counter(theirs)) => *ours = ours.saturating_add(*theirs),
            (Self::Result(ours), Self::Result(theirs)) => ours.merge(theirs),
            _ => unreachable!("only statistics of one kind are paired"),
        }
    }
}

/// What became of the processes of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ProcessCounts {
    /// Those that ran to their end.
    pub finished: u64,
    /// Those that failed or were killed.
    pub failed: u64,
    /// Those still under way at the end, or yet to start.
    pub unfinished: u64,
}

/// All the statistics of a run, or of several runs pooled, as plain data.
///
/// It comes from [`Simulation::summary`](crate::Simulation::summary). Lists are in order of
/// creation. With the `json` feature it goes through serde and back to the last bit.
///
/// ```
/// let simulation = procsim::Simulation::with_seed(1);
/// simulation.handle().tally("wait").record(2.0);
///
/// let summary = simulation.summary();
/// assert_eq!(summary.tally("wait").map(|wait| wait.count()), Some(1));
/// assert_eq!(summary.metric("wait.mean"), Some(2.0));
/// assert_eq!(summary.metric("wait.std_dev"), None);
/// ```
// Its serde form, and that of all it holds, is part of the format of shards. A new field needs
// `serde(default)`, and none may be renamed or change its meaning.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Summary {
    pub(in crate::monitor) seed: u64,
    pub(in crate::monitor) runs: u64,
    pub(in crate::monitor) start: f64,
    pub(in crate::monitor) end: f64,
    pub(in crate::monitor) duration: f64,
    pub(in crate::monitor) warmed_up: bool,
    pub(in crate::monitor) pending_warm_up: Option<f64>,
    pub(in crate::monitor) unmeasured: u64,
    pub(in crate::monitor) processes: ProcessCounts,
    pub(in crate::monitor) resources: Vec<ResourceSummary>,
    pub(in crate::monitor) statistics: Vec<(String, Statistic)>,
    #[cfg_attr(feature = "json", serde(default))]
    pub(in crate::monitor) calendar: Option<Calendar>,
    /// Whether the model neither chose the seed nor drew from it, as a port with its own generator.
    #[cfg_attr(feature = "json", serde(default))]
    pub(crate) is_seed_unused: bool,
}

impl Summary {
    /// The seed of the run, or of the first of those merged.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of runs pooled here.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// When measuring began: at the end of the warm-up, or else at the start of the run.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When the summary was taken.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The time measured, added up over the runs.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// When the warm-up ended, if there was one.
    pub fn warm_up(&self) -> Option<f64> {
        self.warmed_up.then_some(self.start)
    }

    /// The end of a warm-up that the run has not reached. If there is one, the figures are those of
    /// the warm-up itself.
    pub fn pending_warm_up(&self) -> Option<f64> {
        self.pending_warm_up
    }

    /// The model's calendar, if it has one.
    pub fn calendar(&self) -> Option<Calendar> {
        self.calendar
    }

    /// The number of resources that are missing because statistics were off when they were created.
    pub fn unmeasured_resources(&self) -> u64 {
        self.unmeasured
    }

    /// How many processes ended after the warm-up, and how many have not ended.
    pub fn processes(&self) -> ProcessCounts {
        self.processes
    }

    /// Every resource, store and container, also those that have been dropped.
    pub fn resources(&self) -> &[ResourceSummary] {
        &self.resources
    }

    /// The resource, store or container of this name.
    pub fn resource(&self, name: &str) -> Option<&ResourceSummary> {
        self.resources
            .iter()
            .find(|resource| resource.name() == name)
    }

    /// The name and samples of each tally.
    pub fn tallies(&self) -> impl Iterator<Item = (&str, &Samples)> {
        self.select(|statistic| match statistic {
            Statistic::Tally(tally) => Some(&tally.samples),
            _ => None,
        })
    }

    /// The samples of the tally of this name.
    pub fn tally(&self, name: &str) -> Option<&Samples> {
        find(self.tallies(), name)
    }

    /// The tally of this name with its parts: its service level, classes and hours.
    pub fn tally_summary(&self, name: &str) -> Option<&TallySummary> {
        let tallies = self.select(|statistic| match statistic {
            Statistic::Tally(tally) => Some(tally),
            _ => None,
        });
        find(tallies, name)
    }

    /// The name and distribution of each level.
    pub fn levels(&self) -> impl Iterator<Item = (&str, &TimeWeighted)> {
        self.select(|statistic| match statistic {
            Statistic::Level(level) => Some(&level.values),
            _ => None,
        })
    }

    /// The distribution of the level of this name.
    pub fn level(&self, name: &str) -> Option<&TimeWeighted> {
        find(self.levels(), name)
    }

    /// The tally or level of this name over the whole run, warm-up included.
    pub fn curve(&self, name: &str) -> Option<&Curve> {
        let curves = self.select(|statistic| match statistic {
            Statistic::Tally(TallySummary { curve, .. }) => Some(curve),
            Statistic::Level(Reading { curve, .. }) => Some(curve.get()),
            _ => None,
        });
        find(curves, name)
    }

    /// The name and count of each counter.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.select(|statistic| match statistic {
            Statistic::Counter(count) => Some(*count),
            _ => None,
        })
    }

    /// The count of the counter of this name.
    pub fn counter(&self, name: &str) -> Option<u64> {
        find(self.counters(), name)
    }

    /// The name and value of each single result; for several runs, its mean.
    pub fn results(&self) -> impl Iterator<Item = (&str, f64)> {
        self.select(|statistic| match statistic {
            Statistic::Result(values) => values.mean(),
            _ => None,
        })
    }

    /// The single result of this name.
    pub fn result(&self, name: &str) -> Option<f64> {
        find(self.results(), name)
    }

    fn select<'a, T>(
        &'a self,
        pick: impl Fn(&'a Statistic) -> Option<T>,
    ) -> impl Iterator<Item = (&'a str, T)> {
        (self.statistics.iter())
            .filter_map(move |(name, statistic)| Some((name.as_str(), pick(statistic)?)))
    }

    /// Pools another run with this one, name by name.
    ///
    /// Distributions and curves are pooled and counts added. The period runs from the earliest
    /// start to the latest end. The same runs merged in the same order give the same bits.
    pub fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.calendar = self.calendar.or(other.calendar);
        self.start = self.start.min(other.start);
        self.end = self.end.max(other.end);
        self.duration += other.duration;
        self.warmed_up |= other.warmed_up;
        self.pending_warm_up = self.pending_warm_up.or(other.pending_warm_up);
        self.unmeasured = self.unmeasured.max(other.unmeasured);
        self.processes.finished += other.processes.finished;
        self.processes.failed += other.processes.failed;
        self.processes.unfinished += other.processes.unfinished;
        merge_by_key(
            &mut self.resources,
            &other.resources,
            |one| (&one.name, None),
            ResourceSummary::merge,
        );
        merge_by_key(
            &mut self.statistics,
            &other.statistics,
            |(name, statistic)| (name, Some(discriminant(statistic))),
            |ours, theirs| ours.1.merge(&theirs.1),
        );
    }
}

pub(super) fn find<'a, T>(mut all: impl Iterator<Item = (&'a str, T)>, wanted: &str) -> Option<T> {
    all.find_map(|(name, value)| (name == wanted).then_some(value))
}

fn merge_by_key<T: Clone>(
    ours: &mut Vec<T>,
    theirs: &[T],
    key: impl Fn(&T) -> (&str, Option<Discriminant<Statistic>>),
    merge: impl Fn(&mut T, &T),
) {
    // Runs of one model nearly always have the same list.
    let alike = (ours.iter().zip(theirs))
        .take_while(|(a, b)| key(a) == key(b))
        .count();
    (ours.iter_mut().zip(&theirs[..alike])).for_each(|(ours, theirs)| merge(ours, theirs));
    if alike == theirs.len() {
        return;
    }
    let places: HashMap<_, _> = ours.iter().map(&key).zip(0..).collect();
    let places: Vec<_> = (theirs.iter().map(|one| places.get(&key(one)).copied())).collect();
    for (one, place) in theirs.iter().zip(places).skip(alike) {
        match place {
            Some(place) => merge(&mut ours[place], one),
            None => ours.push(one.clone()),
        }
    }
}
