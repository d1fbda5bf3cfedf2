//! The outer loop: whatever need not be checked after every event, from limits to tracing.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;
use std::time::{Duration, Instant};

use super::agenda::{Due, Source};
use super::pacing::Pacer;
use super::wait::{Kind, NONE, flag};
use super::waker::SharedWaker;
use super::{Ending, Error, ErrorKind, Failure, Life, OnDeadlock, Sim};

/// The wall clock is read once in this many events.
const EVENTS_PER_WALL_CHECK: u64 = 1024;
/// The lanes are compacted once in this many.
const EVENTS_PER_CHECK: u64 = 1 << 16;

type Alarm = (f64, Box<dyn FnOnce(&Sim)>);

pub(super) struct Controls {
    pub instant_limit: u64,
    pub event_limit: u64,
    pub wall_time_limit: Option<Duration>,
    pub on_deadlock: OnDeadlock,
    /// The counts of events and of failed processes at the last search for a deadlock, and what it found.
    pub searched: Option<((u64, u64), Ending)>,
    pub pacer: Option<Pacer>,
    pub trace: bool,
    /// In order of time.
    pub alarms: VecDeque<Alarm>,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            instant_limit: 100_000_000,
            event_limit: u64::MAX,
            wall_time_limit: None,
            on_deadlock: OnDeadlock::default(),
            searched: None,
            pacer: None,
            trace: false,
            alarms: VecDeque::new(),
        }
    }
}

/// How far one call runs.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Up to this time, which may be infinite.
    Time(f64),
    /// Until this many events have been processed in all.
    Events(u64),
}

/// The caller's own code, run before each checkpoint as part of the run. It need not be `'static`.
pub(crate) type Interlude<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

impl Sim {
    /// Has the run's [`Interlude`] called as soon as the event in hand is over.
    #[inline]
    pub(crate) fn request_interlude(&self) {
        self.state().check_at = 0;
    }

