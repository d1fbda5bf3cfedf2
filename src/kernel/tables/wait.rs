//! The table of waits: a record of 20 bytes for each thing that can be awaited.

use std::ops::{Index, IndexMut};

use crate::kernel::ids::{ActionId, HandlerId, MAX_ENTRIES, TaskSlot, Ticket, Turn, WaitId};
use crate::kernel::priority::NORMAL;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::kernel) enum Phase {
    /// The record is not in use.
    Free,
    /// It has no event yet.
    Idle,
    /// Its event is on the agenda.
    Scheduled,
    /// Its event has been processed.
    Done,
}

/// What a wait is for. The executor tests for ranges of these, so their order matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WaitKind {
    /// A hold, or a passivation.
    Timer,
    /// One waiter's wait for a shared event.
    Subscription,
    /// Something that a handler will grant.
    Request,
    /// The only subscription to a process that has returned. Its event is that of the process's end.
    End,
    /// The kinds up to here can resume a task as its fast wait, whoever their handler is.
    Condition,
    /// A request for several resources together.
    Joint,
    /// The end of work on a resource.
    Job,
    /// An interruptible region, which is over when an interrupt comes.
    Region,
    /// A foreign future that takes part in a condition.
    Adapter,
    /// An event that exists only for its [`Action`](super::Action).
    Action,
    /// The delayed start of a process.
    Start,
    /// A put. Its handler hears of its event before its listener does, if the handler is interested.
    Put,
    /// A get, of which the same is true.
    Get,
    /// A release. Its handler always hears of its event before its listener does.
    Release,
    /// A call of a handler, which nobody awaits.
    Call,
}

/// Who is told when a wait is over. There is only ever one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::kernel) enum Listener {
    Nobody,
    Task(TaskSlot),
    Condition(WaitId),
    Action(ActionId),
    /// Its future is gone, so the kernel frees the wait after its event.
    Detached,
}

/// A [`Listener`] without its position, which is kept apart so that the record packs tightly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum ListenerTag {
    Nobody,
    Task,
    Condition,
    /// A condition that has only borrowed the wait, which can therefore be awaited after it.
    Borrower,
    Action,
    Detached,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::kernel) enum Flag {
    Failed = 1,
    /// Its failure is a value to the condition that it is part of, and does not fail that.
    Absorbed = 2,
    /// A timer that has no event until its task is reactivated.
    Passive = 4,
    /// It is listed in `Tables::also_awaited`.
    Spilled = 8,
    /// Its event does not keep an open-ended run going.
    Background = 16,
    /// Its priority is not the normal one.
    HasPriority = 32,
    /// A condition that has a list of parts to withdraw when it is processed.
    Withdraws = 64,
    /// A part that such a condition has withdrawn.
    Withdrawn = 128,
}

/// The four words mean different things for different kinds, so they are read only through the
/// accessors below. No kind uses one word for two things at once.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub(in crate::kernel) struct WaitRecord {
    flags: u8,
    pub kind: WaitKind,
    listener: ListenerTag,
    pub phase: Phase,
    ticket: u32,
    target: u32,
    detail: u32,
    link: u32,
}

/// Unlike any position.
const HOLDER: u32 = u32::MAX - 1;

/// A getter and a setter for one meaning of a word.
macro_rules! accessors {
    ($($(#[$doc:meta])* $get:ident, $set:ident: $type:ident in $word:ident;)+) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $get(&self) -> $type {
            accessors!(@wrap $type, self.$word)
        }

        #[inline(always)]
        pub fn $set(&mut self, value: $type) {
            self.$word = accessors!(@unwrap $type, value);
        }
    )+};
    (@wrap u32, $word:expr) => { $word };
    (@wrap $type:ident, $word:expr) => { $type($word) };
    (@unwrap u32, $value:expr) => { $value };
    (@unwrap $type:ident, $value:expr) => { $value.0 };
}

impl WaitRecord {
    /// An idle wait with no listener. `handler` is `NONE` for the kinds that have none.
    #[inline(always)]
    pub fn new(kind: WaitKind, handler: HandlerId) -> Self {
        Self {
            phase: Phase::Idle,
            kind,
            listener: ListenerTag::Nobody,
            flags: 0,
            target: 0,
            ticket: 0,
            detail: handler.0,
            link: WaitId::NONE.0,
        }
    }

