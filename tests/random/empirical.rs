//! Distributions made of observed values.

use procsim::random::{Empirical, EmpiricalError, Random};

use crate::assert_moments;

#[test]
fn resampling_draws_each_sample_equally_often() {
    let (random, observed) = (
        Random::with_seed(1),
        Empirical::resampled([5.0, 1.0, 1.0, 9.0]).unwrap(),
    );
    assert_moments(4.0, 11.0, || {
        let value = random.sample(&observed);
        assert!([1.0, 5.0, 9.0].contains(&value));
        value
    });
}

#[test]
fn interpolation_fills_each_gap_evenly() {
    let (random, observed) = (
        Random::with_seed(1),
        Empirical::interpolated([10.0, 0.0, 2.0]).unwrap(),
    );
    // Half from (0, 2) and half from (2, 10).
    let mean_square = (4.0 / 3.0 + 124.0 / 3.0) / 2.0;
    assert_moments(3.5, mean_square - 3.5 * 3.5, || random.sample(&observed));
}

#[test]
fn equal_samples_make_a_constant() {
    let random = Random::with_seed(1);
    for samples in [vec![0.1], vec![0.1; 3]] {
        let observed = Empirical::interpolated(samples).unwrap();
        assert!((0..100).all(|_| random.sample(&observed) == 0.1));
    }
}

#[test]
fn unusable_samples_are_named() {
    assert_eq!(Empirical::resampled([]), Err(EmpiricalError::Empty));
    let error = Empirical::interpolated([1.0, f64::NAN]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the sample at index 1 must be finite, but is NaN"
    );
}
