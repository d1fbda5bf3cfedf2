//! Trajectories and the event loop.

use std::time::Instant;

use criterion::Criterion;
use procsim::prelude::*;
use procsim::trajectory::{Pattern, Trajectory};

use crate::bench_model;

pub fn bench(c: &mut Criterion) {
    let visit = Trajectory::new()
        .seize("server", 1)
        .timeout(1.0)
        .release("server", 1);
    bench_loop(
        c,
        "trajectory/timeout and rollback",
        &Trajectory::new().timeout(1.0),
    );
    bench_loop(c, "trajectory/visit and rollback", &visit);
    bench_model(c, "trajectory/arrive and visit", |sim, times| {
        sim.add_resource("server", 1);
        sim.add_generator("customer", &visit, Arrivals::every(|| 2.0).limit(times));
    });

    for pending in [1, 1000] {
        c.bench_function(&format!("event loop/{pending} pending"), |bencher| {
            bencher.iter_custom(|times| {
                let mut simulation = Simulation::with_seed(1);
                let (scheduler, random) = (
                    simulation.handle().scheduler(),
                    simulation.handle().random(),
                );
                let schedule = || scheduler.schedule(random.exponential_mean(1.0), ());
                (0..pending.min(times)).for_each(|_| _ = schedule());
                let (mut left, start) = (times.saturating_sub(pending), Instant::now());
                let ending = simulation.event_loop().run(|_, ()| {
                    if left > 0 {
                        left -= 1;
                        schedule();
                    }
                });
                ending.expect("the model is sound");
                start.elapsed()
            });
        });
    }
}

/// One arrival goes round `body` again and again.
fn bench_loop(c: &mut Criterion, name: &str, body: &Trajectory) {
    bench_model(c, name, |sim, times| {
        let rounds = body.clone().rollback(body.len(), times as usize - 1);
        sim.add_resource("server", 1);
        sim.add_generator("customer", &rounds, Pattern::at([0.0]));
    });
}
