//! Future events, in order of time and then of scheduling.
//!
//! The next few are in a sorted list, which is all that a small model needs. The rest lie unsorted
//! in buckets of equal spans of time, and a bucket is sorted, or spread over finer ones, when its
//! turn comes. This is the idea of the ladder queue. An event takes constant time on average, and
//! logarithmic time at worst.

use super::agenda::Entry;
use super::buckets::{Bucket, Pool, Timed};

/// The sorted list is spread over buckets once it has grown by this many.
const MOST_ADDED: usize = 160;
/// A bucket with more than this is spread over finer ones, not sorted.
const MOST_SORTED: usize = 64;
const PER_BUCKET: usize = 6;
/// More would have their ends fall out of the cache.
const MOST_BUCKETS: usize = 1024;
/// Few models need more rungs than this, so making them together spares later allocations.
const RUNGS_AT_ONCE: usize = 6;

/// Buckets of equal spans from `start` on. The last takes everything later too.
struct Rung {
    start: f64,
    buckets_per_time: f64,
    /// How many buckets have been opened, as a float to compare positions with.
    opened: f64,
    buckets: Vec<Bucket>,
}

impl Rung {
    /// Rises with the time, so that rounding cannot put two events out of order.
    #[inline]
    fn position(&self, time: f64) -> f64 {
        (time - self.start) * self.buckets_per_time
    }

    #[inline(always)]
    fn bucket_at(&mut self, position: f64) -> &mut Bucket {
        let last = self.buckets.len() - 1;
        &mut self.buckets[(position as u32 as usize).min(last)]
    }
}

pub(super) struct Timeline {
    /// The latest comes first. All are earlier than any in a bucket, or were scheduled earlier.
    near: Vec<Timed>,
    near_limit: usize,
    /// Each rung divides what was opened last of the one before.
    rungs: Vec<Rung>,
    spare_rungs: Vec<Vec<Bucket>>,
    pool: Pool,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            near: Vec::with_capacity(MOST_ADDED + MOST_SORTED),
            near_limit: MOST_ADDED,
            rungs: Vec::new(),
            spare_rungs: Vec::new(),
            pool: Pool::default(),
        }
    }
}

impl Timeline {
    pub fn len(&self) -> usize {
        self.near.len() + self.pool.len
    }

    /// The entry must have a later ticket than any other.
    #[inline(always)]
    pub fn push(&mut self, time: f64, entry: Entry) {
        let event = Timed { time, entry };
        if self.rungs.is_empty() && self.near.len() < self.near.capacity() {
            match self.near.as_mut_slice() {
                [] => return self.near.push(event),
                [other] if time >= other.time => {
                    let sooner = std::mem::replace(other, event);
                    return self.near.push(sooner);
                }
                [_] => return self.near.push(event),
                _ => {}
            }
        }
        self.insert(time, entry);
    }

    #[inline(never)]
    fn insert(&mut self, time: f64, entry: Entry) {
        let event = Timed { time, entry };
        for rung in &mut self.rungs {
            let position = rung.position(time);
            // Comparing the times too keeps a position that underflows to -0 from passing.
            if position >= rung.opened && time >= rung.start {
                return self.pool.add(rung.bucket_at(position), event);
            }
        }
        self.insert_near(event);
    }

    #[inline]
    fn insert_near(&mut self, event: Timed) {
        const FRONT: usize = 4;
        let near = &mut self.near;
        let is_later = |other: &Timed| other.time > event.time;
        match near.len().checked_sub(FRONT) {
            Some(back) if !is_later(&near[back]) => {
                near.insert(near[..back].partition_point(is_later), event)
            }
            _ => insert_from_the_end(near, event, |other| !is_later(other)),
        }
        if near.len() > self.near_limit {
            self.spread_near();
        }
    }

    #[cold]
    fn spread_near(&mut self) {
        let mut bucket = Bucket::default();
        self.near
            .drain(..)
            .rev()
            .for_each(|event| self.pool.add(&mut bucket, event));
        self.open_large(bucket);
    }

