//! What the cases have in common.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;

use crate::Outcome;

/// Counts the operations that a model has finished.
#[derive(Clone, Default)]
pub struct Finished(Rc<Cell<usize>>);

impl Finished {
    pub fn add_one(&self) {
        self.0.update(|count| count + 1);
    }

    pub fn check(&self, expected: usize) -> Outcome {
        match self.0.get() {
            count if count == expected => Ok(()),
            count => Err(format!("{count} operations finished, not {expected}").into()),
        }
    }
}

/// Runs a model to its end, by which it must have finished `size` operations.
pub fn simulate(size: usize, set_up: impl FnOnce(Sim, Finished)) -> Outcome {
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    set_up(simulation.handle(), finished.clone());
    simulation.run()?;
    finished.check(size)
}

/// Runs a model that is one process.
pub fn simulate_process(
    size: usize,
    process: impl AsyncFnOnce(Sim, Finished) + 'static,
) -> Outcome {
    simulate(size, |sim, finished| {
        sim.clone()
            .spawn(async move { process(sim, finished).await });
    })
}

/// Starts `size` processes, each of which is one operation.
pub fn spawn_many<F: Future + 'static>(
    sim: &Sim,
    finished: &Finished,
    size: usize,
    mut process: impl FnMut(Sim) -> F,
) {
    for _ in 0..size {
        let (process, finished) = (process(sim.clone()), finished.clone());
        sim.spawn(async move {
            process.await;
            finished.add_one();
        });
    }
}

/// An exponential delay with a mean of 1.
pub fn delay(sim: &Sim) -> f64 {
    sim.random().exponential_mean(1.0)
}

/// Customers who each have a process, at a server that is busy half the time.
pub fn add_customers(sim: &Sim, finished: &Finished, size: usize) {
    let (inner, finished, server) = (sim.clone(), finished.clone(), sim.resource("server", 1));
    let random = sim.random();
    let arrivals = Arrivals::every(move || random.exponential_mean(2.0)).limit(size as u64);
    sim.source("door", arrivals, move |_| {
        let (sim, finished, server) = (inner.clone(), finished.clone(), server.clone());
        async move {
            let _grant = server.request().await;
            sim.hold(delay(&sim)).await;
            finished.add_one();
        }
    });
}
