//! Holds the code of the examples to the exact values of their models.

#![expect(dead_code, reason = "each example has a `main` of its own")]

#[cfg(feature = "input")]
#[path = "../../examples/emergency_department"]
mod emergency_department {
    pub mod inputs;
    pub mod model;
}
#[path = "../../examples/event_machine_repair.rs"]
mod event_machine_repair;
#[path = "../../examples/event_mm1.rs"]
mod event_mm1;
#[path = "../../examples/mach_rep1.rs"]
mod mach_rep1;
#[path = "../../examples/mach_rep2.rs"]
mod mach_rep2;
#[path = "../../examples/mach_rep3.rs"]
mod mach_rep3;

use procsim::Error;
use procsim::monitor::Summary;
use procsim::stats::Samples;

const RUNS: u64 = 20;

fn replicate(simulate: impl Fn(u64) -> Result<Summary, Error>) -> Vec<Summary> {
    (0..RUNS).map(|seed| simulate(seed).unwrap()).collect()
}

/// Within four standard errors, which in turn must be small enough to tell models apart.
#[track_caller]
fn assert_agrees(runs: &[Summary], metric: &str, exact: f64) {
    let values: Samples = runs.iter().map(|run| run.metric(metric).unwrap()).collect();
    let mean = values.mean().unwrap();
    let margin = 4.0 * values.std_dev().unwrap() / (RUNS as f64).sqrt();
    assert!(margin < 0.1 * exact, "{metric}: a margin of {margin}");
    assert!(
        (mean - exact).abs() < margin,
        "{metric}: {mean} ± {margin}, but exactly {exact}"
    );
}

#[test]
#[cfg(feature = "input")]
fn the_emergency_department_has_the_load_of_its_inputs() {
    let department = emergency_department::inputs::read("samples/emergency".as_ref()).unwrap();
    let runs = replicate(|seed| {
        let mut simulation = procsim::Simulation::with_seed(seed);
        let mut staffed = department.clone();
        staffed.doctors = staffed.doctors.shift("daily", "00:00-24:00", 3);
        staffed.nurses = staffed.nurses.shift("daily", "00:00-24:00", 3);
        staffed.simulate(&mut simulation, 7.0)?;
        Ok(simulation.summary())
    });
    let a_week = 7.0 * (8.0 * 3.0 + 3.0 * 9.0 + 9.0 * 11.0 + 4.0 * 7.0) + 9.0 * 2.0;
    assert_agrees(&runs, "nurses[no class].arrived", a_week);
    assert_agrees(
        &runs,
        "nurses[no class][Mon].arrived",
        (a_week - 18.0) / 7.0 + 18.0,
    );
    assert_agrees(&runs, "beds[urgent].arrived", 0.15 * a_week);
    // The mean of the column `consultation`.
    assert_agrees(&runs, "doctors.mean_service", 18.4358);
}

#[test]
fn machines_that_never_wait_are_up_two_thirds_of_the_time() {
    let runs = replicate(|seed| mach_rep1::simulate(seed, 1500.0));
    assert_agrees(&runs, "up.mean", 2.0 * 2.0 / 3.0);
}

#[test]
fn machines_with_one_repairer_are_up_three_fifths_of_the_time() {
    let runs = replicate(|seed| mach_rep2::simulate(seed, 1500.0));
    assert_agrees(&runs, "up.mean", 2.0 * 0.6);
    assert_agrees(&runs, "repairer.no_wait_fraction", 2.0 / 3.0);
}

#[test]
fn machines_that_call_the_repairer_late_are_up_five_elevenths_of_the_time() {
    let runs = replicate(|seed| mach_rep3::simulate(seed, 1500.0));
    assert_agrees(&runs, "up.mean", 2.0 * 5.0 / 11.0);
}

#[test]
fn the_event_oriented_machine_repair_agrees_with_its_chain() {
    let runs = replicate(|seed| event_machine_repair::simulate(seed, 15_000.0, false));
    assert_agrees(&runs, "up.mean", 2.0 * 55.0 / 61.0);
    assert_agrees(&runs, "broken.mean_wait", 1.0 / 11.0);
}

#[test]
fn the_event_oriented_mm1_has_a_mean_time_in_system_of_two() {
    let runs = replicate(|seed| event_mm1::simulate(seed, 6000.0));
    assert_agrees(&runs, "time in system.mean", 2.0);
    assert_agrees(&runs, "queue.mean_wait", 1.0);
    assert_agrees(&runs, "queue.mean_queue", 0.5);
}
