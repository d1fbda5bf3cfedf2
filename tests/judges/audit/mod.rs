//! Every metric of a summary, against the same metric worked out from facts: once from the
//! model's own books, and once from the history's `events` table.
//!
//! `world`, `visitor`, `keeper` and `supply` write the books, and `events` reads the table.
//! `replay`, `part` and `metrics` turn facts from either into metrics.

mod events;
mod facts;
mod keeper;
mod metrics;
mod model;
mod part;
mod replay;
mod subject;
mod supply;
mod visitor;
mod world;

use std::collections::BTreeSet;

use crate::cases::{self, Case, Dice};
use facts::Books;
use metrics::Metrics;
use model::Model;

const MODELS: u64 = 300;

#[test]
fn every_metric_follows_from_the_books_and_from_the_events() {
    cases::run::<Model>(MODELS);
}

/// Guards the test above, which would also pass if nothing were ever rejected, say.
#[test]
fn the_books_move_every_metric() {
    let (mut all, mut moved) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..60 {
        let model = Model::random(&mut Dice::new(seed));
        let Some(books) = world::run(&model, true, None).unwrap().books else {
            continue;
        };
        for (name, value) in metrics::of(&model, &books, &(0.0..model.stops[0] as f64)) {
            let figure = name.rsplit('.').next().unwrap().to_owned();
            moved.extend((value != 0.0).then(|| figure.clone()));
            all.insert(figure);
        }
    }
    // No store or container turns a put away.
    assert_eq!(Vec::from_iter(all.difference(&moved)), ["puts_rejected"]);
}

impl Case for Model {
    fn random(dice: &mut Dice) -> Self {
        Self::random(dice)
    }

    fn simpler(&self) -> Vec<Self> {
        self.simpler()
    }

    fn check(&self) -> Result<(), String> {
        let run = |watched, warm_up| world::run(self, watched, warm_up).map_err(|e| e.to_string());
        let warm_up = self.warm_up as f64;
        let (watched, free, warmed) = (
            run(true, None)?,
            run(false, None)?,
            run(false, Some(warm_up))?,
        );
        let events = watched
            .history
            .as_ref()
            .map(|history| events::books(self, history));
        // Neither watching nor a warm-up changes an event, so the same facts judge all three runs.
        let runs = [
            (0.0, vec![("watched", &watched), ("free", &free)]),
            (warm_up, vec![("warmed", &warmed)]),
        ];
        for (start, runs) in runs {
            for (index, stop) in self.stops.into_iter().enumerate() {
                let period = start..stop as f64;
                let got = runs
                    .iter()
                    .map(|(how, run)| (how, run.summaries[index].metrics()));
                let got: Vec<_> = got
                    .map(|(how, list)| (how, Metrics::from_iter(list)))
                    .collect();
                for (source, books) in [("books", &watched.books), ("events", &events)] {
                    let Some(books) = books else { continue };
                    let right = metrics::of(self, books, &period);
                    for (how, got) in &got {
                        compare(got, &right).map_err(|lines| {
                            let facts = show(books, period.end);
                            format!(
                                "the {how} run over {period:?}, by the {source}:\n{lines}\n{facts}"
                            )
                        })?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// A metric that only one side has is a difference too, so a new one cannot go unjudged.
fn compare(got: &Metrics, right: &Metrics) -> Result<(), String> {
    let agree = |((name, got), (other, right)): ((_, &f64), (_, &f64))| {
        name == other && close(*got, *right)
    };
    if got.len() == right.len() && got.iter().zip(right).all(agree) {
        return Ok(());
    }
    let names: BTreeSet<_> = got.keys().chain(right.keys()).collect();
    let lines = names
        .into_iter()
        .filter_map(|name| match (got.get(name), right.get(name)) {
            (Some(&got), Some(&right)) if close(got, right) => None,
            (got, right) => Some(format!("{name}: got {got:?}, right is {right:?}")),
        });
    Err(lines.take(8).collect::<Vec<_>>().join("\n"))
}

fn close(got: f64, right: f64) -> bool {
    (got - right).abs() <= 1e-9
}

fn show(books: &Books, stop: f64) -> String {
    let line = |(name, book): (&String, &facts::Book)| {
        let facts = book.iter().filter(|(time, _)| *time < stop);
        let facts: Vec<_> = facts
            .map(|(time, fact)| format!("{time} {fact:?}"))
            .collect();
        format!("facts of {name}: {}", facts.join("; "))
    };
    books.iter().map(line).collect::<Vec<_>>().join("\n")
}
