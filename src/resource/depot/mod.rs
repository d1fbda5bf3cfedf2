//! The one mechanism behind stores, containers and users' own kinds of resource.

mod queues;
mod stock;
mod transfer;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

pub use stock::{Scan, Stock};
pub use transfer::{Get, Put};

use super::notice::Lower;
use crate::kernel::{Sim, StationId};
use crate::monitor::{Meter, Queue, Recorder, ResourceKind, ResourceRow};
use queues::Queues;

/// A [`Stock`] with a queue of puts and a queue of gets: SimPy's `BaseResource`.
///
/// A new put or get examines its own queue. When its event is processed, it examines the other.
/// Clones are the same depot.
pub struct Depot<S: Stock>(Rc<Inner<S>>);

struct Inner<S: Stock> {
    sim: Sim,
    name: Rc<str>,
    station: StationId,
    stock: RefCell<S>,
    queues: RefCell<Queues<S>>,
    /// Users' code is running with the stock borrowed. What it asks of the depot is done afterwards.
    busy: Cell<bool>,
    /// Known to hold: it is not busy, and nobody waits.
    calm: Cell<bool>,
    /// There are items in `Queues::returned`, or a queue has to be examined again.
    unsettled: Cell<bool>,
    meter: Meter,
    recorder: Rc<Recorder>,
}

impl Sim {
    /// A resource of your own kind; see [`Stock`].
    #[track_caller]
    pub fn depot<S: Stock>(&self, name: impl AsRef<str>, stock: S) -> Depot<S> {
        Depot::new(self, name.as_ref(), ResourceKind::Store, stock)
    }
}

impl<S: Stock> Depot<S> {
    #[track_caller]
    pub(super) fn new(sim: &Sim, name: &str, kind: ResourceKind, stock: S) -> Self {
        sim.check_ownership("this handle");
        let meter = Meter::new(sim, name, kind, stock.capacity());
        let inner = sim.add_station(|station, _| Inner {
            sim: sim.clone(),
            name: name.into(),
            station,
            stock: RefCell::new(stock),
            queues: RefCell::default(),
            busy: Cell::new(false),
            calm: Cell::new(false),
            unsettled: Cell::new(false),
            meter,
            recorder: Recorder::of(sim),
        });
        inner.meter.set_backlog(Rc::<Inner<S>>::downgrade(&inner));
        inner.exclusively(|| ());
        Self(inner)
    }

    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How many puts wait.
    pub fn put_queue_len(&self) -> usize {
        self.0.queues.borrow().len(Queue::Puts)
    }

    /// How many gets wait.
    pub fn get_queue_len(&self) -> usize {
        self.0.queues.borrow().len(Queue::Requests)
    }

    /// Looks at the stock.
    ///
    /// # Panics
    /// If called from a method of the stock that is changing it.
    #[track_caller]
    pub fn inspect<R>(&self, look: impl FnOnce(&S) -> R) -> R {
        let inner = &*self.0;
        let Ok(stock) = inner.stock.try_borrow() else {
            self.refuse_reentry()
        };
        if inner.busy.replace(true) {
            return look(&stock);
        }
        let (lower, calm) = (Lower(&inner.busy), inner.calm.replace(false));
        let seen = look(&stock);
        drop((stock, lower));
        if inner.unsettled.get() {
            inner.exclusively(|| ());
        } else {
            inner.calm.set(calm);
        }
        seen
    }

    /// Changes the stock directly, and then serves whoever can be served.
    ///
    /// # Panics
    /// If called from a method of the stock, a filter, or `inspect`.
    #[track_caller]
    pub fn modify<R>(&self, change: impl FnOnce(&mut S) -> R) -> R {
        if self.0.busy.get() {
            self.refuse_reentry();
        }
        let result = self
            .0
            .exclusively(|| change(&mut self.0.stock.borrow_mut()));
        self.0
            .exclusively(|| while self.0.examine(Queue::Requests) | self.0.examine(Queue::Puts) {});
        result
    }

    #[track_caller]
    fn refuse_reentry(&self) -> ! {
        self.sim().misuse(format_args!(
            "{} was used directly from code that it was itself calling",
            self.name()
        ))
    }

    #[inline]
    pub(super) fn sim(&self) -> &Sim {
        &self.0.sim
    }
}

impl<S: Stock> Inner<S> {
    /// Runs what calls the stock, then what that code asked for, then tells the statistics.
    #[inline]
    fn exclusively<R>(&self, work: impl FnOnce() -> R) -> R {
        self.busy.set(true);
        self.calm.set(false);
        let _lower = Lower(&self.busy);
        let result = work();
        if self.unsettled.get() {
            self.settle();
        }
        if self.meter.is_on() || self.recorder.is_on() {
            self.publish();
        }
        self.calm.set(self.queues.borrow().is_deserted());
        result
    }

    fn publish(&self) {
        let (now, level) = (self.sim.now(), self.stock.borrow().level());
        let [gets, puts] =
            [Queue::Requests, Queue::Puts].map(|queue| self.queues.borrow().len(queue));
        self.meter.set_level(now, level, gets as u64, puts as u64);
        let figures = (level, (gets + puts) as f64);
        if self.recorder.is_on()
            && std::mem::replace(&mut self.queues.borrow_mut().last_row, figures) != figures
        {
            let name = self.meter.numbered_name();
            let resource = name.as_ref().unwrap_or(&self.name).to_string();
            let capacity = self.stock.borrow().capacity();
            let (server, queue) = figures;
            self.recorder.push(ResourceRow {
                resource,
                time: now,
                server,
                queue,
                capacity,
                queue_size: f64::INFINITY,
                replication: 0,
            });
        }
    }
}

impl<S: Stock> Drop for Inner<S> {
    fn drop(&mut self) {
        self.sim.remove_station(self.station);
        self.free_detached_waits();
    }
}

impl<S: Stock> Clone for Depot<S> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Stock> PartialEq for Depot<S> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<S: Stock> Eq for Depot<S> {}

impl<S: Stock> fmt::Debug for Depot<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Depot").field(&self.name()).finish()
    }
}
