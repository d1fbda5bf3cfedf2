//! What a meter holds, and how it is cleared and read.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

use super::gauge::{Gauge, Reading};
use super::waits::Waits;
use super::{Backlog, QueueKind, QueueSummary, ResourceKind, ResourceSummary};
use crate::stats::{Curve, Samples};

/// In cells, because borrowing would cost as much as the counting.
#[derive(Debug)]
pub(super) struct MeterState {
    kind: ResourceKind,
    /// The units in use, or the level, and the length of the queue of requests.
    pub(super) gauge: Gauge<2>,
    requests: QueueCounts,
    pub(super) puts: Option<Box<(Gauge<1>, QueueCounts)>>,
    pub(super) completed: Cell<u64>,
    pub(super) service_time: Cell<f64>,
    pub(super) preempted: Cell<u64>,
    capacity: RefCell<Capacity>,
    queue_limit: Cell<f64>,
    pub(super) backlog: OnceCell<Weak<dyn Backlog>>,
    /// Its name in summaries, if another had the plain one first.
    pub(super) numbered_name: OnceCell<Rc<str>>,
}

impl MeterState {
    pub(super) fn new(now: f64, kind: ResourceKind, capacity: f64, max_buckets: u16) -> Self {
        let has_puts = matches!(kind, ResourceKind::Store | ResourceKind::Container);
        let gauge = Gauge::new(now, max_buckets);
        gauge.set_ceiling(now, capacity);
        let curve = Curve::new(now, max_buckets);
        Self {
            kind,
            gauge,
            requests: QueueCounts::default(),
            puts: has_puts
                .then(|| Box::new((Gauge::new(now, max_buckets), QueueCounts::default()))),
            completed: Cell::new(0),
            service_time: Cell::new(0.0),
            preempted: Cell::new(0),
            capacity: RefCell::new(Capacity {
                value: capacity,
                since: now,
                area: 0.0,
                curve,
            }),
            queue_limit: Cell::new(f64::INFINITY),
            backlog: OnceCell::new(),
            numbered_name: OnceCell::new(),
        }
    }

    #[inline(always)]
    pub(super) fn counts(&self, queue: QueueKind) -> &QueueCounts {
        match queue {
            QueueKind::Requests => &self.requests,
            QueueKind::Puts => {
                &self
                    .puts
                    .as_ref()
                    .expect("only stores and containers have puts")
                    .1
            }
        }
    }

    pub(super) fn set_limits(&self, now: f64, new_capacity: f64, queue_limit: f64) {
        self.queue_limit.set(queue_limit);
        let mut capacity = self.capacity.borrow_mut();
        if new_capacity != capacity.value {
            self.gauge.set_ceiling(now, new_capacity);
            capacity.advance(now);
            capacity.value = new_capacity;
        }
    }

    pub(super) fn reset(&self, now: f64) {
        self.gauge.reset(now);
        self.requests.reset();
        if let Some((length, counts)) = self.puts.as_deref() {
            length.reset(now);
            counts.reset();
        }
        self.completed.set(0);
        self.service_time.set(0.0);
        self.preempted.set(0);
        let mut capacity = self.capacity.borrow_mut();
        capacity.advance(now);
        capacity.area = 0.0;
    }

    /// What a meter that its owner has dropped measured until its last change.
    pub(super) fn read_lifetime(&self) -> ResourceSummary {
        let last_change = self.gauge.since().max(self.capacity.borrow().since);
        self.read(&format!("(other {}s)", self.kind), last_change)
    }

    pub(super) fn read(&self, name: &str, now: f64) -> ResourceSummary {
        let (mut requests, mut puts) = (Samples::new(), Samples::new());
        if let Some(owner) = self.backlog.get().and_then(Weak::upgrade) {
            owner.waiting(&mut |queue, since| match queue {
                QueueKind::Requests => requests.record(now - since),
                QueueKind::Puts => puts.record(now - since),
            });
        }
        let [in_use, length] = self.gauge.read(now);
        let mut capacity = self.capacity.borrow().clone();
        capacity.advance(now);
        ResourceSummary {
            name: name.to_owned(),
            kind: self.kind,
            capacity: capacity.value,
            capacity_time: capacity.area,
            capacity_curve: capacity.curve,
            queue_limit: self.queue_limit.get(),
            in_use,
            queue: self.requests.read(length, requests),
            put_queue: self.puts.as_deref().map(|(gauge, counts)| {
                let [length] = gauge.read(now);
                Box::new(counts.read(length, puts))
            }),
            completed: self.completed.get(),
            service_time: self.service_time.get(),
            preempted: self.preempted.get(),
        }
    }
}

/// Unlike the level of a gauge, this may be infinite.
#[derive(Debug, Clone)]
struct Capacity {
    value: f64,
    since: f64,
    area: f64,
    curve: Curve,
}

impl Capacity {
    fn advance(&mut self, now: f64) {
        if now > self.since {
            self.area += self.value * (now - self.since);
            self.curve.add_spell(self.since, now, self.value);
            self.since = now;
        }
    }
}

/// What became of those who came to one queue.
#[derive(Debug, Default)]
pub(super) struct QueueCounts {
    pub(super) waits: Waits,
    pub(super) arrived: Cell<u64>,
    pub(super) rejected: Cell<u64>,
    pub(super) gave_up: Cell<u64>,
}

impl QueueCounts {
    fn reset(&self) {
        self.waits.reset();
        self.arrived.set(0);
        self.rejected.set(0);
        self.gave_up.set(0);
    }

    fn read(&self, length: Reading, unfinished_waits: Samples) -> QueueSummary {
        QueueSummary {
            length,
            waits: self.waits.read(),
            unfinished_waits,
            arrived: self.arrived.get(),
            rejected: self.rejected.get(),
            gave_up: self.gave_up.get(),
        }
    }
}
