//! A model's own tallies, levels, counters and results.

use procsim::Simulation;

use crate::assert_close;
use crate::series::settling_series;

#[test]
fn the_same_name_is_the_same_statistic() {
    let simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    for value in [1.0, 3.0] {
        sim.tally("wait").record(value);
        sim.level("stock", 10.0).add(value);
        sim.counter("lost").increment();
        sim.record("cost", value);
    }
    let summary = simulation.summary();
    assert_eq!(summary.tally("wait").unwrap().mean(), Some(2.0));
    assert_eq!(sim.level("stock", 0.0).get(), 14.0);
    assert_eq!(
        (summary.counter("lost"), summary.result("cost")),
        (Some(2), Some(3.0))
    );
}

#[test]
fn a_level_counts_from_its_creation_to_the_stop() {
    let mut simulation = Simulation::with_seed(1);
    simulation.run_until(10.0).unwrap();
    let balance = simulation.handle().level("balance", -2.5);
    simulation.run_until(14.0).unwrap();
    balance.set(1000.0);
    balance.set(5.0);
    simulation.run_until(20.0).unwrap();

    let seen = balance.over_time();
    assert_eq!((seen.duration(), seen.mean()), (10.0, Some(2.0)));
    assert_eq!(
        (seen.min(), seen.max(), seen.quantile(1.0)),
        (Some(-2.5), Some(1000.0), Some(5.0))
    );
}

#[test]
fn a_clock_that_starts_elsewhere_is_measured_from_there() {
    for start in [-100.0, 1.7e9] {
        let mut simulation = Simulation::with_seed(1);
        simulation.set_start_time(start);
        let sim = simulation.handle();
        let stock = sim.level("stock", 1.0);
        simulation.run_until(start + 150.0).unwrap();
        stock.set(5.0);
        sim.counter("orders").add(50);
        simulation.run_until(start + 200.0).unwrap();

        let summary = simulation.summary();
        assert_eq!((summary.start(), summary.duration()), (start, 200.0));
        assert_eq!(
            (summary.metric("stock.mean"), summary.metric("orders.rate")),
            (Some(2.0), Some(0.25))
        );
        let points: Vec<_> = stock
            .curve()
            .points()
            .map(|point| (point.start - start, point.mean))
            .collect();
        assert_eq!(
            (points.len(), points[0], points[150]),
            (200, (0.0, 1.0), (150.0, 5.0))
        );
    }
}

#[test]
fn mser_and_batch_means_come_from_one_run() {
    let mut simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    let (tally, level) = (sim.tally("tally"), sim.level("level", 0.0));
    simulation.set_warm_up(200.0);
    for value in settling_series() {
        tally.record(value + 3.0);
        level.set(value + 3.0);
        simulation.run_until(sim.now() + 1.0).unwrap();
    }
    assert_eq!(
        (tally.curve().mser(), level.curve().mser()),
        (Ok(100.0), Ok(100.0))
    );
    assert_eq!(
        (tally.batch_means(20), level.batch_means(20)),
        (Ok(vec![3.0; 20]), Ok(vec![3.0; 20]))
    );
    assert_eq!(
        level.curve().batch_means(0.0, 10).unwrap()[..2],
        [13.0, 3.0]
    );
}

#[test]
fn a_batch_with_no_samples_is_an_error() {
    let mut simulation = Simulation::with_seed(1);
    let rare = simulation.handle().tally("rare");
    rare.record(1.0);
    simulation.run_until(100.0).unwrap();
    let error = rare.batch_means(2).unwrap_err().to_string();
    assert!(
        error.starts_with("nothing was recorded from time 50 to 100"),
        "{error}"
    );
}

#[test]
fn a_curve_stays_small_and_keeps_the_area() {
    let mut simulation = Simulation::with_seed(1);
    let level = simulation.handle().level("level", 0.0);
    for step in 1..=400 {
        simulation.run_until(1e-9 * 1.1f64.powi(step)).unwrap();
        level.set(f64::from(step % 7));
        assert!((127..=256).contains(&level.curve().points().count()));
    }
    let area: f64 = level
        .curve()
        .points()
        .map(|point| point.mean * (point.end - point.start))
        .sum();
    assert_close(area, level.over_time().integral(), 1e-12);
}

#[test]
#[should_panic(expected = "\"wait\" takes only finite numbers, not NaN")]
fn nan_is_refused_by_name() {
    Simulation::with_seed(1)
        .handle()
        .tally("wait")
        .record(f64::NAN);
}

#[test]
#[should_panic(expected = "\"wait\" is already a tally: give the level another name")]
fn one_name_cannot_be_of_two_kinds() {
    let simulation = Simulation::with_seed(1);
    simulation.handle().tally("wait");
    simulation.handle().level("wait", 0.0);
}
