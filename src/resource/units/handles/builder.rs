//! The options of a resource.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::{Rc, Weak};

use super::breakdown::BreakdownCycle;
use super::resource::{Directory, ResourceInner};
use super::{Breakdowns, Pool, Resource};
use crate::kernel::Sim;
use crate::monitor::Recorder;
use crate::resource::capacity::UNLIMITED;
use crate::resource::units::options::{Discipline, Options, Rules, WorkInHand};
use crate::resource::units::state::ResourceState;
use crate::time::Schedule;

/// The options of a [`Resource`], from [`Sim::resource_builder`]. They all combine.
///
/// ```
/// use procsim::prelude::*;
///
/// let simulation = Simulation::new();
/// let shifts = Schedule::new([(8.0, 3), (17.0, 1)]).repeat_every(24.0);
/// let nurses = simulation
///     .handle()
///     .resource_builder("nurses")
///     .capacity_schedule(shifts)
///     .work_in_hand(WorkInHand::Resume)
///     .queue_limit(20)
///     .build();
/// assert_eq!(nurses.capacity(), 1); // the night shift
/// ```
#[derive(Debug)]
#[must_use = "call `build` to get the resource"]
pub struct ResourceBuilder {
    sim: Sim,
    name: Rc<str>,
    options: Options,
    capacity: Option<usize>,
    capacity_schedule: Option<Schedule<usize>>,
    queue_limit: Option<usize>,
    queue_limit_schedule: Option<Schedule<usize>>,
    breakdowns: Vec<Breakdowns>,
}

impl Sim {
    /// A resource with `capacity` units, which may be 0 or [`UNLIMITED`]. It follows SimPy's
    /// [rules](crate::resource::Rules), and [`add_resource`](Self::add_resource) simmer's.
    #[track_caller]
    pub fn resource(&self, name: impl AsRef<str>, capacity: usize) -> Resource {
        self.resource_builder(name).capacity(capacity).build()
    }

    /// Begins a resource with options.
    pub fn resource_builder(&self, name: impl AsRef<str>) -> ResourceBuilder {
        ResourceBuilder {
            sim: self.clone(),
            name: name.as_ref().into(),
            options: Options {
                rules: Rules::default(),
                discipline: Discipline::default(),
                preemptive: false,
                strict: false,
                resizable: false,
                work_in_hand: None,
                queue_priorities: i32::MIN..=i32::MAX,
            },
            capacity: None,
            capacity_schedule: None,
            queue_limit: None,
            queue_limit_schedule: None,
            breakdowns: Vec::new(),
        }
    }
}

impl ResourceBuilder {
    /// The number of units, which may be 0 or [`UNLIMITED`]. The default is 1, or all of a pool's servers.
    pub fn capacity(mut self, units: usize) -> Self {
        self.capacity = Some(units);
        self
    }

    /// Lets the capacity follow a schedule. Until the first change of one that does not repeat, it
    /// is what [`capacity`](Self::capacity) says, or else 0.
    ///
    /// A change comes before the urgent and normal events of its instant.
    pub fn capacity_schedule(mut self, schedule: Schedule<usize>) -> Self {
        self.capacity_schedule = Some(schedule);
        self.resizable()
    }

    /// Says that [`set_capacity`](Resource::set_capacity) will be called, so that a request for
    /// more than the first capacity is no mistake.
    pub fn resizable(mut self) -> Self {
        self.options.resizable = true;
        self
    }

    /// What becomes of work in hand when the capacity falls, the resource breaks down, or a job is
    /// preempted. By default it finishes in the first case, and resumes in the others.
    pub fn work_in_hand(mut self, choice: WorkInHand) -> Self {
        self.options.work_in_hand = Some(choice);
        self
    }

    /// Lets a more urgent request take the units of less urgent holders: just enough, or none.
    pub fn preemptive(mut self) -> Self {
        self.options.preemptive = true;
        self
    }

    /// The order of the queue.
    pub fn discipline(mut self, discipline: Discipline) -> Self {
        self.options.discipline = discipline;
        self
    }

    /// How many units may be queued for. A request that would have to wait beyond that is
    /// [rejected](super::Rejected).
    pub fn queue_limit(mut self, units: usize) -> Self {
        self.queue_limit = Some(units);
        self
    }

