//! Dropping the simulation drops everything in it, once.

use procsim::prelude::*;

use crate::story::{Stage, Story, on_drop};

/// The names of the witnesses that go with the simulation, sorted.
fn dropped_with(mut story: Story) -> Vec<String> {
    story.run_until(1.0);
    assert_eq!(story.log(), [""; 0]);
    let Story { simulation, stage } = story;
    drop(simulation);
    let name = |line: &String| line.split(' ').nth(1).unwrap().to_owned();
    let mut names: Vec<_> = stage.log().iter().map(name).collect();
    names.sort();
    names
}

#[test]
fn scenario_18_a_process_that_waits_for_ever_is_dropped_exactly_once() {
    let story = Story::new();
    let _handle = story.at(0.0, "waiter", async |s| {
        let _witness = s.witness("waiter");
        let _never = s.resource("nothing", 0).request().await;
    });
    assert_eq!(dropped_with(story), ["waiter"]);
}

#[test]
fn processes_that_hold_one_another_and_themselves_are_dropped() {
    let story = Story::new();
    story.at(0.0, "parent", async |s| {
        let (_witness, parent) = (s.witness("parent"), s.active_process());
        s.at(0.0, "child", async move |s| {
            let _held = (s.witness("child"), parent, s.active_process());
            s.passivate().await;
        })
        .await;
    });
    let unborn = story.witness("unborn");
    story.at(5.0, "unborn", async move |_| drop(unborn));
    assert_eq!(dropped_with(story), ["child", "parent", "unborn"]);
}

#[test]
fn hooks_filters_callbacks_and_items_that_hold_handles_are_dropped() {
    let story = Story::new();
    let wear = story.witness("wear");
    let breakdowns = Breakdowns::by_clock_time(
        move || {
            let _held = &wear;
            5.0
        },
        || 1.0,
    );
    let server = story
        .resource_builder("server")
        .breakdowns(breakdowns)
        .build();
    let held = (story.witness("hook"), server.clone());
    server.add_hook(move |_, _| {
        let _held = &held;
    });
    server.use_for(9.0).detach();

    let store = story.store("store", 1);
    let held = (story.witness("filter"), store.clone());
    store
        .get_where(move |_| {
            let _held = &held;
            false
        })
        .detach();
    store
        .put((story.witness("item"), server.request()))
        .detach();
    store
        .put((story.witness("offer"), server.request()))
        .detach();

    let event = story.event::<()>();
    let held = (story.witness("callback"), event.clone());
    event.add_callback(move |_| drop(held));
    story
        .timeout(5.0, std::rc::Rc::new(story.witness("value")))
        .add_callback(|_| ());
    drop((server, store, event));

    let expected = [
        "callback", "filter", "hook", "item", "offer", "value", "wear",
    ];
    assert_eq!(dropped_with(story), expected);
}

#[test]
fn what_destructors_add_while_the_simulation_is_dropped_is_dropped_too() {
    fn heir(stage: Stage, generations: u32) {
        let witness = stage.witness("heir");
        let will = on_drop({
            let stage = stage.clone();
            move || {
                (0..generations)
                    .take(1)
                    .for_each(|_| heir(stage.clone(), generations - 1))
            }
        });
        stage.at(9.0, "heir", async move |_| drop((witness, will)));
    }
    let story = Story::new();
    heir(story.stage.clone(), 2);
    assert_eq!(dropped_with(story), ["heir"; 3]);
}

#[test]
fn no_hook_runs_when_the_simulation_is_dropped() {
    let mut story = Story::new();
    let (server, stage) = (story.resource("server", 1), story.stage.clone());
    story.visitor("A", 0.0, 9.0).works(&server);
    story.visitor("B", 0.0, 9.0).works(&server);
    story.run_until(0.5);
    server.add_hook(move |_, _| stage.note("hook called"));
    assert_eq!(dropped_with(story), [""; 0]);
}

#[test]
fn handles_and_futures_may_outlive_the_simulation() {
    let mut story = Story::new();
    let (server, store) = (story.resource("server", 1), story.store("store", 1));
    let process = story.visitor("A", 0.0, 9.0).works(&server);
    store.put(7).detach();
    story.run_until(1.0);
    let futures = (
        server.request() | story.hold(1.0),
        server.use_for(1.0),
        story.request_together([&server]),
        store.get(),
        process.clone().outcome(),
    );
    let Story { simulation, stage } = story;
    drop(simulation);
    drop(futures);
    assert!(!process.is_alive() && !process.kill());
    assert_eq!(
        (stage.now(), process.name(), store.items()),
        (1.0, "A".into(), vec![7])
    );
    assert_eq!(server.count() + server.queue_len(), 0);
}

#[test]
fn a_callback_goes_with_an_event_that_nobody_can_trigger() {
    let (_simulation, sim) = crate::story::bare();
    let token = std::rc::Rc::new(());
    let held = token.clone();
    sim.event::<()>().add_callback(move |_| drop(held));
    assert_eq!(
        std::rc::Rc::strong_count(&token),
        1,
        "kept until the simulation is dropped"
    );
}
