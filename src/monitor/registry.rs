//! All the statistics of one simulation, and the warm-up that clears them.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::handles::Entry;
use super::meters::{MeterState, Setting, SharedMeter};
use super::named::Named;
use super::{Backlog, Fact, ProcessCounts, Recorder, ResourceSummary, Summary};
use crate::kernel::{Sim, Simulation};
use crate::stats::Curve;

/// Only so many meters, and as many of the user's names, get curves fine enough to plot.
const FINE_CURVES: usize = 1000;

/// Only so many dropped meters keep their own figures, lest one for each customer fill the memory.
const KEPT_WHEN_DROPPED: usize = 10_000;

/// Of the meters that have one name, only so many keep their own figures once they are dropped.
const KEPT_OF_ONE_NAME: u64 = 100;

#[derive(Debug, Default)]
pub(super) struct Registry {
    pub(super) meters_off: Cell<bool>,
    unmeasured: Cell<u64>,
    cleared_at: Cell<Option<f64>>,
    /// The kernel's counts of finished and of failed processes at that time.
    processes_before: Cell<[u64; 2]>,
    pending_warm_up: Cell<Option<f64>>,
    warm_up_answered_for: Cell<bool>,
    meters: RefCell<Named<Rc<SharedMeter>>>,
    /// The number of meters left by the last search for dropped ones.
    survivors: Cell<usize>,
    /// How many have been added since then that are too late to keep their own figures.
    latecomers: Cell<usize>,
    /// The dropped meters that have no figures of their own, by kind.
    pooled: RefCell<Vec<ResourceSummary>>,
    entries: RefCell<Named<Entry>>,
}

/// Has a calendar that is set later still reach the statistics and the history.
pub(super) fn follow_calendar(sim: &Sim) {
    sim.on_new_calendar(|sim| {
        let calendar = sim.calendar();
        if sim.now() > sim.start_time() {
            sim.misuse("the calendar comes after the first figures, whose hours are not known; set it before the run");
        }
        Recorder::of(sim).calendar.set(calendar);
        Registry::of(sim).restart(|setting| setting.calendar = calendar);
    });
}

/// Has each resource, store, container and level push the events that tell how it stands.
#[cfg(feature = "animation")]
pub(super) fn repeat_state(sim: &Sim) {
    let registry = Registry::of(sim);
    (registry.backlogs().iter()).for_each(|backlog| backlog.repeat_state());
    (registry.entries.borrow().entries().iter()).for_each(|(_, entry)| entry.repeat_state(sim));
}

/// The setting of a statistic that is created now, after these.
fn setting<T>(sim: &Sim, earlier: &Named<T>) -> Setting {
    let is_fine = earlier.entries().len() < FINE_CURVES;
    follow_calendar(sim);
    Setting {
        start: sim.now(),
        measured_from: sim.now(),
        max_buckets: if is_fine { Curve::FINE } else { Curve::COARSE },
        is_early: earlier.entries().len() < 8,
        calendar: sim.calendar(),
    }
}

fn add_to_pool(
    pooled: &mut Vec<ResourceSummary>,
    state: &mut MeterState,
    classes: &[impl AsRef<str>],
) {
    let lifetime = state.read_lifetime(classes);
    match (pooled.iter_mut()).find(|pool| pool.kind() == lifetime.kind()) {
        Some(pool) => pool.pool(&lifetime),
        None => pooled.push(lifetime),
    }
}

impl Registry {
    pub(super) fn of(sim: &Sim) -> Rc<Self> {
        sim.extension()
    }

    pub(super) fn add_meter(
        &self,
        sim: &Sim,
        name: &str,
        create: impl FnOnce(Setting) -> SharedMeter,
    ) -> Option<Rc<SharedMeter>> {
        if self.meters_off.get() {
            self.unmeasured.update(|count| count + 1);
            return None;
        }
        let mut meters = self.meters.borrow_mut();
        if meters.entries().len() >= 2 * self.survivors.get().max(KEPT_WHEN_DROPPED)
            || self.latecomers.get() > self.survivors.get()
        {
            self.pool_dropped(sim, &mut meters);
        }
        let meter = Rc::new(create(setting(sim, &meters)));
        let (unique, number) = meters.insert_numbered(name, meter.clone());
        if number > 1 {
            meter.numbered_name.get_or_init(|| unique.into());
        }
        if number > KEPT_OF_ONE_NAME {
            meter.is_latecomer.set(true);
            self.latecomers.update(|count| count + 1);
        }
        Some(meter)
    }