    /// Lets the queue limit follow a schedule, as [`capacity_schedule`](Self::capacity_schedule)
    /// does the capacity.
    pub fn queue_limit_schedule(mut self, schedule: Schedule<usize>) -> Self {
        self.queue_limit_schedule = Some(schedule);
        self
    }

    /// Never lets the queue exceed its limit: a preempted job that finds no room is rejected, and so
    /// are the last in the queue when the limit shrinks. By default both may overfill it.
    pub fn strict_queue(mut self) -> Self {
        self.options.strict = true;
        self
    }

    /// Rejects a request that would have to wait, unless its priority is in this range.
    pub fn queue_priorities(mut self, priorities: RangeInclusive<i32>) -> Self {
        self.options.queue_priorities = priorities;
        self
    }

    /// Adds a way in which the resource breaks down. There may be several.
    pub fn breakdowns(mut self, breakdowns: Breakdowns) -> Self {
        self.breakdowns.push(breakdowns);
        self
    }

    /// Follows SimPy's rules, as by default, or simmer's.
    pub fn rules(mut self, rules: Rules) -> Self {
        self.options.rules = rules;
        self
    }

    /// Creates the resource.
    #[track_caller]
    pub fn build(self) -> Resource {
        self.create(None)
    }

    /// Creates a resource whose units are these servers, each with a name and data of its own.
    ///
    /// # Panics
    /// If a capacity is more than the number of servers.
    #[track_caller]
    pub fn build_pool<T>(self, servers: impl IntoIterator<Item = (impl AsRef<str>, T)>) -> Pool<T> {
        let (names, data): (Vec<Rc<str>>, Vec<T>) = servers
            .into_iter()
            .map(|(name, data)| (name.as_ref().into(), data))
            .unzip();
        Pool::new(self.create(Some(&names)), names, data)
    }

    #[track_caller]
    fn create(self, servers: Option<&[Rc<str>]>) -> Resource {
        let Self {
            sim, name, options, ..
        } = self;
        sim.check_ownership("this handle");
        let initial =
            |given: Option<usize>, schedule: &Option<Schedule<usize>>, default| match schedule {
                Some(schedule) => schedule.value_at(sim.now()).or(given).unwrap_or(0),
                None => given.unwrap_or(default),
            };
        let capacity = initial(
            self.capacity,
            &self.capacity_schedule,
            servers.map_or(1, <[_]>::len),
        );
        let queue_limit = initial(self.queue_limit, &self.queue_limit_schedule, UNLIMITED);
        let has_breakdowns = !self.breakdowns.is_empty();
        let resource = Resource(sim.add_handler(|handler, this| {
            let limits = [capacity, queue_limit];
            let state = ResourceState::new(
                &sim,
                &name,
                handler,
                options,
                limits,
                servers,
                has_breakdowns,
            );
            ResourceInner {
                sim: sim.clone(),
                name: name.clone(),
                handler,
                this: Weak::clone(this),
                metered: state.meter.is_on(),
                notices: state.notices.clone(),
                state: RefCell::new(state),
                hooks: RefCell::default(),
                breakdowns: RefCell::default(),
                capacity_schedule: RefCell::default(),
                queue_limit_schedule: RefCell::default(),
            }
        }));
        resource.check_pool_size(capacity);
        resource.state().meter.set_backlog(resource.0.this.clone());
        Recorder::of(&sim).add_provider(resource.0.this.clone());
        if sim.is_closed() {
            return resource;
        }
        if let Some(schedule) = self.capacity_schedule {
            resource.follow_capacities(schedule);
        }
        if let Some(schedule) = self.queue_limit_schedule {
            resource.follow_queue_limits(schedule);
        }
        let cycles = self
            .breakdowns
            .into_iter()
            .map(|breakdowns| BreakdownCycle::start(&resource, breakdowns))
            .collect();
        *resource.0.breakdowns.borrow_mut() = cycles;
        let _namesake = sim
            .extension::<Directory>()
            .0
            .borrow_mut()
            .insert(name, resource.clone());
        resource
    }
}
