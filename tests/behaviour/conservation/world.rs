//! The resources of a plan, accounts kept beside them, and what must hold between the two.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use procsim::prelude::*;
use procsim::resource::{Change, Claim};

use super::actor::actor;
use super::plan::{END, Fault, Options, Plan, STORES, UNITS};
use crate::story::{OnDrop, Stage, Story, on_drop};

pub struct Item {
    pub number: usize,
    _token: OnDrop,
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.number % 3 == other.number % 3
    }
}

impl PartialOrd for Item {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        (self.number % 3).partial_cmp(&(other.number % 3))
    }
}

/// What a resource's hook has been told.
#[derive(Default)]
struct Account {
    holders: Vec<Claim>,
    /// Each release or eviction takes its time away from that of its grant.
    busy_until_end: f64,
}

pub struct World {
    pub plan: Plan,
    pub stage: Stage,
    pub resources: Vec<Resource>,
    pub stores: [Store<Item>; STORES],
    pub tank: Container,
    /// What went into the tank, less what was received from it.
    pub fuel: Cell<f64>,
    actors: RefCell<Vec<Process>>,
    accounts: Vec<Rc<RefCell<Account>>>,
    received: Cell<usize>,
    /// How often each token has been dropped.
    drops: Rc<RefCell<Vec<u32>>>,
}

fn breakdowns(sim: &Sim, fault: &Fault, repairer: &Resource) -> Breakdowns {
    let draw = |least: i32| {
        let random = sim.stream("faults");
        move || f64::from(random.range(least..least + 5))
    };
    let mut breakdowns = match fault.by_busy_time {
        true => Breakdowns::by_busy_time(draw(1), draw(0)),
        false => Breakdowns::by_clock_time(draw(2), draw(0)),
    };
    if let Some(units) = fault.units {
        breakdowns = breakdowns.units(units);
    }
    if let Some(choice) = fault.work_in_hand {
        breakdowns = breakdowns.work_in_hand(choice);
    }
    match fault.needs_repairer {
        true => breakdowns.repairer(repairer),
        false => breakdowns,
    }
}

fn resource(sim: &Sim, name: &str, options: &Options, repairer: &Resource) -> Resource {
    let mut builder = sim
        .resource_builder(name)
        .capacity(options.capacity)
        .resizable();
    builder = builder.rules(options.rules).discipline(options.discipline);
    builder = builder.queue_limit(options.queue_limit.unwrap_or(UNLIMITED));
    if options.preemptive {
        builder = builder.preemptive();
    }
    if options.strict {
        builder = builder.strict_queue();
    }
    if let Some(choice) = options.work_in_hand {
        builder = builder.work_in_hand(choice);
    }
    if let Some(shifts) = &options.shifts {
        let changes = (0..).step_by(2).map(f64::from).zip(shifts.iter().copied());
        builder = builder
            .capacity_schedule(Schedule::new(changes).repeat_every(2.0 * shifts.len() as f64));
    }
    for fault in &options.breakdowns {
        builder = builder.breakdowns(breakdowns(sim, fault, repairer));
    }
    match options.pool {
        true => {
            Resource::clone(&builder.build_pool((0..UNITS).map(|server| (server.to_string(), ()))))
        }
        false => builder.build(),
    }
}

fn keep_account(stage: &Stage, resource: &Resource) -> Rc<RefCell<Account>> {
    let account = Rc::<RefCell<Account>>::default();
    let (stage, kept) = (stage.clone(), account.clone());
    resource.add_hook(move |change, claim| {
        let mut account = account.borrow_mut();
        let place = account.holders.iter().position(|holder| holder == claim);
        let rest = claim.amount() as f64 * (END - stage.now());
        match change {
            Change::Release | Change::Preempt => {
                account
                    .holders
                    .remove(place.expect("only a holder can give units up"));
                account.busy_until_end -= rest;
            }
            _ if place.is_some() => panic!("{change:?} of a holder"),
            Change::Grant => {
                account.holders.push(claim.clone());
                account.busy_until_end += rest;
            }
            _ => {}
        }
    });
    kept
}

impl World {
    /// Only a `watched` world keeps accounts and history.
    pub fn build(plan: &Plan, watched: bool) -> (Story, Rc<Self>) {
        let mut story = Story::new();
        if watched {
            story.simulation.keep_history();
        }
        let fitter = story.resource("fitter", 1);
        let named = ["a", "b"].into_iter().zip(&plan.resources);
        let resources: Vec<_> = named
            .map(|(name, options)| resource(&story, name, options, &fitter))
            .collect();
        let world = Rc::new(Self {
            plan: plan.clone(),
            stage: story.stage.clone(),
            accounts: resources
                .iter()
                .filter(|_| watched)
                .map(|resource| keep_account(&story, resource))
                .collect(),
            resources,
            stores: [
                story.store("plain", 2),
                story.priority_store("ranked", 2),
                story.filter_store("filtered", 2),
            ],
            tank: story.container("tank", 4.0, 1.0),
            fuel: Cell::new(1.0),
            actors: RefCell::default(),
            received: Cell::new(0),
            drops: Rc::default(),
        });
        for (number, script) in plan.scripts.iter().enumerate() {
            let (token, actor) = (world.token(), actor(world.clone(), number, script.clone()));
            let process = story.spawn(async move {
                let _token = token;
                actor.await;
            });
            world
                .actors
                .borrow_mut()
                .push(process.named(number.to_string()));
        }
        (story, world)
    }

