//! Waiting for time to pass, or for another process's call.

use std::hint::cold_path;
use std::task::{Context, Poll};

use super::{WaitRef, Waiting, future_and_operators};
use crate::kernel::priority::NORMAL;
use crate::kernel::{Sim, Wait, WaitId};

/// A running timer, or a passivation. Dropping it cancels it.
///
/// Once it has expired, awaiting it again goes on at once.
#[derive(Debug)]
#[must_use = "a hold is cancelled when it is dropped: `.await` it"]
pub struct Hold {
    wait: Wait,
}

impl Sim {
    /// Waits for `delay`, counted from this call. An infinite delay never ends.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn kettle(sim: Sim) {
    ///     let boiled = sim.hold(3.0);
    ///     sim.hold(1.0).await; // fetch a cup meanwhile
    ///     boiled.await;
    ///     assert_eq!(sim.now(), 3.0);
    /// }
    /// ```
    ///
    /// # Panics
    /// If the delay is negative or NaN. Inside a run, that becomes the run's error.
    #[inline(always)]
    #[track_caller]
    pub fn hold(&self, delay: f64) -> Hold {
        let id = match self.try_fast_timer(delay) {
            Some(id) => id,
            None => {
                cold_path();
                self.start_timer(delay)
            }
        };
        Hold::new(self, id)
    }

    #[inline(never)]
    #[track_caller]
    fn start_timer(&self, delay: f64) -> WaitId {
        let time = self.time_after(delay);
        self.check_ownership("this handle");
        self.new_timer(time, NORMAL)
    }

    /// Waits until the clock reads `time`.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[inline]
    #[track_caller]
    pub fn hold_until(&self, time: f64) -> Hold {
        // As a delay it can be the fast wait, unless the sum would round to another time.
        let (now, time) = (self.now(), self.time_ahead(time));
        match (now + (time - now) == time)
            .then(|| self.try_fast_timer(time - now))
            .flatten()
        {
            Some(id) => Hold::new(self, id),
            None => self.timer(time, NORMAL),
        }
    }

    /// Waits for `delay`, and goes on before those with a higher [`priority`](crate::priority)
    /// number who are due at the same time.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn hold_with_priority(&self, delay: f64, priority: i32) -> Hold {
        self.timer(self.time_after(delay), priority)
    }

    /// Waits until another process [reactivates](super::ProcessRef::reactivate) this one.
    #[track_caller]
    pub fn passivate(&self) -> Hold {
        self.check_ownership("this handle");
        Hold::new(self, self.new_passivation())
    }

    #[track_caller]
    fn timer(&self, time: f64, priority: i32) -> Hold {
        self.check_ownership("this handle");
        Hold::new(self, self.new_timer(time, priority))
    }
}

impl Hold {
    #[inline(always)]
    fn new(sim: &Sim, id: WaitId) -> Self {
        Self {
            wait: Wait::new(sim.clone(), id),
        }
    }

    /// Lets the timer run on with nobody waiting. It still keeps the run going until it expires.
    pub fn detach(mut self) {
        self.wait.end_after_event();
    }
}

impl Waiting for Hold {
    type Value = ();
    type Unfinished = ();

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    #[inline]
    fn take_value(&mut self) {}

    #[inline]
    fn give_up(&mut self) {}
}

future_and_operators!([] Hold);
