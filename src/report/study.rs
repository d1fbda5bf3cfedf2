//! A report of a study.

use super::Report;
use super::scenario::{Estimates, ReportEstimate, ReportFailure, ReportScenario};
use crate::experiment::{self, Study};

impl Study {
    /// A [`Report`] with the mean and interval of each metric, the paired difference of each
    /// scenario from the first, and the replications that failed.
    pub fn report(&self) -> Report {
        let baseline = scenario(self.baseline());
        let mut scenarios = Vec::new();
        for other in &self.scenarios()[1..] {
            let shared =
                (other.metric_names()).filter(|name| baseline.estimates.get(name).is_some());
            let difference = |name: &str| other.estimate_difference(self.baseline(), name).ok();
            scenarios.push(ReportScenario {
                differences: estimates(shared, difference),
                ..scenario(other)
            });
        }
        scenarios.insert(0, baseline);
        Report {
            title: Some(self.title().to_owned()).filter(|title| !title.is_empty()),
            confidence: Some(self.confidence()),
            parameter: self.parameter().map(Into::into),
            settings: (self.settings())
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
                .collect(),
            missed_precisions: (self.precisions().filter(|(_, reached)| !reached))
                .map(|(target, _)| target.to_string())
                .collect(),
            ..Report::new(self.seed(), scenarios)
        }
    }
}

fn scenario(source: &experiment::Scenario) -> ReportScenario {
    let failures = source.failures().iter().map(|failure| ReportFailure {
        replication: failure.number(),
        seed: failure.seed(),
        message: failure.message().to_owned(),
    });
    ReportScenario {
        name: source.name().to_owned(),
        value: source.value(),
        summary: source.summary().cloned(),
        estimates: estimates(source.metric_names(), |name| source.estimate(name).ok()),
        differences: Estimates::default(),
        failures: failures.collect(),
        #[cfg(feature = "plots")]
        holdings: holdings(source),
    }
}

#[cfg(feature = "plots")]
fn holdings(source: &experiment::Scenario) -> Option<super::plot::Holdings> {
    let whole = || Some((source.history()?, source.summary()?.end()));
    let (history, end) = source.timeline().or_else(whole)?;
    let all = history.holdings();
    let of_first_run = (all.iter()).take_while(|row| row.replication == all[0].replication);
    let spells = of_first_run.cloned().collect();
    Some(super::plot::Holdings::new(spells, end))
}

fn estimates<'a>(
    metrics: impl Iterator<Item = &'a str>,
    estimate: impl Fn(&str) -> Option<experiment::Estimate>,
) -> Estimates {
    let entry = |name: &str| {
        let source = estimate(name)?;
        let estimate = ReportEstimate {
            mean: source.mean(),
            half_width: source.interval().map(|interval| interval.half_width()),
            count: source.count() as u64,
        };
        Some((name.to_owned(), estimate))
    };
    metrics.filter_map(entry).collect()
}
