//! Sources, Poisson arrivals, ticks and watched values.

mod poisson;
mod sources;
mod ticks;
mod watched;

use std::cell::RefCell;
use std::rc::Rc;

use procsim::prelude::*;

type Log<T> = Rc<RefCell<Vec<T>>>;

/// Starts a source whose processes log their time and what they bring.
fn logged<T: 'static>(
    sim: &Sim,
    arrivals: Arrivals<T>,
) -> (procsim::arrivals::Source, Log<(f64, T)>) {
    let log = Log::default();
    let (inner, entries) = (sim.clone(), log.clone());
    let source = sim.source("door", arrivals, move |item| {
        let (sim, log) = (inner.clone(), entries.clone());
        async move { log.borrow_mut().push((sim.now(), item)) }
    });
    (source, log)
}

/// The times of the arrivals of a source that starts at `start`.
fn times_from(start: f64, arrivals: Arrivals) -> Vec<f64> {
    let mut simulation = Simulation::new();
    simulation.set_start_time(start);
    let (_, log) = logged(&simulation.handle(), arrivals);
    assert_eq!(simulation.run(), Ok(Ending::OutOfEvents));
    log.take().into_iter().map(|entry| entry.0).collect()
}
