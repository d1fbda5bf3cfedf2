//! Figures for all customers together, with intervals from how the replications differ.
//!
//! A pooled mean or share is a ratio of two sums, and its error comes from the jackknife. A pooled
//! quantile is read off the pooled distribution, and its interval is Woodruff's: that of the share
//! of customers below it, read back through the distribution.

use std::collections::BTreeMap;
use std::ops::Range;

use super::columns::{Columns, Spans};
use super::{Estimate, MetricError, Scenario};
use crate::monitor::{Basis, Summary};
use crate::stats::{Distribution, Interval};

/// The probabilities of the quantiles that outline one replication's distribution. They are part of
/// the format of shards.
const OUTLINE: [f64; 12] = [
    0.0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.85, 0.92, 0.95, 0.98, 1.0,
];

pub(super) const MOST_EXTRAS: usize = 1 + OUTLINE.len();

/// Gives `keep` what a replication stores beside a metric's value, if anything: its weight, and
/// for a quantile the outline of its distribution.
#[inline]
pub(super) fn with_extras(basis: Basis<'_>, keep: impl FnOnce(&[f64])) {
    match (basis, quantile_of(basis)) {
        (_, Some((values, _))) => {
            let mut extras = [values.weight(); MOST_EXTRAS];
            extras[1..].copy_from_slice(&values.values_at(OUTLINE.map(|p| p * values.weight())));
            keep(&extras);
        }
        (Basis::Customers(n) | Basis::Share(n) | Basis::Time(n) | Basis::TimeShare(n), _) => {
            keep(&[n]);
        }
        _ => {}
    }
}

#[inline]
fn quantile_of(basis: Basis<'_>) -> Option<(&Distribution, f64)> {
    match basis {
        Basis::Quantile(samples, probability) => Some((samples.distribution(), probability)),
        Basis::LevelQuantile(values, probability) => Some((values.distribution(), probability)),
        _ => None,
    }
}

/// How the values of one metric are pooled. The default is that each run has its own.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct MetricKind {
    pub is_share: bool,
    may_be_negative: bool,
    is_weighted: bool,
    is_about_customers: bool,
    /// Where its extras are in a replication.
    span: Range<usize>,
    quantile: Option<Box<Quantile>>,
}

/// A quantile of all replications together.
#[derive(Debug, Clone, PartialEq)]
struct Quantile {
    value: f64,
    probability: f64,
    of: Distribution,
}

