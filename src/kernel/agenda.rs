//! The order of events: by time, then priority, then order of scheduling.
//!
//! Future events wait on the timeline, whatever their priority, since most have their instant to
//! themselves. Those due now wait in a FIFO lane for each usual priority, or else in `ranked`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lane::Lane;
use super::priority::{NORMAL, URGENT};
use super::timeline::Timeline;

/// A time as an integer that sorts as the time does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub u64);

impl Moment {
    #[inline]
    pub fn of(time: f64) -> Self {
        let bits = time.to_bits();
        Self(bits ^ (((bits as i64) >> 63) as u64 | 1 << 63))
    }
}

/// One event in 64 bits: a ticket, two bits of tag and an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u64);

pub(super) enum Target {
    /// Valid while the wait still carries the ticket, so that cancelling need not find the entry.
    Wait {
        index: u32,
        ticket: u32,
    },
    Task {
        index: u32,
        stamp: u32,
    },
    Station {
        index: u32,
        argument: u32,
    },
}

impl Entry {
    pub const INDEXES: usize = 1 << 30;
    const TASK: u32 = 1 << 30;
    const STATION: u32 = 2 << 30;

    #[inline]
    pub fn wait(index: u32, ticket: u32) -> Self {
        Self(u64::from(ticket) << 32 | u64::from(index))
    }

    #[inline]
    pub fn task(index: u32, stamp: u32) -> Self {
        Self::wait(index | Self::TASK, stamp)
    }

    #[inline]
    pub fn station(index: u32, argument: u32) -> Self {
        Self::wait(index | Self::STATION, argument)
    }

    /// The index and ticket of an entry that is known to be a wait's.
    #[inline(always)]
    pub fn as_wait(self) -> (u32, u32) {
        (self.0 as u32, (self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub fn target(self) -> Target {
        let (low, high) = (self.0 as u32, (self.0 >> 32) as u32);
        let index = low & (Self::TASK - 1);
        if low < Self::TASK {
            Target::Wait {
                index: low,
                ticket: high,
            }
        } else if low < Self::STATION {
            Target::Task { index, stamp: high }
        } else {
            Target::Station {
                index,
                argument: high,
            }
        }
    }
}

/// An entry and its time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Due {
    pub time: f64,
    pub source: Source,
    pub entry: Entry,
}

/// Where an entry waits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Followers,
    Ranked,
    Urgent,
    Normal,
    Timeline,
}

#[derive(Default)]
pub(super) struct Agenda {
    pub now: f64,
    /// The waiters of the event in hand. They are part of it, so nothing comes between them.
    followers: Lane,
    pub urgent: Lane,
    pub normal: Lane,
    ranked: BinaryHeap<Reverse<(i32, Entry)>>,
    /// Holds only events later than `now`: the clock's advance moves the rest to the lanes.
    pub timeline: Timeline,
    /// False only if `followers` and `ranked` are empty.
    pub unusual: bool,
}

impl Agenda {
    #[inline]
    pub fn push_now(&mut self, priority: i32, entry: Entry) {
        match priority {
            NORMAL => self.normal.push(entry),
            URGENT => self.urgent.push(entry),
            _ => {
                self.unusual = true;
                self.ranked.push(Reverse((priority, entry)));
            }
        }
    }

    pub fn push_follower(&mut self, entry: Entry) {
        self.unusual = true;
        self.followers.push(entry);
    }

    /// Sets the clock, when nothing is due at the present time.
    #[inline(always)]
    pub fn set_clock(&mut self, time: f64) {
        self.now = time;
        self.urgent.rewind();
        self.normal.rewind();
    }

