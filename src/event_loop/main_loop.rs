//! Running a simulation, and handing each event to the reaction.

use std::error::Error as StdError;
use std::fmt::Debug;
use std::ops::{ControlFlow, Deref};

use super::Scheduler;
use crate::kernel::{Ending, Error, Failure, Simulation};

/// Runs a simulation that has events of type `E`, from [`Simulation::event_loop`].
///
/// It dereferences to their [`Scheduler`]. The events belong to the simulation, so the loop may be
/// dropped and asked for again. Processes and trajectories run along with it.
///
/// A *reaction* is any `FnMut(&Scheduler<E>, E)`, and may borrow the model's state. If it panics
/// or [returns an `Err`](ReactionResult), the run ends with an [`Error`] that has the time and seed.
#[derive(Debug)]
pub struct EventLoop<'a, E> {
    simulation: &'a mut Simulation,
    scheduler: Scheduler<E>,
}

impl Simulation {
    /// The event loop for events of type `E`; see the [module](crate::event_loop).
    ///
    /// While such events are pending, the simulation must be run through it: it is an error if one
    /// occurs in any other run.
    pub fn event_loop<E: Debug + 'static>(&mut self) -> EventLoop<'_, E> {
        EventLoop {
            scheduler: self.handle().scheduler(),
            simulation: self,
        }
    }
}

impl<E: Debug + 'static> EventLoop<'_, E> {
    /// Reacts to events until none are left, or the model stops the run.
    ///
    /// # Errors
    /// As for [`Simulation::run`], and if the reaction panics or returns an `Err`.
    pub fn run<R: ReactionResult>(
        &mut self,
        react: impl FnMut(&Scheduler<E>, E) -> R,
    ) -> Result<Ending, Error> {
        self.run_until(f64::INFINITY, react)
    }

    /// Reacts to the events before `time`, and sets the clock to it. The run can be continued.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if `time` is past or NaN.
    pub fn run_until<R: ReactionResult>(
        &mut self,
        time: f64,
        mut react: impl FnMut(&Scheduler<E>, E) -> R,
    ) -> Result<Ending, Error> {
        self.attend(|simulation, events| {
            simulation.run_until_with(time, &mut || react_to_occurred(events, &mut react))
        })
    }

    /// Processes the next event of the simulation, reacting if it is an `E`. False if there is none.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn step<R: ReactionResult>(
        &mut self,
        mut react: impl FnMut(&Scheduler<E>, E) -> R,
    ) -> Result<bool, Error> {
        self.attend(|simulation, events| {
            simulation.step_with(&mut || react_to_occurred(events, &mut react))
        })
    }

    /// Runs up to the next `E` and returns it, with the clock at its time. None if the run ends first.
    ///
    /// # Errors
    /// As for [`Simulation::run`].
    pub fn next_event(&mut self) -> Result<Option<E>, Error> {
        self.next_event_before(f64::INFINITY)
    }

    /// Like [`next_event`](Self::next_event), but goes no further than `time`.
    ///
    /// ```
    /// let mut simulation = procsim::Simulation::new();
    /// let mut events = simulation.event_loop();
    /// events.schedule(1.0, 1);
    /// while let Some(generation) = events.next_event_before(3.5)? {
    ///     events.schedule(1.0, generation + 1);
    /// }
    /// assert_eq!(events.now(), 3.5);
    /// assert_eq!(events.next_event()?, Some(4));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Simulation::run_until`].
    pub fn next_event_before(&mut self, time: f64) -> Result<Option<E>, Error> {
        let mut next = None;
        self.attend(|simulation, events| {
            simulation.run_until_with(time, &mut || {
                next = events.set.take_occurred();
                match next {
                    Some(_) => ControlFlow::Break(()),
                    None => ControlFlow::Continue(()),
                }
            })
        })?;
        Ok(next)
    }

    /// The time of the simulation's next event, of whatever kind.
    pub fn peek(&self) -> Option<f64> {
        self.simulation.peek()
    }

    /// The simulation, for its report or its settings between runs.
    pub fn simulation(&mut self) -> &mut Simulation {
        self.simulation
    }

    fn attend<T>(&mut self, run: impl FnOnce(&mut Simulation, &Scheduler<E>) -> T) -> T {
        self.scheduler.set.attended.set(true);
        let result = run(self.simulation, &self.scheduler);
        self.scheduler.set.attended.set(false);
        result
    }
}

#[inline]
fn react_to_occurred<E: Debug + 'static, R: ReactionResult>(
    events: &Scheduler<E>,
    react: &mut impl FnMut(&Scheduler<E>, E) -> R,
) -> ControlFlow<()> {
    while let Some(event) = events.set.take_occurred() {
        if let Some(failure) = react(events, event).into_failure() {
            events.sim().abort(events.sim().error_of_failure(&failure));
        }
    }
    ControlFlow::Continue(())
}

impl<E> Deref for EventLoop<'_, E> {
    type Target = Scheduler<E>;

    fn deref(&self) -> &Scheduler<E> {
        &self.scheduler
    }
}

/// What a reaction may return: `()`, or a `Result<(), _>` whose `Err` ends the run.
#[diagnostic::on_unimplemented(
    message = "a reaction must return `()` or `Result<(), _>`, not `{Self}`",
    note = "a call of `schedule` that ends a reaction needs a `;`"
)]
pub trait ReactionResult: Sealed {}

impl ReactionResult for () {}

impl<F: Into<Box<dyn StdError>>> ReactionResult for Result<(), F> {}

/// Users cannot name this trait, so they cannot implement `ReactionResult`.
pub trait Sealed {
    fn into_failure(self) -> Option<Failure>;
}

impl Sealed for () {
    #[inline]
    fn into_failure(self) -> Option<Failure> {
        None
    }
}

impl<F: Into<Box<dyn StdError>>> Sealed for Result<(), F> {
    #[inline]
    fn into_failure(self) -> Option<Failure> {
        self.err().map(Failure::new)
    }
}
