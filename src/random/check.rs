//! Checks of a draw's parameters. Each panics at the caller's line and names the value.

use std::fmt::Debug;

/// Finite numbers that are not negative have bits below these, which is one cheap comparison.
const INFINITE: u64 = f64::INFINITY.to_bits();

#[cold]
#[inline(never)]
fn is_negative_zero(value: f64) -> bool {
    value == 0.0
}

/// Kept out of line, so that a check costs a draw no more than a comparison.
#[cold]
#[inline(never)]
#[track_caller]
pub(super) fn refuse(parameter: &str, rule: &str, value: impl Debug) -> ! {
    panic!("{parameter} must be {rule}, but is {value:?}")
}

#[inline]
#[track_caller]
pub(super) fn that(holds: bool, parameter: &str, rule: &str, value: impl Debug) {
    if !holds {
        refuse(parameter, rule, value);
    }
}

#[inline]
#[track_caller]
pub(super) fn finite(parameter: &str, value: f64) {
    that(value.is_finite(), parameter, "finite", value);
}

#[inline]
#[track_caller]
pub(super) fn positive(parameter: &str, value: f64) {
    let holds = (1..INFINITE).contains(&value.to_bits());
    that(holds, parameter, "finite and above zero", value);
}

#[inline]
#[track_caller]
pub(super) fn non_negative(parameter: &str, value: f64) {
    let holds = value.to_bits() < INFINITE || is_negative_zero(value);
    that(holds, parameter, "finite and not negative", value);
}

#[inline]
#[track_caller]
pub(super) fn probability(parameter: &str, value: f64) {
    let holds = (0.0..=1.0).contains(&value);
    that(holds, parameter, "from 0 to 1", value);
}

/// Checks the probability of something that is tried until it happens.
#[inline]
#[track_caller]
pub(super) fn chance(parameter: &str, value: f64) {
    let holds = value > 0.0 && value <= 1.0;
    that(holds, parameter, "above 0 and at most 1", value);
}

/// Checks that the bounds are in order and a finite distance apart.
#[inline]
#[track_caller]
pub(super) fn interval(parameters: &str, low: f64, high: f64) {
    let holds = (0.0..f64::INFINITY).contains(&(high - low));
    that(holds, parameters, "finite and in order", (low, high));
}

/// Checks that there is something to choose from.
#[inline]
#[track_caller]
pub(super) fn population(parameter: &str, size: usize) {
    that(size > 0, parameter, "at least 1", size);
}

/// Checks that there is a usable weight for each of `items` items, and returns their plain sum.
#[inline]
#[track_caller]
pub(super) fn weights(draw: &str, weights: &[f64], items: usize) -> f64 {
    let count = weights.len();
    assert!(
        count == items,
        "{draw}: there must be one weight for each of the {items} items, but there are {count}"
    );
    let mut total = 0.0;
    for (index, &weight) in weights.iter().enumerate() {
        assert!(
            (0.0..f64::INFINITY).contains(&weight),
            "{draw}: the weight at index {index} must be finite and not negative, but is {weight:?}"
        );
        total += weight;
    }
    assert!(
        total > 0.0 && total.is_finite(),
        "{draw}: the sum of the weights must be finite and above zero, but is {total:?}"
    );
    total
}

/// Checks that `size` different items can be taken from `available`.
#[inline]
#[track_caller]
pub(super) fn sample_size(parameter: &str, size: usize, available: usize) {
    assert!(
        size <= available,
        "{parameter} must be at most the {available} items that can be drawn, but is {size}"
    );
}

#[inline]
#[track_caller]
pub(super) fn non_zero(parameter: &str, value: f64) {
    that(
        value.abs() > 0.0,
        parameter,
        "a number other than zero",
        value,
    );
}
