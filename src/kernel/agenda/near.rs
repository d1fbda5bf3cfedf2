//! The future events that are not staged: in a sorted list while they are few, or else in the heap.

use super::entry::{Entry, FutureEvent, NextEvent};
use super::heap::Heap;
use super::list::SortedList;

/// A heap of up to this many events is never staged.
pub(super) const SMALL_HEAP: usize = 128;

/// The events go back to the list only when they are so few, so that they seldom move.
const FEW: usize = SortedList::CAPACITY / 2;

/// At most one of the list and the heap has any events.
pub(super) struct NearEvents {
    list: SortedList,
    /// How many events the list may have: none while the heap is in use.
    list_limit: usize,
    heap: Heap,
}

impl Default for NearEvents {
    fn default() -> Self {
        Self {
            list: SortedList::default(),
            list_limit: SortedList::CAPACITY,
            heap: Heap::default(),
        }
    }
}

impl NearEvents {
    /// All events, in no useful order.
    pub fn iter(&self) -> impl Iterator<Item = FutureEvent> + Clone {
        self.list.iter().chain(self.in_heap().iter().copied())
    }

    /// All events, if they are more than the list holds.
    #[inline(always)]
    pub fn in_heap(&self) -> &[FutureEvent] {
        self.heap.events()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.list.len() + self.heap.len()
    }

    /// Adds an event that has been scheduled after all the others, if the list has room. Says whether it had.
    #[inline(always)]
    pub fn try_list(&mut self, time: f64, entry: Entry) -> bool {
        let has_room = self.list.sorted_len() + 1 < self.list_limit;
        if has_room {
            self.list.add_latest(time, entry);
        }
        has_room
    }

    /// Adds an event if the heap is in use and stays small. Says whether it did.
    #[inline(always)]
    pub fn try_small_heap(&mut self, event: FutureEvent) -> bool {
        let is_small = (FEW + 1..SMALL_HEAP).contains(&self.heap.len()) && self.heap.has_room();
        if is_small {
            self.heap.push(event);
        }
        is_small
    }

    #[inline(always)]
    pub fn push(&mut self, event: FutureEvent) {
        if self.list.len() < self.list_limit {
            self.list.insert(event.time(), event.entry);
        } else if self.heap.len() > FEW {
            self.heap.push(event);
        } else {
            self.move_all_with(event);
        }
    }

    /// Moves the few events of the heap to the list, or those of a full list to the heap.
    #[cold]
    fn move_all_with(&mut self, event: FutureEvent) {
        if self.list_limit == 0 {
            for event in self.heap.events().iter().rev().chain([&event]) {
                self.list.insert(event.time(), event.entry);
            }
            self.heap.clear();
        } else {
            self.heap.reserve(SMALL_HEAP + 1);
            (self.list.iter().chain([event])).for_each(|event| self.heap.push(event));
            self.list.clear();
        }
        self.list_limit = SortedList::CAPACITY - self.list_limit;
    }

    /// Removes the next event, if it is in the list and `take` gives something for it. `take` has to
    /// refuse an event whose `following` is not later, since that may not be the next.
    #[inline(always)]
    pub fn take_from_list<R>(&mut self, take: impl FnOnce(NextEvent) -> Option<R>) -> Option<R> {
        let taken = take(self.list.likely_first()?)?;
        self.list.remove_first();
        Some(taken)
    }

    #[inline(always)]
    pub fn first(&mut self) -> Option<NextEvent> {
        self.list.first().or_else(
            #[inline(always)]
            || self.heap.first(),
        )
    }

    /// Removes the event that `first` has just returned.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        match self.list.sorted_len() {
            0 => self.heap.remove_first(),
            _ => self.list.remove_first(),
        }
    }

    /// Whether every event is later than `time`.
    #[inline(always)]
    pub fn is_later_than(&self, time: f64) -> bool {
        self.list.next_time() > time && self.heap.next_time() > time
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.heap.clear();
        self.list_limit = SortedList::CAPACITY;
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        self.list.retain(&keep);
        self.heap.retain(|event| keep(event.entry));
    }
}
