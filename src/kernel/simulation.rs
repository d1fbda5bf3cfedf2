//! The owner of a run.

use std::fmt;
use std::ops::ControlFlow;
use std::task::Context;
use std::time::Duration;

use super::control::{Driver, Goal, Interlude, Pacer, RealTime, Runner};
use super::ending::{Ending, OnDeadlock};
use super::error::{Error, ErrorKind};
use super::failure::UNSEEN_ERR;
use super::ids::WaitId;
use super::run::Sim;
use super::tables::Action;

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
    runner: Runner,
}

impl Simulation {
    /// A simulation with seed 0, for a model that draws no random numbers from it.
    pub fn new() -> Self {
        Self {
            runner: Runner::new(Sim::new(None)),
        }
    }

    /// A simulation whose random streams all follow from `seed`.
    pub fn with_seed(seed: u64) -> Self {
        Self {
            runner: Runner::new(Sim::new(Some(seed))),
        }
    }

    /// A handle to give to the model.
    pub fn handle(&self) -> Sim {
        self.runner.sim.clone()
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.runner.sim.now()
    }

    /// The time of the next event.
    pub fn peek(&self) -> Option<f64> {
        self.runner.sim.peek()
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
            return self.runner.run(goal, interlude);
        }
        let why = if time.is_nan() {
            "not a number"
        } else {
            "in the past"
        };
        Err(self.runner.sim.error(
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
        let before = self.runner.sim.event_count();
        let goal = Goal::Events(before + 1);
        // A pending request to stop is no reason not to step.
        while self.runner.run(goal, interlude)? == Ending::Stopped {
            if self.runner.sim.event_count() > before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs until the wait is over, and is an error if the run ends before that. If foreign futures
    /// are among its parts, `drive` is called to poll them.
    pub(crate) fn run_until_over(
        &mut self,
        wait: WaitId,
        drive: &mut dyn FnMut(&mut Context<'_>),
    ) -> Result<(), Error> {
        let sim = self.handle();
        if sim.is_done(wait) {
            return Ok(());
        }
        let _earlier = sim.state().tables.unlisten(wait);
        sim.state().tables.set_action(wait, Action::Return);
        let driver = Driver::for_parts_of(&sim, wait);
        let ending = self.run_until_with(f64::INFINITY, &mut || {
            driver.iter().for_each(|driver| driver.poll_if_woken(drive));
            match sim.is_done(wait) && sim.state().errors.is_empty() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let _action = sim.state().tables.unlisten(wait);
        let ending = ending?;
        if sim.is_done(wait) {
            return Ok(());
        }
        let kind = match ending {
            Ending::Deadlock(_) => ErrorKind::Deadlock,
            Ending::Stopped => ErrorKind::Stopped,
            _ => ErrorKind::OutOfEvents,
        };
        Err(sim.error(
            kind,
            format_args!("the run ended before the event it was waiting for: {ending}"),
        ))
    }

    /// For the end of a run until an event, once the event's own result has been taken.
    pub(crate) fn conclude_run<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        let result = result.and_then(|value| self.runner.sim.check_handled().map(|()| value));
        self.runner.has_failed = result.is_err();
        result
    }

    /// A failure that came too late for the last run, as when a model is stepped. An `Err` that a
    /// plain process returned is none while a handle to it outlives the run.
    fn unreported_failure(&self) -> Option<Error> {
        let sim = &self.runner.sim;
        if self.runner.has_failed || sim.event_count() == 0 {
            return None;
        }
        std::iter::from_fn(|| sim.check_handled_at_last().err())
            .find(|error| error.message() != UNSEEN_ERR)
    }

    /// For when no run will follow: an error if a failure is left, or a deadlock that the model does
    /// not allow.
    #[cfg(feature = "experiment")]
    pub(crate) fn check_ending(&self) -> Result<(), Error> {
        self.unreported_failure().map_or(Ok(()), Err)?;
        let sim = &self.runner.sim;
        let deadlock = (self.runner.on_deadlock == OnDeadlock::Fail).then(|| sim.deadlock());
        (deadlock.flatten()).map_or(Ok(()), |found| Err(sim.error(ErrorKind::Deadlock, found)))
    }

    /// The kernel's part of `set_start_time`.
    #[track_caller]
    pub(crate) fn start_clock_at(&mut self, time: f64) {
        let unused = {
            let state = self.runner.sim.state();
            state.events == 0
                && state.tables.agenda.len() == 0
                && state.tables.handlers.all().is_empty()
        };
        if !time.is_finite() {
            self.runner
                .sim
                .misuse(format_args!("the start time {time} is not finite"));
        } else if !unused {
            self.runner.sim.misuse(format_args!(
                "the start time {time} must be set before the model is built"
            ));
        }
        self.runner.sim.state().set_clock(time + 0.0);
        self.runner.sim.state().start_time = time + 0.0;
        self.sync();
    }

    /// Whether a timer that was dropped still moves the clock, as it does in SimPy.
    ///
    /// That shows only in the final time of [`run`](Self::run), and costs memory for each lost
    /// timer until it is due. Off by default.
    pub fn set_keep_lost_timers(&mut self, keep: bool) {
        self.runner.sim.state().keep_lost_timers = keep;
    }

    /// How many events may share one instant before the run ends with [`ErrorKind::Livelock`].
    /// The default is 10^8.
    pub fn set_instant_limit(&mut self, events: u64) {
        self.runner.sim.state().instant_limit = events;
    }

    /// How many events may be processed in all before a run ends with [`ErrorKind::EventLimit`].
    pub fn set_event_limit(&mut self, events: impl Into<Option<u64>>) {
        (self.runner.limits.events).set(events.into().unwrap_or(u64::MAX));
    }

    /// The [event limit](Self::set_event_limit), for a milestone to set while the run goes on.
    #[cfg(feature = "experiment")]
    pub(crate) fn shared_event_limit(&self) -> std::rc::Rc<std::cell::Cell<u64>> {
        self.runner.limits.events.clone()
    }

    /// How long each call of a `run` method may take before it ends with
    /// [`ErrorKind::WallTimeLimit`]. The clock is read every 1,024 events.
    pub fn set_wall_time_limit(&mut self, limit: impl Into<Option<Duration>>) {
        self.runner.limits.wall_time = limit.into();
    }

    /// What a run does when its events run out in a deadlock. Under `Fail`, as by default in an
    /// experiment, a replication also fails if it ends in a deadlock while other events go on.
    pub fn set_on_deadlock(&mut self, choice: OnDeadlock) {
        self.runner.on_deadlock = choice;
    }

    /// Whether each event is sent to `tracing`, at level `TRACE` with target `procsim` and the
    /// fields `time`, `process` and `priority`. Off by default, and then free.
    #[cfg(feature = "trace")]
    pub fn set_trace(&mut self, on: bool) {
        self.runner.trace = on;
    }

    /// Keeps the run in step with a wall clock from now on, or lets it run free again.
    pub fn set_real_time(&mut self, pace: impl Into<Option<RealTime>>) {
        let pacer = pace.into().map(|pace| Pacer::starting(pace, self.now()));
        self.runner.pacer = pacer;
    }

    /// Makes the present simulated time correspond to the present real time, so that a paced run
    /// does not count a pause or a long set-up as falling behind.
    pub fn sync(&mut self) {
        let pace = self.runner.pacer.take().map(|pacer| pacer.pace);
        self.set_real_time(pace);
    }

    /// Drops one batch of what may hold handles, and says whether there was any.
    fn drop_contents(&self) -> bool {
        let mut state = self.runner.sim.state();
        let (bodies, ends) = state.tables.tasks.take_contents();
        let actions = state.tables.take_actions();
        let (interrupts, watcher) = (std::mem::take(&mut state.interrupts), state.watcher.take());
        let milestones = std::mem::take(&mut state.milestones);
        drop(state);
        let any = !(bodies.is_empty() && actions.is_empty() && ends.is_empty());
        drop((bodies, actions, ends, interrupts, watcher, milestones));
        any
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        let sim = &self.runner.sim;
        if !std::thread::panicking()
            && let Some(error) = self.unreported_failure()
        {
            eprintln!("warning: no run reported this failure: {error}");
        }
        sim.close();
        sim.state().tables.tasks.end_all();
        sim.while_running(|| {
            // Users' destructors may add more as we go.
            while self.drop_contents() {}
            let handlers = sim.state().tables.handlers.all();
            handlers.iter().for_each(|(_, handler)| handler.close());
        });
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
            .field("seed", &self.runner.sim.seed())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use super::Simulation;

    #[test]
    fn ties_keep_their_order_when_tickets_start_over() {
        for left in 0..40 {
            let mut simulation = Simulation::new();
            let sim = simulation.handle();
            sim.state().tables.skip_to_ticket(u32::MAX - left);
            let log = Rc::new(RefCell::new(Vec::new()));
            for number in 0..12 {
                let (inner, log) = (sim.clone(), log.clone());
                sim.spawn(async move {
                    drop(inner.hold(1.0));
                    inner.hold_with_priority(1.0, number % 3).await;
                    log.borrow_mut().push(number);
                });
            }
            simulation.run().unwrap();
            assert_eq!(*log.borrow(), [0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11]);
        }
    }
}
