//! Waits: one small record for each thing that can be awaited, and its place on the agenda.

use super::agenda::{Entry, Target};
use super::priority::NORMAL;
use super::state::{Deferred, State};
use super::station::StationId;

/// No index.
pub(super) const NONE: u32 = u32::MAX;

/// A wait's place in the table. Whoever created it frees it, with `free_wait` or `detach_wait`.
///
/// Nominally public because a hidden method of `Waiting` returns it; users cannot name it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WaitId(pub(super) u32);

impl WaitId {
    /// Stands for any wait that is over. Freeing it does nothing.
    pub(crate) const DONE: Self = Self(0);
    /// Stands for any wait that has failed.
    pub(crate) const FAILED: Self = Self(1);

    #[inline]
    pub(crate) fn is_spent(self) -> bool {
        self.0 <= Self::FAILED.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Free,
    Idle,
    Scheduled,
    Done,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// A hold, or a passivation.
    Timer,
    /// `detail` is its place among the subscribers of a latch.
    Subscription,
    /// A request; `detail` is its station. Up to here, a wait can resume its task directly.
    Claim,
    /// A request for several resources together.
    Joint,
    /// Work on a resource, which lists its maker as a waiter whenever it has to queue.
    Job,
    /// `detail` is its first part; `ticket` counts the parts it still needs.
    Condition,

    /// An interruptible region; `detail` and `sibling` are the regions entered before and after.
    Region,
    /// A foreign future that takes part in a condition.
    Adapter,
    /// Something that the kernel does later: see `Deferred`.
    Action,
    /// The delayed start of a process.
    Start,
    /// From here on, the station in `detail` hears of the event before any listener does.
    Giving,
    Taking,
    Call,
}

/// Who is told when the wait is over. `target` says which one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Listener {
    Nobody,
    Task,
    Condition,
    Deferred,
    /// Nobody ever will, so the kernel frees the wait after its event.
    Detached,
}

pub(super) mod flag {
    pub const FAILED: u8 = 1;
    /// Its failure is a value to the condition that it is part of.
    pub const ABSORBED: u8 = 2;
    pub const PASSIVE: u8 = 4;
    /// Listed in `State::also_awaited`.
    pub const SPILLED: u8 = 8;
    /// Does not keep an open-ended run going.
    pub const BACKGROUND: u8 = 16;
    /// Has a priority other than normal.
    pub const RANKED: u8 = 32;
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Wait {
    pub phase: Phase,
    pub kind: Kind,
    pub listener: Listener,
    pub flags: u8,
    /// The listener's index, a call's argument, or the next free wait.
    pub target: u32,
    pub ticket: u32,
    pub detail: u32,
    /// The next part of the same condition.
    pub sibling: u32,
}

impl Wait {
    #[inline]
    pub fn new(kind: Kind, detail: u32) -> Self {
        let (phase, listener) = (Phase::Idle, Listener::Nobody);
        Self {
            phase,
            kind,
            listener,
            flags: 0,
            target: 0,
            ticket: 0,
            detail,
            sibling: NONE,
        }
    }

    /// The waits behind `WaitId::DONE` and `WaitId::FAILED`.
    pub fn spent() -> Vec<Self> {
        let done = Self {
            phase: Phase::Done,

            ..Self::new(Kind::Timer, NONE)
        };
        vec![
            done,
            Self {
                flags: flag::FAILED,
                ..done
            },
        ]
    }

    /// A call keeps its priority in `sibling`, and anything else that can have one in `detail`.
    #[inline]
    pub fn priority(&self) -> i32 {
        match self.kind {
            _ if self.flags & flag::RANKED == 0 => NORMAL,
            Kind::Call => self.sibling as i32,
            _ => self.detail as i32,
        }
    }

    #[inline]
    fn set_priority(&mut self, priority: i32) {
        self.flags &= !flag::RANKED;
        if priority != NORMAL {
            self.flags |= flag::RANKED;
            *(if self.kind == Kind::Call {
                &mut self.sibling
            } else {
                &mut self.detail
            }) = priority as u32;
        }
    }

    #[inline]
    pub fn holds(&self, ticket: u32) -> bool {
        self.phase == Phase::Scheduled && self.ticket == ticket
    }
}

/// Cancelled entries are swept out once they are this many, and most of the agenda.
const SWEEP_FROM: usize = 64;

impl State {
    #[inline(always)]
    pub(super) fn add_wait(&mut self, wait: Wait) -> WaitId {
        let index = self.free_wait;
        match self.waits.get_mut(index as usize) {
            Some(free) => {
                self.free_wait = free.target;
                *free = wait;
                WaitId(index)
            }
            None => {
                let id = self.grow_waits();
                self.waits[id.0 as usize] = wait;
                id
            }
        }
    }

    #[cold]
    fn grow_waits(&mut self) -> WaitId {
        assert!(
            self.waits.len() < Entry::INDEXES,
            "more than 2^30 waits at once"
        );
        self.waits.push(Wait::new(Kind::Timer, NONE));
        WaitId(self.waits.len() as u32 - 1)
    }

    #[inline(always)]
    pub(crate) fn new_wait(&mut self, kind: Kind) -> WaitId {
        self.add_wait(Wait::new(kind, NONE))
    }

    #[inline(always)]
    pub(crate) fn new_wait_at(&mut self, kind: Kind, station: StationId) -> WaitId {
        self.add_wait(Wait::new(kind, station.0))
    }

