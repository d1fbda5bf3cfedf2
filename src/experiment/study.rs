//! The results of an experiment, as plain data.

use std::sync::Arc;

use super::columns::Columns;
use super::decide::{Objective, Plan, SearchRecord};
use super::pooling::MetricKind;
use super::{Estimate, FailedReplication, Goal, MetricError, Precision, Replication};
use crate::monitor::{History, Summary};
use crate::stats::Interval;

/// The results of an experiment: every replication of every scenario.
///
/// Nothing in it depends on the number of threads or shards.
#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    pub(super) title: String,
    pub(super) seed: u64,
    pub(super) confidence: f64,
    pub(super) warm_up: Option<f64>,
    pub(super) replications: u64,
    pub(super) settings: Vec<(String, String)>,
    pub(super) parameter: Option<String>,
    pub(super) precision: Vec<(Precision, bool)>,
    pub(super) goals: Vec<Goal>,
    pub(crate) objective: Option<Objective>,
    pub(crate) search: Option<SearchRecord>,
    /// The scenarios are the round of a search that failures ended.
    pub(crate) is_failed_round: bool,
    /// The scenarios are a base case, and then two for each factor.
    pub(crate) is_sensitivity: bool,
    pub(super) scenarios: Vec<Scenario>,
}

impl Study {
    /// The title of the experiment.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The seed from which those of the replications follow.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The confidence of the intervals, such as 0.95.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// When the warm-up of each replication ended, if the experiment set one.
    pub fn warm_up(&self) -> Option<f64> {
        self.warm_up
    }

    /// The number of replications run in each scenario, failed ones included.
    pub fn replication_count(&self) -> u64 {
        self.replications
    }

    /// The name and value of each input that the model declared, such as its flags.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        (self.settings.iter()).map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// In a sweep, the name of the parameter.
    pub fn parameter(&self) -> Option<&str> {
        self.parameter.as_deref()
    }

    /// Each precision that was asked for, and whether it was reached.
    pub fn precisions(&self) -> impl Iterator<Item = (&Precision, bool)> {
        (self.precision.iter()).map(|(target, reached)| (target, *reached))
    }

    /// The scenarios, in the order given. There is at least one.
    ///
    /// After a [search](super::Experiment::search) these are the plans that it ended with, run on
    /// fresh seeds.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The scenario of this name.
    pub fn scenario(&self, name: &str) -> Option<&Scenario> {
        self.scenarios.iter().find(|one| one.name() == name)
    }

    /// The first scenario, which in a study without scenarios is the only one.
    pub fn baseline(&self) -> &Scenario {
        &self.scenarios[0]
    }

    /// The replications that failed, by scenario and then by number.
    pub fn failures(&self) -> impl Iterator<Item = &FailedReplication> {
        self.scenarios.iter().flat_map(|one| &one.failures)
    }
}

/// The replications of one variant of a model.
///
/// Metrics are named as in [`Summary::metrics`]. [`mean`](Self::mean), [`interval`](Self::interval)
/// and [`difference`](Self::difference) refuse a metric that some replications lack, such as the
/// mean wait of a run in which nobody came. The two `estimate` methods say how many lack it. All
/// those average each replication's own figure, and [`pooled`](Self::pooled) gives the figure for
/// all customers.
#[derive(Debug, Clone, PartialEq)]
pub struct Scenario {
    pub(super) plan: Plan,
    pub(super) confidence: f64,
    pub(super) columns: Arc<Columns>,
    /// One for each column.
    pub(super) kinds: Vec<MetricKind>,
    pub(super) replications: Vec<Replication>,
    pub(super) failures: Vec<FailedReplication>,
    pub(super) summary: Option<Summary>,
    pub(super) history: Option<History>,
    pub(super) timeline: Option<(History, f64)>,
    #[cfg(feature = "animation")]
    pub(crate) flow_map: Option<crate::animation::FlowMap>,
}

impl Scenario {
    /// Its name: `servers = 3` in a sweep, and empty in a study without scenarios.
    pub fn name(&self) -> &str {
        &self.plan.name
    }

    /// In a sweep, the value of the parameter.
    pub fn value(&self) -> Option<f64> {
        self.plan.value
    }

