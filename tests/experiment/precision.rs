//! Replicating until an interval is narrow enough.

use procsim::experiment::{ErrorKind, Experiment, Precision, Study};

use crate::models::{assert_mentions, mm1, numbered, recording, shard};

/// `x` is normal with mean 10, and with each standard deviation in turn.
fn noisy(std_devs: &[f64]) -> Experiment<'static> {
    let experiment = Experiment::sweep("Noise", "sd", std_devs.to_vec(), |simulation, &std_dev| {
        let sim = simulation.handle();
        sim.record("x", sim.random().normal(10.0, std_dev));
        Ok(())
    });
    experiment.progress(false)
}

fn reached(study: &Study) -> Vec<bool> {
    study.precisions().map(|(_, reached)| reached).collect()
}

#[test]
fn it_stops_near_the_count_that_theory_gives() {
    // (1.96 × 1 / 0.1)² is 384.
    for target in [
        Precision::absolute("x", 0.1),
        Precision::relative("x", 0.01),
    ] {
        let study = noisy(&[1.0]).precision(target).run().unwrap();
        assert_eq!(reached(&study), [true]);
        assert!(study.baseline().interval("x").unwrap().half_width() <= 0.102);
        assert!(
            (280..520).contains(&study.replication_count()),
            "{}",
            study.replication_count()
        );
    }
}

#[test]
fn the_count_does_not_depend_on_threads() {
    let run = |threads| {
        noisy(&[1.0])
            .precision(Precision::absolute("x", 0.2))
            .threads(threads)
            .run()
            .unwrap()
    };
    let study = run(1);
    assert_eq!(study, run(7));
    let fixed = noisy(&[1.0])
        .replications(study.replication_count())
        .run()
        .unwrap();
    assert_eq!(study.scenarios(), fixed.scenarios());
}

#[test]
fn every_scenario_has_to_reach_it() {
    let study = noisy(&[0.01, 1.0, 0.1])
        .precision(Precision::absolute("x", 0.2))
        .run()
        .unwrap();
    for scenario in study.scenarios() {
        assert!(scenario.interval("x").unwrap().half_width() <= 0.2);
    }
}

#[test]
fn the_cap_is_reported() {
    let experiment = noisy(&[1.0])
        .precision(Precision::absolute("x", 5.0))
        .precision(Precision::absolute("x", 1e-6));
    let study = experiment.max_replications(33).run().unwrap();
    assert_eq!(
        (study.replication_count(), reached(&study)),
        (33, vec![true, false])
    );
}

#[test]
fn the_number_of_replications_is_the_least_to_run() {
    let easy = || noisy(&[0.01]).precision(Precision::relative("x", 0.1));
    assert_eq!(easy().run().unwrap().replication_count(), 10);
    assert_eq!(
        easy().replications(25).run().unwrap().replication_count(),
        25
    );
    let error = easy()
        .replications(25)
        .max_replications(20)
        .run()
        .unwrap_err();
    assert_mentions(error, &["25", "cap of 20"]);
}

#[test]
fn scenario_38_equal_values_reach_a_precision_only_by_the_rule_of_three() {
    let count = |x, target| {
        recording(x)
            .precision(target)
            .run()
            .unwrap()
            .replication_count()
    };
    assert_eq!(count(|_| Some(1.0), Precision::relative("x", 0.02)), 150);
    assert_eq!(count(|_| Some(0.0), Precision::relative("x", 0.1)), 30);
    assert_eq!(count(|_| Some(7.0), Precision::absolute("x", 5.0)), 300);
    // Ten ones come first. With a chance of 0.9, (1.96 × 0.3 / 0.018)² is 1,067.
    let mostly_one = |number| Some(f64::from(number % 10 != 1 || number == 1));
    assert!(count(mostly_one, Precision::relative("x", 0.02)) > 1_000);

    let ten = recording(|_| Some(1.0)).precision(Precision::relative("x", 0.02));
    assert_eq!(reached(&ten.max_replications(10).run().unwrap()), [false]);
}

#[test]
fn it_bounds_both_the_pooled_figure_and_the_mean_of_the_runs() {
    for metric in ["desk.mean_wait", "desk.p95_wait"] {
        let study = mm1(0.7, 100.0)
            .precision(Precision::absolute(metric, 1.0))
            .run()
            .unwrap();
        let results = study.baseline();
        assert!(results.interval(metric).unwrap().half_width() <= 1.0);
        // A quantile's interval also allows 0.8% for rounding.
        assert!(results.pooled(metric).unwrap().half_width() <= 1.1);
    }
}

#[test]
fn an_unknown_or_incomplete_metric_stops_it_at_once() {
    for metric in ["y", "x"] {
        let experiment = recording(|number| (number != 3).then_some(1.0));
        let error = experiment
            .precision(Precision::absolute(metric, 0.1))
            .run()
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Metric);
        assert_eq!(error.study().unwrap().replication_count(), 10);
    }
}

#[test]
fn a_failure_stops_it_after_the_round() {
    let experiment = numbered(|simulation, number| {
        simulation.handle().record("x", number as f64);
        if number == 15 {
            Err("no".into())
        } else {
            Ok(())
        }
    });
    let error = experiment
        .precision(Precision::absolute("x", 0.1))
        .run()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert_eq!(error.study().unwrap().baseline().replications().len(), 19);
}

#[test]
fn it_cannot_be_split_into_shards() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = noisy(&[1.0]).precision(Precision::absolute("x", 0.1));
    assert_mentions(
        experiment.run_shard(shard(0, 2), &folder).unwrap_err(),
        &["fixed number"],
    );
}