    fn pool_dropped(&self, sim: &Sim, meters: &mut Named<Rc<SharedMeter>>) {
        let mut pooled = self.pooled.borrow_mut();
        let (recorder, mut dropped) = (Recorder::of(sim), 0);
        meters.retain(|meter| {
            let is_dropped = Rc::strong_count(meter) == 1;
            dropped += usize::from(is_dropped);
            let goes = is_dropped && (dropped > KEPT_WHEN_DROPPED || meter.is_latecomer.get());
            if goes {
                add_to_pool(
                    &mut pooled,
                    &mut meter.state.borrow_mut(),
                    &recorder.classes(),
                );
            }
            !goes
        });
        self.latecomers.set(0);
        self.survivors.set(meters.entries().len());
    }

    pub(super) fn entry(
        &self,
        sim: &Sim,
        name: &str,
        create: impl FnOnce(Setting) -> Entry,
    ) -> Entry {
        let mut entries = self.entries.borrow_mut();
        if let Some(entry) = entries.get(name) {
            return entry.clone();
        }
        let entry = create(setting(sim, &entries));
        entries.insert_numbered(name, entry.clone());
        entry
    }

    /// Has every statistic begin again under another start or calendar.
    fn restart(&self, change: impl Fn(&mut Setting) + Copy) {
        for (_, meter) in self.meters.borrow().entries() {
            meter.state.borrow_mut().restart(change);
        }
        (self.entries.borrow().entries().iter()).for_each(|(_, entry)| entry.restart(change));
    }

    fn backlogs(&self) -> Vec<Rc<dyn Backlog>> {
        let meters = self.meters.borrow();
        let backlogs = meters
            .entries()
            .iter()
            .filter_map(|(_, meter)| meter.backlog.get());
        backlogs.filter_map(Weak::upgrade).collect()
    }

    /// The figures of the resources, with the requests that have not ended. It changes nothing.
    fn read_meters(&self, now: f64, classes: &[impl AsRef<str>]) -> Vec<ResourceSummary> {
        let meters = self.meters.borrow();
        let meters = meters.entries();
        let copies: Vec<_> =
            (meters.iter().map(|(_, meter)| meter.state.borrow().clone())).collect();
        (self.backlogs().iter()).for_each(|backlog| backlog.count_unfinished(now));
        let (mut own, mut pooled) = (
            Vec::with_capacity(meters.len()),
            self.pooled.borrow().clone(),
        );
        for ((name, meter), copy) in meters.iter().zip(copies) {
            let state = &mut *meter.state.borrow_mut();
            match Rc::strong_count(meter) == 1 && meter.is_latecomer.get() {
                true => add_to_pool(&mut pooled, state, classes),
                false => own.push(state.read(name, now, classes)),
            }
            *state = copy;
        }
        own.append(&mut pooled);
        own
    }

    pub(super) fn measured_from(&self, sim: &Sim) -> f64 {
        (self.cleared_at.get()).unwrap_or_else(|| sim.start_time())
    }
}

/// Until now the run might have been continued, so only now is an unfinished warm-up a mistake.
impl Drop for Registry {
    fn drop(&mut self) {
        if let Some(time) = self.pending_warm_up.get()
            && !self.warm_up_answered_for.get()
        {
            eprintln!(
                "procsim: the run never reached the end of its warm-up at time {time}, so its \
                 statistics were those of the warm-up"
            );
        }
    }
}

