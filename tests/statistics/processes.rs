//! Async processes in the history's table of arrivals.

use procsim::monitor::History;
use procsim::prelude::*;

use crate::start_queue;

/// Name, start, end, activity time and whether it finished.
pub type Row<'a> = (&'a str, f64, Option<f64>, f64, bool);

#[track_caller]
pub fn assert_rows(history: Result<History, impl std::fmt::Debug>, expected: &[Row]) {
    let history = history.unwrap();
    let rows = history.arrivals().iter().map(|row| {
        let activity = row.activity_time.unwrap();
        (
            &*row.name,
            row.start_time,
            row.end_time,
            activity,
            row.finished,
        )
    });
    assert_eq!(rows.collect::<Vec<_>>(), expected);
}

pub fn recorded() -> (Simulation, Sim) {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    let sim = simulation.handle();
    (simulation, sim)
}

pub async fn delay(sim: Sim, time: f64) {
    sim.hold(time).await;
}

#[test]
fn scenario_16_those_still_inside_show_in_the_history() {
    let (mut simulation, sim) = recorded();
    sim.spawn(delay(sim.clone(), 7.0)).named("first");
    sim.spawn_at(4.0, delay(sim.clone(), 7.0)).named("second");
    sim.spawn_at(20.0, delay(sim.clone(), 7.0)).named("later");
    simulation.run_until(9.0).unwrap();
    let first = ("first", 0.0, Some(7.0), 7.0, true);
    assert_rows(simulation.history(), &[first]);
    let inside = ("second", 4.0, None, 5.0, false);
    assert_rows(simulation.history_with_ongoing(), &[first, inside]);

    simulation.run_until(15.0).unwrap();
    let second = ("second", 4.0, Some(11.0), 7.0, true);
    assert_rows(simulation.history_with_ongoing(), &[first, second]);
}

#[test]
fn queueing_is_no_activity() {
    let (mut simulation, sim) = recorded();
    let desk = sim.resource("desk", 1);
    for name in ["a", "b"] {
        let (clock, desk) = (sim.clone(), desk.clone());
        let visit = async move {
            clock.hold(1.0).await;
            let _grant = desk.request().await;
            clock.hold(3.0).await;
        };
        sim.spawn(visit).named(name);
    }
    simulation.run().unwrap();
    assert_rows(
        simulation.history(),
        &[
            ("a", 0.0, Some(4.0), 4.0, true),
            ("b", 0.0, Some(7.0), 4.0, true),
        ],
    );
}

#[test]
fn a_killed_process_did_not_finish() {
    let (mut simulation, sim) = recorded();
    let victim = sim.spawn(delay(sim.clone(), 9.0)).named("victim");
    simulation.run_until(2.0).unwrap();
    victim.kill();
    assert_rows(
        simulation.history(),
        &[("victim", 0.0, Some(2.0), 2.0, false)],
    );
}

#[test]
fn helpers_are_neither_listed_nor_counted() {
    let (mut simulation, sim) = recorded();
    let source = sim.source("door", Arrivals::at([1.0, 50.0]), |_| async {});
    let mut events = simulation.event_loop();
    events.schedule_when(sim.hold(2.0), |()| ());
    events.run_until(5.0, |_, ()| {}).unwrap();
    drop(events);
    source.stop();
    assert_eq!(sim.history_with_ongoing().unwrap().arrivals().len(), 1);
    let counts = sim.summary().processes();
    assert_eq!(
        [counts.finished, counts.failed, counts.unfinished],
        [1, 0, 0]
    );
}

#[test]
fn the_rows_do_not_depend_on_how_the_run_is_split() {
    let history = |before: fn(&mut Simulation)| {
        let (mut simulation, sim) = recorded();
        start_queue(&sim);
        before(&mut simulation);
        simulation.run_until(200.0).unwrap();
        simulation.history_with_ongoing().unwrap()
    };
    let whole = history(|_| {});
    assert!(whole.arrivals().len() > 50);
    let in_pieces = history(|simulation| {
        for piece in 0..600 {
            simulation.run_until(f64::from(piece) / 3.0).unwrap();
            simulation.history_with_ongoing().unwrap();
        }
    });
    assert_eq!(in_pieces, whole);
    let stepped = history(|simulation| (0..200).for_each(|_| _ = simulation.step().unwrap()));
    assert_eq!(stepped, whole);
}
