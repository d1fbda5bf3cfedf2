//! Interrupts, and the regions that catch them.

use procsim::prelude::*;

use crate::story::{play, shared};

#[test]
fn an_interrupt_ends_a_wait_and_gives_its_cause() {
    play(async |s| {
        s.interrupt_me(2.0, "the phone");
        s.attempt(s.hold(3.0)).await;
        s.attempt(s.hold(3.0)).await;
    })
    .logs(["2 interrupted by the phone", "5 undisturbed"]);
}

#[test]
fn interrupts_in_one_instant_arrive_in_order() {
    play(async |s| {
        let sleeper = s.spawn(async {
            for _ in 0..4 {
                s.attempt(s.hold(5.0)).await;
            }
        });
        s.hold(1.0).await;
        for cause in ["a dog", "a lorry", "a bell"] {
            sleeper.interrupt(cause);
        }
    })
    .logs([
        "1 interrupted by a dog",
        "1 interrupted by a lorry",
        "1 interrupted by a bell",
        "6 undisturbed",
    ]);
}

#[test]
fn an_interrupt_comes_before_an_event_triggered_earlier_in_that_instant() {
    play(async |s| {
        let parcel = shared(s.event());
        let waiter = s.spawn(async move {
            s.attempt(parcel).await;
            s.attempt(parcel).await;
        });
        s.hold(1.0).await;
        parcel.succeed(());
        waiter.interrupt("the phone");
    })
    .logs(["1 interrupted by the phone", "1 undisturbed"]);
}

#[test]
fn an_interrupt_comes_before_a_hold_of_nothing() {
    play(async |s| {
        let dozer = s.spawn(async {
            for _ in 0..3 {
                s.attempt(s.hold(0.0)).await;
            }
        });
        dozer.interrupt("a dog");
        dozer.interrupt("a bell");
    })
    .logs([
        "0 interrupted by a dog",
        "0 interrupted by a bell",
        "0 undisturbed",
    ]);
}

#[test]
fn a_new_process_starts_before_it_is_interrupted() {
    play(async |s| {
        s.spawn(async {
            s.say("started");
            s.attempt(s.event::<()>()).await;
        })
        .interrupt("second thoughts");
    })
    .logs(["0 started", "0 interrupted by second thoughts"]);
}

#[test]
fn interrupts_still_due_when_a_process_ends_are_dropped() {
    play(async |s| {
        let sleeper = s.spawn(s.attempt(s.hold(5.0)));
        sleeper.interrupt("a dog");
        sleeper.interrupt("a bell");
        sleeper.await;
        s.say("up");
    })
    .logs(["0 interrupted by a dog", "0 up"]);
}

#[test]
fn a_finished_process_cannot_be_interrupted() {
    play(async |s| {
        let errand = s.errand(1.0, "milk").named("shopper");
        s.hold(2.0).await;
        errand.interrupt("and eggs");
    })
    .blames("shopper has ended")
    .logs(["2 refused"]);
}

#[test]
fn a_process_cannot_interrupt_itself() {
    play(async |s| {
        s.active_process().unwrap().interrupt("a thought");
    })
    .blames("cannot interrupt itself")
    .logs(["0 refused"]);
}

#[test]
fn an_interrupt_outside_any_region_ends_the_run() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        s.hold(2.0).await;
        s.say("never");
    })
    .blames("the phone")
    .logs(["1 the run fails: an interrupt"]);
}

#[test]
fn an_uncaught_interrupt_reaches_the_parent_as_a_failure() {
    play(async |s| {
        let errand = s.errand(5.0, "milk");
        errand.interrupt("rain");
        let failure = errand.outcome().await.unwrap_err();
        s.say(
            failure
                .downcast_ref::<Interrupt>()
                .unwrap()
                .cause::<&str>()
                .unwrap(),
        );
    })
    .logs(["0 rain"]);
}

#[test]
fn the_end_of_an_abandoned_child_does_not_wake_the_parent() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        s.attempt(s.errand(2.0, "milk")).await;
        s.attempt(s.hold(5.0)).await;
    })
    .logs(["1 interrupted by the phone", "6 undisturbed"]);
}

#[test]
fn an_interrupted_parent_can_wait_for_its_child_again() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        let errand = s.errand(2.0, "milk");
        s.attempt(&errand).await;
        s.say(errand.await);
    })
    .logs(["1 interrupted by the phone", "2 milk"]);
}

#[test]
fn a_borrowed_condition_survives_an_interrupt() {
    play(async |s| {
        s.interrupt_me(2.0, "the phone");
        let mut both = s.hold(1.0) & s.hold(3.0);
        s.attempt(&mut both).await;
        s.attempt(both).await;
    })
    .logs(["2 interrupted by the phone", "3 undisturbed"]);
}

#[test]
fn the_innermost_region_catches_first() {
    play(async |s| {
        s.interrupt_me(1.0, "a dog");
        s.interrupt_me(2.0, "a bell");
        let outer = s.interruptible(async {
            s.attempt(s.hold(5.0)).await;
            s.hold(5.0).await;
        });
        s.say(format!(
            "outer: {}",
            outer.await.unwrap_err().cause::<&str>().unwrap()
        ));
    })
    .logs(["1 interrupted by a dog", "2 outer: a bell"]);
}
