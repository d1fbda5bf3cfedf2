//! Waiting for an event, or for the end of a process.

use std::fmt;
use std::task::{Context, Poll};

use super::{WaitRef, Waiting, future_and_operators};
use crate::kernel::{Failure, SharedEvent, Stage, Value, Wait, WaitId};

/// How a waiter gets the value: as a copy, or, if it is the only one, by taking it.
pub(super) type Copier<T> = Option<fn(&T) -> T>;

/// One waiter's wait for an [`Event`](super::Event) or a [`Process`](super::Process). Dropping it ends only that wait.
#[must_use = "this waits for nothing unless you `.await` it"]
pub struct Subscription<T> {
    wait: Wait<SharedEvent>,
    copier: Copier<T>,
}

impl<T> Subscription<T> {
    #[inline]
    pub(super) fn new(event: SharedEvent, copier: Copier<T>) -> Self {
        Self {
            wait: event.subscribe(),
            copier,
        }
    }

    #[inline]
    fn event(&self) -> &SharedEvent {
        self.wait.owner()
    }
}

impl<T: 'static> Waiting for Subscription<T> {
    type Value = T;
    type Unfinished = ();

    fn is_triggered(&self) -> bool {
        self.event().stage() >= Stage::Triggered
    }

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        match self.wait.id() {
            id if id.is_spent() && self.event().failure().is_some() => {
                WaitRef::new(self.wait.sim(), WaitId::FAILED)
            }
            _ => WaitRef::of(&self.wait),
        }
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn requeue(&mut self) {
        if self.event().stage() != Stage::Processed {
            *self = Self::new(self.event().clone(), self.copier);
        }
    }

    #[inline]
    fn failure(&self) -> Option<Failure> {
        let failure = self.event().failure().filter(|_| self.is_processed())?;
        self.event().defuse();
        Some(failure.clone())
    }

    #[inline]
    fn take_value(&mut self) -> T {
        let cell = self.event().value();
        let value = match self.copier {
            Some(copy) => cell.borrow().as_ref().and_then(|value| value.copy(copy)),
            None => cell.take().and_then(Value::take),
        };
        value.unwrap_or_else(|| {
            (self.wait.sim()).misuse("the result of this process has already been taken")
        })
    }

    fn give_up(&mut self) {}
}

impl<T> Drop for Subscription<T> {
    #[inline]
    fn drop(&mut self) {
        self.event().unsubscribe(self.wait.id());
        self.wait.end_if_over();
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subscription")
            .field(&self.event().stage())
            .finish()
    }
}

future_and_operators!([T: 'static,] Subscription<T>);

/// Makes a handle awaitable through `$begin`, and gives it `|` and `&`.
macro_rules! awaitable {
    ([$($generics:tt)*] $type:ty, $begin:ident -> $future:ty, $output:ty) => {
        impl<$($generics)*> IntoFuture for $type {
            type Output = $output;
            type IntoFuture = $future;

            #[inline]
            fn into_future(self) -> $future {
                Waitable::$begin(self)
            }
        }

        operators!([$($generics)*] $type);
    };
}

/// Lets `&` and `&mut` of a handle wait as a clone of it would.
macro_rules! lendable {
    ($handle:ident, $($rest:tt)+) => {
        lendable!(@one $handle, &$handle<T>, $($rest)+);
        lendable!(@one $handle, &mut $handle<T>, $($rest)+);
    };
    (@one $handle:ident, $reference:ty, $($rest:tt)+) => {
        impl<T: Clone + 'static> Waitable for $reference {
            type Waiting = Subscription<T>;

            #[inline]
            fn into_waiting(self) -> Subscription<T> {
                self.subscribe_for_copy()
            }
        }

        awaitable!([T: Clone + 'static,] $reference, $($rest)+);
    };
}

pub(super) use {awaitable, lendable};
