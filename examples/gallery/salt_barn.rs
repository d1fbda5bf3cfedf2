//! Gritters load from a barn of road salt, and a foreman orders a barge when it runs low.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::{Float, Random};

pub const LENGTH: f64 = 600.0; // minutes
const SHOWN: f64 = 400.0; // minutes that are told in full

struct Yard {
    sim: Sim,
    random: Random,
    loaders: Resource,
    barn: Container,
    minutes_lost: Cell<f64>,
}

impl Yard {
    fn new(sim: &Sim) -> Rc<Self> {
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1963),
            loaders: sim.resource("loaders", 2),
            barn: sim.container("barn", 120.0, 70.0),
            minutes_lost: Cell::new(0.0),
        })
    }

    async fn gritter(self: Rc<Self>, number: u64) {
        let tonnes = self.random.uniform(6.0, 12.0);
        let arrived = self.sim.now();
        {
            let _loader = self.loaders.request().await;
            self.barn.get(tonnes).await;
            self.minutes_lost
                .update(|lost| lost + (self.sim.now() - arrived));
            self.sim.hold(tonnes / 0.8).await;
        }
        if self.sim.now() < SHOWN {
            println!(
                "{:5.1} gritter {number} leaves with {tonnes:.1} t",
                self.sim.now()
            );
        }
    }

    async fn barge(self: Rc<Self>) {
        self.sim.hold(self.random.gauss(60.0, 5.0)).await;
        let tonnes = self.barn.capacity() - self.barn.level();
        self.barn.put(tonnes).await;
        if self.sim.now() < SHOWN {
            println!("{:5.1} the barge lands {tonnes:.1} t", self.sim.now());
        }
    }

    async fn foreman(self: Rc<Self>) {
        loop {
            if self.barn.level() < 30.0 {
                self.sim.spawn(self.clone().barge()).await;
            }
            self.sim.hold(15.0).await;
        }
    }

    async fn gate(self: Rc<Self>) {
        for number in 1.. {
            self.sim.hold(self.random.expovariate(1.0 / 14.0)).await;
            self.sim.spawn(self.clone().gritter(number));
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let yard = Yard::new(&sim);
    sim.spawn(yard.clone().foreman());
    sim.spawn(yard.clone().gate());
    simulation.run_until(length)?;
    let (lost, left) = (Float(yard.minutes_lost.get()), Float(yard.barn.level()));
    println!("{lost} minutes lost, {left} t left");
    Ok(())
}
