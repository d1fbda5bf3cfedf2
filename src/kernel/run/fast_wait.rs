//! The fast wait: the one that the running task makes, awaits at once and is resumed by.
//!
//! That is nearly every wait. While the task runs, such a wait lives in a few cells here, so making
//! and polling it touch no table, and the executor enters it in the tables when the task yields. If
//! anything else looks at the state first, `Sim::state` enters it then, and from there on it is an
//! ordinary wait.

use std::cell::Cell;
use std::hint::cold_path;
use std::task::{Context, Poll, Waker};

use super::Sim;
use super::body::BoxedBody;
use super::state::State;
use crate::kernel::agenda::Entry;
use crate::kernel::ids::{HandlerId, TaskSlot, WaitId};
use crate::kernel::priority::NORMAL;
use crate::kernel::tables::{Listener, Phase, WaitKind, WaitRecord, Waits};

/// The stages of the fast wait, as bits so that each test is one comparison.
mod stage {
    /// No task of this simulation is running, so there can be no fast wait.
    pub const CLOSED: u8 = 0;
    /// The running task has none, and may make one.
    pub const VACANT: u8 = 1;
    /// It has resumed the running task, which has yet to poll it.
    pub const OVER: u8 = 2;
    /// It has been made, and is due after `delay`.
    pub const TIMER: u8 = 4;
    /// It has been made, and is due in this instant, like a request with a unit to spare.
    pub const DUE: u8 = 8;
    /// It has been made, and is due when its handler says.
    pub const UNSCHEDULED: u8 = 16;
    /// Added to one of those three once the task has polled it.
    pub const AWAITED: u8 = 32;
}

const AWAITED_TIMER: u8 = stage::TIMER | stage::AWAITED;
const AWAITED_DUE: u8 = stage::DUE | stage::AWAITED;
const AWAITED_UNSCHEDULED: u8 = stage::UNSCHEDULED | stage::AWAITED;

pub(super) struct FastWait {
    stage: Cell<u8>,
    /// The record that the wait has or will have. Between polls this may be `NONE`.
    id: Cell<WaitId>,
    /// Of a timer.
    delay: Cell<f64>,
    /// A timer this long is unlikely to be the very next event, so that is not checked.
    pub quiet_for: Cell<f64>,
    /// Of a wait that is not a timer.
    kind: Cell<WaitKind>,
    handler: Cell<HandlerId>,
    /// Above 0 if `State::is_clear` is known to hold, and one more for each idle call.
    clear: Cell<u8>,
    /// Calls of handlers that would be the very next events, and would do nothing as things stand.
    /// They are put on the agenda only if anything else happens before the task yields.
    idle_calls: [Cell<(HandlerId, u32)>; 4],
    /// The address behind the waker that tasks are polled with.
    pub own_waker: Cell<usize>,
}

impl Default for FastWait {
    fn default() -> Self {
        Self {
            stage: Cell::new(stage::CLOSED),
            id: Cell::new(WaitId::NONE),
            delay: Cell::new(0.0),
            quiet_for: Cell::new(f64::INFINITY),
            kind: Cell::new(WaitKind::Action),
            handler: Cell::new(HandlerId::NONE),
            clear: Cell::new(0),
            idle_calls: [const { Cell::new((HandlerId::NONE, 0)) }; 4],
            own_waker: Cell::new(usize::MAX),
        }
    }
}

impl FastWait {
    /// Whether a future is polled by its task directly, and not by a combinator with its own waker.
    #[inline(always)]
    pub fn is_own(&self, waker: &Waker) -> bool {
        waker.data().addr() == self.own_waker.get()
    }

