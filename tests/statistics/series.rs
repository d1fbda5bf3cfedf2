//! MSER and batch means of a list of values.

use procsim::stats::{batch_means, mser, mser5};
use proptest::prelude::*;

use crate::seeded;

/// 100 tens, then 900 values that alternate between 1 and -1.
pub fn settling_series() -> Vec<f64> {
    [vec![10.0; 100], [1.0, -1.0].repeat(450)].concat()
}

#[test]
fn scenario_mser_cuts_where_the_series_settles() {
    assert_eq!(mser(&settling_series()), Ok(100));
    assert_eq!(mser5(&settling_series()), Ok(100));
}

#[test]
fn a_constant_is_not_cut_and_a_trend_is_cut_at_half() {
    assert_eq!(mser(&[0.1; 50]), Ok(0));
    assert_eq!(mser(&(0..50).map(f64::from).collect::<Vec<_>>()), Ok(25));
}

#[test]
fn batches_use_every_value() {
    assert_eq!(
        batch_means(&[1.0, 3.0, 4.0, 6.0, 7.0, 8.0, 12.0], 3),
        Ok(vec![2.0, 5.0, 9.0])
    );
}

#[test]
fn unfit_series_are_refused_with_the_reason() {
    assert_eq!(
        mser(&[1.0]).unwrap_err().to_string(),
        "at least 4 values are needed, not 1"
    );
    assert_eq!(
        mser5(&[1.0; 19]).unwrap_err().to_string(),
        "at least 20 values are needed, not 19"
    );
    assert_eq!(
        batch_means(&[1.0], 2).unwrap_err().to_string(),
        "at least 2 values are needed, not 1"
    );
    let error = mser(&[1.0, 2.0, f64::NAN, 3.0]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the value at index 2 is NaN, not a finite number"
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn mser_is_the_cut_of_the_definition(values in prop::collection::vec(-10.0..10.0, 4..40)) {
        let error = |cut: &usize| {
            let rest: &[f64] = &values[*cut..];
            let count = rest.len() as f64;
            let mean = rest.iter().sum::<f64>() / count;
            rest.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * count)
        };
        let best = (0..=values.len() / 2).min_by(|a, b| error(a).total_cmp(&error(b)));
        prop_assert_eq!(mser(&values).ok(), best);
    }
}
