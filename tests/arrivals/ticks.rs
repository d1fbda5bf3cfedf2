use procsim::prelude::*;

use crate::Log;

fn ticks_between(start: f64, period: f64, stop: f64) -> Vec<f64> {
    let mut simulation = Simulation::new();
    simulation.set_start_time(start);
    let (sim, log) = (simulation.handle(), Log::default());
    let (mut ticks, times) = (sim.ticks(period), log.clone());
    simulation.handle().spawn(async move {
        loop {
            ticks.tick().await;
            times.borrow_mut().push(sim.now());
        }
    });
    simulation.run_until(stop).unwrap();
    log.take()
}

#[test]
fn scenario_20_ticks_do_not_drift_over_a_boundary() {
    let tenths = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
    assert_eq!(ticks_between(0.0, 0.1, 1.0), tenths);
}

#[test]
fn ticks_fall_on_the_decimals_that_one_would_write() {
    let decimal = |thousandths: i64| format!("{thousandths}e-3").parse::<f64>().unwrap();
    for start in [0, 100, -700, 86_400_123] {
        for period in [1, 7, 100, 300, 1100, 2675, 60_000] {
            let exact: Vec<_> = (1..200).map(|n| decimal(start + n * period)).collect();
            let stop = decimal(start + 200 * period);
            assert_eq!(ticks_between(decimal(start), decimal(period), stop), exact);
        }
    }
}

#[test]
fn a_period_that_divides_one_fits_it_exactly() {
    for parts in 2..200 {
        let ticks = ticks_between(0.0, 1.0 / parts as f64, 1.001);
        assert_eq!((ticks.len(), ticks.last()), (parts, Some(&1.0)));
    }
}

#[test]
fn any_other_period_is_multiplied() {
    for period in [std::f64::consts::PI, 1e300, 1e-300, 5e-324] {
        let ticks = ticks_between(0.0, period, 1000.0 * period * (1.0 + 1e-3));
        assert!((ticks[999] / (1000.0 * period) - 1.0).abs() < 1e-15);
    }
}

#[test]
fn a_tick_that_loses_a_race_still_comes_and_past_ones_are_counted() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let story = simulation.handle().spawn(async move {
        let mut ticks = sim.ticks(10.0);
        assert_eq!(ticks.tick().within(4.0).await, Unfinished(()));
        let mut seen = Vec::new();
        for work in [0.0, 10.0, 25.0, 1e12] {
            sim.hold(work).await;
            ticks.tick().await;
            seen.push((sim.now(), ticks.missed()));
        }
        seen
    });
    assert_eq!(
        simulation.run_until_event(story).unwrap(),
        [
            (10.0, 0),
            (20.0, 0),
            (50.0, 2),
            (1e12 + 50.0, 100_000_000_001)
        ]
    );
}

#[test]
#[should_panic(expected = "the period 0 of ticks is not positive and finite")]
fn a_bad_period_is_named() {
    Simulation::new().handle().ticks(0.0);
}
