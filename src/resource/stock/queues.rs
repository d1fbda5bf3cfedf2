//! The waiting puts and gets of a depot, and how they are served.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use slab::Slab;

use super::depot::DepotInner;
use super::{Scan, Stock};
use crate::kernel::{EventHandler, TaskId, WaitId, WaitKind};
use crate::monitor::{End, EventKind, QueueKind, Visit};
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
    wait: WaitId,
    pub queue: QueueKind,
    pub priority: i32,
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

/// What was asked of a depot while it was busy.
pub(super) enum Postponed<S: Stock> {
    /// Return an item to its place in the stock.
    PutBack(S::Item, u64),
    Examine(QueueKind),
}

impl<S: Stock> Postponed<S> {
    /// Items are returned before the gets are examined, and those before the puts.
    fn rank(&self) -> usize {
        match self {
            Self::PutBack(..) => 0,
            Self::Examine(queue) => 1 + *queue as usize,
        }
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
    #[inline]
    fn insert<S: Stock>(&mut self, waiters: &mut Slab<Transfer<S>>, index: u32, priority: i32) {
        self.len += 1;
        if priority == 0 && self.last_of.is_none() {
            return self.list.push_back(waiters, index);
        }
        self.insert_by_priority(waiters, index, priority);
    }

    #[inline(never)]
    fn insert_by_priority<S: Stock>(
        &mut self,
        waiters: &mut Slab<Transfer<S>>,
        index: u32,
        priority: i32,
    ) {
        let last_of = (self.last_of)
            .get_or_insert_with(|| self.list.last().map(|last| (0, last)).into_iter().collect());
        let before = last_of.range(..=priority).next_back().map(|last| *last.1);
        last_of.insert(priority, index);
        self.list.insert_after(waiters, before, index);
    }

    #[inline]
    fn remove<S: Stock>(&mut self, waiters: &mut Slab<Transfer<S>>, index: u32) {
        if self.last_of.is_some() {
            self.forget_last(waiters, index);
        }
        self.list.remove(waiters, index);
        self.len -= 1;
    }

    #[inline(never)]
    fn forget_last<S: Stock>(&mut self, waiters: &Slab<Transfer<S>>, index: u32) {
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
    pub waiters: Slab<Transfer<S>>,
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
            waiters: Slab::new(),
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
    fn unlink(&mut self, queue: QueueKind, index: u32) {
        self.sides[queue as usize].remove(&mut self.waiters, index);
    }
}

/// The kind of event that examines a queue.
#[inline]
fn trigger_of(queue: QueueKind) -> WaitKind {
    if queue == QueueKind::Puts {
        WaitKind::Get
    } else {
        WaitKind::Put
    }
}

impl<S: Stock> DepotInner<S> {
    /// Adds a waiter behind those of its priority, without examining the queue.
    #[inline]
    pub fn enlist(
        &self,
        queue: QueueKind,
        priority: i32,
        payload: Payload<S>,
        choice: Option<Alternative>,
    ) -> (u32, WaitId) {
        let kind = match queue {
            QueueKind::Puts => WaitKind::Put,
            QueueKind::Requests => WaitKind::Get,
        };
        let wait = self.sim.new_fast_wait(kind, self.handler);
        self.sim.set_interest(self.handler, trigger_of(queue), true);
        let queues = &mut *self.queues.borrow_mut();
        let (now, is_watched) = (self.sim.now(), self.recorder.is_watching());
        queues.last_number += 1;
        let waiter = Transfer {
            links: Links::default(),
            payload,
            wait,
            queue,
            priority,
            number: queues.last_number,
            owner: None,
            visit: Visit::new(now, Default::default()),
            is_counted: false,
            choice,
            detached: false,
        };
        let has_choice = waiter.choice.is_some();
        let index = queues.waiters.insert(waiter) as u32;
        queues.sides[queue as usize].insert(&mut queues.waiters, index, priority);
        if is_watched || has_choice {
            self.note_enlisted(queues, index);
        }
        (index, wait)
    }

    #[inline(never)]
    fn note_enlisted(&self, queues: &mut Queues<S>, index: u32) {
        let waiter = &mut queues.waiters[index as usize];
        if self.recorder.is_watching() {
            (waiter.owner, waiter.visit.class) =
                (self.sim.current_task(), self.sim.current_class());
        }
        let kind = match waiter.queue {
            QueueKind::Puts => EventKind::Offered,
            QueueKind::Requests => EventKind::Asked,
        };
        self.note(waiter, kind, waiter.choice.is_none().into());
        self.note(waiter, EventKind::Queued, 0.0);
        if waiter.choice.is_some() {
            queues.doubtful[waiter.queue as usize] += 1;
            (self.meter).doubt(
                waiter.visit.asked_at,
                waiter.queue,
                waiter.visit.class,
                waiter.number,
            );
        }
    }

    /// Examines a queue now, or as soon as the depot is no longer busy.
    #[inline]
    pub fn examine_soon(&self, queue: QueueKind) {
        if self.is_busy() {
            self.postpone(Postponed::Examine(queue));
        } else {
            self.exclusively(|| self.examine(queue));
        }
    }

    fn postpone(&self, step: Postponed<S>) {
        let mut pending = self.postponed.pending();
        let place = pending.partition_point(|other| other.rank() <= step.rank());
        pending.insert(place, step);
    }

    #[cold]
    pub fn carry_out(&self, step: Postponed<S>) {
        match step {
            Postponed::PutBack(item, place) => self.stock.borrow_mut().put_back(item, place),
            Postponed::Examine(queue) => _ = self.examine(queue),
        }
    }

    #[inline]
    fn scan(&self, queue: QueueKind) -> Scan {
        let stock = self.stock.borrow();
        if queue == QueueKind::Puts {
            stock.put_scan()
        } else {
            stock.get_scan()
        }
    }

    /// Serves whom the scan allows, and says whether that was anyone. The depot must be busy.
    #[inline]
    pub fn examine(&self, queue: QueueKind) -> bool {
        let scan = self.scan(queue);
        let mut next = self.queues.borrow().sides[queue as usize].list.first();
        let mut any = false;
        while let Some(index) = next {
            let served;
            (served, next) = self.try_serve(queue, index);
            any |= served == Some(true);
            match (scan, served) {
                (Scan::First, Some(_)) | (Scan::UntilBlocked, Some(false)) => break,
                (Scan::All, Some(true)) if self.scan(queue) == Scan::First => break,
                _ => {}
            }
        }
        any
    }

    /// Whether the waiter was served, or none if it has left; and who is next.
    #[inline]
    fn try_serve(&self, queue: QueueKind, index: u32) -> (Option<bool>, Option<u32>) {
        let payload = std::mem::replace(
            &mut self.queues.borrow_mut().waiters[index as usize].payload,
            Payload::Shown,
        );
        if let Payload::Shared(shared) = payload {
            return self.try_serve_shared(queue, index, shared);
        }
        self.show(queue, index, payload)
    }

    /// An offer to several depots is lent to one at a time.
    #[cold]
    fn try_serve_shared(
        &self,
        queue: QueueKind,
        index: u32,
        shared: Rc<Cell<Option<S::Offer>>>,
    ) -> (Option<bool>, Option<u32>) {
        let outcome = self.show(
            queue,
            index,
            shared.take().map_or(Payload::Shown, Payload::Offer),
        );
        if outcome.0 == Some(false) {
            let payload = &mut self.queues.borrow_mut().waiters[index as usize].payload;
            if let Payload::Offer(offer) =
                std::mem::replace(payload, Payload::Shared(shared.clone()))
            {
                shared.set(Some(offer));
            }
        }
        outcome
    }

    /// As `try_serve`, for a waiter whose payload has been taken out.
    #[inline(always)]
    fn show(
        &self,
        queue: QueueKind,
        index: u32,
        payload: Payload<S>,
    ) -> (Option<bool>, Option<u32>) {
        let place = match &payload {
            Payload::Offer(offer) => self.stock.borrow().accepts(offer).then_some(0),
            Payload::Want(want) => self.stock.borrow().find(want),
            _ => None,
        };
        let (served, payload) = match (place, payload) {
            (Some(_), payload) if self.is_abandoned(index) => (false, payload),
            (Some(_), Payload::Offer(offer)) => {
                self.stock.borrow_mut().put(offer);
                (true, Payload::Shown)
            }
            (Some(place), Payload::Want(want)) => {
                let item = self.stock.borrow_mut().take(&want, place);
                (true, Payload::Item(item, place))
            }
            (_, payload) => (false, payload),
        };
        let mut queues = self.queues.borrow_mut();
        let next = LinkedList::after(&queues.waiters, index);
        let waiter = &mut queues.waiters[index as usize];
        let is_plain =
            matches!(waiter.payload, Payload::Shown) && waiter.choice.is_none() && !waiter.detached;
        if !is_plain {
            drop(queues);
            return self.finish_showing(queue, index, served, payload);
        }
        // What this replaces is `Shown`, which has nothing to drop.
        std::mem::forget(std::mem::replace(&mut waiter.payload, payload));
        if served {
            self.serve(&mut queues, queue, index, queue == QueueKind::Requests);
        }
        (Some(served), next)
    }

    /// The rest of `show`, for a waiter that has left, has no future, or is for one of several depots.
    #[inline(never)]
    fn finish_showing(
        &self,
        queue: QueueKind,
        index: u32,
        served: bool,
        payload: Payload<S>,
    ) -> (Option<bool>, Option<u32>) {
        // After users' code has run, the one that was next may be gone.
        let first = || self.queues.borrow().sides[queue as usize].list.first();
        let mut guard = self.queues.borrow_mut();
        let queues = &mut *guard;
        let next = LinkedList::after(&queues.waiters, index);
        let waiter = &mut queues.waiters[index as usize];
        if matches!(waiter.payload, Payload::Abandoned) {
            queues.unlink(queue, index);
            queues.waiters.remove(index as usize);
            drop(guard);
            self.take_back(payload);
            return (None, first());
        } else if !served {
            waiter.payload = payload;
            return (Some(false), next);
        }
        let (choice, is_collected) = (
            waiter.choice.clone(),
            queue == QueueKind::Requests && !waiter.detached,
        );
        self.settle_choice(waiter, &mut queues.doubtful);
        let mut unwanted = (queue == QueueKind::Requests).then_some(payload);
        if let Some(item) = unwanted.take_if(|_| is_collected) {
            waiter.payload = item;
        }
        self.serve(queues, queue, index, is_collected);
        drop(guard);
        if unwanted.is_none() && choice.is_none() {
            return (Some(true), next);
        }
        drop(unwanted);
        choice.iter().for_each(Alternative::withdraw_others);
        (Some(true), first())
    }

    /// Takes a waiter that the stock has served out of its queue. It ends, unless its item `is_collected` later.
    #[inline(always)]
    fn serve(&self, queues: &mut Queues<S>, queue: QueueKind, index: u32, is_collected: bool) {
        let waiter = &mut queues.waiters[index as usize];
        waiter.visit.serve(self.sim.now());
        self.note(waiter, EventKind::Served, -1.0);
        self.sim.succeed_wait(waiter.wait);
        if !is_collected {
            self.count_end(waiter, End::Completed(0.0));
        }
        queues.unlink(queue, index);
        (self.sim).set_interest(self.handler, trigger_of(queue), queues.len(queue) > 0);
        if !is_collected {
            queues.waiters.remove(index as usize);
        }
    }

    /// Ends a get that has been served, as `end` says, and returns its item.
    #[inline]
    pub fn collect(&self, index: u32, end: End) -> Payload<S> {
        let waiters = &mut self.queues.borrow_mut().waiters;
        self.count_end(&mut waiters[index as usize], end);
        waiters.remove(index as usize).payload
    }

    fn count_given_up(&self, index: u32) {
        let Queues {
            waiters, doubtful, ..
        } = &mut *self.queues.borrow_mut();
        let transfer = &mut waiters[index as usize];
        self.settle_choice(transfer, doubtful);
        self.count_end(transfer, End::GaveUp);
    }

    #[inline]
    fn is_abandoned(&self, index: u32) -> bool {
        matches!(
            self.queues.borrow().waiters[index as usize].payload,
            Payload::Abandoned
        )
    }

    /// Removes a waiter that has not been served, and returns what it brought.
    pub fn withdraw(&self, queue: QueueKind, index: u32) -> Payload<S> {
        self.count_given_up(index);
        let mut queues = self.queues.borrow_mut();
        let was_first = queues.sides[queue as usize].list.first() == Some(index);
        let payload = std::mem::replace(
            &mut queues.waiters[index as usize].payload,
            Payload::Abandoned,
        );
        if matches!(payload, Payload::Shown) && self.is_busy() {
            return payload;
        }
        queues.unlink(queue, index);
        queues.waiters.remove(index as usize);
        drop(queues);
        self.close_gap(queue, was_first);
        payload
    }

    /// Takes a put out of the queue, but keeps what it brought for its future to collect.
    pub fn set_aside(&self, index: u32) {
        self.count_given_up(index);
        let mut queues = self.queues.borrow_mut();
        let was_first = queues.sides[QueueKind::Puts as usize].list.first() == Some(index);
        queues.unlink(QueueKind::Puts, index);
        drop(queues);
        self.close_gap(QueueKind::Puts, was_first);
    }

    /// Follows the leaving of a waiter.
    fn close_gap(&self, queue: QueueKind, was_first: bool) {
        if std::thread::panicking() || self.sim.is_closed() {
            self.examine_later(queue);
        // Those behind it were kept waiting by it only if they differ from it and could not pass.
        } else if was_first
            && self.stock.try_borrow().is_ok()
            && self.scan(queue) == Scan::UntilBlocked
        {
            self.examine_soon(queue);
        } else if !self.is_busy() {
            self.exclusively(|| ());
        }
    }

    /// No filter may run during a panic, so the queue is examined in an event, should the run go on.
    fn examine_later(&self, queue: QueueKind) {
        if !self.sim.is_closed() {
            self.sim.notify(self.handler, queue as u32);
        }
    }

    /// Returns an item to the stock, if the payload is one.
    pub fn take_back(&self, payload: Payload<S>) {
        let Payload::Item(item, place) = payload else {
            return;
        };
        self.postpone(Postponed::PutBack(item, place));
        if std::thread::panicking() || self.sim.is_closed() {
            self.examine_later(QueueKind::Requests);
        } else {
            self.postpone(Postponed::Examine(QueueKind::Requests));
        }
        if !self.is_busy() {
            self.exclusively(|| ());
        }
    }

    /// Only detached waiters outlive their depot's handles.
    pub fn free_detached_waits(&self) {
        self.queues
            .borrow()
            .waiters
            .iter()
            .for_each(|(_, waiter)| self.sim.end_wait(waiter.wait));
    }
}

impl<S: Stock> EventHandler for DepotInner<S> {
    fn on_event(&self, queue: u32) {
        self.examine_soon([QueueKind::Requests, QueueKind::Puts][queue as usize]);
    }

    fn on_wait_over(&self, kind: WaitKind) {
        let other = if kind == WaitKind::Put {
            QueueKind::Requests
        } else {
            QueueKind::Puts
        };
        if self.queues.borrow().len(other) > 0 {
            self.examine_soon(other);
        } else {
            self.sim
                .set_interest(self.handler, trigger_of(other), false);
        }
    }

    fn describe(&self, kind: WaitKind, _: u32) -> String {
        let what = match kind {
            WaitKind::Put => "a put into",
            WaitKind::Get => "a get from",
            _ => "a look at the queue of",
        };
        format!("{what} {}", self.name)
    }

    fn close(&self) {
        // What detached waiters brought may hold a handle to this depot.
        let mut queues = self.queues.borrow_mut();
        let detached = queues
            .waiters
            .iter_mut()
            .filter(|(_, waiter)| waiter.detached);
        let loads: Vec<_> = detached
            .map(|(_, waiter)| std::mem::replace(&mut waiter.payload, Payload::Shown))
            .collect();
        drop(queues);
        drop(loads);
    }
}
