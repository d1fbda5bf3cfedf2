//! Signs that a run's figures answer another question than the one that was meant.
//!
//! The thresholds keep false alarms rare: `tests/experiment/checks.rs` measures them on healthy queues.

use crate::monitor::{QueueSummary, ResourceSummary, Summary};
use crate::report::scenario::ReportScenario;
use crate::report::{Report, details, number, text};
use crate::stats::{Curve, batch_means};

/// A curve is judged by its means over so many equal periods.
const PERIODS: usize = 16;

impl Report {
    /// A sentence, with what to do, for each check that some scenario fails.
    pub(in crate::report) fn checks(&self) -> impl Iterator<Item = String> {
        let growing = self.finding(growing_queues).map(|(names, place)| {
            format!(
                "A queue is still growing at the end of the run: that for {names}{place}. Its \
                 figures depend on how long the run is. Add capacity or lower the demand, or run \
                 until the queue has cleared."
            )
        });
        let unsettled = self.finding(unsettled).map(|(names, place)| {
            format!(
                "The warm-up is too short: {names} had not settled by its end{place}. So the \
                 figures carry the start of the run. Make the warm-up longer."
            )
        });
        let repeated = self.finding(|one, _| Vec::from_iter(one.is_repeated.then_some("")));
        let repeated = repeated.map(|(_, place)| {
            format!(
                "The replications are all the same{place}, so their intervals mean nothing. If the \
                 model has chance in it, draw that from `sim.random()`, or seed its own generator \
                 with `sim.seed()`. If it has none, one replication is enough."
            )
        });
        let rounded = self.finding(|_, summary| {
            let affected = summary.resources().iter().filter(|one| one.has_near_miss);
            affected.map(ResourceSummary::name).collect()
        });
        let rounded = rounded.map(|(names, place)| {
            format!(
                "A get or a put waited for want of a rounding error, at {names}{place}. Amounts \
                 such as 0.1 do not add up exactly. Count in whole units, such as grams."
            )
        });
        [growing, unsettled, repeated, rounded]
            .into_iter()
            .flatten()
    }

    /// The names that a check finds, and the words that say in which scenarios.
    fn finding<'a>(
        &'a self,
        check: impl Fn(&'a ReportScenario, &'a Summary) -> Vec<&'a str>,
    ) -> Option<(String, String)> {
        let (mut names, mut labels) = (Vec::new(), Vec::new());
        for scenario in &self.scenarios {
            let found = (scenario.summary.as_ref()).map_or(Vec::new(), |all| check(scenario, all));
            labels.extend(found.first().map(|_| scenario.label.as_str()));
            names.extend(found);
        }
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(*name));
        let place = match labels.len() {
            0 => return None,
            count if count == self.scenarios.len() => String::new(),
            _ => format!(" in {}", text::list(labels)),
        };
        Some((text::list(names), place))
    }

    /// Why an interval may hold the truth less often than its name says.
    pub(in crate::report) fn caveat(&self) -> Option<String> {
        const ENOUGH: u64 = 30;
        let figures = if self.is_replicated() {
            self.figures()
        } else {
            Vec::new()
        };
        let skewed = figures.iter().filter(|figure| {
            (self.scenarios.iter()).any(|one| figure.of(one).is_some_and(|it| it.is_skewed))
        });
        let names = text::list(skewed.map(|figure| figure.label.as_str()));
        let is_few = |one: &ReportScenario| (2..ENOUGH).contains(&one.finished);
        if self.is_replicated() && self.scenarios.iter().any(is_few) {
            return Some(format!(
                "With fewer than {} replications an interval may be too narrow. A rare bad run \
                 may be yet to come.",
                number::plain(ENOUGH as f64)
            ));
        }
        (!names.is_empty()).then(|| {
            format!(
                "A few runs are far from the rest in {names}. Those intervals may be too narrow \
                 until there are more replications."
            )
        })
    }
}

fn growing_queues<'a>(_: &ReportScenario, summary: &'a Summary) -> Vec<&'a str> {
    let grows = |resource: &&ResourceSummary| {
        let mut queues = [resource.queue()].into_iter().chain(resource.put_queue());
        queues.any(|queue| is_growing(queue, summary.runs() as f64))
    };
    summary
        .resources()
        .iter()
        .filter(grows)
        .map(ResourceSummary::name)
        .collect()
}

