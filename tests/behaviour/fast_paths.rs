//! A free run takes fast paths that a stepped run, or a resource with a hook, does not. Both must agree.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::OnDeadlock;
use procsim::futures::channel::mpsc::{UnboundedSender, unbounded};
use procsim::futures::future::{FutureExt, LocalBoxFuture};
use procsim::futures::stream::{FuturesUnordered, StreamExt};
use procsim::futures::{join, select_biased};
use procsim::prelude::*;
use procsim::resource::Preempted;

fn run_freely(simulation: &mut Simulation) {
    simulation.run().unwrap();
}

fn run_in_steps(simulation: &mut Simulation) {
    while simulation.step().unwrap() {}
}

struct World {
    sim: Sim,
    server: Resource,
    store: Store<u32>,
    tank: Container,
    channel: UnboundedSender<u32>,
    processes: RefCell<Vec<ProcessRef>>,
    log: RefCell<Vec<(f64, u32, u64)>>,
}

impl World {
    fn say(&self, what: u32) {
        let line = (self.sim.now(), what, self.sim.event_count());
        self.log.borrow_mut().push(line);
    }

    fn other_process(&self) -> Option<ProcessRef> {
        let other = self.sim.random().choose(&self.processes.borrow()).clone();
        (other.is_alive() && Some(&other) != self.sim.active_process().as_ref()).then_some(other)
    }

    /// Each choice comes from the shared stream, so any change of order changes all that follows.
    fn act(&self, depth: u32) -> LocalBoxFuture<'_, ()> {
        Box::pin(async move {
            let (sim, random) = (&self.sim, self.sim.random());
            let delay =
                *random.choose(&[0.0, 1.0, random.uniform(0.0, 2.0), random.uniform(0.0, 0.1)]);
            let choice = random.range(0..if depth == 0 { 11 } else { 17 });
            match choice {
                0..=2 => sim.hold(delay).await,
                3 => drop(self.server.request().await),
                4 => self.store.put(choice).await,
                5 => drop(self.store.get().within(delay).await),
                6 if !self.store.is_empty() => drop(self.store.get().await),
                7 => drop((self.tank.put(1.0).await, self.tank.get(1.0).await)),
                8 => self.channel.unbounded_send(choice).expect("a receiver"),
                9 => self
                    .other_process()
                    .into_iter()
                    .for_each(|other| other.interrupt(())),
                10 => self
                    .other_process()
                    .into_iter()
                    .for_each(|other| _ = (other.cancel(), other.reactivate())),
                11 => drop(join!(self.act(depth - 1), self.act(depth - 1))),
                12 => select_biased! {
                    () = self.act(depth - 1).fuse() => self.say(100),
                    () = self.act(depth - 1).fuse() => self.say(101),
                },
                13 => {
                    (0..2)
                        .map(|_| self.act(depth - 1))
                        .collect::<FuturesUnordered<_>>()
                        .collect()
                        .await
                }
                14 => drop(sim.interruptible(self.act(depth - 1)).await),
                15 => drop((self.server.request().await, self.act(depth - 1).await)),
                16 => {
                    let timer = sim.hold(delay);
                    self.act(depth - 1).await;
                    timer.await;
                }
                _ => {}
            }
            self.say(choice);
        })
    }
}

fn log_of(seed: u64, drive: impl FnOnce(&mut Simulation)) -> Vec<(f64, u32, u64)> {
    let mut simulation = Simulation::with_seed(seed);
    simulation.set_on_deadlock(OnDeadlock::Return);
    let sim = simulation.handle();
    let (channel, mut letters) = unbounded();
    let world = Rc::new(World {
        server: sim.resource("server", 3),
        store: sim.store("store", UNLIMITED),
        tank: sim.container("tank", f64::INFINITY, 0.0),
        channel,
        processes: RefCell::default(),
        log: RefCell::default(),
        sim: sim.clone(),
    });
    for _ in 0..=seed % 3 {
        let inner = world.clone();
        let process = sim.spawn(async move {
            for _ in 0..40 {
                _ = inner.sim.interruptible(inner.act(2)).await;
            }
        });
        world.processes.borrow_mut().push(process.to_ref());
    }
    let inner = world.clone();
    sim.spawn(async move {
        while letters.next().await.is_some() {
            inner.say(102);
        }
    });
    drive(&mut simulation);
    world.log.take()
}

#[test]
fn a_free_run_and_a_stepped_one_agree_under_combinators() {
    for seed in 0..600 {
        let free = log_of(seed, run_freely);
        let stepped = log_of(seed, run_in_steps);
        assert!(!free.is_empty());
        for (number, (free, stepped)) in free.iter().zip(&stepped).enumerate() {
            assert_eq!(free, stepped, "seed {seed}, line {number}");
        }
        assert_eq!(free.len(), stepped.len(), "seed {seed}");
    }
}

