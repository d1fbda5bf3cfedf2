use std::cell::OnceCell;
use std::rc::Rc;

use procsim::ErrorKind;
use procsim::arrivals::Source;
use procsim::prelude::*;

use crate::{logged, times_from};

#[test]
fn gaps_count_from_the_start_and_times_do_not() {
    let gaps = Arrivals::after_gaps([1.0, 0.0, 2.0]);
    assert_eq!(times_from(10.0, gaps), [11.0, 11.0, 13.0]);
    let times = Arrivals::at([10.0, 12.0, 12.0]);
    assert_eq!(times_from(10.0, times), [10.0, 12.0, 12.0]);
}

#[test]
fn a_time_is_kept_to_the_last_bit() {
    assert_ne!(0.2 + (0.9 - 0.2), 0.9);
    assert_eq!(times_from(0.0, Arrivals::at([0.2, 0.9])), [0.2, 0.9]);
}

#[test]
fn arrivals_end_at_a_limit_a_closing_time_or_an_infinite_gap() {
    let regular = || Arrivals::every(|| 2.0);
    assert_eq!(times_from(0.0, regular().limit(2)), [2.0, 4.0]);
    assert_eq!(times_from(0.0, regular().until(6.0)), [2.0, 4.0]);
    assert!(times_from(0.0, regular().limit(0)).is_empty());
    let gaps = Arrivals::after_gaps([1.0, f64::INFINITY, 1.0]);
    assert_eq!(times_from(0.0, gaps), [1.0]);
}

#[test]
fn an_arrival_brings_its_number_or_its_row() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let (_, numbers) = logged(&sim, Arrivals::after_gaps([1.0, 1.0]));
    let (source, rows) = logged(&sim, Arrivals::rows([(0.5, 'a'), (3.0, 'b')]));
    simulation.run().unwrap();
    assert_eq!(numbers.take(), [(1.0, 0), (2.0, 1)]);
    assert_eq!(rows.take(), [(0.5, 'a'), (3.0, 'b')]);
    assert_eq!((source.generated(), source.is_alive()), (2, false));
}

#[test]
fn a_stopped_source_leaves_no_event_and_its_processes_go_on() {
    let mut simulation = Simulation::new();
    let (sim, inner) = (simulation.handle(), simulation.handle());
    let source = sim.source("door", Arrivals::every(|| 10.0), move |_| inner.hold(3.0));
    simulation.run_until(21.0).unwrap();
    assert!(source.stop());
    assert!(!source.stop());
    assert_eq!(simulation.run(), Ok(Ending::OutOfEvents));
    assert_eq!((source.generated(), simulation.now()), (2, 23.0));
}

#[test]
fn a_source_can_stop_itself() {
    let mut simulation = Simulation::new();
    let (sim, this) = (simulation.handle(), Rc::new(OnceCell::<Source>::new()));
    let (inner, served) = (this.clone(), sim.counter("served"));
    let source = sim.source("door", Arrivals::every(|| 1.0), move |number| {
        if number == 2 {
            inner.get().unwrap().stop();
        }
        let served = served.clone();
        async move { served.increment() }
    });
    this.set(source).unwrap();
    simulation.run().unwrap();
    assert_eq!(sim.counter("served").get(), 3);
    assert_eq!(simulation.now(), 3.0);
}

#[test]
fn bad_gaps_and_times_are_named() {
    for (arrivals, message) in [
        (
            Arrivals::after_gaps([2.0, -1.5]),
            "the gap -1.5 for arrival #1 of door is negative",
        ),
        (
            Arrivals::every(|| f64::NAN),
            "the gap NaN for arrival #0 of door is not a number",
        ),
        (
            Arrivals::at([-1.0]),
            "the time -1 for arrival #0 of door is in the past",
        ),
        (
            Arrivals::at([2.0, 1.0]),
            "the time 1 for arrival #1 of door is earlier than the one before",
        ),
    ] {
        let mut simulation = Simulation::with_seed(7);
        let (source, log) = logged(&simulation.handle(), arrivals);
        let error = simulation.run().unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::BadArgument, message)
        );
        assert_eq!((error.process(), error.seed()), (Some("door"), 7));
        assert_eq!(simulation.run(), Ok(Ending::OutOfEvents));
        assert_eq!(log.borrow().len() as u64, source.generated());
    }
}

#[test]
fn a_row_that_cannot_be_read_ends_the_run() {
    let mut simulation = Simulation::new();
    let rows = [Ok((4.0, ())), Err("line 3 is torn"), Ok((5.0, ()))];
    let (source, _) = logged(&simulation.handle(), Arrivals::try_rows(rows));
    let error = simulation.run().unwrap_err();
    assert_eq!((error.message(), error.time()), ("line 3 is torn", 4.0));
    assert_eq!((source.generated(), source.is_alive()), (1, false));
}

#[test]
fn endless_gaps_of_zero_are_a_livelock() {
    let mut simulation = Simulation::new();
    simulation.set_instant_limit(100);
    logged(&simulation.handle(), Arrivals::every(|| 0.0));
    assert_eq!(simulation.run().unwrap_err().kind(), ErrorKind::Livelock);
}
