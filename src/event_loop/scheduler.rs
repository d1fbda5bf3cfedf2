//! Scheduling and cancelling events.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::EventId;
use super::event_set::{Content, EventFeed, EventSet};
use crate::arrivals::Arrivals;
use crate::kernel::Sim;
use crate::kernel::priority::NORMAL;
use crate::process::{Waitable, Waiting, poll_value};

/// The handle through which a reaction, or a process, schedules events of type `E`.
///
/// It is cheap to clone. Events come in order of time, then priority, then scheduling.
pub struct Scheduler<E> {
    pub(super) set: Rc<EventSet<E>>,
    priority: i32,
}

impl Sim {
    /// The scheduler of this simulation's events of type `E`, for a process to send one to the
    /// [event loop](crate::Simulation::event_loop).
    pub fn scheduler<E: Debug + 'static>(&self) -> Scheduler<E> {
        Scheduler {
            set: EventSet::of(self),
            priority: NORMAL,
        }
    }
}

impl<E: Debug + 'static> Scheduler<E> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.sim().now()
    }

    /// The simulation's handle: for random numbers, statistics, resources, processes and stopping.
    #[inline]
    pub fn sim(&self) -> &Sim {
        &self.set.sim
    }

    /// Schedules an event after `delay`. With an infinite delay it never comes.
    ///
    /// # Panics
    /// If the delay is negative or NaN. Inside a run, that becomes the run's error.
    #[inline]
    #[track_caller]
    pub fn schedule(&self, delay: f64, event: E) -> EventId {
        let time = self.sim().time_after(delay);
        self.add(Content::Event(event), Some(time))
    }

    /// Schedules an event at `time`.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[inline]
    #[track_caller]
    pub fn schedule_at(&self, time: f64, event: E) -> EventId {
        let time = self.sim().time_ahead(time);
        self.add(Content::Event(event), Some(time))
    }

    /// A scheduler whose events have this [`priority`](crate::priority) within their instant, as
    /// in `events.with_priority(-1).schedule(2.0, event)`. A lower number goes first.
    #[must_use = "only what is scheduled through the result has the priority"]
    pub fn with_priority(&self, priority: i32) -> Self {
        Self {
            set: self.set.clone(),
            priority,
        }
    }

    /// Makes an event of whatever a process could await: a grant, a job's end, an item, a condition.
    ///
    /// At normal priority, the event comes just when a process that awaited `wait` would go on. A
    /// failure ends the run, unless `wait` is an [`outcome`](Waitable::outcome). Cancelling drops
    /// `wait`, so that a request leaves its queue. Listings show the waiter as a process called
    /// `event_loop`.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// #[derive(Debug)]
    /// enum Ship {
    ///     Berths(Grant),
    ///     Sails(Grant),
    /// }
    ///
    /// let mut simulation = Simulation::new();
    /// let quay = simulation.handle().resource("quay", 1);
    /// let mut events = simulation.event_loop();
    /// events.schedule_when(quay.request(), Ship::Berths);
    /// events.schedule_when(quay.request(), Ship::Berths);
    /// events.run(|events, event| match event {
    ///     Ship::Berths(grant) => _ = events.schedule(6.0, Ship::Sails(grant)),
    ///     Ship::Sails(grant) => drop(grant),
    /// })?;
    /// assert_eq!(events.now(), 12.0);
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[track_caller]
    pub fn schedule_when<W: Waitable<Waiting: 'static>>(
        &self,
        wait: W,
        event: impl FnOnce(<W::Waiting as Waiting>::Value) -> E + 'static,
    ) -> EventId {
        let waiting = wait.into_waiting();
        let home = waiting.wait_ref().sim;
        if !home.is(self.sim()) {
            home.refuse_foreign("what the event waits for");
        }
        let id = self.add(Content::Relay(None), None);
        let relay = FreeSlotOnDrop {
            events: self.clone(),
            id,
        };
        let process = self.sim().spawn(wait_for(relay, waiting, event));
        self.set
            .set_relay(id, process.helper("the event loop").to_ref());
        id
    }

    /// Makes an event of each arrival. Only the next one is ever pending, however many there are.
    ///
    /// Each counts as scheduled when the one before it occurs. Cancelling the id ends them all.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// #[derive(Debug, PartialEq)]
    /// struct Call(u64);
    ///
    /// let mut simulation = Simulation::new();
    /// let mut events = simulation.event_loop();
    /// events.feed(Arrivals::at([0.5, 4.0]), Call);
    /// assert_eq!(events.next_event()?, Some(Call(0)));
    /// assert_eq!(events.peek(), Some(4.0));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[track_caller]
    pub fn feed<T: 'static>(
        &self,
        arrivals: impl Into<Arrivals<T>>,
        event: impl FnMut(T) -> E + 'static,
    ) -> EventId {
        let feed = Rc::new(RefCell::new(ArrivalFeed {
            arrivals: arrivals.into(),
            drawn: None,
            event,
        }));
        let id = self.add(Content::Feed(feed.clone(), self.priority), None);
        self.set.advance_feed(id, &*feed, self.priority);
        id
    }

    /// Cancels an event, and drops it. False if it has occurred or been cancelled already.
    ///
    /// # Panics
    /// If the id is from another simulation or another type of event.
    #[track_caller]
    pub fn cancel(&self, id: EventId) -> bool {
        self.sim().check_ownership("this scheduler");
        let content = self.set.remove(id);
        if let Some(Content::Relay(Some(process))) = &content {
            process.kill();
        }
        content.is_some()
    }

    /// Whether the event has yet to occur or be cancelled.
    ///
    /// # Panics
    /// If the id is from another simulation or another type of event.
    #[track_caller]
    pub fn is_pending(&self, id: EventId) -> bool {
        self.set.contains(id)
    }

    #[inline]
    #[track_caller]
    fn add(&self, content: Content<E>, time: Option<f64>) -> EventId {
        self.sim().check_ownership("this scheduler");
        let due = time.map(|time| (time, self.priority));
        self.set.add(content, due)
    }
}

