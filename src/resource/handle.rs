//! The handle to a resource.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use super::breakdown::Wear;
use super::claim::{ClaimId, Place};
use super::claimant::News;
use super::desk::{Desk, event};
use super::inspect::Hook;
use super::timetable::Timetable;
use super::{Eviction, Rules, Schedule, WorkInHand};
use crate::kernel::{Kind, Party, Sim, Station};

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
pub struct Resource(pub(super) Rc<Shared>);

pub(super) struct Shared {
    pub sim: Sim,
    pub name: Rc<str>,
    pub desk: RefCell<Desk>,
    pub this: std::rc::Weak<Shared>,
    /// Whether it keeps statistics.
    pub metered: bool,
    pub delivering: Cell<bool>,
    pub hooks: RefCell<Vec<Hook>>,
    pub breakdowns: RefCell<Rc<[Rc<Wear>]>>,
    pub capacity_plan: RefCell<Option<Plan>>,
    pub queue_limit_plan: RefCell<Option<Rc<Timetable<usize>>>>,
}

/// A schedule of capacities, and the greatest of them.
type Plan = (Rc<Timetable<usize>>, usize);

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

    /// How many units it offers now: none of those that are broken down. May be [`UNLIMITED`](super::UNLIMITED).
    pub fn capacity(&self) -> usize {
        self.desk().capacity
    }

    /// How many units are in use. Just after a fall in capacity, that may be more than it.
    pub fn count(&self) -> usize {
        self.desk().in_use
    }

    /// How many units are free.
    pub fn available(&self) -> usize {
        self.desk().free()
    }

    /// How many requests wait.
    pub fn queue_len(&self) -> usize {
        let desk = self.desk();
        desk.queue.len + desk.suspended.len + desk.joint.len()
    }

    /// How many units the waiting requests ask for, other than those for several resources together.
    pub fn queued_units(&self) -> usize {
        self.desk().queued_units()
    }

    /// How many units may be queued for. May be [`UNLIMITED`](super::UNLIMITED).
    pub fn queue_limit(&self) -> usize {
        self.desk().queue_limit
    }

    /// Whether any of it is broken down.
    pub fn is_down(&self) -> bool {
        self.desk().down > 0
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
        self.update(|desk| {
            let simmer_preempts = desk.options.preemptive && desk.options.rules != Rules::SimPy;
            let usual = if simmer_preempts {
                WorkInHand::Resume
            } else {
                WorkInHand::Finish
            };
            (desk.planned, desk.options.resizable) = (capacity, true);
            desk.resize(
                Eviction::Capacity,
                desk.options.work_in_hand.unwrap_or(usual),
            );
        });
    }

    /// Changes the queue limit. When it shrinks, those who wait stay, unless the queue is
    /// [strict](super::ResourceBuilder::strict_queue): then the last are rejected until the rest fit.
    #[track_caller]
    pub fn set_queue_limit(&self, units: usize) {
        self.sim().check_ownership(self.label());
        self.update(|desk| desk.set_queue_limit(units));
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
        *self.0.capacity_plan.borrow_mut() =
            Some((self.follow(schedule, "capacity", Self::set_capacity), peak));
    }

    pub(super) fn follow_queue_limits(&self, schedule: Schedule<usize>) {
        *self.0.queue_limit_plan.borrow_mut() =
            Some(self.follow(schedule, "queue limit", Self::set_queue_limit));
    }

    fn follow(
        &self,
        schedule: Schedule<usize>,
        what: &str,
        set: fn(&Self, usize),
    ) -> Rc<Timetable<usize>> {
        let this = self.0.this.clone();
        let apply = move |value| {
            this.upgrade()
                .into_iter()
                .for_each(|shared| set(&Resource(shared), value))
        };
        Timetable::start(
            self.sim(),
            schedule,
            format!("the {what} of {}", self.name()),
            apply,
        )
    }

    #[track_caller]
    pub(super) fn check_pool_size(&self, capacity: usize) {
        let servers = self.desk().servers.as_ref().map(|servers| servers.count());
        if let Some(servers) = servers.filter(|&servers| servers < capacity) {
            self.sim().misuse(format_args!(
                "the capacity {capacity} is more than the {servers} servers of {}",
                self.name()
            ));
        }
    }

    #[inline]
    pub(crate) fn sim(&self) -> &Sim {
        &self.0.sim
    }

    #[inline]
    pub(super) fn label(&self) -> impl fmt::Display {
        fmt::from_fn(|f| write!(f, "the resource {}", self.name()))
    }

    #[inline]
    pub(super) fn desk(&self) -> RefMut<'_, Desk> {
        self.0.desk.borrow_mut()
    }

    /// Changes the desk, and then tells everyone concerned.
    #[inline]
    pub(super) fn update<R>(&self, change: impl FnOnce(&mut Desk) -> R) -> R {
        let mut desk = self.desk();
        let result = change(&mut desk);
        if !desk.notices.is_empty() {
            drop(desk);
            self.deliver();
        }
        result
    }
}