    pub fn actor(&self, number: usize) -> Process {
        let actors = self.actors.borrow();
        actors[number % actors.len()].clone()
    }

    pub fn token(&self) -> OnDrop {
        let (drops, number) = (self.drops.clone(), self.drops.borrow().len());
        drops.borrow_mut().push(0);
        on_drop(move || drops.borrow_mut()[number] += 1)
    }

    pub fn item(&self) -> Item {
        let number = self.drops.borrow().len();
        Item {
            number,
            _token: self.token(),
        }
    }

    pub fn receive(&self, item: Option<Item>) {
        self.received
            .update(|count| count + usize::from(item.is_some()));
    }

    pub fn kill_all(&self) {
        self.actors.take().iter().for_each(|actor| _ = actor.kill());
    }

    /// After any event, the resource, its hook and the list of its users agree.
    pub fn check_units(&self) {
        for (resource, account) in self.resources.iter().zip(&self.accounts) {
            let users = resource.users();
            assert_eq!(users, account.borrow().holders);
            assert_eq!(
                users.iter().map(Claim::amount).sum::<usize>(),
                resource.count()
            );
            assert!(resource.count() <= UNITS && resource.available() <= resource.capacity());
            assert_eq!(resource.queue().len(), resource.queue_len());
        }
    }

    /// Nobody waits for what is there.
    pub fn check_end_of_instant(&self) {
        self.check_units();
        for (resource, options) in self.resources.iter().zip(&self.plan.resources) {
            if resource.queued_units() > 0 {
                assert!(
                    resource.queue()[0].amount() > resource.available(),
                    "the head of {resource:?} fits"
                );
            }
            assert!(!options.strict || resource.queued_units() <= resource.queue_limit());
        }
        // With no ordinary request queueing, all that are listed are joint, one for each actor.
        if self
            .resources
            .iter()
            .all(|resource| resource.queued_units() == 0)
        {
            let fitting = |index: usize| {
                let resource = &self.resources[index];
                let fits = |claim: &Claim| claim.amount() <= resource.available();
                resource
                    .queue()
                    .into_iter()
                    .filter(fits)
                    .map(|claim| claim.name())
                    .collect::<Vec<_>>()
            };
            assert!(
                fitting(0).iter().all(|name| !fitting(1).contains(name)),
                "a joint request fits"
            );
        }
        for (index, store) in self.stores.iter().enumerate() {
            let has_even = store.inspect(|items| items.iter().any(|item| item.number % 2 == 0));
            let suits_any_get = has_even || (index == 0 && !store.is_empty());
            assert!(
                store.get_queue_len() == 0 || !suits_any_get,
                "a get from {store:?} fits"
            );
            assert!(
                store.put_queue_len() == 0 || store.len() >= store.capacity(),
                "a put into {store:?} fits"
            );
        }
        let level = self.tank.level();
        assert!(level >= 0.0 && (level < 3.0 || self.tank.get_queue_len() == 0));
        assert!(level > 1.0 || self.tank.put_queue_len() == 0);
    }

    /// The summary and the history tell the same as the hooks.
    pub fn check_statistics(&self) {
        let history = self.stage.history_with_ongoing().unwrap();
        for (index, resource) in self.resources.iter().enumerate() {
            let (name, busy) = (
                resource.name(),
                self.accounts[index].borrow().busy_until_end,
            );
            let close = |found: f64| {
                assert!(
                    (found - busy).abs() < 1e-9,
                    "{name} was busy {busy}, not {found}"
                )
            };
            close(self.stage.figures(name).busy_time());
            let spells = history.holdings().iter().filter(|row| row.resource == name);
            close(
                spells
                    .map(|row| row.amount as f64 * (row.end_time.unwrap_or(END) - row.start_time))
                    .sum(),
            );
            if self.plan.resources[index].pool {
                close(
                    (0..UNITS)
                        .map(|server| self.stage.figures(&format!("{name}/{server}")).busy_time())
                        .sum(),
                );
            }
        }
    }

    /// With every actor gone, each item that went in was received or is still there.
    pub fn check_nothing_is_held(&self) {
        for resource in &self.resources {
            assert_eq!((resource.count(), resource.queue_len()), (0, 0));
            assert_eq!(resource.available(), resource.capacity());
        }
        let (mut went_in, mut left) = (0, 0);
        for store in &self.stores {
            assert_eq!(store.get_queue_len() + store.put_queue_len(), 0);
            went_in += self
                .stage
                .figures(store.name())
                .put_queue()
                .unwrap()
                .served() as usize;
            left += store.len();
        }
        assert_eq!(went_in, self.received.get() + left);
        assert_eq!(self.tank.level(), self.fuel.get());
    }

    pub fn check_all_dropped_once(self: Rc<Self>) {
        let drops = self.drops.clone();
        drop(Rc::into_inner(self).expect("an actor has outlived the simulation"));
        assert!(drops.borrow().iter().all(|&count| count == 1), "{drops:?}");
    }
}
