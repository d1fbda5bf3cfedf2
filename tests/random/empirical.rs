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

#[test]
fn truncation_leaves_out_samples_and_parts_of_gaps() {
    let random = Random::with_seed(1);
    let samples = Empirical::resampled([5.0, 1.0, 1.0, 9.0]).unwrap();
    assert_eq!(
        samples.truncated(1.0..9.0).unwrap(),
        Empirical::resampled([1.0, 1.0, 5.0]).unwrap()
    );

    // Half of the gap (0, 2) and a quarter of (2, 10) are left: 2/3 from (1, 2) and 1/3 from (2, 4).
    let gaps = Empirical::interpolated([10.0, 0.0, 2.0]).unwrap();
    let kept = gaps.truncated(1.0..).unwrap().truncated(..=4.0).unwrap();
    assert_moments(2.0, (2.0 * 7.0 / 3.0 + 28.0 / 3.0) / 3.0 - 4.0, || {
        let value = random.sample(&kept);
        assert!((1.0..=4.0).contains(&value));
        value
    });

    for (refused, reason) in [
        (samples.truncated(2.0..4.0), "no sample there"),
        (kept.truncated(5.0..), "between 1.0 and 4.0"),
        (gaps.truncated(f64::NAN..), "not a number"),
    ] {
        assert!(refused.unwrap_err().to_string().contains(reason));
    }
}
