//! The statistics of the arrivals of one source.

use std::cell::Cell;
use std::rc::Rc;

use super::registry::Registry;
use super::{Counter, Level, Tally};
use crate::kernel::{ClassId, Sim};

/// Counts and times arrivals under names that begin with their source's. It writes no history.
#[derive(Debug)]
pub(crate) struct Flow {
    flow_time: Tally,
    in_system: Level,
    finished: Counter,
    failed: Counter,
    unfinished: Rc<Cell<f64>>,
}

impl Flow {
    /// None if statistics are off.
    pub(crate) fn new(sim: &Sim, source: &str) -> Option<Self> {
        (!Registry::of(sim).meters_off.get()).then(|| Self {
            flow_time: sim.tally(format!("{source}.flow_time")),
            in_system: sim.quiet_level(&format!("{source}.in_system")),
            finished: sim.counter(format!("{source}.finished")),
            failed: sim.counter(format!("{source}.failed")),
            unfinished: sim.result(&format!("{source}.unfinished")),
        })
    }

    /// So many have come in, or gone if it is negative.
    #[inline]
    pub(crate) fn add(&self, count: f64) {
        self.unfinished.update(|inside| inside + count);
        self.in_system.set_quietly(self.unfinished.get());
    }

    #[inline]
    pub(crate) fn finished(&self, class: ClassId, flow_time: f64) {
        self.finished.increment();
        self.flow_time.record_quietly(class, flow_time);
    }

    pub(crate) fn failed(&self) {
        self.failed.increment();
    }
}
