//! All the statistics of one simulation, and the warm-up that clears them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::handles::Entry;
use super::meter_state::MeterState;
use super::named::Named;
use super::{ProcessCounts, ResourceSummary, Summary};
use crate::kernel::{Sim, Simulation};
use crate::stats::Curve;

/// Only so many meters, and as many of the user's names, get curves fine enough to plot.
const FINE_CURVES: usize = 1000;

/// Only so many dropped meters keep their own figures, lest one for each customer fill the memory.
const KEPT_WHEN_DROPPED: usize = 10_000;

#[derive(Debug, Default)]
pub(super) struct Registry {
    pub(super) meters_off: Cell<bool>,
    unmeasured: Cell<u64>,
    cleared_at: Cell<Option<f64>>,
    /// The kernel's counts of finished and of failed processes at that time.
    processes_before: Cell<[u64; 2]>,
    pending_warm_up: Cell<Option<f64>>,
    warm_up_answered_for: Cell<bool>,
    meters: RefCell<Named<Rc<MeterState>>>,
    /// The number of meters left by the last search for dropped ones.
    survivors: Cell<usize>,
    /// The dropped meters of each kind that have no figures of their own.
    pooled: RefCell<Vec<ResourceSummary>>,
    entries: RefCell<Named<Entry>>,
}

fn max_buckets<T>(earlier: &Named<T>) -> u16 {
    if earlier.entries().len() < FINE_CURVES {
        Curve::FINE
    } else {
        Curve::COARSE
    }
}

impl Registry {
    pub(super) fn of(sim: &Sim) -> Rc<Self> {
        sim.extension()
    }

    pub(super) fn add_meter(
        &self,
        name: &str,
        create: impl FnOnce(u16) -> MeterState,
    ) -> Option<Rc<MeterState>> {
        if self.meters_off.get() {
            self.unmeasured.update(|count| count + 1);
            return None;
        }
        let mut meters = self.meters.borrow_mut();
        if meters.entries().len() >= 2 * self.survivors.get().max(KEPT_WHEN_DROPPED) {
            self.pool_dropped(&mut meters);
        }
        let meter = Rc::new(create(max_buckets(&meters)));
        let unique = meters.insert_numbered(name, meter.clone());
        if unique != name {
            meter.numbered_name.get_or_init(|| unique.into());
        }
        Some(meter)
    }

    fn pool_dropped(&self, meters: &mut Named<Rc<MeterState>>) {
        let mut pooled = self.pooled.borrow_mut();
        let mut dropped = 0;
        meters.retain(|meter| {
            let in_use = Rc::strong_count(meter) > 1;
            dropped += usize::from(!in_use);
            if in_use || dropped <= KEPT_WHEN_DROPPED {
                return true;
            }
            let lifetime = meter.read_lifetime();
            match pooled
                .iter_mut()
                .find(|pool| pool.kind() == lifetime.kind())
            {
                Some(pool) => pool.merge(&lifetime),
                None => pooled.push(lifetime),
            }
            false
        });
        self.survivors.set(meters.entries().len());
    }

    pub(super) fn entry(&self, name: &str, create: impl FnOnce(u16) -> Entry) -> Entry {
        let mut entries = self.entries.borrow_mut();
        let max_buckets = max_buckets(&entries);
        entries
            .get_or_insert_with(name, || create(max_buckets))
            .clone()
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
        let (meters, entries) = (registry.meters.borrow(), registry.entries.borrow());
        let start = registry.measured_from(self);
        let [spawned, finished, failed] = self.task_counts();
        let [finished_before, failed_before] = registry.processes_before.get();
        Summary {
            seed: self.seed(),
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
            resources: (meters.entries().iter())
                .map(|(name, meter)| meter.read(name, now))
                .chain(registry.pooled.borrow().iter().cloned())
                .collect(),
            statistics: (entries.entries().iter())
                .map(|(name, entry)| (name.clone(), entry.read(now)))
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
            meter.reset(now);
        }
        for (_, entry) in registry.entries.borrow().entries() {
            entry.reset(now);
        }
    }
}

impl Simulation {
    /// All statistics as they stand. Taking a summary changes nothing.
    pub fn summary(&self) -> Summary {
        self.handle().summary()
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
