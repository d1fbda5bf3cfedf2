//! A condition's result is fixed when it is processed, and `within` withdraws then.

use procsim::prelude::*;

use crate::story::{Story, bare, fail_after};

/// SimPy: `race = a | b; yield env.timeout(10); b in (yield race)` is False.
#[test]
fn a_race_awaited_late_keeps_its_result() {
    let (mut simulation, sim) = bare();
    let process = sim.clone().spawn(async move {
        let race = sim.hold(1.0) | sim.hold(5.0);
        sim.hold(10.0).await;
        race.await
    });
    assert_eq!(
        simulation.run_until_event(process).unwrap(),
        (Done(()), Unfinished(()))
    );
}

/// SimPy: the waiter gets "first", the other waiter "second", and the run ends normally.
#[test]
fn a_condition_gives_the_failure_that_decided_it() {
    let (mut simulation, sim) = bare();
    let (a, b) = (sim.event::<()>(), sim.event::<()>());
    let handler = sim.spawn(a.to_outcome().map_value(|_| ()));
    let waiter = sim.spawn(
        (&a & &b)
            .outcome()
            .map_value(|r| r.unwrap_err().to_string()),
    );
    b.fail("first");
    a.fail("second");
    let ending = simulation.run().map_err(|error| error.to_string());
    drop(handler);
    assert_eq!(
        (waiter.as_event().value(), ending),
        (Some("first".into()), Ok(Ending::OutOfEvents))
    );
}

/// Both failures are awaited through `outcome()`.
#[test]
fn outcomes_in_a_race_handle_failures_that_tie() {
    let (mut simulation, sim) = bare();
    sim.clone().spawn(async move {
        let a = sim.spawn_fallible(fail_after(sim.clone(), 1.0, "a"));
        let b = sim.spawn_fallible(fail_after(sim.clone(), 1.0, "b"));
        _ = (a.outcome() | b.outcome()).await;
    });
    simulation.run().unwrap();
}

/// The porting guide: `run_until_event` takes "anything that can be part of a condition".
#[test]
fn run_until_event_drives_an_adapted_future() {
    let (mut simulation, sim) = bare();
    let errand = sim.adapt(async { sim.hold(1.0).await });
    let result = simulation.run_until_event(errand.within(10.0)).unwrap();
    assert_eq!((result, sim.now()), (Done(()), 1.0));
}

/// SimPy gives the outermost condition every event that has been processed by its own time.
#[test]
fn a_nested_race_has_what_was_over_when_the_whole_was() {
    let (mut simulation, sim) = bare();
    let process = sim.clone().spawn(async move {
        let whole = sim.any_of([1.0, 2.0, 5.0].map(|time| sim.hold(time))) & sim.hold(3.0);
        sim.hold(10.0).await;
        whole.await.0
    });
    let parts = simulation.run_until_event(process).unwrap();
    assert_eq!(parts, [Done(()), Done(()), Unfinished(())]);
}

#[test]
fn a_chain_gives_the_failure_that_reached_it_first() {
    let (mut simulation, sim) = bare();
    let [a, b, c] = [(); 3].map(|()| sim.event::<()>());
    let chain = (&a & &b & &c).outcome();
    // The first has to pass through `a & b`, which takes an event.
    a.fail("first");
    c.fail("second");
    a.defuse();
    let failure = simulation.run_until_event(chain).unwrap().unwrap_err();
    assert_eq!(failure.to_string(), "second");
}

#[test]
fn within_withdraws_on_time_inside_another_condition() {
    let mut story = Story::new();
    let (desk, shelf) = (story.resource("desk", 1), story.store::<u8>("shelf", 1));
    let (bin, bench) = (story.store::<u8>("bin", 1), story.resource("bench", 1));
    bin.preload([1]);
    story.visitor("A", 0.0, 5.0).holds(&desk);
    story.visitor("C", 3.0, 1.0).holds(&desk);
    let props = (desk.clone(), shelf.clone(), bin.clone(), bench.clone());
    let waiter = story.at(1.0, "B", async move |s| {
        let (desk, shelf, bin, bench) = props;
        let (grant, item, put, job, joint, ()) = s
            .all_of((
                desk.request().within(1.0),
                shelf.get().within(1.0),
                Waitable::within(bin.put(7), 1.0),
                bench.use_for(4.0).within(1.0),
                s.request_together([&desk]).within(1.0),
                s.hold(9.0),
            ))
            .await;
        (
            grant.done().is_some(),
            item,
            put,
            job,
            joint.done().is_some(),
        )
    });
    story.run_until(2.5);
    let queues = [desk.queue_len(), shelf.get_queue_len(), bin.put_queue_len()];
    assert_eq!((queues, bench.count()), ([0; 3], 0));
    shelf.put(3).detach();
    bin.get().detach();
    let found = story.simulation.run_until_event(waiter).unwrap();
    assert_eq!(
        found,
        (
            false,
            Unfinished(()),
            Unfinished(Some(7)),
            Unfinished(()),
            false
        )
    );
    assert_eq!((shelf.items(), bin.items()), (vec![3], vec![]));
    assert_eq!(story.log(), ["0 A starts", "5 C starts"]);
}

#[test]
fn within_drops_an_adapted_future_on_time_and_leaves_a_borrowed_request() {
    let mut story = Story::new();
    let desk = story.resource("desk", 0);
    story.with(&desk, 0.0, "A", async |s, desk| {
        let errand = s.adapt(async {
            let _witness = s.witness("errand");
            s.hold(5.0).await;
        });
        let mut request = desk.request();
        _ = (errand.within(1.0) & (&mut request).within(1.0) & s.hold(9.0)).await;
        s.note(desk.queue_len());
    });
    story.tells(&["1 errand dropped", "9 1"]);
}

#[test]
fn a_failure_in_a_living_condition_can_be_handled_later() {
    let mut story = Story::new();
    story.at(0.0, "boss", async |s| {
        let crew = s.all_of([s.spawn_fallible(fail_after(s.sim.clone(), 1.0, "boom"))]);
        s.hold(5.0).await;
        s.note(crew.outcome().await.unwrap_err());
    });
    story.tells(&["5 boom"]);
}
