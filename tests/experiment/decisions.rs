//! Goals, grids, the best plan, and which inputs matter.

use procsim::experiment::{ErrorKind, Experiment, Factors, Goal, Scenario, Study, Verdict};
use serde_json::{Value, json};

use crate::models::{assert_mentions, recording, split};

fn json(study: &Study) -> Value {
    study.report().to_json().parse().unwrap()
}

fn pairs() -> Factors<[u32; 2]> {
    Factors::new([2, 2])
        .vary("a", 1..=3, |plan, value| plan[0] = value)
        .vary("b", 1..=4, |plan, value| plan[1] = value)
}

/// The cost is 3 a + 2 b, and the output a b, give or take 0.1.
fn works(
    simulation: &mut procsim::Simulation,
    &[a, b]: &[u32; 2],
) -> procsim::experiment::ModelResult {
    let sim = simulation.handle();
    sim.record("cost", f64::from(3 * a + 2 * b));
    sim.record(
        "output",
        f64::from(a * b) + [-0.1, 0.1][sim.replication() as usize % 2],
    );
    Ok(())
}

fn grid() -> Experiment<'static> {
    Experiment::grid("Works", pairs(), works).replications(10)
}

fn names(scenarios: Vec<&Scenario>) -> Vec<&str> {
    scenarios.into_iter().map(Scenario::name).collect()
}

#[test]
fn a_goal_is_met_missed_or_too_close_to_call() {
    // 10 ± 8.7155, as R's `t.test` gives.
    let four = || recording(|number| Some([4.0, 7.0, 13.0, 16.0][number as usize - 1]));
    for (goal, verdict, words) in [
        (Goal::at_least("x", 1.0), Verdict::Met, "at least 1 is met"),
        (
            Goal::at_least("x", 2.0),
            Verdict::TooClose,
            "too close to call",
        ),
        (
            Goal::at_least("x", 19.0),
            Verdict::Missed,
            "at least 19 is missed",
        ),
        (Goal::at_most("x", 19.0), Verdict::Met, "at most 19 is met"),
        (
            Goal::at_most("x", 1.0),
            Verdict::Missed,
            "The goal is missed.",
        ),
    ] {
        let study = four().replications(4).goal(goal.clone()).run().unwrap();
        assert_eq!(goal.verdict(study.baseline()), Ok(verdict));
        assert_mentions(study.report(), &[words]);
        assert_eq!(
            json(&study)["scenarios"][0]["verdicts"],
            json!([verdict.to_string()])
        );
    }
    let alone = four().run().unwrap();
    assert_eq!(
        Goal::at_least("x", 1.0).verdict(alone.baseline()),
        Ok(Verdict::TooClose)
    );
}

#[test]
fn a_few_successes_do_not_meet_a_goal_for_their_chance() {
    // 0.95^58 is above 0.05, and 0.95^59 below.
    let verdict = |count| {
        let study = recording(|_| Some(1.0)).replications(count).run().unwrap();
        Goal::at_least("x", 0.95).verdict(study.baseline()).unwrap()
    };
    assert_eq!(
        [verdict(58), verdict(59)],
        [Verdict::TooClose, Verdict::Met]
    );
}

#[test]
fn a_goal_on_no_metric_is_an_error_that_keeps_the_study() {
    let error = grid()
        .goal(Goal::at_least("outptu", 1.0))
        .run()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Metric);
    assert_mentions(&error, &["\"outptu\"", "cost, output"]);
    assert_eq!(error.study().unwrap().scenarios().len(), 12);
}

#[test]
fn of_many_metrics_the_nearest_are_named() {
    let error = desks_with_targets().minimise("desk 7.Mean_wiat").run();
    let message = error.unwrap_err().to_string();
    assert_mentions(&message, &["the nearest are [desk 7.mean_wait, "]);
    assert!(message.len() < 300, "{message}");
}

