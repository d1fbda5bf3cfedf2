//! The tallies, levels and counters that a model keeps for itself.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::meters::{Gauge, Setting, TallyState};
use super::registry::Registry;
use super::results::{Reading, Statistic};
use super::{AttributeRow, Class, EventKind, EventRow, Names, Recorder};
use crate::kernel::{ClassId, Sim};
use crate::stats::{Curve, Samples, StatsError, TimeWeighted};

/// The state behind one of the user's names.
#[derive(Debug, Clone)]
pub(super) enum Entry {
    Tally(Rc<Shared<RefCell<TallyState>>>),
    Level(Rc<Shared<RefCell<(Gauge, Setting)>>>),
    Counter(Rc<Shared<Cell<u64>>>),
    Result(Rc<Cell<f64>>),
}

#[derive(Debug)]
pub(super) struct Shared<T> {
    name: Arc<str>,
    recorder: Rc<Recorder>,
    state: T,
}

impl<T> Shared<T> {
    fn new(sim: &Sim, name: &str, state: T) -> Rc<Self> {
        Rc::new(Self {
            name: name.into(),
            recorder: Recorder::of(sim),
            state,
        })
    }

    #[inline(never)]
    fn write_history(&self, sim: &Sim, kind: EventKind, value: f64) {
        let mut row = AttributeRow::default();
        (row.time, row.value) = (sim.now(), value);
        self.recorder.push(row, Names::new(None, &self.name));
        let event = EventRow::new(sim.now(), kind, &self.name).with_value(value);
        (self.recorder).push_event(event.by(self.recorder.actor(sim)), sim.current_class());
    }
}

impl Shared<RefCell<(Gauge, Setting)>> {
    fn read(&self, now: f64) -> Reading {
        self.state.borrow().0.clone().read(now).0
    }
}

impl Entry {
    #[cfg(feature = "animation")]
    pub(super) fn repeat_state(&self, sim: &Sim) {
        if let Self::Level(level) = self {
            let event = EventRow::new(sim.now(), EventKind::Level, &level.name);
            let value = level.state.borrow().0.value();
            (level.recorder).push_event(event.with_value(value), Default::default());
        }
    }

    pub(super) fn reset(&self, now: f64) {
        match self {
            Self::Tally(tally) => tally.state.borrow_mut().reset(),
            Self::Level(level) => level.state.borrow_mut().0.reset(now),
            Self::Counter(counter) => counter.state.set(0),
            Self::Result(_) => {}
        }
    }

    /// Begins again under another start or calendar, before any time has passed.
    pub(super) fn restart(&self, change: impl Fn(&mut Setting)) {
        match self {
            Self::Tally(tally) => tally.state.borrow_mut().restart(change),
            Self::Level(level) => {
                let (gauge, setting) = &mut *level.state.borrow_mut();
                change(setting);
                setting.calendar = None;
                gauge.restart(setting);
            }
            Self::Counter(_) | Self::Result(_) => {}
        }
    }

    pub(super) fn read(&self, now: f64, classes: &[Arc<str>]) -> Statistic {
        match self {
            Self::Tally(tally) => Statistic::Tally(tally.state.borrow().read(now, classes)),
            Self::Level(level) => Statistic::Level(level.read(now)),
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
        let create = |setting| {
            Entry::Tally(Shared::new(
                self,
                name,
                RefCell::new(TallyState::new(setting)),
            ))
        };
        match Registry::of(self).entry(self, name, create) {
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
        let create = |mut setting: Setting| {
            (created, setting.calendar) = (true, None);
            let state = RefCell::new((Gauge::new(&setting, 0.0), setting));
            Entry::Level(Shared::new(self, name, state))
        };
        let level = match Registry::of(self).entry(self, name, create) {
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
        match Registry::of(self).entry(self, name, |_| {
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
        match Registry::of(self).entry(self, name, |_| Entry::Result(Rc::default())) {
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
    shared: Rc<Shared<RefCell<TallyState>>>,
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
        if self.shared.recorder.is_on() {
            (self.shared).write_history(&self.sim, EventKind::Sample, value);
        }
        self.record_quietly(self.sim.current_class(), value);
    }

    #[inline]
    pub(super) fn record_quietly(&self, class: ClassId, value: f64) {
        (self.shared.state.borrow_mut()).record(self.sim.now(), class, value);
    }

    /// Has the exact share of samples that are at most `limit` counted, as the metric `service_level`.
    ///
    /// ```
    /// let simulation = procsim::Simulation::new();
    /// let stay = simulation.handle().tally("stay");
    /// stay.set_target(240.0);
    /// [100.0, 240.5].into_iter().for_each(|minutes| stay.record(minutes));
    /// assert_eq!(simulation.summary().metric("stay.service_level"), Some(0.5));
    /// ```
    ///
    /// # Panics
    /// If the limit is NaN, or the tally has samples already.
    #[track_caller]
    pub fn set_target(&self, limit: f64) {
        self.set_target_of(None, limit);
    }

    /// As [`set_target`](Self::set_target), for one class. That goes before the general target.
    ///
    /// # Panics
    /// If the limit is NaN, or the tally has samples already.
    #[track_caller]
    pub fn set_class_target(&self, class: &Class, limit: f64) {
        self.set_target_of(Some(class.id_in(&self.sim)), limit);
    }

    #[track_caller]
    fn set_target_of(&self, class: Option<ClassId>, limit: f64) {
        let (sim, name) = (&self.sim, &self.shared.name);
        if limit.is_nan() {
            sim.misuse(format_args!(
                "the target {limit} of {name:?} is not a number"
            ));
        } else if self.shared.state.borrow().samples().count() > 0 {
            sim.misuse(format_args!("the target {limit} comes after the first samples of {name:?}; set it before the run"));
        }
        self.shared.state.borrow_mut().set_target(class, limit);
    }

    /// The samples so far, without those of the warm-up.
    pub fn samples(&self) -> Samples {
        self.shared.state.borrow().samples().clone()
    }

    /// The mean of the samples over the run so far. Its [`mser`](Curve::mser) suggests a warm-up.
    pub fn curve(&self) -> Curve {
        self.shared
            .state
            .borrow()
            .read(self.sim.now(), &[""; 0])
            .curve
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
    shared: Rc<Shared<RefCell<(Gauge, Setting)>>>,
}

impl Level {
    /// The present value.
    pub fn get(&self) -> f64 {
        self.shared.state.borrow().0.value()
    }

    /// Sets the value from now on.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: f64) {
        check_finite(&self.sim, &self.shared.name, value);
        if self.shared.recorder.is_on() {
            (self.shared).write_history(&self.sim, EventKind::Level, value);
        }
        self.set_quietly(value);
    }

    #[inline]
    pub(super) fn set_quietly(&self, value: f64) {
        let gauge = &mut self.shared.state.borrow_mut().0;
        gauge.set(self.sim.now(), value);
        gauge.note_extreme();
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
        self.shared.read(self.sim.now()).values
    }

    /// The level over the run so far. Its [`mser`](Curve::mser) suggests a warm-up.
    pub fn curve(&self) -> Curve {
        self.shared.read(self.sim.now()).curve.into()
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
        let count = self.shared.state.borrow().samples().count();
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
