//! Two machines that break down and never wait for a repair. Shows `spawn` and `hold`.

use procsim::prelude::*;
use procsim::theory::MachineRepair;

const MACHINES: usize = 2;
const MEAN_UP: f64 = 1.0;
const MEAN_REPAIR: f64 = 0.5;

async fn machine(sim: Sim, up: Level) {
    loop {
        up.add(1.0);
        sim.hold(sim.random().exponential_mean(MEAN_UP)).await;
        up.add(-1.0);
        sim.hold(sim.random().exponential_mean(MEAN_REPAIR)).await;
    }
}

pub fn simulate(seed: u64, until: f64) -> Result<Summary, procsim::Error> {
    let mut simulation = Simulation::with_seed(seed);
    let sim = simulation.handle();
    let up = sim.level("up", 0.0);
    for _ in 0..MACHINES {
        sim.spawn(machine(sim.clone(), up.clone()));
    }
    simulation.run_until(until)?;
    Ok(simulation.summary())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let summary = simulate(1, 100_000.0)?;
    let up = summary.metric("up.mean").ok_or("no time has passed")? / MACHINES as f64;
    let exact = MachineRepair::new(MACHINES, MACHINES, MEAN_UP, MEAN_REPAIR).solve()?;

    println!("             simulated   exact");
    println!("up fraction  {up:9.4}  {:.4}", exact.up_fraction);
    Ok(())
}
