//! The handle to a one-shot event: triggering it, waiting for it, and telling its subscribers.

use std::cell::{RefCell, RefMut};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::waits::{HasSim, Wait};
use super::{Sim, State};
use crate::kernel::failure::Failure;
use crate::kernel::ids::{TaskId, WaitId};
use crate::kernel::priority::NORMAL;
use crate::kernel::tables::{Action, Flag, Listener, OneShot, Phase, Stage, Value, WaitKind};

/// An event with a result and any number of subscribers. Clones are the same event.
#[derive(Clone)]
pub(crate) struct SharedEvent {
    sim: Sim,
    event: Rc<OneShot>,
}

impl SharedEvent {
    #[inline]
    pub fn new(sim: &Sim) -> Self {
        Self::of(sim, sim.0.spare_events.take(TaskId::NONE))
    }

    #[inline]
    pub(super) fn of(sim: &Sim, event: Rc<OneShot>) -> Self {
        Self {
            sim: sim.clone(),
            event,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.event, &other.event)
    }

    #[inline]
    pub fn is_end_of_process(&self) -> bool {
        self.event.task().is_some()
    }

    #[inline]
    pub fn stage(&self) -> Stage {
        self.event.stage.get()
    }

    /// Empty until it has succeeded, and again once a sole waiter has taken the value. It then
    /// counts as read.
    #[inline]
    pub fn value(&self) -> &RefCell<Option<Value>> {
        self.event.on_unread.take();
        &self.event.value
    }

    #[inline]
    pub fn failure(&self) -> Option<&Failure> {
        self.event.failure.get()
    }

    /// Keeps its failure from ending the run.
    pub fn defuse(&self) {
        self.event.defused.set(true);
        self.event.on_unread.take();
    }

    /// Gives a pending event its result, to be processed in this instant.
    #[inline(never)]
    pub fn trigger(&self, result: Result<Value, Failure>) {
        self.trigger_and_schedule(result, None, NORMAL);
    }

    pub fn trigger_at(&self, result: Result<Value, Failure>, time: f64, priority: i32) {
        self.trigger_and_schedule(result, Some(time), priority);
    }

    #[inline(always)]
    fn trigger_and_schedule(
        &self,
        result: Result<Value, Failure>,
        time: Option<f64>,
        priority: i32,
    ) {
        let event = &self.event;
        match result {
            Ok(value) => event.succeed(value),
            Err(failure) => {
                event.stage.set(Stage::Triggered);
                _ = event.failure.set(failure);
                self.sim.state().note_failure(event);
            }
        }
        if !self.sim.is_closed() {
            let tables = &mut self.sim.state().tables;
            let action = Action::Process(event.clone());
            (event.event).set(tables.schedule_action(time, priority, action));
        }
    }

    /// A wait that is over when the event is processed. Call `unsubscribe` before dropping it.
    #[inline(always)]
    pub fn subscribe(self) -> Wait<Self> {
        // With no drop to prepare for a panic, the handle stays in registers.
        let this = ManuallyDrop::new(self);
        let id = match this.stage() {
            Stage::Processed => Self::clone(&this).subscribe_late(),
            // Another record than the fast wait's is taken, and nothing is scheduled.
            _ => this.event.subscribe(&mut this.sim.raw_state().tables.waits),
        };
        Wait::new(ManuallyDrop::into_inner(this), id)
    }

    #[inline(never)]
    fn subscribe_late(self) -> WaitId {
        match self.failure() {
            None => WaitId::DONE,
            Some(_) if self.event.defused.get() => WaitId::FAILED,
            Some(_) => self.sim.state().add_holder(&self.event),
        }
    }

    #[inline]
    pub fn unsubscribe(&self, id: WaitId) {
        if !id.is_spent() && (self.stage() != Stage::Processed || self.failure().is_some()) {
            self.leave(id);
        }
    }

    fn leave(&self, id: WaitId) {
        if self.stage() != Stage::Processed {
            (self.event).unsubscribe(&mut self.sim.raw_state().tables.waits, id);
        } else {
            self.sim.release_failure(id);
        }
    }

    /// Calls `callback` in its turn among the subscribers. The event must not have been processed.
    pub fn add_callback(&self, callback: impl FnOnce(Self) + 'static) {
        if !self.sim.is_closed() {
            let (this, tables) = (self.clone(), &mut self.sim.state().tables);
            let id = self.event.subscribe(&mut tables.waits);
            tables.set_action(id, Action::Callback(Box::new(move || callback(this))));
            self.event.callbacks.update(|count| count + 1);
        }
    }
}

impl HasSim for SharedEvent {
    #[inline(always)]
    fn sim(&self) -> &Sim {
        &self.sim
    }
}

/// Once nobody can hear a timeout, it is cancelled. Once nobody can trigger an event, its
/// callbacks are dropped.
impl Drop for SharedEvent {
    #[inline(always)]
    fn drop(&mut self) {
        if self.stage() == Stage::Processed {
            self.sim.0.spare_events.offer(&mut self.event);
        } else if !self.is_end_of_process()
            && Rc::strong_count(&self.event) <= 2 + self.event.callbacks.get() as usize
        {
            self.drop_if_last();
        }
    }
}

