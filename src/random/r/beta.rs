//! R's beta numbers, by the two algorithms of Cheng (1978) that its manual names.

use super::Random;
use crate::random::check;

/// The logarithm of 4, to the paper's digits.
const LN_4: f64 = 1.3862944;

impl Random {
    /// A beta number, from 0 to 1. Both shapes must be above zero.
    #[track_caller]
    pub fn rbeta(&self, shape1: f64, shape2: f64) -> f64 {
        check::positive("rbeta: shape1", shape1);
        check::positive("rbeta: shape2", shape2);
        let (small, large) = (shape1.min(shape2), shape1.max(shape2));
        // Two weights in the proportion of the draw: for the smaller shape, and for the larger.
        let weights = if small > 1.0 {
            [self.beta_above_one(small, large), large]
        } else {
            [small, self.beta_up_to_one(large, small)]
        };
        weights[usize::from(shape1 > shape2)] / (weights[0] + weights[1])
    }

    /// The W of algorithm BB, in the paper's letters.
    fn beta_above_one(&self, a: f64, b: f64) -> f64 {
        let alpha = a + b;
        let beta = ((alpha - 2.0) / (2.0 * a * b - alpha)).sqrt();
        let gamma = a + 1.0 / beta;
        loop {
            let (u1, u2) = (self.unit(), self.unit());
            let (v, w) = candidate(a, beta, u1);
            let z = u1 * u1 * u2;
            let r = gamma * v - LN_4;
            let s = a + r - w;
            if s + 2.609438 >= 5.0 * z
                || s >= z.ln()
                || r + alpha * (alpha / (b + w)).ln() >= z.ln()
            {
                return w;
            }
        }
    }

    /// The W of algorithm BC, in the paper's letters.
    fn beta_up_to_one(&self, a: f64, b: f64) -> f64 {
        let (alpha, beta, delta) = (a + b, 1.0 / b, 1.0 + a - b);
        let k1 = delta * (0.0138889 + 0.0416667 * b) / (a * beta - 0.777778);
        let k2 = 0.25 + (0.5 + 0.25 / delta) * b;
        loop {
            let (u1, u2) = (self.unit(), self.unit());
            let (v, w) = candidate(a, beta, u1);
            let (y, z) = (u1 * u2, u1 * u1 * u2);
            let passes = || alpha * ((alpha / (b + w)).ln() + v) - LN_4 >= z.ln();
            let accepted = if u1 < 0.5 {
                0.25 * u2 + z - y < k1 && passes()
            } else {
                z <= 0.25 || (z < k2 && passes())
            };
            if accepted {
                return w;
            }
        }
    }
}

/// A logistic V, and the W that it gives, kept finite.
fn candidate(a: f64, beta: f64, unit: f64) -> (f64, f64) {
    let v = beta * (unit / (1.0 - unit)).ln();
    (v, (a * v.exp()).min(f64::MAX))
}
