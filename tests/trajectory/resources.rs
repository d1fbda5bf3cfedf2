//! Seizing, preemption and resizing. A `fault_` test holds us to what simmer gets wrong.

use procsim::resource::{Rules, VictimOrder};

use crate::story::*;

#[test]
fn fault_a_schedule_that_begins_unlimited_starts_unlimited() {
    let mut story = Story::new();
    let shifts = Schedule::new([(5.0, 1), (8.0, UNLIMITED)]).repeat_every(10.0);
    story.r(1).capacity_schedule(shifts).build();
    story.at("a", [0.0; 3], visit(1, 1.0));
    story.run();
    assert_eq!(story.arrivals(), "a0 0-1/1, a1 0-1/1, a2 0-1/1");
}

#[test]
fn fault_a_partial_release_has_a_row_for_the_stay_so_far() {
    let mut story = Story::new();
    story.r(3).build();
    let shrinking = steps().seize("r", 3).timeout(2).release("r", 1).timeout(3);
    story.at("a", [1.0], shrinking.release("r", 2));
    story.at("b", [2.0], visit(1, 1.0));
    assert_eq!(story.run(), "3 b0 in, 4 b0 out");
    assert_eq!(story.stays(), "a0 1-3/2, b0 2-4/1, a0 3-6/3");
}

#[test]
fn fault_queueing_for_more_has_a_row_for_the_stay_so_far() {
    let mut story = Story::new();
    let r = story.r(2).build();
    story.at("b", [0.0], visit(1, 5.0));
    let growing = steps().seize("r", 1).timeout(2).seize("r", 1).timeout(1);
    story.at("a", [1.0], growing.release("r", 2));
    story.run();
    assert_eq!(story.stays(), "a0 1-3/2, b0 0-5/5, a0 3-6/1");
    assert_eq!(r.count(), 0);
}

#[test]
fn fault_a_queue_whose_size_has_fallen_to_zero_rejects_the_urgent_too() {
    let mut story = Story::new();
    story.r(1).build();
    story.at("a", [0.0, 0.0], visit(1, 5.0));
    story
        .at("boss", [1.0], steps().set_queue_limit("r", 0))
        .unmonitored();
    story
        .at("vip", [2.0], visit(1, 1.0))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.arrivals(), "vip0 2-2/0!, a0 0-5/5, a1 0-10/5");
}

#[test]
fn fault_a_request_is_served_when_the_one_in_front_withdraws() {
    let mut story = Story::new();
    story.r(2).build();
    story.at("a", [0.0], visit(1, 10.0));
    story.at(
        "big",
        [1.0],
        steps().renege_in(2, None).join(&visit(2, 1.0)),
    );
    story.at("small", [2.0], visit(1, 1.0));
    assert_eq!(story.run(), "0 a0 in, 3 small0 in, 4 small0 out, 10 a0 out");
}

#[test]
fn fault_units_that_a_preemption_leaves_spare_are_offered() {
    let mut story = Story::new();
    story.r(3).preemptive().build();
    story.at("one", [0.0], visit(1, 10.0));
    story.at("two", [1.0], visit(2, 10.0));
    story
        .at("vip", [2.0], visit(2, 1.0))
        .with_prioritization(-1);
    story.run();
    // Both are preempted, and the first fits again at once.
    assert_eq!(story.arrivals(), "vip0 2-3/1, one0 0-10/10, two0 1-12/10");
}

#[test]
fn fault_the_room_that_a_preemptor_leaves_in_a_strict_queue_is_free() {
    let mut story = Story::new();
    story
        .r(2)
        .preemptive()
        .strict_queue()
        .queue_limit(2)
        .build();
    let protected = Prioritization::new(0).with_preemptible(-5);
    story
        .at("safe", [0.0], visit(1, 3.0))
        .with_prioritization(protected);
    story.at("low", [0.0], visit(1, 10.0));
    story
        .at("vip", [1.0], visit(2, 1.0))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.arrivals(), "safe0 0-3/3, vip0 1-4/1, low0 0-11/10");
}

