use std::time::Duration;

use procsim::prelude::*;
use procsim::{Error, ErrorKind};

use crate::drain;

fn failure_of(set_up: impl FnOnce(&mut Simulation), react: fn(&Scheduler<char>, char)) -> Error {
    let mut simulation = Simulation::with_seed(9);
    set_up(&mut simulation);
    let mut events = simulation.event_loop();
    events.schedule(2.0, 'a');
    events.run(react).unwrap_err()
}

#[test]
fn a_panic_has_its_time_and_seed() {
    let error = failure_of(|_| {}, |_, event| panic!("no {event} today"));
    assert_eq!(error.kind(), ErrorKind::Panic);
    assert_eq!(error.to_string(), "panic: no a today (time 2, seed 9)");
}

#[test]
fn a_bad_argument_has_its_value_and_line() {
    let delay = failure_of(|_| {}, |events, event| _ = events.schedule(-1.0, event));
    let time = failure_of(|_| {}, |events, event| _ = events.schedule_at(1.0, event));
    for (error, message) in [
        (delay, "the delay -1 is negative"),
        (time, "the time 1 is in the past"),
    ] {
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::BadArgument, message)
        );
        assert_eq!(error.location().unwrap().file(), file!());
    }
}

#[test]
fn an_err_ends_the_run_and_loses_no_event() {
    let mut simulation = Simulation::with_seed(9);
    let mut events = simulation.event_loop();
    events.schedule(2.0, 'a');
    events.schedule(2.0, 'b');
    let error = events.run(|_, _| Err("out of stock")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert_eq!(error.to_string(), "out of stock (time 2, seed 9)");
    assert_eq!(drain(&mut events), [(2.0, 'b')]);
}

#[test]
fn the_limits_of_a_run_hold() {
    let at_once = |events: &Scheduler<char>, event| _ = events.schedule(0.0, event);
    let later = |events: &Scheduler<char>, event| _ = events.schedule(1.0, event);
    let limit = Duration::from_millis(5);
    let kinds = [
        failure_of(|simulation| simulation.set_instant_limit(50), at_once),
        failure_of(|simulation| simulation.set_event_limit(50), later),
        failure_of(|simulation| simulation.set_wall_time_limit(limit), later),
    ];
    assert_eq!(
        kinds.map(|error| error.kind()),
        [
            ErrorKind::Livelock,
            ErrorKind::EventLimit,
            ErrorKind::WallTimeLimit
        ]
    );
}

#[test]
fn an_event_outside_its_loop_is_an_error_and_is_kept() {
    let mut simulation = Simulation::new();
    simulation.event_loop().schedule(1.0, 'a');
    let error = simulation.run().unwrap_err();
    assert_eq!(
        error.message(),
        "nothing reacts to the event 'a'; run the simulation through its `event_loop::<char>()`"
    );
    assert_eq!(drain(&mut simulation.event_loop()), [(1.0, 'a')]);
}

#[test]
fn a_scheduler_of_another_simulation_is_refused() {
    let (mut simulation, other) = (Simulation::new(), Simulation::with_seed(4));
    let foreign = other.handle().scheduler();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 'a');
    let error = events
        .run(|_, event| _ = foreign.schedule(1.0, event))
        .unwrap_err();
    assert_eq!(
        error.message(),
        "this scheduler belongs to another simulation, whose seed is 4"
    );
}
