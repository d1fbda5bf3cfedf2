//! The boxed future of a task.

use std::any::Any;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use pin_project::pin_project;

use super::Sim;
use crate::kernel::failure::Failure;

pub(in crate::kernel) type BoxedBody = Pin<Box<dyn Body>>;

/// A task's future, with its type erased.
pub(in crate::kernel) trait Body {
    /// If the future is ready, drops it and ends the task.
    fn poll(self: Pin<&mut Self>, waker: &Waker, sim: &Sim);

    /// Reads the future's state, to bring it into the cache.
    fn touch(&self) -> bool;

    /// Takes the future out of a `NewFuture` of its own type, to spare an allocation. False if the
    /// type is another.
    fn refill(self: Pin<&mut Self>, future: &mut dyn Any) -> bool;
}

#[pin_project]
pub(super) struct TypedBody<F, R> {
    /// None once it has returned.
    #[pin]
    pub future: Option<F>,
    /// Says whether the output is a failure.
    pub into_result: R,
}

/// A future on its way into a box. `R` keeps it out of a box that has another `into_result`.
pub(super) struct NewFuture<F, R>(pub Option<F>, pub PhantomData<R>);

impl<F, R, T> Body for TypedBody<F, R>
where
    F: Future + 'static,
    R: Fn(F::Output) -> Result<T, Failure> + 'static,
    T: 'static,
{
    fn poll(self: Pin<&mut Self>, waker: &Waker, sim: &Sim) {
        let mut this = self.project();
        let Some(mut future) = this.future.as_mut().as_pin_mut() else {
            return;
        };
        let output = loop {
            match future.as_mut().poll(&mut Context::from_waker(waker)) {
                Poll::Ready(output) => break output,
                Poll::Pending if sim.try_end_fast_wait() => {}
                Poll::Pending => return,
            }
        };
        this.future.set(None);
        sim.finish_current((this.into_result)(output));
    }

    fn touch(&self) -> bool {
        self.future.is_some()
    }

    fn refill(self: Pin<&mut Self>, future: &mut dyn Any) -> bool {
        let new = future.downcast_mut::<NewFuture<F, R>>();
        new.map(|new| self.project().future.set(new.0.take()))
            .is_some()
    }
}
