//! The checkpoint between stretches of events, which ends the run or says how far it may go on.
//!
//! Limits, tracing, pacing and the warm-up all lower one number, `State::check_at`, so
//! that is all the inner loop has to test.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::limits::Limits;
use super::pacing::Pacer;
use crate::kernel::agenda::{Due, Section};
use crate::kernel::ending::{Ending, OnDeadlock};
use crate::kernel::error::{Error, ErrorKind};
use crate::kernel::ids::HandlerId;
use crate::kernel::run::{SharedWaker, Sim};

/// How far one call runs.
#[derive(Clone, Copy)]
pub(in crate::kernel) enum Goal {
    /// Up to this time, which may be infinite.
    Time(f64),
    /// Until this many events have been processed in all.
    Events(u64),
}

/// The caller's own code, run before each checkpoint as part of the run. It need not be `'static`.
pub(crate) type Interlude<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

/// What a `Simulation` has and its processes cannot reach.
pub(in crate::kernel) struct Runner {
    pub sim: Sim,
    pub limits: Limits,
    pub on_deadlock: OnDeadlock,
    pub pacer: Option<Pacer>,
    pub trace: bool,
    /// Whether the latest run returned an error.
    pub has_failed: bool,
    waker: SharedWaker,
    /// The handler that last kept an open-ended run going, or `NONE`.
    last_needy: Cell<HandlerId>,
    /// The counts of events and of failed processes at the last search for a deadlock, and its result.
    last_search: Option<((u64, u64), Ending)>,
}

impl Runner {
    pub fn new(sim: Sim) -> Self {
        Self {
            waker: SharedWaker::new(&sim),
            sim,
            limits: Limits::default(),
            on_deadlock: OnDeadlock::default(),
            pacer: None,
            trace: false,
            has_failed: false,
            last_needy: Cell::new(HandlerId::NONE),
            last_search: None,
        }
    }

