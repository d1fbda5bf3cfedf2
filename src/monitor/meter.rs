//! The statistics that a resource, store, container or queue keeps of itself.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::durations::Durations;
use super::gauge::Gauge;
use super::registry::Registry;
use super::{QueueSummary, ResourceKind, ResourceSummary};
use crate::kernel::Sim;
use crate::stats::{Curve, Samples};

/// One of a meter's queues.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Queue {
    /// Requests of a resource; gets of a store or container.
    Requests,
    /// Puts of a store or container.
    Puts,
}

/// The owner of a meter, asked by each summary who is still queueing.
pub(crate) trait Backlog {
    /// Calls `visit` for each who waits, with the time at which the wait began.
    fn waiting(&self, visit: &mut dyn FnMut(Queue, f64));
}

/// What the owner tells of itself. With statistics off, each call is one branch.
///
/// A new meter has nothing in use and nobody queueing. It holds no handle to the simulation, and
/// runs no code of the user's, so it can be called while the owner is borrowed.
#[derive(Debug)]
pub(crate) struct Meter(Option<Rc<RefCell<MeterState>>>);

impl Meter {
    /// Registers a meter for the summary. An unlimited `capacity` is infinite.
    pub(crate) fn new(sim: &Sim, name: &str, kind: ResourceKind, capacity: f64) -> Self {
        let now = sim.now();
        Self(Registry::of(sim).add_meter(name, |max_buckets| {
            let has_puts = matches!(kind, ResourceKind::Store | ResourceKind::Container);
            let mut in_use = Gauge::new(now, max_buckets);
            in_use.set_ceiling(now, capacity);
            MeterState {
                kind,
                in_use,
                capacity: Capacity {
                    value: capacity,
                    since: now,
                    area: 0.0,
                    curve: Curve::new(now, max_buckets),
                },
                queue_limit: f64::INFINITY,
                requests: Line::new(now, max_buckets),
                puts: has_puts.then(|| Box::new(Line::new(now, max_buckets))),
                services: Durations::default(),
                preempted: 0,
                backlog: None,
            }
        }))
    }

    /// Whether statistics are on, for an owner that can save work if they are not.
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    fn update(&self, change: impl FnOnce(&mut MeterState)) {
        if let Some(state) = &self.0 {
            change(&mut state.borrow_mut());
        }
    }

    /// Names whom to ask for the waits that are unfinished when a summary is taken.
    pub(crate) fn set_backlog(&self, owner: Weak<dyn Backlog>) {
        self.update(|state| state.backlog = Some(owner));
    }

    /// The units in use and the length of the queue, from now on.
    #[inline]
    pub(crate) fn set_state(&self, now: f64, in_use: u64, queue: u64) {
        self.update(|state| {
            state.in_use.set_count(now, in_use);
            state.requests.length.set_count(now, queue);
        });
    }

    /// The finite level of a store or container and the lengths of its queues, from now on.
    #[inline]
    pub(crate) fn set_level(&self, now: f64, level: f64, gets: u64, puts: u64) {
        self.update(|state| {
            state.in_use.set(now, level);
            state.requests.length.set_count(now, gets);
            state.line(Queue::Puts).length.set_count(now, puts);
        });
    }

    /// The capacity and the queue limit from now on, infinite if unlimited.
    pub(crate) fn set_limits(&self, now: f64, capacity: f64, queue_limit: f64) {
        self.update(|state| {
            state.queue_limit = queue_limit;
            if capacity != state.capacity.value {
                state.in_use.set_ceiling(now, capacity);
                state.capacity.advance(now);
                state.capacity.value = capacity;
            }
        });
    }

    /// Someone asked, whatever comes of it.
    #[inline]
    pub(crate) fn arrived(&self, queue: Queue) {
        self.update(|state| state.line(queue).arrived += 1);
    }

    /// Someone was served after `wait`, which is 0 if at once.
    #[inline]
    pub(crate) fn served(&self, queue: Queue, wait: f64) {
        self.update(|state| state.line(queue).waits.record(wait));
    }

