//! Figures for all customers together.

use procsim::experiment::{Experiment, MetricError};
use procsim::prelude::*;

use crate::models::{assert_mentions, assert_near, desks, numbered, recording, split};

/// In replication n, the tally `wait` gets the n-th list of samples, with a target of 5.
fn waits<'a>(lists: &'a [&'a [f64]]) -> Experiment<'a> {
    let experiment = numbered(move |simulation, number| {
        let wait = simulation.handle().tally("wait");
        wait.set_target(5.0);
        (lists[number as usize - 1].iter()).for_each(|&sample| wait.record(sample));
        Ok(())
    });
    experiment.replications(lists.len() as u64)
}

#[test]
fn scenario_35_a_figure_for_all_customers_is_no_mean_of_runs() {
    let study = waits(&[&[0.0], &[10.0, 10.0, 10.0]]).run().unwrap();
    let results = study.baseline();
    assert_eq!(results.mean("wait.mean"), Ok(5.0));
    assert_eq!(results.pooled("wait.mean").unwrap().mean(), 7.5);
    assert_eq!(results.pooled("wait.median").unwrap().mean(), 10.0);
    assert_eq!(results.pooled("wait.service_level").unwrap().mean(), 0.25);

    let json: serde_json::Value = study.report().to_json().parse().unwrap();
    let both = &json["scenarios"][0]["metrics"]["wait.mean"];
    assert_eq!([&both["mean"], &both["pooled"]["mean"]], [5.0, 7.5]);
    assert_mentions(study.report(), &["7.5", "pooled over all customers"]);
}

#[test]
fn equal_weights_and_no_skew_give_students_interval() {
    // In R, `t.test(c(4, 7, 13, 16))` gives 10 ± 8.7155.
    let study = waits(&[&[4.0], &[7.0], &[13.0], &[16.0]]).run().unwrap();
    let pooled = study.baseline().pooled("wait.mean").unwrap();
    assert_near(pooled.low(), 1.2845, 1e-4);
    assert_near(pooled.high(), 18.7155, 1e-4);
}

#[test]
fn an_interval_reaches_further_towards_a_long_tail() {
    let study = waits(&[&[1.0], &[1.0], &[2.0], &[1.0], &[20.0]])
        .run()
        .unwrap();
    let pooled = study.baseline().pooled("wait.mean").unwrap();
    assert!(pooled.high() - 5.0 > 1.5 * (5.0 - pooled.low()), "{pooled}");
    assert_mentions(format!("{pooled:.1}"), &["5.0 (", " to "]);
}

#[test]
fn a_run_in_which_nobody_came_does_no_harm() {
    let study = waits(&[&[], &[2.0, 4.0], &[9.0]]).run().unwrap();
    assert_near(
        study.baseline().pooled("wait.mean").unwrap().mean(),
        5.0,
        1e-12,
    );
    assert!(study.baseline().mean("wait.mean").is_err());

    let study = waits(&[&[], &[2.0, 4.0]]).run().unwrap();
    let error = |metric| study.baseline().pooled(metric).unwrap_err();
    assert!(matches!(
        error("wait.mean"),
        MetricError::OneReplication { .. }
    ));
    assert!(matches!(error("wiat.mean"), MetricError::Unknown { .. }));
}

#[test]
fn the_interval_of_a_share_stays_within_0_and_1() {
    let study = waits(&[&[0.0], &[0.0, 0.0, 9.0], &[9.0]]).run().unwrap();
    let (results, share) = (study.baseline(), "wait.service_level");
    for interval in [results.pooled(share), results.interval(share)] {
        assert_eq!(interval.map(|it| (it.low(), it.high())), Ok((0.0, 1.0)));
    }
}

#[test]
fn a_share_with_no_miss_leaves_room_for_the_unseen() {
    // With 100 trials and no miss, the bound at 95% is 0.05^(1/100).
    let study = waits(&[&[1.0; 50], &[2.0; 50]]).run().unwrap();
    let share = study.baseline().pooled("wait.service_level").unwrap();
    assert_near(share.low(), 0.970_487, 1e-6);
    assert_eq!(share.high(), 1.0);
}

#[test]
fn a_result_of_yes_or_no_has_wilsons_interval() {
    // SciPy: `binomtest(9, 10).proportion_ci(method="wilson")`.
    let experiment = recording(|number| Some(f64::from(number > 1)));
    let study = experiment.replications(10).run().unwrap();
    let chance = study.baseline().pooled("x").unwrap();
    assert_near(chance.low(), 0.595_85, 1e-5);
    assert_near(chance.high(), 0.982_12, 1e-5);
}

#[test]
fn a_mean_over_time_is_pooled_by_time() {
    // Busy for 1 of 1, and then for 1 of 3.
    let experiment = numbered(|simulation, number| {
        simulation
            .handle()
            .resource("desk", 1)
            .use_for(1.0)
            .detach();
        simulation.run_until(2.0 * number as f64 - 1.0)?;
        Ok(())
    });
    let study = experiment.replications(2).run().unwrap();
    assert_near(
        study.baseline().pooled("desk.utilisation").unwrap().mean(),
        0.5,
        1e-12,
    );
}

#[test]
fn a_pooled_difference_gains_from_shared_seeds() {
    let experiment = Experiment::sweep(
        "Shift",
        "by",
        [0.0, 3.0],
        |simulation: &mut Simulation, by| {
            let sim = simulation.handle();
            let (random, stay) = (sim.random(), sim.tally("stay"));
            let day = random.uniform(0.0, 20.0);
            (0..random.poisson(30.0))
                .for_each(|_| stay.record(by + day + random.uniform(0.0, 9.0)));
            Ok(())
        },
    );
    let study = experiment.replications(40).run().unwrap();
    let [before, after] = study.scenarios() else {
        panic!("there are two scenarios");
    };
    for (metric, widest) in [("stay.mean", 1e-9), ("stay.median", 0.7)] {
        let shift = after.pooled_difference(before, metric).unwrap();
        assert_near(shift.mean(), 3.0, widest);
        assert!(shift.half_width() <= widest, "{metric}: {shift}");
        assert!(after.pooled(metric).unwrap().half_width() > 1.5);
    }
    let none = after.pooled_difference(after, "stay.p95").unwrap();
    assert_eq!((none.low(), none.high()), (0.0, 0.0));
}

#[test]
fn pooled_figures_are_the_same_from_any_threads_and_shards() {
    let experiment = desks().replications(13);
    let studies = [
        experiment.merge(split(&experiment, 4)),
        desks().replications(13).threads(1).run(),
        desks().replications(13).threads(5).run(),
    ];
    let [merged, one, many] = studies.map(|study| study.unwrap().report().to_json());
    assert!(merged.contains("\"pooled\""));
    assert!(merged == one && one == many);
}
