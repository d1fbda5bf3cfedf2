//! Waits as upper layers see them: making one, ending it, and the handle that a future polls.

use std::fmt;
use std::hint::cold_path;
use std::task::{Context, Poll, Waker};

use super::Sim;
use crate::kernel::ids::{HandlerId, TaskId, TaskSlot, Turn, WaitId};
use crate::kernel::tables::{Flag, Listener, Phase, WaitKind, WaitRecord, Withdrawal};

/// Something that knows its simulation. A [`Wait`] that holds one needs no `Sim` of its own.
pub(crate) trait HasSim {
    fn sim(&self) -> &Sim;
}

impl HasSim for Sim {
    #[inline(always)]
    fn sim(&self) -> &Sim {
        self
    }
}

/// The handle to a wait, which a future holds. Dropping it [ends](Self::end) the wait.
pub(crate) struct Wait<O: HasSim = Sim> {
    owner: O,
    id: WaitId,
}

impl<O: HasSim> Wait<O> {
    /// Takes charge of a wait that has just been made.
    #[inline(always)]
    pub fn new(owner: O, id: WaitId) -> Self {
        Self { owner, id }
    }

    #[inline(always)]
    pub fn owner(&self) -> &O {
        &self.owner
    }

    #[inline(always)]
    pub fn sim(&self) -> &Sim {
        self.owner.sim()
    }

    /// Spent once the wait has been polled to its end, ended or detached.
    #[inline(always)]
    pub fn id(&self) -> WaitId {
        self.id
    }

    /// Hands the wait to the caller, who has to put it in another handle.
    #[inline(always)]
    pub fn take_id(&mut self) -> WaitId {
        std::mem::replace(&mut self.id, WaitId::DONE)
    }

    /// Has the running task polled again when the wait is over, or frees it if it is.
    #[inline(always)]
    pub fn poll(&mut self, context: &mut Context<'_>) -> Poll<()> {
        let sim = self.owner.sim();
        sim.try_poll_fast(&mut self.id, context).unwrap_or_else(|| {
            cold_path();
            let poll;
            (poll, self.id) = sim.poll_wait(self.id, context.waker());
            poll
        })
    }

    /// As `poll`, for a condition. Gives its turn if it has succeeded just now, and has let its parts
    /// go. One that has failed keeps its record, since only that knows which part failed.
    #[inline(always)]
    pub fn poll_condition(&mut self, context: &Context<'_>) -> Poll<Option<Turn>> {
        let sim = self.sim();
        let poll = match sim.0.fast_wait.take_if_over(self.id) {
            true => Poll::Ready(Some(sim.release_parts_now(self.id))),
            false => sim.poll_condition(self.id, context.waker()),
        };
        if let Poll::Ready(Some(_)) = poll {
            self.id = WaitId::DONE;
        }
        poll
    }

    /// Frees the wait. An event that it has is cancelled, except that of a put, a get or a release,
    /// which the handler needs, the end of a process, and that of a timer if lost timers are kept.
    #[inline(always)]
    pub fn end(&mut self) {
        if !self.id.is_spent() {
            let id = self.take_id();
            self.sim().end_wait(id);
        }
    }

    /// Frees the wait if it is over, which is cheaper than to leave that to its drop.
    #[inline(always)]
    pub fn end_if_over(&mut self) {
        if !self.id.is_spent() && self.sim().try_free_done(self.id) {
            self.id = WaitId::DONE;
        }
    }

    /// Frees the wait, but only after an event that it has already.
    pub fn end_after_event(&mut self) {
        if !self.id.is_spent() {
            let id = self.take_id();
            let action = self.sim().state().tables.free_after_event(id);
            drop(action);
        }
    }

    /// Lets an idle wait go on with no future. Its handler must schedule it or call `Sim::end_wait`.
    pub fn detach(&mut self) {
        let id = self.take_id();
        let action = self.sim().state().tables.detach(id);
        drop(action);
    }
}

