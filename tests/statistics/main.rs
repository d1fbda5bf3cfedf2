//! Statistics, summaries, warm-up and history.

mod activity;
mod distributions;
mod history;
#[cfg(feature = "intervals")]
mod intervals;
mod named;
mod processes;
mod resources;
mod series;
mod summaries;
mod tables;
mod warm_up;

use procsim::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Holds `found` to within a share `tolerance` of `expected`.
#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().expect("the figure has a value");
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}

/// Asks for the resource at `start`, and holds it for `duration`.
fn job(sim: &Sim, resource: &Resource, start: f64, duration: f64) {
    let (clock, resource) = (sim.clone(), resource.clone());
    sim.spawn_at(start, async move {
        let _grant = resource.request().await;
        clock.hold(duration).await;
    });
}

/// Starts an M/M/1 queue that is busy half the time, with a tally of times in the system.
fn start_queue(sim: &Sim) {
    async fn customer(sim: Sim, server: Resource) {
        let arrived = sim.now();
        let _grant = server.request().await;
        sim.hold(sim.random().exponential_mean(1.0)).await;
        sim.tally("stay").record(sim.now() - arrived);
    }
    async fn arrivals(sim: Sim, server: Resource) {
        loop {
            sim.hold(sim.random().exponential_mean(2.0)).await;
            sim.spawn(customer(sim.clone(), server.clone()));
        }
    }
    sim.spawn(arrivals(sim.clone(), sim.resource("server", 1)));
}

#[track_caller]
fn assert_metrics(simulation: &Simulation, owner: &str, expected: &[(&str, f64)]) {
    let summary = simulation.summary();
    for &(figure, value) in expected {
        assert_eq!(
            summary.metric(&format!("{owner}.{figure}")),
            Some(value),
            "{figure}"
        );
    }
}

fn seeded() -> Config {
    Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
