//! A few future events in a sorted array, which is quicker than a heap for so few.

use super::entry::{Entry, FutureEvent, NextEvent};

/// A power of two, so that a remainder by it tells the compiler at no cost that a place is in bounds.
const LIMIT: usize = 32;
/// Events are moved this many at a time, in wide registers.
const BLOCK: usize = 4;
const PLACES: usize = BLOCK + LIMIT + BLOCK + 1;

/// Removing takes constant time, and inserting moves each event that is earlier.
pub(super) struct SortedList {
    /// A block of infinities, the times of `len` events with the earliest last, and room to move a block.
    times: [f64; PLACES],
    entries: [Entry; PLACES],
    len: usize,
}

impl Default for SortedList {
    fn default() -> Self {
        Self {
            times: [f64::INFINITY; PLACES],
            entries: [FutureEvent::NEVER.entry; PLACES],
            len: 0,
        }
    }
}

impl SortedList {
    pub const CAPACITY: usize = LIMIT - 1;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The events, the earliest first.
    pub fn iter(&self) -> impl Iterator<Item = FutureEvent> + Clone {
        let event = |place| FutureEvent::new(self.times[place], self.entries[place]);
        (BLOCK..BLOCK + self.len).rev().map(event)
    }

    /// Adds an event at a finite time. There must be room for it.
    #[inline(always)]
    pub fn insert(&mut self, time: f64, entry: Entry) {
        let mut place = self.insert_behind_ties(time, entry);
        while place + 1 < BLOCK + self.len
            && self.times[place + 1] == time
            && self.entries[place + 1] > entry
        {
            self.entries.swap(place, place + 1);
            place += 1;
        }
    }

    /// As `insert`, for an event that has been scheduled after all the others. Returns its place.
    #[inline(always)]
    pub fn insert_behind_ties(&mut self, time: f64, entry: Entry) -> usize {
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
            block -= BLOCK;
        }
        // Counting has no branch to predict.
        let is_later = |place: usize| usize::from(self.times[block + place] > time);
        let offset = 1 + is_later(1) + is_later(2) + is_later(3);
        let mut earlier = len;
        while earlier > block {
            self.move_up(earlier + offset);
            earlier = earlier.wrapping_sub(BLOCK) % LIMIT;
        }
        let place = block + offset;
        self.move_up(place);
        (self.times[place], self.entries[place]) = (time, entry);
        place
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
    pub fn first(&self) -> Option<NextEvent> {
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
        self.times[BLOCK + self.len % LIMIT - 1]
    }

    /// The list must not be empty.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.len -= 1;
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        for place in BLOCK..BLOCK + std::mem::take(&mut self.len) {
            if keep(self.entries[place]) {
                self.times[BLOCK + self.len] = self.times[place];
                self.entries[BLOCK + self.len] = self.entries[place];
                self.len += 1;
            }
        }
    }
}
