//! The pending events of one type, as a handler of the kernel.

use std::any::type_name;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use slab::Slab;

use crate::kernel::{Call, ErrorKind, EventHandler, HandlerId, Sim, WaitKind};
use crate::process::ProcessRef;

/// Names something that was scheduled, so that it can be [cancelled](super::Scheduler::cancel).
///
/// It never comes to name anything else, so it is safe to keep after its event.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EventId {
    set: u64,
    slot: u32,
    number: u64,
}

impl Debug for EventId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("EventId").field(&self.number).finish()
    }
}

/// Arrivals that become events, with only the next of them in the kernel.
pub(super) trait EventFeed<E> {
    /// Draws the next arrival, and gives its time.
    fn draw(&mut self, sim: &Sim) -> Option<f64>;

    /// The event of the arrival that was drawn.
    fn arrive(&mut self) -> Option<E>;
}

pub(super) enum Content<E> {
    Event(E),
    /// With its priority.
    Feed(Rc<RefCell<dyn EventFeed<E>>>, i32),
    /// The process that waits on the reaction's behalf, once it has been spawned.
    Relay(Option<ProcessRef>),
}

struct Slot<E> {
    number: u64,
    call: Option<Call>,
    content: Content<E>,
}

pub(super) struct EventSet<E> {
    pub sim: Sim,
    handler: HandlerId,
    /// Tells its ids from those of every other set, in any simulation.
    identity: u64,
    slots: RefCell<Slab<Slot<E>>>,
    added: Cell<u64>,
    /// Events that have occurred and not yet been reacted to.
    occurred: RefCell<VecDeque<E>>,
    /// Whether the run in progress is its event loop's.
    pub attended: Cell<bool>,
}

/// Keeps a set for as long as its simulation, so that pending work still shows in a summary.
struct EventSetOwner<E>(RefCell<Option<Rc<EventSet<E>>>>);

impl<E> Default for EventSetOwner<E> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<E: Debug + 'static> EventSet<E> {
    pub fn of(sim: &Sim) -> Rc<Self> {
        static SETS: AtomicU64 = AtomicU64::new(0);
        let owner = sim.extension::<EventSetOwner<E>>();
        if let Some(set) = &*owner.0.borrow() {
            return set.clone();
        }
        let set = sim.add_handler(|handler, _| Self {
            sim: sim.clone(),
            handler,
            identity: SETS.fetch_add(1, Ordering::Relaxed),
            slots: RefCell::default(),
            added: Cell::new(0),
            occurred: RefCell::default(),
            attended: Cell::new(false),
        });
        owner.0.replace((!sim.is_closed()).then(|| set.clone()));
        set
    }

    /// Adds something, with an event in the kernel if `due` gives a time and a priority.
    #[inline]
    pub fn add(&self, content: Content<E>, due: Option<(f64, i32)>) -> EventId {
        let number = self.added.replace(self.added.get() + 1);
        let mut slots = self.slots.borrow_mut();
        let slot = slots.vacant_key() as u32;
        if !self.sim.is_closed() {
            let call = due.map(|(time, priority)| self.call(slot, time, priority));
            slots.insert(Slot {
                number,
                call,
                content,
            });
        }
        EventId {
            set: self.identity,
            slot,
            number,
        }
    }

    #[inline]
    fn call(&self, slot: u32, time: f64, priority: i32) -> Call {
        self.sim.call(self.handler, slot, time, priority)
    }

    #[track_caller]
    pub fn contains(&self, id: EventId) -> bool {
        if id.set != self.identity {
            self.sim.misuse(format_args!(
                "{id:?} belongs to another simulation, or to another type of event"
            ));
        }
        let slots = self.slots.borrow();
        let slot = slots.get(id.slot as usize);
        slot.is_some_and(|slot| slot.number == id.number)
    }

    /// Takes something out, and cancels its event in the kernel.
    #[track_caller]
    pub fn remove(&self, id: EventId) -> Option<Content<E>> {
        if !self.contains(id) {
            return None;
        }
        let slot = self.slots.borrow_mut().remove(id.slot as usize);
        if let Some(call) = slot.call {
            self.sim.cancel_call(call);
        }
        Some(slot.content)
    }

    pub fn set_relay(&self, id: EventId, relay: ProcessRef) {
        if self.contains(id) {
            self.slots.borrow_mut()[id.slot as usize].content = Content::Relay(Some(relay));
        }
    }

    /// Gives a feed its next event in the kernel, or else ends it.
    pub fn advance_feed(&self, id: EventId, feed: &RefCell<dyn EventFeed<E>>, priority: i32) {
        // Users' code may cancel the feed at any point.
        let time = self.contains(id).then(|| feed.borrow_mut().draw(&self.sim));
        match time.flatten() {
            Some(time) if self.contains(id) => {
                let call = self.call(id.slot, time, priority);
                self.slots.borrow_mut()[id.slot as usize].call = Some(call);
            }
            _ => drop(self.remove(id)),
        }
    }

    /// Hands an event to the reaction, before the kernel goes on to any other.
    #[inline]
    pub fn occur(&self, event: E) {
        if !self.attended.get() {
            self.report_unattended(&event);
        }
        self.occurred.borrow_mut().push_back(event);
        self.sim.request_interlude();
    }

    #[cold]
    fn report_unattended(&self, event: &E) {
        let message = format!(
            "nothing reacts to the event {event:?}; run the simulation through its `event_loop::<{}>()`",
            type_name::<E>()
        );
        let error = self.sim.error(ErrorKind::BadArgument, message);
        self.sim.abort(error.in_process(None));
    }

    #[inline]
    pub fn take_occurred(&self) -> Option<E> {
        self.occurred.borrow_mut().pop_front()
    }
}

impl<E: Debug + 'static> EventHandler for EventSet<E> {
    fn on_event(&self, argument: u32) {
        let mut slots = self.slots.borrow_mut();
        let slot = &mut slots[argument as usize];
        slot.call = None;
        if let Content::Feed(feed, priority) = &slot.content {
            let (feed, priority) = (feed.clone(), *priority);
            let id = EventId {
                set: self.identity,
                slot: argument,
                number: slot.number,
            };
            drop(slots);
            let event = feed.borrow_mut().arrive();
            event.into_iter().for_each(|event| self.occur(event));
            self.advance_feed(id, &feed, priority);
        } else if let Content::Event(event) = slots.remove(argument as usize).content {
            drop(slots);
            self.occur(event);
        }
    }

    fn describe(&self, _: WaitKind, argument: u32) -> String {
        let slots = self.slots.borrow();
        match slots.get(argument as usize).map(|slot| &slot.content) {
            Some(Content::Event(event)) => format!("{event:?}"),
            _ => "the next arrival of a feed".to_owned(),
        }
    }

    fn close(&self) {
        let mut slots = self.slots.take();
        for call in slots.iter_mut().filter_map(|(_, slot)| slot.call.take()) {
            self.sim.cancel_call(call);
        }
        let owner = self.sim.extension::<EventSetOwner<E>>();
        drop((slots, self.occurred.take(), owner.0.take()));
    }
}
