//! Looms stop when a thread snaps, and take the one fitter away from his routine oiling.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::Random;

pub const LENGTH: f64 = 2400.0; // minutes
const SHOWN: f64 = 600.0; // minutes that are told in full

struct Loom {
    sim: Sim,
    random: Random,
    fitter: Resource,
    yards: Cell<u64>,
    stopped: Cell<bool>,
}

impl Loom {
    fn new(sim: &Sim, random: &Random, fitter: &Resource) -> Rc<Self> {
        let loom = Rc::new(Self {
            sim: sim.clone(),
            random: random.clone(),
            fitter: fitter.clone(),
            yards: Cell::new(0),
            stopped: Cell::new(false),
        });
        let weaving = sim.spawn(loom.clone().weave());
        sim.spawn(loom.clone().wear(weaving));
        loom
    }

    async fn weave(self: Rc<Self>) {
        loop {
            let mut left = self.random.lognormvariate(2.0, 0.25);
            loop {
                let began = self.sim.now();
                match self.sim.interruptible(self.sim.hold(left)).await {
                    Ok(()) => break,
                    Err(_) => left -= self.sim.now() - began,
                }
                self.stopped.set(true);
                {
                    let _visit = self.fitter.with_priority(1).request().await;
                    self.sim.hold(self.random.gammavariate(3.0, 5.0)).await;
                }
                self.stopped.set(false);
            }
            self.yards.update(|yards| yards + 1);
        }
    }

    async fn wear(self: Rc<Self>, weaving: Process) {
        loop {
            self.sim.hold(self.random.weibullvariate(200.0, 1.5)).await;
            if !self.stopped.get() {
                weaving.interrupt(());
            }
        }
    }
}

async fn oil(sim: Sim, fitter: Resource) {
    loop {
        let mut left = 40.0;
        loop {
            let attempt = sim.interruptible(async {
                let _job = fitter.with_priority(2).request().await;
                sim.hold(left).await;
            });
            let Err(interrupt) = attempt.await else { break };
            let cause: &Preempted = interrupt.cause().expect("a preemption");
            left -= sim.now() - cause.usage_since;
            if sim.now() < SHOWN {
                println!(
                    "{:5.1} the fitter is called away with {left:.1} to go",
                    sim.now()
                );
            }
        }
        if sim.now() < SHOWN {
            println!("{:5.1} a round of oiling is done", sim.now());
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let random = Random::new(1785);
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let fitter = sim.resource_builder("fitter").preemptive().build();
    let looms: Vec<_> = (0..6).map(|_| Loom::new(&sim, &random, &fitter)).collect();
    sim.spawn(oil(sim.clone(), fitter));
    simulation.run_until(length)?;
    for (number, loom) in looms.iter().enumerate() {
        println!("loom {number} wove {} yards", loom.yards.get());
    }
    Ok(())
}
