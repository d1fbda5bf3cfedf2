//! The search for the best plan, where arithmetic or Erlang's formula knows the answer.
//!
//! `cargo test --release --test experiment search -- --include-ignored --nocapture` prints how often
//! it is right, and what it spends.

use std::sync::atomic::{AtomicU64, Ordering};

use procsim::experiment::{ErrorKind, Experiment, Factors, Goal, Precision, Study};
use procsim::theory::{mmc, mmc_service_level};

use crate::models::{assert_mentions, serve};

/// Plans whose `cost` and `service` are normal about these means, each with noise of its own.
fn noisy(means: &[(f64, f64)], [cost_noise, service_noise]: [f64; 2]) -> Experiment<'static> {
    let plans = (means.iter().enumerate()).map(|(at, &means)| (at.to_string(), (at, means)));
    let experiment =
        Experiment::compare("Noisy", plans, move |simulation, &(at, (cost, service))| {
            let sim = simulation.handle();
            let own = sim.stream(&at.to_string());
            sim.record("cost", cost + cost_noise * own.normal(0.0, 1.0));
            sim.record("service", service + service_noise * own.normal(0.0, 1.0));
            Ok(())
        });
    (experiment
        .goal(Goal::at_least("service", 10.0))
        .minimise("cost"))
    .progress(false)
}

fn best(study: &Study) -> Option<&str> {
    study.best().map(|best| best.name())
}

fn counts(study: &Study) -> Vec<usize> {
    (study.tried().iter().map(|plan| plan.replications().len())).collect()
}

fn factors(count: usize, values: std::ops::RangeInclusive<usize>) -> Factors<Vec<usize>> {
    (0..count).fold(Factors::new(vec![0; count]), |all, at| {
        all.vary(format!("f{at}"), values.clone(), move |plan, value| {
            plan[at] = value
        })
    })
}

#[test]
fn clear_losers_are_dropped_early_and_the_winner_runs_on_fresh_seeds() {
    let means = [
        (1.0, 0.0),
        (2.0, 9.6),
        (3.0, 10.4),
        (4.0, 10.1),
        (5.0, 20.0),
    ];
    let study = noisy(&means, [0.0, 1.0]).search().unwrap();
    assert_eq!((best(&study), study.rivals().len()), (Some("2"), 0));
    let counts = counts(&study);
    assert!(
        counts[0] == 5 && counts[4] == 5 && counts[2] > 20,
        "{counts:?}"
    );

    let used = counts.into_iter().max().unwrap() as u64;
    let fresh = study.best().unwrap().replications();
    assert!(fresh.len() >= 30 && fresh.iter().all(|one| one.number() > used));
    assert_mentions(
        study.report(),
        &["Best plan: 2.", "tried 5 of 5 plans", "fresh seeds"],
    );
}

#[test]
fn it_is_the_same_on_any_number_of_threads() {
    let means = [(1.0, 9.0), (2.0, 11.0), (2.3, 12.0)];
    let [one, many] =
        [1, 4].map(|count| noisy(&means, [1.0, 1.0]).threads(count).search().unwrap());
    assert!(one == many);
}

#[test]
fn it_says_when_no_plan_meets_the_goals() {
    let study = noisy(&[(1.0, 2.0), (2.0, 8.0), (3.0, 5.0)], [0.0, 1.0])
        .search()
        .unwrap();
    assert_eq!((best(&study), study.baseline().name()), (None, "1"));
    assert_mentions(study.report(), &["No plan meets the goal. Closest: 1."]);
}

#[test]
fn it_says_when_two_cannot_be_told_apart() {
    let means = [(5.0, 20.0), (5.0, 20.0), (9.0, 20.0)];
    let study = noisy(&means, [1.0, 1.0])
        .max_replications(100)
        .search()
        .unwrap();
    assert_eq!(
        (study.rivals().len(), &counts(&study)[..2]),
        (1, &[100, 100][..])
    );
    assert_mentions(study.report(), &["cannot be told apart"]);

    // Costs that are equal on every seed need no more runs, nor do those that are precise enough.
    assert_eq!(
        counts(&noisy(&means, [0.0, 1.0]).search().unwrap()),
        [5, 5, 5]
    );
    assert_eq!(
        counts(&noisy(&means, [1e-15, 1.0]).search().unwrap()),
        [5, 5, 5]
    );
    let enough = noisy(&means, [1.0, 1.0]).precision(Precision::absolute("cost", 0.5));
    assert!(counts(&enough.search().unwrap())[0] <= 40);
}

