//! Events that a model triggers, and their callbacks.

use crate::story::{play, shared};

#[test]
fn an_event_passes_its_value_to_every_waiter() {
    play(async |s| {
        let news = s.event();
        s.listener("Ada", &news);
        s.listener("Ben", &news);
        s.hold(2.0).await;
        news.succeed("snow");
        s.say("announced");
    })
    .logs(["2 announced", "2 Ada hears snow", "2 Ben hears snow"]);
}

#[test]
fn an_event_is_pending_then_triggered_then_processed() {
    play(async |s| {
        let news = s.event();
        let state = || {
            s.say(format!(
                "{} {} {}",
                news.is_triggered(),
                news.is_processed(),
                news.value().unwrap_or("-")
            ))
        };
        state();
        news.succeed("snow");
        state();
        s.hold(0.0).await;
        state();
    })
    .logs(["0 false false -", "0 true false snow", "0 true true snow"]);
}

#[test]
fn a_latecomer_gets_the_value_of_a_processed_event() {
    play(async |s| {
        let news = s.event();
        news.succeed("snow");
        s.hold(5.0).await;
        s.listener("Ada", &news);
    })
    .logs(["5 Ada hears snow"]);
}

#[test]
fn an_event_succeeds_only_once() {
    play(async |s| {
        let news = s.event();
        news.succeed(1);
        news.succeed(2);
    })
    .blames("already been triggered")
    .logs(["0 refused"]);
}

#[test]
fn a_triggered_event_cannot_fail() {
    play(async |s| {
        let news = s.event();
        news.succeed(1);
        news.fail("retraction");
    })
    .blames("already been triggered")
    .logs(["0 refused"]);
}

#[test]
fn an_event_can_take_the_result_of_another() {
    play(async |s| {
        let (shout, echo) = (s.timeout(2.0, "hello"), s.event());
        s.listener("Ada", &echo);
        shout.add_callback(move |shout| echo.trigger(shout));
        s.listener("Ben", &shout);
    })
    .logs(["2 Ben hears hello", "2 Ada hears hello"]);
}

#[test]
fn callbacks_take_their_turn_among_the_waiters() {
    play(async |s| {
        let bell = s.timeout(2.0, "ding");
        bell.add_callback(|_| s.say("first callback"));
        s.listener("Ada", &bell);
        s.hold(1.0).await;
        bell.add_callback(|bell| s.say(format!("processed: {}", bell.is_processed())));
    })
    .logs(["2 first callback", "2 Ada hears ding", "2 processed: true"]);
}

#[test]
fn a_processed_event_takes_no_more_callbacks() {
    play(async |s| {
        s.timeout(1.0, ())
            .add_callback(|bell| bell.add_callback(|_| s.say("never")));
    })
    .blames("never be called")
    .logs(["1 refused"]);
}

#[test]
fn the_end_of_a_process_takes_callbacks() {
    play(async |s| {
        s.errand(2.0, "milk")
            .as_event()
            .add_callback(|end| s.say(end.value().unwrap()));
    })
    .logs(["2 milk"]);
}

#[test]
fn a_renewed_event_leaves_waiters_and_copies_with_the_old_one() {
    play(async |s| {
        let bell = s.event();
        s.listener("Ada", &bell);
        let old = bell.renew();
        s.listener("Ben", &bell);
        s.hold(1.0).await;
        bell.succeed("the new bell");
        s.hold(1.0).await;
        old.succeed("the old bell");
    })
    .logs(["1 Ben hears the new bell", "2 Ada hears the old bell"]);
}

#[test]
fn a_waiter_may_renew_the_event_that_woke_it() {
    play(async |s| {
        let bell = shared(s.event());
        s.after(1.0, || bell.succeed("lunch"));
        s.after(4.0, || bell.succeed("home"));
        for _ in 0..2 {
            s.say(bell.await);
            bell.renew();
        }
    })
    .logs(["1 lunch", "4 home"]);
}
