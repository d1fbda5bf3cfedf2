//! Puts and gets.

use std::fmt;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::depot::DepotInner;
use super::queues::Payload;
use super::{Depot, Stock};
use crate::kernel::{ClassId, HasSim, Wait, WaitId, WaitKind, Withdraw, Withdrawal};
use crate::monitor::{End, QueueKind, Visit};
use crate::process::{Map, Part, WaitRef, Waitable, Waiting, Within, future_and_operators};
use crate::resource::choice::Alternative;

/// A put under way. Dropping it withdraws it, unless it has gone in already.
#[must_use = "a put that has to wait is withdrawn when it is dropped: `.await` it, or `.detach()` it"]
pub struct Put<S: Stock> {
    wait: Wait<Depot<S>>,
    /// Its place in the queue, which it has until its event is scheduled.
    index: u32,
}

/// A put with a time limit, which can itself be part of a condition.
type PutWithin<S> =
    Map<Within<Put<S>>, fn(Part<(), Option<<S as Stock>::Offer>>) -> Part<(), <S as Stock>::Offer>>;

/// A get under way. Dropping it withdraws it, and returns an item that was set aside for it.
#[must_use = "a get is withdrawn when it is dropped: `.await` it, or `.detach()` it"]
pub struct Get<S: Stock> {
    wait: Wait<Depot<S>>,
    progress: Progress<S::Item>,
}

enum Progress<I> {
    /// It had to queue. Once it is served, its item is in the depot's table.
    Enlisted(u32),
    /// At once, from this place and at this time, if the statistics want to know.
    Served(I, u64, f64),
    Over,
}

impl<S: Stock> DepotInner<S> {
    /// Whether a newcomer may go straight to the stock, and its event would be the very next.
    #[inline(always)]
    fn allows_fast_path(&self) -> bool {
        self.is_idle.get() && self.sim.can_be_next()
    }

    /// The wait of a newcomer that the stock of an idle depot has served, and the time if it is counted.
    #[inline(always)]
    fn served_directly(&self, queue: QueueKind, kind: WaitKind) -> (WaitId, f64) {
        let time = if self.meter.is_on() {
            self.count_and_publish(queue)
        } else {
            0.0
        };
        (self.sim.new_next_wait(kind, self.handler), time)
    }

    /// Likewise for a get whose event may not be the next, or that others wait for.
    #[inline(never)]
    fn get_served_in_turn(&self) -> (WaitId, f64) {
        let time = self.count_and_publish(QueueKind::Requests);
        (self.sim.new_due_wait(WaitKind::Get, self.handler), time)
    }

    #[inline(never)]
    fn count_and_publish(&self, queue: QueueKind) -> f64 {
        self.count_served_at_once(queue);
        let level = self.stock.borrow_mut().level();
        self.publish_plainly(level, &self.queues.borrow_mut());
        self.sim.now()
    }

    #[inline(always)]
    fn count_served_at_once(&self, queue: QueueKind) {
        let mut visit = Visit::new(self.sim.now(), ClassId::NONE);
        visit.serve(visit.asked_at);
        self.meter.count(queue, &visit, End::Completed(0.0));
    }

    /// Whether a newcomer would be the head of its queue, and nothing else is going on.
    #[inline(always)]
    fn is_open(&self, queue: QueueKind) -> bool {
        self.sim.is_running()
            && !self.is_busy()
            && self.queues.borrow_mut().len(queue) == 0
            && !self.recorder.is_watching()
    }

    /// Lets a waiter stay with no future.
    fn detach(&self, index: u32) {
        self.queues.borrow_mut().waiters[index as usize].detached = true;
    }
}

impl<S: Stock> Withdraw for DepotInner<S> {
    fn withdraw(&self, token: u32, wait: WaitId) {
        let (index, is_put) = (token / 2, token % 2 == QueueKind::Puts as u32);
        match (is_put, self.sim.is_triggered(wait)) {
            (true, true) => {}
            (true, false) => self.set_aside(index),
            (false, true) => {
                self.take_back(self.collect(index, End::GaveUp));
            }
            (false, false) => drop(self.withdraw(QueueKind::Requests, index)),
        }
    }
}

impl<S: Stock> Depot<S> {
    fn withdrawal(&self, wait: WaitId, queue: QueueKind, index: u32) -> Withdrawal {
        let depot = Rc::<DepotInner<S>>::downgrade(&self.0);
        Withdrawal {
            wait,
            from: Some((depot, 2 * index + queue as u32)),
        }
    }

    /// Puts `offer` in, as soon as the stock accepts it.
    #[track_caller]
    pub fn put(&self, offer: S::Offer) -> Put<S> {
        self.put_payload(Payload::Offer(offer), None)
    }

    #[inline(always)]
    #[track_caller]
    fn admit(
        &self,
        queue: QueueKind,
        payload: Payload<S>,
        choice: Option<Alternative>,
    ) -> (u32, WaitId) {
        self.sim().check_ownership(self.name());
        self.0.enlist(queue, self.1, payload, choice)
    }

