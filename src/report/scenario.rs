//! What a report knows of one scenario. A single run is one scenario with no name.

use std::collections::HashMap;

use super::findings::decision::Outcome;
use crate::monitor::Summary;

/// A metric's figure over the replications that gave it a value.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct ReportEstimate {
    pub(super) mean: f64,
    /// The distance to the farther end of the interval.
    pub(super) half_width: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    pub(super) count: u64,
    /// It is for all customers together, and no mean of the runs' own figures.
    pub(super) is_pooled: bool,
    /// The runs are too few for how skewed their values are.
    pub(super) is_skewed: bool,
}

/// Estimates by the name of their metric, in the order of the model.
#[derive(Debug, Clone, Default)]
pub(super) struct Estimates {
    entries: Vec<Entry>,
    places: HashMap<String, usize>,
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub(super) metric: String,
    pub(super) shown: ReportEstimate,
    /// The mean of the runs' own figures, which JSON has too.
    #[cfg(feature = "json")]
    pub(super) of_runs: ReportEstimate,
}

impl Estimates {
    pub(super) fn get(&self, metric: &str) -> Option<ReportEstimate> {
        (self.places.get(metric)).map(|&place| self.entries[place].shown)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter()
    }
}

impl FromIterator<Entry> for Estimates {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        let entries: Vec<_> = entries.into_iter().collect();
        let names = entries.iter().map(|entry| entry.metric.clone());
        Self {
            places: names.zip(0..).collect(),
            entries,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct ReportFailure {
    pub(super) replication: u64,
    pub(super) seed: u64,
    pub(super) message: String,
}

#[derive(Debug, Clone, Default)]
pub(super) struct ReportScenario {
    pub(super) name: String,
    /// Stands for the name in tables and plots. In a grid with long names, only the values.
    pub(super) label: String,
    /// In a sweep, the value of the parameter.
    #[cfg(any(feature = "json", feature = "plots"))]
    pub(super) value: Option<f64>,
    /// The name and value of each factor that it sets.
    pub(super) factors: Vec<(String, String)>,
    /// The number of replications that finished.
    pub(super) finished: u64,
    /// Several finished, and no metric differs between them.
    pub(super) is_repeated: bool,
    /// The finished replications, pooled.
    pub(super) summary: Option<Summary>,
    pub(super) estimates: Estimates,
    /// This scenario less the first, on the same seeds.
    pub(super) differences: Estimates,
    /// One for each goal.
    pub(super) outcomes: Vec<Outcome>,
    pub(super) failures: Vec<ReportFailure>,
    #[cfg(feature = "plots")]
    pub(super) holdings: Option<super::plot::Holdings>,
    #[cfg(all(feature = "plots", feature = "animation"))]
    pub(super) flow_map: Option<crate::animation::FlowMap>,
}

impl ReportScenario {
    pub(super) fn of_summary(summary: Summary) -> Self {
        let entry = |(metric, mean)| {
            let shown = ReportEstimate {
                mean,
                count: 1,
                ..ReportEstimate::default()
            };
            Entry {
                metric,
                shown,
                #[cfg(feature = "json")]
                of_runs: shown,
            }
        };
        Self {
            estimates: summary.metrics().into_iter().map(entry).collect(),
            finished: summary.runs(),
            summary: Some(summary),
            ..Self::default()
        }
    }

    /// The estimate of the metric `owner.figure`.
    pub(super) fn estimate(&self, owner: &str, figure: &str) -> Option<ReportEstimate> {
        self.estimates.get(&format!("{owner}.{figure}"))
    }

    pub(super) fn mean(&self, owner: &str, figure: &str) -> Option<f64> {
        Some(self.estimate(owner, figure)?.mean)
    }

    /// No replication finished.
    pub(super) fn has_failed(&self) -> bool {
        self.finished == 0 && !self.failures.is_empty()
    }

    /// The worst outcome of its goals.
    pub(super) fn outcome(&self) -> Outcome {
        match self.has_failed() {
            true => Outcome::Failed,
            false => self.outcomes.iter().copied().min().unwrap_or(Outcome::Met),
        }
    }
}