    accessors! {
        /// Of a free record: the next free one.
        next_free, set_next_free: WaitId in target;
        /// Of a call: what the handler is passed.
        argument, set_argument: u32 in target;
        /// Of a scheduled wait: the ticket of its entry. Of a passivation: when it was made.
        ticket, set_ticket: Ticket in ticket;
        /// Of a wait that is over, other than a region: when it came to be so.
        turn, set_turn: Turn in ticket;
        /// Of an idle condition: how many more of its parts have to be over.
        parts_needed, set_parts_needed: u32 in ticket;
        /// Of a region: the task that is in it, or `NONE` once it has left.
        region_owner, set_region_owner: TaskSlot in ticket;
        /// Of an idle subscription: the one before it among the subscribers of its event.
        previous_subscriber, set_previous_subscriber: WaitId in ticket;
        /// Of an idle subscription: the one behind it.
        next_subscriber, set_next_subscriber: WaitId in detail;
        /// Of a condition: the part that was added last.
        last_part, set_last_part: WaitId in detail;
        /// Of a region: the one that its task entered before it.
        outer_region, set_outer_region: WaitId in detail;
        /// Of a region: the one that its task entered after it.
        inner_region, set_inner_region: WaitId in link;
        /// Of a part of a condition: the part that was added before it.
        previous_part, set_previous_part: WaitId in link;
    }

    /// Of a request, job, put, get, release or call: whose it is.
    #[inline(always)]
    pub fn handler(&self) -> HandlerId {
        HandlerId(self.detail)
    }

    /// Of a subscription whose event has been processed: whether it counts among the holders of a failure.
    pub fn holds_failure(&self) -> bool {
        self.detail == HOLDER
    }

    pub fn set_holds_failure(&mut self, holds: bool) {
        self.detail = if holds { HOLDER } else { 0 };
    }

    /// Of a scheduled wait: the priority of its event.
    #[inline]
    pub fn priority(&self) -> i32 {
        match self.kind {
            _ if !self.has(Flag::HasPriority) => NORMAL,
            WaitKind::Call => self.link as i32,
            _ => self.detail as i32,
        }
    }

    /// Only a call, a timer, an action or a start has a word to spare for another than the normal.
    #[inline]
    pub fn set_priority(&mut self, priority: i32) {
        self.set(Flag::HasPriority, priority != NORMAL);
        match self.kind {
            _ if priority == NORMAL => {}
            WaitKind::Call => self.link = priority as u32,
            _ => self.detail = priority as u32,
        }
    }

    #[inline(always)]
    pub fn listener(&self) -> Listener {
        match self.listener {
            ListenerTag::Nobody => Listener::Nobody,
            ListenerTag::Task => Listener::Task(TaskSlot(self.target)),
            ListenerTag::Condition | ListenerTag::Borrower => {
                Listener::Condition(WaitId(self.target))
            }
            ListenerTag::Action => Listener::Action(ActionId(self.target)),
            ListenerTag::Detached => Listener::Detached,
        }
    }

    /// Changes only this record: `Tables::listen` and `Tables::unlisten` tell the listener too.
    #[inline(always)]
    pub fn set_listener(&mut self, listener: Listener) {
        (self.listener, self.target) = match listener {
            Listener::Nobody => (ListenerTag::Nobody, self.target),
            Listener::Task(task) => (ListenerTag::Task, task.0),
            Listener::Condition(condition) => (ListenerTag::Condition, condition.0),
            Listener::Action(action) => (ListenerTag::Action, action.0),
            Listener::Detached => (ListenerTag::Detached, self.target),
        };
    }

    /// Makes a condition the listener, as `set_listener` does.
    #[inline(always)]
    pub fn set_condition(&mut self, condition: WaitId, is_lent: bool) {
        self.set_listener(Listener::Condition(condition));
        if is_lent {
            self.listener = ListenerTag::Borrower;
        }
    }

    /// The condition that listens, unless it has only borrowed the wait.
    pub fn owning_condition(&self) -> Option<WaitId> {
        (self.listener == ListenerTag::Condition).then_some(WaitId(self.target))
    }

    /// The task that listens, if one does. Otherwise any slot.
    #[inline(always)]
    pub fn likely_task(&self) -> TaskSlot {
        TaskSlot(self.target)
    }

