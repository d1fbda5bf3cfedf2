//! A bad argument is reported at the caller's line, with the value, process, time and seed.

use std::panic::{AssertUnwindSafe, Location, catch_unwind};

use procsim::ErrorKind;
use procsim::prelude::*;
use procsim::resource::ScheduleError;

use crate::story::{SEED, Story, times};

/// The call must be on the line of this function's call.
#[track_caller]
fn refused<T>(text: &str, call: impl FnOnce(&Sim) -> T + 'static) {
    let mut story = Story::new();
    story.at(2.5, "culprit", async |s| drop(call(&s)));
    let (error, here) = (story.error(), Location::caller());
    assert_eq!(error.kind(), ErrorKind::BadArgument, "{error}");
    let context = format!(
        "(process culprit, time 2.5, seed {SEED}, at {}:{}:",
        here.file(),
        here.line()
    );
    assert!(error.message().contains(text), "{error}");
    assert!(error.to_string().contains(&context), "{error}");
}

fn idler(sim: &Sim) -> Process {
    sim.spawn(sim.passivate())
}

fn till(sim: &Sim) -> Resource {
    sim.resource("till", 2)
}

#[test]
fn negative_and_nan_delays() {
    for delay in [-1.5, f64::NAN, f64::NEG_INFINITY] {
        let text = &format!("the delay {delay} is");
        refused(text, move |s| s.hold(delay));
        refused(text, move |s| s.hold_with_priority(delay, 3));
        refused(text, move |s| s.spawn_after(delay, async {}));
        refused(text, move |s| s.start_delayed(async {}, delay));
        refused(text, move |s| s.timeout(delay, ()));
        refused(text, move |s| idler(s).reactivate_after(delay));
        refused(text, move |s| till(s).use_for(delay));
        refused(text, move |s| till(s).request().within(delay));
        refused(text, move |s| s.store("box", 1).put(1).within(delay));
        let grant = |s: &Sim| till(s).try_request().unwrap();
        refused(text, move |s| drop(grant(s).work(delay)));
    }
}

#[test]
fn past_and_nan_times() {
    for time in [2.25, f64::NAN] {
        let text = &format!("the time {time} is");
        refused(text, move |s| s.hold_until(time));
        refused(text, move |s| s.spawn_at(time, async {}));
        refused(text, move |s| idler(s).reactivate_at(time));
    }
}

#[test]
fn requests_that_make_no_sense() {
    let too_many = "the amount 3 is more than the capacity 2 of till";
    refused(too_many, |s| till(s).with_amount(3).request());
    refused("amount 0", |s| till(s).with_amount(0).request());
    refused("key NaN", |s| till(s).with_key(f64::NAN).request());
    refused("ignore the key 4", |s| till(s).with_key(4.0).request());
    refused("twice", |s| s.request_together([&till(s); 2]));
}

#[test]
fn pools_asked_for_servers_that_they_lack() {
    let text = "the capacity 2 is more than the 1 servers of pool";
    let pool = |s: &Sim| s.pool("pool", [("one", 1)]);
    refused(text, move |s| pool(s).set_capacity(2));
    let builder = |s: &Sim| s.resource_builder("pool").capacity(2);
    refused(text, move |s| builder(s).build_pool([("one", 1)]));
    let shifts = Schedule::new([(0.0, 1), (9.0, 2)]);
    let builder = |s: &Sim| s.resource_builder("pool").capacity_schedule(shifts);
    refused(text, move |s| builder(s).build_pool([("one", 1)]));
    let stranger = |s: &Sim| till(s).try_request().unwrap();
    refused("no server of pool", move |s| pool(s)[&stranger(s)]);
}

#[test]
fn handles_of_another_simulation() {
    let other = Simulation::with_seed(5);
    let sim = other.handle();
    let (server, store, process) = (till(&sim), sim.store("box", 1), idler(&sim));
    let event = sim.event();
    let handles = (sim, server, store, process, event);
    let text = "belongs to another simulation, whose seed is 5";
    let [a, b, c, d, e, f, g, h, i, j, k] = [(); 11].map(|()| handles.clone());
    refused(text, move |_| a.0.hold(1.0));
    refused(text, move |_| b.0.spawn(async {}));
    refused(text, move |_| c.0.resource("new", 1));
    refused(text, move |_| d.1.request());
    refused(text, move |_| e.1.use_for(1.0));
    refused(text, move |_| f.1.set_capacity(1));
    refused(text, move |s| s.request_together([&g.1]));
    refused(text, move |_| h.2.put(1));
    refused(text, move |_| i.3.kill());
    refused(text, move |_| j.4.succeed(()));
    refused(text, move |s| s.hold(1.0) | k.4);

    let mut story = Story::new();
    story.at(1.0, "waiter", async move |_| handles.3.await);
    let error = story.error();
    assert!(error.message().contains(text), "{error}");
    assert_eq!((error.process(), error.seed()), (Some("waiter"), SEED));
}

#[test]
fn outside_a_run_a_bad_argument_panics_with_time_and_seed() {
    let story = Story::new();
    let panic = catch_unwind(AssertUnwindSafe(|| story.hold(-2.0))).unwrap_err();
    let text = panic.downcast_ref::<String>().unwrap();
    assert_eq!(text, "the delay -2 is negative (time 0, seed 77)");
}

#[test]
fn a_bad_time_to_repair_names_the_resource() {
    let mut story = Story::new();
    let breakdowns = Breakdowns::by_clock_time(times([1.0]), times([-4.0]));
    story
        .resource_builder("press")
        .breakdowns(breakdowns)
        .build();
    let error = story.simulation.run_until(5.0).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::BadArgument, 1.0));
    assert!(error.message().contains("repair -4 of press"), "{error}");
}

#[test]
#[should_panic(expected = "a breakdown of 0 units")]
fn a_breakdown_must_break_something() {
    _ = Breakdowns::by_clock_time(|| 1.0, || 1.0).units(0);
}

#[test]
fn bad_schedules_are_errors() {
    let error = |times: &[f64]| Schedule::try_new(times.iter().map(|&time| (time, 1))).unwrap_err();
    assert_eq!(error(&[]), ScheduleError::Empty);
    assert_eq!(error(&[2.0, 2.0]), ScheduleError::OutOfOrder(2.0, 2.0));
    assert!(matches!(
        error(&[0.0, f64::NAN]),
        ScheduleError::NotFinite(_)
    ));
    for period in [0.0, -1.0, 7.0, f64::NAN, f64::INFINITY] {
        let repeated = Schedule::new([(0.0, 1), (8.0, 0)]).try_repeat_every(period);
        assert!(matches!(repeated, Err(ScheduleError::BadPeriod { .. })));
    }
}