    pub fn run(&mut self, goal: Goal, interlude: Interlude<'_>) -> Result<Ending, Error> {
        self.limits.begin_call();
        let sim = self.sim.clone();
        let run = || loop {
            if interlude().is_break() {
                return Ok(Ending::Stopped);
            }
            if let Some(ending) = self.checkpoint(goal)? {
                return Ok(ending);
            }
            sim.run_events(&mut self.waker);
        };
        let ending = sim.while_running(|| {
            catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| Err(sim.recover(&*panic)))
        });
        self.has_failed = ending.is_err();
        ending
    }

    /// Ends the run, or else approves the next event and says when to come back.
    fn checkpoint(&mut self, goal: Goal) -> Result<Option<Ending>, Error> {
        let until = match goal {
            Goal::Time(time) => time,
            Goal::Events(_) => f64::INFINITY,
        };
        loop {
            if let Some(error) = self.sim.state().errors.pop_front() {
                return Err(error);
            }
            self.sim.collect_wakes();
            let is_stopping = self.sim.state().stop;
            if is_stopping && !self.sim.has_failure_under_way() {
                self.sim.state().stop = false;
                return self.sim.check_handled().map(|()| Some(Ending::Stopped));
            }
            let (next, events) = {
                let mut state = self.sim.state();
                state.tables.agenda.compact();
                state.open_ended = matches!(goal, Goal::Time(f64::INFINITY));
                (state.first_valid(), state.events)
            };
            let follower = next.is_some_and(|due| due.section == Section::Followers);
            if matches!(goal, Goal::Events(count) if events >= count) && !follower {
                return Ok(Some(Ending::Stopped));
            }
            let next = next.filter(|due| !self.only_background_is_left(due));
            let time = next.map_or(f64::INFINITY, |due| due.time);
            if self.pass_milestone(time.min(until)) {
                continue;
            }
            return match next.filter(|_| time < until || is_stopping) {
                Some(due) => self.approve(due, goal).map(|()| None),
                None => self.finish(next.is_some(), until).map(Some),
            };
        }
    }

    /// Whether an open-ended run is over although `next` and others like it are still to come.
    fn only_background_is_left(&self, next: &Due) -> bool {
        let last_needy = {
            let state = self.sim.state();
            let tables = &state.tables;
            if !(state.open_ended
                && tables.has_only_background()
                && tables.is_background(next.entry))
            {
                return false;
            }
            tables.handlers.get(self.last_needy.get())
        };
        // The same handler usually needs many in a row, and there may be thousands to look through.
        if last_needy.is_some_and(|handler| handler.needs_background()) {
            return false;
        }
        let handlers = self.sim.state().tables.handlers.all();
        let needy = handlers
            .iter()
            .find(|(_, handler)| handler.needs_background());
        needy
            .inspect(|needy| self.last_needy.set(needy.0))
            .is_none()
    }

    /// Runs the action of the first milestone, if the clock is about to reach it.
    fn pass_milestone(&self, reaching: f64) -> bool {
        let first = (self.sim.state().milestones)
            .pop_front_if(|first| first.time <= reaching && reaching < f64::INFINITY);
        let Some(milestone) = first else {
            return false;
        };
        self.advance(milestone.time);
        (milestone.action)(&self.sim);
        true
    }

    fn advance(&self, time: f64) {
        let mut state = self.sim.state();
        if time > state.now() {
            state.advance(time);
        }
    }

    fn pace(&self, time: f64) -> Result<(), Error> {
        (self.pacer.as_ref()).map_or(Ok(()), |pacer| pacer.wait_for(&self.sim, time))
    }

    fn approve(&self, due: Due, goal: Goal) -> Result<(), Error> {
        if due.section != Section::Followers {
            self.limits.check(&self.sim, due.time)?;
            self.pace(due.time)?;
        }
        if self.trace {
            self.trace_next(due);
        }
        let check_at = self.limits.next_check(&self.sim, due.time);
        let mut state = self.sim.state();
        let one_by_one = self.trace || self.pacer.is_some();
        let milestone = (state.milestones.front()).map_or(f64::INFINITY, |first| first.time);
        (state.check_at, state.horizon) = match goal {
            // A stop waits for this event, which the end time must then not hold back.
            Goal::Time(_) if state.stop => (0, milestone),
            Goal::Time(until) => (if one_by_one { 0 } else { check_at }, until.min(milestone)),
            Goal::Events(_) => (0, milestone),
        };
        Ok(())
    }

    fn finish(&mut self, events_left: bool, until: f64) -> Result<Ending, Error> {
        self.sim.check_handled()?;
        let ending = if events_left {
            Ending::TimeReached
        } else {
            self.ending_without_events()?
        };
        if until < f64::INFINITY {
            self.pace(until)?;
            self.advance(until);
        }
        Ok(ending)
    }

    fn ending_without_events(&mut self) -> Result<Ending, Error> {
        // A caller may run an idle simulation on in many small steps: search, and warn, once.
        let sim = &self.sim;
        let progress = (sim.event_count(), sim.task_counts()[2]);
        let known = self.last_search.take().filter(|last| last.0 == progress);
        let is_fresh = known.is_none();
        let search = || sim.deadlock().map_or(Ending::OutOfEvents, Ending::Deadlock);
        let ending = known.map_or_else(search, |last| last.1);
        self.last_search = Some((progress, ending.clone()));
        if let Ending::Deadlock(deadlock) = &ending {
            let error = sim.error(ErrorKind::Deadlock, deadlock);
            match self.on_deadlock {
                OnDeadlock::Fail => return Err(error),
                OnDeadlock::Warn if is_fresh => eprintln!("warning: {error}"),
                _ => {}
            }
        }
        Ok(ending)
    }

    #[cfg(feature = "trace")]
    fn trace_next(&self, due: Due) {
        // Which of several events is first is settled when the clock gets there.
        self.advance(due.time);
        let first = self.sim.state().first_valid();
        let event = self.sim.describe_event(first.unwrap_or(due));
        let process = event.process.as_deref();
        tracing::trace!(target: "procsim", time = event.time, process, priority = event.priority, "{}", event.what);
    }

    #[cfg(not(feature = "trace"))]
    fn trace_next(&self, _: Due) {}
}
