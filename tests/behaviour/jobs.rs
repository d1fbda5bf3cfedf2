//! Work that sees itself through preemptions, shift ends and breakdowns.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, bare, closed, down, finish, job, near};

#[test]
fn a_job_survives_a_preemption_a_shift_end_and_a_breakdown() {
    // It works from 0 to 1, 2 to 4 and 6 to 7, and from 9 on.
    for (choice, end) in [
        (WorkInHand::Resume, "15 job ends"),
        (WorkInHand::Restart, "19 job ends"),
    ] {
        for rules in BOTH_RULES {
            let mut story = Story::new();
            let press = story.resource_builder("press").preemptive().rules(rules);
            let press = press
                .capacity_schedule(closed(4.0, 6.0))
                .breakdowns(down(7.0, 9.0));
            let press = press.work_in_hand(choice).build();
            story.visitor("job", 0.0, 10.0).priority(1).works(&press);
            story.visitor("rush", 1.0, 1.0).works(&press);
            story.tells(&["2 rush ends", end]);
            assert_eq!(story.figures("press").preempted(), 3);
        }
    }
}

#[test]
fn a_preempted_job_goes_back_ahead_of_its_equals() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let press = story
            .resource_builder("press")
            .preemptive()
            .rules(rules)
            .build();
        story.visitor("first", 0.0, 5.0).priority(1).works(&press);
        story.visitor("second", 1.0, 5.0).priority(1).works(&press);
        story.visitor("rush", 2.0, 1.0).works(&press);
        story.tells(&["3 rush ends", "6 first ends", "11 second ends"]);
    }
}

#[test]
fn work_on_a_grant_keeps_the_units_between_its_steps() {
    let mut story = Story::new();
    let press = story
        .resource_builder("press")
        .breakdowns(down(1.0, 3.0))
        .build();
    story.with(&press, 0.0, "owner", async |s, press| {
        let mut grant = press.request().await;
        for step in ["cut", "fold"] {
            grant.work(2.0).await;
            s.note(step);
        }
    });
    story.visitor("next", 0.5, 1.0).works(&press);
    story.tells(&["4 cut", "6 fold", "7 next ends"]);
}

#[test]
fn work_on_a_grant_that_ends_with_the_shift_is_not_interrupted() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let staff = story
            .resource_builder("staff")
            .capacity_schedule(closed(4.0, 6.0));
        let staff = staff.work_in_hand(WorkInHand::Restart).rules(rules).build();
        story.with(&staff, 0.0, "owner", async |s, staff| {
            let mut grant = staff.request().await;
            for duration in [4.0, 1.0] {
                grant.work(duration).await;
                s.note(grant.is_held());
            }
        });
        story.tells(&["4 false", "7 true"]);
    }
}

#[test]
fn after_its_work_a_grant_is_a_plain_one_again() {
    let mut story = Story::new();
    let press = story
        .resource_builder("press")
        .breakdowns(down(3.0, 4.0))
        .build();
    story.with(&press, 0.0, "owner", async |s, press| {
        let mut grant = press.request().await;
        grant.work(1.0).await;
        s.note(s.interruptible(s.hold(9.0)).await.is_err());
    });
    story.tells(&["3 true"]);
}

#[test]
fn a_job_that_is_killed_while_suspended_leaves_nothing_behind() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let press = story
            .resource_builder("press")
            .breakdowns(down(1.0, 5.0))
            .rules(rules)
            .build();
        let suspended = story.visitor("A", 0.0, 50.0).works(&press);
        story.visitor("B", 0.0, 1.0).works(&press);
        story.run_until(2.0);
        suspended.kill();
        story.tells(&["6 B ends"]);
        assert_eq!((story.now(), press.count(), press.queue_len()), (6.0, 0, 0));
    }
}

#[test]
fn a_job_of_no_length_still_waits_its_turn() {
    let mut story = Story::new();
    let press = story.resource("press", 1);
    story.visitor("A", 0.0, 2.0).works(&press);
    story.visitor("B", 1.0, 0.0).works(&press);
    story.tells(&["2 A ends", "2 B ends"]);
}

#[test]
fn rounding_does_not_hold_finished_work_overnight() {
    let (mut simulation, sim) = bare();
    let line = (sim.resource_builder("line"))
        .capacity_schedule(Schedule::new([(8.0, 1), (16.0, 0)]).repeat_every(24.0))
        .work_in_hand(WorkInHand::Resume)
        .build();
    let ends = [0; 10].map(|_| job(&sim, &line, 0.0, 0, 0.8));
    finish(&mut simulation, None);
    near(ends[9].get(), 16.0, 1e-9);
}
