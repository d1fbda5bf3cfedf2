//! The workloads of the race in `benches/peers`. Prints how many items were recorded, and their mean.
//!
//! Usage: `workloads WORKLOAD SIZE [PROCESSES] [--stats]`
//!
//! The workload `trajectory` is `customers` written as a trajectory.

use std::cell::Cell;
use std::error::Error;
use std::process::ExitCode;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::trajectory::{Arrival, Trajectory};

const USAGE: &str =
    "usage: workloads queue|customers|repair|crowd|trajectory SIZE [PROCESSES] [--stats]";
const MACHINES: usize = 100;

struct Model {
    sim: Sim,
    random: Random,
    server: Resource,
    count: Cell<u64>,
    sum: Cell<f64>,
}

impl Model {
    fn record(&self, value: f64) {
        self.count.update(|count| count + 1);
        self.sum.update(|sum| sum + value);
    }
}

async fn producer(model: Rc<Model>, store: Store<f64>, items: u64) {
    for _ in 0..items {
        model
            .sim
            .hold(model.random.exponential_mean(1.0 / 0.9))
            .await;
        store.put(model.sim.now()).await;
    }
}

async fn consumer(model: Rc<Model>, store: Store<f64>) {
    loop {
        let arrived = store.get().await;
        model.sim.hold(model.random.exponential_mean(1.0)).await;
        model.record(model.sim.now() - arrived);
    }
}

async fn source(model: Rc<Model>) {
    loop {
        model.sim.hold(model.random.exponential_mean(1.0)).await;
        model.sim.spawn(customer(model.clone()));
    }
}

async fn customer(model: Rc<Model>) {
    let arrived = model.sim.now();
    let _grant = model.server.request().await;
    model
        .sim
        .hold(model.random.exponential_mean(1.0 / 1.1))
        .await;
    model.record(model.sim.now() - arrived);
}

fn add_customers_as_trajectory(model: Rc<Model>) {
    let (sim, gaps, services) = (
        model.sim.clone(),
        model.random.clone(),
        model.random.clone(),
    );
    let customer = Trajectory::new()
        .seize("clerk", 1)
        .timeout(move || services.exponential_mean(1.0 / 1.1))
        .release("clerk", 1)
        .call(move |customer: &Arrival| model.record(customer.now() - customer.start_time()));
    sim.add_resource("clerk", 1);
    sim.add_generator("customer", &customer, move || gaps.exponential_mean(1.0));
}

async fn machine(model: Rc<Model>) {
    loop {
        model.sim.hold(model.random.exponential_mean(100.0)).await;
        let broke = model.sim.now();
        let _grant = model.server.request().await;
        model.sim.hold(model.random.exponential_mean(0.8)).await;
        model.record(model.sim.now() - broke);
    }
}

async fn walker(model: Rc<Model>) {
    loop {
        let delay = model.random.exponential_mean(1.0);
        model.sim.hold(delay).await;
        model.record(delay);
    }
}

fn positive(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| *number >= 1.0 && number.is_finite());
    number.ok_or(format!("`{text}` is not a finite number of at least 1"))
}

fn run() -> Result<(), Box<dyn Error>> {
    let (flags, args): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|arg| arg == "--stats");
    let (workload, size, processes) = match args.as_slice() {
        [workload, size] => (workload, positive(size)?, 1.0),
        [workload, size, processes] => (workload, positive(size)?, positive(processes)?),
        _ => return Err(USAGE.into()),
    };

    let mut simulation = Simulation::with_seed(1);
    simulation.set_statistics(!flags.is_empty());
    let sim = simulation.handle();
    let (random, server) = (sim.random(), sim.resource("server", 1));
    let model = Rc::new(Model {
        sim: sim.clone(),
        random,
        server,
        count: Cell::new(0),
        sum: Cell::new(0.0),
    });
    let mut until = size;
    match workload.as_str() {
        "queue" => {
            let store = sim.store("queue", UNLIMITED);
            sim.spawn(producer(model.clone(), store.clone(), size as u64));
            sim.spawn(consumer(model.clone(), store));
            until = f64::INFINITY;
        }
        "customers" => drop(sim.spawn(source(model.clone()))),
        "trajectory" => add_customers_as_trajectory(model.clone()),
        "repair" => (0..MACHINES).for_each(|_| drop(sim.spawn(machine(model.clone())))),
        "crowd" => {
            (0..processes as usize).for_each(|_| drop(sim.spawn(walker(model.clone()))));
            until = size / processes;
        }
        other => return Err(format!("unknown workload `{other}`; {USAGE}").into()),
    }
    simulation.run_until(until)?;
    println!(
        "{} {}",
        model.count.get(),
        model.sum.get() / model.count.get() as f64
    );
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
