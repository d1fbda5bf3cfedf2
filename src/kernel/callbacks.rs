//! The one way to run users' code after a change, and not in the middle of it.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;

/// Calls that are due to users' code, which may well use the caller again.
///
/// The owner [pushes](Self::push) them while its state is borrowed, and [runs](Self::run) them once
/// it is not. They never nest: what one of them causes is pushed, and waits for its turn.
pub(crate) struct Callbacks<T> {
    pending: RefCell<VecDeque<T>>,
    running: Cell<bool>,
}

impl<T> Default for Callbacks<T> {
    fn default() -> Self {
        Self {
            pending: RefCell::default(),
            running: Cell::new(false),
        }
    }
}

impl<T> Callbacks<T> {
    pub fn push(&self, callback: T) {
        self.pending().push_back(callback);
    }

    /// Those that have yet to run, the next first.
    #[inline]
    pub fn pending(&self) -> RefMut<'_, VecDeque<T>> {
        self.pending.borrow_mut()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.pending.borrow().is_empty()
    }

    /// Whether the caller is inside `run` or `run_after`.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.running.get()
    }

    /// Passes each to `call` until none is left. Inside another run, it leaves them to that.
    #[inline]
    pub fn run(&self, call: impl FnMut(T)) {
        self.run_after(|| (), call);
    }

    /// As `run`, but begins with `work`, which may itself run users' code.
    #[inline]
    pub fn run_after<R>(&self, work: impl FnOnce() -> R, call: impl FnMut(T)) -> R {
        let outermost = (!self.running.replace(true)).then(|| ResetOnDrop(&self.running));
        let result = work();
        if outermost.is_some() && !self.is_empty() {
            self.drain(call);
        }
        result
    }

    #[inline(never)]
    fn drain(&self, call: impl FnMut(T)) {
        std::iter::from_fn(|| self.pending().pop_front()).for_each(call);
    }
}

/// Clears a flag when it goes out of scope, in a panic too.
struct ResetOnDrop<'a>(&'a Cell<bool>);

impl Drop for ResetOnDrop<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.set(false);
    }
}
