//! What a report warns of, and how seldom it does so without cause.
//!
//! `cargo test --release --test experiment checks -- --include-ignored --nocapture` prints the rates.

use procsim::experiment::Experiment;
use procsim::prelude::*;
use procsim::time::{Calendar, Rota, TimeUnit};

use crate::models::{assert_mentions, mm1, one_desk, serve};

type Model = fn() -> Experiment<'static>;

/// The warnings of the JSON report, as one text.
fn warnings(experiment: Experiment) -> String {
    let json: serde_json::Value = experiment
        .run()
        .unwrap()
        .report()
        .to_json()
        .parse()
        .unwrap();
    let all = json["warnings"].as_array().unwrap().iter();
    all.filter_map(|one| one.as_str()).collect()
}

/// Three servers, with a busy day and a quiet night and weekend, for so many days.
fn weekly(days: f64, busy: f64) -> Experiment<'static> {
    let experiment = Experiment::new("Week", move |simulation| {
        let calendar = Calendar::new(TimeUnit::Hours, "Monday");
        simulation.set_calendar(calendar);
        let sim = simulation.handle();
        let rates =
            Rota::new()
                .shift("daily", "00:00-24:00", 1.0)
                .shift("weekdays", "08:00-18:00", busy);
        let times = Arrivals::poisson(rates.rates(&calendar, TimeUnit::Hours), sim.stream("calls"));
        let (desk, work) = (sim.resource("desk", 3), sim.stream("work"));
        sim.source("call", times, move |_| {
            let job = desk.use_for(work.exponential_mean(1.0));
            async move { _ = job.await }
        });
        simulation.run_until(24.0 * days)?;
        Ok(())
    });
    experiment.progress(false)
}

/// A queue at load 0.8 that starts with 200 jobs, and so takes about 1,000 to clear.
fn backlog() -> Experiment<'static> {
    let experiment = Experiment::new("Backlog", |simulation| {
        let sim = simulation.handle();
        let desk = sim.resource("desk", 1);
        (0..200).for_each(|_| desk.use_for(1.0).detach());
        sim.spawn(serve(sim.clone(), desk, 0.8));
        simulation.run_until(5_000.0)?;
        Ok(())
    });
    experiment.progress(false)
}

#[test]
fn scenario_37_a_queue_that_has_no_answer_gets_no_confident_one() {
    for count in [1, 5] {
        let at = |load| warnings(mm1(load, 10_300.0).warm_up(300.0).replications(count));
        assert_mentions(at(1.05), &["still growing", "“desk”", "Add capacity"]);
        assert_eq!(at(0.8), "");
    }
}

#[test]
fn a_growing_queue_is_named_with_its_scenario_and_seen_through_a_daily_pattern() {
    let sweep = Experiment::sweep("Loads", "load", [0.5, 1.3], |simulation, &load| {
        let sim = simulation.handle();
        sim.spawn(serve(sim.clone(), sim.resource("desk", 1), load));
        simulation.run_until(1_000.0)?;
        Ok(())
    });
    assert_mentions(
        warnings(sweep.replications(3)),
        &["“desk” in “load = 1.3”."],
    );
    assert_mentions(
        warnings(weekly(56.0, 8.0).replications(3)),
        &["still growing"],
    );
}

#[test]
fn a_warm_up_that_is_too_short_is_noticed() {
    for count in [1, 10] {
        let after = |time| warnings(backlog().warm_up(time).replications(count));
        assert_mentions(after(100.0), &["warm-up is too short", "“desk”", "longer"]);
        assert_eq!(after(2_000.0), "");
    }
    let from_empty = mm1(0.9, 400.0).warm_up(5.0).replications(300);
    assert_mentions(warnings(from_empty), &["warm-up is too short"]);
}

