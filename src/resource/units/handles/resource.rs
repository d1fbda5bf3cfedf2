//! The handle to a resource.

use std::cell::{RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::rc::{Rc, Weak};

use super::breakdown::BreakdownCycle;
use super::inspect::Hook;
use crate::kernel::{Callbacks, HandlerId, HasSim, Sim};
use crate::resource::units::options::{Eviction, Rules, WorkInHand};
use crate::resource::units::state::{Notice, ResourceState};
use crate::time::{RunningSchedule, Schedule};

/// A number of like units, such as servers, that processes queue for. Clones are the same resource.
///
/// By default the queue is served by priority, and otherwise in order of arrival; it has no limit,
/// and nobody is preempted. [`Sim::resource_builder`] has the other choices.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn patient(sim: Sim, doctors: Resource) {
///     let _grant = doctors.request().await;
///     sim.hold(10.0).await;
/// } // released here
///
/// let mut simulation = Simulation::new();
/// let sim = simulation.handle();
/// let doctors = sim.resource("doctors", 2);
/// for _ in 0..3 {
///     sim.spawn(patient(sim.clone(), doctors.clone()));
/// }
/// simulation.run()?;
/// assert_eq!(simulation.now(), 20.0);
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Clone)]
pub struct Resource(pub(super) Rc<ResourceInner>);

pub(super) struct ResourceInner {
    pub sim: Sim,
    pub name: Rc<str>,
    pub handler: HandlerId,
    pub state: RefCell<ResourceState>,
    pub this: Weak<ResourceInner>,
    /// Whether it keeps statistics.
    pub metered: bool,
    /// The state's, which are delivered while that is not borrowed.
    pub notices: Rc<Callbacks<Notice>>,
    pub hooks: RefCell<Vec<Hook>>,
    pub breakdowns: RefCell<Rc<[Rc<BreakdownCycle>]>>,
    pub capacity_schedule: RefCell<Option<CapacitySchedule>>,
    pub queue_limit_schedule: RefCell<Option<Rc<RunningSchedule<usize>>>>,
}

/// A schedule of capacities, and the greatest of them.
type CapacitySchedule = (Rc<RunningSchedule<usize>>, usize);

/// The resources of a simulation by name, for trajectories. The latest of a name has it.
#[derive(Default)]
pub(super) struct Directory(pub RefCell<BTreeMap<Rc<str>, Resource>>);

impl Sim {
    /// The resource of this name; the latest, if there are several.
    pub fn find_resource(&self, name: &str) -> Option<Resource> {
        self.extension::<Directory>().0.borrow().get(name).cloned()
    }
}

impl Resource {
    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How many units it offers now: none of those that are broken down. May be [`UNLIMITED`](crate::resource::UNLIMITED).
    pub fn capacity(&self) -> usize {
        self.state().capacity
    }

    /// How many units are in use. Just after a fall in capacity, that may be more than it.
    pub fn count(&self) -> usize {
        self.state().in_use
    }

    /// How many units are free.
    pub fn available(&self) -> usize {
        self.state().free()
    }

    /// How many requests wait.
    pub fn queue_len(&self) -> usize {
        let state = self.state();
        state.queue.len + state.suspended.len + state.joint.len()
    }

    /// How many units the waiting requests ask for, other than those for several resources together.
    pub fn queued_units(&self) -> usize {
        self.state().queued_units()
    }

    /// How many units may be queued for. May be [`UNLIMITED`](crate::resource::UNLIMITED).
    pub fn queue_limit(&self) -> usize {
        self.state().queue_limit
    }

    /// Whether any of it is broken down.
    pub fn is_down(&self) -> bool {
        self.state().down > 0
    }

    /// Changes the capacity, until the next change that a schedule makes.
    ///
    /// A rise serves the queue at once. For a fall, see [`WorkInHand`].
    ///
    /// # Panics
    /// If a pool has fewer servers.
    #[track_caller]
    pub fn set_capacity(&self, capacity: usize) {
        self.sim().check_ownership(self.label());
        self.check_pool_size(capacity);
        self.update(|state| {
            let simmer_preempts = state.options.preemptive && state.options.rules != Rules::SimPy;
            let usual = if simmer_preempts {
                WorkInHand::Resume
            } else {
                WorkInHand::Finish
            };
            (state.planned, state.options.resizable) = (capacity, true);
            state.resize(
                Eviction::Capacity,
                state.options.work_in_hand.unwrap_or(usual),
            );
        });
    }

    /// Changes the queue limit. When it shrinks, those who wait stay, unless the queue is
    /// [strict](super::ResourceBuilder::strict_queue): then the last are rejected until the rest fit.
    #[track_caller]
    pub fn set_queue_limit(&self, units: usize) {
        self.sim().check_ownership(self.label());
        self.update(|state| state.set_queue_limit(units));
    }

    #[track_caller]
    pub(super) fn follow_capacities(&self, schedule: Schedule<usize>) {
        let peak = schedule
            .changes()
            .iter()
            .map(|change| change.1)
            .max()
            .unwrap_or(0);
        self.check_pool_size(peak);
        *self.0.capacity_schedule.borrow_mut() =
            Some((self.follow(schedule, "capacity", Self::set_capacity), peak));
    }

    pub(super) fn follow_queue_limits(&self, schedule: Schedule<usize>) {
        *self.0.queue_limit_schedule.borrow_mut() =
            Some(self.follow(schedule, "queue limit", Self::set_queue_limit));
    }

    fn follow(
        &self,
        schedule: Schedule<usize>,
        what: &str,
        set: fn(&Self, usize),
    ) -> Rc<RunningSchedule<usize>> {
        let this = self.0.this.clone();
        let apply = move |value| {
            this.upgrade()
                .into_iter()
                .for_each(|shared| set(&Resource(shared), value))
        };
        RunningSchedule::start(
            self.sim(),
            schedule,
            format!("the {what} of {}", self.name()),
            apply,
        )
    }

    #[track_caller]
    pub(super) fn check_pool_size(&self, capacity: usize) {
        let servers = self.state().servers.as_ref().map(|servers| servers.count());
        if let Some(servers) = servers.filter(|&servers| servers < capacity) {
            self.sim().misuse(format_args!(
                "the capacity {capacity} is more than the {servers} servers of {}",
                self.name()
            ));
        }
    }

    #[inline]
    pub(super) fn label(&self) -> impl fmt::Display {
        fmt::from_fn(|f| write!(f, "the resource {}", self.name()))
    }

    #[inline]
    pub(super) fn state(&self) -> RefMut<'_, ResourceState> {
        self.0.state.borrow_mut()
    }

    /// Changes the state, and then tells everyone concerned.
    #[inline]
    pub(super) fn update<R>(&self, change: impl FnOnce(&mut ResourceState) -> R) -> R {
        let mut state = self.state();
        let result = change(&mut state);
        if !state.notices.is_empty() {
            drop(state);
            self.deliver();
        }
        result
    }
}

impl HasSim for Resource {
    #[inline(always)]
    fn sim(&self) -> &Sim {
        &self.0.sim
    }
}

impl PartialEq for Resource {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Resource {}

impl fmt::Debug for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Resource").field(&self.name()).finish()
    }
}
