//! A continuous distribution kept within bounds.

use std::f64::consts::PI;
use std::fmt::Display;
use std::ops::{Bound, RangeBounds};

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Open01};

use super::Continuous;
use super::special::Tails;

/// A range that holds this share of all draws is quickest served by drawing again.
const SHARE_FOR_REDRAWING: f64 = 0.02;

/// A distribution kept within bounds, from [`Continuous::truncated`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Truncated {
    whole: Continuous,
    low: f64,
    high: f64,
    /// The tails of `whole` at `low` and at `high`.
    tails: [Tails; 2],
    redraws: bool,
}

/// A range in which a distribution has no values.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{distribution} cannot be kept between {low:?} and {high:?}: {reason}")]
pub struct TruncationError {
    distribution: String,
    low: f64,
    high: f64,
    reason: String,
}

/// The range of a truncation.
pub(super) struct Bounds {
    given: [f64; 2],
    /// The least and the greatest finite value in the range.
    inner: [f64; 2],
}

impl Bounds {
    pub fn of(range: &impl RangeBounds<f64>) -> Self {
        let end = |bound, widest: f64, inwards: fn(f64) -> f64| match bound {
            Bound::Included(&given) => (given, f64::clamp(given, f64::MIN, f64::MAX)),
            Bound::Excluded(&given) => (given, inwards(given)),
            Bound::Unbounded => (widest, inwards(widest)),
        };
        let (from, low) = end(range.start_bound(), f64::NEG_INFINITY, f64::next_up);
        let (to, high) = end(range.end_bound(), f64::INFINITY, f64::next_down);
        Self {
            given: [from, to],
            inner: [low, high],
        }
    }

    /// The least and the greatest value in the range, or what is wrong with it.
    pub fn allowed(&self) -> Result<[f64; 2], &'static str> {
        let ([from, to], [low, high]) = (self.given, self.inner);
        if from.is_nan() || to.is_nan() {
            Err("a bound is not a number")
        } else if from >= to || low > high {
            Err("the lower bound must be below the upper one")
        } else {
            Ok(self.inner)
        }
    }

    pub fn error(&self, distribution: impl Display, reason: &str) -> TruncationError {
        TruncationError {
            distribution: distribution.to_string(),
            low: self.given[0],
            high: self.given[1],
            reason: reason.to_owned(),
        }
    }

    /// The error for a range that lies outside the values from `least` to `most`.
    pub fn miss(&self, distribution: impl Display, least: f64, most: f64) -> TruncationError {
        let reason = format!("its values lie between {least:?} and {most:?}");
        self.error(distribution, &reason)
    }
}

impl Continuous {
    /// This distribution, given that the value lies within `range`.
    ///
    /// Values outside the range are left out, not moved to its ends, so the mean changes. A draw is
    /// exact, and takes a bounded time however far in a tail the range lies.
    ///
    /// ```
    /// use procsim::random::{Continuous, Random};
    ///
    /// let service = Continuous::normal(1.0, 1.0).truncated(0.0..)?;
    /// assert!(Random::with_seed(1).sample(service) >= 0.0);
    /// assert_eq!(format!("{:.4}", service.mean()), "1.2876");
    /// # Ok::<(), procsim::random::TruncationError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a bound is NaN, the range has no width, or the distribution has no values in it.
    pub fn truncated(self, range: impl RangeBounds<f64>) -> Result<Truncated, TruncationError> {
        let bounds = Bounds::of(&range);
        let refuse = |reason: &str| bounds.error(self, reason);
        let [low, high] = bounds.allowed().map_err(refuse)?;
        let (least, most) = self.support();
        if bounds.given[0] >= most || bounds.given[1] <= least {
            return Err(bounds.miss(self, least, most));
        }
        let (low, high) = (low.max(least), high.min(most));
        let tails = [self.tails(low), self.tails(high)];
        if tails[0].above.min(tails[1].below) == f64::NEG_INFINITY {
            return Err(refuse("the range is too far in a tail to compute"));
        }
        Ok(Truncated {
            whole: self,
            low,
            high,
            tails,
            redraws: tails[1].below.exp() - tails[0].below.exp() >= SHARE_FOR_REDRAWING,
        })
    }
}

impl Truncated {
    /// The mean, by numerical integration, to about six digits.
    #[must_use]
    pub fn mean(&self) -> f64 {
        // The tanh-sinh rule, whose points crowd towards the ends, where quantiles may be unbounded.
        const STEP: f64 = 1.0 / 128.0;
        let term = |index: i32| {
            let t = f64::from(index) * STEP;
            let odds = (PI * t.sinh()).exp();
            let (below, above) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
            STEP * PI * t.cosh() * below * above * self.point(below, above)
        };
        let mean: f64 = (-640..=640).map(term).sum();
        mean.clamp(self.low, self.high)
    }

    /// The value that has these shares of the draws below and above it. They add up to 1.
    fn point(&self, below: f64, above: f64) -> f64 {
        let [start, end] = self.tails;
        // In a range this narrow the density is level, and the tails have too few digits to invert.
        if (end.below - start.below).max(start.above - end.above) < 1e-8 {
            return (self.low * above + self.high * below).clamp(self.low, self.high);
        }
        let between = |start: f64, end: f64| {
            let larger = start.max(end);
            larger + (above * (start - larger).exp() + below * (end - larger).exp()).ln()
        };
        let tails = Tails {
            below: between(start.below, end.below),
            above: between(start.above, end.above),
        };
        self.whole.invert(tails, self.low, self.high)
    }
}

impl Distribution<f64> for Truncated {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        // Both ways are exact, so the second may take over after any number of misses.
        for _ in 0..if self.redraws { 200 } else { 0 } {
            let value = self.whole.sample(rng);
            if (self.low..=self.high).contains(&value) {
                return value;
            }
        }
        let share: f64 = rng.sample(Open01);
        self.point(share, 1.0 - share)
    }
}
