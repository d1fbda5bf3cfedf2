//! `sim.deadlock()` against what becomes of the processes, and against a search of the model's books.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use procsim::OnDeadlock;
use procsim::prelude::*;
use proptest::collection::vec;
use proptest::prelude::*;

const RESOURCES: usize = 3;
const PROCESSES: usize = 5;
/// All timers have ended by then, so the sleepers are woken.
const ROUND: u32 = 50;

/// A resource and a number of its units, which is cut to its greatest capacity.
type Units = (usize, usize);

#[derive(Debug, Clone)]
enum Step {
    Hold(u8),
    Take(Units),
    TakeWithin(Units, u8),
    /// One unit of this resource or of the next, whichever comes first.
    Either(usize),
    /// One unit of this resource and one of the next, asked for separately.
    Both(usize),
    /// The same, granted together.
    Together(usize),
    Job(Units, u8),
    ReleaseOldest,
    Join(usize),
    Sleep,
}

#[derive(Debug, Clone)]
struct Plan {
    /// The capacity of each resource, and the time at which it gains a unit.
    resources: Vec<(usize, Option<u8>)>,
    programs: Vec<Vec<Step>>,
}

fn plan() -> impl Strategy<Value = Plan> {
    let units = || (0..RESOURCES, prop_oneof![3 => Just(1), 1 => Just(2)]);
    let step = prop_oneof![
        6 => (0..4_u8).prop_map(Step::Hold),
        8 => units().prop_map(Step::Take),
        2 => (units(), 0..4_u8).prop_map(|(units, patience)| Step::TakeWithin(units, patience)),
        1 => (0..RESOURCES).prop_map(Step::Either),
        1 => (0..RESOURCES).prop_map(Step::Both),
        1 => (0..RESOURCES).prop_map(Step::Together),
        2 => (units(), 0..4_u8).prop_map(|(units, length)| Step::Job(units, length)),
        2 => Just(Step::ReleaseOldest),
        1 => (0..PROCESSES).prop_map(Step::Join),
        1 => Just(Step::Sleep),
    ];
    let resource = (1..4_usize, proptest::option::weighted(0.2, 1..9_u8));
    (
        vec(resource, RESOURCES),
        vec(vec(step, 1..6), 1..=PROCESSES),
    )
        .prop_map(|(resources, programs)| Plan {
            resources,
            programs,
        })
}

/// What one process has done and holds.
#[derive(Default)]
struct Account {
    steps_done: usize,
    held: Vec<Units>,
    /// When it began its present step, counted over all processes.
    turn: usize,
}

struct Model {
    sim: Sim,
    plan: Plan,
    resources: Vec<Resource>,
    processes: RefCell<Vec<Process>>,
    accounts: RefCell<Vec<Account>>,
}

impl Model {
    fn greatest_capacity(&self, resource: usize) -> usize {
        let (capacity, gain) = self.plan.resources[resource];
        capacity + usize::from(gain.is_some())
    }

    fn cut(&self, (resource, amount): Units) -> Units {
        (resource, amount.min(self.greatest_capacity(resource)))
    }

    async fn live(self: Rc<Self>, me: usize) {
        let ask = |(resource, amount): Units| self.resources[resource].with_amount(amount);
        let pair = |first: usize| [(first, 1), ((first + 1) % RESOURCES, 1)];
        let mut grants = Vec::new();
        for step in &self.plan.programs[me] {
            let last = self
                .accounts
                .borrow()
                .iter()
                .map(|account| account.turn)
                .max();
            self.accounts.borrow_mut()[me].turn = last.unwrap_or(0) + 1;
            match *step {
                Step::Hold(delay) => self.sim.hold(delay.into()).await,
                Step::Take(units) => {
                    grants.push((self.cut(units), ask(self.cut(units)).request().await))
                }
                Step::TakeWithin(units, patience) => {
                    let grant = ask(self.cut(units)).request().within(patience.into()).await;
                    grants.extend(grant.done().map(|grant| (self.cut(units), grant)));
                }
                Step::Either(first) => {
                    let parts = self
                        .sim
                        .any_of(pair(first).map(|units| ask(units).request()))
                        .await;
                    let parts = pair(first).into_iter().zip(parts);
                    grants.extend(parts.filter_map(|(units, part)| Some((units, part.done()?))));
                }
                Step::Both(first) => {
                    let both = self
                        .sim
                        .all_of(pair(first).map(|units| ask(units).request()))
                        .await;
                    grants.extend(pair(first).into_iter().zip(both));
                }
                Step::Together(first) => {
                    let both = self.sim.request_together(pair(first).map(ask)).await;
                    grants.extend(pair(first).into_iter().zip(both));
                }
                Step::Job(units, length) => ask(self.cut(units)).use_for(length.into()).await,
                Step::ReleaseOldest => drop(grants.drain(..grants.len().min(1))),
                Step::Join(other) => {
                    let other = self.processes.borrow()[other % self.plan.programs.len()].clone();
                    other.await;
                }
                Step::Sleep => self.sim.passivate().await,
            }
            let account = &mut self.accounts.borrow_mut()[me];
            account.steps_done += 1;
            account.held = grants.iter().map(|(units, _)| *units).collect();
        }
        self.accounts.borrow_mut()[me].held.clear();
    }