#[test]
fn a_plan_on_the_bound_is_named_but_not_chosen() {
    let study = noisy(&[(1.0, 10.0), (2.0, 12.0)], [0.0, 1.0])
        .max_replications(80)
        .search()
        .unwrap();
    assert_eq!((best(&study), study.rivals()[0].name()), (Some("1"), "0"));
    assert_mentions(study.report(), &["“0” may be as good or better"]);
}

#[test]
fn a_winner_that_fresh_seeds_do_not_bear_out_gives_way() {
    let experiment = Experiment::sweep("Lucky", "cost", [1, 2], |simulation, &cost| {
        let sim = simulation.handle();
        sim.record("cost", f64::from(cost));
        sim.record(
            "service",
            if cost == 2 || sim.replication() <= 5 {
                20.0
            } else {
                0.0
            },
        );
        Ok(())
    });
    let study = experiment
        .goal(Goal::at_least("service", 10.0))
        .minimise("cost")
        .search();
    assert_eq!(best(&study.unwrap()), Some("cost = 2"));
}

#[test]
fn it_walks_a_grid_that_no_integer_can_count() {
    // 1000^7 plans, on a bowl whose bottom is at 100, 200 and so on.
    let experiment = Experiment::grid("Bowl", factors(7, 0..=999), |simulation, plan| {
        let squares = (plan.iter().zip(1..)).map(|(&x, at)| x.abs_diff(100 * at).pow(2));
        simulation
            .handle()
            .record("cost", squares.sum::<usize>() as f64);
        Ok(())
    });
    let study = experiment
        .minimise("cost")
        .replications(2)
        .search()
        .unwrap();
    let plan = factors(7, 0..=999).inputs(study.best().unwrap());
    assert_eq!(plan.unwrap(), [100, 200, 300, 400, 500, 600, 700]);
}

#[test]
fn it_walks_along_the_edge_of_a_goal() {
    let cost = |plan: &[usize]| (7 * plan[0] + 2 * plan[1] + 3 * plan[2]) as f64;
    let output = |plan: &[usize]| plan.iter().product::<usize>() as f64;
    let experiment = Experiment::grid("Edge", factors(3, 1..=20), |simulation, plan| {
        simulation.handle().record("cost", cost(plan));
        simulation.handle().record("output", output(plan));
        Ok(())
    });
    let experiment = experiment
        .goal(Goal::at_least("output", 500.0))
        .minimise("cost");
    let study = experiment.replications(2).search().unwrap();
    let all = (0..8_000).map(|at| [at / 400 + 1, at / 20 % 20 + 1, at % 20 + 1]);
    let least = (all.filter(|plan| output(plan) >= 500.0)).map(|plan| cost(&plan));
    assert_eq!(
        study.best().unwrap().mean("cost").ok(),
        least.reduce(f64::min)
    );
    assert!(study.tried().len() < 400, "{}", study.tried().len());
}

#[test]
fn a_search_that_cannot_work_says_why() {
    let aimless = Experiment::new("Aimless", |_| Ok(())).search().unwrap_err();
    assert_eq!(aimless.kind(), ErrorKind::Options);
    let misspelt = noisy(&[(1.0, 1.0)], [0.0; 2]).minimise("cots").search();
    assert_mentions(misspelt.unwrap_err(), &["\"cots\"", "cost, service"]);

    let fragile = Experiment::sweep("Fragile", "size", [1, 2], |simulation, &size| {
        simulation.handle().record("cost", 1.0);
        if size == 2 {
            Err("no rota".into())
        } else {
            Ok(())
        }
    });
    let error = fragile.minimise("cost").search().unwrap_err();
    assert_mentions(&error, &["\"size = 2\"", "no rota"]);
    assert_eq!(error.study().unwrap().best(), None);
}

/// Prints how often the search is right, and its runs as a share of those of a full grid in which
/// every plan has as many replications as the search gave to any.
fn measure(
    name: &str,
    plans: usize,
    is_right: impl Fn(&Study) -> bool,
    search: impl Fn(u64) -> Study,
) -> (usize, f64) {
    let (mut right, mut runs, mut full) = (0, 0, 0);
    for study in (0..100).map(search) {
        let json: serde_json::Value = study.report().to_json().parse().unwrap();
        right += usize::from(is_right(&study));
        runs += json["search"]["runs"].as_u64().unwrap();
        full += plans * counts(&study).into_iter().max().unwrap();
    }
    let share = runs as f64 / full as f64;
    println!(
        "{name}: right in {right} of 100, with {} runs, {share:.3} of a full grid",
        runs / 100
    );
    (right, share)
}

