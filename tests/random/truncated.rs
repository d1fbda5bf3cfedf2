//! Distributions as values, whole and truncated. `expected.py` prints the tables from SciPy.

use procsim::random::{Continuous, Random};

use crate::assert_moments;

#[track_caller]
fn assert_within(margin: f64, actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= margin,
        "{actual} is not {expected}"
    );
}

#[test]
fn scenario_a_normal_kept_above_zero_has_a_greater_mean() {
    let kept = Continuous::normal(1.0, 1.0).truncated(0.0..).unwrap();
    assert_within(5e-5, kept.mean(), 1.2876);
    let random = Random::with_seed(1);
    assert_moments(1.2876, 0.6297, || random.sample(kept));
}

#[test]
fn means_and_quantiles_are_scipys() {
    for (whole, [mean, quantiles @ ..]) in [
        (
            Continuous::exponential_mean(4.0),
            [
                4.0,
                4.0000020000013335e-06,
                2.043302495063963,
                27.631021115928544,
            ],
        ),
        (
            Continuous::gamma(0.3, 2.0),
            [
                0.6,
                1.394539819281878e-20,
                0.06747958529316823,
                9.237872085582666,
            ],
        ),
        (
            Continuous::gamma(250.0, 2.0),
            [
                500.0,
                363.80261001955864,
                491.3709134448523,
                603.4460057951776,
            ],
        ),
        (
            Continuous::gamma(2e5, 1.0),
            [
                200000.0,
                197881.3977566945,
                199886.387901921,
                201384.84423317373,
            ],
        ),
        (
            Continuous::lognormal(1.0, 2.0),
            [
                20.085536923187668,
                0.00020207965276952734,
                1.6377212497125082,
                1313.5183933451594,
            ],
        ),
        (
            Continuous::weibull(1.5, 3.0),
            [
                2.7082358788528005,
                0.0003000001000000585,
                1.9170629359063742,
                10.881260737018428,
            ],
        ),
        (
            Continuous::normal(-1.0, 3.0),
            [
                -1.0,
                -15.260272926468696,
                -1.7600413094073992,
                8.27069691850344,
            ],
        ),
        (Continuous::uniform(2.0, 8.0), [5.0, 2.000006, 4.4, 7.994]),
        (
            Continuous::triangular(1.0, 2.0, 6.0),
            [
                3.0,
                1.0022360679774998,
                2.5358983848622456,
                5.858578643762691,
            ],
        ),
    ] {
        assert_within(1e-12 * f64::abs(mean), whole.mean(), mean);
        let unbounded = whole.truncated(..).unwrap();
        assert_within(1e-6 * mean.abs(), unbounded.mean(), mean);
        for (share, value) in [1e-6, 0.4, 0.999].into_iter().zip(quantiles) {
            assert_within(1e-10 * value.abs(), whole.quantile(share), value);
            assert_within(1e-8 * share, whole.fraction_at_most(value), share);
        }
    }
}

#[test]
fn a_value_draws_what_the_draw_of_its_name_does() {
    let (a, b) = (Random::with_seed(3), Random::with_seed(3));
    for _ in 0..100 {
        for (whole, draw) in [
            (Continuous::exponential_mean(4.0), b.exponential_mean(4.0)),
            (Continuous::exponential_rate(4.0), b.exponential_rate(4.0)),
            (Continuous::gamma(0.5, 3.0), b.gamma(0.5, 3.0)),
            (Continuous::erlang_mean(3, 7.0), b.erlang_mean(3, 7.0)),
            (Continuous::lognormal(1.0, 0.5), b.lognormal(1.0, 0.5)),
            (
                Continuous::lognormal_mean(9.0, 4.0),
                b.lognormal_mean(9.0, 4.0),
            ),
            (Continuous::weibull(2.0, 3.0), b.weibull(2.0, 3.0)),
            (Continuous::normal(2.0, 3.0), b.normal(2.0, 3.0)),
            (Continuous::uniform(2.0, 3.0), b.uniform(2.0, 3.0)),
            (
                Continuous::triangular(1.0, 2.0, 6.0),
                b.triangular(1.0, 2.0, 6.0),
            ),
        ] {
            assert_within(1e-14 * draw.abs(), a.sample(whole), draw);
        }
    }
}