    /// In a sweep or a grid, the name and value of each factor that this scenario sets.
    pub fn factors(&self) -> impl Iterator<Item = (&str, &str)> {
        (self.plan.settings.iter()).map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The replications that finished, in order of number.
    pub fn replications(&self) -> &[Replication] {
        &self.replications
    }

    /// The replication of this number, if it finished.
    pub fn replication(&self, number: u64) -> Option<&Replication> {
        let place = (self.replications).binary_search_by_key(&number, Replication::number);
        Some(&self.replications[place.ok()?])
    }

    /// The replications that failed, in order of number.
    pub fn failures(&self) -> &[FailedReplication] {
        &self.failures
    }

    /// The statistics of the finished replications, pooled. `None` if all failed.
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }

    /// The tables of the finished replications together, if the experiment kept them.
    pub fn history(&self) -> Option<&History> {
        self.history.as_ref()
    }

    /// The history of a few thousand events after the first replication's warm-up, and the time up
    /// to which it goes, if the experiment kept it. Spells still open then have no end time.
    pub fn timeline(&self) -> Option<(&History, f64)> {
        self.timeline.as_ref().map(|(history, end)| (history, *end))
    }

    /// The name of every metric that some replication has, in order of first appearance.
    pub fn metric_names(&self) -> impl Iterator<Item = &str> {
        self.columns.names().iter().map(String::as_str)
    }

    /// The mean of a metric over the finished replications.
    ///
    /// # Errors
    /// If any of them lacks the metric.
    pub fn mean(&self, metric: &str) -> Result<f64, MetricError> {
        Ok(self.estimate(metric)?.complete(metric)?.mean())
    }

    /// Student's t interval for the mean of a metric. That of a share stays within 0 and 1.
    ///
    /// # Errors
    /// If any finished replication lacks the metric, or there is only one.
    pub fn interval(&self, metric: &str) -> Result<Interval, MetricError> {
        self.estimate(metric)?.complete_interval(metric)
    }

    /// The paired interval for this scenario minus `other`, over the replications that both finished.
    ///
    /// # Errors
    /// If any of those lacks the metric, or there is only one.
    pub fn difference(&self, other: &Self, metric: &str) -> Result<Interval, MetricError> {
        (self.estimate_difference(other, metric)?).complete_interval(metric)
    }

    /// The mean and interval of a metric over the replications that have it.
    ///
    /// # Errors
    /// If none has it.
    pub fn estimate(&self, metric: &str) -> Result<Estimate, MetricError> {
        self.mean_of_runs(self.place(metric)?, self.confidence)
    }

    pub(super) fn mean_of_runs(&self, place: usize, level: f64) -> Result<Estimate, MetricError> {
        let values = self.replications.iter().map(|one| one.value(place));
        let estimate = Estimate::of(values, level);
        let estimate = estimate.ok_or_else(|| self.unknown(&self.columns.names()[place]))?;
        Ok(match self.kinds[place].is_share {
            true => estimate.map_interval(Interval::of_share),
            false => estimate,
        })
    }

    /// The mean and interval of this scenario minus `other`, over the pairs that have the metric.
    ///
    /// # Errors
    /// If none has it.
    pub fn estimate_difference(&self, other: &Self, metric: &str) -> Result<Estimate, MetricError> {
        self.mean_of_pairs(other, metric, self.confidence)
    }

    pub(super) fn mean_of_pairs(
        &self,
        other: &Self,
        metric: &str,
        level: f64,
    ) -> Result<Estimate, MetricError> {
        let places = (self.place(metric)?, other.place(metric)?);
        let differences = (self.replications.iter())
            .filter_map(|ours| Some((ours, other.replication(ours.number)?)))
            .map(|(ours, theirs)| Some(ours.value(places.0)? - theirs.value(places.1)?));
        Estimate::of(differences, level).ok_or_else(|| self.unknown(metric))
    }

    pub(crate) fn has(&self, metric: &str) -> bool {
        self.columns.place(metric).is_some()
    }

    pub(super) fn place(&self, metric: &str) -> Result<usize, MetricError> {
        self.columns
            .place(metric)
            .ok_or_else(|| self.unknown(metric))
    }

    pub(super) fn unknown(&self, metric: &str) -> MetricError {
        MetricError::Unknown {
            metric: metric.to_owned(),
            known: self.columns.names().to_vec(),
        }
    }
}
