//! Fitted distributions, against SciPy and against samples whose family is known.

mod awkward;
mod choice;
#[cfg(all(feature = "cli", feature = "input"))]
mod command;
mod scipy;

use procsim::random::{Continuous, Random};

fn draws(from: Continuous, count: usize, seed: u64) -> Vec<f64> {
    let random = Random::with_seed(seed);
    (0..count).map(|_| random.sample(from)).collect()
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in {text}");
}
