//! A failure is handled when somebody takes it. Any other ends a run.

use procsim::prelude::*;

use crate::story::{Story, bare, fail_after};

/// The porting guide's idiom: "what must survive lives outside, and the body borrows it".
/// SimPy raises at 5.
#[test]
fn a_failure_is_not_lost_to_a_wait_that_an_interrupt_ended() {
    let (mut simulation, sim) = bare();
    let parent = sim.clone().spawn(async move {
        let mut child = sim
            .spawn_fallible(fail_after(sim.clone(), 5.0, "boom"))
            .into_waiting();
        _ = sim.interruptible(&mut child).await;
        sim.hold(10.0).await;
    });
    simulation.run_until(1.0).unwrap();
    parent.interrupt(());
    assert!(simulation.run().is_err(), "nobody ever saw the failure");
}

#[test]
fn a_failure_is_not_lost_to_a_stop() {
    let (mut simulation, sim) = bare();
    sim.clone().spawn_fallible(async move {
        sim.stop();
        Err::<(), _>("the stock is negative")
    });
    assert!(simulation.run().is_err());
}

/// The condition is never awaited, and the events run out.
#[test]
fn a_failure_is_not_lost_in_a_condition_that_is_not_yet_awaited() {
    let (mut simulation, sim) = bare();
    sim.clone().spawn(async move {
        let crew = sim.all_of([sim.spawn_fallible(fail_after(sim.clone(), 1.0, "boom"))]);
        sim.passivate().await;
        crew.await;
    });
    assert!(simulation.run().is_err());
}

#[test]
fn a_stop_lets_a_failure_reach_the_one_who_waits_for_it() {
    let mut story = Story::new();
    story.at(0.0, "boss", async |s| {
        let sim = s.sim.clone();
        let child = s.spawn_fallible(async move {
            sim.stop();
            Err::<(), _>("boom")
        });
        s.note(child.await.unwrap_err());
        s.hold(1.0).await;
    });
    assert_eq!(story.run(), Ending::Stopped);
    assert_eq!((story.log(), story.now()), (vec!["0 boom".to_owned()], 0.0));
}

#[test]
fn a_failure_that_a_condition_holds_ends_a_run_at_its_time_or_event() {
    for by_event in [false, true] {
        let (mut simulation, sim) = bare();
        let _crew = sim.all_of([sim.spawn_fallible(fail_after(sim.clone(), 1.0, "boom"))]);
        let _later = sim.hold(9.0);
        let error = match by_event {
            true => simulation.run_until_event(sim.hold(5.0)).unwrap_err(),
            false => simulation.run_until(5.0).unwrap_err(),
        };
        assert_eq!(error.message(), "boom");
        assert_eq!(simulation.run(), Ok(Ending::OutOfEvents), "reported once");
    }
}

#[test]
fn a_plain_err_is_a_value_until_its_last_handle_goes_unread() {
    for is_read in [false, true] {
        let (mut simulation, sim) = bare();
        let child = sim.spawn(fail_after(sim.clone(), 1.0, "boom"));
        assert_eq!(simulation.run(), Ok(Ending::OutOfEvents));
        if is_read {
            assert_eq!(child.as_event().value(), Some(Err("boom")));
        }
        drop(child);
        assert_eq!(simulation.run().is_ok(), is_read);
    }
}

/// SimPy raises at 2.
#[test]
fn a_failure_that_no_condition_can_deliver_is_reported_at_once() {
    let mut story = Story::new();
    story.at(0.0, "boss", async |s| {
        let child = s.spawn_fallible(fail_after(s.sim.clone(), 2.0, "boom"));
        _ = ((s.hold(1.0) | (child & s.hold(5.0))) & s.hold(9.0)).await;
    });
    assert_eq!(story.error().time(), 2.0);
}

#[test]
fn a_borrowed_condition_keeps_a_failure_that_came_too_late_for_its_borrower() {
    // It fails before it is lent, or after, and it is lent to the race itself or to a part of that.
    for (lent_at, is_nested) in [(0.0, false), (0.0, true), (3.0, false), (3.0, true)] {
        let mut story = Story::new();
        story.at(0.0, "boss", async move |s| {
            let mut crew = s.all_of([s.spawn_fallible(fail_after(s.sim.clone(), 2.0, "boom"))]);
            let bell = s.hold(1.0);
            s.hold(lent_at).await;
            let part = match is_nested {
                true => s.all_of([&mut crew]).map_value(drop).into_dyn(),
                false => (&mut crew).map_value(drop).into_dyn(),
            };
            let race = bell | part;
            s.hold_until(5.0).await;
            _ = race.await;
            s.note(crew.outcome().await.unwrap_err());
        });
        story.tells(&["5 boom"]);
    }
}

#[test]
fn a_failure_may_pass_from_one_condition_to_another() {
    let mut story = Story::new();
    story.at(0.0, "boss", async |s| {
        let child = s.spawn_fallible(fail_after(s.sim.clone(), 1.0, "boom"));
        let first = s.all_of([&child]);
        s.hold(2.0).await;
        drop(first);
        let second = s.all_of([&child]);
        s.hold(3.0).await;
        s.note(second.outcome().await.unwrap_err());
    });
    story.tells(&["5 boom"]);
}

#[test]
fn a_plain_err_is_not_lost_to_an_earlier_kill() {
    let (mut simulation, sim) = bare();
    let inner = sim.clone();
    let _handle = sim
        .spawn(async move {
            inner.active_process().unwrap().kill();
            Err::<(), _>("boom")
        })
        .named("quitter");
    assert_eq!(simulation.run().unwrap_err().process(), Some("quitter"));
}

#[cfg(feature = "experiment")]
#[test]
fn a_replication_fails_for_a_failure_that_ties_with_its_last_event() {
    let study = procsim::experiment::Experiment::new("tie", |simulation| {
        let sim = simulation.handle();
        let child = sim.spawn_fallible_at(1.0, async { Err::<(), _>("boom") });
        sim.clone().spawn(async move {
            sim.hold(5.0).await;
            drop(child);
        });
        Ok(simulation.run_until_event(simulation.handle().hold(1.0))?)
    });
    let error = study.replications(2).run().unwrap_err();
    assert!(error.to_string().contains("boom"), "{error}");
}

#[test]
fn a_fallible_process_may_start_later() {
    let mut story = Story::new();
    story.at(1.0, "boss", async |s| {
        let first = s.spawn_fallible_after(2.0, async { Err::<(), _>("first") });
        s.spawn_fallible_at(5.0, async { Err::<(), _>("second") });
        s.note(first.await.unwrap_err());
    });
    let error = story.error();
    assert_eq!((error.message(), error.time()), ("second", 5.0));
    assert_eq!(story.log(), ["3 first"]);
}

#[test]
fn the_outcome_of_an_event_can_be_awaited_without_its_handle() {
    let (mut simulation, sim) = bare();
    let power = sim.event::<()>();
    let outcome = power.to_outcome();
    power.fail("blackout");
    let failure = simulation.run_until_event(outcome).unwrap().unwrap_err();
    assert_eq!(failure.to_string(), "blackout");
}
