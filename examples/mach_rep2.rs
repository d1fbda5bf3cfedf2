//! Two machines that share one repairer. Shows `request` and `release`.

use procsim::prelude::*;
use procsim::theory::MachineRepair;

const MACHINES: usize = 2;
const MEAN_UP: f64 = 1.0;
const MEAN_REPAIR: f64 = 0.5;

async fn machine(sim: Sim, repairer: Resource, up: Level) {
    loop {
        up.add(1.0);
        sim.hold(sim.random().exponential_mean(MEAN_UP)).await;
        up.add(-1.0);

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
    for _ in 0..MACHINES {
        sim.spawn(machine(sim.clone(), repairer.clone(), up.clone()));
    }
    simulation.run_until(until)?;
    Ok(simulation.summary())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let summary = simulate(1, 100_000.0)?;
    let metric = |name| summary.metric(name).ok_or("the run is too short");
    let up = metric("up.mean")? / MACHINES as f64;
    // The repairer keeps its own statistics.
    let at_once = metric("repairer.no_wait_fraction")?;
    let exact = MachineRepair::new(MACHINES, 1, MEAN_UP, MEAN_REPAIR).solve()?;
    let exact_at_once = exact.immediate_repair_fraction;

    println!("                 simulated   exact");
    println!("up fraction      {up:9.4}  {:.4}", exact.up_fraction);
    println!("repairs at once  {at_once:9.4}  {exact_at_once:.4}");
    Ok(())
}
