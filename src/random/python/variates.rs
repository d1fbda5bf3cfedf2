//! Python's continuous distributions. The order of operations fixes the last bit of each result.

use std::f64::consts::{E, LN_2, TAU};

use super::Random;
use crate::random::check;
use crate::random::maths::pow;

impl Random {
    /// A number between `a` and `b`, which may come in either order.
    #[inline]
    #[track_caller]
    pub fn uniform(&self, a: f64, b: f64) -> f64 {
        check::that((b - a).is_finite(), "uniform: a and b", "finite", (a, b));
        a + (b - a) * self.random()
    }

    /// A number between `low` and `high` whose density peaks at `mode`, or midway for `None`.
    #[inline]
    #[track_caller]
    pub fn triangular(&self, low: f64, high: f64, mode: impl Into<Option<f64>>) -> f64 {
        let (mode, width) = (mode.into(), high - low);
        let bounds = (low, high);
        check::that(
            width.is_finite(),
            "triangular: low and high",
            "finite",
            bounds,
        );
        check::finite("triangular: the mode", mode.unwrap_or(low));
        let unit = self.random();
        let peak = match mode {
            None => 0.5,
            Some(_) if width == 0.0 => return low,
            Some(mode) => (mode - low) / width,
        };
        if unit > peak {
            high - width * ((1.0 - unit) * (1.0 - peak)).sqrt()
        } else {
            low + width * (unit * peak).sqrt()
        }
    }

    /// An exponential time with *rate* `lambd`, whose mean is `1 / lambd`.
    #[inline]
    #[track_caller]
    pub fn expovariate(&self, lambd: f64) -> f64 {
        check::non_zero("expovariate: the rate lambd", lambd);
        self.standard_exponential() / lambd
    }

    /// A normal number, by Kinderman and Monahan's ratio of uniforms.
    #[inline]
    #[track_caller]
    pub fn normalvariate(&self, mu: f64, sigma: f64) -> f64 {
        /// The square root of 8 / e.
        const WIDTH: f64 = 1.7155277699214135;
        check::finite("normalvariate: mu", mu);
        check::finite("normalvariate: sigma", sigma);
        loop {
            let numerator = WIDTH * (self.random() - 0.5);
            let denominator = 1.0 - self.random();
            // Leva's two ellipses (1992), moved apart beyond any rounding, spare 99 logarithms in 100.
            let (x, y) = (denominator - 0.449871, numerator.abs() + 0.386595);
            let distance = x * x + y * (0.196 * y - 0.25472 * x);
            if distance <= 0.2785 {
                let ratio = numerator / denominator;
                if distance < 0.2759 || ratio * ratio / 4.0 <= -denominator.ln() {
                    return mu + ratio * sigma;
                }
            }
        }
    }

    /// A normal number, by Box and Muller's method, which makes two and keeps one for the next call.
    #[inline]
    #[track_caller]
    pub fn gauss(&self, mu: f64, sigma: f64) -> f64 {
        check::finite("gauss: mu", mu);
        check::finite("gauss: sigma", sigma);
        let standard = self.spare_gauss().take().unwrap_or_else(|| {
            let angle = self.random() * TAU;
            let radius = (2.0 * self.standard_exponential()).sqrt();
            self.spare_gauss().set(Some(angle.sin() * radius));
            angle.cos() * radius
        });
        mu + standard * sigma
    }

    /// A number whose logarithm is normal with mean `mu` and standard deviation `sigma`.
    #[inline]
    #[track_caller]
    pub fn lognormvariate(&self, mu: f64, sigma: f64) -> f64 {
        check::finite("lognormvariate: mu", mu);
        check::finite("lognormvariate: sigma", sigma);
        self.normalvariate(mu, sigma).exp()
    }

    /// A gamma number with shape `alpha` and scale `beta`.
    #[inline]
    #[track_caller]
    pub fn gammavariate(&self, alpha: f64, beta: f64) -> f64 {
        check::positive("gammavariate: the shape alpha", alpha);
        check::positive("gammavariate: the scale beta", beta);
        self.standard_gamma(alpha) * beta
    }

    /// A beta number, from 0 to 1.
    #[inline]
    #[track_caller]
    pub fn betavariate(&self, alpha: f64, beta: f64) -> f64 {
        check::positive("betavariate: alpha", alpha);
        check::positive("betavariate: beta", beta);
        match self.standard_gamma(alpha) {
            0.0 => 0.0,
            part => part / (part + self.standard_gamma(beta)),
        }
    }

    /// A Weibull number with *scale* `alpha` and *shape* `beta`.
    #[inline]
    #[track_caller]
    pub fn weibullvariate(&self, alpha: f64, beta: f64) -> f64 {
        check::finite("weibullvariate: the scale alpha", alpha);
        check::non_zero("weibullvariate: the shape beta", beta);
        alpha * pow(self.standard_exponential(), 1.0 / beta)
    }

    /// A Pareto number with shape `alpha`, from 1 upwards.
    #[inline]
    #[track_caller]
    pub fn paretovariate(&self, alpha: f64) -> f64 {
        check::non_zero("paretovariate: the shape alpha", alpha);
        pow(1.0 - self.random(), -1.0 / alpha)
    }

    #[inline]
    fn standard_exponential(&self) -> f64 {
        -(1.0 - self.random()).ln()
    }

    fn standard_gamma(&self, shape: f64) -> f64 {
        if shape > 1.0 {
            self.gamma_above_one(shape)
        } else if shape == 1.0 {
            self.standard_exponential()
        } else {
            self.gamma_below_one(shape)
        }
    }

    /// Cheng's algorithm GB (1977).
    fn gamma_above_one(&self, shape: f64) -> f64 {
        /// 1 + ln 4.5.
        const SQUEEZE: f64 = 2.504077396776274;
        let root = (2.0 * shape - 1.0).sqrt();
        loop {
            let unit = self.random();
            if unit <= 1e-7 || unit >= 0.9999999 {
                continue;
            }
            let height = unit * unit * (1.0 - self.random());
            let logistic = (unit / (1.0 - unit)).ln() / root;
            let candidate = shape * logistic.exp();
            let bound = shape - 2.0 * LN_2 + (shape + root) * logistic - candidate;
            if bound + SQUEEZE - 4.5 * height >= 0.0 || bound >= height.ln() {
                return candidate;
            }
        }
    }

    /// Ahrens and Dieter's algorithm GS (1974).
    fn gamma_below_one(&self, shape: f64) -> f64 {
        let area = (E + shape) / E;
        loop {
            let point = area * self.random();
            let (candidate, chance) = if point <= 1.0 {
                let head = pow(point, 1.0 / shape);
                (head, (-head).exp())
            } else {
                let tail = -((area - point) / shape).ln();
                (tail, pow(tail, shape - 1.0))
            };
            if self.random() <= chance {
                return candidate;
            }
        }
    }
}
