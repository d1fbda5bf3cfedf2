//! Skaters wait a while for boots that fit, from a filter store.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::Random;

pub const LENGTH: f64 = 180.0; // minutes
const SHOWN: f64 = 120.0; // minutes that are told in full

struct Rink {
    sim: Sim,
    random: Random,
    rack: Store<u8>,
    hires: Cell<u64>,
    lost: Cell<u64>,
}

impl Rink {
    fn new(sim: &Sim) -> Rc<Self> {
        let rack = sim.filter_store("rack", UNLIMITED);
        rack.preload([36, 38, 38, 39, 40, 40, 41, 42, 42, 43, 44, 46]);
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1876),
            rack,
            hires: Cell::new(0),
            lost: Cell::new(0),
        })
    }

    async fn skater(self: Rc<Self>, number: u64, foot: u8) {
        let boots = self
            .rack
            .get_where(move |size| (foot..=foot + 1).contains(size));
        let Done(boots) = boots.within(10.0).await else {
            self.lost.update(|lost| lost + 1);
            if self.sim.now() < SHOWN {
                println!(
                    "{:5.1} skater {number} finds nothing in size {foot}",
                    self.sim.now()
                );
            }
            return;
        };
        self.hires.update(|hires| hires + 1);
        if self.sim.now() < SHOWN {
            println!(
                "{:5.1} skater {number}, size {foot}, takes a {boots}",
                self.sim.now()
            );
        }
        self.sim
            .hold(20.0 + 40.0 * self.random.betavariate(2.0, 3.0))
            .await;
        self.rack.put(boots).await;
    }

    async fn turnstile(self: Rc<Self>) {
        for number in 1.. {
            self.sim.hold(self.random.expovariate(1.0 / 3.5)).await;
            let foot = self.random.randint(36, 45);
            self.sim.spawn(self.clone().skater(number, foot));
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let rink = Rink::new(&sim);
    sim.spawn(rink.clone().turnstile());
    simulation.run_until(length)?;
    let (hires, lost) = (rink.hires.get(), rink.lost.get());
    println!(
        "{hires} hires, {lost} lost; on the rack: {:?}",
        rink.rack.items()
    );
    Ok(())
}
