//! Two machines whose repairer is called only when both are down, and stays until none is.
//! Shows `passivate` and `reactivate`.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::theory::MachineRepair;

const MEAN_UP: f64 = 1.0;
const MEAN_REPAIR: f64 = 0.5;

/// The machine that is down and waits for the other to break, if there is one.
type Waiter = Rc<Cell<Option<ProcessRef>>>;

async fn machine(sim: Sim, repairer: Resource, up: Level, waiter: Waiter) {
    loop {
        up.add(1.0);
        sim.hold(sim.random().exponential_mean(MEAN_UP)).await;
        up.add(-1.0);

        if up.get() == 1.0 {
            waiter.set(sim.active_process());
            sim.passivate().await;
        } else if let Some(other) = waiter.take() {
            // Awaiting this lets the other, which broke first, ask first.
            other.reactivate().await;
        }

        let grant = repairer.request().await;
        sim.hold(sim.random().exponential_mean(MEAN_REPAIR)).await;
        grant.release().await;
    }
}

pub fn simulate(seed: u64, until: f64) -> Result<Summary, procsim::Error> {
    let mut simulation = Simulation::with_seed(seed);
    let sim = simulation.handle();
    let repairer = sim.resource("repairer", 1);
    let up = sim.level("up", 0.0);
    let waiter = Waiter::default();
    for _ in 0..2 {
        let machine = machine(sim.clone(), repairer.clone(), up.clone(), waiter.clone());
        sim.spawn(machine);
    }
    simulation.run_until(until)?;
    Ok(simulation.summary())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let summary = simulate(1, 100_000.0)?;
    let up = summary.metric("up.mean").ok_or("no time has passed")? / 2.0;
    let model = MachineRepair::new(2, 1, MEAN_UP, MEAN_REPAIR).call_when(2);

    println!("             simulated   exact");
    println!("up fraction  {up:9.4}  {:.4}", model.solve()?.up_fraction);
    Ok(())
}