#[test]
fn fault_lifo_preempts_the_last_of_those_that_entered_together() {
    let mut story = Story::new();
    story
        .r(2)
        .rules(Rules::Simmer(VictimOrder::Lifo))
        .preemptive()
        .build();
    story.at("a", [0.0, 0.0], visit(1, 5.0));
    story
        .at("vip", [1.0], visit(1, 1.0))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.arrivals(), "vip0 1-2/1, a0 0-5/5, a1 0-6/5");
}

#[test]
fn fault_a_holders_present_prioritization_decides_its_turn() {
    let mut story = Story::new();
    story.r(2).preemptive().build();
    let promoted = steps()
        .seize("r", 1)
        .timeout(1)
        .set_prioritization(-1)
        .timeout(4);
    story.at("a", [0.0], promoted.release("r", 1));
    story.at("b", [0.0], visit(1, 5.0));
    story
        .at("vip", [2.0], visit(1, 1.0))
        .with_prioritization(-2);
    story.run();
    assert_eq!(story.arrivals(), "vip0 2-3/1, a0 0-5/5, b0 0-6/5");
}

#[test]
fn fault_a_timeout_that_ends_its_path_is_restarted() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    let path = steps().seize_with("r", 1, steps().log("in").timeout(4), None);
    let restarting = Prioritization::new(0).with_restart(true);
    story
        .at("a", [0.0], path.release("r", 1).log("out"))
        .with_prioritization(restarting);
    story
        .at("vip", [3.0], visit(1, 1.0))
        .with_prioritization(-1);
    assert_eq!(story.run(), "0 a0 in, 3 vip0 in, 4 vip0 out, 8 a0 out");
    assert_eq!(story.arrivals(), "vip0 3-4/1, a0 0-8/7");
}

#[test]
fn an_arrival_preempted_at_two_resources_moves_when_it_has_both_again() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    story
        .sim
        .resource_builder("s")
        .rules(Rules::Simmer(VictimOrder::Fifo))
        .preemptive()
        .build();
    story.at(
        "a",
        [0.0],
        steps().seize("r", 1).seize("s", 1).timeout(5).release_all(),
    );
    story.at("r", [1.0], visit(1, 2.0)).with_prioritization(-1);
    story
        .at("s", [2.0], steps().seize("s", 1).timeout(4).release("s", 1))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.arrivals(), "r0 1-3/2, s0 2-6/4, a0 0-10/5");
}

#[test]
fn an_arrival_that_takes_its_own_capacity_away_waits_for_it() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    story.at(
        "a",
        [0.0],
        steps()
            .seize("r", 1)
            .set_capacity("r", 0)
            .log("on")
            .release("r", 1),
    );
    story.at("boss", [4.0], steps().set_capacity("r", 1));
    assert_eq!(story.run(), "4 a0 on");
}

#[test]
fn a_closure_may_have_its_own_arrival_dropped() {
    let mut story = Story::new();
    story
        .r(1)
        .preemptive()
        .strict_queue()
        .queue_limit(0)
        .build();
    let closing = |arrival: &Arrival| {
        arrival.resource("r").set_capacity(0);
        5.0
    };
    story.at(
        "a",
        [1.0],
        steps().seize("r", 1).timeout(closing).log("never"),
    );
    assert_eq!(story.run(), "");
    assert_eq!(
        (story.arrivals().as_str(), story.sim.now()),
        ("a0 1-1/0!", 1.0)
    );
}

#[test]
fn units_seized_in_two_steps_are_preempted_as_one() {
    let mut story = Story::new();
    let r = story.r(2).preemptive().build();
    story.at(
        "a",
        [0.0],
        steps()
            .seize("r", 1)
            .seize("r", 1)
            .timeout(5)
            .release("r", 2),
    );
    story
        .at("vip", [1.0], visit(1, 2.0))
        .with_prioritization(-1);
    story.run_until(2.0);
    assert_eq!((r.count(), r.queued_units()), (1, 2));
    story.run();
    assert_eq!(story.arrivals(), "vip0 1-3/2, a0 0-7/5");
}