/// Whether a queue rose at a steady pace, and by more than chance explains.
///
/// A stable queue that fills from empty rises ever more slowly, and a rush hour rises only once.
fn is_growing(queue: &QueueSummary, runs: f64) -> bool {
    let points: Vec<_> = queue.length_curve().points().collect();
    let lengths: Vec<_> = points.iter().map(|point| point.mean).collect();
    let Ok(means) = batch_means(&lengths, PERIODS) else {
        return false;
    };
    let (last, middle) = (PERIODS - 1, PERIODS / 2);
    let rise = means[last] - means[0];
    let steps = differences(&means);
    let bends = differences(&steps);
    let slack = 1.5 * (bends.iter().map(|bend| bend * bend).sum::<f64>() / 2.0).sqrt();
    let (early, late) = (means[middle - 1] - means[0], means[last] - means[middle]);
    let is_steady = late + slack >= 0.65 * early && early + slack >= 0.25 * late;

    // A queue that is served just as fast as it fills wanders by the root of its comings and goings.
    let rate = queue.arrived() as f64 / queue.length().duration();
    let wander = (2.0 * rate * (points[points.len() - 1].end - points[0].start)).sqrt();
    let t = rise / (std_dev(&steps) * (steps.len() as f64).sqrt());
    let is_sure = t >= 5.0 || (t >= 1.5 && rise >= wander * (0.6 + 0.6 / runs.sqrt()));
    rise >= 5.0 && is_steady && is_sure
}

/// The queues, tallies and levels that had not settled. A run with no warm-up is meant to start as
/// it does.
fn unsettled<'a>(scenario: &ReportScenario, summary: &'a Summary) -> Vec<&'a str> {
    let Some(start) = summary.warm_up() else {
        return Vec::new();
    };
    let queues = (summary.resources().iter())
        .filter(|one| !is_growing(one.queue(), summary.runs() as f64))
        .map(|one| (one.name(), "mean_queue", one.queue().length_curve()));
    let own = (details::names(summary.tallies()).chain(details::names(summary.levels())))
        .filter_map(|name| Some((name, "mean", summary.curve(name)?)));
    let curves: Vec<_> = queues.chain(own).collect();
    // The more curves there are, the further one of them strays by chance.
    let z = (2.0 * (150.0 * curves.len() as f64).ln()).sqrt();
    let failing = curves.iter().filter(|(name, figure, curve)| {
        let half_width = scenario.estimate(name, figure).and_then(|one| one.interval);
        let error = half_width.map(|(low, high)| (high - low) / 4.0);
        has_transient(curve, start, error.filter(|_| summary.runs() >= 8), z)
    });
    failing.map(|&(name, ..)| name).collect()
}

/// Whether the first part after the warm-up differs from the rest, in the way that the warm-up did.
///
/// `error` is about the standard error of the mean over the whole measured time. Without it, the
/// later parts say how much one part varies.
fn has_transient(curve: &Curve, start: f64, error: Option<f64>, z: f64) -> bool {
    let (before, after): (Vec<_>, Vec<_>) = curve.points().partition(|point| point.start < start);
    let [before, after] = [before, after].map(|all| Vec::from_iter(all.iter().map(|one| one.mean)));
    let (Ok(quarters), Ok(periods)) = (batch_means(&after, 4), batch_means(&after, PERIODS)) else {
        return false;
    };
    [PERIODS, 8, 4].into_iter().any(|count| {
        let Ok(parts) = batch_means(&after, count) else {
            return false;
        };
        let later = &periods[PERIODS / count..];
        let (count, rest) = (count as f64, mean(&parts[1..]));
        let gap = parts[0] - rest;
        let noise = match error {
            Some(error) => error * count / (count - 1.0).sqrt(),
            None => std_dev(&parts[1..]) * (1.5 + 2.0 * z / count),
        };
        // A daily or weekly pattern comes back later, and a running total never levels off.
        let is_alone = parts[1..]
            .iter()
            .all(|part| 1.8 * (part - rest).abs() < gap.abs());
        let is_extreme = later.iter().all(|one| (parts[0] - one) * gap > 0.0);
        let first_gap = quarters[0] - mean(&quarters[1..]);
        let levels_off = (quarters[3] - quarters[2]).abs() <= 0.35 * first_gap.abs() + noise;
        let began_in_warm_up = before.is_empty() || (mean(&before) - rest) / gap >= 0.8;
        let matters = gap.abs() / count >= 0.01 * rest.abs();
        gap.abs() > z * noise && is_alone && is_extreme && levels_off && began_in_warm_up && matters
    })
}

fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn std_dev(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares = values.iter().map(|value| (value - centre).powi(2));
    (squares.sum::<f64>() / (values.len() - 1) as f64).sqrt()
}
