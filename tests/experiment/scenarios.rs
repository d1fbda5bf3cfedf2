//! Scenarios and sweeps share their random numbers.

use procsim::experiment::Experiment;

use crate::models::{assert_near, desks};

#[test]
fn a_sweep_names_its_scenarios_in_order() {
    let study = desks().run().unwrap();
    let found: Vec<_> = study
        .scenarios()
        .iter()
        .map(|one| (one.name(), one.value()))
        .collect();
    assert_eq!(
        found,
        [
            ("servers = 1", Some(1.0)),
            ("servers = 2", Some(2.0)),
            ("servers = 3", Some(3.0))
        ]
    );
    assert_eq!(study.parameter(), Some("servers"));
}

#[test]
fn common_random_numbers_cancel_in_a_difference() {
    let experiment = Experiment::compare(
        "Shifted",
        [("low", 0.0), ("high", 0.25)],
        |simulation, shift| {
            let sim = simulation.handle();
            sim.record("x", sim.stream("noise").normal(0.0, 100.0) + shift);
            Ok(())
        },
    );
    let study = experiment.replications(20).run().unwrap();
    let high = study.scenario("high").unwrap();
    assert!(high.interval("x").unwrap().half_width() > 10.0);

    let difference = high.difference(study.baseline(), "x").unwrap();
    assert_near(difference.mean(), 0.25, 1e-9);
    assert!(difference.half_width() < 1e-9);
}

#[test]
fn a_difference_pairs_by_number_when_one_side_failed() {
    let experiment = Experiment::compare(
        "Fragile",
        [("sound", false), ("fragile", true)],
        |simulation, &fragile| {
            let sim = simulation.handle();
            let x = sim.random().uniform(0.0, 1.0);
            sim.record("x", x);
            if fragile && x < 0.3 {
                Err("too small".into())
            } else {
                Ok(())
            }
        },
    );
    let study = experiment
        .replications(30)
        .run()
        .unwrap_err()
        .into_study()
        .unwrap();
    let fragile = study.scenario("fragile").unwrap();
    let difference = study.baseline().difference(fragile, "x").unwrap();
    assert_eq!((difference.mean(), difference.half_width()), (0.0, 0.0));
    assert_eq!(difference.count(), 30 - fragile.failures().len());
    assert!(
        study
            .failures()
            .all(|failure| failure.to_string().contains("of \"fragile\""))
    );
}

#[test]
#[should_panic(expected = "two scenarios are named \"n = 2\"")]
fn scenarios_need_names_of_their_own() {
    _ = Experiment::sweep("Twice", "n", [1, 2, 2], |_, _| Ok(()));
}

#[test]
#[should_panic(expected = "needs a scenario")]
fn an_empty_sweep_is_refused() {
    _ = Experiment::sweep("Empty", "n", 0..0, |_, _| Ok(()));
}
