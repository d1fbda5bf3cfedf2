//! The Kolmogorov–Smirnov test, by a parametric bootstrap.
//!
//! The test's tables hold neither for a distribution that was fitted to the same values, which they
//! pass too easily, nor for rounded values, which they fail. So samples are drawn from the fit, and
//! rounded and fitted as the values were, to see what distances chance alone gives.

use super::{Family, estimate};
use crate::random::{Continuous, Random};

const SAMPLES: u32 = 199;
pub(crate) const LEAST_P_VALUE: f64 = 1.0 / (SAMPLES + 1) as f64;
/// More values are held only to the distance that this many would show. No family is exactly
/// right, so enough real values would otherwise reject them all for differences that do not matter.
pub(crate) const MOST_TESTED: usize = 2000;
/// Chance makes the distance exceed this over √n less than once in a million times.
const HOPELESS: f64 = 3.0;

/// The distance and the p-value of a fit to values in rising order, which may be rounded to `step`.
pub(super) fn test(
    family: Family,
    fit: Continuous,
    sorted: &[f64],
    step: Option<f64>,
) -> (f64, f64) {
    let observed = distance(fit, sorted, step);
    let size = sorted.len().min(MOST_TESTED);
    if observed * (size as f64).sqrt() > HOPELESS {
        return (observed, LEAST_P_VALUE);
    }
    let round = |x: f64| {
        let Some(step) = step else { return x };
        let mut steps = ((x - sorted[0]) / step).round();
        // Where no value is zero, short times must have been written down as one step.
        if x >= 0.0 && sorted[0] > 0.0 {
            steps = steps.max((0.1 - sorted[0] / step).ceil().min(0.0));
        }
        let rounded = sorted[0] + steps * step;
        if x >= 0.0 && sorted[0] >= 0.0 {
            rounded.max(0.0)
        } else {
            rounded
        }
    };
    let random = Random::named(0, "fit");
    // The values themselves count as one of the samples.
    let (mut as_far, mut all) = (1, 1);
    for _ in 0..SAMPLES {
        let mut sample: Vec<_> = (0..size).map(|_| round(random.sample(fit))).collect();
        sample.sort_unstable_by(f64::total_cmp);
        if let Some(refit) = estimate::most_likely(family, &sample) {
            as_far += u32::from(distance(refit, &sample, step) >= observed * (1.0 - 1e-9));
            all += 1;
        }
    }
    (observed, f64::from(as_far) / f64::from(all))
}

/// A rounded value stands for all within half a step of it.
fn distance(fit: Continuous, sorted: &[f64], step: Option<f64>) -> f64 {
    let (half, size) = (step.unwrap_or(0.0) / 2.0, sorted.len() as f64);
    let (mut passed, mut greatest) = (0.0, 0.0_f64);
    for equal in sorted.chunk_by(|a, b| b - a <= half) {
        let below = fit.fraction_at_most(equal[0] - half);
        let through = step.map_or(below, |_| fit.fraction_at_most(equal[0] + half));
        greatest = greatest.max(below - passed / size);
        passed += equal.len() as f64;
        greatest = greatest.max(passed / size - through);
    }
    greatest
}
