//! A warm-up clears statistics and keeps state.

use procsim::prelude::*;

use crate::{assert_metrics, job};

fn held_from_5_to_15(warm_up: Option<f64>) -> Simulation {
    let mut simulation = Simulation::new();
    simulation.keep_history();
    let sim = simulation.handle();
    job(&sim, &sim.resource("server", 1), 5.0, 10.0);
    if let Some(time) = warm_up {
        simulation.set_warm_up(time);
    }
    simulation
}

#[test]
fn scenario_a_warm_up_clears_statistics_and_changes_no_event() {
    let [mut warmed, mut plain] = [Some(10.0), None].map(held_from_5_to_15);
    warmed.run_until(20.0).unwrap();
    plain.run_until(20.0).unwrap();
    assert_metrics(
        &warmed,
        "server",
        &[("utilisation", 0.5), ("arrived", 0.0), ("throughput", 0.1)],
    );
    assert_metrics(&plain, "server", &[("arrived", 1.0), ("throughput", 0.05)]);
    assert_eq!(warmed.history().unwrap(), plain.history().unwrap());
    assert_eq!(warmed.handle().event_count(), plain.handle().event_count());

    let summary = warmed.summary();
    assert_eq!(
        (
            summary.warm_up(),
            summary.duration(),
            summary.pending_warm_up()
        ),
        (Some(10.0), 10.0, None)
    );
    assert_eq!(
        summary.resources()[0].in_use_curve(),
        plain.summary().resources()[0].in_use_curve()
    );
}

#[test]
fn a_warm_up_that_is_never_reached_is_shown_and_moves_no_clock() {
    let mut simulation = held_from_5_to_15(Some(100.0));
    simulation.run().unwrap();
    assert_eq!(
        (simulation.now(), simulation.summary().pending_warm_up()),
        (15.0, Some(100.0))
    );
}

#[test]
fn events_at_the_end_of_the_warm_up_count() {
    let mut simulation = held_from_5_to_15(Some(5.0));
    simulation.run().unwrap();
    assert_metrics(
        &simulation,
        "server",
        &[("utilisation", 1.0), ("arrived", 1.0)],
    );
}

#[test]
fn the_last_warm_up_set_stands() {
    let mut simulation = held_from_5_to_15(Some(18.0));
    simulation.set_warm_up(12.0);
    simulation.run_until(20.0).unwrap();
    assert_metrics(&simulation, "server", &[("utilisation", 0.375)]);
}

#[test]
fn a_reset_keeps_levels_and_results() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    sim.level("stock", 9.0).set(2.0);
    sim.tally("wait").record(1.0);
    sim.counter("lost").increment();
    sim.record("staff", 3.0);
    sim.spawn(async {});
    simulation.run_until(4.0).unwrap();
    simulation.reset_statistics();
    simulation.run_until(5.0).unwrap();

    let summary = simulation.summary();
    let metrics = [
        "stock.max",
        "stock.mean",
        "wait.count",
        "lost.count",
        "staff",
    ]
    .map(|name| summary.metric(name));
    assert_eq!(metrics, [2.0, 2.0, 0.0, 0.0, 3.0].map(Some));
    assert_eq!(summary.processes().finished, 0);
}

#[test]
#[should_panic(expected = "the warm-up cannot end at -1, which is in the past")]
fn a_warm_up_in_the_past_is_refused() {
    Simulation::new().set_warm_up(-1.0);
}

#[test]
fn a_warm_up_that_never_ends_is_told_of_once() {
    const CASE: &str = "PROCSIM_TEST_WARM_UP";
    if let Ok(case) = std::env::var(CASE) {
        let mut simulation = Simulation::new();
        simulation.set_warm_up(10.0);
        simulation.run_until(5.0).unwrap();
        match &*case {
            "reported" => eprintln!("{}", simulation.report()),
            "continued" => _ = simulation.run_until(20.0).unwrap(),
            _ => {}
        }
        return;
    }
    for (case, lines) in [("unseen", 1), ("reported", 1), ("continued", 0)] {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["a_warm_up_that_never_ends_is_told_of_once", "--nocapture"])
            .env(CASE, case)
            .output()
            .unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert_eq!(text.matches("at time 10").count(), lines, "{case}: {text}");
    }
}

#[test]
fn a_report_warns_of_a_warm_up_as_long_as_the_run() {
    let mut simulation = Simulation::new();
    simulation.set_warm_up(10.0);
    simulation.run_until(10.0).unwrap();
    assert!(simulation.report().to_string().contains("measured no time"));
}

#[test]
fn measuring_begins_at_the_start_time_of_the_clock() {
    let mut simulation = Simulation::new();
    simulation.set_start_time(100.0);
    simulation.run_until(104.0).unwrap();
    simulation.handle().counter("calls").add(8);
    assert_eq!(simulation.summary().metric("calls.rate"), Some(2.0));
}
