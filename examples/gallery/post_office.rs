//! Callers at a post office leave if no clerk is free before their patience ends.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::{Float, Random, fsum};

pub const LENGTH: f64 = 60.0; // minutes
const SHOWN: f64 = 40.0; // minutes that are told in full

type Waits = Rc<RefCell<Vec<f64>>>;

async fn caller(sim: Sim, random: Random, number: u64, clerks: Resource, waits: Waits) {
    let arrived = sim.now();
    let patience = random.uniform(1.0, 5.0);
    if let (Done(_turn), _) = (clerks.request() | sim.hold(patience)).await {
        waits.borrow_mut().push(sim.now() - arrived);
        sim.hold(random.triangular(2.0, 9.0, 4.0)).await;
        if sim.now() < SHOWN {
            println!("{:6.2} caller {number} has posted a parcel", sim.now());
        }
    } else if sim.now() < SHOWN {
        println!(
            "{:6.2} caller {number} leaves after {patience:.2}",
            sim.now()
        );
    }
}

async fn street(sim: Sim, random: Random, clerks: Resource, waits: Waits) {
    for number in 1.. {
        sim.spawn(caller(
            sim.clone(),
            random.clone(),
            number,
            clerks.clone(),
            waits.clone(),
        ));
        sim.hold(random.expovariate(1.0 / 2.2)).await;
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let random = Random::new(1840);
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let clerks = sim.resource("clerks", 2);
    let waits = Waits::default();
    sim.spawn(street(sim.clone(), random, clerks, waits.clone()));
    simulation.run_until(length)?;
    let waits = waits.take();
    let (count, total) = (waits.len(), Float(fsum(&waits)));
    println!("{count} reached a clerk, after {total} minutes of waiting in all");
    Ok(())
}
