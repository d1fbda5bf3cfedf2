//! The job shop of the simmer paper (Ucar, Smeets and Azcorra), with R's random numbers.
//!
//! Usage: `job_shop [--seed N] [--paper]`
//!
//! It prints what simmer does today. `--paper` draws each delay one step earlier, as simmer did
//! when the paper was written.

use std::error::Error;
use std::process::ExitCode;

use procsim::prelude::*;
use procsim::random::r;

const USAGE: &str = "usage: job_shop [--seed N] [--paper]";

pub fn simulate(seed: i32, paper: bool) -> Result<Simulation, procsim::Error> {
    let random = r::Random::new(seed);
    let rexp = |rate| {
        let random = random.clone();
        move || random.rexp(rate)
    };
    let work = |rate| match paper {
        false => Trajectory::new().timeout(rexp(rate)),
        true => Trajectory::new()
            .set_attribute("delay", rexp(rate))
            .timeout_from_attribute("delay"),
    };
    let operative = |rate| {
        Trajectory::new()
            .seize("operative", 1)
            .join(&work(rate))
            .release("operative", 1)
    };
    let (running, retool, reset, away) =
        (work(1.0), operative(2.0), operative(3.0), operative(1.0));
    let wear = random.clone();
    let job = Trajectory::new()
        .seize("machine", 1)
        .join(&running)
        .branch(move || wear.runif(0.0, 1.0) < 0.2, [retool])
        .join(&reset)
        .release("machine", 1);

    let mut simulation = Simulation::new();
    simulation.keep_history();
    let sim = simulation.handle();
    sim.add_resource("machine", 10);
    sim.add_resource("operative", 5);
    sim.add_generator("job", &job, rexp(5.0));
    sim.add_generator("task", &away, rexp(1.0));
    simulation.run_until(1000.0)?;
    Ok(simulation)
}

/// The means are those of the paper: over the rows of the monitor, not over time.
pub fn describe(simulation: &Simulation) -> Result<String, Box<dyn Error>> {
    let mut text = String::new();
    for name in ["job", "task"] {
        let source = simulation.handle().find_source(name).ok_or("no source")?;
        text += &format!("{name}s generated: {}\n", source.generated());
    }
    text += "resource     server     queue\n";
    let history = simulation.history()?;
    for name in ["machine", "operative"] {
        let rows = || {
            history
                .resources()
                .iter()
                .filter(|row| row.resource == name)
        };
        let count = rows().count() as f64;
        let server = rows().map(|row| row.server).sum::<f64>() / count;
        let queue = rows().map(|row| row.queue).sum::<f64>() / count;
        text += &format!("{name:9} {server:9.6} {queue:9.6}\n");
    }
    Ok(text)
}

/// The seed, and whether to draw as the paper did.
pub fn parse(args: impl IntoIterator<Item = String>) -> Result<(i32, bool), String> {
    let (mut args, mut seed, mut paper) = (args.into_iter(), 1234, false);
    while let Some(arg) = args.next() {
        let value = match arg.split_once('=') {
            Some(("--seed", value)) => value.to_owned(),
            _ if arg == "--seed" => args.next().ok_or("--seed needs a value")?,
            _ if arg == "--paper" => {
                paper = true;
                continue;
            }
            _ => return Err(format!("unknown flag `{arg}`; {USAGE}")),
        };
        // The least `i32` is R's missing value.
        let number = value.parse().ok().filter(|&number| number != i32::MIN);
        seed = number.ok_or(format!("the seed `{value}` is not an integer that R takes"))?;
    }
    Ok((seed, paper))
}

fn run() -> Result<String, Box<dyn Error>> {
    if std::env::args().any(|arg| arg == "--help") {
        return Ok(format!("{USAGE}\n"));
    }
    let (seed, paper) = parse(std::env::args().skip(1))?;
    describe(&simulate(seed, paper)?)
}

fn main() -> ExitCode {
    match run() {
        Ok(text) => print!("{text}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
