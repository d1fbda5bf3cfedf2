//! How the waiting puts and gets of a depot are served, and how they leave unserved.

use std::cell::Cell;
use std::rc::Rc;

use super::depot::DepotInner;
use super::queues::{Payload, Queues};
use super::{Scan, Stock};
use crate::kernel::{EventHandler, WaitId, WaitKind};
use crate::monitor::{End, EventKind, QueueKind};
use crate::resource::choice::Alternative;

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
    #[inline(always)]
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
        let index = queues.add((queue, priority), payload, wait, self.sim.now());
        if self.recorder.is_watching() || choice.is_some() {
            self.note_enlisted(queues, index, choice);
        }
        (index, wait)
    }

    #[inline(never)]
    fn note_enlisted(&self, queues: &mut Queues<S>, index: u32, choice: Option<Alternative>) {
        let waiter = &mut queues.waiters[index as usize];
        waiter.choice = choice;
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
    #[inline(always)]
    pub fn examine_soon(&self, queue: QueueKind) {
        match queue {
            _ if !self.is_plain() => self.examine_in_general(queue),
            QueueKind::Requests => self.examine_plainly::<false>(),
            QueueKind::Puts => self.examine_plainly::<true>(),
        }
    }

    #[inline(never)]
    fn examine_in_general(&self, queue: QueueKind) {
        if self.is_busy() {
            self.postpone(Postponed::Examine(queue));
        } else {
            self.exclusively(|| self.examine(queue));
        }
    }

    /// What that comes to for a plain depot, whose queues can stay borrowed while the stock is asked.
    #[inline(never)]
    fn examine_plainly<const PUTS: bool>(&self) {
        let queue = if PUTS {
            QueueKind::Puts
        } else {
            QueueKind::Requests
        };
        let (mut stock, mut queues) = (self.stock.borrow_mut(), self.queues.borrow_mut());
        while let Some(index) = queues.first(queue) {
            let waiter = &mut queues.waiters[index as usize];
            if waiter.choice.is_some() || waiter.detached {
                drop((stock, queues));
                return self.examine_in_general(queue);
            }
            let scan = match &waiter.payload {
                Payload::Offer(offer) if PUTS && stock.accepts(offer) => {
                    if let Payload::Offer(offer) =
                        std::mem::replace(&mut waiter.payload, Payload::Shown)
                    {
                        stock.put(offer);
                    }
                    stock.put_scan()
                }
                Payload::Want(want) if !PUTS && let Some(place) = stock.find(want) => {
                    let item = Payload::Item(stock.take(want, place), place);
                    // The want of a plain depot has nothing to drop.
                    std::mem::forget(std::mem::replace(&mut waiter.payload, item));
                    stock.get_scan()
                }
                _ => break,
            };
            self.serve(&mut queues, queue, index, !PUTS);
            if scan == Scan::First {
                break;
            }
        }
        self.publish_plainly(stock.level(), &queues);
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
        let mut next = self.queues.borrow_mut().first(queue);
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
        let want = match payload {
            Payload::Want(want) => want,
            Payload::Shared(shared) => return self.try_serve_shared(queue, index, shared),
            _ => return self.show(queue, index, payload),
        };
        let place = self.stock.borrow().find(&want);
        // A filter store shows many in vain for each that it serves.
        if place.is_none() {
            let mut queues = self.queues.borrow_mut();
            if let payload @ Payload::Shown = &mut queues.waiters[index as usize].payload {
                // What this replaces has nothing to drop.
                std::mem::forget(std::mem::replace(payload, Payload::Want(want)));
                return (Some(false), queues.after(index));
            }
        }
        self.serve_from(queue, index, place, Payload::Want(want))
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

    /// As `try_serve`, for a put whose payload has been taken out.
    fn show(
        &self,
        queue: QueueKind,
        index: u32,
        payload: Payload<S>,
    ) -> (Option<bool>, Option<u32>) {
        let is_accepted =
            matches!(&payload, Payload::Offer(offer) if self.stock.borrow().accepts(offer));
        self.serve_from(queue, index, is_accepted.then_some(0), payload)
    }

    /// The rest of `try_serve`, once the stock has said whether it can serve the waiter, and from where.
    #[inline(always)]
    fn serve_from(
        &self,
        queue: QueueKind,
        index: u32,
        place: Option<u64>,
        payload: Payload<S>,
    ) -> (Option<bool>, Option<u32>) {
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
        let next = queues.after(index);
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

    /// The rest of `serve_from`, for a waiter that has left, has no future, or is for one of several depots.
    #[inline(never)]
    fn finish_showing(
        &self,
        queue: QueueKind,
        index: u32,
        served: bool,
        payload: Payload<S>,
    ) -> (Option<bool>, Option<u32>) {
        // After users' code has run, the one that was next may be gone.
        let first = || self.queues.borrow_mut().first(queue);
        let mut guard = self.queues.borrow_mut();
        let queues = &mut *guard;
        let next = queues.after(index);
        let waiter = &mut queues.waiters[index as usize];
        if matches!(waiter.payload, Payload::Abandoned) {
            queues.unlink(queue, index);
            queues.remove(index);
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
            // Its payload has been taken.
            std::mem::forget(queues.remove(index));
        }
    }

    /// Ends a get that has been served, as `end` says, and returns its item.
    #[inline]
    pub fn collect(&self, index: u32, end: End) -> Payload<S> {
        let mut queues = self.queues.borrow_mut();
        self.count_end(&mut queues.waiters[index as usize], end);
        queues.remove(index)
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
            self.queues.borrow_mut().waiters[index as usize].payload,
            Payload::Abandoned
        )
    }

    /// Removes a waiter that has not been served, and returns what it brought.
    pub fn withdraw(&self, queue: QueueKind, index: u32) -> Payload<S> {
        self.count_given_up(index);
        let mut queues = self.queues.borrow_mut();
        let was_first = queues.first(queue) == Some(index);
        let payload = std::mem::replace(
            &mut queues.waiters[index as usize].payload,
            Payload::Abandoned,
        );
        if matches!(payload, Payload::Shown) && self.is_busy() {
            return payload;
        }
        queues.unlink(queue, index);
        queues.remove(index);
        drop(queues);
        self.close_gap(queue, was_first);
        payload
    }

    /// Takes a put out of the queue, but keeps what it brought for its future to collect.
    pub fn set_aside(&self, index: u32) {
        self.count_given_up(index);
        let mut queues = self.queues.borrow_mut();
        let was_first = queues.first(QueueKind::Puts) == Some(index);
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
            .iter()
            .for_each(|waiter| self.sim.end_wait(waiter.wait));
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
        if self.queues.borrow_mut().len(other) > 0 {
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
        let detached = queues.iter_mut().filter(|waiter| waiter.detached);
        let loads: Vec<_> = detached
            .map(|waiter| std::mem::replace(&mut waiter.payload, Payload::Shown))
            .collect();
        drop(queues);
        drop(loads);
    }
}
