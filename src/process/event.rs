//! Events that a model triggers itself.

use std::error::Error;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::handle::awaitable;
use super::{Node, Outcome, Waitable, Waiting, future_and_operators, operators};
use crate::kernel::priority::NORMAL;
use crate::kernel::{Deferred, Failure, Latch, Sim, Stage, WaitId};

/// How a waiter gets the value: as a copy, or, if it is the only one, by taking it.
pub(super) type Copier<T> = Option<fn(&T) -> T>;

#[derive(Clone)]
pub(super) struct Source {
    pub sim: Sim,
    pub latch: Rc<Latch>,
}

impl Drop for Source {
    fn drop(&mut self) {
        self.latch.release(&self.sim);
    }
}

/// Something that happens once, with a value or a failure, and that any number can wait for.
///
/// Clones are the same event.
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
    source: Source,
    value: PhantomData<T>,
}

impl Sim {
    /// A new event, which is pending until someone triggers it.
    pub fn event<T: Clone + 'static>(&self) -> Event<T> {
        Event::of(Source {
            sim: self.clone(),
            latch: Latch::new(None),
        })
    }

    /// An event that succeeds with `value` after `delay`.
    ///
    /// Unlike a [`hold`](Self::hold) it can be shared. It is cancelled when its last handle is dropped.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn timeout<T: Clone + 'static>(&self, delay: f64, value: T) -> Event<T> {
        let event = self.event();
        event.schedule(value, delay, NORMAL);
        event
    }
}

impl<T: Clone + 'static> Event<T> {
    pub(super) fn of(source: Source) -> Self {
        Self {
            source,
            value: PhantomData,
        }
    }

    /// Triggers the event with a value. Its waiters go on when it is processed, in this instant.
    ///
    /// # Panics
    /// If it has been triggered before.
    #[track_caller]
    pub fn succeed(&self, value: T) {
        self.schedule(value, 0.0, NORMAL);
    }

    /// Triggers the event with a value, to be processed after `delay` at this [`priority`](crate::priority).
    ///
    /// # Panics
    /// If it has been triggered before, or the delay is negative or NaN.
    #[track_caller]
    pub fn schedule(&self, value: T, delay: f64, priority: i32) {
        let Source { sim, latch } = self.pending();
        latch.trigger_at(sim, Ok(Box::new(value)), sim.time_after(delay), priority);
    }

    /// Triggers the event with a failure. If nobody waits for it, that ends the run.
    ///
    /// # Panics
    /// If it has been triggered before.
    #[track_caller]
    pub fn fail(&self, error: impl Into<Box<dyn Error>>) {
        let Source { sim, latch } = self.pending();
        latch.trigger(sim, Err(Failure::new(error)));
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
                .source
                .sim
                .misuse("the event to copy the result from has not been triggered"),
        }
    }

    /// Whether it has a result.
    pub fn is_triggered(&self) -> bool {
        self.source.latch.stage() >= Stage::Triggered
    }

    /// Whether its waiters have been told, so that awaiting it goes on at once.
    pub fn is_processed(&self) -> bool {
        self.source.latch.stage() == Stage::Processed
    }

    /// The value or the failure, once it has been triggered.
    pub fn result(&self) -> Option<Result<T, Failure>> {
        self.source
            .latch
            .failure()
            .cloned()
            .map(Err)
            .or_else(|| self.value().map(Ok))
    }

    /// The value, once it has succeeded.
    pub fn value(&self) -> Option<T> {
        self.source
            .latch
            .value
            .borrow()
            .as_ref()?
            .downcast_ref()
            .cloned()
    }

    /// Waits for the value or the failure.
    pub fn outcome(&self) -> Outcome<Subscription<T>> {
        Waitable::outcome(self)
    }

    /// Keeps a failure from ending the run when nobody waits for it.
    pub fn defuse(&self) {
        self.source.latch.defuse();
    }

    /// Calls `callback` when the event is processed, in its turn among the waiters.
    ///
    /// A callback that deals with a failure says so with [`defuse`](Self::defuse).
    ///
    /// # Panics
    /// If the event has been processed.
    #[track_caller]
    pub fn add_callback(&self, callback: impl FnOnce(&Event<T>) + 'static) {
        let (Source { sim, latch }, event) = (&self.source, self.clone());
        if self.is_processed() {
            sim.misuse("the event has been processed, so a new callback would never be called");
        } else if !sim.is_closed() {
            let wait = latch.subscribe(sim);
            sim.state().defer(
                wait,
                Deferred::Callback(Box::new(move |_| callback(&event))),
            );
        }
    }

    #[track_caller]
    fn pending(&self) -> &Source {
        let Source { sim, latch } = &self.source;
        sim.check_ownership("this event");
        if latch.task.is_some() {
            sim.misuse(
                "the end of a process cannot be triggered by hand; kill or interrupt the process",
            );
        } else if self.is_triggered() {
            sim.misuse("the event has already been triggered; check `is_triggered` first, or make a new one");
        }
        &self.source
    }
}

