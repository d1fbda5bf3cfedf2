//! An event that happens once, with a result and any number of subscribers, such as a process's end.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::wait::Waits;
use super::{Value, WaitKind, WaitRecord};
use crate::kernel::failure::Failure;
use crate::kernel::ids::{HandlerId, TaskId, WaitId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Pending,
    /// It has its result, and its event is scheduled.
    Triggered,
    Processed,
}

pub(in crate::kernel) struct OneShot {
    /// The task whose end this is, or `NONE`.
    task: Cell<TaskId>,
    pub stage: Cell<Stage>,
    /// Its own event on the agenda, while it is triggered.
    pub event: Cell<WaitId>,
    pub value: RefCell<Option<Value>>,
    pub failure: OnceCell<Failure>,
    /// Somebody has taken on its failure, which therefore does not end the run.
    pub defused: Cell<bool>,
    /// How many subscriptions have been told of its failure, and may yet take it.
    pub holders: Cell<u32>,
    /// How many callbacks wait for it. Each holds a handle to it.
    pub callbacks: Cell<u32>,
    /// Called when the event is dropped, if its value is an `Err` that nobody has read.
    pub on_unread: Cell<Option<Box<dyn FnOnce()>>>,
    /// The two ends of the list of its subscribers, which is linked through their records.
    first_subscriber: Cell<WaitId>,
    last_subscriber: Cell<WaitId>,
    /// While it is spare: the next that is.
    next_spare: Cell<Option<Rc<OneShot>>>,
}

/// Events that are over and that nobody refers to, kept to spare their allocation.
#[derive(Default)]
pub(in crate::kernel) struct SpareEvents {
    first: Cell<Option<Rc<OneShot>>>,
    count: Cell<u32>,
}

impl SpareEvents {
    const MOST: u32 = 32;

    /// A pending event, which is the end of `task` unless that is `NONE`.
    #[inline(always)]
    pub fn take(&self, task: TaskId) -> Rc<OneShot> {
        let Some(event) = self.first.take() else {
            return OneShot::new(task);
        };
        // What this replaces has just been taken.
        std::mem::forget(self.first.replace(event.next_spare.take()));
        self.count.update(|count| count - 1);
        event.task.set(task);
        event
    }

    /// Keeps an event that has been processed, if the caller is about to drop the only reference to it.
    #[inline(always)]
    pub fn offer(&self, last: &mut Rc<OneShot>) {
        if let Some(event) = Rc::get_mut(last)
            && event.failure.get().is_none()
            && event.on_unread.get_mut().is_none()
            && self.count.get() < Self::MOST
        {
            if event.value.get_mut().is_some() {
                std::hint::cold_path();
                *event.value.get_mut() = None;
            }
            (event.stage, event.event) = (Stage::Pending.into(), WaitId::DONE.into());
            (event.defused, event.callbacks) = Default::default();
            // What these two replace is empty.
            std::mem::forget(event.next_spare.replace(self.first.take()));
            std::mem::forget(self.first.replace(Some(last.clone())));
            self.count.update(|count| count + 1);
        }
    }
}

impl OneShot {
    #[inline(never)]
    fn new(task: TaskId) -> Rc<Self> {
        Rc::new(Self {
            task: Cell::new(task),
            stage: Cell::new(Stage::Pending),
            event: Cell::new(WaitId::DONE),
            value: RefCell::new(None),
            failure: OnceCell::new(),
            defused: Cell::new(false),
            holders: Cell::new(0),
            callbacks: Cell::new(0),
            on_unread: Cell::new(None),
            first_subscriber: Cell::new(WaitId::NONE),
            last_subscriber: Cell::new(WaitId::NONE),
            next_spare: Cell::new(None),
        })
    }

    /// The task whose end this is, if any.
    #[inline(always)]
    pub fn task(&self) -> Option<TaskId> {
        self.task.get().some()
    }

    /// Gives a pending event its value.
    #[inline(always)]
    pub fn succeed(&self, value: Value) {
        self.stage.set(Stage::Triggered);
        // It had none.
        std::mem::forget(self.value.borrow_mut().replace(value));
    }

    /// Adds a wait behind the other subscribers.
    #[inline(always)]
    pub fn subscribe(&self, waits: &mut Waits) -> WaitId {
        let mut wait = WaitRecord::new(WaitKind::Subscription, HandlerId::NONE);
        wait.set_previous_subscriber(self.last_subscriber.get());
        wait.set_next_subscriber(WaitId::NONE);
        let id = waits.insert(wait);
        match waits.get_mut(self.last_subscriber.replace(id)) {
            Some(last) => last.set_next_subscriber(id),
            None => self.first_subscriber.set(id),
        }
        id
    }

    /// Takes a wait off the list. It does not free the wait.
    #[inline]
    pub fn unsubscribe(&self, waits: &mut Waits, id: WaitId) {
        let (previous, next) = (waits[id].previous_subscriber(), waits[id].next_subscriber());
        match waits.get_mut(previous) {
            Some(previous) => previous.set_next_subscriber(next),
            None => self.first_subscriber.set(next),
        }
        match waits.get_mut(next) {
            Some(next) => next.set_previous_subscriber(previous),
            None => self.last_subscriber.set(previous),
        }
    }

    #[inline]
    pub fn has_subscribers(&self) -> bool {
        self.first_subscriber.get() != WaitId::NONE
    }

    #[inline]
    pub fn has_one_subscriber(&self) -> bool {
        self.has_subscribers() && self.first_subscriber == self.last_subscriber
    }

    pub fn subscribers(&self, waits: &Waits) -> Vec<WaitId> {
        let first = self.first_subscriber.get().some();
        std::iter::successors(first, |&id| waits[id].next_subscriber().some()).collect()
    }

    /// Forgets the subscribers, and returns the first, or `NONE`. Each still knows the next.
    #[inline(always)]
    pub fn take_subscribers(&self) -> WaitId {
        self.last_subscriber.set(WaitId::NONE);
        self.first_subscriber.replace(WaitId::NONE)
    }
}

impl Drop for OneShot {
    fn drop(&mut self) {
        if let Some(report) = self.on_unread.take() {
            report();
        }
    }
}
