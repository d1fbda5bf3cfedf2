//! Machines break down now and then, and queue for a repairer.

use procsim::cli::clap;
use procsim::experiment::ModelResult;
use procsim::prelude::*;

/// Simulates machines that share repairers, and compares that with the exact answer.
#[derive(Debug, Clone, Copy, clap::Args)]
pub struct Shop {
    /// The number of machines
    #[arg(long, default_value_t = 10)]
    pub machines: usize,
    /// The number of repairers
    #[arg(long, default_value_t = 2)]
    pub repairers: usize,
    /// The mean time from a repair to the next breakdown
    #[arg(long, default_value_t = 8.0)]
    pub mean_up: f64,
    /// The mean time that a repair takes
    #[arg(long, default_value_t = 1.0)]
    pub mean_repair: f64,
    /// Call the repairers once this many machines are down; they stay until none is
    #[arg(long, default_value_t = 1)]
    pub call_when: usize,
    /// When the run ends
    #[arg(long, default_value_t = 100_000.0)]
    pub until: f64,
}

/// The life of one machine: work, break down, be repaired.
async fn machine(sim: Sim, shop: Shop, repairers: Resource, random: Random) {
    let down = sim.level("machines down", 0.0); // One level, which all machines share.
    loop {
        sim.hold(random.exponential_mean(shop.mean_up)).await;

        down.add(1.0);
        if down.get() == shop.call_when as f64 {
            repairers.set_capacity(shop.repairers);
        }
        repair(&sim, &repairers, random.exponential_mean(shop.mean_repair)).await;

        down.add(-1.0);
        if down.get() == 0.0 {
            repairers.set_capacity(shop.repairers_when_idle());
        }
    }
}

/// Waits in line for a repairer, and keeps them for the length of the job.
async fn repair(sim: &Sim, repairers: &Resource, duration: f64) {
    let repairer = repairers.request().await;
    sim.hold(duration).await;
    repairer.release();
}

impl Shop {
    /// Builds the shop, runs it, and records what we want to know.
    pub fn simulate(self, simulation: &mut Simulation) -> ModelResult {
        let sim = simulation.handle();
        let repairers = sim.resource("repairers", self.repairers_when_idle());
        for number in 1..=self.machines {
            // With a stream of its own, a machine has the same luck whatever the staffing.
            let name = format!("machine {number}");
            let life = machine(sim.clone(), self, repairers.clone(), sim.stream(&name));
            sim.spawn(life).named(name);
        }
        simulation.run_until(self.until)?;

        // A figure may have no value: a run too short for a repair has no mean wait.
        let summary = simulation.summary();
        if let Some(down) = summary.metric("machines down.mean") {
            sim.record("up_fraction", 1.0 - down / self.machines as f64);
        }
        if let Some(wait) = summary.metric("repairers.mean_wait") {
            sim.record("mean_queue_time", wait);
        }
        if let Some(share) = summary.metric("repairers.no_wait_fraction") {
            sim.record("immediate_repair_fraction", share);
        }
        Ok(())
    }

    /// Repairers who have to be called are away while all machines work.
    fn repairers_when_idle(self) -> usize {
        if self.call_when > 1 {
            0
        } else {
            self.repairers
        }
    }
}
