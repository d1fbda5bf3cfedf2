//! Holds, and timeouts with a value.

use crate::story::play;

#[test]
fn holds_follow_one_another() {
    play(async |s| {
        for delay in [1.0, 0.0, 2.5] {
            s.hold(delay).await;
            s.say("tick");
        }
    })
    .logs(["1 tick", "1 tick", "3.5 tick"]);
}

#[test]
fn a_negative_delay_is_refused() {
    play(async |s| {
        s.hold(2.0).await;
        s.hold(-0.5).await;
    })
    .blames("-0.5")
    .logs(["2 refused"]);
}

#[test]
fn a_timeout_gives_its_value() {
    play(async |s| {
        s.say(s.timeout(3.0, "toast").await);
    })
    .logs(["3 toast"]);
}

#[test]
fn a_timeout_wakes_all_its_waiters_in_order() {
    play(async |s| {
        let alarm = s.timeout(6.0, "ringing");
        for name in ["Ada", "Ben", "Cy"] {
            s.listener(name, &alarm);
        }
    })
    .logs([
        "6 Ada hears ringing",
        "6 Ben hears ringing",
        "6 Cy hears ringing",
    ]);
}

#[test]
fn a_timer_runs_from_its_creation_and_an_expired_one_takes_no_turn() {
    play(async |s| {
        let egg = s.timeout(1.0, "egg");
        s.hold(4.0).await;
        s.after(0.0, || s.say("someone else"));
        s.say(egg.await);
    })
    .logs(["4 egg", "4 someone else"]);
}

#[test]
fn a_timeout_is_triggered_from_the_start_and_processed_when_due() {
    play(async |s| {
        let egg = s.timeout(1.0, ());
        s.say(format!("{} {}", egg.is_triggered(), egg.is_processed()));
        (&egg).await;
        s.say(format!("{} {}", egg.is_triggered(), egg.is_processed()));
    })
    .logs(["0 true false", "1 true true"]);
}

#[test]
fn ties_go_by_priority_and_then_by_order_of_scheduling() {
    play(async |s| {
        for (name, priority) in [("Ada", 1), ("Ben", 2), ("Cy", 0), ("Di", 1)] {
            let call = s.event();
            call.schedule(1.0, "the gong", priority);
            s.listener(name, &call);
        }
    })
    .logs([
        "1 Cy hears the gong",
        "1 Ada hears the gong",
        "1 Di hears the gong",
        "1 Ben hears the gong",
    ]);
}
