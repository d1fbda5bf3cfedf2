//! Machine repair as an event loop: `mrp` of R's DES package. With `--debug` it single-steps.

use procsim::event_loop::Debugger;
use procsim::prelude::*;
use procsim::theory::MachineRepair;

const MACHINES: usize = 2;
const REPAIRERS: usize = 1;
const MEAN_UP: f64 = 10.0;
const MEAN_REPAIR: f64 = 1.0;

#[derive(Debug)]
enum Machine {
    Breaks(usize),
    IsRepaired(usize),
}

#[derive(Debug)]
struct Shop {
    idle_repairers: usize,
    broken: Queue<usize>,
    up: Level,
}

impl Shop {
    fn react(&mut self, events: &Scheduler<Machine>, event: Machine) {
        match event {
            Machine::Breaks(machine) => {
                self.up.add(-1.0);
                self.broken.push(machine);
            }
            Machine::IsRepaired(machine) => {
                self.idle_repairers += 1;
                self.start(events, machine);
            }
        }
        if self.idle_repairers > 0
            && let Some(machine) = self.broken.pop()
        {
            self.idle_repairers -= 1;
            let repair = events.sim().random().exponential_mean(MEAN_REPAIR);
            events.schedule(repair, Machine::IsRepaired(machine));
        }
    }

    fn start(&self, events: &Scheduler<Machine>, machine: usize) {
        self.up.add(1.0);
        let up_time = events.sim().random().exponential_mean(MEAN_UP);
        events.schedule(up_time, Machine::Breaks(machine));
    }
}

pub fn simulate(seed: u64, until: f64, debug: bool) -> Result<Summary, procsim::Error> {
    let mut simulation = Simulation::with_seed(seed);
    let sim = simulation.handle();
    let mut shop = Shop {
        idle_repairers: REPAIRERS,
        broken: sim.queue("broken"),
        up: sim.level("up", 0.0),
    };
    let mut events = simulation.event_loop();
    for machine in 0..MACHINES {
        shop.start(&events, machine);
    }
    if debug {
        Debugger::terminal().run_until(&mut events, until, &mut shop, Shop::react)?;
    } else {
        events.run_until(until, |events, event| shop.react(events, event))?;
    }
    Ok(simulation.summary())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let debug = match std::env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [] => false,
        [flag] if flag == "--debug" => true,
        _ => return Err("the only flag is --debug".into()),
    };
    let summary = simulate(1, 1_000_000.0, debug)?;
    let metric = |name| summary.metric(name).ok_or("the run is too short");
    let up = metric("up.mean")? / MACHINES as f64;
    let wait = metric("broken.mean_wait")?;
    let exact = MachineRepair::new(MACHINES, REPAIRERS, MEAN_UP, MEAN_REPAIR).solve()?;

    println!("                 simulated   exact");
    println!("up fraction      {up:9.4}  {:.4}", exact.up_fraction);
    println!("mean queue time  {wait:9.4}  {:.4}", exact.mean_queue_time);
    Ok(())
}
