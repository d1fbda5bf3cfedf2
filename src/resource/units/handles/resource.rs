//! The handle to a resource.

use std::cell::{RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::rc::{Rc, Weak};

use super::breakdown::BreakdownCycle;
use super::inspect::Hook;
use super::shifts::Shift;
use crate::kernel::{Callbacks, HandlerId, HasSim, Sim};
use crate::monitor::{Class, Meter};
use crate::resource::units::state::{Notice, ResourceState};
use crate::time::RunningSchedule;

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
    pub breakdowns: RefCell<Vec<Rc<BreakdownCycle>>>,
    /// The schedule of its capacity, or those of its teams.
    pub shifts: RefCell<Vec<Shift>>,
    pub queue_limit_schedule: RefCell<Option<Rc<RunningSchedule<usize>>>>,
}

/// So many names are searched one by one, which spares a small model the map.
const FEW_NAMES: usize = 8;

/// The resources of a simulation by name, for trajectories. The latest of a name has it.
#[derive(Default)]
pub(super) struct Directory {
    first: RefCell<Vec<Resource>>,
    others: RefCell<BTreeMap<Rc<str>, Resource>>,
}

impl Directory {
    /// Returns the resource that had the name.
    pub fn insert(&self, new: Resource) -> Option<Resource> {
        let mut first = self.first.borrow_mut();
        if let Some(old) = first.iter_mut().find(|old| old.name() == new.name()) {
            Some(std::mem::replace(old, new))
        } else if first.len() < FEW_NAMES {
            first.push(new);
            None
        } else {
            self.others.borrow_mut().insert(new.0.name.clone(), new)
        }
    }

    pub fn clear(&self) {
        if !self.first.borrow().is_empty() {
            drop((self.first.take(), self.others.take()));
        }
    }
}

impl Sim {
    /// The resource of this name; the latest, if there are several.
    pub fn find_resource(&self, name: &str) -> Option<Resource> {
        let directory = self.extension::<Directory>();
        let (first, others) = (directory.first.borrow(), directory.others.borrow());
        let found = first.iter().find(|one| one.name() == name);
        found.or_else(|| others.get(name)).cloned()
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
        state.queue.len + state.suspended.len + state.stopped.len + state.joint.len()
    }

    /// How many units the waiting requests ask for, other than those for several resources together.
    pub fn queued_units(&self) -> usize {
        self.state().queued_units()
    }

    /// How many units may be queued for. May be [`UNLIMITED`](crate::resource::UNLIMITED).
    pub fn queue_limit(&self) -> usize {
        self.state().queue_limit
    }

    /// Whether any of it is broken down. Maintenance that waits for work to finish is not yet.
    pub fn is_down(&self) -> bool {
        let state = self.state();
        state.outages.iter().any(|outage| outage.is_down) || state.offer().down > 0.0
    }

    /// Changes the capacity, until the next change that a schedule makes.
    ///
    /// A rise serves the queue at once. For a fall, see [`WorkInHand`](crate::resource::WorkInHand).
    ///
    /// # Panics
    /// If a pool has fewer servers, or the resource follows [shifts](super::ResourceBuilder::shifts).
    #[track_caller]
    pub fn set_capacity(&self, capacity: usize) {
        self.sim().check_ownership(self.label());
        self.check_pool_size(capacity);
        if self.state().options.has_shifts {
            self.sim().misuse(format_args!(
                "the capacity {capacity} cannot be set, since each server of {} has its own shifts",
                self.name()
            ));
        }
        self.update(|state| {
            state.options.resizable = true;
            state.set_planned(capacity);
        });
    }

    /// Changes the queue limit. When it shrinks, those who wait stay, unless the queue is
    /// [strict](super::ResourceBuilder::strict_queue): then the last are rejected until the rest fit.
    #[track_caller]
    pub fn set_queue_limit(&self, units: usize) {
        self.sim().check_ownership(self.label());
        self.update(|state| state.set_queue_limit(units));
    }

    /// Has the exact share of requests that wait at most `limit` counted, as the metric `service_level`.
    ///
    /// Those who give up or are turned away count as missed, and so do those who are still waiting
    /// at the end with the limit past.
    ///
    /// ```
    /// let mut simulation = procsim::Simulation::new();
    /// let agent = simulation.handle().resource("agent", 1);
    /// agent.set_target(20.0);
    /// (0..4).for_each(|_| agent.use_for(20.0).detach());
    /// simulation.run()?;
    /// assert_eq!(simulation.summary().metric("agent.service_level"), Some(0.5));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the limit is negative or NaN, a request has been counted already, or statistics are off.
    #[track_caller]
    pub fn set_target(&self, limit: f64) {
        self.meter()
            .set_target(self.sim(), self.name(), None, limit);
    }

    /// As [`set_target`](Self::set_target), for one class. That goes before the general target.
    /// The service level of the whole resource holds each request to the target of its class.
    ///
    /// # Panics
    /// As for [`set_target`](Self::set_target).
    #[track_caller]
    pub fn set_class_target(&self, class: &Class, limit: f64) {
        (self.meter()).set_target(self.sim(), self.name(), Some(class), limit);
    }

    fn meter(&self) -> Meter {
        self.state().meter.clone()
    }

    #[track_caller]
    pub(super) fn check_pool_size(&self, capacity: usize) {
        let servers = self
            .state()
            .servers
            .as_ref()
            .map(|servers| servers.all().len());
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
