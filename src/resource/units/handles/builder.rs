//! The options of a resource.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::{Rc, Weak};

use super::breakdown::BreakdownCycle;
use super::resource::{Directory, ResourceInner};
use super::shifts::Team;
use super::{Breakdowns, Pool, Resource};
use crate::kernel::Sim;
use crate::monitor::{Meter, Recorder};
use crate::resource::capacity::{UNLIMITED, as_number};
use crate::resource::units::claims::Servers;
use crate::resource::units::options::{Discipline, Options, Rules, WorkInHand};
use crate::resource::units::state::ResourceState;
use crate::time::{Rota, Schedule};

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
    teams: Vec<Team>,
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
                has_shifts: false,
                states: Vec::new(),
                work_in_hand: None,
                queue_priorities: i32::MIN..=i32::MAX,
            },
            capacity: None,
            capacity_schedule: None,
            teams: Vec::new(),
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
    /// A change comes before the urgent and normal events of its instant. The units are all alike, so
    /// one that is busy as a shift ends counts towards the next. For a hand-over, see [`shifts`](Self::shifts).
    pub fn capacity_schedule(mut self, schedule: Schedule<usize>) -> Self {
        self.capacity_schedule = Some(schedule);
        self.resizable()
    }

    /// Adds people who each come and go by a schedule, so that shifts hand over: those who come start
    /// on time, while those who go finish their work as overtime, or stop if
    /// [`work_in_hand`](Self::work_in_hand) says so.
    ///
    /// Each schedule is for a team of its own, as large as its greatest value. In a
    /// [pool](Self::build_pool) the teams take the servers in order, so with values of 0 and 1 each
    /// server has its own schedule.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// let night = Schedule::new([(0.0, 1), (8.0, 0)]);
    /// let day = Schedule::new([(8.0, 1)]);
    /// let nurses = simulation.handle().resource_builder("nurses").shifts([night, day]).build();
    /// nurses.use_for(10.0).detach();
    /// nurses.use_for(1.0).detach();
    /// simulation.run()?;
    /// assert_eq!(simulation.summary().metric("nurses.overtime"), Some(2.0));
    /// assert_eq!(simulation.summary().metric("nurses.max_wait"), Some(8.0));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    pub fn shifts(mut self, schedules: impl IntoIterator<Item = Schedule<usize>>) -> Self {
        self.teams.extend(
            schedules
                .into_iter()
                .map(|schedule| Team { schedule, scale: 1 }),
        );
        self.options.has_shifts = true;
        self.resizable()
    }

    /// As [`shifts`](Self::shifts), with people of their own for each shift of a rota.
    ///
    /// # Panics
    /// If the simulation has no calendar, or the rota does not fit it.
    #[track_caller]
    pub fn rota(mut self, rota: &Rota) -> Self {
        let calendar = self
            .sim
            .calendar_for(format_args!("the rota of {}", self.name));
        let people = match rota.people(&calendar) {
            Ok(people) => people,
            Err(error) => self
                .sim
                .misuse(format_args!("in the rota of {}: {error}", self.name)),
        };
        let teams = people.chunk_by(PartialEq::eq).map(|alike| Team {
            schedule: alike[0].clone(),
            scale: alike.len(),
        });
        self.teams.extend(teams);
        self.shifts([])
    }

    /// Names the states that a holder can [put its units in](super::Grant::set_state), such as blocked
    /// or set-up. The summary then says where the units' time went.
    ///
    /// # Panics
    /// If there are more than 255, or a name is empty, repeated, has a square bracket, or is
    /// `working`, `idle`, `down` or `off shift`.
    #[track_caller]
    pub fn states(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        for name in names {
            let (name, states) = (name.as_ref(), &mut self.options.states);
            let is_taken = ["", "working", "idle", "down", "off shift"].contains(&name)
                || states.iter().any(|other| **other == *name);
            if is_taken || name.contains(['[', ']']) || states.len() == usize::from(u8::MAX) {
                self.sim.misuse(format_args!("the state {name:?} of {} needs a name of its own with no square bracket, and there can be only 255", self.name));
            }
            states.push(name.into());
        }
        self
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
    ///
    /// # Panics
    /// If it has shifts and also a capacity, or shifts of more than 10,000 people.
    #[track_caller]
    pub fn build(self) -> Resource {
        self.create(None)
    }

    /// Creates a resource whose units are these servers, each with a name and data of its own.
    ///
    /// # Panics
    /// If a capacity is more than the number of servers, or shifts are for another number of people.
    #[track_caller]
    pub fn build_pool<T>(self, servers: impl IntoIterator<Item = (impl AsRef<str>, T)>) -> Pool<T> {
        let (names, data): (Vec<Rc<str>>, Vec<T>) = servers
            .into_iter()
            .map(|(name, data)| (name.as_ref().into(), data))
            .unzip();
        Pool::new(self.create(Some(&names)), names, data)
    }

    /// How many servers it has, if they can be told apart. Refuses options that contradict one another.
    #[track_caller]
    fn count_servers(&self, named: Option<&[Rc<str>]>) -> Option<usize> {
        const MOST_PEOPLE: usize = 10_000;
        let named = named.map(<[_]>::len);
        let people = (self.teams.iter().map(Team::size)).fold(0, usize::saturating_add);
        let fault = match named {
            _ if !self.options.has_shifts => return named,
            _ if self.capacity.is_some() || self.capacity_schedule.is_some() => {
                "set its capacity, so it cannot be given another".to_owned()
            }
            Some(servers) if servers != people => {
                format!("are for {people} people, but it has {servers} servers")
            }
            None if people > MOST_PEOPLE => {
                format!("are for more than {MOST_PEOPLE} people; use a `capacity_schedule`")
            }
            _ => return Some(people),
        };
        self.sim
            .misuse(format_args!("the shifts of {} {fault}", self.name))
    }

    /// Gives a new state its servers and breakdowns, and tells the figures what to keep.
    fn equip(&self, state: &mut ResourceState, count: Option<usize>, named: Option<&[Rc<str>]>) {
        let (states, has_breakdowns) = (&self.options.states, !self.breakdowns.is_empty());
        let peak = self.capacity_schedule.as_ref().map(Schedule::peak);
        let has_states =
            has_breakdowns || peak.is_some() || self.options.has_shifts || !states.is_empty();
        let keep_states = |meter: &Meter, units| {
            has_states.then(|| meter.keep_states(as_number(units), states, has_breakdowns))
        };
        keep_states(&state.meter, count.or(peak).unwrap_or(0));
        state.outages = self.breakdowns.iter().map(Breakdowns::outage).collect();
        if let Some(count) = count {
            let server = |position: usize| {
                // The people of a rota have only numbers, and no figures of their own.
                let Some(name) = named.map(|names| &*names[position]) else {
                    return ((position + 1).to_string().into(), Meter::default());
                };
                let meter = Meter::of_server(&self.sim, &format!("{}/{name}", self.name));
                keep_states(&meter, 1);
                (name.into(), meter)
            };
            let mut servers = Servers::new((0..count).map(server));
            for position in 0..count.min(state.planned) {
                servers.change(position, self.sim.now(), |server| server.on_shift = true);
            }
            state.servers = Some(servers);
        }
        if has_breakdowns || count.is_some() {
            state.users.get_or_insert_default();
        }
        state.publish_offer();
    }

    #[track_caller]
    fn create(self, named: Option<&[Rc<str>]>) -> Resource {
        let (sim, name) = (self.sim.clone(), self.name.clone());
        sim.check_ownership("this handle");
        let count = self.count_servers(named);
        let initial =
            |given: Option<usize>, schedule: &Option<Schedule<usize>>, default| match schedule {
                Some(schedule) => schedule.value_at(sim.now()).or(given).unwrap_or(0),
                None => given.unwrap_or(default),
            };
        let usual = if self.options.has_shifts {
            0
        } else {
            count.unwrap_or(1)
        };
        let capacity = initial(self.capacity, &self.capacity_schedule, usual);
        let queue_limit = initial(self.queue_limit, &self.queue_limit_schedule, UNLIMITED);
        let resource = Resource(sim.add_handler(|handler, this| {
            let mut state = ResourceState::new(
                &sim,
                &name,
                handler,
                self.options.clone(),
                [capacity, queue_limit],
            );
            self.equip(&mut state, count, named);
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
                shifts: RefCell::default(),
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
        } else if self.options.has_shifts {
            resource.follow_teams(self.teams);
        }
        if let Some(schedule) = self.queue_limit_schedule {
            resource.follow_queue_limits(schedule);
        }
        let cycles = self
            .breakdowns
            .into_iter()
            .enumerate()
            .map(|(outage, breakdowns)| BreakdownCycle::start(&resource, outage, breakdowns))
            .collect();
        *resource.0.breakdowns.borrow_mut() = cycles;
        let _namesake = sim.extension::<Directory>().insert(resource.clone());
        resource
    }
}
