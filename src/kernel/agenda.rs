//! The order of events: by time, then priority, then order of scheduling.
//!
//! Most events are due now at one of the two usual priorities, and wait in plain FIFO lanes.
//! Future events of normal priority wait on the timeline, and everything else in `ranked`.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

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

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits(self.0 ^ (((!self.0 as i64) >> 63) as u64 | 1 << 63))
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

    #[inline]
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    pub moment: Moment,
    pub priority: i32,
    pub entry: Entry,
}

impl Due {
    #[inline]
    fn from_key(key: u128) -> Self {
        Self {
            moment: Moment((key >> 64) as u64),
            priority: NORMAL,
            entry: Entry(key as u64),
        }
    }

    #[inline]
    fn key(self) -> u128 {
        u128::from(self.moment.0) << 64 | u128::from(self.entry.0)
    }
}

/// Where the next event waits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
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
    followers: VecDeque<Entry>,
    pub urgent: VecDeque<Entry>,
    pub normal: VecDeque<Entry>,
    /// Holds only events later than `now`: the clock's advance moves the rest to `normal`.
    timeline: Timeline,
    ranked: BinaryHeap<Reverse<Due>>,
    /// False only if `followers` and `ranked` are empty.
    pub unusual: bool,
}

impl Agenda {
    #[inline]
    pub fn push_normal(&mut self, time: f64, entry: Entry) {
        if time == self.now {
            self.normal.push_back(entry);
        } else {
            self.timeline.push(
                Due {
                    moment: Moment::of(time),
                    priority: NORMAL,
                    entry,
                }
                .key(),
            );
        }
    }

    #[inline]
    pub fn push(&mut self, time: f64, priority: i32, entry: Entry) {
        if priority == NORMAL {
            self.push_normal(time, entry);
        } else if priority == URGENT && time == self.now {
            self.urgent.push_back(entry);
        } else {
            self.unusual = true;
            self.ranked.push(Reverse(Due {
                moment: Moment::of(time),
                priority,
                entry,
            }));
        }
    }

    pub fn push_follower(&mut self, entry: Entry) {
        self.unusual = true;
        self.followers.push_back(entry);
    }

    /// The first future event of normal priority.
    #[inline]
    pub fn first_later(&mut self) -> Option<Due> {
        self.timeline.first().map(Due::from_key)
    }

    /// Takes what `first_later` just returned, and moves the clock to it.
    #[inline]
    pub fn enter_later(&mut self, moment: Moment) {
        self.now = moment.time();
        if self.timeline.take_first(moment.0) {
            self.gather_due();
        }
    }

    /// Moves the clock to a time with no event before it.
    #[inline]
    pub fn advance(&mut self, time: f64) {
        self.now = time;
        self.gather_due();
    }

    fn gather_due(&mut self) {
        let now = Moment::of(self.now);
        while let Some(due) = self.first_later().filter(|due| due.moment == now) {
            self.timeline.take_first(now.0);
            self.normal.push_back(due.entry);
        }
    }

    /// The next entry, whether still valid or not.
    #[inline]
    pub fn first(&mut self) -> Option<(Lane, Due)> {
        let moment = Moment::of(self.now);
        let now = |priority, entry| Due {
            moment,
            priority,
            entry,
        };
        if let Some(&entry) = self.followers.front() {
            return Some((Lane::Followers, now(i32::MIN, entry)));
        }
        let ranked = self.ranked.peek().map(|due| due.0);
        // An urgent event in `ranked` was scheduled at an earlier time than any in the lane.
        let ranked_by =
            |priority| ranked.filter(|due| due.moment == moment && due.priority <= priority);
        if let Some(due) = ranked_by(URGENT) {
            Some((Lane::Ranked, due))
        } else if let Some(&entry) = self.urgent.front() {
            Some((Lane::Urgent, now(URGENT, entry)))
        } else if let Some(&entry) = self.normal.front() {
            Some((Lane::Normal, now(NORMAL, entry)))
        } else if let Some(due) = ranked_by(i32::MAX) {
            Some((Lane::Ranked, due))
        } else {
            self.unusual = ranked.is_some();
            match (ranked, self.first_later()) {
                (Some(due), Some(later)) if due < later => Some((Lane::Ranked, due)),
                (_, Some(later)) => Some((Lane::Timeline, later)),
                (ranked, None) => ranked.map(|due| (Lane::Ranked, due)),
            }
        }
    }

    /// Whether no entry is due now at this priority or before.
    #[inline]
    pub fn is_clear_through(&self, priority: i32) -> bool {
        self.followers.is_empty()
            && (priority < URGENT || self.urgent.is_empty())
            && (priority < NORMAL || self.normal.is_empty())
            && (self.ranked.peek())
                .is_none_or(|due| due.0.priority > priority || due.0.moment.time() > self.now)
    }

    /// Removes what `first` just returned. The clock stays.
    #[inline]
    pub fn remove_first(&mut self, lane: Lane) {
        match lane {
            Lane::Followers => _ = self.followers.pop_front(),
            Lane::Ranked => _ = self.ranked.pop(),
            Lane::Urgent => _ = self.urgent.pop_front(),
            Lane::Normal => _ = self.normal.pop_front(),
            Lane::Timeline => _ = self.timeline.take_first(0),
        }
    }

    pub fn len(&self) -> usize {
        self.followers.len()
            + self.urgent.len()
            + self.normal.len()
            + self.timeline.len()
            + self.ranked.len()
    }

    pub fn retain(&mut self, valid: impl Fn(Entry) -> bool) {
        for lane in [&mut self.followers, &mut self.urgent, &mut self.normal] {
            lane.retain(|&entry| valid(entry));
        }
        self.ranked.retain(|due| valid(due.0.entry));
        let mut keys = self.timeline.take_all();
        keys.retain(|&key| valid(Due::from_key(key).entry));
        self.timeline.fill(keys);
    }

    /// Replaces every entry, visiting those that a ticket orders in the order of their tickets.
    pub fn renumber(&mut self, mut renew: impl FnMut(Entry) -> Entry) {
        for lane in [&mut self.followers, &mut self.urgent, &mut self.normal] {
            lane.iter_mut().for_each(|entry| *entry = renew(*entry));
        }
        let mut renew = |due: Due| Due {
            entry: renew(due.entry),
            ..due
        };
        let ranked = std::mem::take(&mut self.ranked).into_sorted_vec();
        self.ranked = ranked
            .into_iter()
            .rev()
            .map(|due| Reverse(renew(due.0)))
            .collect();
        let mut keys = self.timeline.take_all();
        keys.sort_unstable();
        keys.iter_mut()
            .for_each(|key| *key = renew(Due::from_key(*key)).key());
        self.timeline.fill(keys);
    }

    /// Every entry, in the order in which they would be taken.
    pub fn listing(&self) -> Vec<Due> {
        let moment = Moment::of(self.now);
        let mut all: Vec<Due> = self.ranked.iter().map(|due| due.0).collect();
        all.extend(
            self.timeline
                .keys()
                .into_iter()
                .map(|&key| Due::from_key(key)),
        );
        all.sort_unstable();
        for (lane, priority) in [
            (&self.followers, i32::MIN),
            (&self.urgent, URGENT),
            (&self.normal, NORMAL),
        ] {
            all.extend(lane.iter().map(|&entry| Due {
                moment,
                priority,
                entry,
            }));
        }
        all.sort_by_key(|due| (due.moment, due.priority));
        all
    }
}