/// Customers go from one desk to the next, often in one instant, and tell what they see of the run.
fn log_of_desks(seed: u64, drive: impl FnOnce(&mut Simulation)) -> Vec<String> {
    async fn customer(sim: Sim, desks: [Resource; 3], log: Rc<RefCell<Vec<String>>>) {
        for _ in 0..30 {
            let random = sim.random();
            let grant = random.choose(&desks).request().await;
            let queues = desks.each_ref().map(Resource::queue_len);
            let view = (sim.now(), sim.event_count(), sim.pending_events(), queues);
            log.borrow_mut().push(format!("{view:?}"));
            sim.hold(*random.choose(&[0.0, 1.0, random.uniform(0.0, 2.0)]))
                .await;
            drop(grant);
            if random.bernoulli(0.1) {
                sim.spawn(sim.hold(0.0));
            }
        }
    }
    let mut simulation = Simulation::with_seed(seed);
    let (sim, log) = (simulation.handle(), Rc::<RefCell<Vec<_>>>::default());
    let desks = [1, 1, 2].map(|units| sim.resource("desk", units));
    if seed.is_multiple_of(2) {
        let log = log.clone();
        desks[0].add_hook(move |change, _| log.borrow_mut().push(format!("{change:?}")));
    }
    for _ in 0..4 {
        sim.spawn(customer(sim.clone(), desks.clone(), log.clone()));
    }
    drive(&mut simulation);
    log.take()
}

#[test]
fn a_free_run_and_a_stepped_one_agree_on_going_from_desk_to_desk() {
    for seed in 0..60 {
        let free = log_of_desks(seed, run_freely);
        let stepped = log_of_desks(seed, run_in_steps);
        assert!(free.len() >= 120);
        assert_eq!(free, stepped, "seed {seed}");
    }
}

#[test]
fn an_event_limit_ends_a_free_run_at_just_that_event() {
    for limit in 1..300 {
        let limited = |simulation: &mut Simulation| {
            simulation.set_event_limit(limit);
            simulation.run().unwrap_err();
            assert_eq!(simulation.handle().event_count(), limit);
        };
        log_of_desks(1, limited);
        log_of_joins(1, limited);
    }
}

/// Parents await children that often end in one instant, and all tell what they see of the run.
fn log_of_joins(seed: u64, drive: impl FnOnce(&mut Simulation)) -> Vec<String> {
    async fn child(sim: Sim, desk: Resource) -> u32 {
        let _grant = desk.request().await;
        sim.hold(sim.random().range(0..3).into()).await;
        sim.random().range(0..100)
    }
    async fn parent(sim: Sim, desk: Resource, log: Rc<RefCell<Vec<String>>>) {
        for _ in 0..20 {
            let start = || sim.spawn(child(sim.clone(), desk.clone()));
            let result = match sim.random().range(0..6) {
                0 => format!("{}", start().await),
                1 => format!("{:?}", (start() & start()).await),
                2 => format!("{:?}", (start() | start()).await),
                3 => format!("{:?}", start().within(1.0).await),
                4 => format!("{:?}", join!(start().into_future(), start().into_future())),
                _ => {
                    let unawaited = start().into_future();
                    sim.hold(1.0).await;
                    sim.hold(0.0).await;
                    format!("{} {}", unawaited.is_triggered(), unawaited.is_processed())
                }
            };
            let view = (sim.event_count(), sim.pending_events(), sim.processes());
            log.borrow_mut().push(format!("{result} {view:?}"));
        }
    }
    let mut simulation = Simulation::with_seed(seed);
    let (sim, log) = (simulation.handle(), Rc::default());
    let desk = sim.resource("desk", 3);
    for _ in 0..3 {
        sim.spawn(parent(sim.clone(), desk.clone(), Rc::clone(&log)));
    }
    drive(&mut simulation);
    log.take()
}

#[test]
fn a_free_run_and_a_stepped_one_agree_on_the_ends_of_processes() {
    for seed in 0..60 {
        let free = log_of_joins(seed, run_freely);
        let stepped = log_of_joins(seed, run_in_steps);
        assert_eq!((free.len(), stepped.len()), (60, 60));
        for (free, stepped) in free.iter().zip(&stepped) {
            assert_eq!(free, stepped, "seed {seed}");
        }
    }
}

/// Processes of random priorities take units from one another. A hook keeps the resource off its fast paths.
fn preemptions(seed: u64, has_hook: bool) -> (Vec<String>, procsim::monitor::Summary) {
    async fn user(sim: Sim, crane: Resource, log: Rc<RefCell<Vec<String>>>) {
        let random = sim.random();
        for _ in 0..25 {
            let work = async {
                sim.hold(random.range(0..4).into()).await;
                let ask = (crane.with_priority(random.range(0..4)))
                    .with_amount(*random.choose(&[1, 1, 1, 2]))
                    .with_preempt(random.bernoulli(0.8));
                let _grant = ask.request().await;
                sim.hold(random.range(0..4).into()).await;
            };
            let result = sim.interruptible(work).await;
            let cause = result
                .as_ref()
                .err()
                .and_then(|error| error.cause::<Preempted>());
            let cause = cause.map(|cause| (cause.by.clone(), cause.usage_since, cause.reason));
            let view = (sim.now(), sim.event_count(), crane.count());
            log.borrow_mut().push(format!("{cause:?} {view:?}"));
        }
    }
    let mut simulation = Simulation::with_seed(seed);
    let (sim, log) = (simulation.handle(), Rc::default());
    let crane = sim
        .resource_builder("crane")
        .capacity(2 + seed as usize % 2);
    let crane = crane.preemptive().build();
    if has_hook {
        crane.add_hook(|_, _| ());
    }
    for _ in 0..5 {
        sim.spawn(user(sim.clone(), crane.clone(), Rc::clone(&log)));
    }
    simulation.run().unwrap();
    (log.take(), simulation.summary())
}

#[test]
fn preemption_is_the_same_with_and_without_its_fast_paths() {
    for seed in 0..100 {
        let (fast, general) = (preemptions(seed, false), preemptions(seed, true));
        assert!(fast.0.iter().any(|line| line.starts_with("Some")));
        assert_eq!(fast, general, "seed {seed}");
    }
}
