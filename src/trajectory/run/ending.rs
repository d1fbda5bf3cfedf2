//! How an arrival's life begins and ends.

use super::engine::Engine;
use super::record::{ArrivalRecord, Doing, Id, NameOrigin};
use crate::monitor::ArrivalRow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum EndKind {
    Finished,
    Failed,
    /// Another clone goes on in its place, or it is a batch that has lost its members.
    Vanished {
        with_row: bool,
    },
}

impl Engine {
    /// The arrival takes its first step.
    #[inline]
    pub fn enter(&self, id: Id, record: &mut ArrivalRecord) {
        record.start = Some(self.sim.now());
        self.tell_flow(&record.origin, |flow| flow.add(1.0));
        if let NameOrigin::Source(index) = record.origin {
            self.sources.borrow()[index as usize].started(id);
        }
    }

    /// The arrival was rejected or dropped, or has reneged with no way out.
    pub fn fail(&self, id: Id) {
        self.leave_batch(id);
        self.abandon(id);
        self.withdraw(id, false);
        let handler = self.record(id).extras.as_mut().and_then(|extras| {
            extras.interruptions.clear();
            extras.if_unfinished.clone()
        });
        match handler {
            Some(handler) => self.wake_at(id, handler),
            None => self.end(id, EndKind::Failed),
        }
    }

    /// Ends an arrival as a process is killed: it gives back all it holds.
    pub fn expel(&self, id: Id) {
        self.leave_batch(id);
        self.abandon(id);
        self.withdraw(id, true);
        self.end(id, EndKind::Failed);
    }

    /// Ends an arrival that has no step pending.
    #[inline]
    pub fn end(&self, id: Id, end_kind: EndKind) {
        let mut record = self.record(id);
        if record.is_over() {
            return;
        }
        if record.extras.is_none() && record.stays.is_empty() && !self.recorder.is_on() {
            self.count_end(&record, end_kind);
            self.free(id, &mut record);
        } else {
            drop(record);
            self.sign_off(id, end_kind);
            self.vacate(id);
        }
    }

    #[inline(always)]
    fn count_end(&self, record: &ArrivalRecord, end_kind: EndKind) {
        let Some(start) = record.start else { return };
        self.tell_flow(&record.origin, |flow| {
            let first_start = record.extras.as_ref().and_then(|extras| extras.first_start);
            flow.add(-1.0);
            match end_kind {
                EndKind::Finished => {
                    flow.finished(record.class, self.sim.now() - first_start.unwrap_or(start))
                }
                EndKind::Failed => flow.failed(),
                EndKind::Vanished { .. } => {}
            }
        });
    }

    /// All of ending but giving up the holdings and the record.
    pub fn sign_off(&self, id: Id, end_kind: EndKind) {
        let record = self.record(id);
        let (is_batch, has_extras) = (record.group().is_some(), record.extras.is_some());
        self.count_end(&record, end_kind);
        drop(record);
        if self.has_rows(id) && !is_batch && end_kind != (EndKind::Vanished { with_row: false }) {
            let row = ArrivalRow {
                end_time: Some(self.sim.now()),
                finished: end_kind != EndKind::Failed,
                ..self.arrival_row(id)
            };
            self.recorder.push(row, self.names(id));
        }
        self.tell_ended(id, end_kind, is_batch);
        if has_extras {
            self.cut_ties(id, end_kind);
        }
    }

    fn cut_ties(&self, id: Id, end_kind: EndKind) {
        for member in self.take_members(id) {
            self.end(member, end_kind);
        }
        self.cancel_reason(id);
        self.untrap_all(id);
        self.tell_follower(id, end_kind);
        self.leave_family(id);
    }

    /// Strands what the arrival holds, and frees its record for another.
    pub fn vacate(&self, id: Id) {
        if !self.record(id).stays.is_empty() {
            self.strand(id);
        }
        let mut record = self.record(id);
        if record.is_over() {
            return;
        }
        if let Some(extras) = &mut record.extras {
            extras.selected.clear();
            extras.laps.clear();
            extras.interruptions.clear();
            (extras.if_unfinished, extras.first_start) = (None, None);
            (extras.family, extras.went_ahead, extras.group) = (None, false, None);
        }
        self.free(id, &mut record);
    }

    #[inline(always)]
    fn free(&self, id: Id, record: &mut ArrivalRecord) {
        record.doing = Doing::Nothing;
        record.attributes.clear();
        self.vacant.borrow_mut().push(id);
    }
}