    #[inline(always)]
    pub fn has(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    #[inline(always)]
    pub fn has_no_flags(&self) -> bool {
        self.flags == 0
    }

    #[inline(always)]
    pub fn has_only(&self, flag: Flag) -> bool {
        self.flags == flag as u8
    }

    #[inline(always)]
    pub fn set(&mut self, flag: Flag, on: bool) {
        self.flags = self.flags & !(flag as u8) | if on { flag as u8 } else { 0 };
    }

    /// The task that listens, if this is a timer with this ticket and nothing else is to be done at its event.
    #[inline(always)]
    pub fn plain_timer(&self, ticket: Ticket) -> Option<TaskSlot> {
        // As one word, in the order in which they lie, these take one comparison.
        let word = |flags, kind: WaitKind, listener: ListenerTag, phase: Phase, ticket: u32| {
            let [a, b, c, d] = ticket.to_le_bytes();
            u64::from_le_bytes([flags, kind as u8, listener as u8, phase as u8, a, b, c, d])
        };
        let plain = word(
            0,
            WaitKind::Timer,
            ListenerTag::Task,
            Phase::Scheduled,
            ticket.0,
        );
        (word(
            self.flags,
            self.kind,
            self.listener,
            self.phase,
            self.ticket,
        ) == plain)
            .then_some(TaskSlot(self.target))
    }

    /// Whether an entry of the agenda with this ticket is still this wait's event.
    #[inline(always)]
    pub fn holds(&self, ticket: Ticket) -> bool {
        self.phase == Phase::Scheduled && self.ticket() == ticket
    }
}

pub(in crate::kernel) struct Waits {
    /// The first two stand behind `WaitId::DONE` and `WaitId::FAILED`, and are never freed.
    records: Vec<WaitRecord>,
    first_free: WaitId,
}

impl Default for Waits {
    fn default() -> Self {
        // With room for a small model, which would otherwise grow it several times in each short run.
        let mut records = Vec::with_capacity(48);
        records.resize(2, WaitRecord::new(WaitKind::Timer, HandlerId::NONE));
        records.iter_mut().for_each(|wait| wait.phase = Phase::Done);
        records[WaitId::FAILED.index()].set(Flag::Failed, true);
        Self {
            records,
            first_free: WaitId::NONE,
        }
    }
}

impl Waits {
    #[inline(always)]
    pub fn insert(&mut self, wait: WaitRecord) -> WaitId {
        let id = self.first_free;
        let Some(free) = self.records.get_mut(id.index()) else {
            let id = self.grow();
            self[id] = wait;
            return id;
        };
        self.first_free = std::mem::replace(free, wait).next_free();
        id
    }

    /// Takes a record off the free list, and leaves it as it is.
    #[inline(always)]
    pub fn reserve(&mut self) -> WaitId {
        match self.records.get(self.first_free.index()) {
            Some(free) => std::mem::replace(&mut self.first_free, free.next_free()),
            None => self.grow(),
        }
    }

    #[cold]
    fn grow(&mut self) -> WaitId {
        assert!(
            self.records.len() < MAX_ENTRIES,
            "more than 2^30 waits at once"
        );
        (self.records).push(WaitRecord::new(WaitKind::Timer, HandlerId::NONE));
        WaitId(self.records.len() as u32 - 1)
    }

    /// Adds an idle wait of a kind that has no handler.
    #[inline(always)]
    pub fn add(&mut self, kind: WaitKind) -> WaitId {
        self.insert(WaitRecord::new(kind, HandlerId::NONE))
    }

    /// Frees a record that is neither on the agenda nor known to a listener.
    #[inline(always)]
    pub fn remove(&mut self, id: WaitId) {
        let wait = &mut self.records[id.index()];
        wait.phase = Phase::Free;
        wait.set_listener(Listener::Nobody);
        wait.set_next_free(self.first_free);
        self.first_free = id;
    }

    /// None for `WaitId::NONE`, and for a bare region.
    #[inline(always)]
    pub fn get(&self, id: WaitId) -> Option<&WaitRecord> {
        self.records.get(id.index())
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: WaitId) -> Option<&mut WaitRecord> {
        self.records.get_mut(id.index())
    }

    /// Leaves a part of a condition with no listener, and those that were added before it.
    #[inline(always)]
    pub fn release_parts_from(&mut self, mut next: WaitId) {
        let records = &mut self.records[..];
        while let Some(part) = records.get_mut(next.index()) {
            part.set_listener(Listener::Nobody);
            next = part.previous_part();
        }
    }

    /// The waits that are in use.
    pub fn iter(&self) -> impl Iterator<Item = (WaitId, &WaitRecord)> {
        ((0..).map(WaitId).zip(&self.records)).filter(|(_, wait)| wait.phase != Phase::Free)
    }
}

impl Index<WaitId> for Waits {
    type Output = WaitRecord;

    #[inline(always)]
    fn index(&self, id: WaitId) -> &WaitRecord {
        &self.records[id.index()]
    }
}

impl IndexMut<WaitId> for Waits {
    #[inline(always)]
    fn index_mut(&mut self, id: WaitId) -> &mut WaitRecord {
        &mut self.records[id.index()]
    }
}
