//! Adding floats as Python does.

use std::borrow::Borrow;

use crate::random::check;

/// The built-in `sum` of Python up to 3.11, which adds from left to right. Later versions do so
/// too if the values are NumPy's floats.
///
/// It differs from [`Iterator::sum`] only in that nothing adds up to `0.0`, not `-0.0`.
#[must_use]
pub fn sum(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |sum, value| sum + value.borrow())
}

/// The built-in `sum` of Python from 3.12, which makes up for rounding by Neumaier's method.
///
/// It does that only for Python's own floats. For the items of a NumPy array, or results such as
/// that of `np.mean`, use [`sum`].
#[must_use]
pub fn compensated_sum(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let (sum, lost) = values.into_iter().fold((0.0, 0.0), |(sum, lost), value| {
        let (sum, error) = two_sum(sum, *value.borrow());
        (sum, lost + error)
    });
    if lost.is_finite() { sum + lost } else { sum }
}

/// `math.fsum`: the exact sum, rounded once. It is infinite or NaN where Python raises an exception.
///
/// ```
/// use procsim::random::python::{fsum, sum};
///
/// assert_eq!((sum([0.1; 10]), fsum([0.1; 10])), (0.9999999999999999, 1.0));
/// ```
#[must_use]
pub fn fsum(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    ExactSum::of(values).0.rounded()
}

/// `statistics.mean`: the exact mean, rounded once, as long as the sum does not overflow.
///
/// ```
/// assert_eq!(procsim::random::python::mean([0.1, 0.1, 0.1]), 0.1);
/// ```
///
/// # Panics
///
/// If there are no values.
#[must_use]
#[track_caller]
pub fn mean(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let (mut excess, count) = ExactSum::of(values);
    check::population("mean: the number of values", count);
    let count = count as f64;
    let mut mean = excess.rounded() / count;
    if !mean.is_finite() {
        return mean;
    }
    // That was rounded twice. Step to a neighbour while the exact mean is nearer to it.
    let product = mean * count;
    excess.add(-product);
    excess.add(-mean.mul_add(count, -product));
    loop {
        let direction = excess.rounded().signum();
        let neighbour = if direction > 0.0 {
            mean.next_up()
        } else {
            mean.next_down()
        };
        let before = excess.clone();
        excess.add((mean - neighbour) * count);
        let both = fsum(before.parts.iter().chain(&excess.parts)) * direction;
        let nearer = both > 0.0 || (both == 0.0 && mean.to_bits() & 1 == 1);
        if !nearer || !excess.rounded().is_finite() {
            return mean;
        }
        mean = neighbour;
    }
}

/// Shewchuk's expansion: a sum held as floats whose digits do not overlap, the smallest first.
#[derive(Clone, Default)]
struct ExactSum {
    parts: Vec<f64>,
    /// The sum of what was infinite or NaN, or else zero.
    beyond: f64,
}

impl ExactSum {
    fn of(values: impl IntoIterator<Item = impl Borrow<f64>>) -> (Self, usize) {
        let mut sum = Self::default();
        let count = values
            .into_iter()
            .map(|value| sum.add(*value.borrow()))
            .count();
        (sum, count)
    }

    fn add(&mut self, value: f64) {
        let mut carry = value;
        self.parts.retain_mut(|part| {
            (carry, *part) = two_sum(carry, *part);
            *part != 0.0
        });
        if !carry.is_finite() {
            self.beyond += carry;
            self.parts.clear();
        } else if carry != 0.0 {
            self.parts.push(carry);
        }
    }

    fn rounded(&self) -> f64 {
        let mut total = self.beyond;
        if total != 0.0 {
            return total;
        }
        let mut parts = self.parts.iter().rev();
        while let Some(&part) = parts.next() {
            let lost;
            (total, lost) = two_sum(total, part);
            if lost != 0.0 {
                // What looked like a tie is none if the smaller parts lean the same way.
                let leaning = parts
                    .next()
                    .is_some_and(|next| next.signum() == lost.signum());
                let (other, error) = two_sum(total, 2.0 * lost);
                return if leaning && error == 0.0 {
                    other
                } else {
                    total
                };
            }
        }
        total
    }
}

/// The rounded sum, and what the rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let (large, small) = if a.abs() < b.abs() { (b, a) } else { (a, b) };
    let sum = large + small;
    (sum, small - (sum - large))
}