impl<T> Clone for Event<T> {
    fn clone(&self) -> Self {
        Self {
            source: self.source.clone(),
            value: PhantomData,
        }
    }
}

impl<T> PartialEq for Event<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.source.latch, &other.source.latch)
    }
}

impl<T> Eq for Event<T> {}

impl<T> fmt::Debug for Event<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Event")
            .field(&self.source.latch.stage())
            .finish()
    }
}

impl<T: Clone + 'static> Waitable for Event<T> {
    type Waiting = Subscription<T>;

    fn into_waiting(self) -> Subscription<T> {
        Subscription::new(self.source, Some(T::clone))
    }
}

impl<T: Clone + 'static> Waitable for &Event<T> {
    type Waiting = Subscription<T>;

    fn into_waiting(self) -> Subscription<T> {
        self.clone().into_waiting()
    }
}

awaitable!([T: Clone + 'static,] Event<T>, into_waiting -> Subscription<T>, T);
awaitable!([T: Clone + 'static,] &Event<T>, into_waiting -> Subscription<T>, T);

/// One waiter's wait for an [`Event`] or a [`Process`](super::Process). Dropping it ends only that wait.
#[must_use = "this waits for nothing unless you `.await` it"]
pub struct Subscription<T> {
    source: Source,
    wait: WaitId,
    copier: Copier<T>,
}

impl<T> Subscription<T> {
    pub(super) fn new(source: Source, copier: Copier<T>) -> Self {
        Self {
            wait: source.latch.subscribe(&source.sim),
            source,
            copier,
        }
    }
}

impl<T: 'static> Waiting for Subscription<T> {
    type Value = T;
    type Unfinished = ();

    fn is_triggered(&self) -> bool {
        self.source.latch.stage() >= Stage::Triggered
    }

    fn node(&self) -> Node<'_> {
        let failed = self.wait.is_spent() && self.source.latch.failure().is_some();
        Node::new(
            &self.source.sim,
            if failed { WaitId::FAILED } else { self.wait },
        )
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.source.sim.poll_wait(&mut self.wait, context)
    }

    fn failure(&self) -> Option<Failure> {
        self.source
            .latch
            .failure()
            .filter(|_| self.is_processed())
            .cloned()
    }

    fn take_value(&mut self) -> T {
        let cell = &self.source.latch.value;
        let value = match self.copier {
            Some(copy) => cell
                .borrow()
                .as_ref()
                .and_then(|value| value.downcast_ref())
                .map(copy),
            None => cell
                .take()
                .and_then(|value| value.downcast().ok())
                .map(|value| *value),
        };
        value.unwrap_or_else(|| {
            self.source
                .sim
                .misuse("the result of this process has already been taken")
        })
    }

    fn give_up(&mut self) {}
}

impl<T> Drop for Subscription<T> {
    fn drop(&mut self) {
        self.source.latch.unsubscribe(&self.source.sim, self.wait);
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subscription")
            .field(&self.source.latch.stage())
            .finish()
    }
}

future_and_operators!([T: 'static,] Subscription<T>);
