//! procsim against a naive simulator, job by job.

mod actual;
mod model;
mod naive;
mod station;

use std::fmt::Debug;

use crate::cases::{self, Case, Dice};
use model::{Model, Run, Style};
use naive::Open;

const MODELS: u64 = 1000;

#[test]
fn every_job_fares_as_in_the_naive_simulator() {
    cases::run::<Model>(MODELS);
}

/// Guards the test above, which would also pass if every model were cut off at its start.
#[test]
fn most_jobs_end_before_an_open_tie() {
    let (mut ended, mut all) = (0, 0);
    for seed in 0..300 {
        let (_, run) = up_to_an_open_tie(&Model::random(&mut Dice::new(seed)));
        ended += run.ends.iter().flatten().count();
        all += run.ends.len();
    }
    assert!(3 * ended > 2 * all, "only {ended} of {all} jobs end");
}

/// Shortens the model to what the documentation decides, and gives the right run of that.
fn up_to_an_open_tie(model: &Model) -> (Model, Run) {
    let model = model.clone();
    match naive::run(&model) {
        Ok(run) => (model, run),
        Err(Open(until)) => up_to_an_open_tie(&Model { until, ..model }),
    }
}

impl Case for Model {
    fn random(dice: &mut Dice) -> Self {
        Self::random(dice)
    }

    fn simpler(&self) -> Vec<Self> {
        self.simpler()
    }

    fn check(&self) -> Result<(), String> {
        let (model, mut right) = up_to_an_open_tie(self);
        for with_hooks in [true, false] {
            for record in &mut right.resources {
                for (visit, job) in record.visits.iter_mut().zip(&model.jobs) {
                    if job.style == Style::Job {
                        visit.servers = Default::default();
                    }
                    if !with_hooks {
                        visit.turns.clear();
                    }
                }
            }
            let got = actual::run(&model, with_hooks).map_err(|error| error.to_string())?;
            let lines = differences(&got, &right).join("\n");
            if !lines.is_empty() {
                return Err(format!(
                    "until {}, with_hooks {with_hooks}:\n{lines}",
                    model.until
                ));
            }
        }
        Ok(())
    }
}

fn differences(got: &Run, right: &Run) -> Vec<String> {
    let records = || got.resources.iter().zip(&right.resources).enumerate();
    let mut lines = compare("end of job", &got.ends, &right.ends);
    for (at, (got, right)) in records() {
        lines.extend(compare(
            &format!("at {at}, job"),
            &got.visits,
            &right.visits,
        ));
    }
    // Totals that differ because jobs do would only distract.
    for (at, (got, right)) in records().filter(|_| lines.is_empty()).collect::<Vec<_>>() {
        lines.extend(compare(
            &format!("at {at}, totals"),
            &got.totals,
            &right.totals,
        ));
    }
    lines
}

fn compare<T: Debug + PartialEq>(what: &str, got: &[T], right: &[T]) -> Vec<String> {
    assert_eq!(got.len(), right.len(), "{what}");
    let pairs = got.iter().zip(right).enumerate();
    let line = |(index, (got, right))| format!("{what} {index}: got {got:?}, right is {right:?}");
    pairs
        .filter(|(_, (got, right))| got != right)
        .map(line)
        .collect()
}
