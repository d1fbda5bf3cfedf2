//! Machines that share repairers, simulated next to the exact answer from their Markov chain.
//!
//! The model is in `model.rs`: start there. This file gives it a command line (try `--help`).

mod model;

use std::process::ExitCode;

use model::Shop;
use procsim::cli::{Program, refuse};
use procsim::experiment::{Experiment, Study};
use procsim::report::{Headline, Report};
use procsim::theory::{self, MachineRepair};
use serde_json::{Value, json};

/// Each takes a few hundred bytes, in every replication under way.
const MOST_MACHINES: usize = 10_000_000;

/// A metric of the model, with a label for readers and its exact value.
type Figure = (&'static str, &'static str, f64);

fn main() -> ExitCode {
    let (program, shop) = Program::with_flags::<Shop>();
    check_size(shop, program.warm_up().unwrap_or(0.0));
    let figures = solve(shop);
    program
        .report(|study| Ok(report(study, &figures)))
        .json(|study| Ok(format!("{:#}", to_json(study, &figures))))
        .run(Experiment::new("Machine repair", |simulation| {
            shop.simulate(simulation)
        }))
}

fn check_size(
    Shop {
        machines, until, ..
    }: Shop,
    warm_up: f64,
) {
    if machines > MOST_MACHINES {
        refuse(format!(
            "--machines must be at most {MOST_MACHINES}, but is {machines}"
        ));
    }
    if !(until.is_finite() && until > 0.0) {
        refuse(format!(
            "--until must be finite and above 0, but is {until}"
        ));
    }
    if warm_up >= until {
        refuse(format!(
            "--warm-up must be below --until ({until}), but is {warm_up}"
        ));
    }
}

/// The exact answer. Finding it also checks the other flags.
fn solve(shop: Shop) -> [Figure; 3] {
    let chain = MachineRepair::new(
        shop.machines,
        shop.repairers,
        shop.mean_up,
        shop.mean_repair,
    );
    let exact = chain
        .call_when(shop.call_when)
        .solve()
        .unwrap_or_else(|error| match error {
            theory::Error::Parameter { .. } => refuse(format!("--{error}").replace('_', "-")),
            _ => refuse(error),
        });
    [
        ("up_fraction", "Fraction of time up", exact.up_fraction),
        (
            "mean_queue_time",
            "Mean wait for a repairer",
            exact.mean_queue_time,
        ),
        (
            "immediate_repair_fraction",
            "Fraction repaired at once",
            exact.immediate_repair_fraction,
        ),
    ]
}

fn report(study: &Study, figures: &[Figure]) -> Report {
    let mut report = study.report().reference_label("exact");
    for &(metric, label, exact) in figures {
        report = report.headline(Headline::new(metric, label).reference(exact));
    }
    report
}

/// The means go at the top level. `missing` counts the replications without a value for a figure.
fn to_json(study: &Study, figures: &[Figure]) -> Value {
    let results = study.baseline();
    let mut object = json!({
        "format": 1,
        "seed": study.seed(),
        "replications": study.replication_count(),
        "failed": results.failures().len(),
    });
    for &(metric, ..) in figures {
        object[metric] = json!(
            results
                .estimate(metric)
                .ok()
                .map(|estimate| estimate.mean())
        );
    }
    for &(metric, _, exact) in figures {
        let estimate = results.estimate(metric).ok();
        if study.replication_count() > 1 {
            let interval = estimate.and_then(|estimate| estimate.interval());
            object["intervals"][metric] = json!(interval.map(|it| [it.low(), it.high()]));
        }
        object["exact"][metric] = json!(exact);
        let missing = estimate.map_or(results.replications().len(), |it| it.missing());
        if missing > 0 {
            object["missing"][metric] = json!(missing);
        }
    }
    object
}
