//! Requests for several units, preemption, and asking without waiting.

use procsim::prelude::*;
use procsim::resource::{Eviction, Rules, VictimOrder};

use crate::story::{BOTH_RULES, Story};

fn preemptive(story: &Story, capacity: usize) -> Resource {
    story
        .resource_builder("crew")
        .capacity(capacity)
        .preemptive()
        .build()
}

#[test]
fn scenario_6_small_requests_do_not_jump_the_queue() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let crew = story
            .resource_builder("crew")
            .capacity(10)
            .rules(rules)
            .build();
        for (name, time, amount) in [("A", 0.0, 7), ("B", 1.0, 7), ("C", 2.0, 1)] {
            story.visitor(name, time, 10.0).amount(amount).holds(&crew);
        }
        story.tells(&["0 A starts", "10 B starts", "10 C starts"]);
    }
}

#[test]
fn preemption_evicts_just_enough_of_the_least_urgent() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let crew = story
            .resource_builder("crew")
            .capacity(5)
            .preemptive()
            .rules(rules)
            .build();
        for (name, priority) in [("A", 3), ("B", 1), ("C", 4), ("D", 2)] {
            story
                .visitor(name, 0.0, 10.0)
                .priority(priority)
                .works(&crew);
        }
        story.visitor("urgent", 1.0, 2.0).amount(3).works(&crew);
        story.tells(&[
            "3 urgent ends",
            "10 B ends",
            "10 D ends",
            "12 A ends",
            "12 C ends",
        ]);
        assert_eq!(story.figures("crew").preempted(), 2);
    }
}

#[test]
fn a_small_holder_is_spared_if_a_large_one_has_to_go_anyway() {
    let mut story = Story::new();
    let crew = preemptive(&story, 4);
    story.visitor("small", 0.0, 9.0).priority(5).holds(&crew);
    story
        .visitor("large", 0.0, 9.0)
        .priority(4)
        .amount(3)
        .holds(&crew);
    story.visitor("urgent", 1.0, 1.0).amount(3).holds(&crew);
    story.tells(&[
        "0 small starts",
        "0 large starts",
        "1 large is evicted",
        "1 urgent starts",
    ]);
}

#[test]
fn nobody_is_evicted_until_that_makes_room() {
    let mut story = Story::new();
    let crew = preemptive(&story, 2);
    story.visitor("low", 0.0, 9.0).priority(5).holds(&crew);
    story.visitor("top", 0.0, 4.0).priority(-5).holds(&crew);
    story.visitor("both", 1.0, 1.0).amount(2).holds(&crew);
    story.tells(&[
        "0 low starts",
        "0 top starts",
        "4 low is evicted",
        "4 both starts",
    ]);
}

#[test]
fn units_left_over_from_a_preemption_serve_the_queue() {
    let mut story = Story::new();
    let crew = preemptive(&story, 3);
    story
        .visitor("large", 0.0, 9.0)
        .priority(5)
        .amount(3)
        .holds(&crew);
    story.visitor("waiter", 1.0, 1.0).priority(6).holds(&crew);
    story.visitor("urgent", 2.0, 5.0).holds(&crew);
    story.tells(&[
        "0 large starts",
        "2 large is evicted",
        "2 urgent starts",
        "2 waiter starts",
    ]);
}

#[test]
fn the_rules_choose_among_equal_victims() {
    for (rules, victim) in [
        (Rules::SimPy, "late"),
        (Rules::Simmer(VictimOrder::Fifo), "early"),
        (Rules::Simmer(VictimOrder::Lifo), "late"),
    ] {
        let mut story = Story::new();
        let crew = story
            .resource_builder("crew")
            .capacity(2)
            .preemptive()
            .rules(rules)
            .build();
        story.visitor("early", 0.0, 9.0).priority(1).holds(&crew);
        story.visitor("late", 1.0, 9.0).priority(1).holds(&crew);
        story.visitor("urgent", 2.0, 1.0).holds(&crew);
        story.run();
        assert_eq!(
            story.log()[2..],
            [format!("2 {victim} is evicted"), "2 urgent starts".into()]
        );
        assert_eq!(crew.count() + crew.queue_len(), 0);
    }
}

#[test]
fn the_victim_learns_by_whom_and_since_when() {
    let mut story = Story::new();
    let crew = preemptive(&story, 1);
    story.with(&crew, 1.0, "victim", async |s, crew| {
        let grant = crew.with_priority(1).request().await;
        let interrupt = s.interruptible(s.hold(9.0)).await.unwrap_err();
        let cause = interrupt.cause::<Preempted>().unwrap();
        assert!(!grant.is_held() && cause.resource == crew && cause.reason == Eviction::Request);
        s.note(format_args!(
            "{} {}",
            cause.by.as_ref().unwrap(),
            cause.usage_since
        ));
    });
    story.visitor("urgent", 3.0, 1.0).works(&crew);
    story.tells(&["3 urgent 1", "4 urgent ends"]);
}

#[test]
fn asking_without_waiting_neither_queues_nor_preempts_nor_jumps_the_queue() {
    let story = Story::new();
    let crew = preemptive(&story, 3);
    let _held = crew.with_amount(2).try_request().unwrap();
    assert!(
        crew.with_amount(2)
            .with_priority(-1)
            .try_request()
            .is_none()
    );
    let queueing = crew.with_amount(2).request();
    assert!(crew.try_request().is_none());
    drop(queueing);
    assert!(crew.try_request().is_some());
    assert_eq!((crew.count(), crew.queue_len()), (2, 0));
    assert_eq!(story.figures("crew").queue().rejected(), 2);
}
