//! Containers of something continuous, such as fuel.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{Depot, Get, Put, Stock};
use crate::kernel::{HasSim, Sim};
use crate::monitor::ResourceKind;

/// A level that processes raise and lower, each waiting its turn. Clones are the same container.
///
/// A get that is dropped after its amount was set aside returns the amount, even if a put has taken
/// the room meanwhile.
///
/// ```
/// let mut simulation = procsim::Simulation::new();
/// let tank = simulation.handle().container("tank", 100.0, 20.0);
/// let car = tank.get(50.0);
/// tank.put(80.0).detach();
/// simulation.run_until_event(car)?;
/// assert_eq!(tank.level(), 50.0);
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Container {
    depot: Depot<Bulk>,
    capacity: f64,
}

/// The [`Stock`] of a [`Container`].
pub struct Bulk {
    level: f64,
    capacity: f64,
    /// Shared with the meter. It is atomic only because `Bulk` is `Send` and `Sync`.
    has_near_miss: Arc<AtomicBool>,
}

impl fmt::Debug for Bulk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bulk")
            .field("level", &self.level)
            .field("capacity", &self.capacity)
            .finish()
    }
}

impl Bulk {
    /// Whether there is enough. A lack that can only come from rounding is noted for the report.
    #[inline]
    fn covers(&self, available: f64, amount: f64) -> bool {
        if available < amount && amount - available < amount * 1e-9 {
            self.has_near_miss.store(true, Relaxed);
        }
        available >= amount
    }
}

impl Sim {
    /// A container that starts at `level`. Its capacity may be infinite.
    ///
    /// # Panics
    /// Unless the capacity is positive, and the level is finite and between 0 and it.
    #[track_caller]
    pub fn container(&self, name: impl AsRef<str>, capacity: f64, level: f64) -> Container {
        let name = name.as_ref();
        if capacity.is_nan() || capacity <= 0.0 {
            self.misuse(format_args!(
                "the capacity {capacity} of the container {name} is not positive"
            ));
        } else if !((0.0..=capacity).contains(&level) && level.is_finite()) {
            self.misuse(format_args!("the level {level} of the container {name} is not a finite number from 0 to {capacity}"));
        }
        let bulk = Bulk {
            level,
            capacity,
            has_near_miss: Arc::default(),
        };
        let has_near_miss = bulk.has_near_miss.clone();
        let depot = Depot::new(self, name, ResourceKind::Container, bulk);
        depot.0.is_pure.set(true);
        depot.0.meter.watch_near_misses(has_near_miss);
        Container { depot, capacity }
    }
}

impl Container {
    /// A handle to the same container whose puts and gets go before those with a higher number. The default is 0.
    #[must_use]
    pub fn with_priority(&self, priority: i32) -> Self {
        Self {
            depot: self.depot.with_priority(priority),
            capacity: self.capacity,
        }
    }

    /// Adds `amount`, as soon as all of it fits.
    ///
    /// # Panics
    /// Unless the amount is positive, finite and at most the capacity.
    #[inline]
    #[track_caller]
    pub fn put(&self, amount: f64) -> Put<Bulk> {
        self.depot.put_fast(self.checked(amount), |bulk, amount| {
            bulk.accepts(&amount)
                .then(|| bulk.put(amount))
                .ok_or(amount)
        })
    }

    /// Takes `amount`, as soon as all of it is there. Awaiting the get gives the amount.
    ///
    /// # Panics
    /// Unless the amount is positive, finite and at most the capacity.
    #[inline]
    #[track_caller]
    pub fn get(&self, amount: f64) -> Get<Bulk> {
        self.depot.get_fast(self.checked(amount), |bulk| {
            bulk.find(&amount)
                .map(|place| (bulk.take(&amount, place), place))
        })
    }

    /// How much it holds.
    pub fn level(&self) -> f64 {
        self.read(Bulk::level)
    }

    /// How much it can hold.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    #[inline]
    #[track_caller]
    fn checked(&self, amount: f64) -> f64 {
        if amount > 0.0 && amount <= self.capacity.min(f64::MAX) {
            return amount;
        }
        let (name, capacity) = (self.name(), self.capacity);
        self.sim().misuse(format_args!("the amount {amount} for {name} must be finite, above 0 and at most the capacity {capacity}"))
    }
}

impl Deref for Container {
    type Target = Depot<Bulk>;

    fn deref(&self) -> &Depot<Bulk> {
        &self.depot
    }
}

impl Stock for Bulk {
    type Offer = f64;
    type Want = f64;
    type Item = f64;

    #[inline]
    fn accepts(&self, amount: &f64) -> bool {
        self.covers(self.capacity - self.level, *amount)
    }

    #[inline]
    fn put(&mut self, amount: f64) {
        self.level += amount;
    }

    #[inline]
    fn find(&self, amount: &f64) -> Option<u64> {
        self.covers(self.level, *amount).then_some(0)
    }

    #[inline]
    fn take(&mut self, &amount: &f64, _: u64) -> f64 {
        self.level -= amount;
        amount
    }

    fn put_back(&mut self, amount: f64, _: u64) {
        self.put(amount);
    }

    #[inline]
    fn level(&self) -> f64 {
        self.level
    }

    fn capacity(&self) -> f64 {
        self.capacity
    }
}
