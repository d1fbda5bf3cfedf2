//! Floats that JSON cannot hold, and sums too long to record. The figures are those of the originals.

use procsim::random::pandas::Adding;
use procsim::random::python::{self, Float};
use procsim::random::{numpy, r};

#[test]
fn special_floats_are_written_as_in_python() {
    let floats = [
        f64::NAN,
        -f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        -0.0,
        5e-324,
        f64::MAX,
    ];
    assert_eq!(
        floats.map(|x| Float(x).to_string()).join(" "),
        "nan nan inf -inf -0.0 5e-324 1.7976931348623157e+308"
    );
    assert_eq!(
        format!("{0:<5}|{0:+}|{0:05}|{0:5}", Float(2.0)),
        "2.0  |+2.0|002.0|  2.0"
    );
}

#[test]
fn nothing_adds_up_to_positive_zero() {
    let none = [0.0; 0];
    let sums = [
        python::sum(none),
        python::compensated_sum(none),
        python::fsum(none),
        numpy::sum(&none),
        r::sum(&none),
        Adding::GroupBy.sum(&none),
    ];
    assert_eq!(sums.map(f64::to_bits), [0; 6]);
    let means = [
        numpy::mean(&none),
        numpy::median(&none),
        r::mean(&none),
        Adding::Series.mean(&[f64::NAN]),
    ];
    assert!(means.iter().all(|mean| mean.is_nan()));
}

#[test]
fn infinity_and_nan_pass_through() {
    let endless = [1.0, f64::INFINITY, 2.0];
    let results = [
        python::compensated_sum(endless),
        python::fsum(endless),
        python::mean(endless),
        python::round(f64::INFINITY, -2),
        r::sum(&endless),
        r::mean(&endless),
        Adding::GroupBy.sum(&endless),
    ];
    assert_eq!(results, [f64::INFINITY; 7]);
    assert!(numpy::quantile(&[1.0, f64::NAN, 2.0], 0.0).is_nan());
    assert_eq!(
        r::cumsum(&[1e308, 1e308, -1e308]),
        [1e308, f64::INFINITY, 1e308]
    );
    assert!(python::mean([f64::NAN, 1.0]).is_nan());
}

#[test]
fn a_long_sum_is_split_as_in_numpy() {
    let terms: Vec<f64> = (1..=100_000).map(|n| 1.0 / f64::from(n)).collect();
    assert_eq!(numpy::sum(&terms), 12.090146129863431);
    assert_eq!(numpy::mean(&terms), 0.00012090146129863431);
}

#[test]
fn scenario_pandas_adds_up_in_three_ways() {
    let values = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];
    assert_eq!(numpy::mean(&values), 0.45);
    let after_a_gap = [&[f64::NAN][..], &values].concat();
    assert_eq!(Adding::Series.mean(&after_a_gap), 0.44999999999999996);
    assert_eq!(Adding::Rows.mean(&values), 0.44999999999999996);
    assert_eq!(Adding::GroupBy.mean(&after_a_gap), 0.45);
}

#[test]
fn scenario_a_square_in_python_is_not_a_product() {
    assert_eq!(python::pow(95.97, 2.0), 9210.2409);
}