impl<E> Clone for Scheduler<E> {
    fn clone(&self) -> Self {
        Self {
            set: self.set.clone(),
            priority: self.priority,
        }
    }
}

impl<E> Debug for Scheduler<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scheduler")
            .field("sim", &self.set.sim)
            .field("priority", &self.priority)
            .finish()
    }
}

/// Frees the place of a waiting event, however the wait ends.
struct FreeSlotOnDrop<E: Debug + 'static> {
    events: Scheduler<E>,
    id: EventId,
}

impl<E: Debug + 'static> Drop for FreeSlotOnDrop<E> {
    fn drop(&mut self) {
        self.events.set.remove(self.id);
    }
}

/// Waits on the reaction's behalf.
async fn wait_for<E: Debug + 'static, W: Waiting>(
    relay: FreeSlotOnDrop<E>,
    mut waiting: W,
    event: impl FnOnce(W::Value) -> E,
) {
    let value = std::future::poll_fn(|context| poll_value(&mut waiting, context)).await;
    drop(waiting);
    let events = &relay.events;
    if events.priority != NORMAL {
        events.sim().hold_with_priority(0.0, events.priority).await;
    }
    if events.set.remove(relay.id).is_some() {
        events.set.occur(event(value));
    }
}

struct ArrivalFeed<T, F> {
    arrivals: Arrivals<T>,
    drawn: Option<T>,
    event: F,
}

impl<T, E, F: FnMut(T) -> E> EventFeed<E> for ArrivalFeed<T, F> {
    fn draw(&mut self, sim: &Sim) -> Option<f64> {
        let (time, item) = self.arrivals.next(sim, "a feed")?;
        self.drawn = Some(item);
        Some(time)
    }

    fn arrive(&mut self) -> Option<E> {
        self.drawn.take().map(&mut self.event)
    }
}
