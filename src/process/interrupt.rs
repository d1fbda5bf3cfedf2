//! Interrupts, and the regions that catch them.

use std::any::Any;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project::pin_project;

use super::{ProcessRef, Waitable, Waiting};
use crate::kernel::{Interrupt, Region, Sim};

impl ProcessRef {
    /// Interrupts the process, in an urgent event at this instant.
    ///
    /// The [interruptible](Sim::interruptible) region that it entered last returns the cause. If it
    /// is in none, the process fails.
    ///
    /// # Panics
    /// If the process is not alive, or is the caller.
    #[track_caller]
    pub fn interrupt(&self, cause: impl Any + fmt::Debug) {
        let sim = &self.sim;
        sim.check_ownership(self);
        let active = sim.current_task();
        if active == Some(self.task) {
            sim.misuse(format_args!("{self} cannot interrupt itself"));
        } else if !self.is_alive() && !sim.is_closed() {
            sim.misuse(format_args!(
                "{self} has ended and cannot be interrupted; check `is_alive` first"
            ));
        }
        sim.send_interrupt(self.task, Interrupt::new(cause));
    }
}

/// The cause of the interrupt that [`Sim::subscribe_at`] arranges.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Notified<T> {
    /// The value of the event.
    pub value: T,
}

impl Sim {
    /// Runs `body` until it ends or the process is interrupted: SimPy's `try … except Interrupt`.
    ///
    /// An interrupt drops the body, which cancels what it waits for and releases what it holds.
    /// What it merely borrows lives on.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn car(sim: Sim) {
    ///     if let Err(interrupt) = sim.interruptible(sim.hold(5.0)).await {
    ///         assert_eq!(interrupt.cause(), Some(&"in a hurry"));
    ///     }
    /// }
    ///
    /// let mut simulation = Simulation::new();
    /// let car = simulation.handle().spawn(car(simulation.handle()));
    /// simulation.run_until(3.0)?;
    /// car.interrupt("in a hurry");
    /// simulation.run()?;
    /// assert_eq!(simulation.now(), 3.0);
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[inline]
    pub fn interruptible<F: IntoFuture>(&self, body: F) -> Interruptible<F::IntoFuture> {
        Interruptible {
            body: Some(body.into_future()),
            region: Region::new(self),
        }
    }

    /// Has the calling process interrupted, with a [`Notified`], when `event` is processed.
    ///
    /// To tell several events apart, give each a label with [`map_value`](Waitable::map_value).
    ///
    /// # Panics
    /// If the caller is not a process, or the event has been processed.
    #[track_caller]
    pub fn subscribe_at<W>(&self, event: W)
    where
        W: Waitable<Waiting: Future<Output: fmt::Debug> + 'static>,
    {
        let (Some(subscriber), mut waiting) = (self.active_process(), event.into_waiting()) else {
            self.misuse("only a process can subscribe at an event");
        };
        if waiting.is_processed() {
            self.misuse("the event to subscribe at has already been processed");
        }
        self.spawn(async move {
            // SimPy's helper begins to wait only now, behind the subscriber itself.
            waiting.requeue();
            let value = waiting.await;
            if subscriber.is_alive() {
                subscriber.interrupt(Notified { value });
            }
        })
        .helper("subscribe_at");
    }
}

/// A region that an interrupt can end, from [`Sim::interruptible`]. Dropping it drops its body.
#[pin_project]
#[must_use = "a region does nothing unless you `.await` it"]
pub struct Interruptible<F> {
    #[pin]
    body: Option<F>,
    region: Region,
}

impl<F: Future> Future for Interruptible<F> {
    type Output = Result<F::Output, Interrupt>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        if let Some(interrupt) = this.region.take_interrupt() {
            this.body.set(None);
            this.region.leave();
            return Poll::Ready(Err(interrupt));
        }
        let Some(body) = this.body.as_mut().as_pin_mut() else {
            (this.region.sim()).misuse("the region was awaited again after it had ended");
        };
        let Poll::Ready(output) = body.poll(context) else {
            this.region.listen(context.waker());
            return Poll::Pending;
        };
        this.body.set(None);
        this.region.leave();
        Poll::Ready(Ok(output))
    }
}

impl<F> fmt::Debug for Interruptible<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interruptible")
            .field("entered", &self.region.is_entered())
            .finish_non_exhaustive()
    }
}
