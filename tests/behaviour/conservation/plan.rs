//! Random models. All times are small whole numbers, so that ties are the rule.

use procsim::prelude::{Discipline, WorkInHand};
use procsim::resource::{Rules, VictimOrder};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

pub const END: f64 = 30.0;
pub const RESOURCES: usize = 2;
pub const STORES: usize = 3;
pub const ACTORS: usize = 8;
/// The greatest capacity, and the number of servers of a pool.
pub const UNITS: usize = 3;

#[derive(Debug, Clone)]
pub struct Plan {
    pub resources: Vec<Options>,
    pub scripts: Vec<Vec<Step>>,
    pub kills_all: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub capacity: usize,
    pub rules: Rules,
    pub discipline: Discipline,
    pub preemptive: bool,
    pub pool: bool,
    pub strict: bool,
    pub queue_limit: Option<usize>,
    pub work_in_hand: Option<WorkInHand>,
    /// Capacities that take turns, each for two units of time.
    pub shifts: Option<Vec<usize>>,
    pub breakdowns: Vec<Fault>,
}

#[derive(Debug, Clone)]
pub struct Fault {
    pub by_busy_time: bool,
    pub units: Option<usize>,
    pub work_in_hand: Option<WorkInHand>,
    pub needs_repairer: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Want {
    pub resource: usize,
    pub amount: usize,
    pub priority: i32,
    pub preempt: bool,
}

/// An action, and how long the actor waits for it.
#[derive(Debug, Clone)]
pub struct Step(pub Action, pub Patience);

#[derive(Debug, Clone, Copy)]
pub enum Patience {
    Endless,
    /// It is dropped without being awaited.
    None,
    Within(f64),
    /// Likewise, through a combinator that knows nothing of the simulation.
    Select(f64),
}

#[derive(Debug, Clone)]
pub enum Action {
    Hold(f64, i32),
    Passivate,
    Request(Want),
    TryRequest(Want),
    Together(Want, usize),
    UseFor(Want, f64),
    WorkOnGrant(f64),
    Release,
    Put(usize),
    Get(usize),
    GetEven(usize),
    Fill(f64),
    Drain(f64),
    SetCapacity(usize, usize),
    SetQueueLimit(usize, usize),
    Reprioritise(usize, i32),
    Interrupt(usize),
    Kill(usize),
    Cancel(usize),
    Reactivate(usize),
    Join(usize),
}

fn delay() -> impl Strategy<Value = f64> {
    (0..4).prop_map(f64::from)
}

fn choice() -> impl Strategy<Value = Option<WorkInHand>> {
    option::of(select(&[
        WorkInHand::Finish,
        WorkInHand::Resume,
        WorkInHand::Restart,
    ]))
}

prop_compose! {
    fn fault()(
        by_busy_time: bool, units in option::of(1..UNITS), work_in_hand in choice(), needs_repairer: bool,
    ) -> Fault {
        Fault { by_busy_time, units, work_in_hand, needs_repairer }
    }
}

prop_compose! {
    fn options()(
        capacity in 0..=UNITS,
        rules in select(&[Rules::SimPy, Rules::SimPy, Rules::Simmer(VictimOrder::Fifo), Rules::Simmer(VictimOrder::Lifo)]),
        discipline in select(&[Discipline::Priority, Discipline::Fifo, Discipline::Lifo, Discipline::Key]),
        [preemptive, pool, strict] in any::<[bool; 3]>(),
        queue_limit in option::of(0..5_usize),
        work_in_hand in choice(),
        shifts in option::of(vec(0..=UNITS, 1..4)),
        breakdowns in vec(fault(), 0..3),
    ) -> Options {
        Options { capacity, rules, discipline, preemptive, pool, strict, queue_limit, work_in_hand, shifts, breakdowns }
    }
}

prop_compose! {
    fn want()(
        resource in 0..RESOURCES, amount in select(&[1, 1, 1, 2, UNITS]), priority in -1..2, preempt in prop::bool::weighted(0.8),
    ) -> Want {
        Want { resource, amount, priority, preempt }
    }
}

fn action() -> impl Strategy<Value = Action> {
    let amount = || (1..4).prop_map(f64::from);
    prop_oneof![
        6 => (delay(), select(&[1, 1, 1, 0, 2, -7])).prop_map(|(delay, priority)| Action::Hold(delay, priority)),
        1 => Just(Action::Passivate),
        6 => want().prop_map(Action::Request),
        1 => want().prop_map(Action::TryRequest),
        3 => (want(), 1..UNITS).prop_map(|(want, other)| Action::Together(want, other)),
        6 => (want(), delay()).prop_map(|(want, delay)| Action::UseFor(want, delay)),
        4 => delay().prop_map(Action::WorkOnGrant),
        4 => Just(Action::Release),
        4 => (0..STORES).prop_map(Action::Put),
        3 => (0..STORES).prop_map(Action::Get),
        1 => (1..STORES).prop_map(Action::GetEven),
        2 => amount().prop_map(Action::Fill),
        2 => amount().prop_map(Action::Drain),
        3 => (0..RESOURCES, 0..=UNITS).prop_map(|(resource, units)| Action::SetCapacity(resource, units)),
        1 => (0..RESOURCES, 0..5_usize).prop_map(|(resource, units)| Action::SetQueueLimit(resource, units)),
        2 => (0..RESOURCES, -2..3).prop_map(|(resource, priority)| Action::Reprioritise(resource, priority)),
        3 => (0..ACTORS).prop_map(Action::Interrupt),
        1 => (0..ACTORS).prop_map(Action::Kill),
        1 => (0..ACTORS).prop_map(Action::Cancel),
        2 => (0..ACTORS).prop_map(Action::Reactivate),
        1 => (0..ACTORS).prop_map(Action::Join),
    ]
}

pub fn plans() -> impl Strategy<Value = Plan> {
    let patience = prop_oneof![
        3 => Just(Patience::Endless),
        1 => Just(Patience::None),
        3 => delay().prop_map(Patience::Within),
        2 => delay().prop_map(Patience::Select),
    ];
    let step = (action(), patience).prop_map(|(action, patience)| Step(action, patience));
    let plain = (1..=UNITS).prop_map(|capacity| Options {
        capacity,
        ..Options::default()
    });
    let options = prop_oneof![1 => plain, 2 => options()];
    let scripts = vec(vec(step, 0..12), 1..=ACTORS);
    (vec(options, RESOURCES), scripts, any::<bool>()).prop_map(|(resources, scripts, kills_all)| {
        Plan {
            resources,
            scripts,
            kills_all,
        }
    })
}
