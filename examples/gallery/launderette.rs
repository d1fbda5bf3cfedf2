//! Tenants share the washers of a launderette; each wash is a process that its tenant waits for.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::Random;

pub const LENGTH: f64 = 300.0; // minutes
const SHOWN: f64 = 200.0; // minutes that are told in full
const PROGRAMMES: [(&str, f64); 3] = [("quick", 20.0), ("cotton", 45.0), ("wool", 35.0)];

struct Launderette {
    sim: Sim,
    random: Random,
    washers: Resource,
    litres: Cell<u64>,
}

impl Launderette {
    fn new(sim: &Sim) -> Rc<Self> {
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1949),
            washers: sim.resource("washers", 3),
            litres: Cell::new(0),
        })
    }

    async fn wash(self: Rc<Self>, minutes: f64) -> u64 {
        self.sim.hold(minutes).await;
        self.random.randint(30, 60)
    }

    async fn tenant(self: Rc<Self>, flat: u64) {
        let &(programme, minutes) = self.random.choice(&PROGRAMMES);
        let washer = self.washers.request().await;
        if self.sim.now() < SHOWN {
            println!("{:3} flat {flat} starts a {programme} wash", self.sim.now());
        }
        let litres = self.sim.spawn(self.clone().wash(minutes)).await;
        self.litres.update(|total| total + litres);
        washer.release().await;
        if self.sim.now() < SHOWN {
            let (now, waiting) = (self.sim.now(), self.washers.queue_len());
            println!("{now:3} flat {flat} used {litres} l; {waiting} waiting");
        }
    }

    async fn stairs(self: Rc<Self>) {
        for flat in 1.. {
            self.sim.spawn(self.clone().tenant(flat));
            self.sim.hold((5 * self.random.randint(0, 5)).into()).await;
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let launderette = Launderette::new(&sim);
    sim.spawn(launderette.clone().stairs());
    simulation.run_until(length)?;
    let (litres, running) = (launderette.litres.get(), launderette.washers.count());
    println!("{litres} litres, {running} washers running");
    Ok(())
}
