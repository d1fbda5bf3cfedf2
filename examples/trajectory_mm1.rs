//! The M/M/1 study of the simmer paper (Ucar, Smeets and Azcorra), with R's random numbers: one
//! long run, then replications and their interval.
//!
//! It prints what simmer does today. `--paper` draws each service time one step earlier, as simmer
//! did when the paper was written.

use std::error::Error;

use procsim::prelude::*;
use procsim::random::r;
use procsim::stats::Interval;

const ARRIVAL_RATE: f64 = 2.0;
const SERVICE_RATE: f64 = 4.0;
const SEED: i32 = 1234;
const FLOW_TIME: &str = "arrival.flow_time.mean";

/// One run, whose source draws `gaps` gaps at a time.
fn simulate(
    random: &r::Random,
    paper: bool,
    gaps: usize,
    until: f64,
) -> Result<Summary, procsim::Error> {
    let (services, arrivals) = (random.clone(), random.clone());
    let service = move || services.rexp(SERVICE_RATE);
    let seized = Trajectory::new().seize("server", 1);
    let served = match paper {
        false => seized.timeout(service),
        true => seized
            .set_attribute("service", service)
            .timeout_from_attribute("service"),
    };

    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    sim.add_resource("server", 1);
    sim.add_generator("arrival", &served.release("server", 1), move || {
        (0..gaps)
            .map(|_| arrivals.rexp(ARRIVAL_RATE))
            .collect::<Vec<_>>()
    });
    simulation.run_until(until)?;
    Ok(simulation.summary())
}

pub fn long_run(paper: bool) -> Result<Summary, procsim::Error> {
    simulate(&r::Random::new(SEED), paper, 1, 2000.0)
}

/// The mean flow time of each of 50 replications, which take turns on one stream as they do in R.
pub fn replications(paper: bool) -> Result<Vec<f64>, Box<dyn Error>> {
    let random = r::Random::new(SEED);
    let replicate = |_| {
        let summary = simulate(&random, paper, 100, 1000.0 / ARRIVAL_RATE)?;
        Ok(summary.metric(FLOW_TIME).ok_or("nobody was served")?)
    };
    (0..50).map(replicate).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let paper = match std::env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [] => false,
        [flag] if flag == "--paper" => true,
        _ => return Err("the only flag is --paper".into()),
    };
    let exact = 1.0 / (SERVICE_RATE - ARRIVAL_RATE);
    let one = long_run(paper)?
        .metric(FLOW_TIME)
        .ok_or("nobody was served")?;
    println!("mean time in the system");
    println!("exact                 {exact:.7}");
    println!("one run               {one:.7}");

    // The paper's two workers started from one seed, so its 100 are these 50 twice over, and its
    // interval is narrower than it should be.
    let means = replications(paper)?;
    for (label, means) in [
        ("50 replications", means.clone()),
        ("each counted twice", means.repeat(2)),
    ] {
        let interval = Interval::student_t(&means, 0.95)?;
        let (mean, low, high) = (interval.mean(), interval.low(), interval.high());
        println!("{label:21} {mean:.7}, 95% interval {low:.7} to {high:.7}");
    }
    Ok(())
}