    #[track_caller]
    pub(super) fn put_payload(&self, payload: Payload<S>, choice: Option<Alternative>) -> Put<S> {
        let (index, wait) = self.admit(QueueKind::Puts, payload, choice);
        let put = Put {
            wait: Wait::new(self.clone(), wait),
            index,
        };
        self.0.examine_soon(QueueKind::Puts);
        put
    }

    /// Gets what `want` describes, as soon as the stock has it.
    #[track_caller]
    pub fn get(&self, want: S::Want) -> Get<S> {
        self.0.is_pure.set(false);
        self.get_as(want, None)
    }

    #[track_caller]
    pub(super) fn get_as(&self, want: S::Want, choice: Option<Alternative>) -> Get<S> {
        let (index, wait) = self.admit(QueueKind::Requests, Payload::Want(want), choice);
        let get = Get {
            wait: Wait::new(self.clone(), wait),
            progress: Progress::Enlisted(index),
        };
        self.0.examine_soon(QueueKind::Requests);
        get
    }

    /// As `put`, but first tries `directly`, which runs no code of the user's.
    #[inline(always)]
    #[track_caller]
    pub(super) fn put_fast(
        &self,
        offer: S::Offer,
        directly: impl FnOnce(&mut S, S::Offer) -> Result<(), S::Offer>,
    ) -> Put<S> {
        let inner = &*self.0;
        let tried = if inner.allows_fast_path() {
            directly(&mut inner.stock.borrow_mut(), offer)
        } else {
            Err(offer)
        };
        let (wait, index) = match tried {
            Ok(()) => (inner.served_directly(QueueKind::Puts, WaitKind::Put).0, 0),
            Err(offer) => self.put_in_parts(offer),
        };
        Put {
            wait: Wait::new(self.clone(), wait),
            index,
        }
    }

    /// As `get`, but first tries `directly`, which runs no code of the user's.
    #[inline(always)]
    #[track_caller]
    pub(super) fn get_fast(
        &self,
        want: S::Want,
        directly: impl FnOnce(&mut S) -> Option<(S::Item, u64)>,
    ) -> Get<S> {
        let inner = &*self.0;
        // The get is counted at once, and only plain counts can be taken back if it is dropped.
        let is_next = inner.allows_fast_path();
        let is_first = is_next || inner.is_open(QueueKind::Requests);
        let found = if is_first && !inner.meter.has_details() {
            directly(&mut inner.stock.borrow_mut())
        } else {
            None
        };
        let (wait, progress) = match found {
            Some((item, place)) => {
                let (wait, time) = match is_next {
                    true => inner.served_directly(QueueKind::Requests, WaitKind::Get),
                    false => inner.get_served_in_turn(),
                };
                (wait, Progress::Served(item, place, time))
            }
            None => {
                let (wait, index) = self.get_in_parts(want);
                (wait, Progress::Enlisted(index))
            }
        };
        Get {
            wait: Wait::new(self.clone(), wait),
            progress,
        }
    }

    // These two are for a store or a container, which accepts without users' code and has nothing to
    // give at level 0. Parts come back in registers, so the fast paths build their futures in place.

    #[inline(never)]
    #[track_caller]
    fn put_in_parts(&self, offer: S::Offer) -> (WaitId, u32) {
        let inner = &*self.0;
        if inner.is_open(QueueKind::Puts) && inner.stock.borrow().accepts(&offer) {
            if inner.is_pure.get() {
                inner.stock.borrow_mut().put(offer);
                inner.count_and_publish(QueueKind::Puts);
            } else {
                inner.exclusively(|| inner.stock.borrow_mut().put(offer));
                inner.count_served_at_once(QueueKind::Puts);
            }
            return (inner.sim.new_due_wait(WaitKind::Put, inner.handler), 0);
        }
        let mut put = self.put(offer);
        (put.wait.take_id(), put.index)
    }

    #[inline(never)]
    #[track_caller]
    fn get_in_parts(&self, want: S::Want) -> (WaitId, u32) {
        let inner = &*self.0;
        if inner.is_open(QueueKind::Requests) && inner.stock.borrow().level() == 0.0 {
            let (index, wait) = self.admit(QueueKind::Requests, Payload::Want(want), None);
            inner.publish_plainly(0.0, &inner.queues.borrow_mut());
            return (wait, index);
        }
        let mut get = self.get_as(want, None);
        match std::mem::replace(&mut get.progress, Progress::Over) {
            Progress::Enlisted(index) => (get.wait.take_id(), index),
            _ => unreachable!("`get_as` always enlists"),
        }
    }
}

impl<S: Stock> Put<S> {
    /// Withdraws the put and hands back what it brought, unless that has gone in already.
    pub fn cancel(mut self) -> Option<S::Offer> {
        self.give_up()
    }