#[test]
fn the_rows_of_a_dropped_arrival_come_before_that_of_the_seize_that_dropped_it() {
    let mut story = Story::new();
    story
        .r(1)
        .preemptive()
        .strict_queue()
        .queue_limit(0)
        .build();
    story.sim.add_resource("closed", 0);
    story.at("a", [0.0], steps().seize("r", 1).seize("closed", 1));
    story
        .at("vip", [1.0], visit(1, 1.0))
        .with_prioritization(-1);
    story.run_until(1.5);
    let rows = story.history().resources().to_vec();
    let order: Vec<_> = rows.iter().map(|row| row.resource.as_str()).collect();
    assert_eq!(order, ["r", "closed", "closed", "r"]);
}

#[test]
fn units_held_at_the_end_stay_in_service_unpreempted_and_are_counted() {
    let mut story = Story::new();
    let r = story.r(2).preemptive().build();
    story.at("a", [0.0], steps().seize("r", 2));
    story
        .at("vip", [1.0], visit(1, 1.0))
        .with_prioritization(-1);
    story.at("boss", [2.0], steps().set_capacity("r", 1));
    assert_eq!((story.run().as_str(), story.stays().as_str()), ("", ""));
    assert_eq!(
        (r.count(), story.metric("r.stranded.count")),
        (2, Some(2.0))
    );
}

#[test]
fn resizing_ignores_a_negative_result_and_keeps_unlimited() {
    let mut story = Story::new();
    let r = story.r(3).build();
    let changes = steps()
        .update_capacity("r", Update::Add, -4)
        .update_capacity("r", Update::Multiply, 1.5)
        .update_queue_limit("r", Update::Multiply, 0);
    story.at("boss", [0.0], changes);
    story.run();
    assert_eq!((r.capacity(), r.queue_limit()), (4, UNLIMITED));
}

#[test]
fn the_random_policies_choose_evenly() {
    for (policy, shares) in [
        (Policy::Random, [1.0 / 3.0; 3]),
        (Policy::RandomAvailable, [0.5, 0.0, 0.5]),
    ] {
        let mut story = Story::new();
        let names = ["x", "closed", "y"];
        for name in names {
            story.sim.add_resource(name, usize::from(name != "closed"));
        }
        let count = |arrival: &Arrival| {
            arrival
                .sim()
                .counter(arrival.selected(1).unwrap().name())
                .increment()
        };
        story.at(
            "a",
            [0.0; 3000],
            steps().select(names, policy, 1).call(count),
        );
        story.run();
        for (name, share) in names.into_iter().zip(shares) {
            let seen = story.sim.counter(name).get() as f64 / 3000.0;
            // Four standard deviations.
            assert!(
                (seen - share).abs() <= 4.0 * (share * (1.0 - share) / 3000.0_f64).sqrt(),
                "{name}: {seen}"
            );
        }
    }
}

#[test]
fn a_closure_may_name_the_resource() {
    let mut story = Story::new();
    let (x, y) = (
        story.sim.add_resource("x", 5),
        story.sim.add_resource("y", 5),
    );
    story.at("a", [0.0; 3], steps().seize(in_turn(["x", "y"]), 1).wait());
    story.run();
    assert_eq!((x.count(), y.count()), (2, 1));
}

#[test]
fn the_longest_suspended_timeout_resumes_first_and_one_that_restarts_has_none() {
    for (restart, first) in [(false, "long0"), (true, "short0")] {
        let mut story = Story::new();
        story.r(2).preemptive().build();
        story.at("short", [0.0], visit(1, 3.0));
        story
            .at("long", [0.0], visit(1, 5.0))
            .with_prioritization(Prioritization::new(0).with_restart(restart));
        story
            .at(
                "boss",
                [1.0],
                steps().set_capacity("r", 0).set_capacity("r", 1),
            )
            .unmonitored();
        story.run();
        assert_eq!(story.history().arrivals()[0].name, first);
    }
}
