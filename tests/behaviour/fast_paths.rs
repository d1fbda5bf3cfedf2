//! A free run takes fast paths that a stepped run does not. Under combinators too, both must agree.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::OnDeadlock;
use procsim::futures::channel::mpsc::{UnboundedSender, unbounded};
use procsim::futures::future::{FutureExt, LocalBoxFuture};
use procsim::futures::stream::{FuturesUnordered, StreamExt};
use procsim::futures::{join, select_biased};
use procsim::prelude::*;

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
        let free = log_of(seed, |simulation| drop(simulation.run().unwrap()));
        let stepped = log_of(seed, |simulation| while simulation.step().unwrap() {});
        assert!(!free.is_empty());
        for (number, (free, stepped)) in free.iter().zip(&stepped).enumerate() {
            assert_eq!(free, stepped, "seed {seed}, line {number}");
        }
        assert_eq!(free.len(), stepped.len(), "seed {seed}");
    }
}
