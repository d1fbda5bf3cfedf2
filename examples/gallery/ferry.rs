//! Parties queue for ferry tickets each morning, and all who wait for a sailing leave when it sells out.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::Random;

pub const LENGTH: f64 = 2880.0; // minutes
const SHOWN: f64 = 2880.0; // minutes that are told in full

struct Sailing {
    island: &'static str,
    seats: Cell<u64>,
    full: Event,
}

impl Sailing {
    fn new(sim: &Sim, island: &'static str) -> Rc<Self> {
        Rc::new(Self {
            island,
            seats: Cell::new(60),
            full: sim.event(),
        })
    }
}

struct Quay {
    sim: Sim,
    random: Random,
    kiosk: Resource,
    sold: Cell<u64>,
    turned_away: Cell<u64>,
}

impl Quay {
    fn new(sim: &Sim) -> Rc<Self> {
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1851),
            kiosk: sim.resource("kiosk", 1),
            sold: Cell::new(0),
            turned_away: Cell::new(0),
        })
    }

    async fn party(self: Rc<Self>, sailing: Rc<Sailing>, size: u64) {
        let (Done(_turn), _) = (self.kiosk.request() | &sailing.full).await else {
            self.turned_away.update(|people| people + size);
            return;
        };
        self.sim.hold(1.5).await;
        let seats = size.min(sailing.seats.get());
        sailing.seats.update(|left| left - seats);
        self.sold.update(|sold| sold + seats);
        if sailing.seats.get() == 0 && !sailing.full.is_triggered() {
            sailing.full.succeed(());
            if self.sim.now() < SHOWN {
                let (now, queue) = (self.sim.now(), self.kiosk.queue_len());
                println!("{now:6.1} {} is full; {queue} in the queue", sailing.island);
            }
        }
    }

    async fn mornings(self: Rc<Self>) {
        loop {
            let next_day = self.sim.hold(1440.0);
            let sailings = ["Skerry", "Holm", "Long Isle"].map(|to| Sailing::new(&self.sim, to));
            for _ in 0..110 {
                self.sim.hold(self.random.expovariate(1.0)).await;
                let sailing = self.random.choice(&sailings);
                if sailing.seats.get() > 0 {
                    let size = self.random.randint(1, 5);
                    self.sim.spawn(self.clone().party(sailing.clone(), size));
                }
            }
            next_day.await;
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let quay = Quay::new(&sim);
    sim.spawn(quay.clone().mornings());
    simulation.run_until(length)?;
    let (sold, turned_away) = (quay.sold.get(), quay.turned_away.get());
    println!("{sold} seats sold, {turned_away} people left the queue");
    Ok(())
}
