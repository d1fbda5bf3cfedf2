//! Far-off events, unsorted in buckets of equal spans of time, as in a ladder queue.
//!
//! When the near events run out they get the next bucket. One with many events is first spread over
//! a finer level of buckets. Nothing is ever sorted here.

use super::buckets::{Bucket, BucketMemory};
use super::entry::FutureEvent;
use super::near::NearEvents;

/// A bucket with more events than this is spread over finer ones, if it can be.
const LARGE_BUCKET: usize = 48;
const EVENTS_PER_BUCKET: usize = 6;
/// With more buckets in a level, their ends would fall out of the cache.
const MAX_BUCKETS: usize = 1024;
const MAX_LEVELS: usize = 8;

/// Equal spans of time from `start` on.
#[derive(Clone, Copy)]
struct Spans {
    start: f64,
    per_time: f64,
    count: usize,
}

impl Spans {
    /// Spans that suit these events. None if they all tie, or more than half would be in the last.
    fn over<'a, I>(len: usize, events: impl Fn() -> I) -> Option<Self>
    where
        I: Iterator<Item = &'a [FutureEvent]>,
    {
        const SAMPLES: usize = 32;
        let (mut start, mut end) = (f64::MAX, f64::MIN);
        let (mut samples, mut taken, mut passed) = ([0.0; SAMPLES], 0, 0);
        for slice in events() {
            for time in slice.iter().map(|event| event.time()) {
                start = if time < start { time } else { start };
                end = if time > end { time } else { end };
            }
            while let Some(event) = slice.get(taken * len / SAMPLES - passed) {
                samples[taken] = event.time();
                taken += 1;
            }
            passed += slice.len();
        }
        // A few very late events must not stretch the spans, so those end at twice a high quantile.
        let high = *(samples.select_nth_unstable_by(SAMPLES * 7 / 8, f64::total_cmp)).1;
        let reach = if high > start { high } else { end };
        let count = (len / EVENTS_PER_BUCKET).min(MAX_BUCKETS);
        let per_time = count as f64 / (2.0 * (reach - start)).min(end - start);
        let spans = Self {
            start,
            per_time,
            count,
        };
        let in_last = |event: &&FutureEvent| spans.position(event.time()) >= (count - 1) as f64;
        let divides = per_time.is_finite() && per_time > 0.0;
        (divides && 2 * events().flatten().filter(in_last).count() <= len).then_some(spans)
    }

    /// Never falls as the time rises, so that rounding cannot put two events out of order.
    #[inline(always)]
    fn position(&self, time: f64) -> f64 {
        (time - self.start) * self.per_time
    }
}

/// A bucket for each span. The last takes everything later too.
struct Level {
    spans: Spans,
    /// How many buckets have been passed on, as a float to compare positions with.
    released: f64,
    buckets: Vec<Bucket>,
}

impl Level {
    #[inline(always)]
    fn bucket_at(&mut self, position: f64) -> &mut Bucket {
        let last = self.buckets.len() - 1;
        &mut self.buckets[(position as u32 as usize).min(last)]
    }

    #[inline(always)]
    fn bucket_of(&mut self, event: FutureEvent) -> &mut Bucket {
        self.bucket_at(self.spans.position(event.time()))
    }
}

/// Staging costs constant time for each event, averaged over the run, and the heap takes whatever
/// does not spread. An event moves down at most `MAX_LEVELS` levels. Only the last bucket of a
/// level is spread again at the same depth, and that got at most half of the level's events.
#[derive(Default)]
pub(super) struct Staging {
    /// The events of each are earlier than those of the one before.
    levels: Vec<Level>,
    /// The empty lists of buckets of the levels that are not in use.
    spare_lists: Vec<Vec<Bucket>>,
    memory: BucketMemory,
}

impl Staging {
    pub fn len(&self) -> usize {
        self.memory.len()
    }

    /// Whether there are no buckets, so that every event is a near one.
    #[inline(always)]
    pub fn is_unused(&self) -> bool {
        self.levels.is_empty()
    }

    /// False if the event is earlier than all the buckets, and so is a near one.
    #[inline(always)]
    pub fn try_add(&mut self, time: f64, event: FutureEvent) -> bool {
        for level in &mut self.levels {
            let position = level.spans.position(time);
            // Comparing the times too keeps a position that underflows to -0 from passing.
            if position >= level.released && time >= level.spans.start {
                self.memory.add(level.bucket_at(position), event);
                return true;
            }
        }
        false
    }

    /// Moves all the events of the heap to a new level, if there is room for one and they spread.
    #[cold]
    pub fn try_take_all(&mut self, near: &mut NearEvents) {
        let events = near.in_heap();
        if let Some(mut level) =
            self.new_level(|_| Spans::over(events.len(), || [events].into_iter()))
        {
            for &event in events {
                self.memory.add(level.bucket_of(event), event);
            }
            self.levels.push(level);
            near.clear();
        }
    }

    /// For when there are no near events: makes near ones of the first bucket that has any.
    pub fn release_earliest(&mut self, near: &mut NearEvents) {
        while let Some(level) = self.levels.last_mut() {
            let next = level.released as u32 as usize;
            let bucket = std::mem::take(&mut level.buckets[next]);
            level.released += 1.0;
            if next + 1 == level.buckets.len() {
                (self.spare_lists).extend(self.levels.pop().map(|level| level.buckets));
            }
            if bucket.len() > 0 && !(bucket.len() > LARGE_BUCKET && self.try_spread(bucket)) {
                return self.memory.drain(bucket, |_, event| near.push(event));
            }
        }
    }

    /// Moves the events of a bucket to a new level, if there is room for one and they spread.
    #[cold]
    fn try_spread(&mut self, bucket: Bucket) -> bool {
        let spans = |memory: &BucketMemory| Spans::over(bucket.len(), || memory.slices(bucket));
        let Some(mut level) = self.new_level(spans) else {
            return false;
        };
        (self.memory).drain(bucket, |memory, event| {
            memory.add(level.bucket_of(event), event)
        });
        self.levels.push(level);
        true
    }

    fn new_level(&mut self, spans: impl FnOnce(&BucketMemory) -> Option<Spans>) -> Option<Level> {
        let spans = (self.levels.len() < MAX_LEVELS).then(|| spans(&self.memory))??;
        if self.levels.capacity() == 0 {
            // All at once, so that a run that has warmed up allocates nothing.
            self.levels.reserve(MAX_LEVELS);
            (self.spare_lists).resize_with(MAX_LEVELS, || Vec::with_capacity(MAX_BUCKETS));
        }
        let mut buckets = self.spare_lists.pop().unwrap_or_default();
        buckets.resize(spans.count, Bucket::default());
        Some(Level {
            spans,
            released: 0.0,
            buckets,
        })
    }

    /// All events, in no order.
    pub fn iter(&self) -> impl Iterator<Item = FutureEvent> {
        let buckets = self.levels.iter().flat_map(|level| &level.buckets);
        (buckets.flat_map(|&bucket| self.memory.slices(bucket)))
            .flatten()
            .copied()
    }

    pub fn retain(&mut self, keep: impl Fn(FutureEvent) -> bool) {
        for bucket in self.levels.iter_mut().flat_map(|level| &mut level.buckets) {
            self.memory.drain(std::mem::take(bucket), |memory, event| {
                if keep(event) {
                    memory.add(bucket, event);
                }
            });
        }
    }
}
