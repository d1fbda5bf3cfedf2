//! The owner of a run.

use std::fmt;
use std::ops::ControlFlow;
use std::time::Duration;

use super::checkpoint::{Goal, Interlude};
use super::pacing::Pacer;
use super::state::Deferred;
use super::wait::{Listener, Phase};
use super::waker::SharedWaker;
use super::{Ending, Error, ErrorKind, OnDeadlock, RealTime, Sim, WaitId};

/// Owns a model's processes, and runs them.
///
/// Dropping it drops every process that has not finished, once. It stays on its thread: to use
/// several cores, run replications side by side.
///
/// ```
/// use procsim::prelude::*;
///
/// let mut simulation = Simulation::with_seed(1);
/// let sim = simulation.handle();
/// sim.spawn(sim.hold(3.0));
/// assert_eq!(simulation.run_until(2.0)?, Ending::TimeReached);
/// assert_eq!(simulation.run()?, Ending::OutOfEvents);
/// assert_eq!(simulation.now(), 3.0);
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Simulation {
    sim: Sim,
    waker: SharedWaker,
}

impl Simulation {
    /// A simulation with seed 0, for a model that draws no random numbers from it.
    pub fn new() -> Self {
        Self::with_seed(0)
    }

    /// A simulation whose random streams all follow from `seed`.
    pub fn with_seed(seed: u64) -> Self {
        let sim = Sim::new(seed);
        Self {
            waker: SharedWaker::new(&sim.0.inbox),
            sim,
        }
    }

    /// A handle to give to the model.
    pub fn handle(&self) -> Sim {
        self.sim.clone()
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.sim.now()
    }

    /// The time of the next event.
    pub fn peek(&self) -> Option<f64> {
        self.sim.peek()
    }

    /// Runs until no events are left, or the model stops the run.
    ///
    /// Periodic schedules and breakdowns keep it going only while somebody waits for them.
    ///
    /// # Errors
    /// If a process panics, a failure reaches nobody, or a limit is hit: see [`ErrorKind`].
    pub fn run(&mut self) -> Result<Ending, Error> {
        self.run_until(f64::INFINITY)
    }

    /// Runs the events before `time`, and sets the clock to it. The run can be continued.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if `time` is past or NaN.
    pub fn run_until(&mut self, time: f64) -> Result<Ending, Error> {
        self.run_until_with(time, &mut || ControlFlow::Continue(()))
    }

    pub(crate) fn run_until_with(
        &mut self,
        time: f64,
        interlude: Interlude<'_>,
    ) -> Result<Ending, Error> {
        if time >= self.now() {
            let goal = Goal::Time(time + 0.0);
            return self.sim.run(goal, &mut self.waker, interlude);
        }
        let why = if time.is_nan() {
            "not a number"
        } else {
            "in the past"
        };
        Err(Error::new(
            &self.sim,
            ErrorKind::BadArgument,
            format_args!("cannot run until {time}, which is {why}"),
        ))
    }

