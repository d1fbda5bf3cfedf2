//! A small model with its log and its history.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::monitor::History;
pub use procsim::prelude::*;
use procsim::resource::{ResourceBuilder, Rules, VictimOrder};
pub use procsim::trajectory::*;

pub struct Story {
    pub simulation: Simulation,
    pub sim: Sim,
    log: Rc<RefCell<Vec<String>>>,
}

pub fn steps() -> Trajectory {
    Trajectory::new()
}

/// Holds units of `r` for a time, and logs getting them and giving them back.
pub fn visit(amount: usize, time: f64) -> Trajectory {
    let served = steps().seize("r", amount).log("in").timeout(time);
    served.release("r", amount).log("out")
}

/// A function that gives these values in turn.
pub fn in_turn<T: Copy, const N: usize>(values: [T; N]) -> impl FnMut() -> T {
    let mut values = values.into_iter().cycle();
    move || values.next().unwrap()
}

impl Story {
    pub fn new() -> Self {
        let mut simulation = Simulation::with_seed(7);
        simulation.keep_history();
        let (sim, log) = (simulation.handle(), Rc::<RefCell<Vec<_>>>::default());
        let lines = log.clone();
        sim.set_log(move |arrival, message| {
            (lines.borrow_mut()).push(format!("{} {} {message}", arrival.now(), arrival.name()));
        });
        Self {
            simulation,
            sim,
            log,
        }
    }

    /// The resource `r`, under simmer's rules.
    pub fn r(&self, capacity: usize) -> ResourceBuilder {
        let builder = self.sim.resource_builder("r").capacity(capacity);
        builder.rules(Rules::Simmer(VictimOrder::Fifo))
    }

    pub fn at<const N: usize>(&self, name: &str, times: [f64; N], path: Trajectory) -> Source {
        self.sim.add_generator(name, &path, Pattern::at(times))
    }

    /// Runs to the end, and returns the log.
    #[track_caller]
    pub fn run(&mut self) -> String {
        self.simulation.run().unwrap();
        self.log.borrow().join(", ")
    }

    #[track_caller]
    pub fn run_until(&mut self, time: f64) -> String {
        self.simulation.run_until(time).unwrap();
        self.log.borrow().join(", ")
    }

    pub fn history(&self) -> History {
        self.simulation.history().unwrap()
    }

    /// `name start-end/activity`, with a `!` for the unfinished.
    pub fn arrivals(&self) -> String {
        let rows = self.history().arrivals().to_vec().into_iter().map(|row| {
            let mark = if row.finished { "" } else { "!" };
            line(&row.name, row.start_time, row.end_time, row.activity_time) + mark
        });
        rows.collect::<Vec<_>>().join(", ")
    }

    pub fn stays(&self) -> String {
        let rows = self.history().arrivals_by_resource().to_vec().into_iter();
        let rows = rows.map(|row| line(&row.name, row.start_time, row.end_time, row.activity_time));
        rows.collect::<Vec<_>>().join(", ")
    }

    pub fn metric(&self, name: &str) -> Option<f64> {
        self.simulation.summary().metric(name)
    }
}

fn line(name: &str, start: f64, end: Option<f64>, activity: Option<f64>) -> String {
    format!("{name} {start}-{}/{}", end.unwrap(), activity.unwrap())
}
