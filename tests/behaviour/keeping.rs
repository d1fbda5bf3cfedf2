//! Grants that are kept through stops while their process waits for something else.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, down};

/// Takes the lathe at 0, waits until `ready`, and then does `more` work if there is any.
fn part(story: &Story, lathe: &Resource, ready: f64, more: Option<f64>) {
    story.with(lathe, 0.0, "part", async move |s, lathe| {
        let mut grant = lathe.request().await;
        grant.keep_while(s.hold(ready)).await;
        if let Some(more) = more {
            grant.work(more).await;
        }
        s.note("part leaves");
    });
}

fn next(story: &Story, lathe: &Resource) {
    story.with(lathe, 1.0, "next", async |s, lathe| {
        let _grant = lathe.request().await;
        s.note("next starts");
    });
}

#[test]
fn a_blocked_part_stays_in_a_machine_that_breaks_down() {
    // The lathe is down from 2 to 5.
    let cases = [
        (8.0, None, ["8 part leaves", "8 next starts"]),
        (3.0, None, ["3 part leaves", "5 next starts"]),
        (3.0, Some(1.0), ["6 part leaves", "6 next starts"]),
    ];
    for rules in BOTH_RULES {
        for (ready, more, expected) in cases {
            let mut story = Story::new();
            let lathe = story.resource_builder("lathe").rules(rules);
            let lathe = lathe.breakdowns(down(2.0, 5.0)).build();
            part(&story, &lathe, ready, more);
            next(&story, &lathe);
            story.tells(&expected);
            let figures = story.figures("lathe");
            assert_eq!((figures.completed(), figures.cut_short()), (2, 0));
        }
    }
}

#[test]
fn work_that_is_abandoned_after_a_wait_is_cut_short() {
    let mut story = Story::new();
    let lathe = story.resource_builder("lathe");
    let lathe = lathe.breakdowns(down(2.0, 5.0)).build();
    story.with(&lathe, 0.0, "part", async |s, lathe| {
        let mut grant = lathe.request().await;
        grant.keep_while(s.hold(3.0)).await;
        _ = (grant.work(1.0) | s.hold(1.0)).await;
        s.note("part leaves");
    });
    story.tells(&["4 part leaves"]);
    let figures = story.figures("lathe");
    assert_eq!((figures.completed(), figures.cut_short()), (0, 1));
}

#[test]
fn a_kept_grant_gets_its_units_back_after_a_preemption() {
    let mut story = Story::new();
    let lathe = story.resource_builder("lathe").preemptive().build();
    part(&story, &lathe, 8.0, None);
    next(&story, &lathe);
    story.with(&lathe, 2.0, "rush", async |s, lathe| {
        lathe.with_priority(-1).use_for(3.0).await;
        s.note("rush leaves");
    });
    story.tells(&["5 rush leaves", "8 part leaves", "8 next starts"]);
}

#[test]
fn a_grant_that_is_no_longer_kept_is_interrupted_with_advice() {
    let mut story = Story::new();
    let lathe = story.resource_builder("lathe");
    let lathe = lathe.breakdowns(down(2.0, 5.0)).build();
    story.with(&lathe, 0.0, "part", async |s, lathe| {
        let mut grant = lathe.request().await;
        let kept = Box::pin(grant.keep_while(s.hold(9.0)));
        drop(futures::future::select(kept, s.hold(1.0)).await);
        s.hold(9.0).await;
    });
    let error = story.error();
    assert_eq!(error.time(), 2.0);
    assert!(error.to_string().contains("`keep_while`"), "{error}");
}

#[test]
fn grants_that_are_kept_for_ever_let_a_run_end() {
    let mut story = Story::new();
    // One of the two is always off shift, so some grant always waits for its units.
    for (name, first) in [("day", 1), ("night", 0)] {
        let shifts = Schedule::new([(0.0, first), (12.0, 1 - first)]).repeat_every(24.0);
        let lathe = story.resource_builder(name).capacity_schedule(shifts);
        let lathe = lathe.work_in_hand(WorkInHand::Resume).build();
        story.with(&lathe, 0.0, "part", async |_, lathe| {
            let mut grant = lathe.request().await;
            grant.keep_while(std::future::pending::<()>()).await;
        });
        next(&story, &lathe);
    }
    story.at(30.0, "last", async |s| s.note("the last event"));
    story.tells(&["30 the last event"]);
    assert_eq!(story.now(), 30.0);
}
