//! Moments, quantiles and histograms of samples and of levels.

use procsim::stats::{Samples, TimeWeighted};
use proptest::prelude::*;

use crate::{assert_close, seeded};

fn samples(values: &[f64]) -> Samples {
    values.iter().copied().collect()
}

#[test]
fn nothing_has_no_figures() {
    let none = Samples::new();
    assert_eq!(
        [
            none.mean(),
            none.variance(),
            none.min(),
            none.max(),
            none.quantile(0.5)
        ],
        [None; 5]
    );
    assert_eq!(
        (none.count(), none.fraction_at_most(1.0), none.histogram(10)),
        (0, None, vec![])
    );
    assert_eq!(samples(&[3.0]).variance(), None);

    let mut instant = TimeWeighted::new();
    instant.record(5.0, 0.0);
    assert_eq!(
        [instant.mean(), instant.variance(), instant.quantile(0.5)],
        [None; 3]
    );
    assert_eq!(instant.max(), Some(5.0));
}

#[test]
fn a_large_offset_does_not_spoil_the_variance() {
    let shifted = samples(&[4.0, 7.0, 13.0, 16.0].map(|value| 1e12 + value));
    assert_eq!(shifted.mean(), Some(1e12 + 10.0));
    assert_close(shifted.variance(), 30.0, 1e-9);
}

#[test]
fn rounding_does_not_build_up_in_the_sum() {
    let tenths: Samples = std::iter::repeat_n(0.1, 100_000).collect();
    assert_eq!(
        (tenths.sum(), tenths.mean(), tenths.variance()),
        (10_000.0, Some(0.1), Some(0.0))
    );
    assert_eq!(samples(&[1e16, 3.0, -1e16]).mean(), Some(1.0));
}

#[test]
fn quantiles_of_small_whole_numbers_are_those_of_r() {
    let digits = samples(&[3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0]);
    for (probability, expected) in [
        (0.0, 1.0),
        (0.1, 1.0),
        (0.25, 1.75),
        (0.5, 3.5),
        (0.95, 7.95),
        (1.0, 9.0),
    ] {
        assert_close(digits.quantile(probability), expected, 1e-15);
    }
    let whole: Samples = (-128..=128).map(f64::from).collect();
    for rank in 0..=256 {
        assert_eq!(
            whole.quantile(f64::from(rank) / 256.0),
            Some(f64::from(rank - 128))
        );
    }
}

#[test]
fn the_ends_of_the_range_of_floats_are_taken() {
    let wide = samples(&[f64::MIN, -0.0, 5e-324, f64::MAX, f64::MAX]);
    assert_eq!(wide.quantile(0.25), Some(0.0));
    assert_close(wide.quantile(0.75), f64::MAX, 0.008);
    assert_eq!(
        wide.histogram(4).iter().map(|bin| bin.weight).sum::<f64>(),
        5.0
    );
    assert_eq!(samples(&[f64::MIN, f64::MAX]).quantile(0.5), Some(0.0));
}

#[test]
fn a_histogram_of_whole_numbers_has_whole_bins() {
    let bars = |max_bins| -> Vec<_> {
        let bins = samples(&[-1.0, 0.0, 0.0, 2.0, 3.0]).histogram(max_bins);
        bins.iter()
            .map(|bin| (bin.low, bin.high, bin.weight))
            .collect()
    };
    assert_eq!(
        bars(50),
        [
            (-1.0, 0.0, 1.0),
            (0.0, 1.0, 2.0),
            (1.0, 2.0, 0.0),
            (2.0, 3.0, 1.0),
            (3.0, 4.0, 1.0)
        ]
    );
    assert_eq!(
        bars(4),
        [(-2.0, 0.0, 1.0), (0.0, 2.0, 2.0), (2.0, 4.0, 2.0)]
    );
}

#[test]
fn an_even_spread_gives_a_flat_histogram() {
    let even: Samples = (0..20_000).map(|step| f64::from(step) / 2000.0).collect();
    let bins = even.histogram(30);
    assert_eq!(bins[1].low, 0.5);
    for bin in &bins[..20] {
        assert_close(bin.weight, 1000.0, 0.07);
    }
}

#[test]
fn reading_a_quantile_on_the_way_loses_no_sample() {
    // Around the count at which samples are no longer only listed.
    for read_at in [0, 1, 16, 255, 256, 257, 399] {
        let mut cycle = Samples::new();
        for number in 0..400 {
            if number == read_at {
                assert_eq!(cycle.clone().quantile(0.5), cycle.quantile(0.5));
            }
            cycle.record((number % 4).into());
        }
        let counts: Vec<_> = cycle.histogram(4).iter().map(|bin| bin.weight).collect();
        assert_eq!(counts, [100.0; 4], "read at {read_at}");
    }
}

#[test]
fn a_level_is_weighted_by_time() {
    let mut level = TimeWeighted::new();
    for (value, duration) in [(0.0, 5.0), (2.0, 3.0), (7.0, 2.0)] {
        level.record(value, duration);
    }
    assert_eq!(
        (level.duration(), level.integral(), level.mean()),
        (10.0, 20.0, Some(2.0))
    );
    assert_close(level.variance(), (5.0 * 4.0 + 2.0 * 25.0) / 10.0, 1e-15);
    assert_eq!(
        [0.0, 0.5, 0.6, 0.9].map(|share| level.quantile(share)),
        [0.0, 0.0, 2.0, 7.0].map(Some)
    );
    assert_eq!(
        [-1.0, 2.0, 7.0].map(|limit| level.fraction_at_most(limit)),
        [0.0, 0.8, 1.0].map(Some)
    );
}

#[test]
#[should_panic(expected = "a sample must be finite, not NaN")]
fn nan_is_refused() {
    Samples::new().record(f64::NAN);
}

#[test]
#[should_panic(expected = "not negative, not -1")]
fn a_negative_duration_is_refused() {
    TimeWeighted::new().record(1.0, -1.0);
}

#[test]
#[should_panic(expected = "from 0 to 1, not 95")]
fn a_percentage_is_not_a_probability() {
    samples(&[1.0]).quantile(95.0);
}

fn values() -> impl Strategy<Value = Vec<f64>> {
    let value =
        (-1.0..1.0, -12..12).prop_map(|(digits, power): (f64, _)| digits * 10f64.powi(power));
    prop::collection::vec(value, 2..60)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn quantiles_are_within_the_stated_error(mut values in values()) {
        let all = samples(&values);
        values.sort_by(f64::total_cmp);
        // With 2^k + 1 samples every rank has an exact probability.
        let steps = 1 << (values.len() - 1).ilog2();
        let some = samples(&values[..=steps]);
        for (rank, &value) in values[..=steps].iter().enumerate() {
            assert_close(some.quantile(rank as f64 / steps as f64), value, 0.008);
        }
        prop_assert_eq!((all.quantile(0.0), all.quantile(1.0)), (values.first().copied(), values.last().copied()));
    }

    #[test]
    fn merged_parts_have_the_figures_of_the_whole(values in values(), cut: prop::sample::Index) {
        let (first, second) = values.split_at(cut.index(values.len() + 1));
        let mut merged = samples(first);
        merged.merge(&samples(second));

        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        assert_close(merged.mean(), mean, 1e-10);
        assert_close(merged.variance(), squares / (count - 1.0), 1e-10);
        let whole = samples(&values);
        prop_assert_eq!((merged.min(), merged.max()), (whole.min(), whole.max()));
        prop_assert_eq!(merged.histogram(40), whole.histogram(40));
    }
}
