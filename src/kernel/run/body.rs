//! The boxed future of a task.

use std::any::Any;
use std::hint::black_box;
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

    /// Moves an empty box into an `Option` of its own type, so that it can be filled again. If the type
    /// is another, the box is dropped.
    fn recover(self: Pin<Box<Self>>, place: &mut dyn Any);
}

#[pin_project]
pub(super) struct TypedBody<F, R> {
    /// None once it has returned.
    #[pin]
    pub future: Option<F>,
    /// Says whether the output is a failure.
    pub into_result: R,
}

impl<F, R> TypedBody<F, R> {
    #[inline(always)]
    pub fn fill(self: Pin<&mut Self>, future: F) {
        self.project().future.set(Some(future));
    }
}

impl<F, R, T> Body for TypedBody<F, R>
where
    F: Future + 'static,
    R: Fn(F::Output) -> Result<T, Failure> + 'static,
    T: 'static,
{
    fn poll(mut self: Pin<&mut Self>, waker: &Waker, sim: &Sim) {
        let output = loop {
            let Some(future) = self.as_mut().project().future.as_pin_mut() else {
                return;
            };
            match future.poll(&mut Context::from_waker(waker)) {
                Poll::Ready(output) => break output,
                // Or else the compiler works out the address of each of the future's fields ahead
                // of the loop, and so at every poll.
                Poll::Pending if sim.try_end_fast_wait() => self = black_box(self),
                Poll::Pending => return,
            }
        };
        let mut this = self.project();
        this.future.set(None);
        sim.finish_current((this.into_result)(output));
    }

    fn touch(&self) -> bool {
        self.future.is_some()
    }

    fn recover(self: Pin<Box<Self>>, place: &mut dyn Any) {
        if let Some(place @ None) = place.downcast_mut::<Option<Pin<Box<Self>>>>() {
            *place = Some(self);
        }
    }
}
