//! The statistics that a resource, store, container or queue keeps of itself.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{End, MeterState, Offer, QueueKind, Visit};
use crate::kernel::{ClassId, Sim};
use crate::monitor::registry::Registry;
use crate::monitor::{Class, ResourceKind};

/// The owner of a meter, which knows the requests that have not ended.
pub(crate) trait Backlog {
    /// Tells its meters of each as `End::Unfinished`, for a summary. They forget that afterwards.
    fn count_unfinished(&self, now: f64);

    /// Tells each that the warm-up is over.
    fn outlast_warm_up(&self);

    /// Pushes events with its present capacity and level, if it has any.
    #[cfg_attr(not(feature = "animation"), allow(dead_code))]
    fn repeat_state(&self) {}
}

#[derive(Debug)]
pub(in crate::monitor) struct SharedMeter {
    pub state: RefCell<MeterState>,
    pub backlog: OnceCell<Weak<dyn Backlog>>,
    /// Its name in summaries, if another had the plain one first.
    pub numbered_name: OnceCell<Rc<str>>,
    /// So many had its name before it that it has no figures of its own once it is dropped.
    pub is_latecomer: Cell<bool>,
}

/// What the owner tells of itself. With statistics off, each call is one branch.
///
/// A new meter has nothing in use and nobody queueing. It holds no handle to the simulation, and
/// runs no code of the user's, so it can be called while the owner is borrowed.
#[derive(Debug, Clone, Default)]
pub(crate) struct Meter(Option<Rc<SharedMeter>>);

impl Meter {
    /// Registers a meter for the summary. An unlimited `capacity` is infinite.
    pub fn new(sim: &Sim, name: &str, kind: ResourceKind, capacity: f64) -> Self {
        Self::register(sim, name, kind, capacity, false)
    }

    /// For one server of a pool, which is off shift at first.
    pub fn of_server(sim: &Sim, name: &str) -> Self {
        Self::register(sim, name, ResourceKind::Resource, 0.0, true)
    }

    fn register(sim: &Sim, name: &str, kind: ResourceKind, capacity: f64, is_server: bool) -> Self {
        let offer = Offer {
            capacity,
            ..Offer::default()
        };
        let create = |setting| SharedMeter {
            state: RefCell::new(MeterState::new(setting, kind, offer, is_server)),
            backlog: OnceCell::new(),
            numbered_name: OnceCell::new(),
            is_latecomer: Cell::new(false),
        };
        Self(Registry::of(sim).add_meter(sim, name, create))
    }

    #[inline(always)]
    fn change(&self, change: impl FnOnce(&mut MeterState)) {
        if let Some(shared) = &self.0 {
            change(&mut shared.state.borrow_mut());
        }
    }

    /// The owner sets `flag` when a get or a put cannot be served, but only for want of a rounding error.
    pub fn watch_near_misses(&self, flag: Arc<AtomicBool>) {
        self.change(|state| state.has_near_miss = Some(flag));
    }

    /// Whether statistics are on, for an owner that can save work if they are not.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// Whether it tells requests apart, by class, hour or target.
    #[inline]
    pub fn has_details(&self) -> bool {
        (self.0.as_ref()).is_some_and(|shared| shared.state.borrow().has_details)
    }

    /// The name that summaries give the owner, such as `desk#2`, if it is not the one it asked for.
    pub fn numbered_name(&self) -> Option<Rc<str>> {
        self.0.as_ref()?.numbered_name.get().cloned()
    }

    /// Names, once, whom to ask for the requests that have not ended.
    pub fn set_backlog(&self, owner: Weak<dyn Backlog>) {
        if let Some(shared) = &self.0 {
            shared.backlog.set(owner).expect("a meter has one owner");
        }
    }

    /// Sets the target of a class, or with none the general one, for the owner of this name.
    #[track_caller]
    pub fn set_target(&self, sim: &Sim, owner: &str, class: Option<&Class>, limit: f64) {
        let Some(shared) = &self.0 else {
            sim.misuse(format_args!(
                "{owner} keeps no statistics, so it cannot have a target"
            ));
        };
        if limit.is_nan() || limit < 0.0 {
            sim.misuse(format_args!(
                "the target {limit} for the wait at {owner} is negative or not a number"
            ));
        } else if shared.state.borrow().whole.requests.outcomes.arrived > 0 {
            sim.misuse(format_args!("the target {limit} comes after the first requests at {owner}; set it before the run"));
        }
        let class = class.map(|class| class.id_in(sim));
        self.change(|state| {
            state.targets.set(class, limit);
            state.has_details = true;
        });
    }

    /// Has the summary say where the time of so many units went. `named` are the model's own states.
    pub fn keep_states(&self, units: f64, named: &[Rc<str>], has_breakdowns: bool) {
        self.change(|state| {
            let offer = &mut state.offer;
            offer.units = offer.units.max(units);
            offer.states = Some(
                named
                    .iter()
                    .map(|name| (name.to_string(), 0.0, 0.0))
                    .collect(),
            );
            offer.failures = has_breakdowns.then_some(0);
        });
    }

