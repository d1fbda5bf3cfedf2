//! Statistics, summaries, warm-up and history.

mod distributions;
#[cfg(feature = "intervals")]
mod intervals;
mod series;

use proptest::test_runner::{Config, RngSeed};

/// Holds `found` to within a share `tolerance` of `expected`.
#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().expect("the figure has a value");
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}

fn seeded() -> Config {
    Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