#[test]
fn the_runs_that_it_reports_are_those_that_it_made() {
    let calls = AtomicU64::new(0);
    let experiment = Experiment::sweep("Count", "size", 1..=9, |simulation, &size| {
        calls.fetch_add(1, Ordering::Relaxed);
        let sim = simulation.handle();
        sim.record(
            "cost",
            sim.stream(&size.to_string()).normal(f64::from(size), 2.0),
        );
        Ok(())
    });
    let report = experiment.minimise("cost").search().unwrap().report();
    let json: serde_json::Value = report.to_json().parse().unwrap();
    assert_eq!(json["search"]["runs"], calls.load(Ordering::Relaxed));
}

#[test]
#[ignore = "takes minutes, even in a release build"]
fn it_picks_right_and_spends_little() {
    // Neighbours differ by a quarter of the noise, and share none of it.
    let means: Vec<_> = (0..100).map(|at| (0.25 * f64::from(at), 20.0)).collect();
    let normal = measure(
        "100 normal costs",
        100,
        |study| best(study) == Some("0"),
        |seed| noisy(&means, [1.0, 1.0]).seed(seed).search().unwrap(),
    );

    let is_enough = |&agents: &usize| mmc_service_level(8.0, 1.0, agents, 0.1).unwrap() >= 0.88;
    let fewest = (9..).find(is_enough).map(|agents| agents as f64);
    let agents = measure(
        "agents",
        32,
        |study| study.best().and_then(|it| it.value()) == fewest,
        |seed| {
            let experiment = Experiment::sweep("Agents", "agents", 9..=40, |simulation, &count| {
                let sim = simulation.handle();
                let desk = sim.resource("desk", count);
                desk.set_target(0.1);
                sim.record("cost", count as f64);
                sim.spawn(serve(sim.clone(), desk, 8.0));
                simulation.run_until(220.0)?;
                Ok(())
            });
            let experiment = experiment.goal(Goal::at_least("desk.service_level", 0.88));
            experiment
                .minimise("cost")
                .warm_up(20.0)
                .seed(seed)
                .search()
                .unwrap()
        },
    );

    // By Jackson's theorem, each of three stations in a row is an M/M/c queue.
    let (work, wages) = ([1.0, 2.0, 1.5], [5, 2, 3]);
    let cost = |plan: &[usize]| {
        plan.iter()
            .zip(wages)
            .map(|(count, wage)| count * wage)
            .sum::<usize>() as f64
    };
    let wait = |plan: &[usize]| {
        let waits = plan
            .iter()
            .zip(work)
            .map(|(&count, mean)| mmc(2.0, 1.0 / mean, count));
        waits
            .map(|one| one.map_or(f64::INFINITY, |it| it.mean_wait))
            .sum::<f64>()
    };
    let all = (0..1_000).map(|at| [at / 100 + 3, at / 10 % 10 + 3, at % 10 + 3]);
    let least = (all.filter(|plan| wait(plan) <= 0.5))
        .map(|plan| cost(&plan))
        .reduce(f64::min);
    let is_right = |study: &Study| {
        let plan = study
            .best()
            .and_then(|best| factors(3, 3..=12).inputs(best));
        plan.is_some_and(|plan| Some(cost(&plan)) == least && wait(&plan) <= 0.5)
    };
    let line = measure("three stations", 1_000, is_right, |seed| {
        let experiment = Experiment::grid("Line", factors(3, 3..=12), |simulation, plan| {
            let sim = simulation.handle();
            let stations: Vec<_> = plan
                .iter()
                .map(|&count| sim.resource("station", count))
                .collect();
            let (random, waits) = (sim.random(), sim.tally("wait"));
            sim.record("cost", cost(plan));
            sim.clone().spawn(async move {
                loop {
                    sim.hold(random.exponential_mean(0.5)).await;
                    let times = work.map(|mean| random.exponential_mean(mean));
                    let (sim, stations, waits) = (sim.clone(), stations.clone(), waits.clone());
                    sim.clone().spawn(async move {
                        let earliest = sim.now() + times.iter().sum::<f64>();
                        for (station, time) in stations.iter().zip(times) {
                            let _grant = station.request().await;
                            sim.hold(time).await;
                        }
                        waits.record(sim.now() - earliest);
                    });
                }
            });
            simulation.run_until(550.0)?;
            Ok(())
        });
        let experiment = experiment
            .goal(Goal::at_most("wait.mean", 0.5))
            .minimise("cost");
        experiment.warm_up(50.0).seed(seed).search().unwrap()
    });
    assert!([normal, agents, line].iter().all(|&(right, _)| right >= 90));
    // The agents are told apart so soon that the first round alone is a sixth of a full grid.
    assert!(normal.1 <= 0.2 && line.1 <= 0.2 && agents.1 <= 0.3);
}
