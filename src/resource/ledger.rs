//! The rows that a resource adds to the history, and what it tells a summary.

use super::as_number;
use super::claim::{ClaimId, Place, Record};
use super::desk::Desk;
use super::handle::Shared;
use crate::monitor::{Backlog, History, HoldingRow, Ongoing, Queue, ResourceRow, StayRow};

impl Desk {
    fn figures(&self) -> [usize; 4] {
        [
            self.in_use,
            self.queued_units() + self.joint_units,
            self.capacity,
            self.queue_limit,
        ]
    }

    pub fn record_state_if_changed(&mut self) {
        if self.figures() != self.last_row {
            self.record_state();
        }
    }

    pub fn record_state(&mut self) {
        self.last_row = self.figures();
        let [server, queue, capacity, queue_size] = self.last_row.map(as_number);
        let (resource, time) = (self.name.to_string(), self.sim.now());
        self.recorder.push(ResourceRow {
            resource,
            time,
            server,
            queue,
            capacity,
            queue_size,
            replication: 0,
        });
    }

    pub fn record_holding(&self, id: ClaimId, now: f64) {
        self.recorder
            .push(self.holding(&self.claims[id], Some(now)));
    }

    pub fn record_stay(&self, id: ClaimId, now: f64) {
        if self.recorder.is_on()
            && let Some(stay) = self.stay(&self.claims[id], now)
        {
            self.recorder.push(StayRow {
                end_time: Some(now),
                ..stay
            });
        }
    }

    fn holding(&self, record: &Record, end_time: Option<f64>) -> HoldingRow {
        let (name, resource) = (self.sim.party_name(record.party()), self.name.to_string());
        HoldingRow {
            name,
            resource,
            amount: record.terms.amount as u64,
            start_time: record.since,
            end_time,
            replication: 0,
        }
    }

    /// A rejected request has no stay, and an arrival writes its own.
    fn stay(&self, record: &Record, now: f64) -> Option<StayRow> {
        ((record.was_served || record.place != Place::Out) && record.arrival().is_none()).then(
            || StayRow {
                name: self.sim.party_name(record.party()),
                start_time: record.asked_at,
                end_time: None,
                activity_time: Some(record.service_until(now)),
                resource: self.name.to_string(),
                replication: 0,
            },
        )
    }
}

impl Ongoing for Shared {
    fn ongoing(&self, now: f64, rows: &mut History) {
        let desk = self.desk.borrow();
        let mut records: Vec<_> = desk.claims.iter().map(|(_, record)| record).collect();
        records.sort_by_key(|record| record.number);
        for record in records {
            if let Some(stay) = desk.stay(record, now) {
                rows.push(stay);
            }
            if record.place == Place::Using {
                rows.push(desk.holding(record, None));
            }
        }
    }
}

impl Backlog for Shared {
    fn waiting(&self, visit: &mut dyn FnMut(Queue, f64)) {
        for (_, record) in self.desk.borrow().claims.iter() {
            if !record.was_served && record.place != Place::Out {
                visit(Queue::Requests, record.asked_at);
            }
        }
    }
}
