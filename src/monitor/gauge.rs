//! Follows levels over time, at the cost of one addition each while they are small whole numbers.

use std::array;
use std::cell::{Cell, OnceCell, RefCell};

use crate::stats::{Curve, TimeWeighted};

/// Counts below this power of two have a place in the tables.
const TABLE_LEN: usize = 128;
/// A gauge gets tables once it has changed so often.
const BUSY: u32 = 64;
/// The count of a level whose value is in `Track::other`.
const NOT_A_COUNT: u64 = u64::MAX;

/// What was seen of one level.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Reading {
    pub(super) values: TimeWeighted,
    pub(super) curve: Curve,
    /// The value at the end; the total of them, once merged.
    pub(super) last: f64,
    /// The area above the ceiling.
    pub(super) excess: f64,
}

impl Reading {
    pub(super) fn merge(&mut self, other: &Self) {
        self.values.merge(&other.values);
        self.curve.merge(&other.curve);
        self.last += other.last;
        self.excess += other.excess;
    }
}

/// `N` levels on one clock, all 0 at first.
#[derive(Debug, Clone)]
pub(super) struct Gauge<const N: usize> {
    since: Cell<f64>,
    /// The end of the curves' present bucket, by when the tables must be emptied.
    edge: Cell<f64>,
    counts: [Cell<u64>; N],
    /// The time that each level spent at each count, not yet in its track.
    tables: OnceCell<Box<[[Cell<f64>; TABLE_LEN]; N]>>,
    /// When the tables were last emptied, and the number of slow steps so far.
    emptied: Cell<(f64, u32)>,
    tracks: RefCell<[Track; N]>,
}

impl<const N: usize> Gauge<N> {
    pub(super) fn new(now: f64, max_buckets: u16) -> Self {
        Self {
            since: Cell::new(now),
            edge: Cell::new(now),
            counts: array::from_fn(|_| Cell::new(0)),
            tables: OnceCell::new(),
            emptied: Cell::new((now, 0)),
            tracks: RefCell::new(array::from_fn(|_| Track::new(now, max_buckets))),
        }
    }

    /// When the levels were last set.
    pub(super) fn since(&self) -> f64 {
        self.since.get()
    }

    /// The present value of the first level.
    pub(super) fn first(&self) -> f64 {
        self.tracks.borrow()[0].value(self.counts[0].get())
    }

    #[inline(always)]
    pub(super) fn set_counts(&self, now: f64, counts: [u64; N]) {
        if now > self.since.get() {
            self.advance(now);
        }
        for (cell, count) in self.counts.iter().zip(counts) {
            cell.set(count);
        }
    }

    /// As `set_counts`, but the first level takes `first`, which is any finite number.
    #[inline]
    pub(super) fn set_value(&self, now: f64, first: f64, mut counts: [u64; N]) {
        let whole = first as u32;
        counts[0] = if f64::from(whole) == first {
            whole.into()
        } else {
            NOT_A_COUNT
        };
        self.set_counts(now, counts);
        self.tracks.borrow_mut()[0].other = first;
    }

    /// Makes `value` count towards the extremes of the first level, however briefly it lasts.
    pub(super) fn note_extreme(&self, value: f64) {
        self.tracks.borrow_mut()[0].seen.values.record(value, 0.0);
    }

    /// Measures by how much the first level exceeds `ceiling` from now on.
    pub(super) fn set_ceiling(&self, now: f64, ceiling: f64) {
        self.settle(now);
        self.tracks.borrow_mut()[0].ceiling = ceiling;
    }

    #[inline(always)]
    fn advance(&self, now: f64) {
        let counts: [u64; N] = array::from_fn(|level| self.counts[level].get());
        match self.tables.get() {
            Some(tables)
                if now <= self.edge.get()
                    && counts.iter().fold(0, |all, one| all | one) < TABLE_LEN as u64 =>
            {
                let duration = now - self.since.replace(now);
                for (table, count) in tables.iter().zip(counts) {
                    table[count as usize % TABLE_LEN].update(|time| time + duration);
                }
            }
            _ => self.advance_slowly(now),
        }
    }

    #[cold]
    #[inline(never)]
    fn advance_slowly(&self, now: f64) {
        let (emptied_at, steps) = self.emptied.get();
        self.emptied.set((emptied_at, steps.saturating_add(1)));
        if steps == BUSY {
            self.tables
                .get_or_init(|| Box::new(array::from_fn(|_| array::from_fn(|_| Cell::new(0.0)))));
        }
        if now > self.edge.get() {
            return self.settle(now);
        }
        let duration = now - self.since.replace(now);
        for (track, count) in self.tracks.borrow_mut().iter_mut().zip(&self.counts) {
            track.absorb(track.value(count.get()), duration);
        }
    }

    /// Brings the tracks up to `now`.
    fn settle(&self, now: f64) {
        let since = self.since.replace(now);
        let (emptied_at, steps) = self.emptied.get();
        self.emptied.set((now, steps));
        for (level, track) in self.tracks.borrow_mut().iter_mut().enumerate() {
            if let Some(tables) = self.tables.get() {
                for (count, time) in (0..)
                    .zip(&tables[level])
                    .filter(|(_, time)| time.get() > 0.0)
                {
                    track.absorb(f64::from(count), time.take());
                }
            }
            let (area, duration) = track.unplotted;
            if duration > 0.0 {
                track.seen.curve.add(emptied_at, area, duration);
                track.seen.curve.extend_to(since);
            }
            let value = track.value(self.counts[level].get());
            if now > since {
                track.absorb(value, now - since);
                track.seen.curve.add_spell(since, now, value);
            }
            track.unplotted = (0.0, 0.0);
            self.edge.set(track.seen.curve.next_edge());
        }
    }

    /// Forgets the past, except in the curves.
    pub(super) fn reset(&self, now: f64) {
        self.settle(now);
        for track in self.tracks.borrow_mut().iter_mut() {
            track.seen.values = TimeWeighted::new();
            track.seen.excess = 0.0;
        }
    }

    /// What has been seen up to `now`. The present values count towards the extremes.
    pub(super) fn read(&self, now: f64) -> [Reading; N] {
        let copy = self.clone();
        copy.settle(now);
        let mut counts = self.counts.iter().map(Cell::get);
        copy.tracks.into_inner().map(|track| {
            let last = track.value(counts.next().expect("each level has a count"));
            let mut reading = Reading { last, ..track.seen };
            reading.values.record(last, 0.0);
            reading
        })
    }
}

#[derive(Debug, Clone)]
struct Track {
    other: f64,
    ceiling: f64,
    /// The area and the time that are in the values but not yet in the curve.
    unplotted: (f64, f64),
    seen: Reading,
}

impl Track {
    fn new(now: f64, max_buckets: u16) -> Self {
        let curve = Curve::new(now, max_buckets);
        Self {
            other: 0.0,
            ceiling: f64::INFINITY,
            unplotted: (0.0, 0.0),
            seen: Reading {
                values: TimeWeighted::new(),
                curve,
                last: 0.0,
                excess: 0.0,
            },
        }
    }

    fn value(&self, count: u64) -> f64 {
        if count == NOT_A_COUNT {
            self.other
        } else {
            count as f64
        }
    }

    fn absorb(&mut self, value: f64, duration: f64) {
        self.seen.values.record(value, duration);
        self.seen.excess += (value - self.ceiling).max(0.0) * duration;
        self.unplotted.0 += value * duration;
        self.unplotted.1 += duration;
    }
}
