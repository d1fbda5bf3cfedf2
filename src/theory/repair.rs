//! The finite-source repair model.

use super::error::{Error, at_least_one, bounded_load, positive, require};

/// Machines that break down and share repairers, with exponential up times and repair times.
///
/// Repairs start in order of breakdown, and each takes one repairer.
///
/// ```
/// use procsim::theory::MachineRepair;
///
/// let (machines, repairers, mean_up, mean_repair) = (2, 1, 1.0, 0.5);
/// let exact = MachineRepair::new(machines, repairers, mean_up, mean_repair).solve()?;
/// assert!((exact.up_fraction - 0.6).abs() < 1e-12);
/// # Ok::<(), procsim::theory::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use = "call `solve` for the results"]
pub struct MachineRepair {
    machines: usize,
    repairers: usize,
    mean_up: f64,
    mean_repair: f64,
    call_when: usize,
}

/// The long-run behaviour of a [`MachineRepair`] model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RepairMeasures {
    /// The fraction of time for which a machine is up.
    pub up_fraction: f64,
    /// The mean time from a breakdown to the start of its repair.
    pub mean_queue_time: f64,
    /// The fraction of repairs that start at the instant of the breakdown.
    pub immediate_repair_fraction: f64,
    /// The mean number of machines that are down and not yet under repair.
    pub mean_queue_length: f64,
    /// The fraction of all time, called or not, for which a repairer is at work.
    pub utilisation: f64,
    /// Repairs per unit of time.
    pub throughput: f64,
}

impl MachineRepair {
    /// Describes a model whose repairers are always at hand.
    pub fn new(machines: usize, repairers: usize, mean_up: f64, mean_repair: f64) -> Self {
        Self {
            machines,
            repairers,
            mean_up,
            mean_repair,
            call_when: 1,
        }
    }

    /// Calls the repairers only once this many machines are down; they stay until none is.
    ///
    /// The machine that triggers the call is last in line, so its repair starts at once only if
    /// there are at least `machines_down` repairers.
    pub fn call_when(mut self, machines_down: usize) -> Self {
        self.call_when = machines_down;
        self
    }

    /// Solves the model's Markov chain.
    ///
    /// # Errors
    ///
    /// If a count is 0, a mean is not finite and positive, or `call_when` exceeds `machines`.
    pub fn solve(&self) -> Result<RepairMeasures, Error> {
        at_least_one("machines", self.machines)?;
        at_least_one("repairers", self.repairers)?;
        positive("mean_up", self.mean_up)?;
        positive("mean_repair", self.mean_repair)?;
        require(
            (1..=self.machines).contains(&self.call_when),
            "call_when",
            self.call_when,
            format_args!("from 1 to the number of machines ({})", self.machines),
        )?;
        let load = self.mean_repair / self.mean_up;
        bounded_load("mean_repair / mean_up", load)?;

        let sums = self.sum_over_states(load);
        let mean_machines_up = sums.up / sums.weight;
        Ok(RepairMeasures {
            up_fraction: mean_machines_up / self.machines as f64,
            mean_queue_time: sums.queued / sums.up * self.mean_up,
            immediate_repair_fraction: sums.up_with_repairer_ready / sums.up,
            mean_queue_length: sums.queued / sums.weight,
            utilisation: (mean_machines_up * load / self.repairers as f64).min(1.0),
            throughput: mean_machines_up / self.mean_up,
        })
    }

    /// Walks up the states, each a number of machines down with the repairers away or present.
    ///
    /// Flows are per mean up time. Every absence passes once through each away state, so all of
    /// them have the same outflow, `calls`. And breakdowns out of one level balance the repairs
    /// back into it, which gives the weight of the next present state.
    fn sum_over_states(&self, load: f64) -> Sums {
        let mut sums = Sums::default();
        let (mut calls, mut present) = (1.0, 0.0);
        for down in 0..=self.machines {
            let up = (self.machines - down) as f64;
            let queued = down.saturating_sub(self.repairers);
            sums.add(present, up, queued, down < self.repairers);
            let mut breakdowns = present * up;
            if down < self.call_when {
                let ready = down + 1 == self.call_when && self.call_when <= self.repairers;
                sums.add(calls / up, up, down, ready);
                breakdowns += calls;
            } else if present < f64::MIN_POSITIVE {
                break;
            }
            present = breakdowns * load / down.saturating_add(1).min(self.repairers) as f64;
            // Only ratios matter, so keep the largest weight at 1.
            if present > 1.0 {
                sums.divide(present);
                calls /= present;
                present = 1.0;
            }
        }
        sums
    }
}

/// Sums over states, each weighted in proportion to its probability.
#[derive(Default)]
struct Sums {
    weight: f64,
    up: f64,
    queued: f64,
    /// Machines up in the states where the next breakdown would not have to wait.
    up_with_repairer_ready: f64,
}

impl Sums {
    fn add(&mut self, weight: f64, up: f64, queued: usize, repairer_ready: bool) {
        self.weight += weight;
        self.up += weight * up;
        self.queued += weight * queued as f64;
        if repairer_ready {
            self.up_with_repairer_ready += weight * up;
        }
    }

    fn divide(&mut self, divisor: f64) {
        self.weight /= divisor;
        self.up /= divisor;
        self.queued /= divisor;
        self.up_with_repairer_ready /= divisor;
    }
}
