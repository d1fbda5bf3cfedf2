//! A buoy's readings reach the shore after a delay, and are then broadcast to ships with small inboxes.

use procsim::prelude::*;
use procsim::random::python::Random;

pub const LENGTH: f64 = 150.0; // minutes
const SHOWN: f64 = 100.0; // minutes that are told in full

type Inbox = Store<(u64, f64)>;

async fn transmit(sim: Sim, random: Random, reading: (u64, f64), shore: Inbox) {
    sim.hold(random.randint(2, 14).into()).await;
    shore.put(reading).detach();
}

async fn buoy(sim: Sim, random: Random, shore: Inbox) {
    for number in 1.. {
        sim.spawn(transmit(
            sim.clone(),
            random.clone(),
            (number, sim.now()),
            shore.clone(),
        ));
        sim.hold(8.0).await;
    }
}

async fn coastguard(sim: Sim, shore: Inbox, inboxes: [Inbox; 3]) {
    loop {
        let reading = shore.get().await;
        sim.all_of(inboxes.iter().map(|inbox| inbox.put(reading)))
            .await;
    }
}

async fn ship(sim: Sim, random: Random, name: &str, inbox: Inbox, until: f64) {
    let mut stalest = 0.0;
    while sim.now() < until {
        let (number, taken) = inbox.get().await;
        stalest = f64::max(stalest, sim.now() - taken);
        if sim.now() < SHOWN {
            println!(
                "{:3} the {name} reads report {number}, taken at {taken}",
                sim.now()
            );
        }
        sim.hold(random.randint(1, 13).into()).await;
    }
    println!(
        "the {name} docks at {}; its stalest report was {stalest:.0} minutes old",
        sim.now()
    );
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let random = Random::new(1861);
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let shore = sim.store("shore", UNLIMITED);
    let names = ["trawler", "coaster", "yacht"];
    let inboxes = names.map(|name| sim.store(name, 1));
    let ships: Vec<_> = std::iter::zip(names, inboxes.clone())
        .map(|(name, inbox)| sim.spawn(ship(sim.clone(), random.clone(), name, inbox, length)))
        .collect();
    sim.spawn(buoy(sim.clone(), random, shore.clone()));
    sim.spawn(coastguard(sim.clone(), shore, inboxes));
    simulation.run_until_event(sim.any_of(&ships))?;
    Ok(())
}
