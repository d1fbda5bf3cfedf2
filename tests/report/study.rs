use procsim::Simulation;
use procsim::experiment::{Experiment, Precision};
use procsim::random::replication_seed;
use procsim::report::Report;
use procsim::time::{Calendar, TimeUnit};

use crate::models::{assert_says, row};

fn replication(simulation: &Simulation) -> usize {
    let seed = simulation.handle().seed();
    (1..)
        .position(|number| replication_seed(1, number) == seed)
        .unwrap()
}

/// In R, `t.test(c(4, 7, 13, 16))` gives 10 ± 8.7155, and the paired differences -1, -2, -2 and -3
/// give -2 ± 1.2992.
pub fn costs() -> Experiment<'static> {
    let scenarios = [
        ("old", [4.0, 7.0, 13.0, 16.0]),
        ("new", [3.0, 5.0, 11.0, 13.0]),
    ];
    let experiment = Experiment::compare("Costs", scenarios, |simulation, costs| {
        simulation
            .handle()
            .record("cost", costs[replication(simulation)]);
        Ok(())
    });
    experiment.replications(4)
}

/// The second replication fails, and the third has no sample.
pub fn patchy() -> Report {
    let experiment = Experiment::new("Patchy", |simulation| {
        let stay = simulation.handle().tally("stay");
        match replication(simulation) {
            1 => return Err("out of\nstock".into()),
            2 => {}
            number => stay.record(number as f64),
        }
        Ok(())
    });
    experiment
        .replications(4)
        .run()
        .unwrap_or_else(|error| error.into_study().unwrap())
        .report()
}

#[test]
fn means_have_intervals_and_scenarios_paired_differences() {
    let report = costs().setting("shifts", 2).run().unwrap().report();
    assert_says(
        &report,
        "Costs\n4 replications of each of 2 scenarios with seed 1",
    );
    assert_says(&report, "Settings: shifts = 2.");
    assert_eq!(row(&report, "cost"), ["old", "10.0", "1.3 to 18.7"]);
    assert_eq!(row(&report, "new")[2..], ["-2.0", "-3.3 to -0.7"]);
}

#[test]
fn failures_and_missing_values_are_named() {
    let (report, seed) = (patchy(), replication_seed(1, 2));
    assert_says(
        &report,
        &format!(r"Replication 2 (seed {seed}) failed: out of\nstock"),
    );
    assert_says(&report, "Some replications have no value for “stay: mean”");
}

#[test]
fn a_precision_that_was_not_reached_is_a_warning() {
    let experiment = costs().precision(Precision::relative("cost", 0.01));
    let study = experiment.max_replications(4).run().unwrap();
    assert_says(&study.report(), "not reached: cost to within 1%");
}

#[test]
fn a_target_is_a_headline_and_empty_queues_and_hours_are_left_out() {
    let experiment = Experiment::new("Shop", |simulation| {
        simulation.set_calendar(Calendar::new(TimeUnit::Minutes, "Monday 08:00"));
        let tills = simulation.handle().pool("tills", [("left", ())]);
        tills.set_target(5.0);
        for _ in 0..2 {
            tills.use_for(10.0).detach();
        }
        simulation.run_until(2_000.0)?;
        Ok(())
    });
    let report = experiment.replications(2).run().unwrap().report();
    assert_eq!(row(&report, "tills: service level (%)")[0], "50");
    assert_eq!(row(&report, "tills/left: utilisation (%)")[0], "1");
    assert_eq!(row(&report, "08:00"), ["5"]);
    let text = report.to_string();
    assert!(!text.contains("tills/left: mean queue") && !text.contains("\n09:00"));
}