impl Sim {
    /// All statistics as they stand. Taking a summary changes nothing.
    pub fn summary(&self) -> Summary {
        let (registry, now) = (Registry::of(self), self.now());
        let (recorder, entries) = (Recorder::of(self), registry.entries.borrow());
        let classes = recorder.classes();
        let start = registry.measured_from(self);
        let [spawned, finished, failed] = self.task_counts();
        let [finished_before, failed_before] = registry.processes_before.get();
        Summary {
            seed: self.seed(),
            is_seed_unused: self.seed_to_show().is_none(),
            runs: 1,
            start,
            end: now,
            duration: now - start,
            warmed_up: registry.cleared_at.get().is_some(),
            pending_warm_up: registry.pending_warm_up.get(),
            unmeasured: registry.unmeasured.get(),
            processes: ProcessCounts {
                finished: finished - finished_before,
                failed: failed - failed_before,
                unfinished: spawned - finished - failed,
            },
            resources: registry.read_meters(now, &classes),
            calendar: self.calendar(),
            statistics: (entries.entries().iter())
                .map(|(name, entry)| (name.clone(), entry.read(now, &classes)))
                .collect(),
        }
    }

    /// Ends the warm-up now: clears the statistics and keeps the state.
    ///
    /// Levels keep their values, and single results, curves and history stay. A wait or a service
    /// that is under way will count in full.
    pub fn reset_statistics(&self) {
        let (registry, now) = (Registry::of(self), self.now());
        registry.cleared_at.set(Some(now));
        registry.pooled.borrow_mut().clear();
        let [_, finished, failed] = self.task_counts();
        registry.processes_before.set([finished, failed]);
        for (_, meter) in registry.meters.borrow().entries() {
            meter.state.borrow_mut().reset(now);
        }
        (registry.backlogs().iter()).for_each(|backlog| backlog.outlast_warm_up());
        for (_, entry) in registry.entries.borrow().entries() {
            entry.reset(now);
        }
        Recorder::of(self).tell(Fact::WarmedUp);
    }
}

impl Simulation {
    /// All statistics as they stand. Taking a summary changes nothing.
    pub fn summary(&self) -> Summary {
        self.handle().summary()
    }

    /// Starts the clock at `time` instead of 0. Tallies, levels and counters begin then too.
    ///
    /// # Panics
    /// Unless the time is finite and nothing else has been added to the simulation yet.
    #[track_caller]
    pub fn set_start_time(&mut self, time: f64) {
        self.start_clock_at(time);
        let now = self.now();
        Registry::of(&self.handle())
            .restart(|setting| (setting.start, setting.measured_from) = (now, now));
    }

    /// Sets the time at which the warm-up ends, in place of any set before and not yet reached.
    ///
    /// Statistics are [reset](Sim::reset_statistics) just before the events at that time. That is
    /// no event itself, and does not keep a run going.
    ///
    /// If the run never gets there, a report warns of it and an experiment fails. With neither, a
    /// line goes to standard error when the simulation and its handles are dropped.
    ///
    /// ```
    /// let mut simulation = procsim::Simulation::new();
    /// let stock = simulation.handle().level("stock", 0.0);
    /// simulation.set_warm_up(10.0);
    /// simulation.run_until(15.0)?;
    /// stock.set(4.0);
    /// simulation.run_until(20.0)?;
    /// assert_eq!(simulation.summary().metric("stock.mean"), Some(2.0));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Panics
    /// If `time` is past or not finite.
    #[track_caller]
    pub fn set_warm_up(&mut self, time: f64) {
        let sim = self.handle();
        if !(sim.now()..f64::INFINITY).contains(&time) {
            let why = if time.is_finite() {
                "in the past"
            } else {
                "not finite"
            };
            sim.misuse(format_args!(
                "the warm-up cannot end at {time}, which is {why}"
            ));
        }
        Registry::of(&sim).pending_warm_up.set(Some(time));
        sim.on_reaching(time, move |sim| {
            let pending = &Registry::of(sim).pending_warm_up;
            if pending.get() == Some(time) {
                pending.set(None);
                sim.reset_statistics();
            }
        });
    }

    /// The caller will tell the user of a warm-up that the run has not finished.
    pub(crate) fn answer_for_warm_up(&self) {
        Registry::of(&self.handle()).warm_up_answered_for.set(true);
    }

    /// Ends the warm-up now, as [`Sim::reset_statistics`] does.
    pub fn reset_statistics(&mut self) {
        self.handle().reset_statistics();
    }

    /// Whether resources, stores and containers created from now on keep statistics, as by default.
    ///
    /// The model's own tallies, levels and counters are always kept.
    pub fn set_statistics(&mut self, on: bool) {
        Registry::of(&self.handle()).meters_off.set(!on);
    }
}
