//! A value that processes can wait on.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::{Callbacks, EventHandler, HandlerId, Sim, Wait, WaitId, WaitKind};
use crate::process::{WaitRef, Waiting, future_and_operators};

/// Predicates that set the value this often in answer to one change will never stop.
const MAX_KNOCK_ON_CHECKS: usize = 1_000_000;

/// A value that processes can wait on until it meets a condition. Clones are the same value.
///
/// ```
/// use procsim::prelude::*;
///
/// let mut simulation = Simulation::new();
/// let stock = simulation.handle().watched("stock", 10);
/// let low = stock.until(|&stock| stock < 3);
/// stock.set(2);
/// stock.update(|stock| stock + 20);
/// assert_eq!(simulation.run_until_event(low)?, 2);
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Watched<T>(Rc<WatchedState<T>>);

struct WatchedState<T> {
    sim: Sim,
    handler: HandlerId,
    name: String,
    /// In an `Rc`, so that no borrow is held while users' code looks at it.
    value: RefCell<Rc<T>>,
    /// By ticket, and so in order of asking.
    waiters: RefCell<BTreeMap<u64, Rc<PredicateWaiter<T>>>>,
    tickets: Cell<u64>,
    /// Values, each with the tickets that have yet to see it. A predicate's own changes queue here.
    checks: Callbacks<(Rc<T>, Range<u64>)>,
}

type Predicate<T> = Box<dyn FnMut(&T) -> bool>;

struct PredicateWaiter<T> {
    wait: WaitId,
    predicate: RefCell<Predicate<T>>,
    met_by: OnceCell<Rc<T>>,
}

impl Sim {
    /// A value to wait on. Listings of who waits for what call it by this name.
    #[track_caller]
    pub fn watched<T: Clone + 'static>(&self, name: impl AsRef<str>, value: T) -> Watched<T> {
        self.check_ownership("this handle");
        let name = name.as_ref().to_owned();
        Watched(self.add_handler(|handler, _| WatchedState {
            sim: self.clone(),
            handler,
            name,
            value: RefCell::new(Rc::new(value)),
            waiters: RefCell::default(),
            tickets: Cell::new(0),
            checks: Callbacks::default(),
        }))
    }
}

impl<T: Clone + 'static> Watched<T> {
    /// A copy of the value.
    pub fn get(&self) -> T {
        T::clone(&self.0.current())
    }

    /// Changes the value. Those whose condition it meets go on in this instant, in order of asking,
    /// even if it has changed again by then.
    #[track_caller]
    pub fn set(&self, value: T) {
        self.check_ownership();
        let value = Rc::new(value);
        let _old = self.0.value.replace(value.clone());
        self.0.check(value, 0..self.0.tickets.get());
    }

    /// [Sets](Self::set) the value to a function of itself.
    #[track_caller]
    pub fn update(&self, change: impl FnOnce(T) -> T) {
        self.set(change(self.get()));
    }

    /// Waits until the value meets `condition`, which it may already, and gives the value that did.
    ///
    /// The condition is tried now and at each change of this value, and at no other time. It may
    /// use the simulation, and this value too.
    #[track_caller]
    pub fn until(&self, condition: impl FnMut(&T) -> bool + 'static) -> Until<T> {
        self.check_ownership();
        let shared = &self.0;
        let ticket = shared.tickets.replace(shared.tickets.get() + 1);
        let wait = shared.sim.new_wait_at(WaitKind::Request, shared.handler);
        let waiter = Rc::new(PredicateWaiter {
            wait,
            predicate: RefCell::new(Box::new(condition)),
            met_by: OnceCell::new(),
        });
        shared.waiters.borrow_mut().insert(ticket, waiter.clone());
        // Made first, so that the wait ends if the condition panics.
        let until = Until {
            shared: shared.clone(),
            waiter,
            ticket,
            wait: Wait::new(shared.sim.clone(), wait),
        };
        shared.check(shared.current(), ticket..ticket + 1);
        until
    }

    #[track_caller]
    fn check_ownership(&self) {
        let WatchedState { sim, name, .. } = &*self.0;
        sim.check_ownership(format_args!("the value {name}"));
    }
}

impl<T> WatchedState<T> {
    fn current(&self) -> Rc<T> {
        self.value.borrow().clone()
    }

    /// Shows a value to the waiters with these tickets, after any earlier values.
    #[track_caller]
    fn check(&self, value: Rc<T>, tickets: Range<u64>) {
        if self.waiters.borrow().is_empty() || self.sim.is_closed() || std::thread::panicking() {
            return;
        }
        if !self.checks.is_running() {
            // Any that are left are from a round that ended in a panic.
            let _stale = std::mem::take(&mut *self.checks.pending());
        }
        self.checks.push((value, tickets));
        let mut done = 0;
        self.checks.run(|(value, tickets)| {
            self.show(&value, tickets);
            if done + self.checks.pending().len() > MAX_KNOCK_ON_CHECKS {
                self.sim.misuse(format_args!(
                    "the conditions on {} keep changing it, {MAX_KNOCK_ON_CHECKS} times in a row",
                    self.name
                ));
            }
            done += 1;
        });
    }

    fn show(&self, value: &Rc<T>, mut tickets: Range<u64>) {
        while let Some((ticket, waiter)) = self.first_among(tickets.clone()) {
            tickets.start = ticket + 1;
            let met = waiter.predicate.borrow_mut()(value);
            // The predicate may have ended its own wait.
            if met && self.waiters.borrow_mut().remove(&ticket).is_some() {
                waiter.met_by.get_or_init(|| value.clone());
                self.sim.succeed_wait(waiter.wait);
            }
        }
    }

    fn first_among(&self, tickets: Range<u64>) -> Option<(u64, Rc<PredicateWaiter<T>>)> {
        let waiters = self.waiters.borrow();
        let (&ticket, waiter) = waiters.range(tickets).next()?;
        Some((ticket, waiter.clone()))
    }
}

impl<T> EventHandler for WatchedState<T> {
    fn describe(&self, _: WaitKind, _: u32) -> String {
        format!("a condition on {}", self.name)
    }
}

impl<T> Drop for WatchedState<T> {
    fn drop(&mut self) {
        self.sim.remove_handler(self.handler);
    }
}

impl<T> Clone for Watched<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: fmt::Debug> fmt::Debug for Watched<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watched")
            .field("name", &self.0.name)
            .field("value", &self.0.current())
            .finish()
    }
}

/// A wait for a value to meet a condition, from [`Watched::until`]. Dropping it cancels it.
#[must_use = "this is cancelled when it is dropped: `.await` it"]
pub struct Until<T> {
    shared: Rc<WatchedState<T>>,
    waiter: Rc<PredicateWaiter<T>>,
    ticket: u64,
    wait: Wait,
}

impl<T: Clone> Waiting for Until<T> {
    type Value = T;
    type Unfinished = ();

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn take_value(&mut self) -> T {
        let value = self.waiter.met_by.get();
        T::clone(value.expect("the wait is over only once a value has met its condition"))
    }

    fn give_up(&mut self) {}
}

impl<T> Drop for Until<T> {
    fn drop(&mut self) {
        self.shared.waiters.borrow_mut().remove(&self.ticket);
    }
}

impl<T> fmt::Debug for Until<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Until")
            .field("value", &self.shared.name)
            .field("met", &self.waiter.met_by.get().is_some())
            .finish()
    }
}

future_and_operators!([T: Clone,] Until<T>);
