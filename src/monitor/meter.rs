//! The statistics that a resource, store, container or queue keeps of itself.

use std::cell::Cell;
use std::rc::{Rc, Weak};

use super::ResourceKind;
use super::meter_state::MeterState;
use super::registry::Registry;
use crate::kernel::Sim;

/// One of a meter's queues.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum QueueKind {
    /// Requests of a resource; gets of a store or container.
    Requests,
    /// Puts of a store or container.
    Puts,
}

/// The owner of a meter, asked by each summary who is still queueing.
pub(crate) trait Backlog {
    /// Calls `visit` for each who waits, with the time at which the wait began.
    fn waiting(&self, visit: &mut dyn FnMut(QueueKind, f64));
}

/// What the owner tells of itself. With statistics off, each call is one branch.
///
/// A new meter has nothing in use and nobody queueing. It holds no handle to the simulation, and
/// runs no code of the user's, so it can be called while the owner is borrowed.
#[derive(Debug)]
pub(crate) struct Meter(Option<Rc<MeterState>>);

impl Meter {
    /// Registers a meter for the summary. An unlimited `capacity` is infinite.
    pub(crate) fn new(sim: &Sim, name: &str, kind: ResourceKind, capacity: f64) -> Self {
        let create = |max_buckets| MeterState::new(sim.now(), kind, capacity, max_buckets);
        Self(Registry::of(sim).add_meter(name, create))
    }

    /// Whether statistics are on, for an owner that can save work if they are not.
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// The name that summaries give the owner, such as `desk#2`, if it is not the one it asked for.
    pub(crate) fn numbered_name(&self) -> Option<Rc<str>> {
        self.0.as_ref()?.numbered_name.get().cloned()
    }

    /// Names, once, whom to ask for the waits that are unfinished when a summary is taken.
    pub(crate) fn set_backlog(&self, owner: Weak<dyn Backlog>) {
        if let Some(state) = &self.0 {
            state.backlog.set(owner).expect("a meter has one owner");
        }
    }

    /// The units in use and the length of the queue, from now on.
    #[inline(always)]
    pub(crate) fn set_state(&self, now: f64, in_use: u64, queue: u64) {
        if let Some(state) = &self.0 {
            state.gauge.set_counts(now, [in_use, queue]);
        }
    }

    /// The finite level of a store or container and the lengths of its queues, from now on.
    #[inline]
    pub(crate) fn set_level(&self, now: f64, level: f64, gets: u64, puts: u64) {
        if let Some(state) = &self.0 {
            state.gauge.set_value(now, level, [0, gets]);
            if let Some((length, _)) = state.puts.as_deref() {
                length.set_counts(now, [puts]);
            }
        }
    }

    /// The capacity and the queue limit from now on, infinite if unlimited.
    pub(crate) fn set_limits(&self, now: f64, capacity: f64, queue_limit: f64) {
        if let Some(state) = &self.0 {
            state.set_limits(now, capacity, queue_limit);
        }
    }

    /// Someone asked, whatever comes of it.
    #[inline]
    pub(crate) fn arrived(&self, queue: QueueKind) {
        self.count(|state| &state.counts(queue).arrived);
    }

    /// Someone was served after `wait`, which is 0 if at once.
    #[inline(always)]
    pub(crate) fn served(&self, queue: QueueKind, wait: f64) {
        if let Some(state) = &self.0 {
            state.counts(queue).waits.record(wait);
        }
    }

    /// Someone was turned away, or dropped from the queue.
    #[inline]
    pub(crate) fn rejected(&self, queue: QueueKind) {
        self.count(|state| &state.counts(queue).rejected);
    }

    /// Someone left the queue unserved.
    #[inline]
    pub(crate) fn gave_up(&self, queue: QueueKind) {
        self.count(|state| &state.counts(queue).gave_up);
    }

    /// A user of a resource released it. Stores and containers do not call this.
    #[inline]
    pub(crate) fn completed(&self, time_in_service: f64) {
        if let Some(state) = &self.0 {
            state.completed.update(|count| count + 1);
            state.service_time.update(|total| total + time_in_service);
        }
    }

    /// A user of a resource was evicted.
    #[inline]
    pub(crate) fn preempted(&self) {
        self.count(|state| &state.preempted);
    }

    #[inline(always)]
    fn count(&self, counter: impl FnOnce(&MeterState) -> &Cell<u64>) {
        if let Some(state) = &self.0 {
            counter(state).update(|count| count + 1);
        }
    }
}
