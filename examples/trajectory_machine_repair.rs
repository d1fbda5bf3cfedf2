//! Machine repair as a trajectory: each machine is an arrival that goes round for ever.

use procsim::prelude::*;
use procsim::theory::MachineRepair;
use procsim::trajectory::{Arrival, Pattern, Trajectory};

const MACHINES: usize = 2;
const REPAIRERS: usize = 1;
const MEAN_UP: f64 = 10.0;
const MEAN_REPAIR: f64 = 1.0;

pub fn simulate(seed: u64, until: f64) -> Result<Summary, procsim::Error> {
    let machine = Trajectory::new()
        .timeout(|machine: &Arrival| machine.random().exponential_mean(MEAN_UP))
        .tag("running")
        .seize("repairer", 1)
        .timeout(|machine: &Arrival| machine.random().exponential_mean(MEAN_REPAIR))
        .release("repairer", 1)
        .rollback("running", UNLIMITED);

    let mut simulation = Simulation::with_seed(seed);
    let sim = simulation.handle();
    sim.add_resource("repairer", REPAIRERS);
    sim.add_generator("machine", &machine, Pattern::at([0.0; MACHINES]));
    simulation.run_until(until)?;
    Ok(simulation.summary())
}

/// A machine is up unless it is under repair or queueing for it.
pub fn up_fraction(summary: &Summary) -> Option<f64> {
    let down = summary.metric("repairer.mean_in_use")? + summary.metric("repairer.mean_queue")?;
    Some(1.0 - down / MACHINES as f64)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let summary = simulate(1, 1_000_000.0)?;
    let up = up_fraction(&summary).ok_or("the run is too short")?;
    let wait = summary
        .metric("repairer.mean_wait")
        .ok_or("nothing broke")?;
    let exact = MachineRepair::new(MACHINES, REPAIRERS, MEAN_UP, MEAN_REPAIR).solve()?;

    println!("                 simulated   exact");
    println!("up fraction      {up:9.4}  {:.4}", exact.up_fraction);
    println!("mean queue time  {wait:9.4}  {:.4}", exact.mean_queue_time);
    Ok(())
}
