//! The tails of the normal and gamma distributions, and the search that inverts them.
//!
//! Chances are kept as logarithms, since far in a tail they are too small for an `f64`.

use std::f64::consts::{SQRT_2, TAU};

use super::maths::polynomial;

/// The logarithms of the chances to lie below and above a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tails {
    pub(super) below: f64,
    pub(super) above: f64,
}

impl Tails {
    pub(super) fn from_below(below: f64) -> Self {
        let below = below.min(0.0);
        let above = if below < -1.0 {
            (-below.exp()).ln_1p()
        } else {
            (-below.exp_m1()).ln()
        };
        Self { below, above }
    }

    pub(super) fn from_above(above: f64) -> Self {
        let mirrored = Self::from_below(above);
        Self {
            below: mirrored.above,
            above: mirrored.below,
        }
    }

    /// Whether this point lies at or beyond `other`, judged by the tail that has more digits there.
    pub(super) fn reaches(self, other: Self) -> bool {
        if other.below < other.above {
            self.below >= other.below
        } else {
            self.above <= other.above
        }
    }
}

pub(super) fn normal_ln_density(z: f64) -> f64 {
    -0.5 * (z * z + TAU.ln())
}

pub(super) fn normal_tails(z: f64) -> Tails {
    let size = z.abs();
    let far_side = if size < 35.0 {
        (0.5 * libm::erfc(size / SQRT_2)).ln()
    } else {
        // The asymptotic series of Mills's ratio takes over before `erfc` underflows.
        let series = polynomial(&[-945.0, 105.0, -15.0, 3.0, -1.0, 1.0], size.powi(-2));
        normal_ln_density(size) + (series / size).ln()
    };
    if z < 0.0 {
        Tails::from_below(far_side)
    } else {
        Tails::from_above(far_side)
    }
}

/// How far the logarithm of `ratio` lies below its tangent at 1.
pub(crate) fn below_tangent(ratio: f64) -> f64 {
    ratio - 1.0 - ratio.ln()
}

/// The logarithm of `x^shape e^-x / Γ(shape)`, which is `x` times the standard gamma density.
pub(super) fn gamma_ln_kernel(shape: f64, x: f64) -> f64 {
    if shape < 100.0 {
        return shape * x.ln() - x - libm::lgamma(shape);
    }
    // Stirling's series, so that the large terms cancel before they are rounded.
    let series = polynomial(&[1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0], shape.powi(-2)) / shape;
    0.5 * (shape / TAU).ln() - series - shape * below_tangent(x / shape)
}

/// The tails of the standard gamma distribution at `x`, which is not negative.
pub(super) fn gamma_tails(shape: f64, x: f64) -> Tails {
    if x == f64::INFINITY {
        return Tails::from_above(f64::NEG_INFINITY);
    }
    let excess = x / shape - 1.0;
    if shape > 1e4 && excess.abs() < 0.1 {
        // Here the expansions below need about √shape terms. Barndorff-Nielsen's saddlepoint
        // formula gives the chance to seven digits.
        let root = (2.0 * below_tangent(x / shape)).sqrt().copysign(excess);
        let skew = match excess.abs() < 1e-3 {
            true => 1.0 / 3.0 - excess / 36.0,
            false => (excess / root).ln() / root,
        };
        return normal_tails(root * shape.sqrt() + skew / shape.sqrt());
    }
    let kernel = gamma_ln_kernel(shape, x);
    if excess < 0.0 || x < 1.0 {
        // The power series of the lower tail.
        let (mut term, mut sum, mut divisor) = (1.0, 1.0, shape);
        while term > sum * f64::EPSILON {
            divisor += 1.0;
            term *= x / divisor;
            sum += term;
        }
        return Tails::from_below(kernel + sum.ln() - shape.ln());
    }
    // Legendre's continued fraction for the upper tail, by Lentz's method.
    let mut fraction = x - shape + 1.0;
    let (mut forward, mut backward) = (fraction, 0.0);
    for depth in (1..10_000).map(f64::from) {
        let (numerator, denominator) = (depth * (shape - depth), x - shape + 2.0 * depth + 1.0);
        forward = denominator + numerator / forward;
        backward = 1.0 / (denominator + numerator * backward);
        fraction *= forward * backward;
        if (forward * backward - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
    }
    Tails::from_above(kernel - fraction.ln())
}

/// The least number from `low` to `high` at which `holds` has become true, or else `high`.
///
/// It halves the count of the floats between the two, so it takes at most 64 steps on any scale.
pub(crate) fn first_where(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    // Turns a float's bits into an integer of the same order, and back.
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let float = |rank: i64| f64::from_bits(flip(rank).cast_unsigned());
    let [mut low, mut high] = [low, high].map(|end| flip(end.to_bits().cast_signed()));
    while low < high {
        let middle = low + (high.abs_diff(low) / 2).cast_signed();
        if holds(float(middle)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    float(high)
}
