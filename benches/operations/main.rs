//! The time of each hot operation, with statistics on as they are by default.
//!
//! Usage: `cargo bench --bench operations [-- FILTER]`. Each takes about a second; for a closer
//! look, add `--measurement-time 10`.

#[cfg(feature = "experiment")]
mod experiments;
mod numbers;
mod processes;
mod resources;
mod worldviews;

use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use procsim::prelude::*;

/// Times the run of a model that `set_up` has told to do an operation so many times.
fn bench_model(criterion: &mut Criterion, name: &str, set_up: impl Fn(Sim, u64)) {
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|times| {
            let mut simulation = Simulation::with_seed(1);
            simulation.set_instant_limit(u64::MAX);
            set_up(simulation.handle(), times);
            let start = Instant::now();
            simulation.run().expect("the model is sound");
            start.elapsed()
        });
    });
}

/// Times an operation that `processes` processes take turns to do, on what `make` gives them.
///
/// A lone process never waits for another, and so takes the kernel's fast paths.
fn bench_operation<T: Clone + 'static>(
    criterion: &mut Criterion,
    name: &str,
    processes: u64,
    make: impl Fn(&Sim) -> T,
    operation: impl AsyncFn(&Sim, &T) + Copy + 'static,
) {
    bench_model(criterion, name, |sim, times| {
        let shared = make(&sim);
        for first in 0..processes.min(times) {
            let (inner, shared) = (sim.clone(), shared.clone());
            sim.spawn(async move {
                for _ in (first..times).step_by(processes as usize) {
                    operation(&inner, &shared).await;
                }
            });
        }
    });
}

#[cfg(feature = "experiment")]
use experiments::bench as experiments;

#[cfg(not(feature = "experiment"))]
fn experiments(_: &mut Criterion) {}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600))
        .sample_size(20)
        .nresamples(10_000);
    targets = processes::bench, resources::bench, worldviews::bench, numbers::bench, experiments
}
criterion_main!(benches);
