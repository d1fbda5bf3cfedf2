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