#[test]
fn truncated_draws_have_the_moments_that_scipy_integrates() {
    let random = Random::with_seed(1);
    for (whole, range, mean, variance) in [
        (
            Continuous::exponential_mean(4.0),
            1.0..=6.0,
            2.9922444075e+00,
            1.93014e+00,
        ),
        (
            Continuous::gamma(0.3, 2.0),
            0.5..=9.0,
            1.6940859668e+00,
            1.75493e+00,
        ),
        (
            Continuous::gamma(0.3, 2.0),
            300.0..=400.0,
            3.0199083038e+02,
            3.96364e+00,
        ),
        (
            Continuous::gamma(250.0, 2.0),
            0.0..=100.0,
            9.9503705468e+01,
            2.43290e-01,
        ),
        (
            Continuous::gamma(2e5, 1.0),
            204000.0..=205000.0,
            2.0404978702e+05,
            2.42298e+03,
        ),
        (
            Continuous::lognormal(1.0, 2.0),
            0.0..=20.0,
            3.7776058008e+00,
            2.08449e+01,
        ),
        (
            Continuous::lognormal(1.0, 2.0),
            1000000000.0..=10000000000.0,
            1.2474086987e+09,
            9.68358e+16,
        ),
        (
            Continuous::weibull(1.5, 3.0),
            60.0..=70.0,
            6.0445571148e+01,
            1.97096e-01,
        ),
        (
            Continuous::normal(-1.0, 3.0),
            -1.02..=-0.97,
            -9.9500011574e-01,
            2.08331e-04,
        ),
        (
            Continuous::normal(-1.0, 3.0),
            -70.0..=-60.0,
            -6.0151763594e+01,
            2.29158e-02,
        ),
        (
            Continuous::uniform(2.0, 8.0),
            7.9..=8.0,
            7.9500000000e+00,
            8.33333e-04,
        ),
        (
            Continuous::triangular(1.0, 2.0, 6.0),
            1.5..=4.0,
            2.6666666667e+00,
            4.58333e-01,
        ),
        (
            Continuous::triangular(1.0, 2.0, 6.0),
            5.9..=7.0,
            5.9333333333e+00,
            5.55556e-04,
        ),
    ] {
        let kept = whole.truncated(range.clone()).unwrap();
        assert_within(1e-5 * f64::sqrt(variance), kept.mean(), mean);
        assert_moments(mean, variance, || {
            let value = random.sample(kept);
            assert!(range.contains(&value), "{whole} gave {value}");
            value
        });
    }
}

#[test]
fn a_range_whose_chance_no_float_can_hold_is_drawn_from_exactly() {
    let random = Random::with_seed(1);
    // An exponential has no memory, and a normal's excess over a far z tends to one of mean 1 / z.
    let far = Continuous::exponential_mean(2.0).truncated(1e6..).unwrap();
    assert_moments(2.0, 4.0, || random.sample(far) - 1e6);
    let far = Continuous::normal(0.0, 1.0).truncated(..-1000.0).unwrap();
    assert_moments(1e-3, 1e-6, || -1000.0 - random.sample(far));
    // Near zero the density of either is in proportion to x^2.
    for whole in [Continuous::gamma(3.0, 1.0), Continuous::weibull(3.0, 1.0)] {
        let near = whole.truncated(..1e-200).unwrap();
        assert_moments(0.75, 3.0 / 80.0, || random.sample(near) * 1e200);
    }
    let narrow = Continuous::normal(0.0, 1.0).truncated(0.0..1e-30).unwrap();
    assert_moments(0.5, 1.0 / 12.0, || random.sample(narrow) * 1e30);
}

#[test]
fn an_excluded_end_is_never_drawn() {
    let random = Random::with_seed(1);
    let one_float = 1.0..1_f64.next_up();
    let kept = Continuous::normal(0.0, 1.0).truncated(one_float).unwrap();
    assert!((0..100).all(|_| random.sample(kept) == 1.0));
}

#[test]
fn an_empty_range_is_refused_with_the_reason() {
    let normal = Continuous::normal(1.0, 2.0);
    assert_eq!(
        normal.truncated(5.0..3.0).unwrap_err().to_string(),
        "normal(1.0, 2.0) cannot be kept between 5.0 and 3.0: \
         the lower bound must be below the upper one"
    );
    for (kept, reason) in [
        (normal.truncated(3.0..=3.0), "must be below the upper one"),
        (
            normal.truncated(f64::INFINITY..),
            "must be below the upper one",
        ),
        (normal.truncated(f64::NAN..), "a bound is not a number"),
        (normal.truncated(1e200..), "too far in a tail to compute"),
        (
            Continuous::gamma(2.0, 1.0).truncated(..=0.0),
            "its values lie between 0.0 and inf",
        ),
        (
            Continuous::uniform(2.0, 4.0).truncated(4.0..9.0),
            "its values lie between 2.0 and 4.0",
        ),
    ] {
        let message = kept.unwrap_err().to_string();
        assert!(message.ends_with(reason), "{message}");
    }
}
