//! The waiting puts and gets of a depot, and how they are served.

use slab::Slab;

use super::{Inner, Scan, Stock};
use crate::kernel::{Kind, Station, WaitId};
use crate::monitor::{Backlog, Queue};
use crate::resource::chain::{Chain, Linked, Links};

pub(super) enum Load<S: Stock> {
    Offer(S::Offer),
    Want(S::Want),
    /// Out of the queue, and waiting for its future to collect it.
    Item(S::Item, u64),
    /// Its offer or want is being shown to the stock.
    Shown,
    /// Its future was dropped while it was being shown.
    Abandoned,
}

pub(super) struct Waiter<S: Stock> {
    links: Links,
    pub load: Load<S>,
    wait: WaitId,
    since: f64,
    pub detached: bool,
}

impl<S: Stock> Linked for Waiter<S> {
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
struct Side {
    chain: Chain,
    len: usize,
    /// How often it has to be examined once the depot is no longer busy.
    postponed: usize,
}

pub(super) struct Queues<S: Stock> {
    pub waiters: Slab<Waiter<S>>,
    sides: [Side; 2],
    returned: Vec<(S::Item, u64)>,
    /// The level and queue length in the last row of history.
    pub last_row: (f64, f64),
}

impl<S: Stock> Default for Queues<S> {
    fn default() -> Self {
        Self {
            waiters: Slab::new(),
            sides: Default::default(),
            returned: Vec::new(),
            last_row: (0.0, 0.0),
        }
    }
}

impl<S: Stock> Queues<S> {
    #[inline]
    pub fn len(&self, queue: Queue) -> usize {
        self.sides[queue as usize].len
    }

    #[inline]
    pub fn is_deserted(&self) -> bool {
        self.sides.iter().all(|side| side.len == 0)
    }

    #[inline]
    fn unlink(&mut self, queue: Queue, index: u32) {
        let side = &mut self.sides[queue as usize];
        side.chain.remove(&mut self.waiters, index);
        side.len -= 1;
    }
}

/// The kind of event that examines a queue.
#[inline]
fn trigger_of(queue: Queue) -> Kind {
    if queue == Queue::Puts {
        Kind::Taking
    } else {
        Kind::Giving
    }
}

impl<S: Stock> Inner<S> {
    /// Adds a waiter at the back, without examining the queue.
    #[inline]
    pub fn enlist(&self, queue: Queue, load: Load<S>) -> (u32, WaitId) {
        let mut state = self.sim.state();
        let wait = state.new_wait_at(
            if queue == Queue::Puts {
                Kind::Giving
            } else {
                Kind::Taking
            },
            self.station,
        );
        state.set_interest(self.station, trigger_of(queue), true);
        let queues = &mut *self.queues.borrow_mut();
        let waiter = Waiter {
            links: Links::default(),
            load,
            wait,
            since: state.now(),
            detached: false,
        };
        let index = queues.waiters.insert(waiter) as u32;
        let side = &mut queues.sides[queue as usize];
        side.chain.push_back(&mut queues.waiters, index);
        side.len += 1;
        (index, wait)
    }

    /// Examines a queue now, or as soon as the depot is no longer busy.
    #[inline]
    pub fn examine_soon(&self, queue: Queue) {
        if self.busy.get() {
            self.queues.borrow_mut().sides[queue as usize].postponed += 1;
            self.unsettled.set(true);
        } else {
            self.exclusively(|| self.examine(queue));
        }
    }

    #[cold]
    pub fn settle(&self) {
        while self.unsettled.replace(false) {
            let returned = std::mem::take(&mut self.queues.borrow_mut().returned);
            returned
                .into_iter()
                .for_each(|(item, place)| self.stock.borrow_mut().put_back(item, place));
            for queue in [Queue::Requests, Queue::Puts] {
                let times =
                    std::mem::take(&mut self.queues.borrow_mut().sides[queue as usize].postponed);
                (0..times).for_each(|_| _ = self.examine(queue));
            }
        }
    }

    #[inline]
    fn scan(&self, queue: Queue) -> Scan {
        let stock = self.stock.borrow();
        if queue == Queue::Puts {
            stock.put_scan()
        } else {
            stock.get_scan()
        }
    }

