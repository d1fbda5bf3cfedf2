//! Summaries as data: metrics, merging and storing.

use procsim::Simulation;
use procsim::monitor::Summary;

/// A level at `value` from `start` to `end`, with one sample and one result of that value.
fn run(start: f64, end: f64, value: f64) -> Summary {
    let mut simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    sim.counter("orders").add(6);
    simulation.run_until(start).unwrap();
    sim.level("stock", value);
    sim.tally("wait").record(value);

    sim.record("cost", value);
    simulation.run_until(end).unwrap();
    simulation.summary()
}

#[test]
fn a_figure_without_a_value_is_left_out() {
    let simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    sim.record("cost", 7.0);
    sim.tally("wait");
    sim.counter("orders");
    let expected = [
        ("wait.count", 0.0),
        ("wait.sum", 0.0),
        ("orders.count", 0.0),
        ("cost", 7.0),
    ];
    assert_eq!(
        simulation.summary().metrics(),
        expected.map(|(name, value)| (name.to_owned(), value))
    );
}

#[test]
fn every_metric_has_a_name_of_its_own_that_finds_it() {
    let simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    sim.tally("a.b").record(1.0);
    sim.record("a.b.mean", 2.0);
    sim.record("a.b.mean#2", 3.0);
    sim.record("a.b.std_dev", 4.0);
    let summary = simulation.summary();
    assert_eq!(summary.metrics().len(), 7 + 3);
    for (name, value) in summary.metrics() {
        assert_eq!(summary.metric(&name), Some(value), "{name}");
    }
}

#[test]
fn merged_runs_are_pooled() {
    let mut pooled = run(8.0, 18.0, 1.0);
    pooled.merge(&run(0.0, 30.0, 5.0));
    assert_eq!((pooled.runs(), pooled.duration()), (2, 48.0));
    let metrics = [
        "stock.mean",
        "wait.mean",
        "orders.count",
        "orders.rate",
        "cost",
    ]
    .map(|name| pooled.metric(name));
    assert_eq!(metrics, [4.0, 3.0, 12.0, 0.25, 3.0].map(Some));

    let points: Vec<_> = pooled.curve("stock").unwrap().points().collect();
    assert_eq!((points[0].start, points[points.len() - 1].end), (0.0, 30.0));
    for point in points {
        assert_eq!(
            point.mean,
            if (8.0..18.0).contains(&point.start) {
                3.0
            } else {
                5.0
            }
        );
    }
}

#[test]
fn what_only_one_run_has_is_kept() {
    let mut pooled = Simulation::with_seed(2).summary();
    pooled.merge(&run(0.0, 1.0, 5.0));
    assert_eq!((pooled.seed(), pooled.metric("wait.max")), (2, Some(5.0)));
}

#[test]
fn summaries_cross_threads() {
    let summary = std::thread::spawn(|| run(0.0, 1.0, 5.0)).join().unwrap();
    assert_eq!(summary, run(0.0, 1.0, 5.0));
}

fn queue() -> Simulation {
    let mut simulation = Simulation::with_seed(3);
    simulation.keep_history();
    crate::start_queue(&simulation.handle());
    simulation
}

#[test]
fn reading_in_mid_run_changes_nothing() {
    let (mut read, mut unread) = (queue(), queue());
    for stop in 1..=30 {
        read.run_until(f64::from(stop) * 100.0).unwrap();
        read.summary();
        read.history_with_ongoing().unwrap();
    }
    unread.run_until(3000.0).unwrap();
    assert_eq!(read.summary(), unread.summary());
    assert_eq!(read.history().unwrap(), unread.history().unwrap());
}

#[test]
#[cfg(feature = "json")]
fn json_keeps_every_bit() {
    let mut simulation = queue();
    let sim = simulation.handle();
    sim.store::<()>("unlimited", procsim::prelude::UNLIMITED);
    sim.tally("empty");
    sim.level("debt", -1.0 / 3.0);
    sim.record("cost", 1e-310);
    simulation.run_until(500.0).unwrap();

    let mut summary = simulation.summary();
    let mut restored: Summary =
        serde_json::from_str(&serde_json::to_string(&summary).unwrap()).unwrap();
    assert_eq!(restored, summary);
    assert_eq!(
        restored.resource("unlimited").unwrap().capacity(),
        f64::INFINITY
    );
    summary.merge(&run(0.0, 3000.0, 0.1));
    restored.merge(&run(0.0, 3000.0, 0.1));
    assert_eq!(format!("{restored:?}"), format!("{summary:?}"));
}

#[test]
#[cfg(feature = "json")]
fn fields_that_a_later_release_adds_are_passed_over() {
    let mut simulation = procsim::Simulation::with_seed(1);
    crate::start_queue(&simulation.handle());
    simulation.run_until(20.0).unwrap();
    let summary = simulation.summary();
    let mut stored = serde_json::to_value(&summary).unwrap();
    for place in ["", "/processes", "/resources/0", "/resources/0/queue/waits"] {
        stored.pointer_mut(place).unwrap()["later"] = 1.into();
    }
    assert_eq!(serde_json::from_value::<Summary>(stored).unwrap(), summary);
}
