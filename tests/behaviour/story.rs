//! A simulation with a timed log, and the cast that most stories need.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::ops::Deref;
use std::rc::Rc;

use procsim::monitor::ResourceSummary;
use procsim::prelude::*;
use procsim::resource::{Rules, VictimOrder};
use procsim::{Error, OnDeadlock};
use proptest::test_runner::{Config, RngSeed};

pub const SIMMER: Rules = Rules::Simmer(VictimOrder::Fifo);
pub const BOTH_RULES: [Rules; 2] = [Rules::SimPy, SIMMER];
pub const SEED: u64 = 77;

/// A [`Sim`] that can write to the story's log.
#[derive(Clone)]
pub struct Stage {
    pub sim: Sim,
    log: Rc<RefCell<Vec<String>>>,
}

impl Deref for Stage {
    type Target = Sim;

    fn deref(&self) -> &Sim {
        &self.sim
    }
}

impl Stage {
    pub fn note(&self, what: impl Display) {
        let line = format!("{} {what}", self.now());
        self.log.borrow_mut().push(line);
    }

    pub fn log(&self) -> Vec<String> {
        self.log.borrow().clone()
    }

    /// Starts a named process at `time`.
    pub fn at<T: 'static>(
        &self,
        time: f64,
        name: &str,
        body: impl AsyncFnOnce(Stage) -> T + 'static,
    ) -> Process<T> {
        let stage = self.clone();
        self.spawn_at(time, async move { body(stage).await })
            .named(name)
    }

    /// Like `at`, and lends the process a clone of `prop`.
    pub fn with<P: Clone + 'static, T: 'static>(
        &self,
        prop: &P,
        time: f64,
        name: &str,
        body: impl AsyncFnOnce(Stage, P) -> T + 'static,
    ) -> Process<T> {
        let prop = prop.clone();
        self.at(time, name, async |stage| body(stage, prop).await)
    }

    /// Someone who comes at `time` to use one unit for `duration`.
    pub fn visitor(&self, name: &'static str, time: f64, duration: f64) -> Visitor {
        Visitor {
            stage: self.clone(),
            name,
            time,
            duration,
            priority: 0,
            amount: 1,
        }
    }

    pub fn figures(&self, resource: &str) -> ResourceSummary {
        self.summary().resource(resource).unwrap().clone()
    }

    /// A value that notes when it is dropped.
    pub fn witness(&self, name: &'static str) -> OnDrop {
        let stage = self.clone();
        on_drop(move || stage.note(format_args!("{name} dropped")))
    }
}

#[must_use]
pub struct Visitor {
    stage: Stage,
    name: &'static str,
    time: f64,
    duration: f64,
    priority: i32,
    amount: usize,
}

impl Visitor {
    pub fn priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    pub fn amount(self, amount: usize) -> Self {
        Self { amount, ..self }
    }

    /// Holds a plain grant. Notes "starts", and "is rejected" or "is evicted" if so.
    pub fn holds(self, resource: &Resource) -> Process {
        let (stage, name) = (self.stage.clone(), self.name);
        stage.with(resource, self.time, name, async move |s, resource| {
            let ask = resource.with_priority(self.priority);
            let visit = async {
                match ask.with_amount(self.amount).request().outcome().await {
                    Ok(_grant) => {
                        s.note(format_args!("{name} starts"));
                        s.hold(self.duration).await;
                    }
                    Err(_) => s.note(format_args!("{name} is rejected")),
                }
            };
            if s.interruptible(visit).await.is_err() {
                s.note(format_args!("{name} is evicted"));
            }
        })
    }

    /// Has a job done. Notes "ends" or "is rejected".
    pub fn works(self, resource: &Resource) -> Process {
        let (stage, name) = (self.stage.clone(), self.name);
        stage.with(resource, self.time, name, async move |s, resource| {
            let ask = resource.with_priority(self.priority);
            let job = ask.with_amount(self.amount).use_for(self.duration);
            match job.outcome().await {
                Ok(()) => s.note(format_args!("{name} ends")),
                Err(_) => s.note(format_args!("{name} is rejected")),
            }
        })
    }
}

pub struct Story {
    pub simulation: Simulation,
    pub stage: Stage,
}

impl Deref for Story {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        &self.stage
    }
}

impl Story {
    pub fn new() -> Self {
        let mut simulation = Simulation::with_seed(SEED);
        simulation.set_on_deadlock(OnDeadlock::Return);
        // So that a run that should end and does not is a failure, not a hang.
        simulation.set_event_limit(2_000_000);
        let stage = Stage {
            sim: simulation.handle(),
            log: Rc::default(),
        };
        Self { simulation, stage }
    }

    #[track_caller]
    pub fn run(&mut self) -> Ending {
        self.simulation.run().unwrap()
    }

    #[track_caller]
    pub fn run_until(&mut self, time: f64) -> Ending {
        self.simulation.run_until(time).unwrap()
    }

    #[track_caller]
    pub fn error(&mut self) -> Error {
        self.simulation.run().unwrap_err()
    }

    /// Runs out of events, and compares the whole log.
    #[track_caller]
    pub fn tells(&mut self, expected: &[&str]) {
        assert_eq!(self.run(), Ending::OutOfEvents);
        assert_eq!(self.log(), expected);
    }
}

/// A simulation with no log and no limits, and its handle.
pub fn bare() -> (Simulation, Sim) {
    let simulation = Simulation::with_seed(SEED);
    let sim = simulation.handle();
    (simulation, sim)
}

pub async fn fail_after(sim: Sim, delay: f64, why: &'static str) -> Result<(), &'static str> {
    sim.hold(delay).await;
    Err(why)
}

pub type End = Rc<Cell<Option<f64>>>;

/// Runs to `until`, or to the end.
pub fn finish(simulation: &mut Simulation, until: impl Into<Option<f64>>) -> Summary {
    match until.into() {
        Some(time) => _ = simulation.run_until(time).unwrap(),
        None => _ = simulation.run().unwrap(),
    }
    simulation.summary()
}

/// Starts a job at `at`, and gives the time at which it ends, unless it is rejected.
pub fn job(sim: &Sim, resource: &Resource, at: f64, priority: i32, work: f64) -> End {
    let end = End::default();
    let (inner, resource, result) = (sim.clone(), resource.clone(), end.clone());
    sim.spawn_at(at, async move {
        let job = resource.with_priority(priority).use_for(work);
        result.set(job.outcome().await.ok().map(|()| inner.now()));
    });
    end
}

#[track_caller]
pub fn near(value: impl Into<Option<f64>>, right: f64, tolerance: f64) {
    let value = value.into().unwrap();
    assert!(
        (value - right).abs() <= tolerance,
        "got {value}, right is {right}"
    );
}

pub struct OnDrop(Option<Box<dyn FnOnce()>>);

pub fn on_drop(action: impl FnOnce() + 'static) -> OnDrop {
    OnDrop(Some(Box::new(action)))
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|action| action());
    }
}

/// These times, and then never again.
pub fn times<const N: usize>(times: [f64; N]) -> impl FnMut() -> f64 {
    let mut times = times.into_iter();
    move || times.next().unwrap_or(f64::INFINITY)
}

/// One breakdown by the clock.
pub fn down(from: f64, to: f64) -> Breakdowns {
    Breakdowns::by_clock_time(times([from]), times([to - from]))
}

/// One unit, but none from `from` to `to`.
pub fn closed(from: f64, to: f64) -> Schedule<usize> {
    Schedule::new([(0.0, 1), (from, 0), (to, 1)])
}

pub fn lines(items: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// For property tests that draw the same cases every time.
pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