    #[inline(never)]
    fn abandon(&mut self) {
        if !self.is_triggered() {
            self.give_up();
        }
    }

    /// Lets the put go on with nobody waiting for it.
    #[inline]
    pub fn detach(mut self) {
        if !self.is_triggered() {
            self.wait.owner().0.detach(self.index);
            self.wait.detach();
        }
    }

    /// Waits for at most `patience`, and hands back what the put brought if it has not gone in.
    ///
    /// # Panics
    /// If the patience is negative or NaN.
    #[track_caller]
    pub fn within(self, patience: f64) -> PutWithin<S> {
        let simplify: fn(_) -> _ = |part| match part {
            Part::Unfinished(Some(offer)) => Part::Unfinished(offer),
            _ => Part::Done(()),
        };
        Waitable::within(self, patience).map_value(simplify)
    }
}

impl<S: Stock> Waiting for Put<S> {
    type Value = ();
    /// What the put brought; none if it went in at this very instant, too late for the condition.
    type Unfinished = Option<S::Offer>;

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        add(self
            .wait
            .owner()
            .withdrawal(self.wait.id(), QueueKind::Puts, self.index));
    }

    #[inline]
    fn take_value(&mut self) {}

    #[inline(never)]
    fn give_up(&mut self) -> Option<S::Offer> {
        let served = self.is_triggered();
        let is_withdrawn = self.wait.sim().is_withdrawn(self.wait.id());
        self.wait.end();
        let depot = &self.wait.owner().0;
        let payload = match (served, is_withdrawn) {
            (true, _) => return None,
            (false, true) => depot.queues.borrow_mut().remove(self.index),
            (false, false) => depot.withdraw(QueueKind::Puts, self.index),
        };
        match payload {
            Payload::Offer(offer) => Some(offer),
            Payload::Shared(shared) => shared.take(),
            _ => None,
        }
    }
}

impl<S: Stock> Drop for Put<S> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.wait.id().is_spent() {
            self.abandon();
        }
    }
}

impl<S: Stock> Get<S> {
    /// Withdraws the get, as dropping it does. An item that was set aside for it goes back.
    pub fn cancel(self) {}

    /// Lets the get go on with nobody waiting for it. What it receives is dropped.
    pub fn detach(mut self) {
        match self.progress {
            Progress::Enlisted(index) if !self.is_triggered() => {
                self.progress = Progress::Over;
                self.wait.owner().0.detach(index);
                self.wait.detach();
            }
            _ => drop(self.collect(End::Completed(0.0))),
        }
    }

    /// The item and its place, for a get that has been served.
    #[inline(always)]
    fn collect(&mut self, end: End) -> Payload<S> {
        match std::mem::replace(&mut self.progress, Progress::Over) {
            Progress::Served(item, place, time) => {
                if end == End::GaveUp {
                    self.wait.owner().0.meter.take_back_get(time);
                }
                Payload::Item(item, place)
            }
            Progress::Enlisted(index) => self.wait.owner().0.collect(index, end),
            Progress::Over => Payload::Abandoned,
        }
    }

    #[inline(never)]
    fn abandon(&mut self) {
        let served = self.is_triggered();
        let is_withdrawn = self.wait.sim().is_withdrawn(self.wait.id());
        self.wait.end();
        match self.progress {
            _ if is_withdrawn => {}
            Progress::Enlisted(index) if !served => {
                drop(self.wait.owner().0.withdraw(QueueKind::Requests, index))
            }
            _ => {
                let payload = self.collect(End::GaveUp);
                self.wait.owner().0.take_back(payload);
            }
        }
    }
}

impl<S: Stock> Waiting for Get<S> {
    type Value = S::Item;
    type Unfinished = ();

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        if let Progress::Enlisted(index) = self.progress {
            add(self
                .wait
                .owner()
                .withdrawal(self.wait.id(), QueueKind::Requests, index));
        }
    }

    #[inline(always)]
    fn take_value(&mut self) -> S::Item {
        match self.collect(End::Completed(0.0)) {
            Payload::Item(item, _) => item,
            _ => self.wait.owner().sim().misuse(format_args!(
                "this get from {} has already given its item",
                self.wait.owner().name()
            )),
        }
    }

    #[inline]
    fn give_up(&mut self) {}
}

impl<S: Stock> Drop for Get<S> {
    #[inline(always)]
    fn drop(&mut self) {
        if !matches!(self.progress, Progress::Over) {
            self.abandon();
        }
    }
}

impl<S: Stock> fmt::Debug for Put<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Put")
            .field("into", &self.wait.owner().name())
            .field("triggered", &self.is_triggered())
            .finish()
    }
}

impl<S: Stock> fmt::Debug for Get<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Get")
            .field("from", &self.wait.owner().name())
            .field("triggered", &self.is_triggered())
            .finish()
    }
}

future_and_operators!([S: Stock,] Put<S>);
future_and_operators!([S: Stock,] Get<S>);
