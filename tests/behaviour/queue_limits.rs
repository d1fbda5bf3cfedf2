//! Limits on the queue, and what becomes of those beyond them.

use procsim::prelude::*;
use procsim::resource::{Rejected, ResourceBuilder};

use crate::story::{BOTH_RULES, SIMMER, Story, closed, down};

fn limited(story: &Story, limit: usize, strict: bool) -> ResourceBuilder {
    let builder = story.resource_builder("desk").queue_limit(limit);
    if strict {
        builder.strict_queue()
    } else {
        builder
    }
}

#[test]
fn scenario_8_a_preempted_job_overfills_only_a_lenient_queue() {
    for rules in BOTH_RULES {
        for (strict, expected) in [
            (false, ["5 high ends", "11 low ends"]),
            (true, ["2 low is rejected", "5 high ends"]),
        ] {
            let mut story = Story::new();
            let desk = limited(&story, 0, strict).preemptive().rules(rules).build();
            story.visitor("low", 0.0, 8.0).priority(1).works(&desk);
            story.visitor("high", 2.0, 3.0).works(&desk);
            story.tells(&expected);
        }
    }
}

#[test]
fn rejections_are_counted_and_handed_to_the_model() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = limited(&story, 1, false).rules(rules).build();
        story.visitor("A", 0.0, 5.0).works(&desk);
        story.visitor("B", 1.0, 5.0).works(&desk);
        story.with(&desk, 2.0, "C", async |s, desk| {
            let failure = desk.request().outcome().await.unwrap_err();
            s.note(failure.downcast_ref::<Rejected>().unwrap().resource());
        });
        story.visitor("D", 6.0, 5.0).works(&desk);
        story.tells(&["2 desk", "5 A ends", "10 B ends", "15 D ends"]);
        let figures = story.figures("desk");
        let queue = figures.queue();
        assert_eq!(
            [
                queue.arrived(),
                queue.served(),
                queue.rejected(),
                queue.gave_up()
            ],
            [4, 3, 1, 0]
        );
    }
}

#[test]
fn the_limit_counts_units() {
    let mut story = Story::new();
    let desk = limited(&story, 3, false).capacity(4).build();
    for (name, amount) in [("A", 4), ("B", 2), ("C", 2), ("D", 1)] {
        story.visitor(name, 0.0, 1.0).amount(amount).holds(&desk);
    }
    story.tells(&["0 A starts", "0 C is rejected", "1 B starts", "1 D starts"]);
}

#[test]
fn a_place_that_falls_free_can_be_taken_in_the_same_instant() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = limited(&story, 1, false).rules(rules).build();
        for (name, time) in [("A", 0.0), ("B", 0.0), ("C", 2.0)] {
            story.visitor(name, time, 2.0).works(&desk);
        }
        story.tells(&["2 A ends", "4 B ends", "6 C ends"]);
    }
}

#[test]
fn a_shrinking_limit_rejects_the_last_only_from_a_strict_queue() {
    for rules in BOTH_RULES {
        for (strict, expected) in [
            (
                false,
                ["2 D is rejected", "5 A ends", "10 B ends", "15 C ends"],
            ),
            (
                true,
                [
                    "1 C is rejected",
                    "2 D is rejected",
                    "5 A ends",
                    "10 B ends",
                ],
            ),
        ] {
            let mut story = Story::new();
            let desk = limited(&story, 5, strict).queue_limit_schedule(Schedule::new([(1.0, 1)]));
            let desk = desk.rules(rules).build();
            for (name, time) in [("A", 0.0), ("B", 0.0), ("C", 0.0), ("D", 2.0)] {
                story.visitor(name, time, 5.0).works(&desk);
            }
            story.tells(&expected);
        }
    }
}

#[test]
fn a_strict_queue_drops_the_job_that_a_shift_end_or_a_breakdown_stops() {
    for rules in BOTH_RULES {
        for breaks in [false, true] {
            let mut story = Story::new();
            let desk = limited(&story, 0, true)
                .work_in_hand(WorkInHand::Resume)
                .rules(rules);
            let desk = match breaks {
                true => desk.breakdowns(down(1.0, 2.0)),
                false => desk.capacity_schedule(closed(1.0, 2.0)),
            };
            story.visitor("job", 0.0, 5.0).works(&desk.build());
            story.tells(&["1 job is rejected"]);
        }
    }
}

#[test]
fn a_lost_grant_does_not_overfill_a_strict_queue_to_work_again() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = limited(&story, 0, true)
            .breakdowns(down(1.0, 5.0))
            .rules(rules)
            .build();
        story.with(&desk, 0.0, "holder", async |s, desk| {
            let mut grant = desk.request().await;
            _ = s.interruptible(s.hold(9.0)).await;
            s.note(grant.work(1.0).outcome().await.is_err());
        });
        story.tells(&["1 true"]);
    }
}

#[test]
fn under_simmers_rules_an_urgent_request_pushes_the_last_out() {
    let mut story = Story::new();
    let desk = limited(&story, 1, false).rules(SIMMER).build();
    story.visitor("A", 0.0, 5.0).holds(&desk);
    story.visitor("B", 1.0, 5.0).holds(&desk);
    story.visitor("urgent", 2.0, 5.0).priority(-1).holds(&desk);
    story.tells(&["0 A starts", "2 B is rejected", "5 urgent starts"]);
}

#[test]
fn only_the_stated_priorities_may_wait() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = story
            .resource_builder("desk")
            .queue_priorities(0..=1)
            .rules(rules)
            .build();
        for (name, priority) in [("A", 2), ("B", 2), ("C", 1)] {
            story
                .visitor(name, 0.0, 1.0)
                .priority(priority)
                .works(&desk);
        }
        story.tells(&["0 B is rejected", "1 A ends", "2 C ends"]);
    }
}

#[test]
fn a_strict_queue_keeps_the_stopped_job_that_fits() {
    let mut story = Story::new();
    let desk = limited(&story, 1, true).capacity(3);
    let desk = desk.breakdowns(down(1.0, 3.0)).build();
    let large = story.visitor("large", 0.0, 5.0).amount(2);
    large.priority(-1).works(&desk);
    story.visitor("small", 0.0, 5.0).works(&desk);
    story.tells(&["1 large is rejected", "7 small ends"]);
}

#[test]
fn a_strict_queue_keeps_a_stopped_job_that_has_its_place() {
    let mut story = Story::new();
    let desk = limited(&story, 1, true).capacity(2);
    let desk = desk.breakdowns(down(1.0, 4.0).units(1));
    let desk = desk.breakdowns(down(2.0, 4.0).units(1)).build();
    story.visitor("routine", 0.0, 5.0).priority(1).works(&desk);
    story.visitor("urgent", 0.0, 5.0).works(&desk);
    story.tells(&["2 urgent is rejected", "8 routine ends"]);
}

#[test]
fn the_more_urgent_of_two_victims_gets_the_last_place() {
    let mut story = Story::new();
    let desk = limited(&story, 1, true).capacity(2).preemptive().build();
    story.visitor("low", 0.0, 5.0).priority(2).works(&desk);
    story.visitor("middle", 0.0, 5.0).priority(1).works(&desk);
    story.visitor("top", 1.0, 2.0).amount(2).works(&desk);
    story.tells(&["1 low is rejected", "3 top ends", "7 middle ends"]);
}
