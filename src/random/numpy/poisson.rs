//! NumPy's Poisson counts.

use super::stream::NumpyStream;
use crate::random::{check, maths};

/// Ten standard deviations short of the largest `i64`.
const LARGEST_MEAN: f64 = 9.223372006484771e18;

#[inline]
#[track_caller]
pub(super) fn draw(stream: &impl NumpyStream, mean: f64) -> u64 {
    let allowed = (0.0..=LARGEST_MEAN).contains(&mean);
    check::that(allowed, "poisson: the mean lam", "from 0 to 9.2e18", mean);
    match mean {
        0.0 => 0,
        ..10.0 => by_multiplication(stream, mean),
        _ => by_transformed_rejection(stream, mean),
    }
}

fn by_multiplication(stream: &impl NumpyStream, mean: f64) -> u64 {
    let limit = (-mean).exp();
    let (mut count, mut product) = (0, stream.unit());
    while product > limit {
        count += 1;
        product *= stream.unit();
    }
    count
}

/// Hörmann's algorithm PTRS (1993), in the paper's letters.
fn by_transformed_rejection(stream: &impl NumpyStream, mean: f64) -> u64 {
    let b = 0.931 + 2.53 * mean.sqrt();
    let a = -0.059 + 0.02483 * b;
    let v_r = 0.9277 - 3.6224 / (b - 2.0);
    loop {
        let (u, v) = (stream.unit() - 0.5, stream.unit());
        let u_s = 0.5 - u.abs();
        let k = ((2.0 * a / u_s + b) * u + mean + 0.43).floor();
        if u_s >= 0.07 && v <= v_r {
            return k as u64;
        }
        if !(0.0..i64::MAX as f64).contains(&k) || (u_s < 0.013 && v > u_s) {
            continue;
        }
        let inverse_alpha = 1.1239 + 1.1328 / (b - 3.4);
        let height = v.ln() + inverse_alpha.ln() - (a / (u_s * u_s) + b).ln();
        if height <= -mean + k * mean.ln() - log_factorial(k as u64) {
            return k as u64;
        }
    }
}

/// Stirling's series for the log-gamma function, taken at 7 or more and stepped down from there.
fn log_factorial(k: u64) -> f64 {
    /// From Zhang and Jin, *Computation of Special Functions* (1996).
    const SERIES: [f64; 10] = [
        -1.3924322169059,
        1.796443723688307e-1,
        -2.955065359477124e-2,
        6.41025641025641e-3,
        -1.917526917526918e-3,
        8.417508417508418e-4,
        -5.952380952380952e-4,
        7.936507936507937e-4,
        -2.777777777777778e-3,
        8.333333333333333e-2,
    ];
    const LN_TAU: f64 = 1.8378770664093453;
    if k < 2 {
        return 0.0;
    }
    let x = (k + 1).max(7) as f64;
    let series = maths::polynomial(&SERIES, (1.0 / x) * (1.0 / x));
    let log_gamma = series / x + 0.5 * LN_TAU + (x - 0.5) * x.ln() - x;
    let surplus = (k + 1..7).rev();
    surplus.fold(log_gamma, |log, factor| log - (factor as f64).ln())
}
