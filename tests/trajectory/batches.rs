//! Batches. A `fault_` test holds us to what simmer gets wrong.

use crate::story::*;

#[test]
fn fault_a_member_that_reneges_gets_rows_only_for_stays_in_progress() {
    let mut story = Story::new();
    story.r(1).build();
    let path = steps()
        .renege_in(in_turn([3.0, 9.0]), None)
        .batch(Batch::of(2));
    story.sim.add_resource("s", 1);
    story.at(
        "a",
        [0.0, 0.0],
        path.join(&visit(1, 1.0))
            .seize("s", 1)
            .timeout(4)
            .release("s", 1),
    );
    story.run();
    assert_eq!(story.stays(), "a0 0-1/1, a1 0-1/1, a0 1-3/2, a1 1-5/4");
    assert_eq!(story.arrivals(), "a0 0-3/3!, a1 0-5/5");
}

#[test]
fn a_queueing_batch_whose_last_member_reneges_leaves_the_queue() {
    let mut story = Story::new();
    let r = story.r(0).build();
    story.at(
        "a",
        [0.0, 1.0],
        steps().renege_in(3, None).batch(Batch::of(2)).seize("r", 1),
    );
    story.run();
    assert_eq!(
        (story.stays().as_str(), r.queue_len()),
        ("a0 1-3/0, a1 1-4/0", 0)
    );
}

#[test]
fn a_member_may_renege_from_a_nested_batch() {
    let mut story = Story::new();
    let path = steps()
        .renege_in(in_turn([2.0, 9.0]), None)
        .batch(Batch::of(1))
        .batch(Batch::of(2));
    story.at(
        "a",
        [0.0, 0.0],
        path.timeout(3)
            .log(|batch: &Arrival| format!("{:?}", batch.batch_size())),
    );
    assert_eq!(story.run(), "3 batch1 Some(1)");
    assert_eq!(story.arrivals(), "a0 0-2/2!, a1 0-3/3");
}

#[test]
fn a_member_does_not_hear_signals_until_it_is_separated() {
    let mut story = Story::new();
    let path = steps()
        .trap("bell", steps().log("heard"))
        .batch(Batch::of(1))
        .timeout(2);
    story.at("a", [0.0], path.separate().wait());
    story.at("ringer", [1.0, 3.0], steps().send("bell"));
    assert_eq!(story.run(), "3 a0 heard");
}

#[test]
fn a_batch_handles_its_own_failure_and_not_its_members() {
    for (handles, arrivals) in [(true, "a0 0-2/2"), (false, "a0 0-0/0!")] {
        let mut story = Story::new();
        story.r(0).queue_limit(0).build();
        let batch = steps()
            .handle_unfinished(steps().timeout(1))
            .batch(Batch::of(1));
        story.at(
            "a",
            [0.0],
            batch
                .handle_unfinished(handles.then(|| steps().timeout(2)))
                .seize("r", 1),
        );
        story.run();
        assert_eq!(story.arrivals(), arrivals);
    }
}

#[test]
fn a_member_that_was_preempted_moves_on_only_with_its_units() {
    let mut story = Story::new();
    story.r(1).preemptive().build();
    let path = steps()
        .seize("r", 1)
        .batch(Batch::of(1))
        .timeout(2)
        .separate();
    story.at("a", [0.0], path.log("apart").release("r", 1));
    story
        .at(
            "vip",
            [1.0],
            steps().seize("r", 1).timeout(4).release("r", 1),
        )
        .with_prioritization(-1);
    assert_eq!(story.run(), "5 a0 apart");
}

#[test]
fn a_closure_may_name_the_batch() {
    let mut story = Story::new();
    let by_colour = Batch::of(2).name(in_turn(["red", "blue"]));
    story.at(
        "a",
        [0.0, 1.0, 2.0, 3.0, 4.0],
        steps().batch(by_colour).log("full"),
    );
    assert_eq!(story.run(), "2 batch_red full, 3 batch_blue full");
    assert_eq!(
        story.sim.waiters()[0].to_string(),
        "a4 waits for its batch to fill"
    );
}

#[test]
fn a_batch_sets_a_global_once_and_an_attribute_through_any_nesting() {
    let mut story = Story::new();
    let nested = steps()
        .batch(Batch::of(2))
        .batch(Batch::of(1))
        .set_global("g", 1)
        .set_attribute("x", 2);
    story.at(
        "a",
        [0.0, 0.0],
        nested.separate().update_attribute("x", Update::Add, 1, 0),
    );
    story.run();
    let history = story.history();
    let rows: Vec<_> = history
        .attributes()
        .iter()
        .map(|row| (row.name.as_str(), row.value))
        .collect();
    assert_eq!(
        rows,
        [
            ("", 1.0),
            ("a0", 2.0),
            ("a1", 2.0),
            ("a0", 3.0),
            ("a1", 3.0)
        ]
    );
}
