//! Wrappers that change what a wait gives, or let a foreign future take part in a condition.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::{WaitRef, Waiting, future_and_operators};
use crate::kernel::{Failure, Sim, Turn, Wait, WaitKind, Withdrawal};

/// The methods of `Waiting` that a wrapper leaves to the field it wraps.
macro_rules! forward_progress {
    ($field:tt) => {
        fn is_triggered(&self) -> bool {
            self.$field.is_triggered()
        }

        #[inline]
        fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
            self.$field.poll_processed(context)
        }

        #[inline]
        fn drive(&mut self, context: &mut Context<'_>) {
            self.$field.drive(context);
        }

        fn requeue(&mut self) {
            self.$field.requeue();
        }

        #[inline]
        fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
            self.$field.withdrawals(add);
        }

        #[inline]
        fn fix_at(&mut self, turn: Turn) {
            self.$field.fix_at(turn);
        }
    };
    ($field:tt, and_failure) => {
        forward_progress!($field);

        #[inline]
        fn wait_ref(&self) -> WaitRef<'_> {
            self.$field.wait_ref()
        }

        #[inline]
        fn failure(&self) -> Option<Failure> {
            self.$field.failure()
        }
    };
}

/// A wait whose failure is an `Err`, from [`outcome`](super::Waitable::outcome). Dropping it
/// drops that wait.
#[derive(Debug)]
#[must_use = "this is cancelled when it is dropped: `.await` it"]
pub struct Outcome<W>(W);

impl<W> Outcome<W> {
    pub(super) fn new(waiting: W) -> Self {
        Self(waiting)
    }
}

impl<W: Waiting> Waiting for Outcome<W> {
    type Value = Result<W::Value, Failure>;
    type Unfinished = W::Unfinished;

    forward_progress!(0);

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef {
            absorbs_failure: true,
            ..self.0.wait_ref()
        }
    }

    #[inline]
    fn take_value(&mut self) -> Self::Value {
        self.0
            .failure()
            .map_or_else(|| Ok(self.0.take_value()), Err)
    }

    fn give_up(&mut self) -> W::Unfinished {
        self.0.give_up()
    }
}

/// A wait with its value changed, from [`map_value`](super::Waitable::map_value). Dropping it
/// drops that wait.
#[must_use = "this is cancelled when it is dropped: `.await` it"]
pub struct Map<W, F> {
    waiting: W,
    function: F,
}

impl<W, F> Map<W, F> {
    pub(super) fn new(waiting: W, function: F) -> Self {
        Self { waiting, function }
    }
}

impl<W: Waiting, T, F: FnMut(W::Value) -> T> Waiting for Map<W, F> {
    type Value = T;
    type Unfinished = W::Unfinished;

    forward_progress!(waiting, and_failure);

    fn take_value(&mut self) -> T {
        (self.function)(self.waiting.take_value())
    }

    fn give_up(&mut self) -> W::Unfinished {
        self.waiting.give_up()
    }
}

impl<W: fmt::Debug, F> fmt::Debug for Map<W, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Map")
            .field(&self.waiting)
            .finish_non_exhaustive()
    }
}

/// Leaves an unfinished wait to its `Drop`.
struct Erased<W>(W);

impl<W: Waiting> Waiting for Erased<W> {
    type Value = W::Value;
    type Unfinished = ();

    forward_progress!(0, and_failure);

    fn take_value(&mut self) -> W::Value {
        self.0.take_value()
    }

    fn give_up(&mut self) {}
}

/// Any wait for a `T`, from [`into_dyn`](super::Waitable::into_dyn). Dropping it drops that wait.
///
/// It hands nothing back when it is unfinished: to keep the item of a put, erase a `&mut` of it.
#[must_use = "this is cancelled when it is dropped: `.await` it"]
pub struct DynWaiting<'a, T>(Box<dyn Waiting<Value = T, Unfinished = ()> + 'a>);

impl<'a, T> DynWaiting<'a, T> {
    pub(super) fn new(waiting: impl Waiting<Value = T> + 'a) -> Self {
        Self(Box::new(Erased(waiting)))
    }
}

impl<T> Waiting for DynWaiting<'_, T> {
    type Value = T;
    type Unfinished = ();

    forward_progress!(0, and_failure);

    fn take_value(&mut self) -> T {
        self.0.take_value()
    }

    fn give_up(&mut self) {}
}

impl<T> fmt::Debug for DynWaiting<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynWaiting").finish_non_exhaustive()
    }
}

/// Any future as part of a condition, from [`Sim::adapt`]. Dropping it drops the future.
#[must_use = "this does nothing unless you `.await` it"]
pub struct Adapted<F: Future> {
    wait: Wait,
    future: Option<Pin<Box<F>>>,
    output: Option<F::Output>,
}

impl Sim {
    /// Lets any future take part in a condition. It runs while the condition is awaited.
    ///
    /// Each wake polls all of a condition's adapted parts, so spawn them instead if there are thousands.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn errand(sim: Sim) {
    ///     let there_and_back = sim.adapt(async {
    ///         sim.hold(2.0).await;
    ///         sim.hold(2.0).await;
    ///     });
    ///     assert_eq!(there_and_back.within(3.0).await, Unfinished(()));
    /// }
    /// ```
    pub fn adapt<F: IntoFuture>(&self, future: F) -> Adapted<F::IntoFuture> {
        let future = Some(Box::pin(future.into_future()));
        Adapted {
            wait: Wait::new(self.clone(), self.new_wait(WaitKind::Adapter)),
            future,
            output: None,
        }
    }
}

impl<F: Future> Waiting for Adapted<F> {
    type Value = F::Output;
    type Unfinished = ();

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.drive(context);
        self.wait.poll(context)
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        if self.wait.sim().is_withdrawn(self.wait.id()) {
            self.future = None;
        } else if let Some(Poll::Ready(output)) = self
            .future
            .as_mut()
            .map(|future| future.as_mut().poll(context))
        {
            (self.future, self.output) = (None, Some(output));
            self.wait.sim().complete_adapter(self.wait.id());
        }
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        add(Withdrawal {
            wait: self.wait.id(),
            from: None,
        });
    }

    fn take_value(&mut self) -> F::Output {
        self.output.take().unwrap_or_else(|| {
            self.wait
                .sim()
                .misuse("the output of this future has already been taken")
        })
    }

    fn give_up(&mut self) {}
}

impl<F: Future> fmt::Debug for Adapted<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adapted")
            .field("finished", &self.future.is_none())
            .finish()
    }
}

future_and_operators!([W: Waiting,] Outcome<W>);
future_and_operators!([W: Waiting, T, F: FnMut(W::Value) -> T,] Map<W, F>);
future_and_operators!([T,] DynWaiting<'_, T>);
future_and_operators!([F: Future,] Adapted<F>);
