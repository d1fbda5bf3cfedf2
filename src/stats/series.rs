//! Where a series settles, and its means in batches.

use super::error::{StatsError, require_count, require_finite};

/// How many values to cut from the start of a series, by the marginal standard error rule.
///
/// It is the earliest cut in the first half that leaves the least standard error of the mean. A cut
/// at half the length says that the series has not settled: make the run longer.
///
/// ```
/// let series = [9.0, 5.0, 1.0, 2.0, 1.0, 2.0, 1.0, 2.0];
/// assert_eq!(procsim::stats::mser(&series), Ok(2));
/// ```
///
/// # Errors
/// If there are fewer than four values, or one is not finite.
pub fn mser(values: &[f64]) -> Result<usize, StatsError> {
    require_count(4, values.len())?;
    require_finite(values)?;
    let (mut count, mut mean, mut squares) = (0.0, 0.0, 0.0);
    let (mut best_cut, mut least_error) = (0, f64::INFINITY);
    for (cut, value) in values.iter().enumerate().rev() {
        count += 1.0;
        let distance = value - mean;
        mean += distance / count;
        squares += distance * (value - mean);
        let error = squares / (count * count);
        if cut <= values.len() / 2 && error <= least_error {
            (best_cut, least_error) = (cut, error);
        }
    }
    Ok(best_cut)
}

/// As [`mser`], on the means of five values at a time (MSER-5). The cut counts single values.
///
/// # Errors
/// If there are fewer than twenty values, or one is not finite.
pub fn mser5(values: &[f64]) -> Result<usize, StatsError> {
    require_count(20, values.len())?;
    require_finite(values)?;
    let means: Vec<_> = values.chunks_exact(5).map(mean).collect();
    Ok(mser(&means)? * 5)
}

/// The means of `batches` consecutive parts of a series, whose lengths differ by at most one.
///
/// Long batches are nearly independent even where the values are not, so they give an interval.
///
/// ```
/// let means = procsim::stats::batch_means(&[1.0, 3.0, 4.0, 8.0], 2);
/// assert_eq!(means, Ok(vec![2.0, 6.0]));
/// ```
///
/// # Errors
/// If there are fewer values than batches, or one is not finite.
///
/// # Panics
/// If `batches` is 0.
#[track_caller]
pub fn batch_means(values: &[f64], batches: usize) -> Result<Vec<f64>, StatsError> {
    require_finite(values)?;
    Ok(split(values, batches)?.map(mean).collect())
}

#[track_caller]
pub(super) fn split<T>(all: &[T], parts: usize) -> Result<impl Iterator<Item = &[T]>, StatsError> {
    assert!(parts > 0, "the number of batches must be at least 1, not 0");
    require_count(parts, all.len())?;
    let edge = move |part: usize| (part as u128 * all.len() as u128 / parts as u128) as usize;
    Ok((0..parts).map(move |part| &all[edge(part)..edge(part + 1)]))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
