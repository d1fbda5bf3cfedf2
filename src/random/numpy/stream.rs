//! The algorithms that NumPy's two generators share, over the few steps in which they differ.

use crate::random::check;
use crate::random::integer::{self, Integer};
use crate::random::maths::{self, pow};

pub(super) trait NumpyStream {
    fn bits32(&self) -> u32;
    fn bits64(&self) -> u64;
    /// A number in [0, 1).
    fn unit(&self) -> f64;
    fn unit_exponential(&self) -> f64;
    fn unit_normal(&self) -> f64;
    /// An integer from 0 to `max`, both included, as integer draws and `choice` take it.
    fn up_to(&self, max: u64) -> u64;

    /// An integer from 0 to `max`, by masking bits until they make a small enough number.
    #[inline]
    fn masked_up_to(&self, max: u64) -> u64 {
        if max == 0 {
            return 0;
        }
        let mask = u64::MAX >> max.leading_zeros();
        loop {
            let short = u32::try_from(max).is_ok();
            let bits = if short {
                u64::from(self.bits32())
            } else {
                self.bits64()
            };
            if bits & mask <= max {
                return bits & mask;
            }
        }
    }

    #[inline]
    #[track_caller]
    fn half_open<T: Integer>(&self, parameter: &str, low: T, high: T) -> T {
        check::that(low < high, parameter, "non-empty", low..high);
        let Ok(max) = u64::try_from(integer::distance(low, high) - 1) else {
            check::refuse(parameter, "at most 2^64 wide", low..high)
        };
        integer::offset(low, self.up_to(max).into())
    }

    #[inline]
    #[track_caller]
    fn weighted_index(&self, p: &[f64], items: usize) -> usize {
        let total = check::weights("choice_weighted", p, items);
        let is_one = (total - 1.0).abs() <= f64::EPSILON.sqrt();
        check::that(is_one, "choice_weighted: the sum of p", "1", total);
        let point = self.unit();
        maths::search_running_sum(p, |sum| point < sum / total)
    }

    fn unit_gamma(&self, shape: f64) -> f64 {
        match shape {
            0.0 => 0.0,
            1.0 => self.unit_exponential(),
            ..1.0 => self.gamma_below_one(shape),
            _ => self.gamma_above_one(shape),
        }
    }

    /// Rejection from a power law at the head and an exponential in the tail.
    fn gamma_below_one(&self, shape: f64) -> f64 {
        loop {
            let (unit, allowance) = (self.unit(), self.unit_exponential());
            let (base, tail) = if unit <= 1.0 - shape {
                (unit, 0.0)
            } else {
                let tail = -((1.0 - unit) / shape).ln();
                (1.0 - shape + shape * tail, tail)
            };
            let candidate = pow(base, 1.0 / shape);
            if candidate <= allowance + tail {
                return candidate;
            }
        }
    }

    /// Marsaglia and Tsang's method (2000).
    fn gamma_above_one(&self, shape: f64) -> f64 {
        let centre = shape - 1.0 / 3.0;
        let spread = 1.0 / (9.0 * centre).sqrt();
        loop {
            let normal = self.unit_normal();
            let root = 1.0 + spread * normal;
            if root <= 0.0 {
                continue;
            }
            let (cube, square, unit) = (root * root * root, normal * normal, self.unit());
            if unit < 1.0 - 0.0331 * square * square
                || unit.ln() < 0.5 * square + centre * (1.0 - cube + cube.ln())
            {
                return centre * cube;
            }
        }
    }

    /// A ratio of gammas, or Jöhnk's method if neither shape is above 1. Its two powers may
    /// underflow, so `share` gets them both as they are and by their logarithms.
    fn beta_with(
        &self,
        a: f64,
        b: f64,
        share: impl Fn([f64; 2], &dyn Fn() -> [f64; 2]) -> f64,
    ) -> f64 {
        if a > 1.0 || b > 1.0 {
            let part = self.unit_gamma(a);
            return part / (part + self.unit_gamma(b));
        }
        loop {
            let (u, v) = (self.unit(), self.unit());
            let (x, y) = (pow(u, 1.0 / a), pow(v, 1.0 / b));
            if x + y <= 1.0 && u + v > 0.0 {
                return share([x, y], &|| [u.ln() / a, v.ln() / b]);
            }
        }
    }

    /// Gamma numbers, scaled to add up to 1.
    fn shares_of_gammas(&self, shapes: &[f64]) -> Vec<f64> {
        let gammas: Vec<_> = shapes.iter().map(|&shape| self.unit_gamma(shape)).collect();
        let scale = 1.0 / gammas.iter().sum::<f64>();
        gammas.into_iter().map(|gamma| gamma * scale).collect()
    }

    /// Adds up the chances of each count if `p` is large, and otherwise rounds up `waiting_time`.
    #[inline]
    #[track_caller]
    fn geometric_with(&self, p: f64, waiting_time: impl Fn() -> f64) -> u64 {
        check::chance("geometric: p", p);
        if p < 1.0 / 3.0 {
            return (waiting_time().ceil() as i64).unsigned_abs();
        }
        let unit = self.unit();
        let (mut trials, mut chance, mut reached) = (1, p, p);
        while unit > reached && chance > 0.0 {
            chance *= 1.0 - p;
            reached += chance;
            trials += 1;
        }
        trials
    }
}
