//! What an experiment adds to each of many short runs.

use std::time::Instant;

use criterion::Criterion;
use procsim::experiment::{Experiment, ModelResult};
use procsim::prelude::*;

/// Twenty customers pass three resources.
fn model(simulation: &mut Simulation) -> ModelResult {
    let sim = simulation.handle();
    let (stations, random) = (
        ["a", "b", "c"].map(|name| sim.resource(name, 1)),
        sim.random(),
    );
    for arrival in 0..20 {
        let (stations, random) = (stations.clone(), random.clone());
        sim.spawn_at(f64::from(arrival), async move {
            for station in stations {
                station.use_for(random.exponential_mean(0.8)).await;
            }
        });
    }
    simulation.run_until(30.0)?;
    Ok(())
}

pub fn bench(c: &mut Criterion) {
    c.bench_function("short run/bare", |bencher| {
        let mut seeds = 0..;
        bencher.iter(|| model(&mut Simulation::with_seed(seeds.next().unwrap_or(0))));
    });
    c.bench_function("short run/in an experiment", |bencher| {
        bencher.iter_custom(|times| {
            let experiment = Experiment::new("Short", model).threads(1).progress(false);
            let start = Instant::now();
            experiment
                .replications(times)
                .run()
                .expect("the model is sound");
            start.elapsed()
        });
    });
}
