//! A few future events in a sorted array, which is quicker than a heap for so few.

use super::entry::{Entry, FutureEvent, NextEvent};
use crate::stats::lesser;

/// A power of two, so that a remainder by it tells the compiler at no cost that a place is in bounds.
const LIMIT: usize = 32;
/// Events are moved this many at a time, in wide registers.
const BLOCK: usize = 4;
const PLACES: usize = BLOCK + LIMIT;

const NO_EVENT: (f64, Entry) = (f64::INFINITY, FutureEvent::NEVER.entry);

/// Removing takes constant time, and inserting moves each event that is earlier.
pub(super) struct SortedList {
    /// A block of infinities, and the times of `len` events with the earliest last.
    times: [f64; PLACES],
    entries: [Entry; PLACES],
    len: usize,
    /// The event that was scheduled last, or `NO_EVENT` once that is among the others. Its time has
    /// often just been drawn. The processor can go on to the next event while it computes that, but
    /// only if nothing has been moved on account of it.
    latest: (f64, Entry),
}

impl Default for SortedList {
    fn default() -> Self {
        Self {
            times: [f64::INFINITY; PLACES],
            entries: [FutureEvent::NEVER.entry; PLACES],
            len: 0,
            latest: NO_EVENT,
        }
    }
}

impl SortedList {
    pub const CAPACITY: usize = LIMIT - 1;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len + usize::from(self.has_latest())
    }

    /// Their number, or one less.
    #[inline(always)]
    pub fn sorted_len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn has_latest(&self) -> bool {
        self.latest.1 != NO_EVENT.1
    }

    /// The events, in no useful order.
    pub fn iter(&self) -> impl Iterator<Item = FutureEvent> + Clone {
        let sorted = (BLOCK..BLOCK + self.len).rev();
        (sorted.map(|place| (self.times[place], self.entries[place])))
            .chain(self.has_latest().then_some(self.latest))
            .map(|(time, entry)| FutureEvent::new(time, entry))
    }

    /// As `insert`, for an event that has been scheduled after all the others.
    #[inline(always)]
    pub fn add_latest(&mut self, time: f64, entry: Entry) {
        if self.has_latest() {
            let (time, entry) = std::mem::replace(&mut self.latest, (time, entry));
            self.insert_behind_ties(time, entry);
        } else if self.len < BLOCK {
            self.insert_behind_ties(time, entry);
        } else {
            self.latest = (time, entry);
        }
    }

    #[inline(always)]
    fn sort_latest(&mut self) {
        if self.has_latest() {
            self.insert_latest();
        }
    }

    #[inline(never)]
    fn insert_latest(&mut self) {
        let (time, entry) = std::mem::replace(&mut self.latest, NO_EVENT);
        self.insert_behind_ties(time, entry);
    }

    /// Adds an event at a finite time. There must be room for it.
    #[inline(always)]
    pub fn insert(&mut self, time: f64, entry: Entry) {
        self.sort_latest();
        let mut place = self.insert_behind_ties(time, entry);
        while place + 1 < BLOCK + self.len
            && self.times[place + 1] == time
            && self.entries[place + 1] > entry
        {
            self.entries.swap(place, place + 1);
            place += 1;
        }
    }

    /// Adds to the sorted events one that has been scheduled after them all. Returns its place.
    #[inline(always)]
    fn insert_behind_ties(&mut self, time: f64, entry: Entry) -> usize {
        let len = self.len % LIMIT;
        self.len = len + 1;
        // Among so few the branches are mostly predicted, and the next event need not wait for the count.
        if len < BLOCK {
            let mut place = BLOCK + len;
            while place > BLOCK && self.times[place - 1] <= time {
                self.times[place] = self.times[place - 1];
                self.entries[place] = self.entries[place - 1];
                place -= 1;
            }
            (self.times[place], self.entries[place]) = (time, entry);
            return place;
        }
        let mut block = len;
        while block >= BLOCK && self.times[block] <= time {
            self.move_up(block);
            block -= BLOCK;
        }
        // In the block where it belongs, there is no branch to predict.
        let place = block + BLOCK
            - self.move_if_due(block + 3, time)
            - self.move_if_due(block + 2, time)
            - self.move_if_due(block + 1, time);
        (self.times[place], self.entries[place]) = (time, entry);
        place
    }

    /// Moves the event in this place up by one, unless it is later than `time`. Returns by how much.
    #[inline(always)]
    fn move_if_due(&mut self, place: usize, time: f64) -> usize {
        let shift = usize::from(self.times[place] <= time);
        self.times[place + shift] = self.times[place];
        self.entries[place + shift] = self.entries[place];
        shift
    }

    /// Moves the block that begins here up by one place.
    #[inline(always)]
    fn move_up(&mut self, place: usize) {
        #[inline(always)]
        fn move_first<T: Copy>(items: &mut [T]) {
            if let Some(items) = items.first_chunk_mut::<{ BLOCK + 1 }>() {
                let [block @ .., _] = *items;
                let [_, above @ ..] = items;
                *above = block;
            }
        }
        move_first(&mut self.times[place..]);
        move_first(&mut self.entries[place..]);
    }

    #[inline(always)]
    pub fn first(&mut self) -> Option<NextEvent> {
        self.sort_latest();
        self.first_sorted()
    }

    /// The next event, unless its `following` is earlier.
    #[inline(always)]
    pub fn likely_first(&self) -> Option<NextEvent> {
        let mut first = self.first_sorted()?;
        first.following = lesser(first.following, self.latest.0);
        Some(first)
    }

    #[inline(always)]
    fn first_sorted(&self) -> Option<NextEvent> {
        let others = Some(self.len.wrapping_sub(1)).filter(|&others| others < LIMIT)?;
        Some(NextEvent {
            time: self.times[BLOCK + others],
            entry: self.entries[BLOCK + others],
            following: self.times[BLOCK + others - 1],
        })
    }

    /// The time of the next event, or infinity.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        lesser(self.times[BLOCK + self.len % LIMIT - 1], self.latest.0)
    }

    /// Removes the event that `first` or `likely_first` has just returned.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.len -= 1;
    }

    pub fn clear(&mut self) {
        (self.len, self.latest) = (0, NO_EVENT);
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        self.sort_latest();
        for place in BLOCK..BLOCK + std::mem::take(&mut self.len) {
            if keep(self.entries[place]) {
                self.times[BLOCK + self.len] = self.times[place];
                self.entries[BLOCK + self.len] = self.entries[place];
                self.len += 1;
            }
        }
    }
}
