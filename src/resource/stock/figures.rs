//! What a depot tells its figures and the history.

use std::any::Any;

use super::Stock;
use super::container::Bulk;
use super::depot::DepotInner;
use super::queues::{Payload, Queues, Transfer};
use crate::kernel::ClassId;
use crate::monitor::{
    Backlog, End, EventKind, EventRow, Fact, Names, Ongoing, QueueKind, ResourceRow,
};
use crate::resource::choice::Alternative;

impl<S: Stock> DepotInner<S> {
    /// Tells the figures of the transfer's class by how much its queue changes, and the history.
    #[inline]
    pub fn note(&self, transfer: &Transfer<S>, kind: EventKind, queued: f64) {
        if self.recorder.is_watching() {
            self.tell_watchers(transfer, kind, queued);
        }
    }

    #[inline(never)]
    fn tell_watchers(&self, transfer: &Transfer<S>, kind: EventKind, queued: f64) {
        let (now, class) = (self.sim.now(), transfer.visit.class);
        (self.meter).shift_class(now, class, transfer.queue, [0.0, queued]);
        if self.recorder.is_on() {
            let has_priority = matches!(
                kind,
                EventKind::Asked | EventKind::Offered | EventKind::Queued
            );
            let mut event = EventRow::new(now, kind, &self.unique_name)
                .with_value(has_priority.then_some(transfer.priority.into()));
            let priority = i64::from(transfer.priority) as u64 ^ 1 << 63;
            event.request = Some(transfer.number);
            if matches!(kind, EventKind::Asked | EventKind::Offered) {
                event.amount = amount_of(&transfer.payload);
            }
            event.rank = (kind == EventKind::Queued && self.recorder.is_observed())
                .then(|| Box::new([2, priority, transfer.number, 0, 0]));
            let actor = transfer.owner.map(|task| self.sim.actor_of(task));
            self.recorder.push_event(event.by(actor), class);
        }
    }

    /// Counts a put or a get as having ended, unless it has been counted.
    #[inline(always)]
    pub fn count_end(&self, transfer: &mut Transfer<S>, end: End) {
        if !std::mem::replace(&mut transfer.is_counted, true) {
            self.meter.count(transfer.queue, &transfer.visit, end);
            let kind = if end == End::GaveUp {
                EventKind::GaveUp
            } else {
                EventKind::Completed
            };
            self.note(
                transfer,
                kind,
                if transfer.visit.was_served { 0.0 } else { -1.0 },
            );
        }
    }

    /// If a transfer is for one of several depots, makes it the one that counts unless another is.
    /// It then counts as having waited here all along.
    #[inline(always)]
    pub fn settle_choice(&self, transfer: &mut Transfer<S>, doubtful: &mut [usize; 2]) {
        if let Some(choice) = transfer.choice.take() {
            self.settle(transfer, &choice, doubtful);
        }
    }

    #[inline(never)]
    fn settle(&self, transfer: &mut Transfer<S>, choice: &Alternative, doubtful: &mut [usize; 2]) {
        let (now, class, counts_here) = (self.sim.now(), transfer.visit.class, choice.take());
        doubtful[transfer.queue as usize] -= 1;
        (self.meter).settle(
            Some(now),
            transfer.queue,
            class,
            transfer.number,
            counts_here.into(),
        );
        if counts_here {
            self.meter
                .shift_class(now, class, transfer.queue, [0.0, 1.0]);
        } else {
            transfer.is_counted = true;
            self.note(transfer, EventKind::Elsewhere, 0.0);
        }
    }

    pub fn record_capacity(&self) {
        if self.recorder.is_on() {
            (self.recorder).tell(Fact::Stock(&self.unique_name, self.kind));
            let mut event = EventRow::new(self.sim.now(), EventKind::Capacity, &self.unique_name)
                .with_value(0.0);
            event.amount = Some(self.stock.borrow().capacity());
            self.recorder.push_event(event, ClassId::NONE);
        }
    }

    /// Tells of the level and the lengths of the queues.
    #[inline]
    pub fn publish(&self) {
        let level = self.stock.borrow().level();
        let queues = self.queues.borrow_mut();
        self.measure(level, &queues);
        let waiting = queues.len(QueueKind::Requests) + queues.len(QueueKind::Puts);
        drop(queues);
        if self.recorder.is_on() {
            self.record_level(self.sim.now(), level, waiting as f64);
        }
    }

    /// What ends each change of a plain depot, in place of `exclusively`.
    #[inline(always)]
    pub fn publish_plainly(&self, level: f64, queues: &Queues<S>) {
        self.is_idle.set(queues.is_empty());
        self.measure(level, queues);
    }

    #[inline(always)]
    fn measure(&self, level: f64, queues: &Queues<S>) {
        if self.meter.is_on() {
            let certain = |queue: QueueKind| queues.len(queue) - queues.doubtful[queue as usize];
            let lengths = [certain(QueueKind::Requests), certain(QueueKind::Puts)];
            self.meter.set_level(self.sim.now(), level, lengths);
        }
    }

    #[inline(never)]
    fn record_level(&self, time: f64, level: f64, queue: f64) {
        let last = std::mem::replace(&mut self.queues.borrow_mut().last_row, (level, queue));
        if last.0 != level {
            let event = EventRow::new(time, EventKind::Level, &self.unique_name).with_value(level);
            self.recorder.push_event(event, ClassId::NONE);
        }
        if last != (level, queue) {
            let row = ResourceRow {
                resource: String::new(),
                time,
                server: level,
                queue,
                capacity: self.stock.borrow().capacity(),
                queue_size: f64::INFINITY,
                replication: 0,
            };
            self.recorder.push(row, Names::new(None, &self.unique_name));
        }
    }
}

/// What a put or a get is for, if it is a container's.
fn amount_of(payload: &dyn Any) -> Option<f64> {
    match payload.downcast_ref::<Payload<Bulk>>()? {
        Payload::Offer(amount) | Payload::Want(amount) => Some(*amount),
        _ => None,
    }
}

impl<S: Stock> Ongoing for DepotInner<S> {
    fn watching_changed(&self) {
        self.is_idle.set(false);
    }
}

impl<S: Stock> Backlog for DepotInner<S> {
    fn count_unfinished(&self, now: f64) {
        for transfer in self.queues.borrow().iter().filter(|one| !one.is_counted) {
            if let Some(choice) = &transfer.choice {
                if !choice.is_first() {
                    continue;
                }
                (self.meter).settle(
                    None,
                    transfer.queue,
                    transfer.visit.class,
                    transfer.number,
                    1.0,
                );
            }
            (self.meter).count(transfer.queue, &transfer.visit, End::Unfinished(now));
        }
    }

    fn repeat_state(&self) {
        self.record_capacity();
        let event = EventRow::new(self.sim.now(), EventKind::Level, &self.unique_name);
        let event = event.with_value(self.stock.borrow().level());
        self.recorder.push_event(event, ClassId::NONE);
    }

    fn outlast_warm_up(&self) {
        (self.queues.borrow_mut().iter_mut()).for_each(|transfer| transfer.visit.outlast_warm_up());
    }
}
