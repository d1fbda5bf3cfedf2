//! Events that a model triggers itself.

use std::cell::{Ref, RefCell};
use std::error::Error;
use std::fmt;
use std::marker::PhantomData;

use super::subscription::{awaitable, lendable};
use super::{Outcome, Subscription, Waitable, Waiting, operators};
use crate::kernel::priority::NORMAL;
use crate::kernel::{Failure, HasSim, SharedEvent, Sim, Stage, Value};

/// Something that happens once, with a value or a failure, and that any number can wait for.
///
/// Clones are the same event, until one of them is [renewed](Self::renew).
///
/// ```
/// use procsim::prelude::*;
///
/// let mut simulation = Simulation::new();
/// let sim = simulation.handle();
/// let bell = sim.event::<&str>();
/// let heard = bell.clone();
/// let pupil = sim.spawn(async move { heard.await });
/// bell.succeed("break");
/// assert_eq!(simulation.run_until_event(pupil)?, "break");
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Event<T = ()> {
    shared: RefCell<SharedEvent>,
    value: PhantomData<T>,
}

impl Sim {
    /// A new event, which is pending until someone triggers it.
    #[must_use]
    pub fn event<T: Clone + 'static>(&self) -> Event<T> {
        Event::of(SharedEvent::new(self))
    }

    /// An event that succeeds with `value` after `delay`.
    ///
    /// Unlike a [`hold`](Self::hold) it can be shared. It is cancelled when its last handle is dropped.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[must_use = "a timeout is cancelled when it is dropped: `.await` it"]
    #[track_caller]
    pub fn timeout<T: Clone + 'static>(&self, delay: f64, value: T) -> Event<T> {
        let event = self.event();
        event.schedule(delay, value, NORMAL);
        event
    }
}

