//! Several resources together or not at all.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, closed, down};

/// Takes all of `resources` for `duration`.
fn team(
    story: &Story,
    name: &'static str,
    time: f64,
    duration: f64,
    resources: &[Resource],
) -> Process {
    story.with(
        &resources.to_vec(),
        time,
        name,
        async move |s, resources| {
            let _grants = s.request_together(&resources).await;
            s.note(format_args!("{name} starts"));
            s.hold(duration).await;
        },
    )
}

#[test]
fn scenario_7_neighbouring_pairs() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let row =
            ["a", "b", "c", "d"].map(|name| story.resource_builder(name).rules(rules).build());
        for (name, pair) in ["A", "B", "C"].into_iter().zip(row.windows(2)) {
            team(&story, name, 0.0, 10.0, pair);
        }
        story.tells(&["0 A starts", "0 C starts", "10 B starts"]);
    }
}

#[test]
fn it_blocks_nobody_while_it_waits_and_so_can_starve() {
    let mut story = Story::new();
    let both = ["a", "b"].map(|name| story.resource_builder(name).queue_limit(0).build());
    story.visitor("A", 0.0, 3.0).holds(&both[0]);
    team(&story, "team", 1.0, 1.0, &both);
    story.visitor("B", 2.0, 3.0).holds(&both[1]);
    story.visitor("C", 4.0, 3.0).holds(&both[0]);
    story.tells(&["0 A starts", "2 B starts", "4 C starts", "7 team starts"]);
    assert_eq!(story.figures("b").queue().waits().max(), Some(6.0));
}

#[test]
fn a_process_that_asks_again_at_once_goes_behind_those_who_wait() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let both = ["a", "b"].map(|name| story.resource_builder(name).rules(rules).build());
        story.with(&both, 0.0, "greedy", async |s, both| {
            for _ in 0..2 {
                let _grants = s.request_together(&both).await;
                s.note("greedy starts");
                s.hold(2.0).await;
            }
        });
        team(&story, "team", 1.0, 1.0, &both);
        story.tells(&["0 greedy starts", "2 team starts", "3 greedy starts"]);
    }
}

#[test]
fn it_waits_for_a_shift_a_repair_and_a_rise_in_capacity() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let builder = |name| story.resource_builder(name).rules(rules);
        let all = [
            builder("staff").capacity_schedule(closed(1.0, 4.0)).build(),
            builder("press").breakdowns(down(3.0, 6.0)).build(),
            builder("van").capacity(0).build(),
        ];
        team(&story, "pair", 3.5, 1.0, &all[..2]);
        team(&story, "trio", 3.5, 1.0, &all);
        story.run_until(9.0);
        all[2].set_capacity(1);
        story.tells(&["6 pair starts", "9 trio starts"]);
    }
}

#[test]
fn it_has_amounts_and_priorities_and_gives_grants_in_the_order_asked() {
    let mut story = Story::new();
    let both = (
        story.resource("nurses", 3),
        story.pool("rooms", [("blue", ())]),
    );
    both.0.with_amount(2).use_for(2.0).detach();
    for (name, priority) in [("routine", 1), ("urgent", 0)] {
        story.with(&both, 0.0, name, async move |s, (nurses, rooms)| {
            let asks = [rooms.with_amount(1), nurses.with_amount(2)];
            let grants = s
                .request_together(asks.map(|ask| ask.with_priority(priority)))
                .await;
            s.note(format_args!(
                "{name} {} {}",
                rooms.server_name(&grants[0]),
                nurses.count()
            ));
            s.hold(1.0).await;
        });
    }
    story.tells(&["2 urgent blue 2", "3 routine blue 2"]);
}

#[test]
fn one_that_is_withdrawn_as_it_is_granted_passes_everything_on() {
    let mut story = Story::new();
    let both = ["a", "b"].map(|name| story.resource(name, 1));
    let (granted, waiting) = (story.request_together(&both), story.request_together(&both));
    team(&story, "team", 0.0, 1.0, &both);
    story.run_until(2.0);
    drop((granted, waiting));
    story.tells(&["2 team starts"]);
    // Neither grant was ever received.
    assert_eq!(story.figures("a").queue().gave_up(), 2);
}

#[test]
fn a_shift_end_interrupts_only_for_grants_that_are_still_kept() {
    for (keeps_grants, interrupts) in [(false, "4 1"), (true, "4 2")] {
        let mut story = Story::new();
        let both = ["a", "b"].map(|name| {
            let builder = story
                .resource_builder(name)
                .capacity_schedule(closed(4.0, 6.0));
            builder.work_in_hand(WorkInHand::Resume).build()
        });
        story.with(&both, 0.0, "team", async move |s, both| {
            let mut grants = s.request_together(&both).await;
            s.interruptible(s.hold(9.0)).await.unwrap_err();
            grants.retain(|_| keeps_grants);
            s.note(1 + u8::from(s.interruptible(s.hold(0.0)).await.is_err()));
        });
        story.tells(&[interrupts]);
    }
}
