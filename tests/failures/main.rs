//! Seeded random models that keep their own books: no failure is lost, and deadlocks are told truly.
//!
//! `PROCSIM_JUDGE_SCALE=100` multiplies the number of cases.

mod deadlocks;
mod lost;
mod model;
mod plan;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

/// Checks `cases` values of `strategy`, and shows the smallest that fails.
fn judge<S: Strategy>(cases: u32, strategy: S, check: impl Fn(&S::Value) -> Result<(), String>) {
    let scale = std::env::var("PROCSIM_JUDGE_SCALE").map_or(1, |text| {
        text.parse()
            .expect("PROCSIM_JUDGE_SCALE must be a whole number")
    });
    let mut runner = TestRunner::new(Config {
        cases: cases * scale,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    });
    match runner.run(&strategy, |value| {
        check(&value).map_err(TestCaseError::fail)
    }) {
        Ok(()) => println!("{} cases hold", cases * scale),
        Err(TestError::Fail(why, value)) => panic!("{why}\n{value:?}"),
        Err(error) => panic!("{error}"),
    }
}
