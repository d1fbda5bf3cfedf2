//! R's gamma numbers, by the two algorithms of Ahrens and Dieter that its manual names.

use std::f64::consts::E;

use super::Random;
use crate::random::check;
use crate::random::maths::polynomial;

impl Random {
    /// A gamma number, whose mean is `shape / rate`. For R's `scale = s`, see
    /// [`rgamma_scale`](Self::rgamma_scale).
    #[track_caller]
    pub fn rgamma(&self, shape: f64, rate: f64) -> f64 {
        check::positive("rgamma: the rate", rate);
        self.rgamma_scale(shape, 1.0 / rate)
    }

    /// `rgamma(1, shape, scale = scale)`: a gamma number whose mean is `shape * scale`.
    #[track_caller]
    pub fn rgamma_scale(&self, shape: f64, scale: f64) -> f64 {
        check::non_negative("rgamma: the shape", shape);
        check::non_negative("rgamma: the scale", scale);
        if shape == 0.0 || scale == 0.0 {
            0.0
        } else if shape < 1.0 {
            scale * self.gamma_below_one(shape)
        } else {
            self.gamma_from_one(shape, scale)
        }
    }

    /// Algorithm GS (1974).
    fn gamma_below_one(&self, shape: f64) -> f64 {
        let area = 1.0 + E.recip() * shape;
        loop {
            let point = area * self.unit();
            let (candidate, cost) = if point < 1.0 {
                let head = (point.ln() / shape).exp();
                (head, head)
            } else {
                let tail = -((area - point) / shape).ln();
                (tail, (1.0 - shape) * tail.ln())
            };
            if self.unit_exponential() >= cost {
                return candidate;
            }
        }
    }

    /// Algorithm GD (1982), in the paper's letters: the square of a nearly normal number.
    fn gamma_from_one(&self, shape: f64, scale: f64) -> f64 {
        let s2 = shape - 0.5;
        let s = s2.sqrt();
        let t = self.unit_normal();
        let x = s + 0.5 * t;
        let accepted = t >= 0.0 || {
            let u = self.unit();
            (5.656854 - 12.0 * s) * u <= t * t * t
                || (x > 0.0 && (1.0 - u).ln() <= log_quotient(shape, t))
        };
        if accepted {
            return scale * (x * x);
        }
        let (b, sigma, c) = match shape {
            ..=3.686 => (0.463 + s + 0.178 * s2, 1.235, 0.195 / s - 0.079 + 0.16 * s),
            ..=13.022 => (1.654 + 0.0076 * s2, 1.68 / s + 0.275, 0.062 / s + 0.024),
            _ => (1.77, 0.75, 0.1515 / s),
        };
        loop {
            let (e, u) = (self.unit_exponential(), 2.0 * self.unit() - 1.0);
            let t = b + (sigma * e).copysign(u);
            if t < -0.71874483771719 {
                continue;
            }
            let q = log_quotient(shape, t);
            if q > 0.0 && c * u.abs() <= q.exp_m1() * (e - 0.5 * t * t).exp() {
                let x = s + 0.5 * t;
                return scale * x * x;
            }
        }
    }
}

/// The logarithm of the wanted density over the normal one at `t`, with the paper's coefficients.
fn log_quotient(shape: f64, t: f64) -> f64 {
    const Q: [f64; 7] = [
        2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669,
    ];
    const A: [f64; 7] = [
        0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333,
    ];
    let s2 = shape - 0.5;
    let s = s2.sqrt();
    let q0 = polynomial(&Q, 1.0 / shape) / shape;
    let v = t / (2.0 * s);
    if v.abs() <= 0.25 {
        q0 + 0.5 * t * t * polynomial(&A, v) * v
    } else {
        q0 - s * t + 0.25 * t * t + 2.0 * s2 * (1.0 + v).ln()
    }
}
