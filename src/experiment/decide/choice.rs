//! Which scenario is best, and which others may be as good.

use std::cmp::Ordering;

use super::{Goal, Verdict};
use crate::experiment::{Error, ErrorKind, Experiment, MetricError, Scenario, Study};

/// The metric that is to be as low, or as high, as the goals allow.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Objective {
    pub metric: String,
    pub is_maximised: bool,
}

impl Objective {
    /// The value as a cost, which is better the lower it is.
    fn signed(&self, value: f64) -> f64 {
        if self.is_maximised { -value } else { value }
    }

    /// Whether `one` costs less than `other` on the seeds that they share, by the look of it.
    pub(super) fn compare(&self, one: &Scenario, other: &Scenario) -> Ordering {
        let gap = one.figure_difference(other, &self.metric, one.confidence);
        gap.map_or(Ordering::Equal, |gap| self.sign(gap.mean(), one))
    }

    /// Whether a gap makes a scenario cheaper or dearer. One that rounding explains does neither.
    fn sign(&self, gap: f64, of: &Scenario) -> Ordering {
        let size = of
            .replications
            .iter()
            .find_map(|one| one.metric(&self.metric));
        match gap.abs() > size.map_or(0.0, |size| size.abs() * 1e-12) {
            true => self.signed(gap).total_cmp(&0.0),
            false => Ordering::Equal,
        }
    }

    /// As [`compare`](Self::compare), if that is more than chance. `Equal` is equal on every seed.
    pub(super) fn surely(&self, one: &Scenario, other: &Scenario, level: f64) -> Option<Ordering> {
        let gap = one
            .figure_difference(other, &self.metric, level)
            .ok()?
            .interval()?;
        let [a, b] = [gap.low(), gap.high()].map(|end| self.sign(end, one));
        (a == b).then_some(a)
    }
}

/// How a scenario stands against all the goals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standing {
    /// The worst of the verdicts. A scenario that lacks a metric misses.
    pub verdict: Verdict,
    /// The sum of the shares by which its estimates miss, which is 0 if it seems to meet all.
    pub shortfall: f64,
    /// The least of its margins.
    pub margin: f64,
    /// The objective as a cost.
    pub cost: f64,
}

impl Standing {
    pub fn of(scenario: &Scenario, goals: &[Goal], objective: &Objective, level: f64) -> Self {
        let value = |metric| Ok::<_, MetricError>(scenario.figure(metric, level)?.mean());
        let judge = || {
            let mut standing = Self {
                verdict: Verdict::Met,
                shortfall: 0.0,
                margin: f64::INFINITY,
                cost: objective.signed(value(&objective.metric)?),
            };
            for goal in goals {
                let margin = goal.margin(value(goal.metric())?);
                standing.verdict = standing.verdict.min(goal.verdict_at(scenario, level)?);
                standing.shortfall += (-margin).max(0.0);
                standing.margin = standing.margin.min(margin);
            }
            Ok::<_, MetricError>(standing)
        };
        judge().unwrap_or(Self {
            verdict: Verdict::Missed,
            shortfall: f64::INFINITY,
            margin: f64::NEG_INFINITY,
            cost: f64::INFINITY,
        })
    }
}

impl Experiment<'_> {
    /// Says that the [best](Study::best) scenario is the one with the least of this metric, among
    /// those that meet the [goals](Self::goal).
    pub fn minimise(self, metric: impl Into<String>) -> Self {
        self.with_objective(metric.into(), false)
    }

    /// As [`minimise`](Self::minimise), for the most of a metric. The last of the two stands.
    pub fn maximise(self, metric: impl Into<String>) -> Self {
        self.with_objective(metric.into(), true)
    }

    fn with_objective(mut self, metric: String, is_maximised: bool) -> Self {
        self.objective = Some(Objective {
            metric,
            is_maximised,
        });
        self
    }

    /// The metrics of the objective and the goals.
    pub(super) fn decisive_metrics(&self) -> impl Iterator<Item = &str> {
        let objective = self.objective.iter().map(|one| one.metric.as_str());
        objective.chain(self.goals.iter().map(Goal::metric))
    }

    /// An error if no scenario has the metric of a goal or of the objective, or a goal for a share
    /// is no share.
    pub(in crate::experiment) fn faulty_aim<'s>(
        &self,
        scenarios: impl Iterator<Item = &'s Scenario> + Clone,
    ) -> Option<Error> {
        let is_share = |metric: &str| {
            (scenarios.clone()).any(|one| one.place(metric).is_ok_and(|at| one.kinds[at].is_share))
        };
        let is_faulty = |goal: &&Goal| goal.bound > 1.0 && is_share(goal.metric());
        if let Some(goal) = self.goals.iter().find(is_faulty) {
            let (metric, bound) = (goal.metric(), goal.bound);
            let message = format_args!(
                "{metric:?} is a share from 0 to 1, but its goal is {bound}; write {bound}% as {}",
                bound / 100.0
            );
            return Some(Error::new(ErrorKind::Metric, message));
        }
        let is_known = |metric| (scenarios.clone()).any(|one| one.has(metric));
        let metric = self.decisive_metrics().find(|metric| !is_known(metric))?;
        // A search keeps only some of the metrics as columns.
        let metrics = scenarios.clone().next()?.summary()?.metrics();
        let error = MetricError::Unknown {
            metric: metric.to_owned(),
            known: metrics.into_iter().map(|(name, _)| name).collect(),
        };
        Some(Error::new(ErrorKind::Metric, error))
    }
}

impl Study {
    /// Of the scenarios that meet every goal, the one with the best
    /// [objective](Experiment::minimise), or among equals the one with the most to spare.
    ///
    /// `None` if there is no objective, or no scenario is known to meet the goals.
    pub fn best(&self) -> Option<&Scenario> {
        let meeting = self
            .standings()
            .filter(|(_, one)| one.verdict == Verdict::Met);
        let best = meeting.min_by(|(_, a), (_, b)| {
            (a.cost.total_cmp(&b.cost)).then(b.margin.total_cmp(&a.margin))
        });
        best.map(|(scenario, _)| scenario)
    }

    /// The other scenarios that may be as good as the [best](Self::best): they miss no goal for
    /// sure, and their objective is not worse for sure.
    pub fn rivals(&self) -> Vec<&Scenario> {
        let contest = self.best().zip(self.objective.as_ref());
        let holds_up = |one: &&Scenario| {
            contest.is_none_or(|(best, objective)| {
                let order = objective.surely(one, best, self.confidence);
                one.plan != best.plan && order != Some(Ordering::Greater)
            })
        };
        let open = self
            .standings()
            .filter(|(_, one)| one.verdict != Verdict::Missed);
        open.map(|(scenario, _)| scenario)
            .filter(holds_up)
            .collect()
    }

    fn standings(&self) -> impl Iterator<Item = (&Scenario, Standing)> {
        self.scenarios.iter().filter_map(|one| {
            let objective = self.objective.as_ref()?;
            Some((
                one,
                Standing::of(one, &self.goals, objective, self.confidence),
            ))
        })
    }
}
