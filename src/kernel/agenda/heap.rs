//! A binary heap of future events, the earliest at the root.
//!
//! It is not the standard library's, because the executor has to see whether the next event ties
//! with another, and because a removal can wait for the push that nearly always follows it.

use std::cell::Cell;

use super::entry::FutureEvent;

/// Pushing and removing take logarithmic time.
pub(super) struct Heap {
    /// The event at `n` comes before those at `2n + 1` and `2n + 2`.
    events: Vec<FutureEvent>,
    /// The event at the root has been removed. The next push takes its place, which costs one pass
    /// through the heap where a removal and a push would cost two.
    root_is_vacant: bool,
}

impl Heap {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            events: Vec::with_capacity(capacity),
            root_is_vacant: false,
        }
    }

    /// All events, in no useful order.
    #[inline(always)]
    pub fn events(&self) -> &[FutureEvent] {
        &self.events[usize::from(self.root_is_vacant)..]
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.events.len() - usize::from(self.root_is_vacant)
    }

    /// Whether a push would leave it no longer than `limit`, or than it was before the last removal.
    #[inline(always)]
    pub fn has_room_within(&self, limit: usize) -> bool {
        self.root_is_vacant || self.events.len() < limit
    }

    #[inline(always)]
    pub fn push(&mut self, event: FutureEvent) {
        if self.root_is_vacant {
            self.root_is_vacant = false;
            fill_root(&mut self.events, event);
        } else {
            let place = self.events.len();
            self.events.push(event);
            sift_up(&mut self.events, place, event);
        }
    }

    #[inline(always)]
    pub fn first(&mut self) -> Option<FutureEvent> {
        if self.root_is_vacant {
            self.root_is_vacant = false;
            let last = self.events.pop()?;
            fill_root(&mut self.events, last);
        }
        self.events.first().copied()
    }

    /// Whether another event has the time of the one that `first` has just returned.
    #[inline(always)]
    pub fn first_ties(&self) -> bool {
        match *self.events {
            [first, left, right, ..] => first.ties_with(left) || first.ties_with(right),
            [first, left] => first.ties_with(left),
            _ => false,
        }
    }

    /// Removes the event that `first` has just returned.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        debug_assert!(!self.root_is_vacant && !self.events.is_empty());
        self.root_is_vacant = true;
    }

    /// Whether every event is later than `time`. None if there are no events.
    #[inline(always)]
    pub fn is_later_than(&self, time: f64) -> Option<bool> {
        match (self.root_is_vacant, &*self.events) {
            (false, [first, ..]) | (true, [_, first]) => Some(first.time() > time),
            (true, [_, left, right, ..]) => Some(left.time() > time && right.time() > time),
            _ => None,
        }
    }

    pub fn clear(&mut self) {
        self.events.clear();
        self.root_is_vacant = false;
    }

    pub fn retain(&mut self, keep: impl Fn(FutureEvent) -> bool) {
        self.first();
        self.events.retain(|&event| keep(event));
        for place in 1..self.events.len() {
            let event = self.events[place];
            sift_up(&mut self.events, place, event);
        }
    }
}

/// Puts an event into a heap whose root is vacant. An empty slice stays empty.
#[inline(always)]
fn fill_root(events: &mut [FutureEvent], event: FutureEvent) {
    match events {
        [] => {}
        [root] => *root = event,
        [root, child] if event.key() < child.key() => *root = event,
        [root, child] => *root = std::mem::replace(child, event),
        _ => sift_down(events, event),
    }
}

/// Moves the vacancy from the root to a leaf, and lets the event rise from there. Most events
/// belong near the leaves, so this compares less than looking for the place on the way down.
#[inline(never)]
fn sift_down(events: &mut [FutureEvent], event: FutureEvent) {
    let cells = Cell::from_mut(&mut *events).as_slice_of_cells();
    let [root, below @ ..] = cells else { return };
    // The children of the event at `n` are pair number `n`.
    let (pairs, only_child) = below.as_chunks::<2>();
    let (mut vacancy, mut place) = (root, 0);
    while let Some(pair) = pairs.get(place) {
        let side = usize::from(pair[1].get().key() < pair[0].get().key());
        vacancy.set(pair[side].get());
        (vacancy, place) = (&pair[side], 2 * place + 1 + side);
    }
    if let [child] = only_child
        && place == pairs.len()
    {
        vacancy.set(child.get());
        (vacancy, place) = (child, 2 * place + 1);
    }
    while let Some(parent) = cells.get(place.wrapping_sub(1) / 2)
        && event.key() < parent.get().key()
    {
        vacancy.set(parent.get());
        (vacancy, place) = (parent, (place - 1) / 2);
    }
    vacancy.set(event);
}

/// Puts an event at `vacancy` or above it.
#[inline(always)]
fn sift_up(events: &mut [FutureEvent], mut vacancy: usize, event: FutureEvent) {
    while vacancy > 0 {
        let parent = (vacancy - 1) / 2;
        let above = events[parent];
        if above.key() < event.key() {
            break;
        }
        events[vacancy] = above;
        vacancy = parent;
    }
    events[vacancy] = event;
}
