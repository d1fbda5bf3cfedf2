//! One seed governs every replication, on any number of threads.

use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use procsim::Simulation;
use procsim::experiment::{Experiment, MetricError};

use crate::models::{assert_mentions, assert_near, desk, numbered, one_desk, recording};

#[test]
fn scenario_19_one_seed_governs_everything_also_in_parallel() {
    let [one, two, eight] =
        [1, 2, 8].map(|threads| one_desk().replications(100).threads(threads).run().unwrap());
    assert!(one == two && one == eight);

    let rows = one.baseline().replications();
    assert!(rows.iter().map(|row| row.number()).eq(1..=100));
    let alone = one_desk().run_only(37).unwrap();
    assert_eq!(alone.baseline().replications(), &rows[36..37]);
    assert_ne!(rows[36].metric("stay.mean"), rows[37].metric("stay.mean"));
}

#[test]
fn the_seed_of_a_replication_repeats_it_without_an_experiment() {
    let study = one_desk().replications(3).seed(9).run().unwrap();
    let row = study.baseline().replication(2).unwrap();
    let mut simulation = Simulation::with_seed(row.seed());
    desk(&mut simulation, 1).unwrap();

    let metrics = simulation.summary().metrics();
    assert_eq!(metrics.len(), row.metrics().count());
    for (name, value) in metrics {
        assert_eq!(row.metric(&name), Some(value), "{name}");
    }
}

#[test]
fn neighbouring_seeds_share_no_replication() {
    let mut seeds = HashSet::new();
    for seed in 0..4 {
        let study = Experiment::new("Nothing", |_| Ok(()))
            .seed(seed)
            .replications(50)
            .run()
            .unwrap();
        seeds.extend(study.baseline().replications().iter().map(|row| row.seed()));
    }
    assert_eq!(seeds.len(), 200);
}

#[test]
fn replications_run_side_by_side() {
    let (arrived, changed) = (Mutex::new(0), Condvar::new());
    let meeting = numbered(|_, _| {
        let mut count = arrived.lock().unwrap();
        *count += 1;
        changed.notify_all();
        let wait = changed.wait_timeout_while(count, Duration::from_secs(60), |count| *count < 3);
        if wait.unwrap().1.timed_out() {
            Err("the others never came".into())
        } else {
            Ok(())
        }
    });
    meeting.replications(3).threads(3).run().unwrap();
}

#[test]
fn the_summary_pools_every_replication_once() {
    let experiment = numbered(|simulation, number| {
        simulation.handle().tally("number").record(number as f64);
        Ok(())
    });
    let study = experiment.replications(77).threads(4).run().unwrap();
    let summary = study.baseline().summary().unwrap();
    assert_eq!(summary.runs(), 77);
    assert_eq!(summary.metric("number.sum"), Some(77.0 * 78.0 / 2.0));
}

#[test]
fn an_interval_is_students() {
    // 1 to 5 have a standard error of the root of 1/2; t has 4 degrees of freedom.
    for (confidence, t) in [(0.95, 2.776445), (0.99, 4.604095)] {
        let experiment = recording(|number| Some(number as f64)).replications(5);
        let study = experiment.confidence(confidence).run().unwrap();
        let interval = study.baseline().interval("x").unwrap();
        assert_eq!(interval.mean(), 3.0);
        assert_near(interval.half_width(), t * 0.5_f64.sqrt(), 1e-5);
    }
}

#[test]
fn one_replication_has_a_mean_and_no_interval() {
    let study = recording(|_| Some(4.0)).run().unwrap();
    assert_eq!(study.baseline().mean("x"), Ok(4.0));
    assert!(matches!(
        study.baseline().interval("x"),
        Err(MetricError::OneReplication { .. })
    ));
}

#[test]
fn a_metric_that_some_lack_is_not_averaged_in_silence() {
    let study = recording(|number| (number > 2).then_some(6.0))
        .replications(5)
        .run()
        .unwrap();
    let results = study.baseline();
    assert_mentions(results.mean("x").unwrap_err(), &["\"x\"", "2 of 5"]);
    assert!(results.interval("x").is_err());
    assert!(results.difference(results, "x").is_err());
    assert_eq!(
        format!("{:.1}", results.estimate("x").unwrap()),
        "6.0 ± 0.0 (in 3 of 5)"
    );
    assert_eq!(results.replication(1).unwrap().metric("x"), None);
}

#[test]
fn a_misspelt_metric_is_answered_with_those_there_are() {
    let study = one_desk().run().unwrap();
    assert_mentions(
        study.baseline().mean("stay.maen").unwrap_err(),
        &["stay.maen", "stay.mean"],
    );
}

#[test]
fn a_warm_up_clears_each_replications_statistics() {
    let experiment = Experiment::new("Shift", |simulation| {
        let sim = simulation.handle();
        let server = sim.resource("server", 1);
        sim.clone().spawn(async move {
            sim.hold(5.0).await;
            let _server = server.request().await;
            sim.hold(7.0).await;
        });
        simulation.run_until(20.0)?;
        Ok(())
    });
    let study = experiment.replications(2).warm_up(10.0).run().unwrap();
    assert_eq!(study.baseline().mean("server.utilisation"), Ok(0.2));
}

#[test]
fn histories_come_together_in_order_with_their_numbers() {
    let study = one_desk()
        .replications(5)
        .threads(3)
        .keep_history()
        .run()
        .unwrap();
    let stays = study.baseline().history().unwrap().attributes();
    let expected = (1..=5).flat_map(|number| [number; 20]);
    assert!(stays.iter().map(|row| row.replication).eq(expected));
    assert!(one_desk().run().unwrap().baseline().history().is_none());
}

fn endless_jobs(until: f64) -> Experiment<'static> {
    Experiment::new("Jobs", move |simulation| {
        let sim = simulation.handle();
        let server = sim.resource("server", 1);
        sim.clone().spawn(async move {
            loop {
                let _server = server.request().await;
                sim.hold(1.0).await;
            }
        });
        simulation.run_until(until)?;
        Ok(())
    })
}

#[test]
fn history_includes_those_under_way_on_request() {
    let spells = |experiment: Experiment| {
        experiment
            .run()
            .unwrap()
            .baseline()
            .history()
            .unwrap()
            .holdings()
            .len()
    };
    assert_eq!(spells(endless_jobs(2.5).keep_history()), 2);
    assert_eq!(spells(endless_jobs(2.5).keep_history_with_ongoing()), 3);
}

#[test]
fn a_timeline_does_not_grow_with_the_run_or_change_the_results() {
    let [short, long] =
        [5_000.0, 10_000.0].map(|until| endless_jobs(until).keep_timeline().run().unwrap());
    let (history, end) = long.baseline().timeline().unwrap();
    assert!(end > 100.0 && end < 5_000.0);
    assert!(history.holdings().len() >= end as usize);
    assert_eq!(short.baseline().timeline(), long.baseline().timeline());

    let plain = endless_jobs(5_000.0).run().unwrap();
    assert_eq!(plain.baseline().summary(), short.baseline().summary());
}

#[test]
fn a_timeline_starts_after_the_warm_up_however_long() {
    let study = endless_jobs(30_000.0)
        .warm_up(20_000.5)
        .keep_timeline()
        .run();
    let study = study.unwrap();
    let (history, end) = study.baseline().timeline().unwrap();
    assert!(end > 20_100.0 && end < 25_000.0);
    assert_eq!(history.holdings()[0].start_time, 20_000.0);
}