#[test]
fn patterns_running_totals_and_days_that_start_empty_draw_no_warning() {
    assert_eq!(
        warnings(weekly(21.0, 2.5).warm_up(168.0).replications(30)),
        ""
    );
    assert_eq!(
        warnings(weekly(8.0, 2.5).warm_up(24.0).replications(30)),
        ""
    );
    assert_eq!(warnings(mm1(0.9, 480.0).replications(50)), "");
    assert!(!warnings(one_desk().replications(50)).contains("growing"));
    let takings = Experiment::new("Takings", |simulation| {
        let sim = simulation.handle();
        let cash = sim.level("cash", 0.0);
        for day in 1..=200 {
            simulation.run_until(f64::from(day))?;
            cash.set(f64::from(day) * 10.0 + sim.random().uniform(0.0, 1.0));
        }
        Ok(())
    });
    assert_eq!(warnings(takings.warm_up(20.0).replications(10)), "");
}

#[test]
fn scenario_39_replications_that_are_all_the_same_are_pointed_out() {
    let seeded = |seed: fn(&Sim) -> u64| {
        let experiment = Experiment::new("Own generator", move |simulation| {
            let sim = simulation.handle();
            sim.record("cost", 100.0);
            sim.record("orders", Random::with_seed(seed(&sim)).uniform(0.0, 9.0));
            Ok(())
        });
        warnings(experiment.replications(5))
    };
    assert_mentions(seeded(|_| 42), &["all the same", "sim.seed()"]);
    assert_eq!(seeded(Sim::seed), "");
    assert_eq!(seeded(Sim::replication), "");
}

#[test]
fn a_get_that_waits_for_want_of_a_rounding_error_is_pointed_out() {
    // Ten times 0.1 is 0.9999999999999999, and eight times 0.125 is 1.
    let filled = |puts: usize, amount: f64, wanted: f64| {
        warnings(Experiment::new("Tank", move |simulation| {
            let tank = simulation.handle().container("tank", 5.0, 0.0);
            tank.get(wanted).detach();
            (0..puts).for_each(|_| tank.put(amount).detach());
            simulation.run_until(1.0)?;
            tank.put(1.0).detach();
            simulation.run_until(2.0)?;
            Ok(())
        }))
    };
    assert_mentions(
        filled(10, 0.1, 1.0),
        &["rounding error", "“tank”", "whole units"],
    );
    assert_eq!(filled(8, 0.125, 1.0), "");
    assert_eq!(filled(10, 0.1, 1.001), "");
}

#[test]
#[ignore = "takes minutes, even in a release build"]
fn at_most_one_healthy_study_in_twenty_draws_a_warning() {
    let healthy: [(&str, Model); 7] = [
        ("load 0.5", || mm1(0.5, 1_100.0).warm_up(100.0)),
        ("load 0.8, short", || mm1(0.8, 780.0).warm_up(300.0)),
        ("load 0.8, long", || mm1(0.8, 10_300.0).warm_up(300.0)),
        ("load 0.95", || mm1(0.95, 12_000.0).warm_up(4_000.0)),
        ("load 0.9, a day from empty", || mm1(0.9, 480.0)),
        ("a week after a day", || weekly(8.0, 2.5).warm_up(24.0)),
        ("four weeks after one", || weekly(35.0, 2.5).warm_up(168.0)),
    ];
    let rate = |study: Model, count, words: &str| {
        let says = |&seed: &u64| {
            let text = warnings(study().replications(count).seed(seed));
            !text.is_empty() && text.contains(words)
        };
        (0..200).filter(says).count()
    };
    for (name, study) in healthy {
        let alarms = [1, 5, 30].map(|count| rate(study, count, ""));
        println!("{name}, of 200 with 1, 5 and 30 replications: {alarms:?}");
        assert!(alarms.iter().all(|&count| count <= 10));
    }
    let growing = [1, 5].map(|count| rate(|| mm1(1.05, 10_300.0).warm_up(300.0), count, "growing"));
    let unsettled = [1, 10].map(|count| rate(|| backlog().warm_up(100.0), count, "too short"));
    println!("found, of 200: growing {growing:?}, unsettled {unsettled:?}");
    assert!(growing.iter().chain(&unsettled).all(|&count| count >= 180));
}
