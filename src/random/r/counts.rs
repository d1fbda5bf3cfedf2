//! R's counts, by the algorithms that its manual names.

use std::f64::consts::TAU;

use super::Random;
use crate::random::btpe::{Btpe, Library};
use crate::random::check;
use crate::random::maths::{polynomial, pow};

impl Random {
    /// A Poisson count with mean `lambda`.
    #[track_caller]
    pub fn rpois(&self, lambda: f64) -> u64 {
        let allowed = (0.0..=1e19).contains(&lambda);
        check::that(allowed, "rpois: the mean lambda", "from 0 to 1e19", lambda);
        match lambda {
            0.0 => 0,
            ..10.0 => self.invert((-lambda).exp(), 35, |count| lambda / count),
            _ => self.poisson_from_normal(lambda) as u64,
        }
    }

    /// The number of successes in `size` trials, each with probability `prob`. The size must be
    /// below 2<sup>31</sup> − 1.
    #[track_caller]
    pub fn rbinom(&self, size: u64, prob: f64) -> u64 {
        check::that(
            size < i32::MAX as u64,
            "rbinom: the size",
            "below 2^31 - 1",
            size,
        );
        check::probability("rbinom: prob", prob);
        let (trials, rarer) = (size as f64, prob.min(1.0 - prob));
        let odds = rarer / (1.0 - rarer);
        let count = match trials * rarer {
            0.0 => 0,
            ..30.0 => {
                let growth = |count| odds * (trials + 1.0) / count - odds;
                self.invert(pow(1.0 - rarer, trials), size.min(111), growth)
            }
            _ => Btpe::new(size, rarer, Library::R).draw(|| self.unit()),
        };
        if prob > 0.5 { size - count } else { count }
    }

    /// The number of failures before the first success, each trial with probability `prob`.
    #[track_caller]
    pub fn rgeom(&self, prob: f64) -> u64 {
        check::chance("rgeom: prob", prob);
        self.rpois(self.unit_exponential() * ((1.0 - prob) / prob))
    }

    /// The number of failures before `size` successes, each trial with probability `prob`. For R's
    /// `mu = m`, see [`rnbinom_mu`](Self::rnbinom_mu).
    #[track_caller]
    pub fn rnbinom(&self, size: f64, prob: f64) -> u64 {
        check::positive("rnbinom: the size", size);
        check::chance("rnbinom: prob", prob);
        self.rpois(self.rgamma_scale(size, (1.0 - prob) / prob))
    }

    /// `rnbinom(1, size, mu = mu)`: a negative binomial count with mean `mu`.
    #[track_caller]
    pub fn rnbinom_mu(&self, size: f64, mu: f64) -> u64 {
        check::positive("rnbinom: the size", size);
        check::non_negative("rnbinom: mu", mu);
        self.rpois(self.rgamma_scale(size, mu / size))
    }

    /// Inverts a distribution in which each count is `growth(count)` times as likely as the one
    /// before. Beyond `limit` it starts again.
    fn invert(&self, chance_of_none: f64, limit: u64, growth: impl Fn(f64) -> f64) -> u64 {
        loop {
            let (unit, mut chance, mut reached) = (self.unit(), chance_of_none, 0.0);
            for count in 0..=limit {
                reached += chance;
                if unit < reached {
                    return count;
                }
                chance *= growth((count + 1) as f64);
            }
        }
    }

    /// Ahrens and Dieter's algorithm PD (1982), in the paper's letters.
    fn poisson_from_normal(&self, mean: f64) -> f64 {
        let s = mean.sqrt();
        let k = (mean + s * self.unit_normal()).floor();
        if k >= (mean - 1.1484).floor() {
            return k;
        }
        if k >= 0.0 {
            let (u, short) = (self.unit(), mean - k);
            if 6.0 * mean * mean * u >= short * short * short {
                return k;
            }
            let ((px, py), (fx, fy)) = (poisson_chance(mean, k), normal_chance(mean, k));
            if fy - u * fy <= py * (px - fx).exp() {
                return k;
            }
        }
        loop {
            let (e, u) = (self.unit_exponential(), 2.0 * self.unit() - 1.0);
            let t = 1.8 + e.copysign(u);
            if t <= -0.6744 {
                continue;
            }
            let k = (mean + s * t).floor();
            let ((px, py), (fx, fy)) = (poisson_chance(mean, k), normal_chance(mean, k));
            if 0.1069 / mean * u.abs() <= py * (px + e).exp() - fy * (fx + e).exp() {
                return k;
            }
        }
    }
}

/// The Poisson chance of `k`, as `(x, y)` for `y * exp(x)`, with the paper's coefficients.
fn poisson_chance(mean: f64, k: f64) -> (f64, f64) {
    const A: [f64; 8] = [
        0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5,
    ];
    if k < 10.0 {
        let factorial: u32 = (1..=k as u32).product();
        return (-mean, pow(mean, k) / f64::from(factorial));
    }
    let first = 1.0 / (12.0 * k);
    let stirling = first - 4.8 * first * first * first;
    let v = (mean - k) / k;
    let exponent = if v.abs() <= 0.25 {
        k * v * v * polynomial(&A, v)
    } else {
        k * (1.0 + v).ln() - (mean - k)
    };
    (exponent - stirling, (TAU * k).sqrt().recip())
}

/// The chance that a normal number of this mean and variance rounds down to `k`, in the same form.
fn normal_chance(mean: f64, k: f64) -> (f64, f64) {
    let b1 = 1.0 / (24.0 * mean);
    let b2 = 0.3 * b1 * b1;
    let c3 = b1 * b2 / 7.0;
    let series = [
        c3,
        b2 - 15.0 * c3,
        b1 - 6.0 * b2 + 45.0 * c3,
        1.0 - b1 + 3.0 * b2 - 15.0 * c3,
    ];
    let x = (0.5 - (mean - k)) / mean.sqrt();
    (
        -0.5 * x * x,
        polynomial(&series, x * x) / (TAU * mean).sqrt(),
    )
}
