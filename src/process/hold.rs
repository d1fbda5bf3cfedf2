//! Waiting for time to pass, or for another process's call.

use std::task::{Context, Poll};

use super::{Node, Waiting, future_and_operators};
use crate::kernel::priority::NORMAL;
use crate::kernel::{Kind, Sim, WaitId};

/// A running timer, or a passivation. Dropping it cancels it.
///
/// Once it has expired, awaiting it again goes on at once.
#[derive(Debug)]
#[must_use = "a hold is cancelled when it is dropped: `.await` it"]
pub struct Hold {
    sim: Sim,
    wait: WaitId,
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
        let wait = match self.direct_timer(delay) {
            Some(wait) => wait,
            None => self.start_timer(delay),
        };
        Hold {
            wait,
            sim: self.clone(),
        }
    }

    #[inline(never)]
    #[track_caller]
    fn start_timer(&self, delay: f64) -> WaitId {
        std::mem::replace(
            &mut self.hold_with_priority(delay, NORMAL).wait,
            WaitId::DONE,
        )
    }

    /// Waits until the clock reads `time`.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[track_caller]
    pub fn hold_until(&self, time: f64) -> Hold {
        self.timer(self.time_ahead(time), NORMAL)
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
        Hold {
            wait: self.state().new_passivation(),
            sim: self.clone(),
        }
    }

    #[track_caller]
    fn timer(&self, time: f64, priority: i32) -> Hold {
        self.check_ownership("this handle");
        let mut state = self.state();
        let wait = state.new_wait(Kind::Timer);
        state.schedule(wait, time, priority);
        Hold {
            sim: self.clone(),
            wait,
        }
    }
}

impl Hold {
    /// Lets the timer run on with nobody waiting. It still keeps the run going until it expires.
    pub fn detach(mut self) {
        self.sim
            .detach_wait(std::mem::replace(&mut self.wait, WaitId::DONE));
    }
}

impl Waiting for Hold {
    type Value = ();
    type Unfinished = ();

    #[inline]
    fn node(&self) -> Node<'_> {
        Node::new(&self.sim, self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.sim.poll_direct_wait(&mut self.wait, context)
    }

    #[inline]
    fn take_value(&mut self) {}

    #[inline]
    fn give_up(&mut self) {}
}

impl Drop for Hold {
    #[inline]
    fn drop(&mut self) {
        if !self.wait.is_spent() {
            self.sim.drop_timer(self.wait);
        }
    }
}

future_and_operators!([] Hold);
