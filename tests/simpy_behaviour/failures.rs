//! Failures of events and processes, and who hears of them.

use procsim::prelude::*;

use crate::story::{play, shared};

#[test]
fn a_failed_event_reaches_every_waiter() {
    play(async |s| {
        let power = shared(s.event::<()>());
        s.spawn(s.risk(power));
        s.after(2.0, || power.fail("blackout"));
        s.risk(power).await;
    })
    .logs(["2 caught: blackout", "2 caught: blackout"]);
}

#[test]
fn a_failure_that_nobody_waits_for_ends_the_run() {
    play(async |s| {
        s.hold(1.0).await;
        s.event::<()>().fail("blackout");
        s.say("still this instant");
        s.hold(0.0).await;
        s.say("never");
    })
    .logs(["1 still this instant", "1 the run fails: blackout"]);
}

#[test]
fn a_defused_failure_lets_the_run_go_on_and_still_reaches_a_latecomer() {
    play(async |s| {
        let power = s.event::<()>();
        power.fail("blackout");
        power.defuse();
        s.hold(1.0).await;
        s.say(power.result().unwrap().is_ok());
        s.risk(&power).await;
    })
    .logs(["1 false", "1 caught: blackout"]);
}

#[test]
fn a_callback_may_defuse_a_failure() {
    play(async |s| {
        let power = s.event::<()>();
        power.add_callback(Event::defuse);
        power.fail("blackout");
        s.hold(1.0).await;
        s.say("candles");
    })
    .logs(["1 candles"]);
}

#[test]
fn a_callback_that_only_looks_does_not_defuse() {
    play(async |s| {
        let power = s.event::<()>();
        power.add_callback(|_| s.say("noted"));
        power.fail("blackout");
    })
    .logs(["0 noted", "0 the run fails: blackout"]);
}

#[test]
fn a_copied_failure_is_a_failure() {
    play(async |s| {
        let (mains, lamp) = (s.event::<()>(), s.event());
        mains.fail("blackout");
        mains.defuse();
        lamp.trigger(&mains);
        s.risk(lamp).await;
    })
    .logs(["0 caught: blackout"]);
}

#[test]
fn the_error_of_a_child_goes_to_its_parent() {
    play(async |s| {
        s.say(s.mishap(2.0, "puncture").await.unwrap_err());
    })
    .logs(["2 puncture"]);
}

#[test]
fn the_error_of_a_process_that_nobody_awaits_ends_the_run() {
    play(async |s| {
        s.mishap(2.0, "puncture").named("courier");
        s.hold(3.0).await;
        s.say("never");
    })
    .blames("process courier, time 2")
    .logs(["2 the run fails: puncture"]);
}

#[test]
fn a_defused_process_may_fail_unheard() {
    play(async |s| {
        s.mishap(2.0, "puncture").defuse();
        s.hold(3.0).await;
        s.say("life goes on");
    })
    .logs(["3 life goes on"]);
}

#[test]
fn an_unhandled_failure_climbs_through_waiters_and_names_where_it_began() {
    play(async |s| {
        let courier = s.mishap(2.0, "puncture").named("courier");
        let depot = s.spawn_fallible(async { courier.await });
        s.spawn(async { depot.into_waiting().await }).await;
        s.say("never");
    })
    .blames("process courier")
    .logs(["2 the run fails: puncture"]);
}

#[test]
fn a_waiter_that_fails_in_turn_gives_up_what_it_holds() {
    play(async |s| {
        let (desk, power) = (shared(s.resource("desk", 1)), shared(s.event::<()>()));
        let clerk = s.spawn(async move {
            let _desk = desk.request().await;
            power.await;
        });
        s.visitor("Ada", desk, 1.0, 1.0);
        s.after(2.0, || power.fail("blackout"));
        s.risk(clerk).await;
    })
    .logs(["2 caught: blackout", "2 Ada in"]);
}

#[test]
fn a_parent_that_was_interrupted_no_longer_hears_the_error() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        s.attempt(s.mishap(2.0, "puncture")).await;
        s.hold(5.0).await;
    })
    .logs(["1 interrupted by the phone", "2 the run fails: puncture"]);
}
