//! Loops that never let time advance, and limits on events and wall time.

use std::task::Poll;
use std::time::Duration;

use procsim::ErrorKind;
use procsim::prelude::*;

use crate::story::{Stage, Story};

#[track_caller]
fn is_stopped(turn: impl AsyncFn(&Stage) + 'static) {
    let mut story = Story::new();
    story.simulation.set_instant_limit(1000);
    story.at(1.0, "innocent", async |s| s.hold(9.0).await);
    story.at(3.0, "spinner", async move |s| {
        loop {
            turn(&s).await;
        }
    });
    let error = story.error();
    let found = (error.kind(), error.process(), error.time());
    assert_eq!(
        found,
        (ErrorKind::Livelock, Some("spinner"), 3.0),
        "{error}"
    );
    assert!(error.message().contains("1000 events"), "{error}");
}

#[test]
fn a_loop_without_time_is_stopped_and_named() {
    is_stopped(async |s| s.hold(0.0).await);
    is_stopped(async |s| s.hold(1e-300).await);
    is_stopped(async |s| s.hold_with_priority(0.0, -9).await);
    is_stopped(async |s| s.resource("server", 1).use_for(0.0).await);
    is_stopped(async |s| drop(s.resource("server", 1).request().await));
}

#[test]
fn so_is_a_loop_over_something_that_has_already_happened() {
    is_stopped(async |s| {
        let event = s.timeout(0.0, ());
        loop {
            (&event).await;
        }
    });
}

#[test]
fn so_is_a_future_that_keeps_waking_itself() {
    is_stopped(async |_| {
        std::future::poll_fn(|context| {
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await
    });
}

#[test]
fn the_count_starts_again_in_each_instant_and_the_limit_can_be_raised() {
    let mut story = Story::new();
    story.simulation.set_instant_limit(100);
    story.at(0.0, "busy", async |s| {
        for turns in [90, 90, 150] {
            s.hold(1.0).await;
            for _ in 0..turns {
                s.hold(0.0).await;
            }
        }
        s.note("done");
    });
    assert_eq!(story.error().time(), 3.0);
    story.simulation.set_instant_limit(200);
    story.tells(&["3 done"]);
}

fn endless() -> Story {
    let story = Story::new();
    story.at(0.0, "clock", async |s| {
        loop {
            s.hold(1.0).await;
        }
    });
    story
}

#[test]
fn the_limit_on_events_is_exact_and_can_be_lifted() {
    let mut story = endless();
    story.simulation.set_event_limit(50);
    assert_eq!(story.error().kind(), ErrorKind::EventLimit);
    assert_eq!((story.event_count(), story.now()), (50, 49.0));
    story.simulation.set_event_limit(None);
    assert_eq!(story.run_until(100.0), Ending::TimeReached);
}

#[test]
fn the_limit_on_wall_time_ends_an_endless_run() {
    let mut story = endless();
    story.simulation.set_event_limit(None);
    story
        .simulation
        .set_wall_time_limit(Duration::from_millis(5));
    let error = story.error();
    assert_eq!(error.kind(), ErrorKind::WallTimeLimit);
    assert!(error.message().contains("5ms"), "{error}");
}
