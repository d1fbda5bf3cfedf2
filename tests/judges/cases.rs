//! Runs a judge on many random models, and shrinks those that fail.

use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FAILURES_SHOWN: usize = 3;
const SEEDS_LISTED: usize = 50;

pub trait Case: Debug + Sized {
    fn random(dice: &mut Dice) -> Self;

    /// Copies that each lack one thing.
    fn simpler(&self) -> Vec<Self>;

    /// The error says how procsim differs from the judge.
    fn check(&self) -> Result<(), String>;
}

/// Checks the models of the first `count` seeds, and fails unless all agree.
pub fn run<C: Case>(count: u64) {
    let seeds = match setting("PROCSIM_JUDGE_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..count * setting("PROCSIM_JUDGE_SCALE").unwrap_or(1),
    };
    let (total, mut failures) = (seeds.end - seeds.start, Vec::new());
    for seed in seeds {
        let case = C::random(&mut Dice::new(seed));
        if let Some(difference) = difference(&case) {
            failures.push(seed);
            if failures.len() <= FAILURES_SHOWN {
                let (case, difference) = shrink(case, difference);
                println!("\nseed {seed}, shrunk to {case:?}\n{difference}");
            }
        }
    }
    println!(
        "\n{} of {total} models agree",
        total - failures.len() as u64
    );
    assert!(total > 0, "no model was run");
    failures.truncate(SEEDS_LISTED);
    assert!(
        failures.is_empty(),
        "models differ, first at the seeds {failures:?}"
    );
}

fn setting(variable: &str) -> Option<u64> {
    let text = std::env::var(variable).ok()?;
    let number = text.parse();
    Some(number.unwrap_or_else(|_| panic!("{variable} must be a whole number, not {text:?}")))
}

fn difference(case: &impl Case) -> Option<String> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| case.check()));
    match outcome {
        Ok(result) => result.err(),
        Err(payload) => {
            let message = payload.downcast_ref::<String>().map(String::as_str);
            let message = message.or_else(|| payload.downcast_ref::<&str>().copied());
            Some(format!("panicked: {}", message.unwrap_or("no message")))
        }
    }
}

fn shrink<C: Case>(case: C, known: String) -> (C, String) {
    let mut simpler = case.simpler().into_iter();
    match simpler.find_map(|case| difference(&case).map(|found| (case, found))) {
        Some((case, found)) => shrink(case, found),
        None => (case, known),
    }
}

/// Copies of `whole`, each without one item of one of its lists.
pub fn without_each<W: Clone, T>(whole: &W, list: impl Fn(&mut W) -> &mut Vec<T>) -> Vec<W> {
    let without = |index| {
        let mut copy = whole.clone();
        list(&mut copy).remove(index);
        copy
    };
    (0..list(&mut whole.clone()).len()).map(without).collect()
}

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// From `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        self.0.random_range(low..=high)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)]
    }

    pub fn maybe<T>(&mut self, probability: f64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(probability).then(|| make(self))
    }

    pub fn list<T>(
        &mut self,
        shortest: usize,
        longest: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        let length = self.between(shortest, longest);
        (0..length).map(|_| make(self)).collect()
    }
}
