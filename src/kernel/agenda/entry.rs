//! Events as the agenda keeps them: packed into integers that sort in the order of processing.

use crate::kernel::ids::{HandlerId, MAX_ENTRIES, TaskId, TaskSlot, Ticket, WaitId};
use crate::stats::lesser;

/// A number as an integer that sorts as the number does. Negative zero comes before zero.
#[inline(always)]
pub(crate) fn sortable(number: f64) -> u64 {
    let bits = number.to_bits();
    bits ^ (((bits as i64) >> 63) as u64 | 1 << 63)
}

/// Makes the bits of a number sort as the number does, and turns the result back.
#[inline(always)]
fn flip_if_negative(bits: i64) -> i64 {
    if bits < 0 {
        std::hint::cold_path();
        return bits ^ i64::MAX;
    }
    bits
}

/// What an event is for.
pub(in crate::kernel) enum Target {
    /// The end of a wait. It is valid while the wait still carries the ticket, so that cancelling
    /// need not find the entry.
    Wait(WaitId, Ticket),
    /// A poll of a task: its first, or one that a foreign waker asked for.
    Task(TaskId),
    /// A call of a handler with an argument, which cannot be cancelled.
    Handler(HandlerId, u32),
}

/// A [`Target`] in 64 bits: the ticket, stamp or argument, then two bits of tag, then the position.
/// Entries of waits therefore sort by their tickets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::kernel) struct Entry(u64);

impl Entry {
    const TASK: u32 = MAX_ENTRIES as u32;
    const HANDLER: u32 = 2 * Self::TASK;

    #[inline(always)]
    fn pack(high: u32, low: u32) -> Self {
        Self(u64::from(high) << 32 | u64::from(low))
    }

    #[inline(always)]
    pub fn wait(id: WaitId, ticket: Ticket) -> Self {
        Self::pack(ticket.0, id.0)
    }

    #[inline(always)]
    pub fn task(id: TaskId) -> Self {
        Self(id.0 | u64::from(Self::TASK))
    }

    #[inline(always)]
    pub fn handler(id: HandlerId, argument: u32) -> Self {
        Self::pack(argument, id.0 | Self::HANDLER)
    }

    /// Unpacks an entry that is known to be a wait's, as those of all future events are.
    #[inline(always)]
    pub fn as_wait(self) -> (WaitId, Ticket) {
        (WaitId(self.0 as u32), Ticket((self.0 >> 32) as u32))
    }

    #[inline(always)]
    pub fn target(self) -> Target {
        let (low, high) = (self.0 as u32, (self.0 >> 32) as u32);
        let position = low & (Self::TASK - 1);
        if low < Self::TASK {
            Target::Wait(WaitId(low), Ticket(high))
        } else if low < Self::HANDLER {
            Target::Task(TaskId::new(TaskSlot(position), high))
        } else {
            Target::Handler(HandlerId(position), high)
        }
    }
}

/// The earliest of the future events.
#[derive(Debug, Clone, Copy)]
pub(in crate::kernel) struct NextEvent {
    pub time: f64,
    pub entry: Entry,
    /// The time of the event behind it, or infinity if that is staged or there is none.
    pub(super) following: f64,
}

impl NextEvent {
    /// Whether another event has its time.
    #[inline(always)]
    pub fn ties(self) -> bool {
        self.following <= self.time
    }

    /// The time of the event behind it, or `horizon` if that is earlier.
    #[inline(always)]
    pub fn alone_until(self, horizon: f64) -> f64 {
        lesser(self.following, horizon)
    }
}

/// A time and an entry. Two of them compare as one integer does: by time, then by ticket.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::kernel) struct FutureEvent {
    sortable_time: i64,
    pub entry: Entry,
}

impl FutureEvent {
    /// Later than any event.
    pub(super) const NEVER: Self = Self {
        sortable_time: f64::INFINITY.to_bits() as i64,
        entry: Entry(u64::MAX),
    };

    #[inline(always)]
    pub fn new(time: f64, entry: Entry) -> Self {
        Self {
            sortable_time: flip_if_negative(time.to_bits() as i64),
            entry,
        }
    }

    #[inline(always)]
    pub fn time(self) -> f64 {
        f64::from_bits(flip_if_negative(self.sortable_time) as u64)
    }

    /// Itself, at the time of the earlier of the two.
    #[inline(always)]
    pub(super) fn earlier_time(mut self, other: Self) -> Self {
        self.sortable_time = self.sortable_time.min(other.sortable_time);
        self
    }

    #[inline(always)]
    pub(super) fn set_time_to(&mut self, other: Self) {
        self.sortable_time = other.sortable_time;
    }

    /// What the event sorts by.
    #[inline(always)]
    pub(super) fn key(self) -> i128 {
        i128::from(self.sortable_time) << 64 | i128::from(self.entry.0)
    }
}
