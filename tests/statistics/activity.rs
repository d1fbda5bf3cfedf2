//! What the history makes of interrupts, cancelled holds, jobs and namesakes.

use procsim::prelude::*;
use procsim::trajectory::{Pattern, Trajectory};

use crate::job;
use crate::processes::{assert_rows, delay, recorded};

#[test]
fn a_hold_in_a_region_is_activity_until_the_interrupt() {
    let (mut simulation, sim) = recorded();
    let clock = sim.clone();
    let worker = sim.spawn(async move {
        clock.interruptible(clock.hold(9.0)).await.unwrap_err();
        clock.passivate().await;
    });
    simulation.run_until(2.0).unwrap();
    worker.named("worker").interrupt("a call");
    simulation.run_until(5.0).unwrap();
    let rows = simulation.history_with_ongoing();
    assert_rows(rows, &[("worker", 0.0, None, 2.0, false)]);
}

#[test]
fn a_cancelled_hold_is_activity_no_longer() {
    let (mut simulation, sim) = recorded();
    let sleeper = sim.spawn(delay(sim.clone(), 9.0)).named("sleeper");
    let clock = sim.clone();
    let boss = async move {
        sleeper.cancel();
        clock.hold(3.0).await;
        sleeper.reactivate();
    };
    sim.spawn_at(2.0, boss).named("boss");
    simulation.run().unwrap();
    let boss = ("boss", 2.0, Some(5.0), 3.0, true);
    let sleeper = ("sleeper", 0.0, Some(5.0), 2.0, true);
    assert_rows(simulation.history(), &[boss, sleeper]);
}

#[test]
fn a_job_is_activity_while_it_is_worked_on() {
    let (mut simulation, sim) = recorded();
    let press = sim.resource_builder("press").preemptive().build();
    for (name, start, priority, work) in [("slow", 0.0, 1, 5.0), ("rush", 1.0, 0, 2.0)] {
        let press = press.clone();
        let order = async move { press.with_priority(priority).use_for(work).await };
        sim.spawn_at(start, order).named(name);
    }
    simulation.run_until(4.0).unwrap();
    let rush = ("rush", 1.0, Some(3.0), 2.0, true);
    let so_far = ("slow", 0.0, None, 2.0, false);
    assert_rows(simulation.history_with_ongoing(), &[rush, so_far]);
    simulation.run().unwrap();
    let slow = ("slow", 0.0, Some(7.0), 5.0, true);
    assert_rows(simulation.history(), &[rush, slow]);
}

#[test]
fn a_process_under_way_is_followed_from_when_the_history_begins() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    sim.spawn(delay(sim.clone(), 7.0)).named("a");
    sim.spawn(delay(sim.clone(), 8.0)).named("b");
    simulation.run_until(3.0).unwrap();
    simulation.keep_history();
    simulation.run_until(7.5).unwrap();
    assert_rows(simulation.history(), &[("a", 3.0, Some(7.0), 4.0, true)]);
}

#[test]
fn an_async_activity_adds_no_row_to_its_arrivals() {
    let (mut simulation, sim) = recorded();
    let path = Trajectory::new().call_async(async |arrival| arrival.sim().hold(2.0).await);
    sim.add_generator("guest", &path, Pattern::at([1.0]));
    simulation.run().unwrap();
    assert_eq!(simulation.history().unwrap().arrivals().len(), 1);
}

#[test]
fn namesakes_are_numbered_as_in_the_summary() {
    let (mut simulation, sim) = recorded();
    for duration in [1.0, 2.0] {
        job(&sim, &sim.resource("desk", 1), 0.0, duration);
    }
    simulation.run().unwrap();
    let (history, summary) = (simulation.history().unwrap(), simulation.summary());
    let names = history.holdings().iter().map(|row| &*row.resource);
    assert_eq!(names.collect::<Vec<_>>(), ["desk", "desk#2"]);
    assert_eq!(summary.resource("desk#2").unwrap().busy_time(), 2.0);
}
