//! The events that are later than now, in order of time and then of scheduling.
//!
//! In most models they are few enough for a sorted list, or else for a binary heap. A heap of many
//! thousands is slow because it does not fit the cache, so in a crowded model the far-off events are
//! staged in buckets until their time draws near.

use super::entry::{Entry, FutureEvent, NextEvent};
use super::near::{NearEvents, SMALL_HEAP};
use super::staging::Staging;

/// An event costs logarithmic time at worst, averaged over the run: see [`Staging`].
pub(in crate::kernel) struct FutureEvents {
    /// Every event here is earlier than every staged one.
    near: NearEvents,
    /// The length past which to try to stage the heap's events. A try looks at each of them, so the
    /// heap has to double before the next.
    heap_limit: usize,
    staging: Staging,
}

impl Default for FutureEvents {
    fn default() -> Self {
        Self {
            near: NearEvents::default(),
            heap_limit: SMALL_HEAP,
            staging: Staging::default(),
        }
    }
}

impl FutureEvents {
    #[inline]
    pub fn len(&self) -> usize {
        self.near.len() + self.staging.len()
    }

    /// The time must be finite, and the entry that of a wait with the latest ticket.
    #[inline(always)]
    pub fn push(&mut self, time: f64, entry: Entry) {
        if !self.staging.is_unused() {
            self.push_among_many(time, entry);
        } else if !self.near.try_list(time, entry) {
            self.push_beyond_list(time, entry);
        }
    }

    #[inline(never)]
    fn push_beyond_list(&mut self, time: f64, entry: Entry) {
        if !self.near.try_small_heap(FutureEvent::new(time, entry)) {
            self.push_among_many(time, entry);
        }
    }

    #[inline(never)]
    fn push_among_many(&mut self, time: f64, entry: Entry) {
        let event = FutureEvent::new(time, entry);
        if !self.staging.try_add(time, event) {
            self.near.push(event);
            if self.near.len() > self.heap_limit {
                self.staging.try_take_all(&mut self.near);
                self.reset_limit();
            }
        }
    }

    fn reset_limit(&mut self) {
        self.heap_limit = SMALL_HEAP.max(2 * self.near.len());
    }

    /// The next event, unless it is staged.
    #[inline(always)]
    pub fn first_near(&mut self) -> Option<NextEvent> {
        self.near.first()
    }

    /// Likewise, wherever it is.
    #[inline]
    pub fn first(&mut self) -> Option<NextEvent> {
        if self.near.len() == 0 {
            self.staging.release_earliest(&mut self.near);
            self.reset_limit();
        }
        self.near.first()
    }

    /// Removes the next event, if they are few and `take` gives something for it. `take` has to refuse
    /// an event that `ties`.
    #[inline(always)]
    pub fn take_of_few<R>(&mut self, take: impl FnOnce(NextEvent) -> Option<R>) -> Option<R> {
        self.near.take_from_list(take)
    }

    /// Removes the event that `first` has just returned.
    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.near.remove_first();
    }

    /// Whether every event is later than `time`. May be wrongly false, never wrongly true.
    #[inline(always)]
    pub fn is_later_than(&self, time: f64) -> bool {
        self.near.is_later_than(time) && (self.staging.is_unused() || self.near.len() > 0)
    }

    /// The events that are next, in no order.
    #[inline]
    pub fn near(&self) -> impl Iterator<Item = FutureEvent> + Clone {
        self.near.iter()
    }

    /// All events, in no order.
    pub fn iter(&self) -> impl Iterator<Item = FutureEvent> {
        self.near().chain(self.staging.iter())
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        self.near.retain(&keep);
        self.staging.retain(|event| keep(event.entry));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::kernel::agenda::sortable;
    use crate::kernel::ids::{Ticket, WaitId};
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
            let (mut events, mut sorted) = (FutureEvents::default(), BTreeSet::new());
            let (mut now, mut ticket) = (if seed % 2 == 0 { 0.0 } else { -50.0 }, 0);
            for _ in 0..12 {
                let (delay, pushes) = (random.choose(&delays), random.uniform(0.2, 1.0));
                for _ in 0..random.range(1..1500) {
                    if random.bernoulli(pushes) {
                        ticket += 1;
                        let (time, entry) =
                            (now + delay(&random), Entry::wait(WaitId(0), Ticket(ticket)));
                        events.push(time, entry);
                        sorted.insert((sortable(time), entry));
                        continue;
                    }
                    let alone = |event: NextEvent| (!event.ties()).then_some(event);
                    if random.bernoulli(0.5)
                        && let Some(event) = events.take_of_few(alone)
                    {
                        let taken = (sortable(event.time), event.entry);
                        assert_eq!(Some(taken), sorted.pop_first());
                        assert!(sorted.first().is_none_or(|next| next.0 > taken.0));
                        now = if event.time < 1e6 { event.time } else { now };
                        continue;
                    }
                    if let Some(&(time, _)) = sorted.first() {
                        let later = now + delay(&random);
                        assert!(!events.is_later_than(later) || time > sortable(later));
                    }
                    let first = events.first();
                    assert_eq!(
                        first.map(|event| (sortable(event.time), event.entry)),
                        sorted.first().copied()
                    );
                    if let [Some(next), after] = [0, 1].map(|rank| sorted.iter().nth(rank)) {
                        let ties = after.is_some_and(|after| after.0 == next.0);
                        assert_eq!(first.map(NextEvent::ties), Some(ties));
                    }
                    if let Some(event) = first.filter(|_| random.bernoulli(0.9)) {
                        events.remove_first();
                        sorted.pop_first();
                        now = if event.time < 1e6 { event.time } else { now };
                    }
                }
                let keep = |entry: Entry| !entry.as_wait().1.0.is_multiple_of(seed as u32 + 2);
                events.retain(keep);
                sorted.retain(|event| keep(event.1));
                assert_eq!(
                    (events.len(), events.iter().count()),
                    (sorted.len(), sorted.len())
                );
            }
        }
    }
}
