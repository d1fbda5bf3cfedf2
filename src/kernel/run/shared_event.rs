//! The handle to a one-shot event: triggering it, waiting for it, and telling its subscribers.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::waits::{HasSim, Wait};
use super::{Sim, State};
use crate::kernel::failure::Failure;
use crate::kernel::ids::WaitId;
use crate::kernel::priority::NORMAL;
use crate::kernel::tables::{Action, Flag, Listener, OneShot, Phase, Stage, WaitKind};

/// In place of a subscription's place, once it has passed a failure to a condition.
const IN_CONDITION: u32 = u32::MAX;

/// An event with a result and any number of subscribers. Clones are the same event.
#[derive(Clone)]
pub(crate) struct SharedEvent {
    sim: Sim,
    event: Rc<OneShot>,
}

impl SharedEvent {
    pub fn new(sim: &Sim) -> Self {
        Self::of(sim, OneShot::new(None))
    }

    pub(super) fn of(sim: &Sim, event: Rc<OneShot>) -> Self {
        Self {
            sim: sim.clone(),
            event,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.event, &other.event)
    }

    pub fn is_end_of_process(&self) -> bool {
        self.event.task.is_some()
    }

    pub fn stage(&self) -> Stage {
        self.event.stage.get()
    }

    /// Empty until it has succeeded, and again once a sole waiter has taken the value.
    pub fn value(&self) -> &RefCell<Option<Box<dyn Any>>> {
        &self.event.value
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.event.failure.get()
    }

    /// Keeps its failure from ending the run.
    pub fn defuse(&self) {
        self.event.defused.set(true);
    }

    /// Gives a pending event its result, to be processed in this instant.
    pub fn trigger(&self, result: Result<Box<dyn Any>, Failure>) {
        self.trigger_at(result, self.sim.now(), NORMAL);
    }

    pub fn trigger_at(&self, result: Result<Box<dyn Any>, Failure>, time: f64, priority: i32) {
        let event = &self.event;
        event.stage.set(Stage::Triggered);
        match result {
            Ok(value) => *event.value.borrow_mut() = Some(value),
            Err(failure) => _ = event.failure.set(failure),
        }
        if !self.sim.is_closed() {
            let action = Action::Process(event.clone());
            (event.event).set(
                self.sim
                    .state()
                    .tables
                    .schedule_action(time, priority, action),
            );
        }
    }

    /// A wait that is over when the event is processed. Call `unsubscribe` before dropping it.
    pub fn subscribe(self) -> Wait<Self> {
        let id = match self.stage() {
            Stage::Processed if self.failure().is_some() => WaitId::FAILED,
            Stage::Processed => WaitId::DONE,
            _ => self.event.subscribe(&mut self.sim.state().tables.waits),
        };
        Wait::new(self, id)
    }

    pub fn unsubscribe(&self, id: WaitId) {
        if id.is_spent() {
            return;
        }
        let mut state = self.sim.state();
        if self.stage() != Stage::Processed {
            self.event.unsubscribe(&mut state.tables.waits, id);
        } else if state.tables.waits[id].subscriber_place() == IN_CONDITION {
            drop(state);
            self.event.in_conditions.update(|count| count - 1);
            self.report_if_unhandled();
        }
    }

    /// Calls `callback` in its turn among the subscribers. The event must not have been processed.
    pub fn add_callback(&self, callback: impl FnOnce() + 'static) {
        if !self.sim.is_closed() {
            let tables = &mut self.sim.state().tables;
            let id = self.event.subscribe(&mut tables.waits);
            tables.set_action(id, Action::Callback(Box::new(callback)));
        }
    }

    fn report_if_unhandled(&self) {
        let event = &self.event;
        let lost = !event.defused.get() && event.in_conditions.get() == 0 && !self.sim.is_closed();
        if let Some(failure) = self.failure().filter(|_| lost) {
            self.sim.abort(self.sim.error_of_failure(failure));
        }
    }
}

impl HasSim for SharedEvent {
    #[inline(always)]
    fn sim(&self) -> &Sim {
        &self.sim
    }
}

/// Once nobody can hear a timeout, it is cancelled.
impl Drop for SharedEvent {
    fn drop(&mut self) {
        // The other reference is that of its action on the agenda.
        let unheard = Rc::strong_count(&self.event) == 2 && self.stage() == Stage::Triggered;
        if unheard && self.failure().is_none() && !self.is_end_of_process() && !self.sim.is_closed()
        {
            self.sim.end_wait(self.event.event.replace(WaitId::DONE));
        }
    }
}

impl Sim {
    /// Lines up the subscribers of an event, and behind them a check that its failure was handled.
    pub(super) fn process_event(&self, event: Rc<OneShot>) {
        event.stage.set(Stage::Processed);
        let failed = event.failure.get().is_some();
        let mut state = self.state();
        for id in event.take_subscribers() {
            if failed {
                state.pass_failure(&event, id);
            }
            state.tables.schedule_follower(id);
        }
        if failed && !event.defused.get() {
            let (event, tables) = (SharedEvent::of(self, event.clone()), &mut state.tables);
            let check = tables.waits.add(WaitKind::Action);
            tables.set_action(
                check,
                Action::Callback(Box::new(move || event.report_if_unhandled())),
            );
            tables.schedule_follower(check);
        }
    }
}

impl State {
    fn pass_failure(&mut self, event: &OneShot, id: WaitId) {
        let tables = &mut self.tables;
        tables.waits[id].set(Flag::Failed, true);
        match tables.waits[id].listener() {
            Listener::Condition(condition) if tables.waits[condition].phase == Phase::Idle => {
                tables.waits[id].set_subscriber_place(IN_CONDITION);
                event.in_conditions.update(|count| count + 1);
            }
            Listener::Nobody | Listener::Detached | Listener::Condition(_) => {}
            Listener::Action(_) if matches!(tables.action_of(id), Some(Action::Callback(_))) => {}
            Listener::Task(_) | Listener::Action(_) => event.defused.set(true),
        }
    }
}
