//! What a report knows of one scenario. A single run is one scenario with no name.

use std::collections::HashMap;

use crate::monitor::Summary;

/// A metric's mean over the replications that gave it a value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ReportEstimate {
    pub(super) mean: f64,
    pub(super) half_width: Option<f64>,
    pub(super) count: u64,
}

impl ReportEstimate {
    pub(super) fn interval(&self) -> Option<(f64, f64)> {
        (self.half_width).map(|half_width| (self.mean - half_width, self.mean + half_width))
    }
}

/// Estimates by the name of their metric, in the order of the model.
#[derive(Debug, Clone, Default)]
pub(super) struct Estimates {
    entries: Vec<(String, ReportEstimate)>,
    places: HashMap<String, usize>,
}

impl Estimates {
    pub(super) fn get(&self, metric: &str) -> Option<ReportEstimate> {
        (self.places.get(metric)).map(|&place| self.entries[place].1)
    }

    #[cfg(any(feature = "json", feature = "plots"))]
    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, ReportEstimate)> {
        (self.entries.iter()).map(|(name, estimate)| (name.as_str(), *estimate))
    }
}

impl FromIterator<(String, ReportEstimate)> for Estimates {
    fn from_iter<I: IntoIterator<Item = (String, ReportEstimate)>>(entries: I) -> Self {
        let entries: Vec<_> = entries.into_iter().collect();
        let names = entries.iter().map(|(name, _)| name.clone());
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
    /// In a sweep, the value of the parameter.
    #[cfg(any(feature = "json", feature = "plots"))]
    pub(super) value: Option<f64>,
    /// The finished replications, pooled.
    pub(super) summary: Option<Summary>,
    pub(super) estimates: Estimates,
    /// This scenario less the first, replication by replication.
    pub(super) differences: Estimates,
    pub(super) failures: Vec<ReportFailure>,
    #[cfg(feature = "plots")]
    pub(super) holdings: Option<super::plot::Holdings>,
}

impl ReportScenario {
    pub(super) fn of_summary(summary: Summary) -> Self {
        let only = |mean| ReportEstimate {
            mean,
            half_width: None,
            count: 1,
        };
        let metrics = summary.metrics().into_iter();
        Self {
            estimates: metrics.map(|(name, value)| (name, only(value))).collect(),
            summary: Some(summary),
            ..Self::default()
        }
    }

    /// The mean of the metric `owner.figure`.
    pub(super) fn mean(&self, owner: &str, figure: &str) -> Option<f64> {
        let estimate = self.estimates.get(&format!("{owner}.{figure}"))?;
        Some(estimate.mean)
    }

    pub(super) fn finished(&self) -> u64 {
        self.summary.as_ref().map_or(0, Summary::runs)
    }
}
