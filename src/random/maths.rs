//! Arithmetic whose rounding is part of a stream's definition.

/// The C library's `pow`. Given a constant exponent such as 0.5 or 2, the optimiser would put a
/// square root or a product in its place, and those now and then differ in the last bit.
#[inline]
pub(super) fn pow(base: f64, exponent: f64) -> f64 {
    base.powf(std::hint::black_box(exponent))
}

/// A polynomial by Horner's rule, with the coefficient of the highest power first.
#[inline]
pub(super) fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    let rest = coefficients[1..].iter();
    rest.fold(coefficients[0], |sum, coefficient| sum * x + coefficient)
}

/// The first index at which the running sum of `weights` has `passed`, or else the last index.
#[inline]
pub(super) fn search_running_sum(weights: &[f64], passed: impl Fn(f64) -> bool) -> usize {
    let last = weights.len() - 1;
    let mut sum = 0.0;
    let found = weights[..last].iter().position(|weight| {
        sum += weight;
        passed(sum)
    });
    found.unwrap_or(last)
}

pub(super) fn running_sums(weights: &[f64]) -> Vec<f64> {
    let add = |sum: &mut f64, weight: &f64| {
        *sum += weight;
        Some(*sum)
    };
    weights.iter().scan(0.0, add).collect()
}

#[inline]
pub(super) fn triangular_quantile(share: f64, low: f64, mode: f64, high: f64) -> f64 {
    let width = high - low;
    let point = share * width;
    if point < mode - low {
        low + (point * (mode - low)).sqrt()
    } else {
        (high - ((width - point) * (high - mode)).sqrt()).max(low)
    }
}
