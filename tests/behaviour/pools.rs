//! Servers that can be told apart.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, bare, down, finish, job};

const TILLS: [(&str, f64); 2] = [("fast", 2.0), ("slow", 4.0)];

/// Is served for as long as its server needs.
fn customer(story: &Story, time: f64, tills: &Pool<f64>) {
    story.with(tills, time, "customer", async |s, tills| {
        let mut grant = tills.request().await;
        let server = tills.server_name(&grant).to_owned();
        grant.work(tills[&grant]).await;
        s.note(server);
    });
}

fn busy_times(story: &Story) -> [f64; 2] {
    ["tills/fast", "tills/slow"].map(|name| story.figures(name).busy_time())
}

#[test]
fn scenario_11_each_server_has_its_speed_and_statistics() {
    let mut story = Story::new();
    let tills = story.pool("tills", TILLS);
    (0..3).for_each(|_| customer(&story, 0.0, &tills));
    story.run_until(4.001);
    assert_eq!(story.log(), ["2 fast", "4 slow", "4 fast"]);
    assert_eq!(
        ["tills/fast", "tills/slow"].map(|name| story.figures(name).completed()),
        [2, 1]
    );
    assert_eq!(busy_times(&story), [4.0, 4.0]);
}

#[test]
fn a_grant_of_several_units_names_each_server() {
    let story = Story::new();
    let pool = story.pool("pool", ["a", "b", "c"].map(|name| (name, ())));
    let [first, _second] = [(); 2].map(|()| pool.try_request().unwrap());
    drop(first);
    assert_eq!(pool.with_amount(2).try_request().unwrap().servers(), [0, 2]);
}

#[test]
fn a_server_that_finishes_after_its_shift_blocks_nobody_and_takes_no_more() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let plan = Schedule::new([(0.0, 2), (1.0, 1)]);
        let tills = story
            .resource_builder("tills")
            .capacity_schedule(plan)
            .rules(rules)
            .build_pool(TILLS);
        (0..4).for_each(|_| customer(&story, 0.0, &tills));
        story.tells(&["2 fast", "4 slow", "4 fast", "6 fast"]);
        let slow = story.figures("tills/slow");
        assert_eq!((slow.overtime(), slow.utilisation()), (3.0, Some(1.0)));
    }
}

#[test]
fn work_moves_to_a_server_that_stays_on_duty() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let plan = Schedule::new([(0.0, 2), (3.0, 1)]);
        let tills = story
            .resource_builder("tills")
            .capacity_schedule(plan)
            .rules(rules);
        let tills = tills.work_in_hand(WorkInHand::Resume).build_pool(TILLS);
        story.visitor("A", 0.0, 1.0).works(&tills);
        story.visitor("B", 0.0, 5.0).works(&tills);
        story.tells(&["1 A ends", "5 B ends"]);
        assert_eq!(busy_times(&story), [1.0 + 2.0, 3.0]);
    }
}

#[test]
fn a_preemptor_gets_the_server_of_its_victim() {
    let mut story = Story::new();
    let tills = story
        .resource_builder("tills")
        .preemptive()
        .build_pool(TILLS);
    story.visitor("top", 0.0, 9.0).priority(-1).works(&tills);
    story.visitor("low", 0.0, 9.0).priority(1).works(&tills);
    customer(&story, 1.0, &tills);
    story.tells(&["5 slow", "9 top ends", "13 low ends"]);
}

#[test]
fn a_breakdown_stops_every_server() {
    let mut story = Story::new();
    let tills = story
        .resource_builder("tills")
        .breakdowns(down(1.0, 4.0))
        .build_pool(TILLS);
    (0..2).for_each(|_| customer(&story, 0.0, &tills));
    story.tells(&["5 fast", "7 slow"]);
    assert_eq!(busy_times(&story), [2.0, 4.0]);
    assert_eq!(story.figures("tills/fast").offered_time(), 4.0);
}

#[test]
fn a_broken_server_is_repaired_only_once_it_has_finished() {
    let mut story = Story::new();
    let service = down(2.0, 5.0).units(1).work_in_hand(WorkInHand::Finish);
    let tills = story
        .resource_builder("tills")
        .breakdowns(service)
        .build_pool(TILLS);
    story.visitor("A", 0.0, 1.0).works(&tills);
    story.visitor("B", 0.0, 4.0).works(&tills);
    story.visitor("both", 3.0, 1.0).amount(2).works(&tills);
    story.tells(&["1 A ends", "4 B ends", "8 both ends"]);
}

#[test]
fn a_pool_agrees_with_its_servers() {
    let (mut simulation, sim) = bare();
    let staff = (sim.resource_builder("staff"))
        .capacity_schedule(Schedule::new([(0.0, 2), (5.0, 1)]))
        .build_pool([("x", ()), ("y", ())]);
    job(&sim, &staff, 0.0, 0, 2.0);
    job(&sim, &staff, 0.0, 0, 10.0);
    let summary = finish(&mut simulation, None);
    let figures = ["staff/y.overtime", "staff.overtime", "staff.utilisation"];
    assert_eq!(
        figures.map(|name| summary.metric(name).unwrap()),
        [5.0, 5.0, 0.6]
    );
}

#[test]
fn a_rejected_grant_that_asks_again_in_vain_counts_at_no_server() {
    let mut story = Story::new();
    let tills = story
        .resource_builder("tills")
        .queue_limit(0)
        .strict_queue();
    let tills = tills.breakdowns(down(1.0, 9.0)).build_pool(TILLS);
    story.with(&tills, 0.0, "customer", async |s, tills| {
        let mut grant = tills.request().await;
        for _ in 0..2 {
            s.note(grant.work(5.0).outcome().await.is_err());
        }
    });
    story.tells(&["1 true", "1 true"]);
    let rejected = |name| story.figures(name).queue().rejected();
    assert_eq!(["tills", "tills/fast"].map(rejected), [2, 1]);
}
