//! A latch: an event with a result and any number of subscribers, such as a process's end.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::priority::NORMAL;
use super::state::{Deferred, State};
use super::wait::{Kind, Listener, NONE, Phase, WaitId, flag};
use super::{Error, Failure, Sim, TaskId};

/// In place of a subscription's position, once it carries a failure to a condition.
const COURIER: u32 = NONE;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Pending,
    /// Has its result, and its event is scheduled.
    Triggered,
    Processed,
}

pub(crate) struct Latch {
    /// The task whose end this is.
    pub task: Option<TaskId>,
    stage: Cell<Stage>,
    event: Cell<WaitId>,
    pub value: RefCell<Option<Box<dyn Any>>>,
    failure: OnceCell<Failure>,
    defused: Cell<bool>,
    /// How many parts of conditions have yet to pass the failure on to a waiter, who defuses it.
    couriers: Cell<u32>,
    /// Waits in order of subscription, with `NONE` for each of the `gone`.
    subscribers: RefCell<SmallVec<[u32; 4]>>,
    gone: Cell<usize>,
}

impl Latch {
    pub fn new(task: Option<TaskId>) -> Rc<Self> {
        Rc::new(Self {
            task,
            stage: Cell::new(Stage::Pending),
            event: Cell::new(WaitId::DONE),
            value: RefCell::new(None),
            failure: OnceCell::new(),
            defused: Cell::new(false),
            couriers: Cell::new(0),
            subscribers: RefCell::default(),
            gone: Cell::new(0),
        })
    }

    pub fn stage(&self) -> Stage {
        self.stage.get()
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.failure.get()
    }

    pub fn defuse(&self) {
        self.defused.set(true);
    }

    pub fn trigger(self: &Rc<Self>, sim: &Sim, result: Result<Box<dyn Any>, Failure>) {
        self.trigger_at(sim, result, sim.now(), NORMAL);
    }

    pub fn trigger_at(
        self: &Rc<Self>,
        sim: &Sim,
        result: Result<Box<dyn Any>, Failure>,
        time: f64,
        priority: i32,
    ) {
        self.stage.set(Stage::Triggered);
        match result {
            Ok(value) => *self.value.borrow_mut() = Some(value),
            Err(failure) => _ = self.failure.set(failure),
        }
        if !sim.is_closed() {
            self.event.set(sim.state().schedule_action(
                time,
                priority,
                Deferred::Process(self.clone()),
            ));
        }
    }

    /// For the `Drop` of each handle: once nobody can hear the event, a timeout's is cancelled.
    pub fn release(self: &Rc<Self>, sim: &Sim) {
        // The other reference is the kernel's.
        let unheard = Rc::strong_count(self) == 2 && self.stage() == Stage::Triggered;
        if unheard && self.failure().is_none() && self.task.is_none() && !sim.is_closed() {
            sim.drop_timer(self.event.replace(WaitId::DONE));
        }
    }

    /// A wait that is over when the latch is processed.
    pub fn subscribe(&self, sim: &Sim) -> WaitId {
        if self.stage() == Stage::Processed {
            return if self.failure().is_some() {
                WaitId::FAILED
            } else {
                WaitId::DONE
            };
        }
        let mut state = sim.state();
        let mut subscribers = self.subscribers.borrow_mut();
        let id = state.new_wait(Kind::Subscription);
        state.waits[id.0 as usize].detail = subscribers.len() as u32;
        subscribers.push(id.0);
        id
    }

    /// Frees what `subscribe` returned.
    pub fn unsubscribe(&self, sim: &Sim, id: WaitId) {
        if !id.is_spent() && self.stage() != Stage::Processed {
            let mut state = sim.state();
            let mut subscribers = self.subscribers.borrow_mut();
            subscribers[state.waits[id.0 as usize].detail as usize] = NONE;
            self.gone.set(self.gone.get() + 1);
            if 2 * self.gone.get() > subscribers.len() {
                self.gone.set(0);
                subscribers.retain(|index| *index != NONE);
                for (place, &index) in subscribers.iter().enumerate() {
                    state.waits[index as usize].detail = place as u32;
                }
            }
        } else if self.couriers.get() > 0
            && !id.is_spent()
            && sim.state().waits[id.0 as usize].detail == COURIER
        {
            self.couriers.update(|couriers| couriers - 1);
            self.report_unheard(sim);
        }
        sim.free_wait(id);
    }

    pub(super) fn subscribers(&self) -> Vec<u32> {
        self.subscribers
            .borrow()
            .iter()
            .copied()
            .filter(|&index| index != NONE)
            .collect()
    }

    /// The latch's event: lines up the subscribers, and then the check on an unheard failure.
    pub(super) fn process(self: Rc<Self>, sim: &Sim) {
        self.stage.set(Stage::Processed);
        let failed = self.failure().is_some();
        let mut state = sim.state();
        for index in self
            .subscribers
            .take()
            .into_iter()
            .filter(|&index| index != NONE)
        {
            if failed {
                state.waits[index as usize].flags |= flag::FAILED;
                if state.is_open_part(index) {
                    state.waits[index as usize].detail = COURIER;
                    self.couriers.update(|couriers| couriers + 1);
                } else if state.hears_failure(index) {
                    self.defuse();
                }
            }
            let entry = state.issue_entry(index);
            state.agenda.push_follower(entry);
        }
        if failed && !self.defused.get() {
            let latch = self.clone();
            let check = state.new_wait(Kind::Action);
            state.defer(
                check,
                Deferred::Callback(Box::new(move |sim| latch.report_unheard(sim))),
            );
            let entry = state.issue_entry(check.0);
            state.agenda.push_follower(entry);
        }
    }

    fn report_unheard(&self, sim: &Sim) {
        let lost = !self.defused.get() && self.couriers.get() == 0 && !sim.is_closed();
        if let Some(failure) = self.failure().filter(|_| lost) {
            let error = Error::of_failure(sim, failure);
            sim.state().halt(Err(error));
        }
    }
}

impl State {
    /// Whether the wait is part of a condition that is still undecided.
    fn is_open_part(&self, index: u32) -> bool {
        let wait = &self.waits[index as usize];
        wait.listener == Listener::Condition
            && self.waits[wait.target as usize].phase == Phase::Idle
    }

    fn hears_failure(&self, index: u32) -> bool {
        let wait = &self.waits[index as usize];
        match wait.listener {
            Listener::Nobody | Listener::Detached | Listener::Condition => false,
            Listener::Task => true,
            Listener::Deferred => {
                !matches!(self.deferred[wait.target as usize], Deferred::Callback(_))
            }
        }
    }
}