    /// Serves whom the scan allows, and says whether that was anyone. The depot must be busy.
    #[inline]
    pub fn examine(&self, queue: Queue) -> bool {
        let scan = self.scan(queue);
        let mut next = self.queues.borrow().sides[queue as usize].chain.first();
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
    fn try_serve(&self, queue: Queue, index: u32) -> (Option<bool>, Option<u32>) {
        let load = std::mem::replace(
            &mut self.queues.borrow_mut().waiters[index as usize].load,
            Load::Shown,
        );
        let place = match &load {
            Load::Offer(offer) => self.stock.borrow().accepts(offer).then_some(0),
            Load::Want(want) => self.stock.borrow().find(want),
            _ => None,
        };
        let (served, load) = match (place, load) {
            (Some(_), load) if self.is_abandoned(index) => (false, load),
            (Some(_), Load::Offer(offer)) => {
                self.stock.borrow_mut().put(offer);
                (true, Load::Shown)
            }
            (Some(place), Load::Want(want)) => {
                let item = self.stock.borrow_mut().take(&want, place);
                (true, Load::Item(item, place))
            }
            (_, load) => (false, load),
        };
        let mut queues = self.queues.borrow_mut();
        let next = Chain::after(&queues.waiters, index);
        let waiter = &mut queues.waiters[index as usize];
        if matches!(waiter.load, Load::Abandoned) {
            queues.unlink(queue, index);
            queues.waiters.remove(index as usize);
            drop(queues);
            self.take_back(load);
            // Dropping the load ran users' code, so `next` may be gone.
            return (
                None,
                self.queues.borrow().sides[queue as usize].chain.first(),
            );
        }
        if !served {
            waiter.load = load;
            return (Some(false), next);
        }
        let mut state = self.sim.state();
        self.meter.served(queue, state.now() - waiter.since);
        state.schedule_now(waiter.wait);
        let collected = queue == Queue::Requests && !waiter.detached;
        queues.unlink(queue, index);
        state.set_interest(self.station, trigger_of(queue), queues.len(queue) > 0);
        drop(state);
        if collected {
            queues.waiters[index as usize].load = load;
            return (Some(true), next);
        }
        queues.waiters.remove(index as usize);
        drop(queues);
        if queue == Queue::Puts {
            return (Some(true), next);
        }
        drop(load);
        (
            Some(true),
            self.queues.borrow().sides[queue as usize].chain.first(),
        )
    }

    #[inline]
    fn is_abandoned(&self, index: u32) -> bool {
        matches!(
            self.queues.borrow().waiters[index as usize].load,
            Load::Abandoned
        )
    }

    /// Removes a waiter that has not been served, and returns what it brought.
    pub fn withdraw(&self, queue: Queue, index: u32) -> Load<S> {
        self.meter.gave_up(queue);
        let mut queues = self.queues.borrow_mut();
        let was_first = queues.sides[queue as usize].chain.first() == Some(index);
        let load = std::mem::replace(&mut queues.waiters[index as usize].load, Load::Abandoned);
        if matches!(load, Load::Shown) && self.busy.get() {
            return load;
        }
        queues.unlink(queue, index);
        queues.waiters.remove(index as usize);
        drop(queues);
        if std::thread::panicking() || self.sim.is_closed() {
            return load;
        }
        // Those behind it were kept waiting by it only if they differ from it and could not pass.
        if was_first && self.stock.try_borrow().is_ok() && self.scan(queue) == Scan::UntilBlocked {
            self.examine_soon(queue);
        } else if !self.busy.get() {
            self.exclusively(|| ());
        }
        load
    }

    /// Returns an item to the stock, if the load is one.
    pub fn take_back(&self, load: Load<S>) {
        let Load::Item(item, place) = load else {
            return;
        };
        let mut queues = self.queues.borrow_mut();
        queues.returned.push((item, place));
        // No filter may run during a panic or after the end.
        let serve = !std::thread::panicking() && !self.sim.is_closed();
        queues.sides[Queue::Requests as usize].postponed += usize::from(serve);
        drop(queues);
        self.unsettled.set(true);
        if !self.busy.get() {
            self.exclusively(|| ());
        }
    }

    /// Only detached waiters outlive their depot's handles.
    pub fn free_detached_waits(&self) {
        self.queues
            .borrow()
            .waiters
            .iter()
            .for_each(|(_, waiter)| self.sim.free_wait(waiter.wait));
    }
}

impl<S: Stock> Station for Inner<S> {
    fn on_event(&self, argument: u32) {
        let other = if argument == <dyn Station>::GIVING {
            Queue::Requests
        } else {
            Queue::Puts
        };
        if self.queues.borrow().len(other) > 0 {
            self.examine_soon(other);
        } else {
            self.sim
                .state()
                .set_interest(self.station, trigger_of(other), false);
        }
    }

    fn describe(&self, kind: Kind, _: u32) -> String {
        format!(
            "{} {}",
            if kind == Kind::Giving {
                "a put into"
            } else {
                "a get from"
            },
            self.name
        )
    }

    fn close(&self) {
        // What detached waiters brought may hold a handle to this depot.
        let mut queues = self.queues.borrow_mut();
        let detached = queues
            .waiters
            .iter_mut()
            .filter(|(_, waiter)| waiter.detached);
        let loads: Vec<_> = detached
            .map(|(_, waiter)| std::mem::replace(&mut waiter.load, Load::Shown))
            .collect();
        drop(queues);
        drop(loads);
    }
}

impl<S: Stock> Backlog for Inner<S> {
    fn waiting(&self, visit: &mut dyn FnMut(Queue, f64)) {
        let queues = self.queues.borrow();
        for queue in [Queue::Requests, Queue::Puts] {
            let waiters = queues.sides[queue as usize].chain.iter(&queues.waiters);
            waiters.for_each(|index| visit(queue, queues.waiters[index as usize].since));
        }
    }
}
