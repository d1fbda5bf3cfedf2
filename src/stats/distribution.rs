//! Weighted values: what samples and levels over time have in common.

use super::power_of_two_below;
use super::sketch::{self, Sketch};

/// One bar of a histogram.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// The least value that belongs to the bin.
    pub low: f64,
    /// The least value that belongs to the next bin.
    pub high: f64,
    /// The number of samples in the bin, or the time that a level spent in it.
    pub weight: f64,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Distribution {
    weight: f64,
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    sum: f64,
    /// What rounding has dropped from `sum`.
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    lost: f64,
    /// The weighted sum of squared distances from the mean.
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    squares: f64,
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    min: f64,
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    max: f64,
    sketch: Sketch,
}

impl Default for Distribution {
    fn default() -> Self {
        Self {
            weight: 0.0,
            sum: 0.0,
            lost: 0.0,
            squares: 0.0,
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            sketch: Sketch::default(),
        }
    }
}

impl Distribution {
    /// Adds a finite value. With a weight of 0 it counts towards the extremes only.
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        self.widen(value, value);
        if weight > 0.0 {
            self.pool(weight, value, value * weight);
            self.sketch.add(value, weight);
        }
    }

    /// Adds values that are finite and above zero, in loops that the compiler can vectorise.
    #[inline(always)]
    pub(super) fn add_positive(&mut self, values: &[f64]) {
        if values.is_empty() {
            return;
        }
        let (count, sum) = (
            values.len() as f64,
            reduce(values, 0.0, |x| x, |a, b| a + b),
        );
        let mean = sum / count;
        self.squares += reduce(values, 0.0, |x| (x - mean) * (x - mean), |a, b| a + b);
        self.widen(
            reduce(values, f64::INFINITY, |x| x, lesser),
            reduce(values, 0.0, |x| x, greater),
        );
        self.pool(count, mean, sum);
        self.sketch.add_positive(values);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.widen(other.min, other.max);
        if let Some(mean) = other.mean() {
            self.pool(other.weight, mean, other.sum);
            self.lost += other.lost;
            self.squares += other.squares;
            self.sketch.merge(&other.sketch);
        }
    }

    #[inline]
    fn widen(&mut self, min: f64, max: f64) {
        self.min = lesser(self.min, min);
        self.max = greater(self.max, max);
    }

    /// Takes in a group, by the update of Chan, Golub and LeVeque and Knuth's exact addition.
    #[inline]
    fn pool(&mut self, weight: f64, mean: f64, sum: f64) {
        let total_weight = self.weight + weight;
        if self.weight > 0.0 {
            let distance = mean - self.sum() / self.weight;
            self.squares += distance * distance * (self.weight * (weight / total_weight));
        }
        self.weight = total_weight;
        let total = self.sum + sum;
        if total.is_finite() {
            let taken = total - self.sum;
            self.lost += (self.sum - (total - taken)) + (sum - taken);
        }
        self.sum = total;
    }

    pub(crate) fn weight(&self) -> f64 {
        self.weight
    }

    #[inline]
    pub(super) fn sum(&self) -> f64 {
        self.sum + self.lost
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.within_extremes(self.sum() / self.weight))
    }

    pub(super) fn squares(&self) -> f64 {
        if self.min == self.max {
            0.0
        } else {
            self.squares
        }
    }

    pub(crate) fn min(&self) -> Option<f64> {
        (self.min <= self.max).then_some(self.min)
    }

    pub(crate) fn max(&self) -> Option<f64> {
        (self.min <= self.max).then_some(self.max)
    }

    fn within_extremes(&self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }

    /// The least value with at least `weight` at or below it.
    pub(super) fn value_at(&self, weight: f64) -> f64 {
        self.values_at([weight])[0]
    }

    /// As [`value_at`](Self::value_at), in one pass for several weights in rising order.
    pub(crate) fn values_at<const N: usize>(&self, weights: [f64; N]) -> [f64; N] {
        (self.sketch.values_at(weights)).map(|value| self.within_extremes(value))
    }

    /// How far a quantile near `value` may be off, because the values are kept rounded.
    #[cfg(feature = "experiment")]
    pub(crate) fn rounding(&self, value: f64) -> f64 {
        let is_whole = |(value, _): (f64, f64)| value.fract() == 0.0;
        let is_exact =
            self.min == self.max || (value.abs() <= 128.0 && self.sketch.iter().all(is_whole));
        match is_exact {
            true => 0.0,
            false => {
                power_of_two_below(value.abs()) * sketch::RESOLUTION / 2.0 * f64::from(value != 0.0)
            }
        }
    }

    #[track_caller]
    pub(super) fn fraction_at_most(&self, limit: f64) -> Option<f64> {
        assert!(!limit.is_nan(), "the limit must be a number, not NaN");
        (self.weight > 0.0).then(|| {
            if limit < self.min {
                return 0.0;
            } else if limit >= self.max {
                return 1.0;
            }
            let limit = sketch::rounded(limit);
            let within = self.sketch.iter().take_while(|&(value, _)| value <= limit);
            (within.fold(0.0, |sum, (_, weight)| sum + weight) / self.weight).min(1.0)
        })
    }

    /// Bins are a power of two wide, so that each covers a whole number of the sketch's buckets.
    #[track_caller]
    pub(super) fn histogram(&self, max_bins: usize) -> Vec<Bin> {
        assert!(
            max_bins >= 2,
            "a histogram needs room for at least 2 bins, not {max_bins}"
        );
        let buckets: Vec<_> = self.sketch.iter().collect();
        let (Some(&(least, _)), Some(&(greatest, _))) = (buckets.first(), buckets.last()) else {
            return Vec::new();
        };
        let mut width = if buckets.iter().all(|(value, _)| value.fract() == 0.0) {
            1.0
        } else {
            0.0
        };
        width = (power_of_two_below(greatest.max(-least)) * sketch::RESOLUTION).max(width);
        let index =
            |value: f64, width: f64| ((value / width).floor() - (least / width).floor()) as usize;
        while index(greatest, width) >= max_bins {
            width *= 2.0;
        }
        let edge = |bin: usize| ((least / width).floor() + bin as f64) * width;
        let mut bins: Vec<_> = (0..=index(greatest, width))
            .map(|bin| Bin {
                low: edge(bin),
                high: edge(bin + 1),
                weight: 0.0,
            })
            .collect();
        for (value, weight) in buckets {
            bins[index(value, width)].weight += weight;
        }
        bins
    }
}

#[track_caller]
pub(super) fn check_probability(probability: f64) {
    assert!(
        (0.0..=1.0).contains(&probability),
        "a quantile's probability must be from 0 to 1, not {probability}"
    );
}

// `f64::min` and `f64::max` pay for handling NaN, which never gets this far.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Combines a term for each value, in four independent lanes. Combining with `neutral` changes nothing.
#[inline(always)]
fn reduce(
    values: &[f64],
    neutral: f64,
    term: impl Fn(f64) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (rows, rest) = values.as_chunks::<4>();
    let [a, b, c, d] = rows.iter().fold([neutral; 4], |lanes, row| {
        std::array::from_fn(|lane| combine(lanes[lane], term(row[lane])))
    });
    let all = combine(combine(a, c), combine(b, d));
    rest.iter()
        .fold(all, |all, &value| combine(all, term(value)))
}
