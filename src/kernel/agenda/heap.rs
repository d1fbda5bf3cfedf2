//! A binary heap of future events, the earliest at the root.
//!
//! It is not the standard library's, because the executor has to see whether the next event ties
//! with another, and because a removal can wait for the push that nearly always follows it.

use std::cell::Cell;

use super::entry::{FutureEvent, NextEvent};

/// How many stand-ins follow the events, so that the root always has two children to compare.
const PADDING: usize = 2;

/// Pushing and removing take logarithmic time.
pub(super) struct Heap {
    /// The event at `n` comes before those at `2n + 1` and `2n + 2`. The last two are `NEVER`.
    events: Vec<FutureEvent>,
    /// The event at the root has been removed, and the root only keeps the time of the next. The next
    /// push takes its place, which costs one pass through the heap where a removal and a push cost two.
    root_is_vacant: bool,
}

impl Default for Heap {
    fn default() -> Self {
        Self {
            events: vec![FutureEvent::NEVER; PADDING],
            root_is_vacant: false,
        }
    }
}

impl Heap {
    pub fn reserve(&mut self, more: usize) {
        self.events.reserve(more);
    }

    /// All events, in no useful order.
    #[inline(always)]
    pub fn events(&self) -> &[FutureEvent] {
        &self.events[usize::from(self.root_is_vacant)..self.events.len() - PADDING]
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.events.len() - PADDING - usize::from(self.root_is_vacant)
    }

    /// Whether a push is certain not to allocate.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.events.len() < self.events.capacity()
    }

    #[inline(always)]
    pub fn push(&mut self, event: FutureEvent) {
        if self.root_is_vacant {
            self.root_is_vacant = false;
            fill_root(&mut self.events, event);
        } else {
            let place = self.events.len() - PADDING;
            self.events.push(FutureEvent::NEVER);
            sift_up(&mut self.events, place, event);
        }
    }

    #[inline(always)]
    pub fn first(&mut self) -> Option<NextEvent> {
        if self.root_is_vacant {
            self.root_is_vacant = false;
            if let [before @ .., last, _, _] = &mut self.events[..] {
                let last = std::mem::replace(last, FutureEvent::NEVER);
                let is_empty = before.is_empty();
                self.events.pop();
                if !is_empty {
                    fill_root(&mut self.events, last);
                }
            }
        }
        let &[first, left, right] = self.events.first_chunk()?;
        Some(NextEvent {
            time: first.time(),
            entry: first.entry,
            following: left.earlier_time(right).time(),
        })
    }

    /// Removes the event that `first` has just returned.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        debug_assert!(!self.root_is_vacant && self.len() > 0);
        if let Some([first, left, right]) = self.events.first_chunk_mut() {
            first.set_time_to(left.earlier_time(*right));
            self.root_is_vacant = true;
        }
    }

    /// The time of the next event, or infinity.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.events
            .first()
            .map_or(f64::INFINITY, |first| first.time())
    }

    pub fn clear(&mut self) {
        self.events.clear();
        self.events.extend([FutureEvent::NEVER; PADDING]);
        self.root_is_vacant = false;
    }

    pub fn retain(&mut self, keep: impl Fn(FutureEvent) -> bool) {
        self.first();
        (self.events).retain(|&event| event == FutureEvent::NEVER || keep(event));
        for place in 1..self.len() {
            let event = self.events[place];
            sift_up(&mut self.events, place, event);
        }
    }
}

/// Puts an event at the vacant root or below it.
#[inline(always)]
fn fill_root(events: &mut [FutureEvent], event: FutureEvent) {
    match events {
        [_, _, _, _, _, ..] => sift_down(events, event),
        [root, child, ..] if child.key() < event.key() => *root = std::mem::replace(child, event),
        [root, ..] => *root = event,
        [] => {}
    }
}

#[inline(never)]
fn sift_down(events: &mut [FutureEvent], event: FutureEvent) {
    let cells = Cell::from_mut(events).as_slice_of_cells();
    let [root, below @ ..] = cells else { return };
    // The children of the event at `n` are pair number `n`.
    let (pairs, _) = below.as_chunks::<2>();
    let (mut vacancy, mut place) = (root, 0);
    while let Some(pair) = pairs.get(place) {
        let side = usize::from(pair[1].get().key() < pair[0].get().key());
        let child = pair[side].get();
        if event.key() < child.key() {
            break;
        }
        vacancy.set(child);
        (vacancy, place) = (&pair[side], 2 * place + 1 + side);
    }
    vacancy.set(event);
}

/// Puts an event at `place` or above it.
#[inline(always)]
fn sift_up(events: &mut [FutureEvent], mut place: usize, event: FutureEvent) {
    let cells = Cell::from_mut(events).as_slice_of_cells();
    let mut vacancy = &cells[place];
    // The root's parent is out of bounds.
    while let Some(parent) = cells.get(place.wrapping_sub(1) / 2)
        && event.key() < parent.get().key()
    {
        vacancy.set(parent.get());
        (vacancy, place) = (parent, (place - 1) / 2);
    }
    vacancy.set(event);
}