    /// The units in use and the length of the queue, from now on.
    #[inline(always)]
    pub fn set_state(&self, now: f64, in_use: usize, queue: usize) {
        self.change(
            #[inline(always)]
            |state| {
                state.whole.in_use.set_count(now, in_use);
                state.whole.requests.length.set_count(now, queue);
                if state.has_details {
                    state.follow_whole(now);
                }
            },
        );
    }

    /// As `set_state`, for an owner whose requests have no classes. What is none has not changed.
    #[inline(always)]
    pub fn set_plainly(&self, now: f64, in_use: Option<usize>, queue: Option<usize>) {
        self.change(
            #[inline(always)]
            |state| {
                if let Some(in_use) = in_use {
                    state.whole.in_use.set_count(now, in_use);
                }
                if let Some(queue) = queue {
                    state.whole.requests.length.set_count(now, queue);
                }
            },
        );
    }

    /// The finite level of a store or container and the lengths of its queues, from now on.
    #[inline(always)]
    pub fn set_level(&self, now: f64, level: f64, [gets, puts]: [usize; 2]) {
        self.change(
            #[inline(always)]
            |state| {
                state.whole.in_use.set(now, level);
                state.whole.requests.length.set_count(now, gets);
                state
                    .whole
                    .queue(QueueKind::Puts)
                    .length
                    .set_count(now, puts);
                // An item that is returned may overfill it.
                let present = state.offer.present;
                if level > present.capacity || present.overtime > 0.0 {
                    let overtime = (level - present.capacity).max(0.0);
                    state.offer.set(
                        now,
                        Offer {
                            overtime,
                            ..present
                        },
                    );
                }
                if state.has_details {
                    state.follow_whole(now);
                }
            },
        );
    }

    /// A request of a class comes to use so many more units, and to queue for so many more.
    /// `set_state` or `set_level` must follow in this instant.
    pub fn shift_class(
        &self,
        now: f64,
        class: ClassId,
        queue: QueueKind,
        [in_use, queued]: [f64; 2],
    ) {
        if class != ClassId::NONE {
            let changes = match queue {
                QueueKind::Requests => [in_use, queued, 0.0],
                QueueKind::Puts => [in_use, 0.0, queued],
            };
            self.change(|state| state.shift_class(now, class, changes));
        }
    }

    /// So many more units are in the model's own state of this position.
    pub fn shift_state(&self, now: f64, position: usize, units: f64) {
        self.change(|state| {
            state.offer.advance(now);
            (state.offer.states.iter_mut()).for_each(|states| states[position].1 += units);
        });
    }

    pub fn set_offer(&self, now: f64, offer: Offer) {
        self.change(|state| state.offer.set(now, offer));
    }

    /// Infinite if there is none.
    pub fn set_queue_limit(&self, limit: f64) {
        self.change(|state| state.queue_limit = limit);
    }

    /// A request that waits here and elsewhere begins. The owner leaves it out of the length of its
    /// queue, until `settle` says whether it counts here. Numbers must rise.
    pub fn doubt(&self, now: f64, queue: QueueKind, class: ClassId, number: u64) {
        self.change(|state| {
            state.for_whole_and(class, |counts| {
                counts.queue(queue).length.doubt(now, number)
            })
        });
    }

    /// Such a request has added `units` to the queue all along, until `now` or else still.
    pub fn settle(
        &self,
        now: Option<f64>,
        queue: QueueKind,
        class: ClassId,
        number: u64,
        units: f64,
    ) {
        self.change(|state| {
            state.for_whole_and(class, |counts| {
                counts.queue(queue).length.settle(number, units, now)
            })
        });
    }

    /// Counts a request, whatever became of it.
    #[inline(always)]
    pub fn count(&self, queue: QueueKind, visit: &Visit, end: End) {
        self.change(
            #[inline(always)]
            |state| state.count(queue, visit, end),
        );
    }

    /// A get with no class that was counted as served at once at this time has given up after all.
    /// The meter then had no details.
    pub fn take_back_get(&self, time: f64) {
        self.change(|state| {
            let was_counted = time >= state.setting.measured_from;
            state.for_whole_and(ClassId::NONE, |counts| {
                let outcomes = &mut counts.requests.outcomes;
                outcomes.waits.zeros = outcomes.waits.zeros.saturating_sub(was_counted.into());
                outcomes.gave_up += 1;
            });
        });
    }

    /// A holder lost its units.
    pub fn preempted(&self, class: ClassId) {
        self.change(|state| {
            state.for_whole_and(class, |counts| counts.requests.outcomes.preempted += 1)
        });
    }

    /// A breakdown took units down.
    pub fn failed(&self) {
        self.change(|state| state.offer.failures = state.offer.failures.map(|count| count + 1));
    }
}