#[test]
fn a_goal_for_a_share_is_no_percentage() {
    let with = |metric, bound| desks_with_targets().goal(Goal::at_most(metric, bound));
    for metric in ["desk 1.service_level", "desk 1.utilisation"] {
        let searched = with(metric, 90.0).minimise("desk 1.mean_wait").search();
        for error in [with(metric, 90.0).run(), searched].map(Result::unwrap_err) {
            assert_eq!(error.kind(), ErrorKind::Metric);
            assert_mentions(&error, &[metric, "write 90% as 0.9"]);
        }
        assert!(with(metric, 1.0).run().is_ok());
    }
    assert!(with("desk 1.mean_wait", 90.0).run().is_ok());
}

fn desks_with_targets() -> Experiment<'static> {
    Experiment::new("Desks", |simulation| {
        for number in 1..10 {
            let desk = simulation.handle().resource(format!("desk {number}"), 1);
            desk.set_target(1.0);
            desk.use_for(2.0).detach();
        }
        simulation.run()?;
        Ok(())
    })
}

#[test]
fn a_grid_has_every_combination_and_goes_through_shards() {
    let study = grid().run().unwrap();
    let plan = &study.scenarios()[6];
    assert_eq!((plan.name(), plan.mean("cost")), ("a = 2, b = 3", Ok(12.0)));
    assert!(plan.factors().eq([("a", "2"), ("b", "3")]));
    assert_eq!(pairs().inputs(plan), Some([2, 3]));
    assert_eq!(
        pairs().inputs(recording(|_| None).run().unwrap().baseline()),
        None
    );
    assert!(grid().merge(split(&grid(), 5)).unwrap() == study);
}

#[test]
fn the_best_plan_is_the_cheapest_that_is_known_to_meet_the_goals() {
    let study = |least| {
        grid()
            .goal(Goal::at_least("output", least))
            .minimise("cost")
            .run()
            .unwrap()
    };
    let clear = study(5.5);
    assert_eq!(clear.best().unwrap().name(), "a = 2, b = 3");
    assert_eq!(names(clear.rivals()), [""; 0]);
    assert_mentions(clear.report(), &["Best plan: a = 2, b = 3."]);

    let close = study(6.0);
    assert_eq!(json(&close)["best"], "a = 2, b = 4");
    assert_eq!(names(close.rivals()), ["a = 2, b = 3", "a = 3, b = 2"]);

    assert_eq!(study(13.0).best(), None);
    assert_mentions(
        study(13.0).report(),
        &["No plan meets the goal. Closest: a = 3, b = 4."],
    );

    let most = grid().goal(Goal::at_most("cost", 12.0)).maximise("output");
    assert_eq!(most.run().unwrap().best().unwrap().name(), "a = 2, b = 3");
}

#[test]
fn a_grid_too_large_to_list_is_refused_with_its_size() {
    let wide = (0..6).fold(Factors::new(()), |all, at| {
        all.vary(format!("f{at}"), 0..10, |(), _| {})
    });
    let error = Experiment::grid("Wide", wide, |_, ()| Ok(()))
        .run()
        .unwrap_err();
    assert_mentions(error, &["1000000 plans", "search"]);
}

#[test]
#[should_panic(expected = "the factor \"c\" has the value 1 twice")]
fn a_factor_cannot_repeat_a_value() {
    _ = pairs().vary("c", [1, 2, 1], |_, _| {});
}

#[test]
fn inputs_are_ranked_by_how_far_they_move_each_figure() {
    let study = Experiment::sensitivity("Works", pairs(), works)
        .replications(4)
        .run()
        .unwrap();
    let all = study.scenarios().iter().collect();
    assert_eq!(
        names(all),
        ["base case", "a = 1", "a = 3", "b = 1", "b = 4"]
    );
    // From 2 and 2, a takes the output from 2 to 6, and b from 2 to 8.
    let effects = &json(&study)["sensitivity"]["output"];
    assert_eq!([&effects[0]["factor"], &effects[1]["factor"]], ["b", "a"]);
    let change = effects[0]["ends"][1]["change"]["mean"].as_f64().unwrap();
    crate::models::assert_near(change, 4.0, 1e-12);
    assert_mentions(study.report(), &["cost: 10 in the base case", "+3", "-2"]);
}
