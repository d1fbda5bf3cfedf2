//! The one mechanism behind stores, containers and users' own kinds of resource.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::Stock;
use super::queues::Queues;
use super::serving::Postponed;
use crate::kernel::{Callbacks, HandlerId, HasSim, Sim};
use crate::monitor::{Class, Meter, QueueKind, Recorder, ResourceKind};

/// A [`Stock`] with a queue of puts and a queue of gets: SimPy's `BaseResource`.
///
/// A new put or get examines its own queue. When its event is processed, it examines the other.
/// Clones are the same depot.
pub struct Depot<S: Stock>(pub(super) Rc<DepotInner<S>>, pub(super) i32);

pub(super) struct DepotInner<S: Stock> {
    pub sim: Sim,
    pub name: Rc<str>,
    /// Its name in the history, which is that in summaries.
    pub unique_name: Arc<str>,
    pub handler: HandlerId,
    pub stock: RefCell<S>,
    pub queues: RefCell<Queues<S>>,
    /// The stock's methods and filters are users' code, which may use the depot while the stock is
    /// borrowed. The depot is then busy, and what is asked of it waits here.
    pub postponed: Callbacks<Postponed<S>>,
    /// Cache of "not busy or watched, and both queues are empty". May be wrongly false, never wrongly true.
    pub is_idle: Cell<bool>,
    /// Whether serving runs no code of the user's, as in a container or a store with no order or filter.
    pub is_pure: Cell<bool>,
    pub meter: Meter,
    pub recorder: Rc<Recorder>,
    pub kind: ResourceKind,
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
            unique_name: meter.numbered_name().as_deref().unwrap_or(name).into(),
            handler,
            stock: RefCell::new(stock),
            queues: RefCell::default(),
            postponed: Callbacks::default(),
            is_idle: Cell::new(false),
            is_pure: Cell::new(false),
            meter,
            recorder: Recorder::of(sim),
            kind,
        });
        inner
            .meter
            .set_backlog(Rc::<DepotInner<S>>::downgrade(&inner));
        (inner.recorder).add_provider(Rc::<DepotInner<S>>::downgrade(&inner));
        inner.exclusively(|| inner.record_capacity());
        Self(inner, 0)
    }

    /// A handle to the same depot whose puts and gets go before those with a higher number. The default is 0.
    #[must_use]
    pub fn with_priority(&self, priority: i32) -> Self {
        Self(self.0.clone(), priority)
    }

    /// Has the exact share of gets that wait at most `limit` counted, as
    /// [`Resource::set_target`](crate::resource::Resource::set_target) does for requests.
    ///
    /// # Panics
    /// If the limit is negative or NaN, a get has been counted already, or statistics are off.
    #[track_caller]
    pub fn set_target(&self, limit: f64) {
        (self.0.meter).set_target(self.sim(), self.name(), None, limit);
    }

    /// As [`set_target`](Self::set_target), for one class. That goes before the general target.
    ///
    /// # Panics
    /// As for [`set_target`](Self::set_target).
    #[track_caller]
    pub fn set_class_target(&self, class: &Class, limit: f64) {
        (self.0.meter).set_target(self.sim(), self.name(), Some(class), limit);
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
            inner.is_idle.set(was_idle && !inner.recorder.is_watching());
        }
        seen
    }

    /// As `inspect`, for a `look` that runs no code of the user's.
    #[inline]
    #[track_caller]
    pub(super) fn read<R>(&self, look: impl FnOnce(&S) -> R) -> R {
        match self.0.stock.try_borrow() {
            Ok(stock) => look(&stock),
            Err(_) => self.refuse_reentry(),
        }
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

    /// Whether it can do without `exclusively`: it runs no code of the user's, and nobody watches.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.is_pure.get() && !self.is_busy() && !self.recorder.is_watching()
    }

    /// Runs code that calls the stock, then what that code asked for, and then tells the statistics.
    #[inline]
    pub fn exclusively<R>(&self, work: impl FnOnce() -> R) -> R {
        self.is_idle.set(false);
        let result = self.postponed.run_after(work, |step| self.carry_out(step));
        if self.meter.is_on() || self.recorder.is_on() {
            (self.postponed).run_after(|| self.publish(), |step| self.carry_out(step));
        }
        (self.is_idle).set(self.queues.borrow_mut().is_empty() && !self.recorder.is_watching());
        result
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
        Self(self.0.clone(), self.1)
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
