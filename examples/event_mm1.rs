//! An M/M/1 queue as an event loop, with its arrivals fed in from outside the reaction.

use procsim::prelude::*;
use procsim::theory::mmc;

const ARRIVAL_RATE: f64 = 0.5;
const SERVICE_RATE: f64 = 1.0;

#[derive(Debug)]
enum Job {
    Arrives,
    Leaves { arrived: f64 },
}

struct Server {
    busy: bool,
    /// The time at which each waiting job arrived.
    queue: Queue<f64>,
    service: Random,
    time_in_system: Tally,
}

impl Server {
    fn react(&mut self, events: &Scheduler<Job>, event: Job) {
        match event {
            Job::Arrives => self.queue.push(events.now()),
            Job::Leaves { arrived } => {
                self.time_in_system.record(events.now() - arrived);
                self.busy = false;
            }
        }
        if !self.busy
            && let Some(arrived) = self.queue.pop()
        {
            self.busy = true;
            let duration = self.service.exponential_rate(SERVICE_RATE);
            events.schedule(duration, Job::Leaves { arrived });
        }
    }
}

pub fn simulate(seed: u64, until: f64) -> Result<Summary, procsim::Error> {
    let mut simulation = Simulation::with_seed(seed);
    let sim = simulation.handle();
    let mut server = Server {
        busy: false,
        queue: sim.queue("queue"),
        service: sim.stream("service"),
        time_in_system: sim.tally("time in system"),
    };
    let gaps = sim.stream("arrivals");
    let arrivals = Arrivals::every(move || gaps.exponential_rate(ARRIVAL_RATE));

    let mut events = simulation.event_loop();
    events.feed(arrivals, |_| Job::Arrives);
    events.run_until(until, |events, event| server.react(events, event))?;
    Ok(simulation.summary())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let summary = simulate(1, 100_000.0)?;
    let exact = mmc(ARRIVAL_RATE, SERVICE_RATE, 1)?;

    println!("                     simulated   exact");
    for (name, exact) in [
        ("time in system.mean", exact.mean_time_in_system),
        ("queue.mean_wait", exact.mean_wait),
        ("queue.mean_queue", exact.mean_queue_length),
    ] {
        let simulated = summary.metric(name).ok_or("the run is too short")?;
        println!("{name:19}  {simulated:9.4}  {exact:.4}");
    }
    Ok(())
}
