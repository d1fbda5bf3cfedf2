//! The tallies, levels and counters that a model keeps for itself.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use super::gauge::Gauge;
use super::registry::Registry;
use super::summary::{Observed, Statistic};
use super::{AttributeRow, Recorder};
use crate::kernel::Sim;
use crate::stats::{Curve, Samples, StatsError, TimeWeighted};

/// The state behind one of the user's names.
#[derive(Debug, Clone)]
pub(super) enum Entry {
    Tally(Rc<Shared<RefCell<Observed>>>),
    Level(Rc<Shared<Gauge<1>>>),
    Counter(Rc<Shared<Cell<u64>>>),
    Result(Rc<Cell<f64>>),
}

#[derive(Debug)]
pub(super) struct Shared<T> {
    name: String,
    recorder: Rc<Recorder>,
    state: T,
}

impl<T> Shared<T> {
    fn new(sim: &Sim, name: &str, state: T) -> Rc<Self> {
        Rc::new(Self {
            name: name.to_owned(),
            recorder: Recorder::of(sim),
            state,
        })
    }

    #[inline]
    fn write_history(&self, time: f64, value: f64) {
        if self.recorder.is_on() {
            self.recorder.push(AttributeRow {
                time,
                key: self.name.clone(),
                value,
                ..AttributeRow::default()
            });
        }
    }
}

impl Entry {
    pub(super) fn reset(&self, now: f64) {
        match self {
            Self::Tally(tally) => tally.state.borrow_mut().samples = Samples::new(),
            Self::Level(level) => level.state.reset(now),
            Self::Counter(counter) => counter.state.set(0),
            Self::Result(_) => {}
        }
    }

    pub(super) fn read(&self, now: f64) -> Statistic {
        match self {
            Self::Tally(tally) => Statistic::Tally(tally.state.borrow().until(now)),
            Self::Level(level) => {
                let [reading] = level.state.read(now);
                Statistic::Level(reading)
            }
            Self::Counter(counter) => Statistic::Counter(counter.state.get()),
            Self::Result(result) => Statistic::Result(Samples::from_iter([result.get()])),
        }
    }

    #[track_caller]
    fn refuse(&self, sim: &Sim, name: &str, wanted: &str) -> ! {
        let found = match self {
            Self::Tally(_) => "tally",
            Self::Level(_) => "level",
            Self::Counter(_) => "counter",
            Self::Result(_) => "result",
        };
        sim.misuse(format_args!(
            "{name:?} is already a {found}: give the {wanted} another name"
        ))
    }
}

#[inline]
#[track_caller]
fn check_finite(sim: &Sim, name: &str, value: f64) {
    if !value.is_finite() {
        sim.misuse(format_args!(
            "{name:?} takes only finite numbers, not {value}"
        ));
    }
}

impl Sim {
    /// The [`Tally`] of this name, created on first use.
    ///
    /// # Panics
    /// If the name is that of a level, a counter or a result.
    #[track_caller]
    pub fn tally(&self, name: impl AsRef<str>) -> Tally {
        let name = name.as_ref();
        let create = |max_buckets| {
            let curve = Curve::new(self.now(), max_buckets);
            Entry::Tally(Shared::new(
                self,
                name,
                RefCell::new(Observed {
                    samples: Samples::new(),
                    curve,
                }),
            ))
        };
        match Registry::of(self).entry(name, create) {
            Entry::Tally(shared) => Tally {
                sim: self.clone(),
                shared,
            },
            other => other.refuse(self, name, "tally"),
        }
    }

    /// The [`Level`] of this name. Only the first call, which creates it, sets it to `initial`.
    ///
    /// # Panics
    /// If `initial` is not finite, or the name is that of a tally, a counter or a result.
    #[track_caller]
    pub fn level(&self, name: impl AsRef<str>, initial: f64) -> Level {
        let name = name.as_ref();
        check_finite(self, name, initial);
        let (level, created) = self.find_or_create_level(name);
        if created {
            level.set(initial);
        }
        level
    }

    /// A level that starts at 0 without a row of history.
    pub(super) fn quiet_level(&self, name: &str) -> Level {
        let (level, _) = self.find_or_create_level(name);
        level.set_quietly(0.0);
        level
    }

    #[track_caller]
    fn find_or_create_level(&self, name: &str) -> (Level, bool) {
        let mut created = false;
        let create = |max_buckets| {
            created = true;
            Entry::Level(Shared::new(self, name, Gauge::new(self.now(), max_buckets)))
        };
        let level = match Registry::of(self).entry(name, create) {
            Entry::Level(shared) => Level {
                sim: self.clone(),
                shared,
            },
            other => other.refuse(self, name, "level"),
        };
        (level, created)
    }

    /// The [`Counter`] of this name, created at 0 on first use.
    ///
    /// # Panics
    /// If the name is that of a tally, a level or a result.
    #[track_caller]
    pub fn counter(&self, name: impl AsRef<str>) -> Counter {
        let name = name.as_ref();
        match Registry::of(self).entry(name, |_| {
            Entry::Counter(Shared::new(self, name, Cell::new(0)))
        }) {
            Entry::Counter(shared) => Counter { shared },
            other => other.refuse(self, name, "counter"),
        }
    }

    /// Sets a single result of the run, such as a cost. The last value stands, also over a warm-up.
    ///
    /// # Panics
    /// If `value` is not finite, or the name is that of a tally, a level or a counter.
    #[track_caller]
    pub fn record(&self, name: impl AsRef<str>, value: f64) {
        let name = name.as_ref();
        check_finite(self, name, value);
        self.result(name).set(value);
    }

