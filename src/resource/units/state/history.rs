//! The rows that a resource adds to simmer's tables of the history, and to that of holdings.

use super::{Notice, ResourceState};
use crate::monitor::{History, HoldingRow, Names, ResourceRow, StayRow};
use crate::resource::capacity::as_number;
use crate::resource::units::claims::{ClaimId, ClaimRecord, Place};
use crate::resource::units::options::Rules;

impl ResourceState {
    #[inline]
    fn figures(&self) -> [usize; 4] {
        [
            self.in_use,
            self.queued_units() + self.joint_units,
            self.capacity,
            self.queue_limit,
        ]
    }

    #[inline(always)]
    pub fn record_state_if_changed(&mut self) {
        let figures = self.figures();
        if (figures.iter().zip(&self.last_row)).any(|(figure, last)| figure != last) {
            self.record_figures(figures);
        }
    }

    pub fn record_state(&mut self) {
        self.record_figures(self.figures());
    }

    #[inline(always)]
    fn record_figures(&mut self, [server, queue, capacity, queue_size]: [usize; 4]) {
        let time = self.sim.now();
        self.last_row = [server, queue, capacity, queue_size];
        let row = ResourceRow {
            resource: String::new(),
            time,
            server: server as i64 as f64,
            queue: queue as i64 as f64,
            capacity: as_number(capacity),
            queue_size: as_number(queue_size),
            replication: 0,
        };
        self.recorder.push(row, Names::new(None, &self.name));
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
        let record = &self.claims[id];
        let names = self.names(record);
        self.recorder.push(holding(record, Some(now)), names);
    }

    pub fn record_stay(&self, id: ClaimId, now: f64) {
        let record = &self.claims[id];
        if self.recorder.is_on() && has_stay(record) {
            let names = self.names(record);
            self.recorder.push(stay(record, now, Some(now)), names);
        }
    }

    /// Both, for a process that releases its units.
    #[inline(always)]
    pub fn record_stay_and_holding(&self, id: ClaimId, now: f64) {
        let record = &self.claims[id];
        let names = self.names(record);
        (self.recorder).push(stay(record, now, Some(now)), names.clone());
        self.recorder.push(holding(record, Some(now)), names);
    }

    #[inline(always)]
    fn names(&self, record: &ClaimRecord) -> Names {
        let actor = self
            .actor_of(record)
            .unwrap_or_else(|| self.sim.actor(record.party()));
        Names::new(Some(actor), &self.name)
    }

    /// Adds rows with no end time for the claims that have not ended.
    pub fn ongoing(&self, now: f64, rows: &mut History) {
        let mut records: Vec<_> = self.claims.iter().map(|(_, record)| record).collect();
        records.sort_by_key(|record| record.number);
        for record in records {
            if has_stay(record) {
                rows.push(stay(record, now, None), self.names(record));
            }
            if record.place == Place::Using {
                rows.push(holding(record, None), self.names(record));
            }
        }
    }
}

fn holding(record: &ClaimRecord, end_time: Option<f64>) -> HoldingRow {
    HoldingRow {
        amount: record.terms.amount as u64,
        start_time: record.since,
        end_time,
        ..HoldingRow::default()
    }
}

/// A rejected request has no stay, and an arrival writes its own.
fn has_stay(record: &ClaimRecord) -> bool {
    (record.visit.was_served || record.place != Place::Out) && record.arrival().is_none()
}

fn stay(record: &ClaimRecord, now: f64, end_time: Option<f64>) -> StayRow {
    StayRow {
        start_time: record.visit.asked_at,
        end_time,
        activity_time: Some(record.service_until(now)),
        ..StayRow::default()
    }
}
