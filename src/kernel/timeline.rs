//! Future events, in order of time and then of scheduling.
//!
//! The next few are in a sorted list, which is all that a small model needs. The rest lie unsorted
//! in buckets of equal spans of time, and a bucket is sorted, or spread over finer ones, when its
//! turn comes. This is the idea of the ladder queue. An event takes constant time on average, and
//! logarithmic time at worst.

use super::agenda::Entry;

/// The sorted list is spread over buckets once it has grown by this many.
const MOST_ADDED: usize = 160;
/// A bucket with more than this is spread over finer ones, not sorted.
const MOST_SORTED: usize = 64;
const PER_BUCKET: usize = 6;
/// More would have their ends fall out of the cache.
const MOST_BUCKETS: usize = 1024;
/// An emptied bucket keeps its memory up to this many events.
const MOST_KEPT: usize = 256;

#[derive(Debug, Clone, Copy)]
pub(super) struct Timed {
    pub time: f64,
    pub entry: Entry,
}

impl Timed {
    #[inline]
    fn precedes(&self, other: &Self) -> bool {
        self.time < other.time || (self.time == other.time && self.entry < other.entry)
    }
}

/// Buckets of equal spans from `start` on. The last takes everything later too.
#[derive(Default)]
struct Rung {
    start: f64,
    buckets_per_time: f64,
    /// How many buckets have been opened, as a float to compare positions with.
    opened: f64,
    last: usize,
    buckets: Vec<Vec<Timed>>,
}

impl Rung {
    /// Rises with the time, so that rounding cannot put two events out of order.
    #[inline]
    fn position(&self, time: f64) -> f64 {
        (time - self.start) * self.buckets_per_time
    }

    #[inline]
    fn add(&mut self, position: f64, event: Timed) {
        self.buckets[(position as u32 as usize).min(self.last)].push(event);
    }
}

pub(super) struct Timeline {
    /// The latest comes first. All are earlier than any in a bucket, or were scheduled earlier.
    near: Vec<Timed>,
    near_limit: usize,
    /// Each rung divides what was opened last of the one before.
    rungs: Vec<Rung>,
    spare_rungs: Vec<Rung>,
    in_buckets: usize,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            near: Vec::new(),
            near_limit: MOST_ADDED,
            rungs: Vec::new(),
            spare_rungs: Vec::new(),
            in_buckets: 0,
        }
    }
}

impl Timeline {
    pub fn len(&self) -> usize {
        self.near.len() + self.in_buckets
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
                self.in_buckets += 1;
                return rung.add(position, event);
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
            _ => {
                let mut place = near.len();
                near.push(event);
                while place > 0 && !is_later(&near[place - 1]) {
                    near[place] = near[place - 1];
                    place -= 1;
                }
                near[place] = event;
            }
        }
        if near.len() > self.near_limit {
            self.spread_near();
        }
    }

    #[cold]
    fn spread_near(&mut self) {
        let mut events = std::mem::take(&mut self.near);
        if !self.spread(&mut events) {
            self.close_behind(&events);
        }
        self.near_limit = events.len() + MOST_ADDED;
        self.near = events;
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
            rung.opened += 1.0;
            if self.near.capacity() > MOST_KEPT {
                self.near = Vec::new();
            }
            std::mem::swap(&mut self.near, &mut rung.buckets[next]);
            if next == rung.last {
                self.spare_rungs.extend(self.rungs.pop());
            }
            self.in_buckets -= self.near.len();
            self.near_limit = MOST_ADDED;
            if self.near.len() > MOST_SORTED {
                self.open_large();
            } else {
                sort_few(&mut self.near);
            }
            if !self.near.is_empty() {
                return;
            }
        }
    }

    #[cold]
    fn open_large(&mut self) {
        let mut events = std::mem::take(&mut self.near);
        if !self.spread(&mut events) {
            events.sort_unstable_by(|a, b| b.time.total_cmp(&a.time).then(b.entry.cmp(&a.entry)));
            self.close_behind(&events);
        }
        self.near_limit = events.len() + MOST_ADDED;
        self.near = events;
    }

    /// Sends events that are no earlier than a large sorted block to a bucket, since to insert them
    /// behind the block would move all of it.
    fn close_behind(&mut self, block: &[Timed]) {
        self.add_rung(block[0].time, 1.0, 1);
    }

    fn add_rung(&mut self, start: f64, buckets_per_time: f64, count: usize) -> &mut Rung {
        let mut buckets = self.spare_rungs.pop().unwrap_or_default().buckets;
        buckets.resize_with(count.max(buckets.len()), Vec::new);
        self.rungs.push_mut(Rung {
            start,
            buckets_per_time,
            opened: 0.0,
            last: count - 1,
            buckets,
        })
    }

    /// Moves the events to a new rung, unless their times are too close together to divide.
    fn spread(&mut self, events: &mut Vec<Timed>) -> bool {
        const SAMPLES: usize = 32;
        let times = events.iter().map(|event| event.time);
        let (start, end) = times.fold((f64::MAX, f64::MIN), |(low, high), time| {
            (
                if time < low { time } else { low },
                if time > high { time } else { high },
            )
        });
        // A few far-off events must not stretch the buckets, so they reach to twice a high quantile.
        let mut samples: [f64; SAMPLES] =
            std::array::from_fn(|at| events[at * events.len() / SAMPLES].time);
        let high = *samples
            .select_nth_unstable_by(SAMPLES * 7 / 8, f64::total_cmp)
            .1;
        let span = if high > start {
            (2.0 * (high - start)).min(end - start)
        } else {
            end - start
        };
        let count = (events.len() / PER_BUCKET).min(MOST_BUCKETS);
        let buckets_per_time = count as f64 / span;
        if !(buckets_per_time.is_finite() && buckets_per_time > 0.0) {
            return false;
        }
        self.in_buckets += events.len();
        let rung = self.add_rung(start, buckets_per_time, count);
        // In slices, so that a million events are never in memory twice.
        const SLICE: usize = 1 << 16;
        while events.len() > SLICE {
            events
                .drain(events.len() - SLICE..)
                .for_each(|event| rung.add(rung.position(event.time), event));
            events.shrink_to_fit();
        }
        events
            .drain(..)
            .for_each(|event| rung.add(rung.position(event.time), event));
        true
    }

    /// All events, in no order.
    pub fn iter(&self) -> impl Iterator<Item = Timed> {
        self.near
            .iter()
            .chain(self.rungs.iter().flat_map(|rung| &rung.buckets).flatten())
            .copied()
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        self.near.retain(|event| keep(event.entry));
        self.in_buckets = 0;
        for bucket in self.rungs.iter_mut().flat_map(|rung| &mut rung.buckets) {
            bucket.retain(|event| keep(event.entry));
            // Else every bucket would in time keep room for the most that any one has held.
            bucket.shrink_to((2 * bucket.len()).max(MOST_SORTED));
            self.in_buckets += bucket.len();
        }
    }
}

/// An insertion sort that puts the latest first.
fn sort_few(events: &mut [Timed]) {
    for next in 1..events.len() {
        let (event, mut place) = (events[next], next);
        while place > 0 && events[place - 1].precedes(&event) {
            events[place] = events[place - 1];
            place -= 1;
        }
        events[place] = event;
    }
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