    /// Those who cannot go on even if everybody who can go on gives up all that it holds.
    ///
    /// It knows only plain requests and joins, and hopes the best of any other wait.
    fn hopeless(&self) -> Vec<usize> {
        let accounts = self.accounts.borrow();
        let step = |me: usize| self.plan.programs[me].get(accounts[me].steps_done);
        let mut stuck = Vec::from_iter(0..accounts.len());
        loop {
            let is_blocked = |me: usize| match step(me) {
                Some(&Step::Take(units)) => {
                    let (resource, amount) = self.cut(units);
                    let held = stuck.iter().flat_map(|&other| &accounts[other].held);
                    let held: usize = held
                        .filter(|units| units.0 == resource)
                        .map(|units| units.1)
                        .sum();
                    let is_ahead = |&other: &usize| {
                        accounts[other].turn < accounts[me].turn
                            && matches!(step(other), Some(Step::Take(units)) if units.0 == resource)
                    };
                    held + amount > self.greatest_capacity(resource) || stuck.iter().any(is_ahead)
                }
                Some(Step::Join(other)) => stuck.contains(&(other % accounts.len())),
                _ => false,
            };
            match stuck.iter().position(|&me| !is_blocked(me)) {
                Some(free) => _ = stuck.remove(free),
                None => return stuck,
            }
        }
    }
}

fn start(sim: Sim, plan: &Plan) -> Rc<Model> {
    let resource = |(number, &(capacity, gain)): (usize, &(usize, Option<u8>))| {
        let builder = sim.resource_builder(format!("R{number}"));
        match gain {
            Some(time) => builder.capacity_schedule(Schedule::new([
                (0.0, capacity),
                (time.into(), capacity + 1),
            ])),
            None => builder.capacity(capacity),
        }
        .build()
    };
    let model = Rc::new(Model {
        plan: plan.clone(),
        resources: plan.resources.iter().enumerate().map(resource).collect(),
        processes: RefCell::default(),
        accounts: RefCell::new(plan.programs.iter().map(|_| Account::default()).collect()),
        sim,
    });
    for me in 0..plan.programs.len() {
        let process = model
            .sim
            .spawn(model.clone().live(me))
            .named(me.to_string());
        model.processes.borrow_mut().push(process);
    }
    model
}

fn check(plan: &Plan) -> Result<(), String> {
    let mut simulation = Simulation::new();
    simulation.set_on_deadlock(OnDeadlock::Return);
    let sim = simulation.handle();
    // As if arrivals went on, from a source whose own parent has ended.
    let inner = sim.clone();
    sim.spawn(async move { drop(inner.spawn(inner.hold(1e9))) });
    simulation.step().map_err(|error| error.to_string())?;
    let model = start(sim.clone(), plan);

    // For each process that was said to be in a deadlock: how far it had come, and when.
    let mut named = BTreeMap::new();
    loop {
        while sim
            .peek()
            .is_some_and(|next| next < sim.now() + f64::from(ROUND))
        {
            simulation.step().map_err(|error| error.to_string())?;
            let deadlock = sim.deadlock();
            for waiter in deadlock.iter().flat_map(|deadlock| deadlock.waiters()) {
                let me: usize = waiter
                    .name
                    .parse()
                    .map_err(|_| format!("{waiter:?} is no process"))?;
                named
                    .entry(me)
                    .or_insert((model.accounts.borrow()[me].steps_done, sim.now()));
            }
            // The books are up to date only between instants.
            if sim.peek() != Some(sim.now()) && deadlock.is_none() && !model.hopeless().is_empty() {
                return Err(format!(
                    "no deadlock is seen among {:?} at {}",
                    model.hopeless(),
                    sim.now()
                ));
            }
        }
        if model
            .processes
            .borrow()
            .iter()
            .filter(|process| process.reactivate().woke())
            .count()
            == 0
        {
            break;
        }
    }
    for (me, (steps_done, time)) in named {
        if model.accounts.borrow()[me].steps_done != steps_done {
            return Err(format!("{me} went on after its deadlock at {time}"));
        }
    }
    // Nothing is left that could help, and no request is too large, so whoever waits is deadlocked.
    let is_anyone_left = model
        .processes
        .borrow()
        .iter()
        .any(|process| process.is_alive());
    if is_anyone_left && sim.deadlock().is_none() {
        return Err(format!("no deadlock is seen among {:?}", sim.waiters()));
    }
    Ok(())
}

#[test]
fn a_deadlock_is_reported_if_and_only_if_it_lasts() {
    crate::judge(1500, plan(), check);
}