    /// The next entry that is due now, whether still valid or not.
    #[inline]
    pub fn first_now(&mut self) -> Option<(Source, Entry)> {
        if let Some(entry) = self.followers.first() {
            return Some((Source::Followers, entry));
        }
        self.followers.rewind();
        let ranked = self.ranked.peek().map(|ranked| ranked.0);
        self.unusual = ranked.is_some();
        match ranked {
            Some((priority, entry)) if priority < URGENT => Some((Source::Ranked, entry)),
            _ => (self.urgent.first().map(|entry| (Source::Urgent, entry)))
                .or(self.normal.first().map(|entry| (Source::Normal, entry)))
                .or(ranked.map(|(_, entry)| (Source::Ranked, entry))),
        }
    }

    /// Whether no entry is due now at this priority or before.
    #[inline]
    pub fn is_clear_through(&self, priority: i32) -> bool {
        self.followers.is_empty()
            && (priority < URGENT || self.urgent.is_empty())
            && (priority < NORMAL || self.normal.is_empty())
            && self
                .ranked
                .peek()
                .is_none_or(|ranked| ranked.0.0 > priority)
    }

    /// Removes the first entry of a source. The clock stays.
    #[inline]
    pub fn remove_first(&mut self, source: Source) {
        match source {
            Source::Followers => _ = self.followers.pop(),
            Source::Ranked => _ = self.ranked.pop(),
            Source::Urgent => _ = self.urgent.pop(),
            Source::Normal => _ = self.normal.pop(),
            Source::Timeline => self.timeline.remove_first(),
        }
        self.unusual = !(self.followers.is_empty() && self.ranked.is_empty());
    }

    fn lanes(&mut self) -> [&mut Lane; 3] {
        [&mut self.followers, &mut self.urgent, &mut self.normal]
    }

    /// Keeps the lanes short in a long instant.
    pub fn compact(&mut self) {
        self.lanes().into_iter().for_each(Lane::compact);
    }

    pub fn len(&self) -> usize {
        let in_lanes =
            [&self.followers, &self.urgent, &self.normal].map(|lane| lane.entries().len());
        in_lanes.iter().sum::<usize>() + self.ranked.len() + self.timeline.len()
    }

    pub fn retain(&mut self, valid: impl Fn(Entry) -> bool) {
        for lane in self.lanes() {
            lane.entries_mut().retain(|&entry| valid(entry));
        }
        self.ranked.retain(|ranked| valid(ranked.0.1));
        self.timeline.retain(valid);
    }

    /// Replaces every entry, visiting those that a ticket orders in the order of their tickets.
    pub fn renumber(&mut self, mut renew: impl FnMut(Entry) -> Entry) {
        for lane in self.lanes() {
            lane.entries_mut()
                .iter_mut()
                .for_each(|entry| *entry = renew(*entry));
        }
        let ranked = std::mem::take(&mut self.ranked)
            .into_sorted_vec()
            .into_iter()
            .rev();
        self.ranked = ranked
            .map(|Reverse((priority, entry))| Reverse((priority, renew(entry))))
            .collect();
        let mut later: Vec<_> = std::mem::take(&mut self.timeline).iter().collect();
        later.sort_unstable_by_key(|event| event.entry);
        later
            .into_iter()
            .for_each(|event| self.timeline.push(event.time, renew(event.entry)));
    }

    /// Every entry, so that a stable sort by time and priority gives the order of processing.
    pub fn listing(&self) -> Vec<Due> {
        let now = |source, entry| Due {
            time: self.now,
            source,
            entry,
        };
        let later = self.timeline.iter().map(|event| Due {
            time: event.time,
            source: Source::Timeline,
            entry: event.entry,
        });
        let mut all: Vec<Due> = self
            .ranked
            .iter()
            .map(|ranked| now(Source::Ranked, ranked.0.1))
            .chain(later)
            .collect();
        all.sort_unstable_by_key(|due| due.entry);
        let lanes = [
            (&self.followers, Source::Followers),
            (&self.urgent, Source::Urgent),
            (&self.normal, Source::Normal),
        ];
        for (lane, source) in lanes {
            all.extend(lane.entries().iter().map(|&entry| now(source, entry)));
        }
        all
    }
}