    /// A wait whose event is due now.
    #[inline(always)]
    pub(crate) fn new_due_wait(&mut self, kind: Kind, station: StationId) -> WaitId {
        let ticket = self.next_ticket();
        let id = self.add_wait(Wait {
            phase: Phase::Scheduled,
            ticket,
            ..Wait::new(kind, station.0)
        });
        self.agenda.normal.push(Entry::wait(id.0, ticket));
        id
    }

    /// Gives an idle wait its event. One due at infinity never comes.
    #[inline]
    pub(crate) fn schedule(&mut self, id: WaitId, time: f64, priority: i32) {
        self.waits[id.0 as usize].set_priority(priority);
        if time == self.now() {
            let entry = self.issue_entry(id.0);
            self.agenda.push_now(priority, entry);
        } else if time < f64::INFINITY {
            let entry = self.issue_entry(id.0);
            self.agenda.timeline.push(time, entry);
        } else {
            self.waits[id.0 as usize].ticket = self.next_ticket();
        }
    }

    #[inline(always)]
    pub(crate) fn schedule_now(&mut self, id: WaitId) {
        let entry = self.issue_entry(id.0);
        self.agenda.normal.push(entry);
    }

    #[inline(always)]
    pub(super) fn issue_entry(&mut self, index: u32) -> Entry {
        let ticket = self.next_ticket();
        let wait = &mut self.waits[index as usize];
        wait.phase = Phase::Scheduled;
        wait.ticket = ticket;
        Entry::wait(index, ticket)
    }

    #[inline(always)]
    pub(super) fn next_ticket(&mut self) -> u32 {
        if self.ticket == u32::MAX {
            self.renumber();
        }
        self.ticket += 1;
        self.ticket
    }

    /// Starts the tickets over, keeping the order of what is pending.
    #[cold]
    fn renumber(&mut self) {
        self.sweep();
        let (waits, mut ticket) = (&mut self.waits, 0);
        self.agenda.renumber(|entry| match entry.target() {
            Target::Wait { index, .. } => {
                ticket += 1;
                waits[index as usize].ticket = ticket;
                Entry::wait(index, ticket)
            }
            _ => entry,
        });
        self.ticket = ticket;
    }

    #[cold]
    fn sweep(&mut self) {
        let waits = &self.waits;
        self.agenda.retain(|entry| match entry.target() {
            Target::Wait { index, ticket } => waits[index as usize].holds(ticket),
            _ => true,
        });
        self.cancelled = 0;
    }

    /// Takes back a wait's event, if it has one.
    pub(crate) fn unschedule(&mut self, id: WaitId) {
        let wait = &mut self.waits[id.0 as usize];
        if wait.phase == Phase::Scheduled {
            wait.phase = Phase::Idle;
            self.background -= usize::from(wait.flags & flag::BACKGROUND != 0);
            self.cancelled += 1;
            if self.cancelled >= SWEEP_FROM && 2 * self.cancelled > self.agenda.len() {
                self.sweep();
            }
        }
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, index: u32) {
        let wait = &mut self.waits[index as usize];
        wait.phase = Phase::Free;
        wait.listener = Listener::Nobody;
        wait.target = self.free_wait;
        self.free_wait = index;
    }

    /// Cancels and frees a wait. What it returns must be dropped after the state's borrow ends.
    #[must_use]
    pub(crate) fn free_wait(&mut self, id: WaitId) -> Option<Deferred> {
        if id.is_spent() {
            return None;
        }
        let deferred = self.unlisten(id.0);
        self.unschedule(id);
        self.recycle(id.0);
        deferred
    }

    /// Gives up a wait, but lets an event that it has already take place.
    #[must_use]
    pub(crate) fn detach_wait(&mut self, id: WaitId) -> Option<Deferred> {
        if self.waits[id.0 as usize].phase != Phase::Scheduled {
            return self.free_wait(id);
        }
        self.disown_wait(id)
    }

    /// Hands an unfinished wait to the kernel, which frees it after its event.
    #[must_use]
    pub(crate) fn disown_wait(&mut self, id: WaitId) -> Option<Deferred> {
        let deferred = self.unlisten(id.0);
        self.waits[id.0 as usize].listener = Listener::Detached;
        deferred
    }

    #[inline]
    pub(crate) fn is_done(&self, id: WaitId) -> bool {
        self.waits[id.0 as usize].phase == Phase::Done
    }

    pub(crate) fn is_triggered(&self, id: WaitId) -> bool {
        self.waits[id.0 as usize].phase != Phase::Idle
    }

    /// Whether the wait is over, and failed.
    #[inline]
    pub(crate) fn has_failed(&self, id: WaitId) -> bool {
        let wait = &self.waits[id.0 as usize];
        wait.phase == Phase::Done && wait.flags & flag::FAILED != 0
    }

    pub(crate) fn mark_failed(&mut self, id: WaitId) {
        self.waits[id.0 as usize].flags |= flag::FAILED;
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use crate::Simulation;

    #[test]
    fn ties_keep_their_order_when_tickets_start_over() {
        for left in 0..40 {
            let mut simulation = Simulation::new();
            let sim = simulation.handle();
            sim.state().ticket = u32::MAX - left;
            let log = Rc::new(RefCell::new(Vec::new()));
            for number in 0..12 {
                let (inner, log) = (sim.clone(), log.clone());
                sim.spawn(async move {
                    drop(inner.hold(1.0));
                    inner.hold_with_priority(1.0, number % 3).await;
                    log.borrow_mut().push(number);
                });
            }
            simulation.run().unwrap();
            assert_eq!(*log.borrow(), [0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11]);
        }
    }
}