    /// Whether there is a wait that the tables do not know, or do not know to be over.
    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.stage.get() > stage::VACANT
    }

    /// If this wait has resumed the running task, ends it and returns true.
    #[inline(always)]
    pub fn take_if_over(&self, id: WaitId) -> bool {
        let is_over = self.stage.get() == stage::OVER && id == self.id.get();
        if is_over {
            self.stage.set(stage::VACANT);
        }
        is_over
    }

    /// Prepares for the poll of a task that no fast wait has resumed.
    #[inline(always)]
    pub fn open(&self, waits: &mut Waits) {
        if self.id.get() == WaitId::NONE {
            self.id.set(waits.reserve());
        }
        self.stage.set(stage::VACANT);
    }

    /// Prepares for the poll of a task that this wait resumes. Its record is left as it was.
    #[inline(always)]
    pub fn open_with(&self, waits: &mut Waits, over: WaitId) {
        if let Some(spare) = self.id.replace(over).some() {
            waits.remove(spare);
        }
        self.stage.set(stage::OVER);
    }

    /// After the poll of a task: gives it its body back, and enters its fast wait in the tables.
    #[inline(always)]
    pub fn close_after(&self, state: &mut State, slot: TaskSlot, body: BoxedBody) {
        let now = state.now();
        let task = &mut state.tables.tasks[slot];
        self.drop_idle_calls();
        if task.body.is_some() {
            // The drop of a finished task's value has spawned another into its slot.
            drop_rarely(body);
            return self.close(state);
        }
        std::mem::forget(task.body.replace(body));
        let (stage, id, time) = (self.stage.get(), self.id.get(), now + self.delay.get());
        let awaited = |kind, handler| {
            let mut wait = WaitRecord::new(kind, handler);
            wait.set_listener(Listener::Task(slot));
            wait
        };
        let is_only_wait = task.awaited() == WaitId::NONE;
        if stage == AWAITED_TIMER && is_only_wait && time > now && time < f64::INFINITY {
            task.set_awaited(id);
            self.id.set(WaitId::NONE);
            (state.tables).schedule_as(id, awaited(WaitKind::Timer, HandlerId::NONE), time);
        } else if matches!(stage, AWAITED_UNSCHEDULED | AWAITED_DUE) && is_only_wait {
            task.set_awaited(id);
            self.id.set(WaitId::NONE);
            state.tables.waits[id] = awaited(self.kind.get(), self.handler.get());
            if stage == AWAITED_DUE {
                state.tables.schedule_now(id);
            }
        } else if stage > stage::VACANT {
            cold_path();
            self.enter_and_reopen(state);
        }
        self.stage.set(stage::CLOSED);
    }

    /// For when there is no poll after all, or the thread turns to another simulation.
    #[cold]
    pub fn close(&self, state: &mut State) {
        self.settle(state);
        self.stage.set(stage::CLOSED);
    }

    /// Makes the fast wait, if there is one, an ordinary wait.
    #[inline(always)]
    pub fn settle(&self, state: &mut State) {
        if self.clear.get() > 1 || self.exists() {
            cold_path();
            match self.clear.get() > 1 {
                true => self.enter_with_idle_calls(state),
                false => self.enter_and_reopen(state),
            }
        }
        self.clear.set(0);
    }

    #[inline(never)]
    fn enter_with_idle_calls(&self, state: &mut State) {
        for (handler, argument) in self.idle_calls() {
            state.events -= 1;
            (state.tables.agenda).push_now(NORMAL, Entry::handler(handler, argument));
        }
        if self.exists() {
            self.enter_and_reopen(state);
        }
    }

    #[inline(always)]
    fn idle_calls(&self) -> impl Iterator<Item = (HandlerId, u32)> {
        let count = usize::from(self.clear.get().saturating_sub(1));
        self.idle_calls.iter().take(count).map(Cell::get)
    }

    /// The task is about to yield or end, so the idle calls have had their turn.
    #[inline(always)]
    pub fn drop_idle_calls(&self) {
        self.clear.set(0);
    }

    #[inline(always)]
    pub fn set_clear(&self, is_clear: bool) {
        self.clear.set(is_clear.into());
    }

    #[inline(never)]
    fn enter_and_reopen(&self, state: &mut State) {
        let (tables, stage) = (&mut state.tables, self.stage.replace(stage::VACANT));
        let (id, turn) = (
            self.id.replace(tables.waits.reserve()),
            tables.present_turn(),
        );
        let wait = &mut tables.waits[id];
        if stage == stage::OVER {
            wait.phase = Phase::Done;
            wait.set_turn(turn);
            return wait.set_listener(Listener::Nobody);
        }
        *wait = WaitRecord::new(self.kind.get(), self.handler.get());
        if stage != stage::UNSCHEDULED {
            self.listen_and_schedule(state, id, stage);
        }
    }

    #[inline(never)]
    fn listen_and_schedule(&self, state: &mut State, id: WaitId, stage: u8) {
        let tables = &mut state.tables;
        if stage & stage::TIMER != 0 {
            tables.waits[id] = WaitRecord::new(WaitKind::Timer, HandlerId::NONE);
        }
        if stage & stage::AWAITED != 0 {
            tables.set_task(id, state.current.slot());
        }
        if stage & stage::TIMER != 0 {
            tables.schedule(id, tables.agenda.now() + self.delay.get(), NORMAL);
        } else if stage & stage::DUE != 0 {
            tables.schedule_now(id);
        }
    }

    #[inline(always)]
    fn make(&self, stage: u8, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.stage.set(stage);
        self.kind.set(kind);
        self.handler.set(handler);
        self.id.get()
    }
}

#[cold]
#[inline(never)]
fn drop_rarely<T>(value: T) {
    drop(value);
}

impl Sim {
    /// A timer as the fast wait, if that is vacant and the delay is finite and not negative.
    #[inline(always)]
    pub(crate) fn try_fast_timer(&self, delay: f64) -> Option<WaitId> {
        let fast = &self.0.fast_wait;
        (fast.stage.get() == stage::VACANT && delay.to_bits() < f64::INFINITY.to_bits()).then(
            || {
                fast.delay.set(delay);
                fast.stage.set(stage::TIMER);
                fast.id.get()
            },
        )
    }

