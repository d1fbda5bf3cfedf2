//! Exactly one of several resources or stores, and priorities for gets and puts.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story};

fn metrics<const N: usize>(story: &Story, owner: &str, figures: [&str; N]) -> [f64; N] {
    let summary = story.summary();
    figures.map(|figure| summary.metric(&format!("{owner}.{figure}")).unwrap())
}

fn caller(story: &Story, time: f64, patience: f64, places: &[Resource; 2]) {
    story.with(places, time, "caller", async move |s, places| {
        match s.request_one_of(&places).outcome().within(patience).await {
            Done(Ok((which, _grant))) => {
                s.note(places[which].name());
                s.hold(1.0).await;
            }
            Done(Err(_)) => s.note("rejected"),
            Unfinished(()) => s.note("gave up"),
        }
    });
}

#[test]
fn scenario_21_exactly_one_of_several_resources_serves_and_counts_a_call() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let places = ["a", "b"].map(|name| story.resource_builder(name).rules(rules).build());
        places[0].use_for(10.0).detach();
        places[1].use_for(6.0).detach();
        caller(&story, 1.0, 99.0, &places);
        story.run_until(10.0);
        let figures = [
            "arrived",
            "served",
            "gave_up",
            "max_wait",
            "mean_queue",
            "max_queue",
        ];
        assert_eq!(
            metrics(&story, "a", figures),
            [1.0, 1.0, 0.0, 0.0, 0.0, 0.0]
        );
        assert_eq!(
            metrics(&story, "b", figures),
            [2.0, 2.0, 0.0, 5.0, 0.5, 1.0]
        );
        caller(&story, 11.0, 99.0, &places);
        story.tells(&["6 b", "11 a"]);
    }
}

#[test]
fn two_resources_that_fall_free_together_serve_a_call_once() {
    let mut story = Story::new();
    let places = ["a", "b"].map(|name| story.resource(name, 1));
    places.iter().for_each(|place| place.use_for(5.0).detach());
    (0..2).for_each(|_| caller(&story, 1.0, 99.0, &places));
    story.tells(&["5 a", "5 b"]);
    assert_eq!(
        ["a", "b"].map(|name| story.figures(name).completed()),
        [2, 2]
    );
}

#[test]
fn one_who_waits_or_gives_up_counts_at_the_first_in_the_list() {
    let mut story = Story::new();
    let places = ["a", "b"].map(|name| story.resource(name, 0));
    caller(&story, 0.0, 4.0, &places);
    let figures = ["arrived", "gave_up", "queue_at_end", "mean_queue"];
    story.run_until(2.0);
    assert_eq!(metrics(&story, "a", figures), [1.0, 0.0, 1.0, 1.0]);
    story.run_until(8.0);
    assert_eq!(metrics(&story, "a", figures), [1.0, 1.0, 0.0, 0.5]);
    assert_eq!(metrics(&story, "b", figures), [0.0; 4]);
}

#[test]
fn a_call_is_rejected_only_if_every_queue_is_full() {
    let mut story = Story::new();
    let places = [("a", 0), ("b", 1)]
        .map(|(name, limit)| story.resource_builder(name).queue_limit(limit).build());
    places.iter().for_each(|place| place.use_for(5.0).detach());
    (0..2).for_each(|_| caller(&story, 1.0, 99.0, &places));
    story.tells(&["1 rejected", "5 b"]);
    assert_eq!(metrics(&story, "a", ["arrived", "rejected"]), [1.0, 0.0]);
    assert_eq!(metrics(&story, "b", ["arrived", "rejected"]), [3.0, 1.0]);
}

#[test]
fn scenario_23_one_get_takes_one_item_and_one_put_adds_one() {
    let mut story = Story::new();
    let [a, b] = ["a", "b"].map(|name| story.store(name, 2));
    a.preload([1]);
    b.preload([2]);
    let got = story
        .simulation
        .run_until_event(story.stage.get_one_of([&a, &b]));
    assert_eq!((got.unwrap(), a.len(), b.len()), ((0, 1), 0, 1));
    let put = story
        .simulation
        .run_until_event(story.stage.put_one_of([&b, &a], 3));
    assert_eq!(
        (put.unwrap(), a.items(), b.items()),
        ((0, ()), vec![], vec![2, 3])
    );
}

#[test]
fn a_waiting_get_takes_one_of_two_items_that_come_together() {
    let mut story = Story::new();
    let [a, b] = ["a", "b"].map(|name| story.store(name, 1));
    let get = story.get_one_of([&a, &b]);
    story.run_until(4.0);
    b.put(2).detach();
    a.put(1).detach();
    assert_eq!(story.simulation.run_until_event(get).unwrap(), (1, 2));
    story.run();
    let figures = ["arrived", "gave_up", "mean_queue", "level_at_end"];
    assert_eq!(metrics(&story, "a", figures), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(metrics(&story, "b", figures), [1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn a_waiting_put_goes_into_one_store_or_comes_back() {
    let mut story = Story::new();
    let [a, b] = ["a", "b"].map(|name| story.store(name, 1));
    [&a, &b].iter().for_each(|store| store.preload([0]));
    let late = story.put_one_of([&a, &b], 7).within(1.0);
    assert_eq!(
        story.simulation.run_until_event(late).unwrap(),
        Unfinished(Some(7))
    );
    let put = story.put_one_of([&a, &b], 8);
    [&b, &a].iter().for_each(|store| store.get().detach());
    assert_eq!(story.simulation.run_until_event(put).unwrap(), (1, ()));
    story.run();
    assert_eq!((a.items(), b.items()), (vec![], vec![8]));
}

#[test]
fn scenario_24_gets_and_puts_go_by_priority() {
    let mut story = Story::new();
    let (shelf, tank) = (story.store("shelf", 1), story.container("tank", 9.0, 0.0));
    let priorities = [2, 0, 1, 2, -1, 1];
    let gets = priorities.map(|priority| shelf.with_priority(priority).get());
    let draws = [2, 1].map(|priority| tank.with_priority(priority).get(5.0));
    (0..6).for_each(|item| shelf.put(item).detach());
    tank.put(5.0).detach();
    let items = story.simulation.run_until_event(story.stage.all_of(gets));
    assert_eq!(items.unwrap(), [4, 1, 2, 5, 0, 3]);
    assert_eq!(draws.each_ref().map(Waiting::is_triggered), [false, true]);

    shelf.preload([9]);
    priorities
        .into_iter()
        .for_each(|priority| shelf.with_priority(priority).put(priority).detach());
    let items = story
        .simulation
        .run_until_event(story.stage.all_of((0..7).map(|_| shelf.get())));
    assert_eq!(items.unwrap(), [9, -1, 0, 1, 1, 2, 2]);
}

#[test]
fn a_put_with_a_time_limit_can_be_part_of_a_condition() {
    let mut story = Story::new();
    let shelf = story.store("shelf", 1);
    let both = shelf.put(1).within(2.0) & shelf.put(2).within(2.0);
    assert_eq!(
        story.simulation.run_until_event(both).unwrap(),
        (Done(()), Unfinished(2))
    );
    shelf.get().cancel();
    assert_eq!(shelf.items(), [1]);
}
