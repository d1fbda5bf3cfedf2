//! Capacity that is set at run time or follows a schedule.

use procsim::prelude::*;
use procsim::resource::Eviction;

use crate::story::{BOTH_RULES, Story, closed};

#[test]
fn scenario_3_capacity_follows_a_shift_plan() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let plan = Schedule::new([(0.0, 1), (2.0, 3), (5.0, 1)]);
        let staff = story
            .resource_builder("staff")
            .capacity_schedule(plan)
            .rules(rules)
            .build();
        for name in ["A", "B", "C", "D"] {
            story.visitor(name, 0.0, 10.0).works(&staff);
        }
        story.tells(&["10 A ends", "12 B ends", "12 C ends", "22 D ends"]);
    }
}

#[test]
fn scenario_4_work_in_hand_finishes_resumes_or_restarts() {
    use WorkInHand::{Finish, Restart, Resume};
    for rules in BOTH_RULES {
        for (choice, end) in [
            (Finish, "10 job ends"),
            (Resume, "26 job ends"),
            (Restart, "30 job ends"),
        ] {
            let mut story = Story::new();
            let staff = story
                .resource_builder("staff")
                .capacity_schedule(closed(4.0, 20.0));
            story
                .visitor("job", 0.0, 10.0)
                .works(&staff.work_in_hand(choice).rules(rules).build());
            story.tells(&[end]);
        }
    }
}

#[test]
fn zero_and_unlimited_are_ordinary_capacities() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let gate = story.resource_builder("gate").capacity(0).rules(rules);
        let gate = gate.work_in_hand(WorkInHand::Resume).build();
        story.visitor("A", 0.0, 3.0).amount(1 << 30).works(&gate);
        story.visitor("B", 0.0, 4.0).amount(1 << 30).works(&gate);
        for (time, capacity) in [(1.0, UNLIMITED), (2.0, 0), (5.0, UNLIMITED)] {
            story.run_until(time);
            gate.set_capacity(capacity);
        }
        story.tells(&["7 A ends", "8 B ends"]);
        assert_eq!(story.figures("gate").utilisation(), Some(0.0));
    }
}

#[test]
fn a_rise_serves_the_queue_until_its_head_no_longer_fits() {
    let mut story = Story::new();
    let crew = story.resource("crew", 0);
    for (name, amount) in [("A", 1), ("B", 2), ("C", 2), ("D", 1)] {
        story.visitor(name, 0.0, 5.0).amount(amount).holds(&crew);
    }
    story.run_until(1.0);
    crew.set_capacity(4);
    assert_eq!(
        (crew.count(), crew.available(), crew.queued_units()),
        (3, 1, 3)
    );
    story.tells(&["1 A starts", "1 B starts", "6 C starts", "6 D starts"]);
}

#[test]
fn a_periodic_schedule_wraps_round_and_can_be_joined_late() {
    let mut story = Story::new();
    story.run_until(50.0);
    let shifts = Schedule::new([(8.0, 3), (17.0, 1)]).repeat_every(24.0);
    let staff = story
        .resource_builder("staff")
        .capacity_schedule(shifts)
        .build();
    let capacity_at = |time| {
        story.run_until(time);
        staff.capacity()
    };
    assert_eq!(
        [50.0, 55.5, 56.5, 65.5, 80.5].map(capacity_at),
        [1, 1, 3, 1, 3]
    );
}

#[test]
fn a_capacity_set_by_hand_lasts_until_the_next_change() {
    let mut story = Story::new();
    let plan = Schedule::new([(2.0, 1), (6.0, 2)]);
    let staff = story
        .resource_builder("staff")
        .capacity_schedule(plan)
        .build();
    assert_eq!(staff.capacity(), 0);
    story.run_until(3.0);
    staff.set_capacity(5);
    story.run_until(5.0);
    assert_eq!(staff.capacity(), 5);
    story.run();
    assert_eq!(staff.capacity(), 2);
}

#[test]
fn a_job_that_ends_with_the_shift_is_done_and_the_next_does_not_start() {
    for rules in BOTH_RULES {
        for choice in [WorkInHand::Finish, WorkInHand::Resume, WorkInHand::Restart] {
            let mut story = Story::new();
            let staff = story
                .resource_builder("staff")
                .capacity_schedule(closed(4.0, 20.0));
            let staff = staff.work_in_hand(choice).rules(rules).build();
            story.visitor("A", 0.0, 4.0).works(&staff);
            story.visitor("B", 0.0, 1.0).works(&staff);
            story.visitor("C", 4.0, 1.0).works(&staff);
            story.tells(&["4 A ends", "21 B ends", "22 C ends"]);
            assert_eq!(story.figures("staff").preempted(), 0);
        }
    }
}

#[test]
fn a_fall_evicts_only_the_excess_and_the_least_urgent_first() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let plan = Schedule::new([(0.0, 3), (1.0, 2)]);
        let staff = story
            .resource_builder("staff")
            .capacity_schedule(plan)
            .rules(rules);
        let staff = staff.work_in_hand(WorkInHand::Resume).build();
        for (name, priority) in [("A", 0), ("B", 2), ("C", 1)] {
            story
                .visitor(name, 0.0, 4.0)
                .priority(priority)
                .works(&staff);
        }
        story.tells(&["4 A ends", "4 C ends", "7 B ends"]);
    }
}

#[test]
fn a_plain_holder_is_interrupted_when_its_shift_ends() {
    let mut story = Story::new();
    let staff = story
        .resource_builder("staff")
        .capacity_schedule(closed(4.0, 6.0));
    let staff = staff.work_in_hand(WorkInHand::Resume).build();
    story.with(&staff, 0.0, "holder", async |s, staff| {
        let mut grant = staff.request().await;
        let interrupt = s.interruptible(s.hold(9.0)).await.unwrap_err();
        let cause = interrupt.cause::<Preempted>().unwrap();
        assert!(cause.by.is_none() && cause.reason == Eviction::Capacity);
        s.note("interrupted");
        grant.work(5.0).await;
        s.note("done");
    });
    story.tells(&["4 interrupted", "11 done"]);
}
