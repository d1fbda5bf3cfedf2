//! A replication that fails is named, and the others are kept.

use procsim::experiment::{Error, ErrorKind, Experiment, MetricError, Study};
use procsim::random::replication_seed;

use crate::models::{assert_mentions, numbered, one_desk, shard};

#[derive(Debug, thiserror::Error)]
#[error("the rota is unreadable")]
struct RotaError(#[source] std::num::ParseIntError);

/// Replications 2, 4 and 6 fail, each in its own way.
fn troubled() -> Experiment<'static> {
    let experiment = numbered(|simulation, number| {
        let sim = simulation.handle();
        sim.record("x", number as f64);
        match number {
            2 => _ = "nine".parse::<u8>().map_err(RotaError)?,
            4 => panic!("no luck in {number}"),
            6 => _ = sim.spawn(async { panic!("a process gave up") }),
            _ => {}
        }
        simulation.run()?;
        Ok(())
    });
    experiment.replications(7)
}

#[test]
fn failures_have_their_number_seed_and_cause() {
    let error = troubled().run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    let line = format!("replication 4 (seed {}) failed", replication_seed(1, 4));
    assert_mentions(&error, &["3 replications failed", &line]);

    let failures = error.study().unwrap().baseline().failures();
    assert!(
        failures
            .iter()
            .map(|failure| failure.number())
            .eq([2, 4, 6])
    );
    assert_mentions(
        failures[0].message(),
        &["the rota is unreadable: invalid digit"],
    );
    assert_mentions(failures[1].message(), &["no luck in 4"]);
    assert_mentions(failures[2].message(), &["a process gave up"]);
}

#[test]
fn the_finished_ones_are_kept() {
    let study = troubled()
        .threads(3)
        .run()
        .unwrap_err()
        .into_study()
        .unwrap();
    assert_eq!(study.baseline().mean("x"), Ok(4.0));
    assert_eq!(study.baseline().summary().unwrap().runs(), 4);
}

#[test]
fn a_failure_repeats_alone() {
    assert_mentions(
        troubled().run_only(4).unwrap_err(),
        &["replication 4", "no luck"],
    );
    assert!(troubled().run_only(5).is_ok());
}

#[test]
fn failures_pass_through_shards() {
    let folder = tempfile::tempdir().unwrap();
    for index in [0, 1, 1] {
        let error = troubled().run_shard(shard(index, 2), &folder).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Failed);
    }
    let (merged, single) = (
        troubled().merge(&folder).unwrap_err(),
        troubled().run().unwrap_err(),
    );
    assert_eq!(merged.to_string(), single.to_string());
    assert_eq!(merged.study(), single.study());
}

#[test]
fn when_all_fail_the_message_stays_short() {
    let error = numbered(|_, _| Err("no".into()))
        .replications(500)
        .run()
        .unwrap_err();
    assert_mentions(&error, &["500 replications failed", "and 490 more"]);
    assert!(error.study().unwrap().baseline().summary().is_none());
}

#[test]
fn a_deadlock_is_a_failure() {
    let experiment = Experiment::new("Stuck", |simulation| {
        let sim = simulation.handle();
        let (x, y) = (sim.resource("X", 1), sim.resource("Y", 1));
        for (first, second) in [(x.clone(), y.clone()), (y, x)] {
            let sim = sim.clone();
            sim.clone().spawn(async move {
                let _first = first.request().await;
                sim.hold(1.0).await;
                let _second = second.request().await;
            });
        }
        simulation.run()?;
        Ok(())
    });
    assert_mentions(experiment.run().unwrap_err(), &["replication 1", "X", "Y"]);
}

#[test]
fn a_run_that_ends_within_its_warm_up_is_a_failure() {
    assert_mentions(
        one_desk().warm_up(1e6).run().unwrap_err(),
        &["within its warm-up of 1000000"],
    );
}

#[test]
fn a_model_may_have_its_own_warm_up_but_not_overrule_the_experiments() {
    let experiment = Experiment::new("Own", |simulation| {
        simulation.set_warm_up(3.0);
        simulation.run_until(10.0)?;
        Ok(())
    });
    assert!(experiment.run().is_ok());
    let error = experiment.warm_up(5.0).run().unwrap_err();
    assert_mentions(error, &["warm-up of 5", "its own of 3"]);
}

#[test]
fn a_model_that_forgets_to_run_is_a_failure() {
    let experiment = Experiment::new("Idle", |simulation| {
        simulation.handle().spawn(async {});
        Ok(())
    });
    assert_mentions(experiment.run().unwrap_err(), &["without calling `run`"]);
}

#[test]
fn results_and_errors_cross_threads() {
    fn crosses<T: Send + Sync + 'static>() {}
    crosses::<(Study, Error, MetricError, Experiment<'static>)>();
}
