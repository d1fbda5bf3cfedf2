//! Maximum-likelihood estimates. Every function here takes finite values in rising order.

use super::{Family, triangular};
use crate::random::Continuous;
use crate::random::special::{below_tangent, first_where};

/// Whether the values differ by no more than the rounding of floats could explain.
pub(super) fn is_constant(sorted: &[f64]) -> bool {
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    most - least <= (1e-13 * most.abs()).max(1e-290)
}

/// The member of `family` under which the values are most likely, if there is one.
pub(super) fn most_likely(family: Family, sorted: &[f64]) -> Option<Continuous> {
    if !family.allows(sorted[0]) || is_constant(sorted) {
        return None;
    }
    let usable = |parameter: f64| (parameter.is_normal() && parameter > 0.0).then_some(parameter);
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    let mean = mean_of(sorted, |x| x);
    Some(match family {
        Family::Exponential => Continuous::exponential_mean(usable(mean)?),
        Family::Gamma => {
            // This is ln(mean) - mean(ln x), in a form that keeps its digits when it is small.
            let spread = usable(mean_of(sorted, |x| below_tangent(x / mean)))?;
            // ln k - ψ(k) falls with k, and lies between 1 / 2k and 1 / k.
            let shape = first_where(0.5 / spread, 1.0 / spread, |k| ln_less_digamma(k) <= spread);
            Continuous::gamma(usable(shape)?, usable(mean / shape)?)
        }
        Family::Lognormal => {
            let logs: Vec<_> = sorted.iter().map(|x| x.ln()).collect();
            Continuous::lognormal(mean_of(&logs, |x| x), usable(std_dev(&logs))?)
        }
        Family::Weibull => {
            // Relative to the greatest value, no power overflows.
            let logs: Vec<_> = sorted.iter().map(|x| (x / most).ln()).collect();
            let shape = weibull_shape(&logs, usable(-mean_of(&logs, |x| x))?);
            let scale = most * mean_of(&logs, |x| (shape * x).exp()).powf(shape.recip());
            Continuous::weibull(usable(shape)?, usable(scale)?)
        }
        Family::Normal => Continuous::normal(mean, usable(std_dev(sorted))?),
        Family::Uniform => Continuous::uniform(least, most),
        Family::Triangular => triangular::most_likely(sorted),
    })
}

fn mean_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|&x| term(x)).sum::<f64>() / values.len() as f64
}

/// Divides by n, not n - 1, as the likelihood asks.
fn std_dev(sorted: &[f64]) -> f64 {
    let (mean, range) = (mean_of(sorted, |x| x), sorted[sorted.len() - 1] - sorted[0]);
    range * mean_of(sorted, |x| ((x - mean) / range).powi(2)).sqrt()
}

/// `ln k - ψ(k)`, by the recurrence of the digamma function and then its asymptotic series.
fn ln_less_digamma(k: f64) -> f64 {
    if k < 20.0 {
        return ln_less_digamma(k + 1.0) + k.recip() - k.recip().ln_1p();
    }
    let t = k.powi(-2);
    0.5 / k + t * (1.0 / 12.0 - t * (1.0 / 120.0 - t * (1.0 / 252.0 - t / 240.0)))
}

/// Solves the likelihood equation, given the logarithms of the values over the greatest one, whose
/// mean is `-depth`. The weighted mean of the logarithms rises from `-depth` to 0 with the shape,
/// and is above `-n / shape`, which gives the bounds of the search.
fn weibull_shape(logs: &[f64], depth: f64) -> f64 {
    first_where(1.0 / depth, logs.len() as f64 / depth, |shape| {
        let (mut weights, mut weighted) = (0.0, 0.0);
        for log in logs {
            let weight = (shape * log).exp();
            weights += weight;
            weighted += weight * log;
        }
        weighted / weights + depth >= shape.recip()
    })
}
