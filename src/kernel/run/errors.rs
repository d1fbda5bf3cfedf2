//! Making the errors of a run, and refusing misuse.

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

use super::Sim;
use crate::kernel::error::{Error, ErrorKind};
use crate::kernel::failure::{Failure, Interrupt, Killed, with_causes};
use crate::kernel::ids::TaskId;

/// Writes a time as a date, once the model has a calendar.
#[derive(Default)]
struct DateWriter(OnceCell<Box<dyn Fn(f64) -> String>>);

/// Says how a model could have avoided an interrupt that procsim sent, if it knows.
#[derive(Default)]
struct InterruptAdvice(OnceCell<fn(&Interrupt) -> Option<&'static str>>);

impl Sim {
    /// Adds advice to the error for an interrupt that is not caught. Only the first call counts.
    pub(crate) fn advise_on_interrupts(&self, advise: fn(&Interrupt) -> Option<&'static str>) {
        (self.extension::<InterruptAdvice>().0).get_or_init(|| advise);
    }

    /// Has errors show their time as a date too. Only the first call counts.
    pub(crate) fn date_errors_with(&self, write: impl Fn(f64) -> String + 'static) {
        (self.extension::<DateWriter>().0).get_or_init(|| Box::new(write));
    }

    /// An error at the present time, of the running process if there is one.
    pub(crate) fn error(&self, kind: ErrorKind, message: impl fmt::Display) -> Error {
        let process = self.current_task().map(|task| self.task_name(task));
        let date = (self.extension::<DateWriter>().0.get()).map(|write| write(self.now()));
        let error = Error::new(kind, message.to_string(), self.now(), self.seed_to_show());
        error.in_process(process).on_date(date)
    }

    /// The error for a failure that nobody has handled.
    pub(crate) fn error_of_failure(&self, failure: &Failure) -> Error {
        let mut message = with_causes(failure);
        let mut process = failure.process().map(String::from);
        let kind = if let Some(interrupt) = failure.downcast_ref::<Interrupt>() {
            message.push_str(", and no interruptible region caught that");
            let advise = self.extension::<InterruptAdvice>().0.get().copied();
            if let Some(advice) = advise.and_then(|advise| advise(interrupt)) {
                message = format!("{message}; {advice}");
            }
            ErrorKind::Interrupted
        } else if let Some(killed) = failure.downcast_ref::<Killed>() {
            message.push_str(" while it was awaited; await its `outcome()` to allow for that");
            process = Some(killed.name.clone());
            ErrorKind::Killed
        } else {
            ErrorKind::Failed
        };
        self.error(kind, message).in_process(process)
    }

    /// Ends the run for an interrupt that reached a region, which never returned it.
    pub(in crate::kernel) fn report_interrupt(&self, task: TaskId, interrupt: &Interrupt) {
        let message =
            format_args!("{interrupt}, but the interruptible region was not awaited again");
        let error = self.error(ErrorKind::Interrupted, message);
        self.abort(error.in_process(Some(self.task_name(task))));
    }

    /// The error for a panic that was caught in a run.
    pub(crate) fn error_of_panic(&self, panic: &(dyn Any + Send)) -> Error {
        let text = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("a value that is not text");
        let misuse = (self.0.misuse.take()).filter(|error| text.starts_with(error.message()));
        misuse.unwrap_or_else(|| self.error(ErrorKind::Panic, format_args!("panic: {text}")))
    }

    /// The error for an instant with too many events.
    pub(in crate::kernel) fn livelock(&self) -> Error {
        let limit = self.state().instant_limit;
        let message = format!(
            "time has not advanced for {limit} events, so a loop may lack a hold; \
             if the model needs that many in one instant, raise `Simulation::set_instant_limit`"
        );
        self.error(ErrorKind::Livelock, message)
    }

    /// Ends the run with an error once the event in hand is over.
    pub(crate) fn abort(&self, error: Error) {
        let mut state = self.state();
        state.errors.push_back(error);
        state.check_at = 0;
    }

    /// Panics at the caller's line. Inside a run, that becomes the run's error.
    #[cold]
    #[track_caller]
    pub(crate) fn misuse(&self, message: impl fmt::Display) -> ! {
        let culprit = Self::running().unwrap_or_else(|| self.clone());
        let error = culprit.error(ErrorKind::BadArgument, message);
        *culprit.0.misuse.borrow_mut() = Some(error.clone().at(Location::caller()));
        panic!("{error}");
    }

    /// Refuses a handle that a process of another simulation uses.
    #[inline]
    #[track_caller]
    pub(crate) fn check_ownership(&self, what: impl fmt::Display) {
        if !self.is_running() {
            self.refuse_if_foreign(what);
        }
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    fn refuse_if_foreign(&self, what: impl fmt::Display) {
        if self.is_foreign() {
            self.refuse_foreign(what);
        }
    }

    #[cold]
    pub(super) fn is_foreign(&self) -> bool {
        Self::running().is_some_and(|running| self.0.parent != Some(Rc::as_ptr(&running.0)))
    }

    #[cold]
    #[track_caller]
    pub(crate) fn refuse_foreign(&self, what: impl fmt::Display) -> ! {
        let seed = self
            .seed_to_show()
            .map(|seed| format!(", whose seed is {seed}"));
        self.misuse(format_args!(
            "{what} belongs to another simulation{}",
            seed.unwrap_or_default()
        ))
    }

    /// Refuses a future that is polled outside the processes of its simulation.
    #[cold]
    pub(super) fn awaited_elsewhere(&self) -> ! {
        match Self::running() {
            Some(running) if !running.is(self) => self.refuse_foreign("what was awaited"),
            _ => self.misuse(
                "a future of the simulation was awaited outside any process; spawn one for it",
            ),
        }
    }

    /// The time after `delay`, which must be a duration.
    #[inline]
    #[track_caller]
    pub(crate) fn time_after(&self, delay: f64) -> f64 {
        if delay >= 0.0 {
            return self.now() + delay;
        }
        self.misuse(format_args!(
            "the delay {delay} is {}",
            if delay.is_nan() {
                "not a number"
            } else {
                "negative"
            }
        ))
    }

    /// `time`, which must not be past.
    #[inline]
    #[track_caller]
    pub(crate) fn time_ahead(&self, time: f64) -> f64 {
        if time >= self.now() {
            // Adding zero turns a negative zero, which would sort before zero, into zero.
            return time + 0.0;
        }
        self.misuse(format_args!(
            "the time {time} is {}",
            if time.is_nan() {
                "not a number"
            } else {
                "in the past"
            }
        ))
    }
}
