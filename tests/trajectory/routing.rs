//! Paths, attributes and the order of events.

use crate::story::*;

#[test]
fn a_branch_takes_a_bool_and_finish_ends_a_path() {
    let mut story = Story::new();
    let path = steps().branch(in_turn([true, false]), [steps().log("aside").finish()]);
    story.at("a", [0.0, 1.0], path.log("on"));
    assert_eq!(story.run(), "0 a0 aside, 1 a1 on");
    assert_eq!(story.arrivals(), "a0 0-0/0, a1 1-1/0");
}

#[test]
fn a_rollback_takes_closures() {
    let mut story = Story::new();
    story.at(
        "a",
        [0.0],
        steps().log("x").log("y").rollback(in_turn([1, 2]), || 2),
    );
    assert_eq!(story.run(), "0 a0 x, 0 a0 y, 0 a0 y, 0 a0 x, 0 a0 y");
}

#[test]
fn an_empty_trajectory_ends_at_once() {
    let mut story = Story::new();
    story.at("a", [2.0], steps());
    story.run();
    assert_eq!(story.arrivals(), "a0 2-2/0");
}

#[test]
fn an_endless_timeout_can_be_reneged_from() {
    let mut story = Story::new();
    story.at(
        "a",
        [0.0],
        steps().renege_in(3, None).timeout(f64::INFINITY),
    );
    story.run();
    assert_eq!(story.arrivals(), "a0 0-3/3!");
}

#[test]
fn stop_if_stops_a_run_that_can_go_on() {
    let mut story = Story::new();
    story.at(
        "a",
        [1.0, 2.0, 3.0],
        steps().stop_if(|a: &Arrival| a.now() == 2.0).log("on"),
    );
    assert_eq!(story.run(), "1 a0 on");
    assert_eq!(story.run(), "1 a0 on, 2 a1 on, 3 a2 on");
}

#[test]
fn the_getters_show_the_arrival() {
    let mut story = Story::new();
    story.r(3).build();
    story.sim.set_global("pace", 2.0);
    let show = |a: &Arrival| {
        let (held, pace) = (a.seized(&a.resource("r")), a.sim().global("pace"));
        format!(
            "{} {} {held} {pace:?} {:?}",
            a.start_time(),
            a.activity_time(),
            a.attribute("none")
        )
    };
    story.at(
        "a",
        [1.0],
        steps().seize("r", 2).timeout_from_global("pace").log(show),
    );
    assert_eq!(story.run(), "3 a0 1 2 2 Some(2.0) None");
}

#[test]
fn a_place_that_is_used_again_keeps_nothing_of_the_last_arrival() {
    let mut story = Story::new();
    story.r(0).queue_limit(0).build();
    let marked = steps()
        .set_attribute("x", 1)
        .select("r", Policy::Random, 0)
        .set_prioritization(-1);
    story.at("a", [0.0], marked.handle_unfinished(steps().log("stale")));
    let show = |a: &Arrival| {
        format!(
            "{:?} {:?} {}",
            a.attribute("x"),
            a.selected(0),
            a.prioritization().priority()
        )
    };
    story.run();
    story.at("b", [1.0], steps().log(show).seize("r", 1));
    assert_eq!(story.run(), "1 b0 None None 0");
}

#[test]
fn steps_taken_in_place_count_as_events() {
    let counts = [false, true].map(|stepped| {
        let mut story = Story::new();
        story.r(1).build();
        story.at("a", [0.0, 1.0, 1.0], visit(1, 2.0));
        while stepped && story.simulation.step().unwrap() {}
        (story.run(), story.sim.event_count())
    });
    assert_eq!(counts[0], counts[1]);
    // A waking, and for each arrival five activities, its end and a hand-over.
    assert_eq!(counts[0].1, 1 + 3 * 7);
}

#[test]
fn a_loop_that_takes_no_time_is_stopped_and_named() {
    let mut story = Story::new();
    story.simulation.set_instant_limit(1000);
    story.at(
        "a",
        [1.0],
        steps().set_attribute("x", 1).rollback(1, UNLIMITED),
    );
    let error = story.simulation.run().unwrap_err();
    assert_eq!(
        (error.kind(), error.process()),
        (procsim::ErrorKind::Livelock, Some("a0"))
    );
}