    #[track_caller]
    pub(super) fn result(&self, name: &str) -> Rc<Cell<f64>> {
        match Registry::of(self).entry(name, |_| Entry::Result(Rc::default())) {
            Entry::Result(result) => result,
            other => other.refuse(self, name, "result"),
        }
    }
}

/// Collects samples, such as times in the system. Made by [`Sim::tally`]; clones are the same tally.
///
/// ```
/// let simulation = procsim::Simulation::with_seed(1);
/// let stay = simulation.handle().tally("stay");
/// stay.record(3.0);
/// stay.record(5.0);
/// assert_eq!(stay.samples().mean(), Some(4.0));
/// ```
#[derive(Clone)]
pub struct Tally {
    sim: Sim,
    shared: Rc<Shared<RefCell<Observed>>>,
}

impl Tally {
    /// Adds a sample.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    #[track_caller]
    pub fn record(&self, value: f64) {
        check_finite(&self.sim, &self.shared.name, value);
        self.shared.write_history(self.sim.now(), value);
        self.record_quietly(value);
    }

    #[inline]
    pub(super) fn record_quietly(&self, value: f64) {
        let observed = &mut *self.shared.state.borrow_mut();
        observed.samples.record(value);
        observed.curve.add(self.sim.now(), value, 1.0);
    }

    /// The samples so far, without those of the warm-up.
    pub fn samples(&self) -> Samples {
        self.shared.state.borrow().samples.clone()
    }

    /// The mean of the samples over the run so far. Its [`mser`](Curve::mser) suggests a warm-up.
    pub fn curve(&self) -> Curve {
        self.shared.state.borrow().until(self.sim.now()).curve
    }

    /// The means of the samples in `batches` nearly equal periods after the warm-up.
    ///
    /// # Errors
    /// As for [`Curve::batch_means`].
    #[track_caller]
    pub fn batch_means(&self, batches: usize) -> Result<Vec<f64>, StatsError> {
        self.curve()
            .batch_means(Registry::of(&self.sim).measured_from(&self.sim), batches)
    }
}

/// A value that lasts until it is changed, such as a stock. Made by [`Sim::level`]; clones are the
/// same level.
///
/// ```
/// let simulation = procsim::Simulation::with_seed(1);
/// let inside = simulation.handle().level("inside", 0.0);
/// inside.add(2.0);
/// inside.add(-1.0);
/// assert_eq!(inside.get(), 1.0);
/// assert_eq!(inside.over_time().max(), Some(2.0));
/// ```
#[derive(Clone)]
pub struct Level {
    sim: Sim,
    shared: Rc<Shared<Gauge<1>>>,
}

impl Level {
    /// The present value.
    pub fn get(&self) -> f64 {
        self.shared.state.first()
    }

    /// Sets the value from now on.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: f64) {
        check_finite(&self.sim, &self.shared.name, value);
        self.shared.write_history(self.sim.now(), value);
        self.set_quietly(value);
    }

    #[inline]
    pub(super) fn set_quietly(&self, value: f64) {
        self.shared.state.set_value(self.sim.now(), value, [0]);
        self.shared.state.note_extreme(value);
    }

    /// Raises the value by `change`, which may be negative.
    ///
    /// # Panics
    /// If the new value is NaN or infinite.
    #[inline]
    #[track_caller]
    pub fn add(&self, change: f64) {
        self.set(self.get() + change);
    }

    /// The values so far, each weighted by how long it lasted, without the warm-up.
    pub fn over_time(&self) -> TimeWeighted {
        let [reading] = self.shared.state.read(self.sim.now());
        reading.values
    }

    /// The level over the run so far. Its [`mser`](Curve::mser) suggests a warm-up.
    pub fn curve(&self) -> Curve {
        let [reading] = self.shared.state.read(self.sim.now());
        reading.curve
    }

    /// The means of the level in `batches` nearly equal periods after the warm-up.
    ///
    /// # Errors
    /// As for [`Curve::batch_means`].
    #[track_caller]
    pub fn batch_means(&self, batches: usize) -> Result<Vec<f64>, StatsError> {
        self.curve()
            .batch_means(Registry::of(&self.sim).measured_from(&self.sim), batches)
    }
}

/// Counts what happens. Made by [`Sim::counter`]; clones are the same counter.
///
/// ```
/// let simulation = procsim::Simulation::with_seed(1);
/// let lost = simulation.handle().counter("lost");
/// lost.increment();
/// lost.add(2);
/// assert_eq!(lost.get(), 3);
/// ```
#[derive(Clone)]
pub struct Counter {
    shared: Rc<Shared<Cell<u64>>>,
}

impl Counter {
    /// The count since the end of the warm-up.
    pub fn get(&self) -> u64 {
        self.shared.state.get()
    }

    /// Adds one.
    #[inline]
    pub fn increment(&self) {
        self.add(1);
    }

    /// Adds `count`.
    ///
    /// # Panics
    /// If the total is too large for a `u64`.
    #[inline]
    #[track_caller]
    pub fn add(&self, count: u64) {
        let Some(total) = self.get().checked_add(count) else {
            panic!("{:?} is too large to add {count} to", self.shared.name);
        };
        self.shared.state.set(total);
    }
}

impl fmt::Debug for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.shared.state.borrow().samples.count();
        f.debug_struct("Tally")
            .field("name", &self.shared.name)
            .field("count", &count)
            .finish()
    }
}

impl fmt::Debug for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Level")
            .field("name", &self.shared.name)
            .field("value", &self.get())
            .finish()
    }
}

impl fmt::Debug for Counter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Counter")
            .field("name", &self.shared.name)
            .field("count", &self.get())
            .finish()
    }
}
