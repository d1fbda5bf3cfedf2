//! Clones and `synchronize`. A `fault_` test holds us to what simmer gets wrong.

use crate::story::*;

fn delays<const N: usize>(times: [f64; N]) -> [Trajectory; N] {
    times.map(|time| steps().timeout(time))
}

#[test]
fn scenario_12_fork_and_join_keep_what_was_seized_before_the_fork() {
    for times in [[3.0, 5.0], [5.0, 3.0]] {
        let mut story = Story::new();
        let room = story.r(1).build();
        let forked = steps().seize("r", 1).clones(2, delays(times));
        story.at("a", [0.0], forked.synchronize().release("r", 1));
        story.at("next", [1.0], visit(1, 1.0));
        assert_eq!(story.run(), "5 next0 in, 6 next0 out");
        assert_eq!(room.count(), 0);
        assert_eq!(story.metric("a.flow_time.mean"), Some(5.0));
    }
}

#[test]
fn fault_the_holdings_of_one_that_vanishes_pass_to_one_that_went_ahead() {
    for (work, free_at) in [(1.0, "4"), (4.0, "7")] {
        let mut story = Story::new();
        story.r(1).build();
        let first = steps()
            .seize("r", 1)
            .clones(2, delays([5.0, 3.0]))
            .synchronize_with(false, false);
        story.at("a", [0.0], first.timeout(work).release("r", 1));
        story.at(
            "next",
            [1.0],
            steps().seize("r", 1).log("in").release("r", 1),
        );
        assert_eq!(story.run(), format!("{free_at} next0 in"));
    }
}

#[test]
fn holdings_of_several_clones_add_up() {
    let mut story = Story::new();
    let r = story.r(3).build();
    let parts = [1.0, 2.0, 3.0].map(|time| steps().seize("r", 1).timeout(time));
    story.at(
        "a",
        [0.0],
        steps()
            .clones(3, parts)
            .synchronize()
            .timeout(1)
            .release("r", 3),
    );
    story.run();
    assert_eq!(
        (story.stays().as_str(), r.count()),
        ("a0 0-3/1, a0 0-3/2, a0 0-4/4", 0)
    );
}

#[test]
fn the_heir_of_preempted_units_waits_for_them() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    let forked = steps().seize("r", 1).clones(2, delays([1.0, 3.0]));
    story.at(
        "a",
        [0.0],
        forked.synchronize().log("joined").release("r", 1),
    );
    story
        .at("vip", [2.0], visit(1, 4.0))
        .with_prioritization(-1);
    assert_eq!(story.run(), "2 vip0 in, 6 vip0 out, 6 a0 joined");
}

#[test]
fn the_heir_of_units_that_were_lost_for_good_fails() {
    let mut story = Story::new();
    story
        .r(1)
        .preemptive()
        .strict_queue()
        .queue_limit(0)
        .build();
    let forked = steps().seize("r", 1).clones(2, delays([1.0, 3.0]));
    story.at("a", [0.0], forked.synchronize().release("r", 1));
    story
        .at("vip", [2.0], visit(1, 4.0))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.arrivals(), "a0 0-3/3!, vip0 2-6/4");
}

#[test]
fn fault_one_passes_for_each_round_of_cloning() {
    let mut story = Story::new();
    let round = steps()
        .clones(2, delays([1.0, 1.5]))
        .synchronize_with(false, false);
    story.at("a", [0.0], round.log("through").rollback(3, 2));
    assert_eq!(story.run(), "1 a0 through, 2 a0 through, 3 a0 through");
}

#[test]
fn a_straggler_of_an_earlier_round_does_not_hold_up_the_next() {
    let mut story = Story::new();
    let first = steps()
        .clones(2, delays([1.0, 9.0]))
        .synchronize_with(false, false);
    story.at(
        "a",
        [0.0],
        first
            .clones(2, delays([1.0, 2.0]))
            .synchronize()
            .log("through"),
    );
    assert_eq!(story.run(), "3 a0 through");
}

#[test]
fn fault_a_copy_inherits_the_rollback_counts() {
    let mut story = Story::new();
    // The copy is always the one that goes on.
    let round = steps().clones(2, delays([1.0, 2.0])).synchronize();
    story.at("a", [0.0], round.log("lap").rollback(3, 2));
    assert_eq!(story.run_until(100.0), "2 a0 lap, 4 a0 lap, 6 a0 lap");
}

#[test]
fn fault_the_members_of_a_copied_batch_start_when_they_are_copied() {
    let mut story = Story::new();
    story.at(
        "a",
        [1.0, 2.0],
        steps()
            .batch(Batch::of(2))
            .clones(2, delays([1.0, 2.0]))
            .separate(),
    );
    story.run();
    assert_eq!(story.arrivals(), "a0 1-3/1, a1 2-3/1, a0 2-4/2, a1 2-4/2");
}

#[test]
fn a_copy_has_attributes_and_priority_but_no_traps_or_reason_to_renege() {
    let mut story = Story::new();
    let show = |a: &Arrival| {
        format!(
            "{:?} {}",
            a.attribute("size"),
            a.prioritization().priority()
        )
    };
    let path = steps()
        .set_attribute("size", 2)
        .trap("bell", None)
        .renege_in(2, None);
    let path = path
        .clones(2, [steps().untrap("bell")])
        .timeout(3)
        .log(show);
    story.at("a", [0.0], path).with_prioritization(-4);
    story.at("ringer", [1.0], steps().send("bell"));
    assert_eq!(story.run(), "3 a0 Some(2.0) -4");
}
