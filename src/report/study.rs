//! A report of a study.

use super::findings::decision::{Decision, Outcome, ReportGoal, ReportSearch};
use super::scenario::{Entry, Estimates, ReportEstimate, ReportFailure, ReportScenario};
use super::{Report, text};
use crate::experiment::{Estimate, Goal, Scenario, Study, Verdict};
use crate::stats::Interval;

/// A name that is wider than this does not fit a plot.
const LABEL_WIDTH: usize = 44;

impl Study {
    /// A [`Report`] with the verdict on the goals, each metric with its interval, the paired
    /// difference of each scenario from the first, and the replications that failed.
    ///
    /// A metric about customers is shown [pooled](Scenario::pooled), and any other as its mean.
    pub fn report(&self) -> Report {
        let mut scenarios: Vec<_> = self
            .scenarios()
            .iter()
            .map(|one| self.in_full(one))
            .collect();
        let mut tried: Vec<_> = self.tried().iter().map(|one| self.in_brief(one)).collect();
        let is_long = |one: &ReportScenario| text::width(&one.name) > LABEL_WIDTH;
        if scenarios
            .iter()
            .any(|one| one.factors.len() > 1 && is_long(one))
        {
            for one in scenarios.iter_mut().chain(&mut tried) {
                let values = one.factors.iter().map(|(_, value)| value.as_str());
                one.label = values.collect::<Vec<_>>().join("/");
            }
        }
        let place = |one: &Scenario| scenarios.iter().position(|other| other.name == one.name());
        let goal = |goal: &Goal| ReportGoal {
            metric: goal.metric().to_owned(),
            bound: goal.bound,
            is_floor: goal.is_floor,
        };
        let decision = Decision {
            goals: self.goals().iter().map(goal).collect(),
            objective: (self.objective.clone()).map(|one| (one.metric, one.is_maximised)),
            best: self.best().and_then(place),
            rivals: self.rivals().into_iter().filter_map(place).collect(),
            search: self.search.as_ref().map(|search| ReportSearch {
                tried,
                plans: search.plans,
                runs: search.runs,
            }),
            is_failed_round: self.is_failed_round,
        };
        Report {
            title: Some(self.title().to_owned()).filter(|title| !title.is_empty()),
            confidence: Some(self.confidence()),
            parameter: self.parameter().map(Into::into),
            settings: owned(self.settings()),
            missed_precisions: (self.precisions().filter(|(_, reached)| !reached))
                .map(|(target, _)| target.to_string())
                .collect(),
            decision,
            is_sensitivity: self.is_sensitivity,
            ..Report::new(self.seed(), scenarios)
        }
    }

    /// All that a table of plans needs.
    fn in_brief(&self, source: &Scenario) -> ReportScenario {
        let outcome = |goal: &Goal| match goal.verdict(source) {
            _ if source.replications().is_empty() => Outcome::Failed,
            Ok(Verdict::Met) => Outcome::Met,
            Ok(Verdict::TooClose) => Outcome::TooClose,
            Ok(Verdict::Missed) | Err(_) => Outcome::Missed,
        };
        let entry = |metric: &str| {
            let values = source
                .replications()
                .iter()
                .filter_map(|one| one.metric(metric));
            let mut entry = entry(
                metric,
                source.is_pooled(metric),
                source.figure(metric, self.confidence()).ok()?,
                source.estimate(metric).ok()?,
            );
            entry.shown.is_skewed =
                !entry.shown.is_pooled && Interval::are_too_skewed(&Vec::from_iter(values));
            Some(entry)
        };
        ReportScenario {
            name: source.name().to_owned(),
            label: source.name().to_owned(),
            value: source.value(),
            factors: owned(source.factors()),
            finished: source.replications().len() as u64,
            estimates: source.metric_names().filter_map(entry).collect(),
            outcomes: self.goals().iter().map(outcome).collect(),
            ..ReportScenario::default()
        }
    }

    fn in_full(&self, source: &Scenario) -> ReportScenario {
        let failures = source.failures().iter().map(|failure| ReportFailure {
            replication: failure.number(),
            seed: failure.seed(),
            message: failure.message().to_owned(),
        });
        let runs = source.replications();
        ReportScenario {
            is_repeated: runs.len() > 1
                && source.metric_names().next().is_some()
                && runs.iter().all(|one| one.metrics().eq(runs[0].metrics())),
            summary: source.summary().cloned(),
            differences: self.differences(source),
            failures: failures.collect(),
            #[cfg(feature = "plots")]
            holdings: holdings(source),
            #[cfg(all(feature = "plots", feature = "animation"))]
            flow_map: source.flow_map.clone(),
            ..self.in_brief(source)
        }
    }

    fn differences(&self, source: &Scenario) -> Estimates {
        let first = self.baseline();
        let entry = |metric: &str| {
            Some(entry(
                metric,
                source.is_pooled(metric) && first.is_pooled(metric),
                (source.figure_difference(first, metric, self.confidence())).ok()?,
                source.estimate_difference(first, metric).ok()?,
            ))
        };
        let is_shared = |metric: &&str| source.name() != first.name() && first.has(metric);
        source
            .metric_names()
            .filter(is_shared)
            .filter_map(entry)
            .collect()
    }
}

fn owned<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<(String, String)> {
    (pairs.map(|(name, value)| (name.to_owned(), value.to_owned()))).collect()
}

fn entry(metric: &str, is_pooled: bool, shown: Estimate, of_runs: Estimate) -> Entry {
    let convert = |source: Estimate, is_pooled| ReportEstimate {
        mean: source.mean(),
        half_width: source.interval().map(|interval| interval.half_width()),
        interval: (source.interval()).map(|interval| (interval.low(), interval.high())),
        count: source.count() as u64,
        is_pooled,
        is_skewed: false,
    };
    Entry {
        metric: metric.to_owned(),
        shown: convert(shown, is_pooled),
        of_runs: convert(of_runs, false),
    }
}

#[cfg(feature = "plots")]
fn holdings(source: &Scenario) -> Option<super::plot::Holdings> {
    let whole = || {
        // Only the model's own tables may have been kept.
        let history = source
            .history()
            .filter(|all| all.tables().is_empty() || !all.resources().is_empty());
        Some((history?, source.summary()?.end()))
    };
    let (history, end) = source.timeline().or_else(whole)?;
    let all = history.holdings();
    let of_first_run = (all.iter()).take_while(|row| row.replication == all[0].replication);
    let spells = of_first_run.cloned().collect();
    Some(super::plot::Holdings::new(spells, end))
}
