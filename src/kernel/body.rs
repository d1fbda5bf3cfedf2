//! The boxed future of a task.

use std::any::Any;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use pin_project::pin_project;

use super::{Failure, Sim};

/// A task's future, with its type erased.
pub(super) trait Body {
    /// If the future is ready, drops it and ends the task.
    fn poll(self: Pin<&mut Self>, waker: &Waker, sim: &Sim);

    /// Reads the future's state, to bring it into the cache.
    fn touch(&self) -> bool;

    /// Takes the future out of an `Option` of its own type, to spare an allocation.
    fn refill(self: Pin<&mut Self>, future: &mut dyn Any) -> bool;
}

#[pin_project]
pub(super) struct Typed<F, J> {
    #[pin]
    pub future: Option<F>,
    pub judge: J,
}

/// Keeps a box from taking the same future under another judge.
pub(super) struct Filling<F, J>(pub Option<F>, pub PhantomData<J>);

impl<F, J, T> Body for Typed<F, J>
where
    F: Future + 'static,
    J: Fn(F::Output) -> Result<T, Failure> + 'static,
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
                Poll::Pending if sim.goes_on() => {}
                Poll::Pending => return,
            }
        };
        this.future.set(None);
        sim.finish_current((this.judge)(output));
    }

    fn touch(&self) -> bool {
        self.future.is_some()
    }

    fn refill(self: Pin<&mut Self>, future: &mut dyn Any) -> bool {
        let filling = future.downcast_mut::<Filling<F, J>>();
        filling
            .map(|filling| self.project().future.set(filling.0.take()))
            .is_some()
    }
}