impl MetricKind {
    pub(super) fn of_each(columns: &Columns, spans: &Spans, all: Option<&Summary>) -> Vec<Self> {
        let mut kinds = vec![None; columns.names().len()];
        let mut next = 0;
        all.inspect(|all| {
            all.each_metric(|metric| {
                let is_next = (columns.names().get(next)).is_some_and(|name| metric.is_named(name));
                let place = is_next.then_some(next);
                let place = place.or_else(|| columns.place(&metric.to_string()));
                let Some((place, value)) = place.zip(metric.value()) else {
                    return;
                };
                next = place + 1;
                let basis = metric.basis;
                kinds[place].get_or_insert_with(|| Self {
                    is_share: matches!(basis, Basis::Share(_) | Basis::TimeShare(_)),
                    // That of a tally or a level. The other means are of times and amounts.
                    may_be_negative: metric.figure == "mean",
                    is_weighted: !matches!(basis, Basis::Run),
                    is_about_customers: matches!(
                        basis,
                        Basis::Customers(_) | Basis::Share(_) | Basis::Quantile(..)
                    ),
                    span: spans.of(place),
                    quantile: quantile_of(basis).map(|(of, probability)| {
                        Box::new(Quantile {
                            value,
                            probability,
                            of: of.clone(),
                        })
                    }),
                });
            });
        });
        kinds.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// A pooled figure, whose error is about the mean of one error from each replication.
struct Pooled {
    value: f64,
    /// In the order of the replications; none if fewer than two have customers.
    errors: Vec<f64>,
    interval: Option<Interval>,
    /// How far the value may be off because distributions are kept rounded.
    rounding: f64,
}

impl Pooled {
    /// Of values with their weights, which are 0 where a replication has no value.
    fn ratio(pairs: &[(f64, f64)], level: f64) -> Self {
        let total: f64 = pairs.iter().map(|&(_, weight)| weight).sum();
        let mut present = pairs.iter().filter(|&&(_, weight)| weight > 0.0);
        // Counting from one of the values keeps equal values exact.
        let origin = present.next().map_or(f64::NAN, |&(value, _)| value);
        let shift = |&(value, weight): &(f64, f64)| weight / total * (value - origin);
        let value = origin + pairs.iter().map(shift).sum::<f64>();
        let others = (pairs.len() - 1) as f64;
        let error =
            |&(one, weight): &(f64, f64)| others * weight / (total - weight) * (one - value);
        let errors = match present.next() {
            Some(_) => pairs.iter().map(error).collect(),
            None => Vec::new(),
        };
        Self {
            value,
            interval: Interval::skewed(value, &errors, level),
            errors,
            rounding: 0.0,
        }
    }

    /// Turns the pooled share of customers at or below a quantile into the quantile itself.
    fn into_quantile(mut self, quantile: &Quantile) -> Self {
        let (value, of) = (quantile.value, &quantile.of);
        self.interval = self.interval.map(|share| {
            // If the true share is lower than was seen, the true quantile is higher.
            let [low, high] = [share.high(), share.low()]
                .map(|end| (quantile.probability + share.mean() - end).clamp(0.0, 1.0));
            let [least, most] = of.values_at([low, high].map(|end| end * of.weight()));
            let slope = if high > low {
                (most - least) / (high - low)
            } else {
                0.0
            };
            self.errors.iter_mut().for_each(|error| *error *= -slope);
            share.moved(value, least, most)
        });
        (self.value, self.rounding) = (value, of.rounding(value));
        self
    }
}

/// The share of a replication's values that are at most `limit`, by its outline.
fn share_up_to(limit: f64, outline: &[f64]) -> f64 {
    match outline.partition_point(|&value| value <= limit) {
        0 => 0.0,
        above if above == OUTLINE.len() => 1.0,
        above => {
            let part = (limit - outline[above - 1]) / (outline[above] - outline[above - 1]);
            OUTLINE[above - 1] + part * (OUTLINE[above] - OUTLINE[above - 1])
        }
    }
}

fn widened(interval: Interval, by: f64) -> Interval {
    match by {
        0.0 => interval,
        _ => interval.moved(interval.mean(), interval.low() - by, interval.high() + by),
    }
}

impl Scenario {
    /// A metric for all customers of all replications together, with its interval.
    ///
    /// If one replication has the wait 0 and another has 10, 10 and 10, the [mean](Self::mean) of
    /// their mean waits is 5, and the pooled one is 7.5. Means, shares and quantiles are pooled
    /// like that, and those over time by their time. Replications in which nobody came do no harm.
    ///
    /// A count, an extreme, a standard deviation or a single result belongs to a run, so this is
    /// its [`interval`](Self::interval), or Wilson's if every value is 0 or 1 and both occur.
    ///
    /// # Errors
    /// If fewer than two replications have the metric, or they come from shards of format 1. For a
    /// metric that belongs to a run, as for `interval`.
    pub fn pooled(&self, metric: &str) -> Result<Interval, MetricError> {
        (self.pooled_at(self.place(metric)?, self.confidence)?).complete_interval(metric)
    }

    /// The [pooled](Self::pooled) figure of this scenario minus that of `other`. Its interval gains
    /// from the seeds that they share.
    ///
    /// # Errors
    /// As for `pooled`, in either scenario.
    pub fn pooled_difference(&self, other: &Self, metric: &str) -> Result<Interval, MetricError> {
        (self.pooled_difference_at(other, metric, self.confidence)?).complete_interval(metric)
    }

    /// What reports and goals go by: the pooled figure if the metric is about customers, and
    /// otherwise, or from old shards, the mean of the replications that have it.
    pub(crate) fn figure(&self, metric: &str, level: f64) -> Result<Estimate, MetricError> {
        let place = self.place(metric)?;
        match self.kinds[place].is_weighted && !self.is_pooled(metric) {
            true => self.mean_of_runs(place, level),
            false => self.pooled_at(place, level),
        }
    }

    /// This scenario's [figure](Self::figure) minus that of `other`.
    pub(crate) fn figure_difference(
        &self,
        other: &Self,
        metric: &str,
        level: f64,
    ) -> Result<Estimate, MetricError> {
        match self.is_pooled(metric) && other.is_pooled(metric) {
            true => self.pooled_difference_at(other, metric, level),
            false => self.mean_of_pairs(other, metric, level),
        }
    }

    /// Whether the [figure](Self::figure) of a metric is the one for all customers.
    pub(crate) fn is_pooled(&self, metric: &str) -> bool {
        (self.columns.place(metric))
            .is_some_and(|place| self.kinds[place].is_about_customers && self.has_weights(place))
    }

    /// The [figure](Self::figure), and that part of its half-width which replications can narrow.
    pub(super) fn sampling_error(&self, metric: &str) -> Result<(f64, f64), MetricError> {
        let interval = match self.is_pooled(metric) {
            true => self.pool(self.place(metric)?, self.confidence)?.interval,
            false => self.figure(metric, self.confidence)?.interval(),
        };
        Ok(interval.map_or((1.0, f64::INFINITY), |it| (it.mean(), it.half_width())))
    }

    fn has_weights(&self, place: usize) -> bool {
        let kind = &self.kinds[place];
        kind.span.len() == kind.quantile.as_ref().map_or(1, |_| MOST_EXTRAS)
            && (self.replications.iter())
                .all(|one| one.value(place).is_none() || !one.extras[kind.span.start].is_nan())
    }

    fn pooled_at(&self, place: usize, level: f64) -> Result<Estimate, MetricError> {
        let kind = &self.kinds[place];
        if !kind.is_weighted {
            let mut values = self.replications.iter().filter_map(|one| one.value(place));
            let is_yes_or_no = values.all(|value| value == 0.0 || value == 1.0);
            return Ok(self.mean_of_runs(place, level)?.map_interval(|plain| {
                match is_yes_or_no && plain.half_width() > 0.0 {
                    true => plain.binomial(),
                    false => plain,
                }
            }));
        }
        let pooled = self.pool(place, level)?;
        let interval = pooled.interval.map(|interval| match &kind.quantile {
            Some(quantile) => widened(interval, pooled.rounding).within(
                quantile.of.min().unwrap_or(f64::MIN),
                quantile.of.max().unwrap_or(f64::MAX),
            ),
            None if kind.is_share && kind.is_about_customers => {
                let weights = self
                    .replications
                    .iter()
                    .map(|one| one.extras[kind.span.start]);
                let customers = weights.filter(|weight| *weight > 0.0).sum();
                interval.of_share().or_unseen_in(customers)
            }
            None if kind.is_share => interval.of_share(),
            None if kind.may_be_negative => interval,
            None => interval.within(0.0, f64::MAX),
        });
        let count = self
            .replications
            .iter()
            .filter_map(|one| one.value(place))
            .count();
        Ok(Estimate::pooled(pooled.value, interval, count))
    }

    fn pooled_difference_at(
        &self,
        other: &Self,
        metric: &str,
        level: f64,
    ) -> Result<Estimate, MetricError> {
        let places = [self.place(metric)?, other.place(metric)?];
        if !(self.kinds[places[0]].is_weighted && other.kinds[places[1]].is_weighted) {
            return self.mean_of_pairs(other, metric, level);
        }
        let (ours, theirs) = (self.pool(places[0], level)?, other.pool(places[1], level)?);
        // Each seed adds its part of the error of one figure, and takes away its part of the other's.
        let mut parts = BTreeMap::<u64, f64>::new();
        for (scenario, pooled, sign) in [(self, &ours, 1.0), (other, &theirs, -1.0)] {
            for (one, error) in scenario.replications.iter().zip(&pooled.errors) {
                *parts.entry(one.number).or_default() += sign * error / pooled.errors.len() as f64;
            }
        }
        let errors = Vec::from_iter(parts.values().map(|part| part * parts.len() as f64));
        let difference = ours.value - theirs.value;
        let is_same = difference == 0.0 && errors.iter().all(|&error| error == 0.0);
        let rounding = if is_same {
            0.0
        } else {
            ours.rounding + theirs.rounding
        };
        let interval = (ours.interval.and(theirs.interval))
            .and_then(|_| Interval::skewed(difference, &errors, level))
            .map(|interval| widened(interval, rounding));
        Ok(Estimate::pooled(difference, interval, errors.len()))
    }

    fn pool(&self, place: usize, level: f64) -> Result<Pooled, MetricError> {
        let (kind, metric) = (&self.kinds[place], &self.columns.names()[place]);
        if !self.has_weights(place) {
            return Err(MetricError::OldShards {
                metric: metric.clone(),
            });
        }
        let pair = |one: &super::Replication| {
            let extras = &one.extras[kind.span.clone()];
            match (one.value(place), &kind.quantile) {
                (None, _) => (0.0, 0.0),
                (_, Some(quantile)) => (share_up_to(quantile.value, &extras[1..]), extras[0]),
                (Some(value), None) => (value, extras[0]),
            }
        };
        let pairs: Vec<_> = self.replications.iter().map(pair).collect();
        let pooled = Pooled::ratio(&pairs, level);
        Ok(match &kind.quantile {
            Some(quantile) => pooled.into_quantile(quantile),
            None if pooled.value.is_finite() => pooled,
            // As when a capacity is unlimited, which leaves no share of the time offered.
            None => {
                let pairs = pairs
                    .iter()
                    .map(|&(value, weight)| (value, f64::from(weight > 0.0)));
                Pooled::ratio(&Vec::from_iter(pairs), level)
            }
        })
    }
}
