//! Adding and rounding floats as NumPy does, and its quantiles.

use crate::random::check;

/// `np.sum` of a list or a one-dimensional array, which adds pairwise.
///
/// ```
/// assert_eq!(procsim::random::numpy::sum(&[0.1; 10]), 1.0);
/// ```
#[must_use]
pub fn sum(a: &[f64]) -> f64 {
    const LANES: usize = 8;
    const BLOCK: usize = 128;
    if a.len() > BLOCK {
        let (left, right) = a.split_at(a.len() / 2 / LANES * LANES);
        return sum(left) + sum(right);
    }
    let (rows, rest) = a.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for row in rows {
        for (lane, value) in lanes.iter_mut().zip(row) {
            *lane += value;
        }
    }
    let half = |lanes: &[f64]| (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
    let total = half(&lanes[..4]) + half(&lanes[4..]);
    rest.iter().fold(total, |total, value| total + value)
}

/// `np.mean`. As in NumPy, the mean of nothing is NaN.
#[must_use]
pub fn mean(a: &[f64]) -> f64 {
    sum(a) / a.len() as f64
}

/// `np.std(a, ddof=ddof)`, which divides by `a.len() - ddof`. NumPy's default is 0.
#[must_use]
pub fn std(a: &[f64], ddof: usize) -> f64 {
    let mean = mean(a);
    let squares: Vec<f64> = a.iter().map(|x| (x - mean) * (x - mean)).collect();
    (sum(&squares) / a.len().saturating_sub(ddof) as f64).sqrt()
}

/// `np.quantile(a, q)` by its default method, which interpolates between two neighbours.
/// `np.percentile(a, p)` is `quantile(a, p / 100.0)`. It is NaN if a value is.
///
/// ```
/// assert_eq!(procsim::random::numpy::quantile(&[4.0, 1.0, 2.0], 0.75), 3.0);
/// ```
///
/// # Panics
///
/// If `a` is empty, or `q` is not from 0 to 1.
#[must_use]
#[track_caller]
pub fn quantile(a: &[f64], q: f64) -> f64 {
    check::population("quantile: the number of values", a.len());
    check::probability("quantile: q", q);
    let place = (a.len() - 1) as f64 * q;
    let ([low, high], share) = (neighbours(a, place), place.fract());
    if share < 0.5 {
        low + (high - low) * share
    } else {
        high - (high - low) * (1.0 - share)
    }
}

/// `np.median`, which may differ from `quantile(a, 0.5)` in the last bit. That of nothing is NaN.
#[must_use]
pub fn median(a: &[f64]) -> f64 {
    let Some(last) = a.len().checked_sub(1) else {
        return f64::NAN;
    };
    mean(&neighbours(a, last as f64 / 2.0)[..=last % 2])
}

/// The values at and after a place in rising order, or NaN if there is one.
fn neighbours(a: &[f64], place: f64) -> [f64; 2] {
    if a.iter().any(|value| value.is_nan()) {
        return [f64::NAN; 2];
    }
    let mut sorted = a.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    [0, 1].map(|after| sorted[(place as usize + after).min(a.len() - 1)])
}

/// `np.round`, and Python's `round` of a NumPy float: it scales, rounds and scales back.
///
/// ```
/// use procsim::random::{numpy, python};
///
/// assert_eq!((numpy::round(2.675, 2), python::round(2.675, 2)), (2.68, 2.67));
/// ```
#[must_use]
pub fn round(a: f64, decimals: i32) -> f64 {
    /// The first power of ten that overflows.
    const INFINITE: u32 = 309;
    let scale = (0..decimals.unsigned_abs().min(INFINITE)).fold(1.0, |scale, _| scale * 10.0);
    if decimals < 0 {
        (a / scale).round_ties_even() * scale
    } else {
        (a * scale).round_ties_even() / scale
    }
}
