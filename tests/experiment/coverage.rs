//! How often a 95% interval holds the exact value.
//!
//! `cargo test --release --test experiment coverage -- --include-ignored --nocapture` prints the
//! table of `docs/trust.md`.

use procsim::experiment::{Experiment, Precision, Study};
use procsim::prelude::*;

use crate::models::mm1;

/// In M/M/1 with rates 0.8 and 1, a wait is longer than t with the chance 0.8 exp(-0.2 t).
const EXACT: [(&str, f64); 3] = [
    ("desk.mean_wait", 4.0),
    ("desk.service_level", 0.891_731_8),
    ("desk.p95_wait", 13.862_94),
];

/// Records the waits of M/M/1 by Lindley's recursion, which is many times quicker than its events.
/// It starts in the steady state.
fn waits(customers: f64) -> Experiment<'static> {
    let experiment = Experiment::new("Waits", move |simulation: &mut Simulation| {
        let sim = simulation.handle();
        let (random, tally) = (sim.random(), sim.tally("wait"));
        tally.set_target(10.0);
        let mut wait = f64::from(random.bernoulli(0.8)) * random.exponential_mean(5.0);
        for _ in 0..random.poisson(customers) {
            tally.record(wait);
            wait = (wait + random.exponential_mean(1.0) - random.exponential_mean(1.25)).max(0.0);
        }
        Ok(())
    });
    experiment.threads(1).progress(false)
}

fn queue(measured: f64) -> Experiment<'static> {
    mm1(0.8, 300.0 + measured).warm_up(300.0)
}

/// For each exact value, the share of so many studies whose pooled interval holds it.
fn coverage<const N: usize>(
    exact: [(&str, f64); N],
    studies: u64,
    study: impl Fn() -> Experiment<'static>,
) -> [f64; N] {
    let all: Vec<Study> = (0..studies)
        .map(|seed| study().seed(seed).run().unwrap())
        .collect();
    exact.map(|(metric, value)| {
        let holds = |one: &&Study| one.baseline().pooled(metric).unwrap().contains(value);
        all.iter().filter(holds).count() as f64 / studies as f64
    })
}

#[test]
fn scenario_36_a_percentile_has_an_honest_interval() {
    let study = queue(480.0).replications(200).run().unwrap();
    let (results, (metric, exact)) = (study.baseline(), EXACT[2]);
    let pooled = results.pooled(metric).unwrap();
    assert!(
        pooled.contains(exact) && pooled.half_width() < 3.0,
        "{pooled}"
    );
    assert!(results.interval(metric).unwrap().high() < exact);
}

#[test]
fn short_runs_are_covered() {
    let names = ["wait.mean", "wait.service_level", "wait.p95"];
    let exact = std::array::from_fn::<_, 3, _>(|at| (names[at], EXACT[at].1));
    let shares = coverage(exact, 150, || waits(40.0).replications(40));
    assert!(shares.iter().all(|&share| share >= 0.9), "{shares:?}");
}

#[test]
#[ignore = "takes minutes, even in a release build"]
fn coverage_is_at_least_nine_in_ten_unless_the_report_doubts_it() {
    let cases = [
        (30.0, 10),
        (30.0, 30),
        (480.0, 10),
        (480.0, 30),
        (480.0, 200),
        (10_000.0, 10),
        (10_000.0, 30),
    ];
    for (measured, count) in cases {
        let study = || queue(measured).replications(count);
        let shares = coverage(EXACT, 400, study);
        let is_doubted = study()
            .run()
            .unwrap()
            .report()
            .to_string()
            .contains("may be too narrow");
        println!("{count} runs of {measured}: {shares:.3?}, doubted: {is_doubted}");
        assert!(is_doubted || shares.iter().all(|&share| share >= 0.9));
    }
    for (exact, fraction) in EXACT.into_iter().zip([0.15, 0.03, 0.15]) {
        let target = Precision::relative(exact.0, fraction);
        let [share] = coverage([exact], 400, || queue(480.0).precision(target.clone()));
        println!("{target}: {share:.3}");
        assert!(share >= 0.9);
    }
}

#[test]
#[ignore = "takes minutes, even in a release build"]
fn coverage_of_paired_differences() {
    // At load 0.7 the mean wait is 7/3, and a wait is longer than t with the chance 0.7 exp(-0.3 t).
    let lighter = [7.0 / 3.0, 1.0 - 0.7 * (-3.0_f64).exp(), 14_f64.ln() / 0.3];
    let mut held = [0; 3];
    for seed in 0..400 {
        let run = |load| {
            mm1(load, 780.0)
                .warm_up(300.0)
                .replications(30)
                .seed(seed)
                .run()
                .unwrap()
        };
        let (heavy, light) = (run(0.8), run(0.7));
        for (at, (metric, exact)) in EXACT.into_iter().enumerate() {
            let gap = heavy
                .baseline()
                .pooled_difference(light.baseline(), metric)
                .unwrap();
            held[at] += u32::from(gap.contains(exact - lighter[at]));
        }
    }
    println!("differences, of 400: {held:?}");
    assert!(held.iter().all(|&count| count >= 360));
}
