//! The order of a queue, changes of priority, and hooks.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, SIMMER, Story, bare};

fn watch(story: &Story, resource: &Resource) {
    let stage = story.stage.clone();
    resource.add_hook(move |change, claim| stage.note(format_args!("{change:?} {}", claim.name())));
}

#[test]
fn each_discipline_has_its_order() {
    for rules in BOTH_RULES {
        for (discipline, order) in [
            (Discipline::Priority, ["B", "D", "C", "A"]),
            (Discipline::Fifo, ["A", "B", "C", "D"]),
            (Discipline::Lifo, ["D", "C", "B", "A"]),
        ] {
            let mut story = Story::new();
            let desk = story
                .resource_builder("desk")
                .discipline(discipline)
                .rules(rules)
                .build();
            desk.use_for(1.0).detach();
            for (name, priority) in [("A", 2), ("B", 0), ("C", 1), ("D", 0)] {
                story
                    .visitor(name, 0.0, 1.0)
                    .priority(priority)
                    .holds(&desk);
            }
            story.run_until(0.5);
            assert!(desk.queue().iter().map(|claim| claim.name()).eq(order));
            story.run();
            let starts = (1..)
                .zip(order)
                .map(|(time, name)| format!("{time} {name} starts"));
            assert_eq!(story.log(), starts.collect::<Vec<_>>());
        }
    }
}

#[test]
fn scenario_9_a_new_priority_keeps_one_wait() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let server = story.resource_builder("server").rules(rules).build();
        server.use_for(10.0).detach();
        story.visitor("A", 1.0, 1.0).priority(2).holds(&server);
        story.visitor("B", 2.0, 1.0).priority(1).holds(&server);
        story.run_until(5.0);
        let claim = server.queue().remove(1);
        assert!(claim.name() == "A" && claim.set_priority(0));
        story.run_until(10.5);
        let figures = story.figures("server");
        let waits = figures.queue().waits();
        assert_eq!((waits.count(), waits.sum()), (2, 0.0 + 9.0));
        story.tells(&["10 A starts", "11 B starts"]);
        assert!(!claim.set_priority(1));
    }
}

#[test]
fn scenario_10_shortest_first_with_a_hook() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let server = story
            .resource_builder("server")
            .discipline(Discipline::Key)
            .rules(rules)
            .build();
        server.use_for(10.0).detach();
        watch(&story, &server);
        let jobs = [5.0, 1.0, 3.0].map(|length| {
            story.with(&server, 1.0, "job", async move |s, server| {
                server.with_key(length).use_for(length).await;
                s.now()
            })
        });
        let all = story.all_of(jobs);
        assert_eq!(
            story.simulation.run_until_event(all).unwrap(),
            [19.0, 11.0, 14.0]
        );
        let count = |word| {
            story
                .log()
                .iter()
                .filter(|line| line.contains(word))
                .count()
        };
        assert_eq!([count("Join"), count("Grant")], [3, 3]);
    }
}

#[test]
fn a_new_priority_can_preempt_or_give_way() {
    for rules in BOTH_RULES {
        for promote in [true, false] {
            let mut story = Story::new();
            let desk = story
                .resource_builder("desk")
                .preemptive()
                .rules(rules)
                .build();
            story.visitor("holder", 0.0, 5.0).priority(1).works(&desk);
            story.visitor("waiter", 1.0, 1.0).priority(2).works(&desk);
            story.run_until(2.0);
            match promote {
                true => desk.queue()[0].set_priority(0),
                false => desk.users()[0].set_priority(3),
            };
            story.tells(&["3 waiter ends", "6 holder ends"]);
        }
    }
}

#[test]
fn a_newcomer_that_goes_to_the_head_and_fits_is_served() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = story
            .resource_builder("desk")
            .capacity(2)
            .discipline(Discipline::Lifo);
        let desk = desk.rules(rules).build();
        story.visitor("A", 0.0, 9.0).holds(&desk);
        story.visitor("large", 1.0, 1.0).amount(2).holds(&desk);
        story.visitor("small", 2.0, 1.0).holds(&desk);
        story.tells(&["0 A starts", "2 small starts", "9 large starts"]);
    }
}

#[test]
fn an_earlier_equal_does_not_preempt_one_that_was_served_first() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = story
            .resource_builder("desk")
            .discipline(Discipline::Lifo)
            .preemptive();
        let desk = desk.rules(rules).build();
        for (name, time) in [("A", 0.0), ("B", 1.0), ("C", 2.0)] {
            story.visitor(name, time, 5.0).holds(&desk);
        }
        story.with(&desk, 6.0, "passer-by", async |_, desk| {
            drop(desk.request())
        });
        story.tells(&["0 A starts", "5 C starts", "10 B starts"]);
    }
}

#[test]
fn hooks_hear_of_every_change_in_order() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let desk = story
            .resource_builder("desk")
            .preemptive()
            .queue_limit(1)
            .rules(rules)
            .build();
        watch(&story, &desk);
        story.visitor("A", 0.0, 6.0).works(&desk);
        let quitter = story.visitor("B", 1.0, 1.0).works(&desk);
        story.visitor("C", 2.0, 1.0).works(&desk);
        story.at(3.0, "killer", async move |_| quitter.kill());
        story.visitor("D", 4.0, 1.0).priority(-1).works(&desk);
        story.run();
        let mut log = story.log();
        log.retain(|line| !line.ends_with("ends") && !line.ends_with("rejected"));
        let expected = "0 Grant A, 1 Join B, 2 Reject C, 3 Leave B, 4 Preempt A, 4 Grant D, \
                        5 Release D, 5 Grant A, 7 Release A";
        assert_eq!(log.join(", "), expected);
    }
}

/// `Fifo`: "first come, first served, whatever the priority"; "a small request does not pass a large one".
#[test]
fn fifo_ignores_priority_under_simmers_rules() {
    let (_simulation, sim) = bare();
    let builder = sim
        .resource_builder("r")
        .capacity(2)
        .discipline(Discipline::Fifo);
    let resource = builder.rules(SIMMER).build();
    let (_holder, _large) = (resource.request(), resource.with_amount(2).request());
    let late = resource.with_priority(-1).request();
    assert!(!late.is_triggered(), "it passed the queue");
}