    /// Someone was turned away, or dropped from the queue.
    #[inline]
    pub(crate) fn rejected(&self, queue: Queue) {
        self.update(|state| state.line(queue).rejected += 1);
    }

    /// Someone left the queue unserved.
    #[inline]
    pub(crate) fn gave_up(&self, queue: Queue) {
        self.update(|state| state.line(queue).gave_up += 1);
    }

    /// A user of a resource released it. Stores and containers do not call this.
    #[inline]
    pub(crate) fn completed(&self, time_in_service: f64) {
        self.update(|state| state.services.record(time_in_service));
    }

    /// A user of a resource was evicted.
    #[inline]
    pub(crate) fn preempted(&self) {
        self.update(|state| state.preempted += 1);
    }
}

#[derive(Debug)]
pub(super) struct MeterState {
    kind: ResourceKind,
    in_use: Gauge,
    capacity: Capacity,
    queue_limit: f64,
    requests: Line,
    puts: Option<Box<Line>>,
    services: Durations,
    preempted: u64,
    backlog: Option<Weak<dyn Backlog>>,
}

impl MeterState {
    #[inline]
    fn line(&mut self, queue: Queue) -> &mut Line {
        match queue {
            Queue::Requests => &mut self.requests,
            Queue::Puts => self
                .puts
                .as_mut()
                .expect("only stores and containers have puts"),
        }
    }

    pub(super) fn reset(&mut self, now: f64) {
        self.in_use.reset(now);
        self.capacity.advance(now);
        self.capacity.area = 0.0;
        self.requests.reset(now);
        if let Some(puts) = &mut self.puts {
            puts.reset(now);
        }
        self.services = Durations::default();
        self.preempted = 0;
    }

    pub(super) fn read(&self, name: &str, now: f64) -> ResourceSummary {
        let (mut requests, mut puts) = (Samples::new(), Samples::new());
        if let Some(owner) = self.backlog.as_ref().and_then(Weak::upgrade) {
            owner.waiting(&mut |queue, since| match queue {
                Queue::Requests => requests.record(now - since),
                Queue::Puts => puts.record(now - since),
            });
        }
        let (in_use, overtime) = self.in_use.read(now);
        let mut capacity = self.capacity.clone();
        capacity.advance(now);
        ResourceSummary {
            name: name.to_owned(),
            kind: self.kind,
            capacity: capacity.value,
            capacity_time: capacity.area,
            capacity_curve: capacity.curve,
            queue_limit: self.queue_limit,
            in_use,
            overtime,
            queue: self.requests.read(now, requests),
            put_queue: self
                .puts
                .as_ref()
                .map(|line| Box::new(line.read(now, puts))),
            service_times: self.services.read(),
            preempted: self.preempted,
        }
    }
}

/// Unlike a gauge, this may be infinite.
#[derive(Debug, Clone)]
struct Capacity {
    value: f64,
    since: f64,
    area: f64,
    curve: Curve,
}

impl Capacity {
    fn advance(&mut self, now: f64) {
        if now > self.since && now.is_finite() {
            self.area += self.value * (now - self.since);
            self.curve.add_spell(self.since, now, self.value);
            self.since = now;
        }
    }
}

#[derive(Debug)]
struct Line {
    length: Gauge,
    waits: Durations,
    arrived: u64,
    rejected: u64,
    gave_up: u64,
}

impl Line {
    fn new(now: f64, max_buckets: u16) -> Self {
        Self {
            length: Gauge::new(now, max_buckets),
            waits: Durations::default(),
            arrived: 0,
            rejected: 0,
            gave_up: 0,
        }
    }

    fn reset(&mut self, now: f64) {
        self.length.reset(now);
        self.waits = Durations::default();
        (self.arrived, self.rejected, self.gave_up) = (0, 0, 0);
    }

    fn read(&self, now: f64, unfinished_waits: Samples) -> QueueSummary {
        QueueSummary {
            length: self.length.read(now).0,
            waits: self.waits.read(),
            unfinished_waits,
            arrived: self.arrived,
            rejected: self.rejected,
            gave_up: self.gave_up,
        }
    }
}
