//! How a future polls its wait, and gives it up.

use std::task::{Context, Poll, Waker};

use super::Sim;
use super::wait::{Listener, NONE, Phase, WaitId, flag};

impl Sim {
    /// Listens to a wait. Once it is over, frees it and leaves `WaitId::DONE` or `FAILED` in its place.
    #[inline]
    pub(crate) fn poll_wait(&self, id: &mut WaitId, context: &mut Context<'_>) -> Poll<()> {
        let poll;
        (poll, *id) = self.poll_any_wait(*id, context.waker());
        poll
    }

    #[inline(never)]
    pub(super) fn poll_any_wait(&self, id: WaitId, waker: &Waker) -> (Poll<()>, WaitId) {
        let mut guard = self.state();
        let state = &mut *guard;
        let wait = &mut state.waits[id.0 as usize];
        if state.doom.is_some() {
            // The task ends at this await.
        } else if id.is_spent() {
            drop(guard);
            return (self.count_spin(), id);
        } else if wait.phase == Phase::Done {
            let left = if wait.flags & flag::FAILED == 0 {
                WaitId::DONE
            } else {
                WaitId::FAILED
            };
            state.recycle(id.0);
            return (Poll::Ready(()), left);
        } else if wait.listener == Listener::Nobody && self.0.direct.is_own(waker) {
            (wait.listener, wait.target) = (Listener::Task, state.current);
            state.track(state.current, id.0);
        } else {
            drop(guard);
            self.listen(id, waker);
        }
        (Poll::Pending, id)
    }

    /// Has the running task polled again when the wait, which is not the direct one, is over.
    #[inline]
    pub(crate) fn listen(&self, id: WaitId, waker: &Waker) {
        if !(self.0.direct.is_own(waker) && self.state_as_it_is().is_listening(id)) {
            self.change_listener(id, waker);
        }
    }

    fn change_listener(&self, id: WaitId, waker: &Waker) {
        if self.state_as_it_is().current == NONE || !self.is_running() {
            self.awaited_elsewhere();
        }
        let foreign = (!self.0.direct.is_own(waker)).then(|| waker.clone());
        let old = self.state().listen(id, foreign);
        drop(old);
    }

    /// Cancels and frees a wait.
    #[inline(always)]
    pub(crate) fn free_wait(&self, id: WaitId) {
        if !id.is_spent() {
            self.free_live_wait(id);
        }
    }

    #[inline(never)]
    fn free_live_wait(&self, id: WaitId) {
        let deferred = self.state().free_wait(id);
        drop(deferred);
    }

    /// Gives up a wait, but lets an event that it has already take place.
    #[inline]
    pub(crate) fn detach_wait(&self, id: WaitId) {
        if !id.is_spent() {
            let deferred = self.state().detach_wait(id);
            drop(deferred);
        }
    }

    /// Gives up a timer, which then counts as an event only if lost timers are kept.
    pub(crate) fn drop_timer(&self, id: WaitId) {
        if self.state().keep_lost_timers {
            self.detach_wait(id)
        } else {
            self.free_wait(id)
        }
    }
}
