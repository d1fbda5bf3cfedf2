//! R's seeding and its continuous distributions.

use std::f64::consts::LN_2;
use std::rc::Rc;

use super::quantile::normal_quantile;
use crate::random::handle::impl_handle;
use crate::random::twister::{self, Twister};
use crate::random::{Integer, check, integer, maths};

/// R's generator after `set.seed(seed)`. Clones are cheap and share the stream.
///
/// As in R, a distribution of no width, such as `runif(2.0, 2.0)`, takes nothing from the stream.
///
/// # Panics
///
/// A seed must be an R integer: at most 2<sup>31</sup> − 1 either side of zero. A draw panics,
/// naming the value, where R stops or returns NaN.
#[derive(Clone)]
pub struct Random {
    twister: Rc<Twister>,
}

impl_handle!(Random);

impl Random {
    /// The generator as `set.seed(seed)` leaves it.
    #[must_use]
    #[track_caller]
    pub fn new(seed: impl Integer) -> Self {
        let twister = Rc::new(Twister::new(seeded(seed)));
        Self { twister }
    }

    /// Starts the stream afresh, for every clone of this handle.
    #[track_caller]
    pub fn set_seed(&self, seed: impl Integer) {
        self.twister.reset(seeded(seed));
    }

    /// A number between `min` and `max`.
    #[inline]
    #[track_caller]
    pub fn runif(&self, min: f64, max: f64) -> f64 {
        check::interval("runif: min and max", min, max);
        if min == max {
            return min;
        }
        min + (max - min) * self.unit()
    }

    /// An exponential time with the given *rate*, whose mean is `1 / rate`.
    #[inline]
    #[track_caller]
    pub fn rexp(&self, rate: f64) -> f64 {
        check::that(rate > 0.0, "rexp: the rate", "above zero", rate);
        match 1.0 / rate {
            0.0 => 0.0,
            mean => mean * self.unit_exponential(),
        }
    }

    /// A normal number with the given mean and standard deviation.
    #[inline]
    #[track_caller]
    pub fn rnorm(&self, mean: f64, sd: f64) -> f64 {
        check::finite("rnorm: the mean", mean);
        check::non_negative("rnorm: sd", sd);
        if sd == 0.0 {
            return mean;
        }
        mean + sd * self.unit_normal()
    }

    /// A number whose logarithm is normal with mean `meanlog` and standard deviation `sdlog`.
    #[inline]
    #[track_caller]
    pub fn rlnorm(&self, meanlog: f64, sdlog: f64) -> f64 {
        check::finite("rlnorm: meanlog", meanlog);
        check::non_negative("rlnorm: sdlog", sdlog);
        self.rnorm(meanlog, sdlog).exp()
    }

    /// A Weibull number.
    #[inline]
    #[track_caller]
    pub fn rweibull(&self, shape: f64, scale: f64) -> f64 {
        check::positive("rweibull: the shape", shape);
        check::non_negative("rweibull: the scale", scale);
        if scale == 0.0 {
            return 0.0;
        }
        scale * maths::pow(-self.unit().ln(), 1.0 / shape)
    }

    #[inline]
    pub(super) fn bits32(&self) -> u32 {
        self.twister.bits32()
    }

    #[inline]
    fn bits64(&self) -> u64 {
        self.twister.bits64()
    }

    /// A number strictly between 0 and 1, from one word.
    #[inline]
    pub(super) fn unit(&self) -> f64 {
        /// Half of 1 / (2^32 - 1).
        const INSTEAD_OF_ZERO: f64 = 0.5 * 2.328306437080797e-10;
        match self.bits32() {
            0 => INSTEAD_OF_ZERO,
            word => f64::from(word) / (1u64 << 32) as f64,
        }
    }

    /// Inverts a uniform number made of two, since one has too few bits for the tails.
    #[inline]
    pub(super) fn unit_normal(&self) -> f64 {
        let coarse = f64::from(self.bits32() >> 5);
        normal_quantile((coarse + self.unit()) / f64::from(1 << 27))
    }

    /// Ahrens and Dieter's algorithm SA (1972).
    #[inline]
    pub(super) fn unit_exponential(&self) -> f64 {
        let (mut whole, mut fraction) = (0.0, 2.0 * self.unit());
        while fraction <= 1.0 {
            whole += LN_2;
            fraction *= 2.0;
        }
        fraction -= 1.0;
        if fraction <= LN_2 {
            return whole + fraction;
        }
        let (mut least, mut term, mut reached, mut drawn) = (self.unit(), LN_2, LN_2, 1.0);
        // The terms add up to 1, and pass any fraction short of it, which has at most 32 bits.
        while fraction > reached && drawn < 16.0 {
            drawn += 1.0;
            term *= LN_2 / drawn;
            reached += term;
            least = least.min(self.unit());
        }
        whole + least * LN_2
    }
}

/// R fills the state from a congruential generator, after passing over 51 of its values.
#[track_caller]
fn seeded(seed: impl Integer) -> twister::TwisterWords {
    let limit = i64::from(i32::MAX);
    let mut word = integer::short_seed(seed, -limit, limit);
    let mut next = |_| {
        word = word.wrapping_mul(69_069).wrapping_add(1);
        word
    };
    for passed in 0..51 {
        next(passed);
    }
    std::array::from_fn(next)
}
