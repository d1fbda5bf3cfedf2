//! The workloads of the race that are shaped like real models. Prints how many items were recorded,
//! and their mean, just as `benches/peers/realistic.py` does on SimPy.
//!
//! Usage: `realistic WORKLOAD SIZE [--no-stats | --experiment | --history]`

use std::cell::Cell;
use std::error::Error;
use std::hint::black_box;
use std::rc::Rc;
use std::sync::Mutex;

use procsim::experiment::Experiment;
use procsim::prelude::*;
use procsim::random::python;

const USAGE: &str =
    "usage: realistic clinic|shop|calls|assembly SIZE [--no-stats | --experiment | --history]";
const PATIENTS: u64 = 120;

struct Model {
    sim: Sim,
    random: python::Random,
    resources: Vec<Resource>,
    count: Cell<u64>,
    sum: Cell<f64>,
}

impl Model {
    fn hold(&self, mean: f64) -> procsim::process::Hold {
        self.sim.hold(self.random.expovariate(1.0 / mean))
    }

    fn record(&self, value: f64) {
        self.count.update(|count| count + 1);
        self.sum.update(|sum| sum + value);
    }
}

/// Starts so many processes, with this mean gap.
async fn source<F: Future + 'static>(
    model: Rc<Model>,
    count: u64,
    gap: f64,
    process: impl Fn(Rc<Model>) -> F,
) {
    for _ in 0..count {
        model.hold(gap).await;
        model.sim.spawn(process(model.clone()));
    }
}

/// Sees the receptionist, a nurse and a doctor.
async fn patient(model: Rc<Model>) {
    let arrived = model.sim.now();
    for (staff, mean) in model.resources.iter().zip([3.0, 8.0, 12.0]) {
        let _grant = staff.request().await;
        model.hold(mean).await;
    }
    model.record(model.sim.now() - arrived);
}

/// Makes parts, and has the fitter repair it when it is interrupted.
async fn machine(model: Rc<Model>, is_broken: Rc<Cell<bool>>, parts: u64) {
    let sim = &model.sim;
    while model.count.get() < parts {
        let (began, mut left) = (sim.now(), model.random.uniform(8.0, 12.0));
        let mut since = began;
        while sim.interruptible(sim.hold(left)).await.is_err() {
            left = (left - (sim.now() - since)).max(0.0);
            is_broken.set(true);
            let _fitter = model.resources[0].with_priority(1).request().await;
            model.hold(6.0).await;
            is_broken.set(false);
            since = sim.now();
        }
        model.record(sim.now() - began);
    }
    sim.stop();
}

async fn wear(model: Rc<Model>, is_broken: Rc<Cell<bool>>, machine: Process) {
    loop {
        model.hold(100.0).await;
        if !is_broken.get() {
            machine.interrupt(());
        }
    }
}

/// What the fitter does until a repair preempts it.
async fn odd_jobs(model: Rc<Model>) {
    let sim = &model.sim;
    loop {
        let job = async {
            let _fitter = model.resources[0].with_priority(2).request().await;
            sim.hold(30.0).await;
        };
        _ = sim.interruptible(job).await;
    }
}

/// Waits for an agent, or hangs up.
async fn caller(model: Rc<Model>) {
    let called = model.sim.now();
    let (agent, _) = (model.resources[0].request() | model.hold(2.0)).await;
    model.record(model.sim.now() - called);
    if let Done(_agent) = agent {
        model.hold(4.0).await;
    }
}

/// Has a part made at each station at once, and waits for all three.
async fn order(model: Rc<Model>) {
    async fn part(model: Rc<Model>, station: usize) {
        let _grant = model.resources[station].request().await;
        model.hold(0.7).await;
    }
    let placed = model.sim.now();
    let parts = [0, 1, 2].map(|station| model.sim.spawn(part(model.clone(), station)));
    model.sim.all_of(parts).await;
    model.record(model.sim.now() - placed);
}

/// Runs one replication, and returns the count and the sum of what it recorded.
fn replicate(
    simulation: &mut Simulation,
    workload: &str,
    seed: u64,
    size: u64,
) -> Result<(u64, f64), Box<dyn Error>> {
    let sim = simulation.handle();
    let plain = |list: &[(&str, usize)]| {
        list.iter()
            .map(|&(name, units)| sim.resource(name, units))
            .collect()
    };
    let resources = match workload {
        "clinic" => plain(&[("receptionist", 1), ("nurses", 2), ("doctors", 3)]),
        "shop" => vec![sim.resource_builder("fitter").preemptive().build()],
        "calls" => plain(&[("agents", 4)]),
        "assembly" => plain(&[("frames", 1), ("wheels", 1), ("gears", 1)]),
        other => return Err(format!("unknown workload `{other}`; {USAGE}").into()),
    };
    let model = Rc::new(Model {
        sim: sim.clone(),
        random: python::Random::new(seed),
        resources,
        count: Cell::new(0),
        sum: Cell::new(0.0),
    });
    match workload {
        "clinic" => drop(sim.spawn(source(model.clone(), size, 5.0, patient))),
        "calls" => drop(sim.spawn(source(model.clone(), size, 1.0, caller))),
        "assembly" => drop(sim.spawn(source(model.clone(), size, 1.0, order))),
        _ => {
            for _ in 0..10 {
                let is_broken = Rc::new(Cell::new(false));
                let machine = sim.spawn(machine(model.clone(), is_broken.clone(), size));
                sim.spawn(wear(model.clone(), is_broken, machine));
            }
            sim.spawn(odd_jobs(model.clone()));
        }
    }
    simulation.run()?;
    Ok((model.count.get(), model.sum.get()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, args): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|arg| arg.starts_with("--"));
    let ([workload, size], [] | [_]) = (&args[..], &flags[..]) else {
        return Err(USAGE.into());
    };
    let size = (size.parse::<f64>().ok().filter(|&size| size >= 1.0))
        .ok_or(format!("`{size}` is not a number of at least 1"))? as u64;
    // The clinic is many short replications, and each of the others one long run.
    let (runs, size) = if workload == "clinic" {
        (size.div_ceil(PATIENTS), PATIENTS)
    } else {
        (1, size)
    };

    let results = Mutex::new(Vec::new());
    let run = |simulation: &mut Simulation| {
        let mut results = results.lock().map_err(|_| "a replication panicked")?;
        let seed = results.len() as u64 + 1;
        results.push(replicate(simulation, workload, seed, size)?);
        Ok(())
    };
    match flags.first().map_or("", String::as_str) {
        "--experiment" => drop(
            Experiment::new(workload, run)
                .replications(runs)
                .threads(1)
                .run()?,
        ),
        flag @ ("" | "--no-stats" | "--history") => {
            for _ in 0..runs {
                let mut simulation = Simulation::new();
                simulation.set_statistics(flag != "--no-stats");
                if flag == "--history" {
                    simulation.keep_history();
                }
                run(&mut simulation)?;
                black_box((flag != "--no-stats").then(|| simulation.summary()));
                black_box(simulation.history().ok());
            }
        }
        flag => return Err(format!("unknown flag `{flag}`; {USAGE}").into()),
    }
    let results = results.into_inner()?;
    let (count, sum) = (results.iter()).fold((0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
    println!("{count} {}", sum / count as f64);
    Ok(())
}
