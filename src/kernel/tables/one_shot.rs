//! An event that happens once, with a result and any number of subscribers, such as a process's end.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::WaitKind;
use super::wait::Waits;
use crate::kernel::failure::Failure;
use crate::kernel::ids::{TaskId, WaitId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Pending,
    /// It has its result, and its event is scheduled.
    Triggered,
    Processed,
}

pub(in crate::kernel) struct OneShot {
    /// The task whose end this is, if any.
    pub task: Cell<Option<TaskId>>,
    pub stage: Cell<Stage>,
    /// Its own event on the agenda, while it is triggered.
    pub event: Cell<WaitId>,
    pub value: RefCell<Option<Box<dyn Any>>>,
    pub failure: OnceCell<Failure>,
    /// Somebody has taken on its failure, which therefore does not end the run.
    pub defused: Cell<bool>,
    /// How many subscriptions have been told of its failure, and may yet take it.
    pub holders: Cell<u32>,
    /// How many callbacks wait for it. Each holds a handle to it.
    pub callbacks: Cell<u32>,
    /// Called when the event is dropped, if its value is an `Err` that nobody has read.
    pub on_unread: Cell<Option<Box<dyn FnOnce()>>>,
    /// In order of subscription, with `NONE` in place of each that has left.
    subscribers: RefCell<SmallVec<[WaitId; 4]>>,
    /// How many of those are `NONE`.
    gaps: Cell<usize>,
}

/// Events that are over and that nobody refers to, kept to spare their allocation.
#[derive(Default)]
pub(in crate::kernel) struct SpareEvents(RefCell<Vec<Rc<OneShot>>>);

impl SpareEvents {
    const MOST: usize = 32;

    /// A pending event, which is the end of `task` if there is one.
    #[inline]
    pub fn take(&self, task: Option<TaskId>) -> Rc<OneShot> {
        let event = self.0.borrow_mut().pop().unwrap_or_else(OneShot::new);
        event.task.set(task);
        event
    }

    /// Keeps an event that has been processed, if the caller is about to drop the only reference to it.
    #[inline(never)]
    pub fn offer(&self, last: &mut Rc<OneShot>) {
        let Some(event) = Rc::get_mut(last) else {
            return;
        };
        if event.failure.get().is_none()
            && event.on_unread.get_mut().is_none()
            && !event.subscribers.get_mut().spilled()
        {
            *event.value.get_mut() = None;
            (event.stage, event.event) = (Stage::Pending.into(), WaitId::DONE.into());
            (event.defused, event.callbacks, event.gaps) = Default::default();
            let mut spare = self.0.borrow_mut();
            if spare.len() < Self::MOST {
                spare.push(last.clone());
            }
        }
    }
}

impl OneShot {
    #[inline(never)]
    fn new() -> Rc<Self> {
        Rc::new(Self {
            task: Cell::new(None),
            stage: Cell::new(Stage::Pending),
            event: Cell::new(WaitId::DONE),
            value: RefCell::new(None),
            failure: OnceCell::new(),
            defused: Cell::new(false),
            holders: Cell::new(0),
            callbacks: Cell::new(0),
            on_unread: Cell::new(None),
            subscribers: RefCell::default(),
            gaps: Cell::new(0),
        })
    }

    /// Adds a wait behind the other subscribers.
    #[inline]
    pub fn subscribe(&self, waits: &mut Waits) -> WaitId {
        let mut subscribers = self.subscribers.borrow_mut();
        let id = waits.add(WaitKind::Subscription);
        waits[id].set_subscriber_place(subscribers.len() as u32);
        subscribers.push(id);
        id
    }

    /// Takes a wait off the list, in constant time on average. It does not free the wait.
    pub fn unsubscribe(&self, waits: &mut Waits, id: WaitId) {
        let mut subscribers = self.subscribers.borrow_mut();
        subscribers[waits[id].subscriber_place() as usize] = WaitId::NONE;
        self.gaps.update(|gaps| gaps + 1);
        if 2 * self.gaps.get() > subscribers.len() {
            self.gaps.set(0);
            subscribers.retain(|id| *id != WaitId::NONE);
            for (place, &id) in (0..).zip(subscribers.iter()) {
                waits[id].set_subscriber_place(place);
            }
        }
    }

    #[inline]
    pub fn sole_subscriber(&self) -> Option<WaitId> {
        match self.subscribers.borrow()[..] {
            [id] => id.some(),
            _ => None,
        }
    }

    pub fn subscribers(&self) -> Vec<WaitId> {
        let subscribers = self.subscribers.borrow();
        subscribers.iter().filter_map(|id| id.some()).collect()
    }

    /// The event is being processed: visits each subscriber in turn, and forgets them all.
    #[inline]
    pub fn drain_subscribers(&self, visit: impl FnMut(WaitId)) {
        let mut subscribers = self.subscribers.borrow_mut();
        subscribers
            .iter()
            .filter_map(|id| id.some())
            .for_each(visit);
        subscribers.clear();
    }

    pub fn take_subscribers(&self) -> impl Iterator<Item = WaitId> + use<> {
        self.subscribers.take().into_iter().filter_map(WaitId::some)
    }
}

impl Drop for OneShot {
    fn drop(&mut self) {
        if let Some(report) = self.on_unread.take() {
            report();
        }
    }
}
