//! A bound that a metric is to keep, and whether it does.

use std::fmt;

use crate::experiment::{Experiment, MetricError, Scenario, Study};

/// A bound that a metric is to keep. One about customers is judged [pooled](Scenario::pooled).
///
/// ```
/// use procsim::experiment::{Experiment, Goal, Verdict};
///
/// let study = Experiment::new("Orders", |simulation| {
///     let sim = simulation.handle();
///     sim.record("orders", sim.random().poisson(40.0) as f64);
///     Ok(())
/// })
/// .replications(30)
/// .run()?;
///
/// assert_eq!(Goal::at_least("orders", 30.0).verdict(study.baseline())?, Verdict::Met);
/// assert_eq!(Goal::at_most("orders", 30.0).verdict(study.baseline())?, Verdict::Missed);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use = "pass it to `Experiment::goal`"]
pub struct Goal {
    metric: String,
    pub(crate) bound: f64,
    /// Whether the metric is to be at least the bound.
    pub(crate) is_floor: bool,
}

/// Whether a [`Goal`] is met. They are ordered from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// The whole interval is on the wrong side of the bound.
    Missed,
    /// The bound is within the interval, or there is no interval. More replications may settle it.
    TooClose,
    /// The whole interval keeps the bound.
    Met,
}

impl Goal {
    /// The metric is to be `bound` or more. A share is given from 0 to 1.
    ///
    /// # Panics
    /// If `bound` is not finite.
    #[track_caller]
    pub fn at_least(metric: impl Into<String>, bound: f64) -> Self {
        assert!(bound.is_finite(), "a goal must be finite, not {bound}");
        Self {
            metric: metric.into(),
            bound,
            is_floor: true,
        }
    }

    /// The metric is to be `bound` or less.
    ///
    /// # Panics
    /// If `bound` is not finite.
    #[track_caller]
    pub fn at_most(metric: impl Into<String>, bound: f64) -> Self {
        Self {
            is_floor: false,
            ..Self::at_least(metric, bound)
        }
    }

    /// The name of the metric.
    pub fn metric(&self) -> &str {
        &self.metric
    }

    /// Whether a scenario meets this goal, at the confidence of its study.
    ///
    /// # Errors
    /// If no replication has a value for the metric.
    pub fn verdict(&self, scenario: &Scenario) -> Result<Verdict, MetricError> {
        self.verdict_at(scenario, scenario.confidence)
    }

    pub(super) fn verdict_at(
        &self,
        of: &Scenario,
        confidence: f64,
    ) -> Result<Verdict, MetricError> {
        let Some(mut interval) = of.figure(&self.metric, confidence)?.interval() else {
            return Ok(Verdict::TooClose);
        };
        // A run of ones, held to a bound such as 0.95, is a chance whose exceptions are yet to come.
        if interval.half_width() == 0.0 && self.bound > 0.0 && self.bound < 1.0 {
            interval = interval.or_unseen_in(interval.count() as f64);
        }
        Ok(
            match [interval.low(), interval.high()].map(|end| self.margin(end) >= 0.0) {
                [true, true] => Verdict::Met,
                [false, false] => Verdict::Missed,
                _ => Verdict::TooClose,
            },
        )
    }

    /// How far a value is on the right side of the bound, as a share of the bound.
    pub(super) fn margin(&self, value: f64) -> f64 {
        let scale = if self.bound == 0.0 {
            1.0
        } else {
            self.bound.abs()
        };
        let above = (value - self.bound) / scale;
        if self.is_floor { above } else { -above }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.is_floor { "least" } else { "most" };
        write!(f, "{} at {side} {}", self.metric, self.bound)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Missed => "missed",
            Self::TooClose => "too close to call",
            Self::Met => "met",
        })
    }
}

impl Experiment<'_> {
    /// Adds a goal. A report says whether each scenario meets it, and the [best](Study::best) must.
    pub fn goal(mut self, goal: Goal) -> Self {
        self.goals.push(goal);
        self
    }
}

impl Study {
    /// The goals of the experiment.
    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }
}