impl SharedEvent {
    #[inline(never)]
    fn drop_if_last(&self) {
        if self.sim.is_closed() {
            return;
        }
        let (event, handles) = (&self.event, Rc::strong_count(&self.event));
        match self.stage() {
            // The other reference is that of its action on the agenda.
            Stage::Triggered if handles == 2 && self.failure().is_none() => {
                self.sim.end_wait(event.event.replace(WaitId::DONE));
            }
            Stage::Pending if handles == 1 + event.callbacks.get() as usize => {
                let callbacks = event.subscribers(&self.sim.state().tables.waits);
                event.take_subscribers();
                callbacks.into_iter().for_each(|id| self.sim.end_wait(id));
            }
            _ => {}
        }
    }
}

impl Sim {
    /// Lines up the subscribers of an event, and behind them a check that its failure was handled.
    pub(super) fn process_event(&self, event: Rc<OneShot>) {
        event.stage.set(Stage::Processed);
        let failed = event.failure.get().is_some();
        let mut state = self.state();
        let mut next = event.take_subscribers();
        while let Some(id) = next.some() {
            next = state.tables.waits[id].next_subscriber();
            if failed {
                state.pass_failure(&event, id);
            }
            state.tables.schedule_follower(id);
        }
        drop(state);
        if failed {
            self.report_unless_held(event);
        }
    }

    /// Makes a failed subscription, or the one that decided a failed condition, no holder any more.
    #[cold]
    pub(super) fn release_failure(&self, id: WaitId) {
        let mut state = self.state();
        let Some(id) = state.tables.source_of_failure(id) else {
            return;
        };
        let wait = &mut state.tables.waits[id];
        if wait.kind != WaitKind::Subscription || !wait.holds_failure() {
            return;
        }
        wait.set_holds_failure(false);
        let event = state.held.remove(&id).and_then(|event| event.upgrade());
        drop(state);
        if let Some(event) = event {
            event.holders.update(|count| count - 1);
            self.report_unless_held(event);
        }
    }

    /// It waits for the end of the event in hand, in which somebody may yet take the failure.
    fn report_unless_held(&self, event: Rc<OneShot>) {
        if event.defused.get() || self.is_closed() {
            return;
        }
        let sim = self.clone();
        let check = move || {
            if event.holders.get() == 0 {
                sim.report_failure(&event);
            }
        };
        match self.is_running() {
            true => self.state().tables.add_follower(check),
            false => check(),
        }
    }

    /// Ends the run with an event's failure, unless that has been handled or reported.
    pub(in crate::kernel) fn report_failure(&self, event: &OneShot) {
        if let Some(failure) = event.failure.get()
            && !self.is_closed()
            && !event.defused.replace(true)
        {
            self.abort(self.error_of_failure(failure));
        }
    }

    /// Schedules the end of the task that has just returned. The event of its only subscription stands
    /// in for it if that is the very next, or if the end `is_unseen`: no process can look at it before then.
    #[inline(always)]
    pub(super) fn announce_end<'a>(
        &'a self,
        mut state: RefMut<'a, State>,
        end: Rc<OneShot>,
        is_unseen: bool,
    ) {
        if !(end.has_one_subscriber() && (is_unseen && state.may_go_on() || state.is_clear())) {
            (state.tables).schedule_action(None, NORMAL, Action::Process(end));
            return;
        }
        end.stage.set(Stage::Processed);
        let id = end.take_subscribers();
        let subscription = &mut state.tables.waits[id];
        subscription.kind = WaitKind::End;
        // To tell a condition runs no task, so it need not be left to the executor.
        if let Listener::Condition(condition) = subscription.listener() {
            drop(state);
            let is_next = self.take_turn_behind_notice();
            state = self.raw_state();
            if is_next {
                state.tables.mark_done(id);
                return state.tables.count_part(condition, id, false, false);
            }
        }
        state.tables.schedule_now(id);
    }
}

impl State {
    fn note_failure(&mut self, event: &Rc<OneShot>) {
        if self.failures.len() == self.failures.capacity() {
            self.forget_handled_failures();
            self.failures.reserve(self.failures.len());
        }
        self.failures.push((Rc::downgrade(event), self.now()));
    }

    pub fn forget_handled_failures(&mut self) {
        let is_open = |event: Rc<OneShot>| !event.defused.get();
        (self.failures).retain(|(event, _)| event.upgrade().is_some_and(is_open));
    }

    /// A subscription that may be polled holds the failure, until it takes it or is dropped.
    fn pass_failure(&mut self, event: &Rc<OneShot>, id: WaitId) {
        let tables = &mut self.tables;
        tables.waits[id].set(Flag::Failed, true);
        let holds = match tables.waits[id].listener() {
            Listener::Nobody | Listener::Detached => false,
            Listener::Task(_) | Listener::Condition(_) => true,
            Listener::Action(_) => !matches!(tables.action_of(id), Some(Action::Callback(_))),
        };
        if holds {
            self.hold_failure(event, id);
        }
    }

    /// A subscription that is over from the start, to an event whose failure others still hold.
    fn add_holder(&mut self, event: &Rc<OneShot>) -> WaitId {
        let id = self.tables.waits.add(WaitKind::Subscription);
        let wait = &mut self.tables.waits[id];
        wait.phase = Phase::Done;
        wait.set(Flag::Failed, true);
        self.hold_failure(event, id);
        id
    }

    fn hold_failure(&mut self, event: &Rc<OneShot>, id: WaitId) {
        self.tables.waits[id].set_holds_failure(true);
        self.held.insert(id, Rc::downgrade(event));
        event.holders.update(|count| count + 1);
    }
}