impl Shared {
    #[inline(never)]
    fn try_shortcut<const METERED: bool>(&self, argument: u32) {
        let amount = event::is_release(argument).then(|| event::payload(argument) as usize);
        if !amount.is_some_and(|amount| self.desk.borrow_mut().announce_quickly::<METERED>(amount))
        {
            self.on_any_event(argument);
        }
    }

    #[inline(never)]
    fn on_any_event(&self, argument: u32) {
        let mut desk = self.desk.borrow_mut();
        match argument {
            _ if event::is_release(argument) => {
                desk.on_release_event(event::payload(argument) as usize)
            }
            event::AWAITED_RELEASE => {
                let amount = desk.awaited_releases.pop_front().unwrap_or(0);
                desk.on_release_event(amount);
            }
            event::HAND_OVER => desk.on_hand_over(),
            _ => desk.tell_claimant(ClaimId(event::payload(argument)), News::TimeUp),
        }
        if !desk.notices.is_empty() {
            drop(desk);
            self.this
                .upgrade()
                .into_iter()
                .for_each(|shared| Resource(shared).deliver());
        }
    }
}

impl Station for Shared {
    fn on_event(&self, argument: u32) {
        if self.metered {
            self.try_shortcut::<true>(argument)
        } else {
            self.try_shortcut::<false>(argument)
        }
    }

    fn describe(&self, kind: Kind, argument: u32) -> String {
        match kind {
            Kind::Claim => self.name.to_string(),
            Kind::Job => format!("its job at {}", self.name),
            Kind::Call if argument == event::HAND_OVER => format!("a hand-over at {}", self.name),
            Kind::Call if !event::is_release(argument) => {
                format!("the end of work at {}", self.name)
            }
            _ => format!("a release of {}", self.name),
        }
    }

    fn party(&self, argument: u32) -> Option<String> {
        let desk = self.desk.borrow();
        let is_timer = argument > event::HAND_OVER && !event::is_release(argument);
        is_timer.then(|| {
            self.sim
                .party_name(desk.claims[ClaimId(event::payload(argument))].party())
        })
    }

    fn holders(&self) -> Vec<Party> {
        let desk = self.desk.borrow();
        desk.users_in_order()
            .into_iter()
            .map(|id| desk.claims[id].party())
            .chain(
                self.breakdowns
                    .borrow()
                    .iter()
                    .filter_map(|wear| wear.repair()),
            )
            .collect()
    }

    fn other_waiters(&self) -> Vec<Party> {
        let desk = self.desk.borrow();
        let waiter = |id: ClaimId| match &desk.claims[id] {
            record if record.place == Place::Joint => {
                (!desk.has_spare(record.terms.amount)).then(|| record.party())
            }
            record if record.agent.is_some() => Some(record.party()),
            _ => None,
        };
        desk.waiters_in_order()
            .into_iter()
            .filter_map(waiter)
            .collect()
    }

    fn needs_background(&self) -> bool {
        self.expects_units()
    }

    fn close(&self) {
        let mut desk = self.desk.borrow_mut();
        let agents: Vec<_> = desk
            .claims
            .records
            .iter_mut()
            .map(|record| record.agent.take())
            .collect();
        desk.has_hooks = false;
        drop(desk);
        drop((
            agents,
            self.hooks.take(),
            self.breakdowns.take(),
            self.sim.extension::<Directory>().0.take(),
        ));
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.sim.remove_station(self.desk.get_mut().station);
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