    /// The next event, if it is at hand and certain to have its instant to itself.
    #[inline(always)]
    pub fn lone_first(&self) -> Option<Timed> {
        match *self.near.as_slice() {
            [.., second, first] => (first.time < second.time).then_some(first),
            [first] => self.rungs.is_empty().then_some(first),
            [] => None,
        }
    }

    /// Whether every event is certain to be later than `time`.
    #[inline(always)]
    pub fn is_later_than(&self, time: f64) -> bool {
        self.near
            .last()
            .map_or(self.rungs.is_empty(), |first| first.time > time)
    }

    /// The next few events.
    pub fn near(&self) -> &[Timed] {
        &self.near
    }

    #[inline]
    pub fn first(&mut self) -> Option<Timed> {
        if self.near.is_empty() && !self.rungs.is_empty() {
            self.open_next();
        }
        self.near.last().copied()
    }

    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.near.pop();
    }

    /// Refills the empty list from the next bucket that has anything.
    fn open_next(&mut self) {
        while let Some(rung) = self.rungs.last_mut() {
            let next = rung.opened as u32 as usize;
            let bucket = std::mem::take(&mut rung.buckets[next]);
            rung.opened += 1.0;
            if next + 1 == rung.buckets.len() {
                self.spare_rungs
                    .extend(self.rungs.pop().map(|rung| rung.buckets));
            }
            self.near_limit = MOST_ADDED;
            if bucket.len() > MOST_SORTED {
                self.open_large(bucket);
            } else {
                self.pool.drain(bucket, |_, event| {
                    insert_from_the_end(&mut self.near, event, |other| precedes(other, &event))
                });
            }
            if !self.near.is_empty() {
                return;
            }
        }
    }

    /// Spreads a bucket over a new rung, or sorts it if its times are too close together to divide.
    #[cold]
    fn open_large(&mut self, bucket: Bucket) {
        let count = (bucket.len() / PER_BUCKET).min(MOST_BUCKETS);
        let (start, span) = self.extent(bucket);
        let buckets_per_time = count as f64 / span;
        if buckets_per_time.is_finite() && buckets_per_time > 0.0 {
            let mut rung = self.new_rung(start, buckets_per_time, count);
            self.pool.drain(bucket, |pool, event| {
                pool.add(rung.bucket_at(rung.position(event.time)), event)
            });
            self.rungs.push(rung);
        } else {
            self.pool.drain(bucket, |_, event| self.near.push(event));
            self.near
                .sort_unstable_by(|a, b| b.time.total_cmp(&a.time).then(b.entry.cmp(&a.entry)));
            // To insert an event behind this block would move all of it, so those go to a bucket.
            let behind = self.new_rung(self.near[0].time, 1.0, 1);
            self.rungs.push(behind);
        }
        self.near_limit = self.near.len() + MOST_ADDED;
        self.near.reserve(MOST_ADDED + MOST_SORTED);
    }

    /// The earliest time in a bucket, and the span that finer buckets should cover.
    fn extent(&self, bucket: Bucket) -> (f64, f64) {
        const SAMPLES: usize = 32;
        let (mut start, mut end) = (f64::MAX, f64::MIN);
        let (mut samples, mut taken, mut passed) = ([0.0; SAMPLES], 0, 0);
        for events in self.pool.slices(bucket) {
            for &Timed { time, .. } in events {
                (start, end) = (
                    if time < start { time } else { start },
                    if time > end { time } else { end },
                );
            }
            while let Some(event) = events.get(taken * bucket.len() / SAMPLES - passed) {
                samples[taken] = event.time;
                taken += 1;
            }
            passed += events.len();
        }
        // A few far-off events must not stretch the buckets, so they reach to twice a high quantile.
        let high = *samples
            .select_nth_unstable_by(SAMPLES * 7 / 8, f64::total_cmp)
            .1;
        (
            start,
            if high > start {
                (2.0 * (high - start)).min(end - start)
            } else {
                end - start
            },
        )
    }

    fn new_rung(&mut self, start: f64, buckets_per_time: f64, count: usize) -> Rung {
        if self.spare_rungs.is_empty() {
            self.rungs.reserve(RUNGS_AT_ONCE);
            self.spare_rungs.reserve(self.rungs.len() + RUNGS_AT_ONCE);
            self.spare_rungs
                .resize_with(RUNGS_AT_ONCE, || Vec::with_capacity(MOST_BUCKETS));
        }
        let mut buckets = self.spare_rungs.pop().unwrap_or_default();
        buckets.resize(count, Bucket::default());
        Rung {
            start,
            buckets_per_time,
            opened: 0.0,
            buckets,
        }
    }

    /// All events, in no order.
    pub fn iter(&self) -> impl Iterator<Item = Timed> {
        let buckets = self.rungs.iter().flat_map(|rung| &rung.buckets);
        self.near
            .iter()
            .chain(
                buckets
                    .flat_map(|&bucket| self.pool.slices(bucket))
                    .flatten(),
            )
            .copied()
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        self.near.retain(|event| keep(event.entry));
        for bucket in self.rungs.iter_mut().flat_map(|rung| &mut rung.buckets) {
            self.pool.drain(std::mem::take(bucket), |pool, event| {
                if keep(event.entry) {
                    pool.add(bucket, event);
                }
            });
        }
    }
}