    /// As `new_wait_at`, but as the fast wait if that is vacant. For a request, a put or a get.
    #[inline(always)]
    pub(crate) fn new_fast_wait(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        let fast = &self.0.fast_wait;
        let may_wake = || fast.clear.get() > 1 && fast.idle_calls().any(|call| call.0 == handler);
        if fast.stage.get() != stage::VACANT || may_wake() {
            return self.new_wait_rarely(kind, handler);
        }
        fast.make(stage::UNSCHEDULED, kind, handler)
    }

    #[cold]
    fn new_wait_rarely(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.new_wait_at(kind, handler)
    }

    /// The record that is kept for the next fast wait. What it holds is out of date.
    pub(in crate::kernel) fn spare_wait(&self) -> WaitId {
        self.0.fast_wait.id.get()
    }

    /// Whether the running task can make a fast wait that is the very next event.
    #[inline(always)]
    pub(crate) fn can_be_next(&self) -> bool {
        let fast = &self.0.fast_wait;
        fast.stage.get() == stage::VACANT && (fast.clear.get() > 0 || self.raw_state().is_clear())
    }

    /// As `new_due_wait`, but as the fast wait if it can be. Its handler may not hear of its event.
    #[inline(always)]
    pub(crate) fn new_served_wait(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        match self.0.fast_wait.stage.get() {
            stage::VACANT => self.0.fast_wait.make(stage::DUE, kind, handler),
            _ => self.new_due_wait_rarely(kind, handler),
        }
    }

    #[cold]
    fn new_due_wait_rarely(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.new_due_wait(kind, handler)
    }

    /// As `notify`, for an event that does nothing unless the handler gets a new wait before it.
    #[inline(always)]
    pub(crate) fn notify_idly(&self, handler: HandlerId, argument: u32) {
        let fast = &self.0.fast_wait;
        let count = fast.clear.get().max(1);
        if let Some(call) = fast.idle_calls.get(usize::from(count - 1))
            && self.can_be_next()
        {
            let mut state = self.raw_state();
            if state.events + 1 < state.check_at {
                state.events += 1;
                call.set((handler, argument));
                return fast.clear.set(count + 1);
            }
        }
        self.notify(handler, argument);
    }

    /// Makes the wait that `can_be_next` has just allowed. Its handler may not hear of its event.
    #[inline(always)]
    pub(crate) fn new_next_wait(&self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.0.fast_wait.make(stage::DUE, kind, handler)
    }

    /// Polls a wait if it is the fast one and the waker allows. Once it is over, leaves `DONE` in its place.
    #[inline(always)]
    pub(super) fn try_poll_fast(&self, id: &mut WaitId, context: &Context<'_>) -> Option<Poll<()>> {
        let fast = &self.0.fast_wait;
        if *id != fast.id.get() {
            None
        } else if fast.stage.get() == stage::OVER {
            fast.stage.set(stage::VACANT);
            *id = WaitId::DONE;
            Some(Poll::Ready(()))
        } else if fast.is_own(context.waker()) {
            fast.stage.update(|made| made | stage::AWAITED);
            Some(Poll::Pending)
        } else {
            None
        }
    }

    /// If the task that has just yielded awaits the very next event, processes that, so that the
    /// task can be polled again at once. It had to yield: under `join!`, other branches go first.
    #[inline(always)]
    pub(super) fn try_end_fast_wait(&self) -> bool {
        let fast = &self.0.fast_wait;
        let mut state = match fast.stage.get() {
            AWAITED_TIMER if fast.delay.get() < fast.quiet_for.get() => {
                let mut state = self.raw_state();
                let due = state.now() + fast.delay.get();
                let is_first = state.tables.agenda.future.is_later_than(due)
                    && due < state.horizon
                    && due > state.now();
                if !(is_first && self.is_free_to_go_on(&state)) {
                    return false;
                }
                state.set_clock(due);
                state
            }
            AWAITED_DUE => {
                let state = self.raw_state();
                if !self.is_free_to_go_on(&state) {
                    drop(state);
                    return self.try_end_behind_notice();
                }
                state
            }
            _ => return false,
        };
        fast.stage.set(stage::OVER);
        state.events += 1;
        fast.set_clear(state.may_go_on());
        true
    }

    /// Likewise if a notice goes first, as when a process has left one resource for another that is free.
    #[inline(never)]
    fn try_end_behind_notice(&self) -> bool {
        let is_next = self.take_turn_behind_notice();
        if is_next {
            self.0.fast_wait.stage.set(stage::OVER);
        }
        is_next
    }

    /// Whether nothing else is due now, and the executor has no need to hear from the running task.
    #[inline(always)]
    fn is_free_to_go_on(&self, state: &State) -> bool {
        (self.0.fast_wait.clear.get() > 0 || state.is_clear()) && !self.0.inbox.holds_up()
    }
}

impl State {
    /// Whether an event scheduled for now would be the very next thing to happen.
    #[inline(always)]
    pub(super) fn is_clear(&self) -> bool {
        self.tables.agenda.is_clear() && self.may_go_on() && self.pending_failure.is_none()
    }
}
