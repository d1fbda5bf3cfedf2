//! Periodic schedules and breakdowns keep an open-ended run going only while they help a waiter.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, down, lines};

/// A story in which something periodic never stops, and the resource that it is about.
fn restless() -> (Story, Resource) {
    let story = Story::new();
    let days = Schedule::new([(8.0, 2), (16.0, 0)]).repeat_every(24.0);
    let shop = story
        .resource_builder("shop")
        .capacity_schedule(days)
        .build();
    (story, shop)
}

#[track_caller]
fn leaves_waiting(mut story: Story, resource: &Resource, time: f64) {
    story.visitor("late", time, 1.0).works(resource);
    story.tells(&[]);
    assert!(
        lines(story.waiters())
            .iter()
            .any(|line| line.starts_with("late waits"))
    );
}

#[test]
fn the_run_goes_on_for_a_waiter_and_ends_with_the_last_job() {
    let (mut story, shop) = restless();
    story.visitor("early", 0.0, 1.0).works(&shop);
    story.visitor("late", 17.0, 1.0).amount(2).works(&shop);
    story.tells(&["9 early ends", "33 late ends"]);
    assert_eq!(story.now(), 33.0);
    story.run_until(60.0);
    assert_eq!(shop.capacity(), 2);
}

#[test]
fn the_run_goes_on_for_a_joint_request() {
    let (mut story, shop) = restless();
    story.with(&shop, 0.0, "both", async |s, shop| {
        let _both = s.request_together([&shop, &s.resource("van", 1)]).await;
        s.note("granted");
    });
    story.tells(&["8 granted"]);
}

#[test]
fn the_run_ends_for_a_request_that_no_shift_can_serve() {
    let (mut story, shop) = restless();
    story.visitor("huge", 0.0, 1.0).amount(3).works(&shop);
    story.run();
    leaves_waiting(story, &shop, 1.0);
}

#[test]
fn the_run_ends_when_the_units_are_held_for_good() {
    let (story, shop) = restless();
    shop.with_amount(2).request().detach();
    leaves_waiting(story, &shop, 1.0);
}

#[test]
fn the_run_ends_after_the_last_change_of_a_plan_that_does_not_repeat() {
    let (story, _) = restless();
    let fair = story
        .resource_builder("fair")
        .capacity_schedule(Schedule::new([(0.0, 1), (5.0, 0)]));
    leaves_waiting(story, &fair.build(), 6.0);
}

#[test]
fn the_run_ends_when_a_repair_never_will() {
    for case in 0..4 {
        let (story, shop) = restless();
        let breakdowns = match case {
            0 => down(1.0, f64::INFINITY),
            1 => down(1.0, f64::INFINITY).repairer(&shop),
            2 => down(1.0, 2.0).repairer(&story.resource("nobody", 0)),
            _ => down(1.0, 2.0).repairer(shop.with_amount(3)),
        };
        let press = story
            .resource_builder("press")
            .breakdowns(breakdowns)
            .build();
        leaves_waiting(story, &press, 2.0);
    }
}

#[test]
fn the_run_waits_for_a_repair_after_the_capacity_was_raised_by_hand() {
    let mut story = Story::new();
    let press = story
        .resource_builder("press")
        .capacity_schedule(Schedule::new([(0.0, 1)]));
    let press = press.breakdowns(down(2.0, 5.0)).build();
    story.run_until(1.0);
    press.set_capacity(3);
    story.visitor("large", 3.0, 1.0).amount(3).works(&press);
    story.tells(&["6 large ends"]);
}

#[test]
fn an_overworked_repairer_keeps_the_run_going_only_for_those_who_wait() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let fitter = story.resource_builder("fitter").rules(rules).build();
        // Repairs take turns for ever: from 1 to 6, from 6 to 11, and so on.
        let [_, second] = ["first", "second"].map(|name| {
            let breakdowns = Breakdowns::by_clock_time(|| 1.0, || 5.0).repairer(&fitter);
            story.resource_builder(name).breakdowns(breakdowns).build()
        });
        story.visitor("job", 2.0, 0.5).works(&second);
        story.visitor("errand", 13.0, 1.0).works(&fitter);
        story.tells(&["11.5 job ends", "22 errand ends"]);
        assert_eq!(story.now(), 22.0);
    }
}
