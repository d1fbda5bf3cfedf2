//! The clock, and the order of events: by time, then priority, then order of scheduling.
//!
//! Future events wait in a binary heap by time. Most have their instant to themselves, so priorities
//! are looked at only when the clock gets there. The events of the present instant wait in a
//! first-in, first-out lane for each of the two usual priorities, and in a heap for all others.

mod buckets;
mod entry;
mod future;
mod heap;
mod lane;
mod staging;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) use entry::sortable;
pub(super) use entry::{Entry, FutureEvent, Target};

use super::priority::{NORMAL, URGENT};
use future::FutureEvents;
use lane::Lane;

/// An entry, its time and where it waits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Due {
    pub time: f64,
    pub section: Section,
    pub entry: Entry,
}

/// The part of the agenda that an entry is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Followers,
    OtherPriorities,
    Urgent,
    Normal,
    Future,
}

/// It does not know which entries have been cancelled: whoever takes one has to check.
#[derive(Default)]
pub(super) struct Agenda {
    now: f64,
    /// The waiters of the event in hand. They are part of it, so nothing comes between them.
    followers: Lane,
    urgent: Lane,
    normal: Lane,
    /// The entries of waits that are due now at a priority other than those two.
    other_priorities: BinaryHeap<Reverse<(i32, Entry)>>,
    /// Only events later than `now`. Whoever moves the clock moves those that fall due.
    pub future: FutureEvents,
    /// Cache of "`followers` or `other_priorities` has entries". May be wrongly true, never wrongly false.
    has_unusual: bool,
}

impl Agenda {
    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// Nothing may be due at the present time.
    #[inline(always)]
    pub fn set_clock(&mut self, time: f64) {
        self.now = time;
    }

    #[inline(always)]
    pub fn push_now(&mut self, priority: i32, entry: Entry) {
        match priority {
            NORMAL => self.normal.push(entry),
            URGENT => self.urgent.push(entry),
            _ => {
                self.has_unusual = true;
                self.other_priorities.push(Reverse((priority, entry)));
            }
        }
    }

    /// Adds an entry that goes before every other event, as part of the one in hand.
    pub fn push_follower(&mut self, entry: Entry) {
        self.has_unusual = true;
        self.followers.push(entry);
    }

    /// Whether `pop_urgent` and `pop_normal`, in that order, give all that is due now. May be wrongly false.
    #[inline(always)]
    pub fn is_usual(&self) -> bool {
        !self.has_unusual
    }

    #[inline(always)]
    pub fn pop_urgent(&mut self) -> Option<Entry> {
        self.urgent.pop()
    }

    #[inline(always)]
    pub fn pop_normal(&mut self) -> Option<Entry> {
        self.normal.pop()
    }

    /// Takes the first follower, if there is one and it passes the test.
    #[inline(always)]
    pub fn pop_follower_if(&mut self, test: impl FnOnce(Entry) -> bool) -> Option<Entry> {
        let entry = self.followers.first().filter(|&entry| test(entry))?;
        self.followers.pop();
        if self.followers.is_empty() {
            self.has_unusual = !self.other_priorities.is_empty();
        }
        Some(entry)
    }

    /// The next entry that is due now.
    #[inline]
    pub fn first_now(&mut self) -> Option<(Section, Entry)> {
        if let Some(entry) = self.followers.first() {
            return Some((Section::Followers, entry));
        }
        let other = self.other_priorities.peek().map(|other| other.0);
        self.has_unusual = other.is_some();
        match other {
            Some((priority, entry)) if priority < URGENT => Some((Section::OtherPriorities, entry)),
            _ => (self.urgent.first().map(|entry| (Section::Urgent, entry)))
                .or(self.normal.first().map(|entry| (Section::Normal, entry)))
                .or(other.map(|(_, entry)| (Section::OtherPriorities, entry))),
        }
    }

    /// Whether no entry is due now. May be wrongly false.
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        self.normal.filled() | self.urgent.filled() | usize::from(self.has_unusual) == 0
    }

    /// Whether no entry is due now at this priority or a lower number.
    #[inline]
    pub fn is_clear_through(&self, priority: i32) -> bool {
        self.followers.is_empty()
            && (priority < URGENT || self.urgent.is_empty())
            && (priority < NORMAL || self.normal.is_empty())
            && (self.other_priorities.peek()).is_none_or(|other| other.0.0 > priority)
    }

    /// Removes the entry that has just been found first in this section. The clock stays.
    #[inline]
    pub fn remove_first(&mut self, section: Section) {
        match section {
            Section::Followers => _ = self.followers.pop(),
            Section::OtherPriorities => _ = self.other_priorities.pop(),
            Section::Urgent => _ = self.urgent.pop(),
            Section::Normal => _ = self.normal.pop(),
            Section::Future => self.future.remove_first(),
        }
        self.has_unusual = !(self.followers.is_empty() && self.other_priorities.is_empty());
    }

    fn lanes(&mut self) -> [&mut Lane; 3] {
        [&mut self.followers, &mut self.urgent, &mut self.normal]
    }

    /// Keeps the lanes short in a long instant.
    pub fn compact(&mut self) {
        self.lanes().into_iter().for_each(Lane::compact);
    }

    #[inline]
    pub fn len(&self) -> usize {
        let in_lanes = self.followers.len() + self.urgent.len() + self.normal.len();
        in_lanes + self.other_priorities.len() + self.future.len()
    }

    /// The entries that are due now at the urgent or the normal priority.
    pub fn usual_entries(&self) -> impl Iterator<Item = &Entry> {
        self.urgent.entries().iter().chain(self.normal.entries())
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        for lane in self.lanes() {
            lane.entries_mut().retain(|&entry| keep(entry));
        }
        self.other_priorities.retain(|other| keep(other.0.1));
        self.future.retain(keep);
    }

    /// Replaces every entry. Those whose order rests on their tickets are visited in that order.
    pub fn renumber(&mut self, mut renew: impl FnMut(Entry) -> Entry) {
        for entry in self.lanes().into_iter().flat_map(Lane::entries_mut) {
            *entry = renew(*entry);
        }
        let others = std::mem::take(&mut self.other_priorities).into_sorted_vec();
        self.other_priorities = (others.into_iter().rev())
            .map(|Reverse((priority, entry))| Reverse((priority, renew(entry))))
            .collect();
        let mut later: Vec<_> = std::mem::take(&mut self.future).iter().collect();
        later.sort_unstable_by_key(|event| event.entry);
        for event in later {
            self.future.push(event.time(), renew(event.entry));
        }
    }

    /// Every entry, such that a stable sort by time and priority gives the order of processing.
    pub fn listing(&self) -> Vec<Due> {
        let now = |section, entry| Due {
            time: self.now,
            section,
            entry,
        };
        let mut all: Vec<Due> = (self.other_priorities.iter())
            .map(|other| now(Section::OtherPriorities, other.0.1))
            .chain(self.future.iter().map(Due::from))
            .collect();
        all.sort_unstable_by_key(|due| due.entry);
        let lanes = [
            (&self.followers, Section::Followers),
            (&self.urgent, Section::Urgent),
            (&self.normal, Section::Normal),
        ];
        for (lane, section) in lanes {
            all.extend(lane.entries().iter().map(|&entry| now(section, entry)));
        }
        all
    }
}

impl From<FutureEvent> for Due {
    #[inline]
    fn from(event: FutureEvent) -> Self {
        Self {
            time: event.time(),
            section: Section::Future,
            entry: event.entry,
        }
    }
}