    /// Processes the next event. False if there is none.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn step(&mut self) -> Result<bool, Error> {
        self.step_with(&mut || ControlFlow::Continue(()))
    }

    /// The interlude must not break.
    pub(crate) fn step_with(&mut self, interlude: Interlude<'_>) -> Result<bool, Error> {
        let before = self.sim.event_count();
        let goal = Goal::Events(before + 1);
        // A pending request to stop is no reason not to step.
        while self.sim.run(goal, &mut self.waker, interlude)? == Ending::Stopped {
            if self.sim.event_count() > before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs until the wait is over, and is an error if the run ends before that.
    pub(crate) fn run_until_over(&mut self, wait: WaitId) -> Result<(), Error> {
        if self.sim.state().is_done(wait) {
            return Ok(());
        }
        let _earlier = self.sim.state().unlisten(wait.0);
        self.sim.state().defer(wait, Deferred::Stop);
        let ending = self.run();
        let _stop = self.sim.state().unlisten(wait.0);
        let ending = ending?;
        if self.sim.state().is_done(wait) {
            return Ok(());
        }
        let kind = if matches!(ending, Ending::Deadlock(_)) {
            ErrorKind::Deadlock
        } else {
            ErrorKind::OutOfEvents
        };
        Err(Error::new(
            &self.sim,
            kind,
            format_args!("the run ended before the event it was waiting for: {ending}"),
        ))
    }

    /// Starts the clock at `time` instead of 0.
    ///
    /// # Panics
    /// Unless the time is finite and nothing has been added to the simulation yet.
    #[track_caller]
    pub fn set_start_time(&mut self, time: f64) {
        let unused = {
            let state = self.sim.state();
            state.events == 0 && state.agenda.len() == 0 && state.stations.all().is_empty()
        };
        if !time.is_finite() {
            self.sim
                .misuse(format_args!("the start time {time} is not finite"));
        } else if !unused {
            self.sim.misuse(format_args!(
                "the start time {time} must be set before the model is built"
            ));
        }
        self.sim.state().agenda.now = time + 0.0;
        self.sim.state().start_time = time + 0.0;
        self.sync();
    }

    /// Whether a timer that was dropped still moves the clock, as it does in SimPy.
    ///
    /// That shows only in the final time of [`run`](Self::run), and costs memory for each lost
    /// timer until it is due. Off by default.
    pub fn set_keep_lost_timers(&mut self, keep: bool) {
        self.sim.state().keep_lost_timers = keep;
    }

    /// How many events may share one instant before the run ends with [`ErrorKind::Livelock`].
    /// The default is 10^8.
    pub fn set_instant_limit(&mut self, events: u64) {
        self.sim.0.controls.borrow_mut().instant_limit = events;
    }

    /// How many events may be processed in all before a run ends with [`ErrorKind::EventLimit`].
    pub fn set_event_limit(&mut self, events: impl Into<Option<u64>>) {
        self.sim.0.controls.borrow_mut().event_limit = events.into().unwrap_or(u64::MAX);
    }

    /// How long each call of a `run` method may take before it ends with
    /// [`ErrorKind::WallTimeLimit`]. The clock is read every 1,024 events.
    pub fn set_wall_time_limit(&mut self, limit: impl Into<Option<Duration>>) {
        self.sim.0.controls.borrow_mut().wall_time_limit = limit.into();
    }

    /// What a run does when its events run out in a deadlock.
    pub fn set_on_deadlock(&mut self, choice: OnDeadlock) {
        self.sim.0.controls.borrow_mut().on_deadlock = choice;
    }

    /// Whether each event is sent to `tracing`, at level `TRACE` with target `procsim` and the
    /// fields `time`, `process` and `priority`. Off by default, and then free.
    #[cfg(feature = "trace")]
    pub fn set_trace(&mut self, on: bool) {
        self.sim.0.controls.borrow_mut().trace = on;
    }

    /// Keeps the run in step with a wall clock from now on, or lets it run free again.
    pub fn set_real_time(&mut self, pace: impl Into<Option<RealTime>>) {
        let pacer = pace.into().map(|pace| Pacer::starting(pace, self.now()));
        let _old = std::mem::replace(&mut self.sim.0.controls.borrow_mut().pacer, pacer);
    }

    /// Makes the present simulated time correspond to the present real time, so that a paced run
    /// does not count a pause or a long set-up as falling behind.
    pub fn sync(&mut self) {
        let pace = self
            .sim
            .0
            .controls
            .borrow()
            .pacer
            .as_ref()
            .map(|pacer| pacer.pace.clone());
        self.set_real_time(pace);
    }

    /// Drops one batch of what may hold handles, and says whether there was any.
    fn drop_contents(&self) -> bool {
        let mut state = self.sim.state();
        let bodies: Vec<_> = state
            .tasks
            .iter_mut()
            .filter_map(|task| task.body.take())
            .collect();
        let latches: Vec<_> = state
            .extras
            .iter_mut()
            .filter_map(|(_, extras)| extras.latch.take())
            .collect();
        let listened = |index: &u32| {
            let wait = &state.waits[*index as usize];
            wait.phase != Phase::Free && wait.listener == Listener::Deferred
        };
        let listened: Vec<u32> = (0..state.waits.len() as u32).filter(listened).collect();
        let deferred: Vec<_> = listened
            .into_iter()
            .filter_map(|index| state.unlisten(index))
            .collect();
        let others = (std::mem::take(&mut state.interrupts), state.watcher.take());
        drop(state);
        let alarms = std::mem::take(&mut self.sim.0.controls.borrow_mut().alarms);
        let any = !(bodies.is_empty() && deferred.is_empty() && latches.is_empty());
        drop((bodies, deferred, latches, others, alarms));
        any
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        self.sim.0.closed.set(true);
        self.sim.state().end_all_tasks();
        self.sim.while_running(|| {
            // Users' destructors may add more as we go.
            while self.drop_contents() {}
            let stations = self.sim.state().stations.all();
            stations.iter().for_each(|(_, station)| station.close());
        });
        let pacer = self.sim.0.controls.borrow_mut().pacer.take();
        drop(pacer);
    }
}

impl Default for Simulation {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("now", &self.now())
            .field("seed", &self.sim.seed())
            .finish()
    }
}
