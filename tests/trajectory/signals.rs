//! Signals and reneging. A `fault_` test holds us to what simmer gets wrong.

use crate::story::*;

#[test]
fn fault_an_arrival_listens_again_after_a_handler_that_is_not_interruptible() {
    let mut story = Story::new();
    let handler = Handler::new(steps().log("heard").timeout(2)).interruptible(false);
    story.at(
        "a",
        [0.0],
        steps().trap("bell", handler).wait().wait().log("end"),
    );
    story.at("ringer", [1.0, 2.0, 4.0], steps().send("bell"));
    assert_eq!(story.run(), "1 a0 heard, 4 a0 heard, 6 a0 end");
}

#[test]
fn fault_two_signals_sent_back_to_back_are_both_heard() {
    let mut story = Story::new();
    let traps = steps()
        .trap("x", steps().log("x"))
        .trap("y", steps().log("y"));
    story.at("a", [0.0], traps.wait().log("end"));
    story.at("sender", [1.0], steps().send("x").send("y"));
    // The second interrupts the first handler before it has begun.
    assert_eq!(story.run(), "1 a0 y, 1 a0 x, 1 a0 end");
}

#[test]
fn one_broadcast_springs_a_trap_once() {
    let mut story = Story::new();
    story.at(
        "a",
        [0.0],
        steps().trap(["x", "y"], steps().log("heard")).wait(),
    );
    story.at("sender", [1.0], steps().send(["x", "y"]));
    assert_eq!(story.run(), "1 a0 heard");
}

#[test]
fn listeners_hear_in_the_order_in_which_they_began_to_listen() {
    let mut story = Story::new();
    let listener = steps().trap("bell", None).wait().log("up");
    story.at("late", [2.0], listener.clone());
    story.at("early", [1.0], listener);
    story.at("ringer", [0.0], steps().send_after("bell", 3));
    assert_eq!(story.run(), "3 early0 up, 3 late0 up");
}

#[test]
fn a_rollback_out_of_a_handler_ends_it() {
    let mut story = Story::new();
    let handler = Handler::new(steps().log("heard").rollback(2, UNLIMITED)).interruptible(false);
    story.at("a", [0.0], steps().trap("bell", handler).wait());
    story.at("ringer", [1.0, 2.0], steps().send("bell"));
    assert_eq!(story.run(), "1 a0 heard, 2 a0 heard");
}

#[test]
fn a_preemption_does_not_end_a_wait_and_a_signal_is_lost_meanwhile() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    story.at(
        "a",
        [0.0],
        steps()
            .trap("bell", None)
            .seize("r", 1)
            .wait()
            .log("up")
            .release("r", 1),
    );
    story
        .at(
            "vip",
            [1.0],
            steps().seize("r", 1).timeout(2).release("r", 1),
        )
        .with_prioritization(-1);
    story.at("ringer", [2.0, 5.0], steps().send("bell"));
    assert_eq!(story.run(), "5 a0 up");
}

#[test]
fn an_arrival_may_renege_inside_a_handler_and_then_hears_again() {
    let mut story = Story::new();
    let handler = Handler::new(steps().log("heard").timeout(5)).interruptible(false);
    let path = steps()
        .renege_in(2, steps().wait().log("out"))
        .trap("bell", handler)
        .wait();
    story.at("a", [0.0], path);
    story.at("ringer", [1.0, 3.0], steps().send("bell"));
    assert_eq!(story.run(), "1 a0 heard, 3 a0 heard, 8 a0 out");
}

#[test]
fn a_fractional_probability_lets_that_share_leave() {
    let mut story = Story::new();
    story.at("a", [0.0; 4000], steps().leave(0.25, None).timeout(1));
    story.run();
    let left = story.metric("a.failed.count").unwrap();
    assert!((left - 1000.0).abs() < 4.0 * 750_f64.sqrt(), "{left}");
}

#[test]
fn a_reason_to_renege_outlasts_a_failure_that_is_handled() {
    let mut story = Story::new();
    story.r(0).queue_limit(0).build();
    let handler = steps().log("handling").timeout(5);
    story.at(
        "a",
        [0.0],
        steps()
            .handle_unfinished(handler)
            .renege_in(2, None)
            .seize("r", 1),
    );
    assert_eq!(story.run(), "0 a0 handling, 2 a0 handling");
    assert_eq!(story.arrivals(), "a0 0-7/7");
}
