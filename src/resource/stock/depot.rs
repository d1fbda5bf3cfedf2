//! The one mechanism behind stores, containers and users' own kinds of resource.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use super::Stock;
use super::queues::{Postponed, Queues};
use crate::kernel::{Callbacks, HandlerId, HasSim, Sim};
use crate::monitor::{Meter, QueueKind, Recorder, ResourceKind, ResourceRow};

/// A [`Stock`] with a queue of puts and a queue of gets: SimPy's `BaseResource`.
///
/// A new put or get examines its own queue. When its event is processed, it examines the other.
/// Clones are the same depot.
pub struct Depot<S: Stock>(pub(super) Rc<DepotInner<S>>);

pub(super) struct DepotInner<S: Stock> {
    pub sim: Sim,
    pub name: Rc<str>,
    pub handler: HandlerId,
    pub stock: RefCell<S>,
    pub queues: RefCell<Queues<S>>,
    /// The stock's methods and filters are users' code, which may use the depot while the stock is
    /// borrowed. The depot is then busy, and what is asked of it waits here.
    pub postponed: Callbacks<Postponed<S>>,
    /// Cache of "not busy, and both queues are empty". May be wrongly false, never wrongly true.
    pub is_idle: Cell<bool>,
    pub meter: Meter,
    pub recorder: Rc<Recorder>,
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
        let inner = sim.add_handler(|handler, _| DepotInner {
            sim: sim.clone(),
            name: name.into(),
            handler,
            stock: RefCell::new(stock),
            queues: RefCell::default(),
            postponed: Callbacks::default(),
            is_idle: Cell::new(false),
            meter,
            recorder: Recorder::of(sim),
        });
        inner
            .meter
            .set_backlog(Rc::<DepotInner<S>>::downgrade(&inner));
        inner.exclusively(|| ());
        Self(inner)
    }

    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How many puts wait.
    pub fn put_queue_len(&self) -> usize {
        self.0.queues.borrow().len(QueueKind::Puts)
    }

    /// How many gets wait.
    pub fn get_queue_len(&self) -> usize {
        self.0.queues.borrow().len(QueueKind::Requests)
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
        if inner.is_busy() {
            return look(&stock);
        }
        let (was_idle, mut has_changed) = (inner.is_idle.replace(false), false);
        let seen = inner.postponed.run_after(
            || {
                let stock = stock;
                look(&stock)
            },
            |step| {
                has_changed = true;
                inner.carry_out(step);
            },
        );
        if has_changed {
            inner.exclusively(|| ());
        } else {
            inner.is_idle.set(was_idle);
        }
        seen
    }

    /// Changes the stock directly, and then serves whoever can be served.
    ///
    /// # Panics
    /// If called from a method of the stock, a filter, or `inspect`.
    #[track_caller]
    pub fn modify<R>(&self, change: impl FnOnce(&mut S) -> R) -> R {
        if self.0.is_busy() {
            self.refuse_reentry();
        }
        let result = self
            .0
            .exclusively(|| change(&mut self.0.stock.borrow_mut()));
        self.0.exclusively(|| {
            while self.0.examine(QueueKind::Requests) | self.0.examine(QueueKind::Puts) {}
        });
        result
    }

    #[track_caller]
    fn refuse_reentry(&self) -> ! {
        self.sim().misuse(format_args!(
            "{} was used directly from code that it was itself calling",
            self.name()
        ))
    }
}

impl<S: Stock> HasSim for Depot<S> {
    #[inline(always)]
    fn sim(&self) -> &Sim {
        &self.0.sim
    }
}

impl<S: Stock> DepotInner<S> {
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.postponed.is_running()
    }

    /// Runs code that calls the stock, then what that code asked for, and then tells the statistics.
    #[inline]
    pub fn exclusively<R>(&self, work: impl FnOnce() -> R) -> R {
        self.is_idle.set(false);
        let result = self.postponed.run_after(work, |step| self.carry_out(step));
        if self.meter.is_on() || self.recorder.is_on() {
            (self.postponed).run_after(|| self.publish(), |step| self.carry_out(step));
        }
        self.is_idle.set(self.queues.borrow().is_empty());
        result
    }

    pub fn publish(&self) {
        let (now, level) = (self.sim.now(), self.stock.borrow().level());
        let [gets, puts] =
            [QueueKind::Requests, QueueKind::Puts].map(|queue| self.queues.borrow().len(queue));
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

impl<S: Stock> Drop for DepotInner<S> {
    fn drop(&mut self) {
        self.sim.remove_handler(self.handler);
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