    pub(super) fn run(
        &self,
        goal: Goal,
        waker: &mut SharedWaker,
        interlude: Interlude<'_>,
    ) -> Result<Ending, Error> {
        let deadline = self
            .0
            .controls
            .borrow()
            .wall_time_limit
            .and_then(|limit| Instant::now().checked_add(limit));
        self.while_running(|| {
            let run = || loop {
                if interlude().is_break() {
                    return Ok(Ending::Stopped);
                }
                if let Some(ending) = self.checkpoint(goal, deadline)? {
                    return Ok(ending);
                }
                self.renew_if_cloned(waker);
                self.run_events(waker);
            };
            catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| Err(self.recover(&*panic)))
        })
    }

    /// What a panic that was caught in a run has to say.
    pub(crate) fn error_of_panic(&self, panic: &(dyn Any + Send)) -> Error {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("a value that is not text");
        let misuse = self
            .0
            .misuse
            .take()
            .filter(|error| text.starts_with(error.message()));
        misuse.unwrap_or_else(|| Error::new(self, ErrorKind::Panic, format_args!("panic: {text}")))
    }

    /// Turns a panic into an error, and ends the task that it came from.
    fn recover(&self, panic: &(dyn Any + Send)) -> Error {
        let error = self.error_of_panic(panic);
        let (task, _doom) = {
            let mut state = self.state();
            let task = state.current_task().filter(|&task| state.is_alive(task));
            state.current = NONE;
            task.inspect(|&task| state.latch_of(task).defuse());
            (task, state.doom.take())
        };
        if let Some(task) = task {
            self.fail_task(task.index, Failure::new(error.clone()));
        }
        error
    }

    /// Ends the run, or else approves the next event and says when to come back.
    fn checkpoint(&self, goal: Goal, deadline: Option<Instant>) -> Result<Option<Ending>, Error> {
        let latest = self.state().latest;
        self.tell_watcher(latest);
        let until = if let Goal::Time(time) = goal {
            time
        } else {
            f64::INFINITY
        };
        loop {
            let (next, events) = {
                let mut state = self.state();
                if let Some(halt) = state.halts.pop_front() {
                    return halt.map(Some);
                }
                state.collect_mail(&self.0.inbox);
                state.agenda.compact();
                state.open_ended = matches!(goal, Goal::Time(f64::INFINITY));
                (state.first_valid(), state.events)
            };
            let follower = next.is_some_and(|due| due.source == Source::Followers);
            if matches!(goal, Goal::Events(count) if events >= count) && !follower {
                return Ok(Some(Ending::Stopped));
            }
            let next = next.filter(|due| !self.only_background_is_left(due));
            let time = next.map_or(f64::INFINITY, |due| due.time);
            if self.ring_alarm(time.min(until)) {
                continue;
            }
            return match next.filter(|_| time < until) {
                Some(due) => self.approve(due, follower, goal, deadline).map(|()| None),
                None => self.finish(next.is_some(), until).map(Some),
            };
        }
    }

    /// Tells the watcher, if there is one, what the task in this slot now waits for.
    pub(crate) fn tell_watcher(&self, index: u32) {
        let state = self.state();
        let Some(watcher) = state.watcher.clone() else {
            return;
        };
        if state
            .tasks
            .get(index as usize)
            .is_some_and(|task| task.life == Life::Alive)
            && !state.is_helper(index)
        {
            let mut holds = (state.awaited_by(index).into_iter())
                .map(|index| state.waits[index as usize])
                .filter(|wait| wait.kind != Kind::Region)
                .map(|wait| wait.kind == Kind::Timer && wait.flags & flag::PASSIVE == 0);
            let holding = holds.next() == Some(true) && holds.all(|hold| hold);
            let task = state.task_id(index);
            drop(state);
            watcher.paused(self, task, holding);
        }
    }

    fn only_background_is_left(&self, next: &Due) -> bool {
        let stations = {
            let state = self.state();
            let alone = state.agenda.len() - state.cancelled <= state.background;
            if !(state.open_ended && alone && state.is_background(next.entry)) {
                return false;
            }
            state.stations.all()
        };
        !stations
            .iter()
            .any(|(_, station)| station.needs_background())
    }

    /// Runs the first alarm, if the clock is about to reach it.
    fn ring_alarm(&self, reaching: f64) -> bool {
        let due = |alarm: &mut Alarm| alarm.0 <= reaching && reaching < f64::INFINITY;
        let Some((time, action)) = self.0.controls.borrow_mut().alarms.pop_front_if(due) else {
            return false;
        };
        self.advance(time);
        action(self);
        true
    }

    fn advance(&self, time: f64) {
        let mut state = self.state();
        if time > state.now() {
            state.advance(time);
        }
    }

    fn finish(&self, events_left: bool, until: f64) -> Result<Ending, Error> {
        let ending = if events_left {
            Ending::TimeReached
        } else {
            self.explain_standstill()?
        };
        if until < f64::INFINITY {
            self.pace(until)?;
            self.advance(until);
        }
        Ok(ending)
    }

    fn approve(
        &self,
        due: Due,
        follower: bool,
        goal: Goal,
        deadline: Option<Instant>,
    ) -> Result<(), Error> {
        let time = due.time;
        if !follower {
            self.check_limits(time, deadline)?;
            self.pace(time)?;
        }
        if self.0.controls.borrow().trace {
            // Which of several events is first is settled when the clock gets there.
            self.advance(time);
            let first = self.state().first_valid();
            self.trace(first.unwrap_or(due));
        }
        let controls = self.0.controls.borrow();
        let mut state = self.state();
        let one_by_one = controls.trace || controls.pacer.is_some() || state.watcher.is_some();
        let instant_began = if time > state.now() {
            state.events
        } else {
            state.instant_began
        };
        let stride = if deadline.is_some() {
            EVENTS_PER_WALL_CHECK
        } else {
            EVENTS_PER_CHECK
        };
        let check_at = instant_began
            .saturating_add(controls.instant_limit)
            .min(controls.event_limit)
            .min(state.events + stride);
        let alarm = controls
            .alarms
            .front()
            .map_or(f64::INFINITY, |alarm| alarm.0);
        (state.check_at, state.horizon) = match goal {
            Goal::Time(until) => (if one_by_one { 0 } else { check_at }, until.min(alarm)),
            Goal::Events(_) => (0, alarm),
        };
        Ok(())
    }

    fn check_limits(&self, next: f64, deadline: Option<Instant>) -> Result<(), Error> {
        let controls = self.0.controls.borrow();
        let (events, in_instant) = {
            let state = self.state();
            (state.events, state.events - state.instant_began)
        };
        if next == self.now() && in_instant >= controls.instant_limit {
            Err(self.livelock(controls.instant_limit))
        } else if events >= controls.event_limit {
            let message = format!("the limit of {} events was reached", controls.event_limit);
            Err(Error::new(self, ErrorKind::EventLimit, message))
        } else if let Some(limit) = controls.wall_time_limit
            && deadline.is_some_and(|deadline| Instant::now() >= deadline)
        {
            let message = format!("the limit of {limit:?} of wall time was reached");
            Err(Error::new(self, ErrorKind::WallTimeLimit, message))
        } else {
            Ok(())
        }
    }

    fn livelock(&self, limit: u64) -> Error {
        let message = format!(
            "time has not advanced for {limit} events, so a loop may lack a hold; \
             if the model needs that many in one instant, raise `Simulation::set_instant_limit`"
        );
        let next = self.state().first_valid();
        let running = self.state().current != NONE;
        let next = next
            .filter(|_| !running)
            .and_then(|due| self.describe_event(due).process);
        let latest = || {
            let state = self.state();
            (state.latest != NONE).then(|| state.slot_name(state.latest))
        };
        Error::new(self, ErrorKind::Livelock, message).in_process(next.or_else(latest))
    }

    /// Counts an await of something already over: a loop of those has no events to count.
    pub(super) fn count_spin(&self) -> Poll<()> {
        let limit = self.0.controls.borrow().instant_limit;
        let mut state = self.state();
        state.spins = if state.spins_at == state.events {
            state.spins + 1
        } else {
            1
        };
        state.spins_at = state.events;
        if state.spins <= limit || state.current == NONE {
            return Poll::Ready(());
        }
        drop(state);
        self.abort(self.livelock(limit));
        Poll::Pending
    }

    #[cfg(feature = "trace")]
    fn trace(&self, due: Due) {
        let event = self.describe_event(due);
        let process = event.process.as_deref();
        tracing::trace!(target: "procsim", time = event.time, process, priority = event.priority, "{}", event.what);
    }

    #[cfg(not(feature = "trace"))]
    fn trace(&self, _: Due) {}
}
