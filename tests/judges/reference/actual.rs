//! Runs a model on procsim.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::Failure;
use procsim::monitor::ResourceSummary;
use procsim::prelude::*;
use procsim::resource::Change;

use super::model::{End, Job, Model, Record, Run, Stage, Style, Totals, Visit};
use crate::resource::{Built, Time, server_name};

struct World {
    sim: Sim,
    resources: Vec<Built>,
    ends: RefCell<Vec<Option<(Time, End)>>>,
    /// By resource, and then by job.
    visits: RefCell<Vec<Vec<Visit>>>,
}

/// Only a hook shows the turns of a job, but it switches the fast paths off.
pub fn run(model: &Model, with_hooks: bool) -> Result<Run, procsim::Error> {
    let mut simulation = Simulation::with_seed(0);
    let sim = simulation.handle();
    let specs = model.resources.iter().enumerate();
    let resources = specs.map(|(at, spec)| spec.build(&sim, &at.to_string(), |_| {}));
    let visits = vec![Visit::default(); model.jobs.len()];
    let world = Rc::new(World {
        sim: sim.clone(),
        resources: resources.collect(),
        ends: RefCell::new(vec![None; model.jobs.len()]),
        visits: RefCell::new(vec![visits; model.resources.len()]),
    });
    for (at, built) in world.resources.iter().enumerate().filter(|_| with_hooks) {
        let world = world.clone();
        built.resource.add_hook(move |change, claim| {
            if matches!(change, Change::Grant | Change::Preempt) {
                let id: usize = claim.name().parse().unwrap();
                world.visits.borrow_mut()[at][id].turn(world.sim.now() as Time);
            }
        });
    }
    for (id, job) in model.jobs.iter().enumerate() {
        sim.spawn(live(world.clone(), id, job.clone()))
            .named(id.to_string());
    }
    simulation.run_until(model.until as f64)?;

    let summary = simulation.summary();
    let record = |(at, visits): (usize, &Vec<Visit>)| {
        let servers =
            (0..model.resources[at].units).map(|server| server_name(&at.to_string(), server));
        let names = [at.to_string()].into_iter().chain(servers);
        let figures = names.filter_map(|name| summary.resource(&name));
        Record {
            visits: visits.clone(),
            totals: figures.map(totals).collect(),
        }
    };
    let resources = world
        .visits
        .borrow()
        .iter()
        .enumerate()
        .map(record)
        .collect();
    let ends = world.ends.borrow().clone();
    Ok(Run { ends, resources })
}

fn totals(figures: &ResourceSummary) -> Totals {
    let whole = |time: f64| {
        assert!(
            (time - time.round()).abs() < 1e-6,
            "{time} is no whole number"
        );
        time.round() as Time
    };
    Totals {
        busy: whole(figures.busy_time()),
        overtime: whole(figures.overtime()),
        offered: whole(figures.offered_time()),
        completed: figures.completed(),
    }
}

async fn live(world: Rc<World>, id: usize, job: Job) {
    let sim = &world.sim;
    sim.hold_with_priority(job.arrival as f64, i32::MAX).await;
    let visit = visit(&world, id, &job);
    let result = match job.deadline {
        None => Some(visit.await),
        Some(deadline) => {
            let patience = sim.hold_with_priority((deadline - job.arrival) as f64, i32::MAX - 1);
            (sim.adapt(visit) | patience).await.0.done()
        }
    };
    let end = match result {
        Some(Ok(())) => End::Completed,
        Some(Err(_)) => End::Rejected,
        None => End::Left,
    };
    world.ends.borrow_mut()[id] = Some((sim.now() as Time, end));
}

async fn visit(world: &World, id: usize, job: &Job) -> Result<(), Failure> {
    let (sim, work) = (&world.sim, job.work as f64);
    let mut asks = job
        .asks
        .iter()
        .map(|&at| world.resources[at].ask(job.demands[at]));
    let (places, mut grants) = match job.style {
        Style::Job => return asks.next().unwrap().use_for(work).outcome().await,
        Style::Grant => (
            &job.asks[..],
            vec![asks.next().unwrap().request().outcome().await?],
        ),
        Style::OneOf => {
            let (which, grant) = sim.request_one_of(asks).outcome().await?;
            (&job.asks[which..=which], vec![grant])
        }
        Style::Together => (&job.asks[..], sim.request_together(asks).await),
    };
    let note = |grants: &[Grant], moment: usize| {
        for (&at, grant) in places.iter().zip(grants) {
            world.visits.borrow_mut()[at][id].servers[moment] = grant.servers();
        }
    };
    note(&grants, 0);
    for stage in [Stage::Work(job.work)].iter().chain(&job.then) {
        match (*stage, &mut grants[..]) {
            (Stage::Work(time), [grant]) => grant.work(time as f64).outcome().await?,
            (Stage::Work(time), all) => sim.work_together(all, time as f64).outcome().await?,
            (Stage::Keep(time), [grant]) => grant.keep_while(sim.hold(time as f64)).await,
            (Stage::Keep(time), [first, second]) => {
                (first.keep_while(second.keep_while(sim.hold(time as f64)))).await;
            }
            (Stage::Keep(_), _) => unreachable!("a model has at most two resources"),
        }
    }
    note(&grants, 1);
    Ok(())
}