#[inline]
fn precedes(a: &Timed, b: &Timed) -> bool {
    a.time < b.time || (a.time == b.time && a.entry < b.entry)
}

/// One step of an insertion sort that puts the latest first.
#[inline(always)]
fn insert_from_the_end(
    events: &mut Vec<Timed>,
    event: Timed,
    goes_sooner: impl Fn(&Timed) -> bool,
) {
    let mut place = events.len();
    events.push(event);
    let events = events.as_mut_slice();
    while place > 0 && goes_sooner(&events[place - 1]) {
        events[place] = events[place - 1];
        place -= 1;
    }
    events[place] = event;
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::agenda::Moment;
    use super::*;
    use crate::random::Random;

    #[test]
    fn gives_events_in_the_order_of_a_sorted_set() {
        let delays: [fn(&Random) -> f64; 6] = [
            |random| random.exponential_mean(1.0),
            |random| random.range(0..4).into(),
            |random| 10_f64.powf(random.uniform(-300.0, 300.0)),
            |random| {
                if random.bernoulli(0.9) {
                    1000.0
                } else {
                    random.uniform(0.0, 1e-3)
                }
            },
            |random| f64::from(random.range(0..3)) * f64::MIN_POSITIVE / 8.0,
            |_| 7.0,
        ];
        for seed in 0..60 {
            let random = Random::with_seed(seed);
            let (mut timeline, mut sorted) = (Timeline::default(), BTreeSet::new());
            let (mut now, mut ticket) = (if seed % 2 == 0 { 0.0 } else { -50.0 }, 0);
            for _ in 0..12 {
                let (delay, pushes) = (random.choose(&delays), random.uniform(0.2, 1.0));
                for _ in 0..random.range(1..1500) {
                    if random.bernoulli(pushes) {
                        ticket += 1;
                        let (time, entry) = (now + delay(&random), Entry::wait(0, ticket));
                        timeline.push(time, entry);
                        sorted.insert((Moment::of(time), entry));
                        continue;
                    }
                    let first = timeline.first();
                    assert_eq!(
                        first.map(|event| (Moment::of(event.time), event.entry)),
                        sorted.first().copied()
                    );
                    if let Some(event) = first.filter(|_| random.bernoulli(0.9)) {
                        timeline.remove_first();
                        sorted.pop_first();
                        now = if event.time < 1e6 { event.time } else { now };
                    }
                }
                assert_eq!(
                    (timeline.len(), timeline.iter().count()),
                    (sorted.len(), sorted.len())
                );
            }
        }
    }
}