impl<T: Clone + 'static> Event<T> {
    pub(super) fn of(shared: SharedEvent) -> Self {
        Self {
            shared: RefCell::new(shared),
            value: PhantomData,
        }
    }

    /// An event that is processed in the place of `waiting`, with its value or failure.
    #[track_caller]
    pub(super) fn following(waiting: impl Waiting<Value = T> + 'static) -> Self {
        let sim = waiting.wait_ref().sim.clone();
        let event = sim.event();
        let shared = event.shared();
        let relay = async move {
            let result = Outcome::new(waiting).await;
            let result = result.map(Value::new);
            // Before all else, so that relaying changes nobody's turn.
            shared.trigger_at(result, shared.sim().now(), i32::MIN);
        };
        sim.spawn(relay).helper("into_event");
        event
    }

    /// Puts a new, pending event in this handle and returns the old one: SimPy's
    /// `self.bell = env.event()`.
    ///
    /// As with that assignment, waiters and earlier clones stay with the old event. So processes
    /// share the handle itself, as the field of a struct in an `Rc`.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// struct School {
    ///     sim: Sim,
    ///     bell: Event,
    /// }
    ///
    /// impl School {
    ///     async fn ring(&self) {
    ///         loop {
    ///             self.sim.hold(45.0).await;
    ///             self.bell.succeed(());
    ///             self.bell.renew();
    ///         }
    ///     }
    ///
    ///     async fn double_lesson(&self) {
    ///         (&self.bell).await;
    ///         (&self.bell).await;
    ///     }
    /// }
    /// ```
    pub fn renew(&self) -> Self {
        let next = SharedEvent::new(self.shared.borrow().sim());
        Self::of(self.shared.replace(next))
    }

    /// Triggers the event with a value. Its waiters go on when it is processed, in this instant.
    ///
    /// # Panics
    /// If it has been triggered before.
    #[track_caller]
    pub fn succeed(&self, value: T) {
        self.pending().trigger(Ok(Value::new(value)));
    }

    /// Triggers the event with a value, to be processed after `delay` at this [`priority`](crate::priority).
    ///
    /// # Panics
    /// If it has been triggered before, or the delay is negative or NaN.
    #[track_caller]
    pub fn schedule(&self, delay: f64, value: T, priority: i32) {
        let shared = self.pending();
        shared.trigger_at(
            Ok(Value::new(value)),
            shared.sim().time_after(delay),
            priority,
        );
    }

    /// Triggers the event with a failure. If nobody takes it, that ends the run.
    ///
    /// # Panics
    /// If it has been triggered before.
    #[track_caller]
    pub fn fail(&self, error: impl Into<Box<dyn Error>>) {
        let failure = Failure::new(error);
        self.pending().trigger(Err(failure));
    }

    /// Triggers the event with the value or failure of another.
    ///
    /// # Panics
    /// If this one has been triggered before, or the other has not.
    #[track_caller]
    pub fn trigger(&self, other: &Event<T>) {
        match other.result() {
            Some(Ok(value)) => self.succeed(value),
            Some(Err(failure)) => self.fail(failure),
            None => self
                .shared()
                .sim()
                .misuse("the event to copy the result from has not been triggered"),
        }
    }

    /// Whether it has a result.
    pub fn is_triggered(&self) -> bool {
        self.stage() >= Stage::Triggered
    }

    /// Whether its waiters have been told, so that awaiting it goes on at once.
    pub fn is_processed(&self) -> bool {
        self.stage() == Stage::Processed
    }

    /// The value or the failure, once it has been triggered.
    pub fn result(&self) -> Option<Result<T, Failure>> {
        self.shared()
            .failure()
            .cloned()
            .map(Err)
            .or_else(|| self.value().map(Ok))
    }

    /// The value, once it has succeeded.
    pub fn value(&self) -> Option<T> {
        self.shared().value().borrow().as_ref()?.copy(T::clone)
    }

    /// Waits for the value or the failure, and leaves the handle where it is.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn watch(power: Event) {
    ///     if let Err(failure) = power.to_outcome().await {
    ///         println!("{failure}");
    ///     }
    ///     assert!(power.is_processed());
    /// }
    /// ```
    pub fn to_outcome(&self) -> Outcome<Subscription<T>> {
        Waitable::outcome(self)
    }

    /// The same as [`to_outcome`](Self::to_outcome). Where the prelude is in use, `event.outcome()`
    /// calls [`Waitable::outcome`] instead, which moves the handle.
    pub fn outcome(&self) -> Outcome<Subscription<T>> {
        self.to_outcome()
    }

    /// Keeps a failure from ending the run when nobody waits for it.
    pub fn defuse(&self) {
        self.shared().defuse();
    }

    /// Calls `callback` when the event is processed, in its turn among the waiters.
    ///
    /// A callback that deals with a failure says so with [`defuse`](Self::defuse).
    ///
    /// # Panics
    /// If the event has been processed.
    #[track_caller]
    pub fn add_callback(&self, callback: impl FnOnce(&Event<T>) + 'static) {
        let shared = self.shared();
        if self.is_processed() {
            (shared.sim())
                .misuse("the event has been processed, so a new callback would never be called");
        }
        shared.add_callback(move |shared| callback(&Self::of(shared)));
    }

    #[inline]
    #[track_caller]
    fn pending(&self) -> Ref<'_, SharedEvent> {
        let shared = self.shared.borrow();
        let sim = shared.sim();
        sim.check_ownership("this event");
        if shared.is_end_of_process() {
            sim.misuse(
                "the end of a process cannot be triggered by hand; kill or interrupt the process",
            );
        } else if shared.stage() >= Stage::Triggered {
            sim.misuse(
                "the event has already been triggered; check `is_triggered` first, or `renew` it",
            );
        }
        shared
    }
}

impl<T: Clone> Event<T> {
    #[inline]
    fn subscribe_for_copy(&self) -> Subscription<T> {
        Subscription::new(self.shared(), Some(T::clone))
    }
}

impl<T> Event<T> {
    /// A copy, since users' code may renew the handle while it is in use.
    fn shared(&self) -> SharedEvent {
        self.shared.borrow().clone()
    }

    fn stage(&self) -> Stage {
        self.shared.borrow().stage()
    }
}

impl<T> Clone for Event<T> {
    fn clone(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            value: PhantomData,
        }
    }
}

impl<T> PartialEq for Event<T> {
    fn eq(&self, other: &Self) -> bool {
        self.shared.borrow().is(&other.shared.borrow())
    }
}

impl<T> Eq for Event<T> {}

impl<T> fmt::Debug for Event<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Event").field(&self.stage()).finish()
    }
}

impl<T: Clone + 'static> Waitable for Event<T> {
    type Waiting = Subscription<T>;

    fn into_waiting(self) -> Subscription<T> {
        Subscription::new(self.shared.into_inner(), Some(T::clone))
    }
}

awaitable!([T: Clone + 'static,] Event<T>, into_waiting -> Subscription<T>, T);
lendable!(Event, into_waiting -> Subscription<T>, T);
