//! Processes, their results, and SimPy's utilities for them.

use procsim::prelude::*;
use procsim::process::Notified;

use crate::story::play;

#[test]
fn a_new_process_starts_after_its_parent_waits_and_before_normal_events() {
    play(async |s| {
        s.timeout(0.0, ()).add_callback(|_| s.say("timeout"));
        s.spawn(async { s.say("child") });
        s.say("parent");
    })
    .logs(["0 parent", "0 child", "0 timeout"]);
}

#[test]
fn a_process_is_alive_until_it_returns() {
    play(async |s| {
        let errand = s.errand(2.0, "milk");
        for _ in 0..3 {
            s.say(errand.is_alive());
            s.hold(1.5).await;
        }
    })
    .logs(["0 true", "1.5 true", "3 false"]);
}

#[test]
fn a_process_gives_its_result_to_early_and_late_waiters() {
    play(async |s| {
        let errand = s.errand(2.0, "milk");
        s.listener("Ada", &errand.as_event());
        s.say((&errand).await);
        s.hold(1.0).await;
        s.say(errand.await);
    })
    .logs(["2 milk", "2 Ada hears milk", "3 milk"]);
}

#[test]
fn the_end_of_a_process_is_an_event_of_its_own() {
    play(async |s| {
        let errand = s.errand(2.0, "milk");
        s.after(2.0, || s.say("clock strikes"));
        s.say(errand.await);
    })
    .logs(["2 clock strikes", "2 milk"]);
}

#[test]
fn a_late_waiter_in_the_instant_of_the_end_waits_for_its_event() {
    play(async |s| {
        let errand = s.errand(2.0, "milk");
        s.hold(1.0).await;
        s.after(1.0, || s.say("clock strikes"));
        s.hold(1.0).await;
        s.say(errand.await);
    })
    .logs(["2 clock strikes", "2 milk"]);
}

#[test]
fn a_process_can_return_an_error_as_a_value() {
    play(async |s| {
        let result = s.spawn(async { Err::<(), _>("no milk") }).await;
        s.say(result.unwrap_err());
    })
    .logs(["0 no milk"]);
}

#[test]
fn there_is_an_active_process_only_inside_one() {
    play(async |s| {
        s.timeout(1.0, ())
            .add_callback(|_| s.say(s.active_process().is_some()));
        let child = s.spawn(async { s.active_process() });
        s.say((&child).await == Some(child.to_ref()));
    })
    .logs(["0 true", "1 false"]);
}

#[test]
fn a_process_is_named_after_its_function() {
    play(async |s| {
        async fn kettle(sim: Sim) {
            sim.hold(1.0).await;
        }
        let name = s.spawn(kettle(Sim::clone(s))).name();
        s.say(name.split('#').next().unwrap());
    })
    .logs(["0 kettle"]);
}

#[test]
fn a_delayed_start_gives_the_process_when_it_starts() {
    play(async |s| {
        let starter = s.start_delayed(
            async {
                s.say("oven on");
                s.timeout(2.0, "bread").await
            },
            3.0,
        );
        s.after(3.0, || s.say("clock strikes"));
        let baking = starter.await;
        s.say("started");
        s.say(baking.await);
    })
    .logs(["3 oven on", "3 clock strikes", "3 started", "5 bread"]);
}

#[test]
fn a_negative_delay_of_a_start_is_refused() {
    play(async |s| {
        s.start_delayed(s.hold(1.0), -2.0);
    })
    .blames("-2")
    .logs(["0 refused"]);
}

#[test]
fn a_subscriber_is_interrupted_with_the_value() {
    play(async |s| {
        s.subscribe_at(s.errand(2.0, "milk"));
        s.subscribe_at(s.timeout(3.0, "tea"));
        let mut chores = s.hold(5.0);
        while let Err(interrupt) = s.interruptible(&mut chores).await {
            s.say(interrupt.cause::<Notified<&str>>().unwrap().value);
        }
        s.say("chores done");
    })
    .logs(["2 milk", "3 tea", "5 chores done"]);
}

#[test]
fn a_subscriber_that_also_waits_for_the_event_goes_on_before_the_interrupt() {
    play(async |s| {
        let bell = s.timeout(2.0, "ding");
        s.subscribe_at(&bell);
        s.say(bell.await);
        s.spawn(async { s.say("child") });
        s.say(s.interruptible(s.hold(1.0)).await.is_err());
    })
    .logs(["2 ding", "2 child", "2 true"]);
}

#[test]
fn a_subscriber_that_has_ended_is_left_alone() {
    play(async |s| {
        s.subscribe_at(s.errand(2.0, "milk"));
        s.after(3.0, || s.say("quiet"));
    })
    .logs(["3 quiet"]);
}

#[test]
fn subscribing_at_a_finished_process_is_refused() {
    play(async |s| {
        let errand = s.errand(1.0, "milk");
        s.hold(2.0).await;
        s.subscribe_at(&errand);
    })
    .blames("already been processed")
    .logs(["2 refused"]);
}
