//! Small models, and help with folders of shards.

use std::fs;
use std::path::{Path, PathBuf};

use procsim::experiment::{Experiment, ModelResult, Shard};
use procsim::prelude::*;
use tempfile::TempDir;

/// Twenty customers at one desk. About half of the runs also have the metric `rare`.
pub fn desk(simulation: &mut Simulation, servers: usize) -> ModelResult {
    let sim = simulation.handle();
    let desk = sim.resource("desk", servers);
    let mut arrival = 0.0;
    for _ in 0..20 {
        arrival += sim.stream("arrivals").exponential_mean(1.0);
        let work = sim.stream("work").exponential_mean(0.9);
        let (sim, desk) = (sim.clone(), desk.clone());
        sim.clone().spawn(async move {
            sim.hold(arrival).await;
            let _server = desk.request().await;
            sim.hold(work).await;
            sim.tally("stay").record(sim.now() - arrival);
        });
    }
    if sim.random().bernoulli(0.5) {
        sim.record("rare", arrival);
    }
    simulation.run()?;
    Ok(())
}

pub fn one_desk() -> Experiment<'static> {
    Experiment::new("Desk", |simulation| desk(simulation, 1)).progress(false)
}

pub fn desks() -> Experiment<'static> {
    Experiment::sweep("Desks", "servers", 1..=3, |simulation, &servers| {
        desk(simulation, servers)
    })
    .progress(false)
}

/// Poisson arrivals at this rate, whose work is exponential with a mean of 1.
pub async fn serve(sim: Sim, desk: Resource, rate: f64) {
    let random = sim.random();
    loop {
        sim.hold(random.exponential_mean(1.0 / rate)).await;
        desk.use_for(random.exponential_mean(1.0)).detach();
    }
}

/// M/M/1 at `desk`, with a target of 10 for the wait.
pub fn mm1(load: f64, end: f64) -> Experiment<'static> {
    let experiment = Experiment::new("M/M/1", move |simulation| {
        let sim = simulation.handle();
        let desk = sim.resource("desk", 1);
        desk.set_target(10.0);
        sim.spawn(serve(sim.clone(), desk, load));
        simulation.run_until(end)?;
        Ok(())
    });
    experiment.progress(false)
}

/// A model that is told the number of its replication.
pub fn numbered<'a>(
    model: impl Fn(&mut Simulation, u64) -> ModelResult + Send + Sync + 'a,
) -> Experiment<'a> {
    let experiment = Experiment::new("Numbered", move |simulation| {
        let number = simulation.handle().replication();
        model(simulation, number)
    });
    experiment.progress(false)
}

/// Records `x` as a function of the number of the replication.
pub fn recording(x: fn(u64) -> Option<f64>) -> Experiment<'static> {
    numbered(move |simulation, number| {
        if let Some(value) = x(number) {
            simulation.handle().record("x", value);
        }
        Ok(())
    })
}

pub fn shard(index: u64, count: u64) -> Shard {
    Shard::new(index, count).unwrap()
}

/// A folder with every shard of a split.
pub fn split(experiment: &Experiment, count: u64) -> TempDir {
    let folder = TempDir::new().unwrap();
    for index in (0..count).rev() {
        experiment.run_shard(shard(index, count), &folder).unwrap();
    }
    folder
}

pub fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[track_caller]
pub fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
