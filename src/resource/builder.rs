//! The options of a resource.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::{Rc, Weak};

use super::breakdown::Wear;
use super::desk::Desk;
use super::handle::{Directory, Shared};
use super::line::Line;
use super::servers::Servers;
use super::{Breakdowns, Pool, Resource, Schedule, UNLIMITED, as_number};
use crate::kernel::Sim;
use crate::monitor::{Meter, Recorder, ResourceKind};

/// Whose resources to imitate. They differ in three things.
///
/// | | `SimPy` | `Simmer` |
/// |---|---|---|
/// | The queue is served | by a normal event after each release, one waiter at a time, and when a request arrives | by a hand-over before the normal events, as far as it fits |
/// | The victim of a preemption is | the least urgent holder, then the one who asked last | the least protected holder, then by [`VictimOrder`] |
/// | The victim then | has lost its claim | waits in a line ahead of the queue |
///
/// Under simmer's rules an urgent request also pushes less urgent ones out of a full queue, and a
/// preemptive resource preempts when its capacity falls.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rules {
    /// SimPy's.
    #[default]
    SimPy,
    /// simmer's.
    Simmer(VictimOrder),
}

/// Which of several equally protected holders is preempted first, under simmer's rules.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VictimOrder {
    /// The one who entered service first.
    #[default]
    Fifo,
    /// The one who entered service last.
    Lifo,
}

/// The order of a queue. Only its head is ever served, so a small request does not pass a large one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discipline {
    /// The lowest priority number first, then first come, first served.
    #[default]
    Priority,
    /// First come, first served, whatever the priority.
    Fifo,
    /// Last come, first served, whatever the priority.
    Lifo,
    /// The lowest priority number first, then the lowest [key](Resource::with_key), then first come.
    Key,
}

/// What becomes of work in hand when the capacity falls below what is in use.
///
/// A [job](Resource::use_for) resumes or restarts by itself. A process that holds a plain grant is
/// interrupted with a [`Preempted`](super::Preempted).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WorkInHand {
    /// It goes on to its end, over capacity. A job that a request preempts resumes.
    Finish,
    /// It stops, and later goes on where it left off.
    Resume,
    /// It stops, and later begins again. A job longer than any shift therefore never ends.
    Restart,
}

#[derive(Debug, Clone)]
pub(super) struct Options {
    pub rules: Rules,
    pub discipline: Discipline,
    pub preemptive: bool,
    pub strict: bool,
    pub resizable: bool,
    pub work_in_hand: Option<WorkInHand>,
    pub queue_priorities: RangeInclusive<i32>,
}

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
    /// A resource with `capacity` units, which may be 0 or [`UNLIMITED`].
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
        let ranks_users = options.preemptive
            || options.work_in_hand.is_some()
            || has_breakdowns
            || servers.is_some();
        let meter = Meter::new(&sim, &name, ResourceKind::Resource, as_number(capacity));
        meter.set_limits(sim.now(), as_number(capacity), as_number(queue_limit));
        let shared = sim.add_station(|station, this| Shared {
            metered: meter.is_on(),
            desk: RefCell::new(Desk {
                sim: sim.clone(),
                name: meter.numbered_name().unwrap_or_else(|| name.clone()),
                station,
                options,
                planned: capacity,
                down: 0,
                capacity,
                queue_limit,
                in_use: 0,
                overtime: 0,
                unannounced: 0,
                awaited_releases: Default::default(),
                hand_overs: 0,
                claims: Default::default(),
                counter: 0,
                queue: Line::default(),
                suspended: Line::default(),
                users: ranks_users.then(Line::default),
                joint: Default::default(),
                joint_units: 0,
                servers: servers.map(|servers| Servers::new(&sim, &name, servers, capacity)),
                newcomer: None,
                simple: false,
                has_hooks: false,
                has_breakdowns,
                notices: Default::default(),
                meter,
                recorder: Recorder::of(&sim),
                last_row: [0, 0, capacity, queue_limit],
            }),
            sim: sim.clone(),
            name: name.clone(),
            this: Weak::clone(this),
            delivering: Default::default(),
            hooks: Default::default(),
            breakdowns: Default::default(),
            capacity_plan: Default::default(),
            queue_limit_plan: Default::default(),
        });
        let resource = Resource(shared);
        resource.desk().review_shortcuts();
        resource.check_pool_size(capacity);
        resource.desk().meter.set_backlog(resource.0.this.clone());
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
        let wear = self
            .breakdowns
            .into_iter()
            .map(|breakdowns| Wear::start(&resource, breakdowns))
            .collect();
        *resource.0.breakdowns.borrow_mut() = wear;
        let _namesake = sim
            .extension::<Directory>()
            .0
            .borrow_mut()
            .insert(name, resource.clone());
        resource
    }
}
