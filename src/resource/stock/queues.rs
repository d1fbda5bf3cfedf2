//! The waiting puts and gets of a depot.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::Stock;
use crate::kernel::{ClassId, TaskId, WaitId};
use crate::monitor::{QueueKind, Visit};
use crate::resource::choice::Alternative;
use crate::resource::linked_list::{Linked, LinkedList, Links};

/// What a put or a get has with it.
pub(super) enum Payload<S: Stock> {
    Offer(S::Offer),
    /// The offer of a put into one of several depots, until one of them takes it.
    Shared(Rc<Cell<Option<S::Offer>>>),
    Want(S::Want),
    /// Out of the queue, and waiting for its future to collect it.
    Item(S::Item, u64),
    /// Its offer or want is being shown to the stock.
    Shown,
    /// Its future was dropped while it was being shown.
    Abandoned,
}

/// A put or a get that waits, or a get whose item has yet to be collected.
pub(super) struct Transfer<S: Stock> {
    links: Links,
    pub payload: Payload<S>,
    pub wait: WaitId,
    pub queue: QueueKind,
    pub priority: i32,
    /// From 1 on. A vacant record has 0.
    pub number: u64,
    /// The process that made it, if the history wants to know.
    pub owner: Option<TaskId>,
    pub visit: Visit,
    /// It has been counted, or is not to be.
    pub is_counted: bool,
    /// If it is for one of several depots, until it is known whether it counts here.
    pub choice: Option<Alternative>,
    /// It has no future.
    pub detached: bool,
}

impl<S: Stock> Linked for Transfer<S> {
    #[inline]
    fn links(&self) -> &Links {
        &self.links
    }

    #[inline]
    fn links_mut(&mut self) -> &mut Links {
        &mut self.links
    }
}

#[derive(Default)]
struct TransferQueue {
    list: LinkedList,
    len: usize,
    /// The last transfer of each priority, from the first that has one other than 0.
    last_of: Option<BTreeMap<i32, u32>>,
}

impl TransferQueue {
    /// Puts a transfer behind those of its own priority and the more urgent.
    #[inline(always)]
    fn insert<S: Stock>(&mut self, waiters: &mut [Transfer<S>], index: u32, priority: i32) {
        self.len += 1;
        if priority == 0 && self.last_of.is_none() {
            return self.list.push_back(waiters, index);
        }
        self.insert_by_priority(waiters, index, priority);
    }

    #[inline(never)]
    fn insert_by_priority<S: Stock>(
        &mut self,
        waiters: &mut [Transfer<S>],
        index: u32,
        priority: i32,
    ) {
        let last_of = (self.last_of)
            .get_or_insert_with(|| self.list.last().map(|last| (0, last)).into_iter().collect());
        let before = last_of.range(..=priority).next_back().map(|last| *last.1);
        last_of.insert(priority, index);
        self.list.insert_after(waiters, before, index);
    }

    #[inline(always)]
    fn remove<S: Stock>(&mut self, waiters: &mut [Transfer<S>], index: u32) {
        if self.last_of.is_some() {
            self.forget_last(waiters, index);
        }
        self.list.remove(waiters, index);
        self.len -= 1;
    }

    #[inline(never)]
    fn forget_last<S: Stock>(&mut self, waiters: &[Transfer<S>], index: u32) {
        if let Some(last_of) = &mut self.last_of
            && let priority = waiters[index as usize].priority
            && last_of.get(&priority) == Some(&index)
        {
            match LinkedList::before(waiters, index)
                .filter(|&before| waiters[before as usize].priority == priority)
            {
                Some(before) => last_of.insert(priority, before),
                None => last_of.remove(&priority),
            };
        }
    }
}

pub(super) struct Queues<S: Stock> {
    /// Records are written in place, which is quicker for such large ones than a slab.
    pub waiters: Vec<Transfer<S>>,
    vacant: Vec<u32>,
    sides: [TransferQueue; 2],
    /// How many in each queue are for one of several depots.
    pub doubtful: [usize; 2],
    last_number: u64,
    /// The level and queue length in the last row of history.
    pub last_row: (f64, f64),
}

impl<S: Stock> Default for Queues<S> {
    fn default() -> Self {
        Self {
            waiters: Vec::new(),
            vacant: Vec::new(),
            sides: Default::default(),
            doubtful: [0; 2],
            last_number: 0,
            last_row: (0.0, 0.0),
        }
    }
}

impl<S: Stock> Queues<S> {
    #[inline]
    pub fn len(&self, queue: QueueKind) -> usize {
        self.sides[queue as usize].len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.sides.iter().all(|side| side.len == 0)
    }

    #[inline(always)]
    pub fn first(&self, queue: QueueKind) -> Option<u32> {
        self.sides[queue as usize].list.first()
    }

    #[inline(always)]
    pub fn after(&self, index: u32) -> Option<u32> {
        LinkedList::after(&self.waiters, index)
    }

    /// Adds a waiter that has no choice, behind those of its priority.
    #[inline(always)]
    pub fn add(
        &mut self,
        (queue, priority): (QueueKind, i32),
        payload: Payload<S>,
        wait: WaitId,
        now: f64,
    ) -> u32 {
        let index = self.vacant.pop().unwrap_or_else(|| self.grow());
        self.last_number += 1;
        let waiter = &mut self.waiters[index as usize];
        // What this replaces is `Shown`, which has nothing to drop.
        std::mem::forget(std::mem::replace(&mut waiter.payload, payload));
        (waiter.wait, waiter.queue, waiter.priority) = (wait, queue, priority);
        (waiter.number, waiter.visit) = (self.last_number, Visit::new(now, ClassId::NONE));
        (waiter.owner, waiter.is_counted, waiter.detached) = (None, false, false);
        self.sides[queue as usize].insert(&mut self.waiters, index, priority);
        index
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        self.waiters.push(Transfer {
            links: Links::NONE,
            payload: Payload::Shown,
            wait: WaitId::DONE,
            queue: QueueKind::Requests,
            priority: 0,
            number: 0,
            owner: None,
            visit: Visit::new(0.0, ClassId::NONE),
            is_counted: true,
            choice: None,
            detached: false,
        });
        self.vacant.reserve(self.waiters.len());
        self.waiters.len() as u32 - 1
    }

    /// Takes a waiter out of its queue. It keeps its record.
    #[inline(always)]
    pub fn unlink(&mut self, queue: QueueKind, index: u32) {
        self.sides[queue as usize].remove(&mut self.waiters, index);
    }

    /// Frees the record of one that is in no queue and whose choice is settled. Returns what it had.
    #[inline(always)]
    pub fn remove(&mut self, index: u32) -> Payload<S> {
        self.vacant.push(index);
        let waiter = &mut self.waiters[index as usize];
        debug_assert!(waiter.choice.is_none());
        waiter.number = 0;
        std::mem::replace(&mut waiter.payload, Payload::Shown)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Transfer<S>> {
        self.waiters.iter().filter(|waiter| waiter.number != 0)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Transfer<S>> {
        self.waiters.iter_mut().filter(|waiter| waiter.number != 0)
    }
}
