//! A walk-in clinic with triage by priority: NumPy streams from one seed, a warm-up and replications.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::numpy::{self as np, Generator, SeedSequence};
use procsim::random::python::Float;

pub const LENGTH: f64 = 1440.0; // minutes of results in each replication
const WARM_UP: f64 = 240.0;
const REPLICATIONS: usize = 5;

struct Clinic {
    sim: Sim,
    arrivals: Generator,
    triage: Generator,
    urgency: Generator,
    treatment: Generator,
    nurses: Resource,
    doctors: Resource,
    waits: RefCell<Vec<f64>>,
    doctor_minutes: Cell<f64>,
}

impl Clinic {
    fn new(sim: &Sim, seed: &SeedSequence) -> Rc<Self> {
        let seeds = seed.spawn(4);
        Rc::new(Self {
            sim: sim.clone(),
            arrivals: np::default_rng(&seeds[0]),
            triage: np::default_rng(&seeds[1]),
            urgency: np::default_rng(&seeds[2]),
            treatment: np::default_rng(&seeds[3]),
            nurses: sim.resource("nurses", 2),
            doctors: sim.resource("doctors", 3),
            waits: RefCell::default(),
            doctor_minutes: Cell::new(0.0),
        })
    }

    async fn patient(self: Rc<Self>) {
        {
            let _nurse = self.nurses.request().await;
            self.sim.hold(self.triage.triangular(3.0, 6.0, 12.0)).await;
        }
        if self.urgency.random() < 0.25 {
            return; // sent home with advice
        }
        let queued = self.sim.now();
        let priority = self.urgency.integers(1, 4);
        let _doctor = self.doctors.with_priority(priority).request().await;
        self.waits.borrow_mut().push(self.sim.now() - queued);
        let minutes = self.treatment.lognormal(2.7, 0.4);
        self.sim.hold(minutes).await;
        self.doctor_minutes.update(|total| total + minutes);
    }

    async fn door(self: Rc<Self>) {
        loop {
            self.sim.hold(self.arrivals.exponential(5.0)).await;
            self.sim.spawn(self.clone().patient());
        }
    }

    async fn warm_up(self: Rc<Self>) {
        self.sim.hold(WARM_UP).await;
        self.waits.borrow_mut().clear();
        self.doctor_minutes.set(0.0);
    }
}

fn replicate(seed: &SeedSequence, length: f64) -> Result<f64, procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let clinic = Clinic::new(&sim, seed);
    sim.spawn(clinic.clone().door());
    sim.spawn(clinic.clone().warm_up());
    simulation.run_until(WARM_UP + length)?;
    let waits = clinic.waits.take();
    let (seen, wait) = (waits.len(), np::mean(&waits));
    let utilisation = clinic.doctor_minutes.get() / (clinic.doctors.capacity() as f64 * length);
    println!(
        "{seen} seen, mean wait {}, doctors busy {:.1}%",
        Float(wait),
        100.0 * utilisation
    );
    Ok(wait)
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let seeds = SeedSequence::new(1948).spawn(REPLICATIONS);
    let waits = seeds.iter().map(|seed| replicate(seed, length));
    let waits = waits.collect::<Result<Vec<_>, _>>()?;
    let (mean, deviation) = (Float(np::mean(&waits)), Float(np::std(&waits, 1)));
    println!("mean {mean}, standard deviation {deviation}");
    Ok(())
}