impl<O: HasSim> Drop for Wait<O> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.id.is_spent() {
            cold_path();
            self.sim().end_wait(self.id);
        }
    }
}

impl<O: HasSim> fmt::Debug for Wait<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Wait").field(&self.id.0).finish()
    }
}

impl Sim {
    /// An idle wait of a kind that has no handler. This and the next few go into a [`Wait`].
    #[inline]
    pub(crate) fn new_wait(&self, kind: WaitKind) -> WaitId {
        self.state().tables.waits.add(kind)
    }

    /// An idle wait that this handler will schedule.
    #[inline]
    pub(crate) fn new_wait_at(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.state()
            .tables
            .waits
            .insert(WaitRecord::new(kind, handler))
    }

    /// A wait with a normal event in this instant.
    #[inline(always)]
    pub(crate) fn new_due_wait(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.state().tables.add_due_wait(kind, handler)
    }

    /// A timer for a time that is not past.
    #[inline(always)]
    pub(crate) fn new_timer(&self, time: f64, priority: i32) -> WaitId {
        (self.state().tables).add_scheduled(WaitKind::Timer, time, priority)
    }

    /// A timer that only a reactivation of the running task sets off.
    pub(crate) fn new_passivation(&self) -> WaitId {
        let state = &mut *self.state();
        state.tables.add_passivation(state.current.slot().some())
    }

    /// A condition that needs this many of the parts that `add_part` then gives it.
    #[inline(always)]
    pub(crate) fn new_condition(&self, needed: u32) -> WaitId {
        self.state().tables.add_condition(needed)
    }

    /// A part that `absorbs` its failure does not end the condition early by failing. One that
    /// `is_lent` can be awaited again after the condition.
    #[inline(always)]
    pub(crate) fn add_part(&self, condition: WaitId, part: WaitId, absorbs: bool, is_lent: bool) {
        // `new_condition` has entered the fast wait.
        if !(self.raw_state().tables).try_link_part(condition, part, absorbs, is_lent) {
            self.add_any_part(condition, part, absorbs, is_lent);
        }
    }

    #[inline(never)]
    fn add_any_part(&self, condition: WaitId, part: WaitId, absorbs: bool, is_lent: bool) {
        let mut state = self.state();
        let waits = &state.tables.waits;
        let failed_too_late = waits[part].has(Flag::Failed)
            && waits[part].phase == Phase::Done
            && waits[condition].phase != Phase::Idle;
        let action = state.tables.add_part(condition, part, absorbs, is_lent);
        drop(state);
        drop(action);
        if failed_too_late && !absorbs && !is_lent {
            self.release_failure(part);
        }
    }

    /// Has a condition take back a wait, unless that is over by the time the condition is processed.
    #[inline(never)]
    pub(crate) fn add_withdrawal(&self, condition: WaitId, withdrawal: Withdrawal) {
        self.state_of_waits()
            .tables
            .add_withdrawal(condition, withdrawal);
    }

    /// Takes a wait back as a condition would, unless it is over or has been already.
    pub(crate) fn withdraw(&self, withdrawal: Withdrawal) {
        let mut state = self.state();
        let wait = &mut state.tables.waits[withdrawal.wait];
        if wait.phase == Phase::Done || wait.has(Flag::Withdrawn) {
            return;
        }
        wait.set(Flag::Withdrawn, true);
        drop(state);
        if let Some((from, token)) = withdrawal.from
            && let Some(from) = from.upgrade()
        {
            from.withdraw(token, withdrawal.wait);
        }
    }

    /// Whether a condition has taken the wait back.
    #[inline]
    pub(crate) fn is_withdrawn(&self, id: WaitId) -> bool {
        self.state_of_waits().tables.waits[id].has(Flag::Withdrawn)
    }

    /// The part whose failure made a condition fail.
    pub(crate) fn decider(&self, condition: WaitId) -> Option<WaitId> {
        self.state().tables.decider(condition)
    }

