//! The clock, and the order of events: by time, then priority, then order of scheduling.
//!
//! Future events wait by time, in a binary heap unless they are very few. Most have their instant to
//! themselves, so priorities are looked at only when the clock gets there. The events of the present
//! instant wait in a first-in, first-out lane for each of the two usual priorities, and in a heap for
//! all others.

mod buckets;
mod entry;
mod future;
mod heap;
mod lane;
mod list;
mod near;
mod staging;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) use entry::sortable;
pub(super) use entry::{Entry, NextEvent, Target};

use super::priority::{NORMAL, URGENT};
use entry::FutureEvent;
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

// The bits of `Agenda::due`. The value of the lowest is also the place of the lane to take from.
const URGENT_DUE: u8 = 1;
const NORMAL_DUE: u8 = 2;
const OTHERS_DUE: u8 = 4;
const NORMAL_LANE: usize = 0;
const URGENT_LANE: usize = 1;

/// It does not know which entries have been cancelled: whoever takes one has to check.
#[derive(Default)]
pub(super) struct Agenda {
    now: f64,
    /// The waiters of the event in hand. They are part of it, so nothing comes between them.
    followers: Lane,
    /// At `NORMAL_LANE` and `URGENT_LANE`.
    usual: [Lane; 2],
    /// The entries of waits that are due now at a priority other than those two.
    other_priorities: BinaryHeap<Reverse<(i32, Entry)>>,
    /// Only events later than `now`. Whoever moves the clock moves those that fall due.
    pub future: FutureEvents,
    /// Cache of which sections have entries that are due now.
    due: u8,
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
            NORMAL => {
                self.due |= NORMAL_DUE;
                self.usual[NORMAL_LANE].push(entry);
            }
            URGENT => {
                self.due |= URGENT_DUE;
                self.usual[URGENT_LANE].push(entry);
            }
            _ => {
                self.due |= OTHERS_DUE;
                self.other_priorities.push(Reverse((priority, entry)));
            }
        }
    }

    /// Adds an entry that goes before every other event, as part of the one in hand.
    pub fn push_follower(&mut self, entry: Entry) {
        self.due |= OTHERS_DUE;
        self.followers.push(entry);
    }

    /// Whether `pop_usual` gives all that is due now.
    #[inline(always)]
    pub fn is_usual(&self) -> bool {
        self.due < OTHERS_DUE
    }

    /// Takes the first urgent entry, or else the first normal one.
    #[inline(always)]
    pub fn pop_usual(&mut self) -> Option<Entry> {
        let due = self.due;
        // This clears the lowest bit.
        self.usual[usize::from(due & URGENT_DUE)].pop(|| self.due = due & due.wrapping_sub(1))
    }

    #[inline(always)]
    fn urgent(&self) -> &Lane {
        &self.usual[URGENT_LANE]
    }

    #[inline(always)]
    fn normal(&self) -> &Lane {
        &self.usual[NORMAL_LANE]
    }

    fn refresh_due(&mut self) {
        let has_others = !(self.followers.is_empty() && self.other_priorities.is_empty());
        self.due = u8::from(has_others) * OTHERS_DUE
            + u8::from(!self.normal().is_empty()) * NORMAL_DUE
            + u8::from(!self.urgent().is_empty()) * URGENT_DUE;
    }

    /// Takes the first follower, if there is one and it passes the test.
    #[inline(always)]
    pub fn pop_follower_if(&mut self, test: impl FnOnce(Entry) -> bool) -> Option<Entry> {
        let entry = self.followers.first().filter(|&entry| test(entry))?;
        self.followers.pop(|| {
            if self.other_priorities.is_empty() {
                self.due &= !OTHERS_DUE;
            }
        });
        Some(entry)
    }

    /// The next entry that is due now.
    #[inline]
    pub fn first_now(&mut self) -> Option<(Section, Entry)> {
        if self.is_clear() {
            return None;
        } else if let Some(entry) = self.followers.first() {
            return Some((Section::Followers, entry));
        }
        let other = self.other_priorities.peek().map(|other| other.0);
        match other {
            Some((priority, entry)) if priority < URGENT => Some((Section::OtherPriorities, entry)),
            _ => (self.urgent().first().map(|entry| (Section::Urgent, entry)))
                .or(self.normal().first().map(|entry| (Section::Normal, entry)))
                .or(other.map(|(_, entry)| (Section::OtherPriorities, entry))),
        }
    }

    /// The entry that is due now, if there is no other and it has the normal priority.
    #[inline(always)]
    pub fn only_due(&self) -> Option<Entry> {
        match self.normal().entries() {
            &[entry] if self.due == NORMAL_DUE => Some(entry),
            _ => None,
        }
    }

    /// Removes the entry that `only_due` has just returned.
    #[inline(always)]
    pub fn remove_only_due(&mut self) {
        self.usual[NORMAL_LANE].clear();
        self.due = 0;
    }

    /// Whether no entry is due now.
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        self.due == 0
    }

    /// Whether no entry is due now at this priority or a lower number.
    #[inline]
    pub fn is_clear_through(&self, priority: i32) -> bool {
        self.followers.is_empty()
            && (priority < URGENT || self.urgent().is_empty())
            && (priority < NORMAL || self.normal().is_empty())
            && (self.other_priorities.peek()).is_none_or(|other| other.0.0 > priority)
    }

    /// Removes the entry that has just been found first in this section. The clock stays.
    #[inline]
    pub fn remove_first(&mut self, section: Section) {
        match section {
            Section::Followers => _ = self.followers.pop(|| ()),
            Section::OtherPriorities => _ = self.other_priorities.pop(),
            Section::Urgent => _ = self.usual[URGENT_LANE].pop(|| ()),
            Section::Normal => _ = self.usual[NORMAL_LANE].pop(|| ()),
            Section::Future => self.future.remove_first(),
        }
        self.refresh_due();
    }

    fn lanes(&mut self) -> [&mut Lane; 3] {
        let [normal, urgent] = &mut self.usual;
        [&mut self.followers, urgent, normal]
    }

    /// Keeps the lanes short in a long instant.
    pub fn compact(&mut self) {
        self.lanes().into_iter().for_each(Lane::compact);
    }

    #[inline]
    pub fn len(&self) -> usize {
        let in_lanes = self.followers.len() + self.urgent().len() + self.normal().len();
        in_lanes + self.other_priorities.len() + self.future.len()
    }

    /// The entries that are due now at the urgent or the normal priority.
    pub fn usual_entries(&self) -> impl Iterator<Item = &Entry> {
        self.urgent()
            .entries()
            .iter()
            .chain(self.normal().entries())
    }

    pub fn retain(&mut self, keep: impl Fn(Entry) -> bool) {
        for lane in self.lanes() {
            lane.entries_mut().retain(|&entry| keep(entry));
        }
        self.other_priorities.retain(|other| keep(other.0.1));
        self.future.retain(keep);
        self.refresh_due();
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
            (self.urgent(), Section::Urgent),
            (self.normal(), Section::Normal),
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
