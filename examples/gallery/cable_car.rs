//! A cable car leaves when it is full or due, unless a gust interrupts the boarding.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::{Float, Random};

pub const LENGTH: f64 = 400.0; // minutes
const SHOWN: f64 = 300.0; // minutes that are told in full

struct Station {
    sim: Sim,
    random: Random,
    arrival: Event,
    departure: Event<f64>,
    waiting: Cell<u64>,
    minutes_waited: Cell<f64>,
}

impl Station {
    fn new(sim: &Sim) -> Rc<Self> {
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1908),
            arrival: sim.event(),
            departure: sim.event(),
            waiting: Cell::new(0),
            minutes_waited: Cell::new(0.0),
        })
    }

    async fn walker(self: Rc<Self>) {
        let arrived = self.sim.now();
        self.waiting.update(|waiting| waiting + 1);
        self.arrival.succeed(());
        self.arrival.renew();
        let left = (&self.departure).await;
        self.minutes_waited.update(|total| total + (left - arrived));
    }

    async fn board(&self) -> &str {
        let mut due = self.sim.hold(15.0);
        while self.waiting.get() < 8 {
            if let (Done(()), _) = (&mut due | &self.arrival).await {
                return "on time";
            }
        }
        "full"
    }

    async fn car(self: Rc<Self>) {
        loop {
            let why = match self.sim.interruptible(self.board()).await {
                Ok(why) => why,
                Err(gale) => {
                    if self.sim.now() < SHOWN {
                        let (now, knots) = (self.sim.now(), gale.cause::<u8>().expect("knots"));
                        println!("{now:3} a gust of {knots} knots: boarding starts again");
                    }
                    continue;
                }
            };
            if self.sim.now() < SHOWN {
                println!(
                    "{:3} the car leaves {why} with {}",
                    self.sim.now(),
                    self.waiting.get()
                );
            }
            self.waiting.set(0);
            self.departure.succeed(self.sim.now());
            self.departure.renew();
        }
    }

    async fn wind(self: Rc<Self>, car: Process) {
        loop {
            self.sim.hold(self.random.randint(20, 120).into()).await;
            car.interrupt(self.random.randint::<u8>(35, 60));
        }
    }

    async fn path(self: Rc<Self>) {
        loop {
            self.sim.hold(self.random.randint(0, 4).into()).await;
            self.sim.spawn(self.clone().walker());
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let station = Station::new(&sim);
    let car = sim.spawn(station.clone().car());
    sim.spawn(station.clone().wind(car));
    sim.spawn(station.clone().path());
    simulation.run_until(length)?;
    let waited = Float(station.minutes_waited.get());
    println!("walkers waited {waited} minutes in all");
    Ok(())
}