    /// Stops a condition listening to its parts, so that they can be awaited by themselves.
    #[inline]
    pub(crate) fn release_parts(&self, condition: WaitId) {
        if !condition.is_spent() {
            self.state().tables.release_parts(condition);
        }
    }

    /// Likewise for one that has resumed the running task as its fast wait. Returns its turn.
    #[inline(always)]
    fn release_parts_now(&self, condition: WaitId) -> Turn {
        let tables = &mut self.raw_state().tables;
        (tables.waits).release_parts_from(tables.waits[condition].last_part());
        tables.present_turn()
    }

    /// Gives an idle wait a normal event in this instant.
    #[inline(always)]
    pub(crate) fn succeed_wait(&self, id: WaitId) {
        self.state().tables.schedule_now(id);
    }

    /// Likewise, but the wait fails.
    pub(crate) fn fail_wait(&self, id: WaitId) {
        let tables = &mut self.state().tables;
        tables.waits[id].set(Flag::Failed, true);
        tables.schedule_now(id);
    }

    /// Ends an adapter's wait with no event of its own.
    pub(crate) fn complete_adapter(&self, id: WaitId) {
        let action = self.state().tables.complete_adapter(id);
        drop(action);
    }

    /// Whether the wait's event has been scheduled or processed.
    #[inline]
    pub(crate) fn is_triggered(&self, id: WaitId) -> bool {
        self.state_of_waits().tables.waits[id].phase != Phase::Idle
    }

    /// Whether the wait's event has been processed.
    #[inline]
    pub(crate) fn is_done(&self, id: WaitId) -> bool {
        self.state_of_waits().tables.waits[id].phase == Phase::Done
    }

    /// If the wait is over, when it came to be so, and whether it failed.
    #[inline(always)]
    pub(crate) fn ending_of(&self, id: WaitId) -> Option<(Turn, bool)> {
        let wait = &self.state_of_waits().tables.waits[id];
        (wait.phase == Phase::Done).then(|| (wait.turn(), wait.has(Flag::Failed)))
    }

    /// Whether the wait is over, and failed.
    #[inline]
    pub(crate) fn has_failed(&self, id: WaitId) -> bool {
        let wait = self.state_of_waits().tables.waits[id];
        wait.phase == Phase::Done && wait.has(Flag::Failed)
    }

    /// What [`Wait::end`] does, for a wait that has no handle.
    #[inline(never)]
    pub(crate) fn end_wait(&self, id: WaitId) {
        if id.is_spent() || !self.try_free_done(id) {
            self.end_unfinished_wait(id);
        }
    }

    /// This is for the parts of a condition that is over.
    #[inline(always)]
    fn try_free_done(&self, id: WaitId) -> bool {
        !self.0.fast_wait.exists() && self.raw_state().tables.try_free_done(id)
    }

    #[inline(never)]
    fn end_unfinished_wait(&self, id: WaitId) {
        // This is for the parts that have lost, and for a hold that an interrupt cuts short.
        if !self.0.fast_wait.exists() && !id.is_spent() {
            let state = &mut *self.raw_state();
            if state.tables.try_free_wait(id, !state.keep_lost_timers) {
                return;
            }
        }
        self.end_any_wait(id);
    }

    #[inline(never)]
    fn end_any_wait(&self, id: WaitId) {
        let mut state = self.state();
        let keeps_event = match state.tables.waits[id].kind {
            WaitKind::Put | WaitKind::Get | WaitKind::Release | WaitKind::End => true,
            WaitKind::Timer | WaitKind::Action => state.keep_lost_timers,
            WaitKind::Condition => {
                state.tables.release_parts(id);
                false
            }
            _ => false,
        };
        let action = match keeps_event {
            true => state.tables.free_after_event(id),
            false => state.tables.free_wait(id),
        };
        drop(state);
        drop(action);
    }

