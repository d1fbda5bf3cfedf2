//! The history, the summary, stepping and reset.

use procsim::monitor::History;

use crate::story::*;

#[test]
fn scenario_16_those_still_inside_show_in_the_results() {
    let mut story = Story::new();
    story.at("a", [0.0, 4.0], steps().timeout(7));
    story.run_until(9.0);
    let counts = [
        "a.finished.count",
        "a.failed.count",
        "a.unfinished",
        "a.flow_time.mean",
    ];
    assert_eq!(
        counts.map(|name| story.metric(name).unwrap()),
        [1.0, 0.0, 1.0, 7.0]
    );
    assert_eq!(story.metric("a.in_system.mean"), Some(12.0 / 9.0));
    story.run();
    assert_eq!(story.arrivals(), "a0 0-7/7, a1 4-11/7");
    assert!(story.history().attributes().is_empty());
}

#[test]
fn those_under_way_have_rows_on_request() {
    let mut story = Story::new();
    story.r(1).build();
    story.at(
        "a",
        [0.0, 1.0, 2.0, 3.0, 9.0],
        steps().batch(Batch::of(2)).join(&visit(1, 7.0)),
    );
    story.run_until(4.0);
    let history = story.simulation.history_with_ongoing().unwrap();
    let arrivals = history.arrivals().iter();
    let arrivals: Vec<_> = arrivals
        .map(|row| (row.start_time, row.end_time, row.activity_time.unwrap()))
        .collect();
    assert_eq!(
        arrivals,
        [
            (0.0, None, 3.0),
            (1.0, None, 3.0),
            (2.0, None, 0.0),
            (3.0, None, 0.0)
        ]
    );
    let stays = history.arrivals_by_resource().iter();
    let stays: Vec<_> = stays
        .map(|row| (row.name.as_str(), row.start_time))
        .collect();
    assert_eq!(stays, [("a0", 1.0), ("a1", 1.0), ("a2", 3.0), ("a3", 3.0)]);
    assert_eq!(story.arrivals(), "");
}

#[test]
fn a_source_keeps_no_statistics_if_they_are_off_or_it_is_unmonitored() {
    let mut story = Story::new();
    story
        .at("a", [0.0], steps().set_attribute("x", 1))
        .unmonitored();
    story.run();
    assert_eq!(story.history(), History::default());
    story.simulation.set_statistics(false);
    story.at("b", [0.0], steps());
    story.run();
    assert_eq!(story.simulation.summary().metrics(), []);
}

#[test]
fn pending_events_name_the_arrival_and_its_activity() {
    let mut story = Story::new();
    story.r(1).build();
    story
        .sim
        .add_generator("a", &steps().renege_in(9, None).join(&visit(1, 2.0)), 5.0);
    story.run_until(6.0);
    let events: Vec<_> = story
        .sim
        .pending_events()
        .iter()
        .map(ToString::to_string)
        .collect();
    let expected = [
        r#"7 a0: release("r", 1)"#,
        "10 a1: renege_in(9.0)",
        "10 a: the creation of arrivals",
        "14 a0: the end of its patience",
    ];
    assert_eq!(
        (events, story.simulation.peek()),
        (expected.map(String::from).to_vec(), Some(7.0))
    );
}

#[test]
fn a_reset_repeats_the_run_and_replications_are_numbered() {
    let draw = |arrival: &Arrival| arrival.random().uniform(1.0, 2.0);
    let path = steps()
        .select(["x", "y"], Policy::RoundRobin, 0)
        .seize(Selected(0), 1)
        .timeout(draw)
        .release_all();
    let mut environment = Environment::new(1, |simulation| {
        simulation.keep_history();
        let sim = simulation.handle();
        _ = ["x", "y"].map(|name| sim.add_resource(name, 1));
        sim.add_generator("a", &path, Pattern::at([0.0]));
    });
    let runs = [None, None, Some(2)].map(|seed| {
        match seed {
            Some(seed) => environment.reset_with_seed(seed),
            None => environment.reset(),
        }
        environment.run().unwrap();
        environment.history().unwrap()
    });
    assert_eq!(runs[0], runs[1]);
    assert_ne!(runs[0], runs[2]);
    let numbers: Vec<_> = History::concat(runs)
        .arrivals()
        .iter()
        .map(|row| row.replication)
        .collect();
    assert_eq!(numbers, [1, 2, 3]);
}

#[cfg(feature = "experiment")]
#[test]
fn an_experiment_needs_no_bookkeeping() {
    let study = procsim::experiment::Experiment::new("M/M/1", |simulation| {
        let sim = simulation.handle();
        let service = |arrival: &Arrival| arrival.random().exponential_mean(1.0);
        sim.add_resource("r", 1);
        let path = steps().seize("r", 1).timeout(service).release("r", 1);
        sim.add_generator("a", &path, |sim: &Sim| sim.random().exponential_mean(2.0));
        simulation.run_until(4000.0)?;
        Ok(())
    });
    let study = study.replications(10).run().unwrap();
    let stay = study.baseline().interval("a.flow_time.mean").unwrap();
    assert!((stay.mean() - 2.0).abs() < 0.2, "{stay:?}");
}
