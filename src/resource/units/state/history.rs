//! The rows that a resource adds to simmer's tables of the history, and to that of holdings.

use super::{Notice, ResourceState};
use crate::monitor::{History, HoldingRow, ResourceRow, StayRow};
use crate::resource::capacity::as_number;
use crate::resource::units::claims::{ClaimId, ClaimRecord, Place};
use crate::resource::units::options::Rules;

impl ResourceState {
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

    /// simmer writes a row at certain moments, whether anything has changed or not.
    #[inline]
    pub fn record_state_as_simmer(&mut self) {
        if self.recorder.is_on() && self.options.rules != Rules::SimPy {
            if self.notices.is_empty() {
                self.record_state();
            } else {
                self.notices.push(Notice::Row);
            }
        }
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

    fn holding(&self, record: &ClaimRecord, end_time: Option<f64>) -> HoldingRow {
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
    fn stay(&self, record: &ClaimRecord, now: f64) -> Option<StayRow> {
        ((record.visit.was_served || record.place != Place::Out) && record.arrival().is_none())
            .then(|| StayRow {
                name: self.sim.party_name(record.party()),
                start_time: record.visit.asked_at,
                end_time: None,
                activity_time: Some(record.service_until(now)),
                resource: self.name.to_string(),
                replication: 0,
            })
    }

    /// Adds rows with no end time for the claims that have not ended.
    pub fn ongoing(&self, now: f64, rows: &mut History) {
        let mut records: Vec<_> = self.claims.iter().map(|(_, record)| record).collect();
        records.sort_by_key(|record| record.number);
        for record in records {
            if let Some(stay) = self.stay(record, now) {
                rows.push(stay);
            }
            if record.place == Place::Using {
                rows.push(self.holding(record, None));
            }
        }
    }
}