    /// Polls a wait that is in the tables. Returns the id for its handle to keep.
    #[inline(never)]
    fn poll_wait(&self, id: WaitId, waker: &Waker) -> (Poll<()>, WaitId) {
        match self.try_listen(id, waker) {
            true => (Poll::Pending, id),
            false => self.poll_any_wait(id, waker),
        }
    }

    /// What the first poll of a wait nearly always comes to.
    #[inline(always)]
    fn try_listen(&self, id: WaitId, waker: &Waker) -> bool {
        let (fast, state) = (&self.0.fast_wait, &mut *self.raw_state());
        (!fast.exists() && fast.is_own(waker) && state.pending_failure.is_none())
            && state.tables.try_set_task(id, state.current.slot())
    }

    #[inline(never)]
    fn poll_any_wait(&self, id: WaitId, waker: &Waker) -> (Poll<()>, WaitId) {
        let mut guard = self.state();
        let state = &mut *guard;
        let wait = &state.tables.waits[id];
        if state.pending_failure.is_some() {
            // The task ends at this await.
        } else if id.is_spent() {
            drop(guard);
            return (self.count_spin(), id);
        } else if wait.phase == Phase::Done {
            let failed = wait.has(Flag::Failed);
            state.tables.waits.remove(id);
            let spent = if failed { WaitId::FAILED } else { WaitId::DONE };
            return (Poll::Ready(()), spent);
        } else if wait.listener() == Listener::Nobody && self.0.fast_wait.is_own(waker) {
            state.tables.set_task(id, state.current.slot());
        } else {
            drop(guard);
            self.listen(id, waker);
        }
        (Poll::Pending, id)
    }

    #[inline(never)]
    fn poll_condition(&self, id: WaitId, waker: &Waker) -> Poll<Option<Turn>> {
        match self.try_listen(id, waker) {
            true => Poll::Pending,
            false => self.poll_any_condition(id, waker),
        }
    }

    #[inline(never)]
    fn poll_any_condition(&self, id: WaitId, waker: &Waker) -> Poll<Option<Turn>> {
        let mut state = self.state();
        let wait = &state.tables.waits[id];
        let (is_done, turn) = (wait.phase == Phase::Done, wait.turn());
        if state.pending_failure.is_none() && is_done && !wait.has(Flag::Failed) && !id.is_spent() {
            state.tables.release_parts(id);
            state.tables.waits.remove(id);
            return Poll::Ready(Some(turn));
        }
        drop(state);
        let (poll, _) = self.poll_any_wait(if is_done { WaitId::DONE } else { id }, waker);
        poll.map(|()| None)
    }

    /// Has the running task polled again when the wait, which is not the fast one, is over.
    #[inline]
    pub(super) fn listen(&self, id: WaitId, waker: &Waker) {
        let is_listening = || {
            let state = self.raw_state();
            state.tables.waits[id].listener() == Listener::Task(state.current.slot())
        };
        if !(self.0.fast_wait.is_own(waker) && is_listening()) {
            self.change_listener(id, waker);
        }
    }

    fn change_listener(&self, id: WaitId, waker: &Waker) {
        let task = self.raw_state().current.slot();
        if task == TaskSlot::NONE || !self.is_running() {
            self.awaited_elsewhere();
        }
        let foreign = (!self.0.fast_wait.is_own(waker)).then(|| waker.clone());
        let action = self.state().tables.listen(id, task, foreign);
        drop(action);
    }

    /// Counts an await of something already over: a loop of those has no events to count.
    fn count_spin(&self) -> Poll<()> {
        let mut state = self.state();
        if state.spins_at != state.events {
            (state.spins, state.spins_at) = (0, state.events);
        }
        state.spins += 1;
        if state.spins <= state.instant_limit || state.current == TaskId::NONE {
            return Poll::Ready(());
        }
        drop(state);
        self.abort(self.livelock());
        Poll::Pending
    }
}
