//! Follows one level over time, at the cost of one addition for a small whole number.

use crate::stats::{Curve, TimeWeighted};

/// Whole values below this have a place in the table.
const TABLE_LIMIT: u64 = 128;
/// The `count` of a value that is in `other`.
const NOT_A_COUNT: u64 = u64::MAX;

/// What a gauge has seen.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Reading {
    pub(super) values: TimeWeighted,
    pub(super) curve: Curve,
    /// The value at the end; the total of them, once merged.
    pub(super) last: f64,
}

impl Reading {
    pub(super) fn merge(&mut self, other: &Self) {
        self.values.merge(&other.values);
        self.curve.merge(&other.curve);
        self.last += other.last;
    }
}

#[derive(Debug, Clone)]
pub(super) struct Gauge {
    count: u64,
    other: f64,
    since: f64,
    /// The end of the curve's present bucket, by when the table must be emptied.
    edge: f64,
    /// The time spent at each count that is not yet in `values` and `curve`.
    table: Vec<f64>,
    /// The time and the area that are in `values` but not yet in `curve`.
    untabled: (f64, f64),
    /// A time in the bucket to which both belong.
    emptied_at: f64,
    ceiling: f64,
    /// The area above the ceiling.
    excess: f64,
    values: TimeWeighted,
    curve: Curve,
}

impl Gauge {
    /// A gauge at 0.
    pub(super) fn new(now: f64, max_buckets: u16) -> Self {
        Self {
            count: 0,
            other: 0.0,
            since: now,
            edge: now,
            table: Vec::new(),
            untabled: (0.0, 0.0),
            emptied_at: now,
            ceiling: f64::INFINITY,
            excess: 0.0,
            values: TimeWeighted::new(),
            curve: Curve::new(now, max_buckets),
        }
    }

    pub(super) fn value(&self) -> f64 {
        if self.count == NOT_A_COUNT {
            self.other
        } else {
            self.count as f64
        }
    }

    #[inline]
    pub(super) fn set_count(&mut self, now: f64, count: u64) {
        if count != self.count {
            self.advance(now);
            self.count = count;
        }
    }

    #[inline]
    pub(super) fn set(&mut self, now: f64, value: f64) {
        self.advance(now);
        let count = value as u32;
        self.count = if f64::from(count) == value {
            count.into()
        } else {
            NOT_A_COUNT
        };
        self.other = value;
    }

    /// Makes the present value count towards the extremes, however briefly it lasts.
    pub(super) fn note_extreme(&mut self) {
        self.values.record(self.value(), 0.0);
    }

    pub(super) fn set_ceiling(&mut self, now: f64, ceiling: f64) {
        self.settle(now);
        self.ceiling = ceiling;
    }

    #[inline]
    fn advance(&mut self, now: f64) {
        match self
            .table
            .get_mut(usize::try_from(self.count).unwrap_or(usize::MAX))
        {
            Some(time) if now <= self.edge => {
                *time += now - self.since;
                self.since = now;
            }
            _ => self.advance_slowly(now),
        }
    }

    #[cold]
    #[inline(never)]
    fn advance_slowly(&mut self, now: f64) {
        if now > self.edge {
            self.settle(now);
        } else if self.count < TABLE_LIMIT {
            self.table.resize(self.count as usize + 1, 0.0);
            self.advance(now);
        } else {
            self.absorb(self.value(), now - self.since);
            self.since = now;
        }
    }

    fn absorb(&mut self, value: f64, duration: f64) {
        if duration > 0.0 {
            self.values.record(value, duration);
            self.excess += (value - self.ceiling).max(0.0) * duration;
            self.untabled.0 += duration;
            self.untabled.1 += value * duration;
        }
    }

    /// Brings `values`, `curve` and `excess` up to `now`.
    fn settle(&mut self, now: f64) {
        // The clock of a run can reach infinity, where no mean has a meaning.
        let now = if now.is_finite() { now } else { self.since };
        for count in 0..self.table.len() {
            let duration = std::mem::take(&mut self.table[count]);
            self.absorb(count as f64, duration);
        }
        let (duration, area) = self.untabled;
        if duration > 0.0 {
            self.curve.add(self.emptied_at, area, duration);
            self.curve.extend_to(self.since);
        }
        self.absorb(self.value(), now - self.since);
        self.curve.add_spell(self.since, now, self.value());
        self.untabled = (0.0, 0.0);
        (self.since, self.emptied_at, self.edge) = (now, now, self.curve.next_edge());
    }

    /// Forgets the past, except in the curve.
    pub(super) fn reset(&mut self, now: f64) {
        self.settle(now);
        self.values = TimeWeighted::new();
        self.excess = 0.0;
    }

    /// What has been seen up to `now`, and the area above the ceiling.
    pub(super) fn read(&self, now: f64) -> (Reading, f64) {
        let mut copy = self.clone();
        copy.settle(now);
        copy.note_extreme();
        let reading = Reading {
            last: self.value(),
            values: copy.values,
            curve: copy.curve,
        };
        (reading, copy.excess)
    }
}
