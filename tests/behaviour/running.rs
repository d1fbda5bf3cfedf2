//! Running, stepping, peeking and stopping, and what a run says of its end.

use procsim::ErrorKind;
use procsim::prelude::*;
use procsim::rand_distr::{Distribution, Gamma};

use crate::story::Story;

fn ticking(ticks: u32) -> Story {
    let story = Story::new();
    story.at(0.0, "clock", async move |s| {
        for _ in 0..ticks {
            s.hold(1.0).await;
            s.note("tick");
        }
    });
    story
}

#[test]
fn run_until_stops_before_the_events_of_its_time_and_can_be_continued() {
    let mut story = ticking(3);
    story.at(2.0, "urgent", async |s| s.note("start"));
    for _ in 0..2 {
        assert_eq!(story.run_until(2.0), Ending::TimeReached);
        assert_eq!((story.now(), story.log().len()), (2.0, 1));
    }
    story.run_until(2.5);
    assert_eq!(story.now(), 2.5);
    story.tells(&["1 tick", "2 start", "2 tick", "3 tick"]);
}

#[test]
fn run_until_sets_the_clock_and_says_so_if_events_ran_out() {
    let mut story = ticking(1);
    assert_eq!(story.run_until(8.0), Ending::OutOfEvents);
    assert_eq!(story.now(), 8.0);
}

#[test]
fn what_is_added_between_runs_comes_after_what_was_due() {
    let mut story = ticking(1);
    story.run_until(1.0);
    let stage = story.stage.clone();
    story
        .timeout(0.0, ())
        .add_callback(move |_| stage.note("added"));
    story.tells(&["1 tick", "1 added"]);
}

#[test]
fn run_until_refuses_a_past_or_nan_time() {
    let mut story = ticking(3);
    story.run_until(2.0);
    for (time, text) in [(1.5, "1.5, which is in the past"), (f64::NAN, "NaN")] {
        let error = story.simulation.run_until(time).unwrap_err();
        assert_eq!((error.kind(), error.time()), (ErrorKind::BadArgument, 2.0));
        assert!(error.message().contains(text), "{error}");
    }
}

#[test]
fn step_takes_one_event_and_peek_shows_the_next() {
    let mut story = Story::new();
    for (name, delay) in [("A", 2.0), ("B", 2.0), ("C", 5.0)] {
        story.at(0.0, name, async move |s| {
            s.hold(delay).await;
            s.note(name);
            s.passivate().await;
        });
    }
    let mut seen = Vec::new();
    while let Some(next) = story.simulation.peek() {
        assert!(story.simulation.step().unwrap());
        assert_eq!(story.now(), next);
        seen.push((next, story.log().len()));
    }
    assert_eq!(
        seen,
        [(0.0, 0), (0.0, 0), (0.0, 0), (2.0, 1), (2.0, 2), (5.0, 3)]
    );
    assert!(!story.simulation.step().unwrap());
}

#[test]
fn peek_does_not_see_a_dropped_timer() {
    let story = Story::new();
    let (early, _late) = (story.hold(1.0), story.hold(2.0));
    assert_eq!(story.peek(), Some(1.0));
    drop(early);
    assert_eq!(story.peek(), Some(2.0));
}

#[test]
fn stop_ends_the_run_when_the_caller_next_waits() {
    let mut story = ticking(2);
    story.at(1.0, "stopper", async |s| {
        s.stop();
        s.stop();
        s.note("stopping");
        s.hold(0.0).await;
        s.note("going on");
    });
    assert_eq!(story.run_until(9.0), Ending::Stopped);
    assert_eq!(story.now(), 1.0);
    assert_eq!(story.log(), ["1 stopping"]);
    story.tells(&["1 stopping", "1 tick", "1 going on", "2 tick"]);
}

#[test]
fn the_clock_can_start_at_any_time() {
    let mut story = Story::new();
    story.simulation.set_start_time(-1.5);
    story.at(-1.5, "clock", async |s| {
        for delay in [1.0, 0.5, 1.0] {
            s.hold(delay).await;
            s.note("tick");
        }
    });
    story.tells(&["-0.5 tick", "0 tick", "1 tick"]);
}

#[test]
fn a_simulation_can_run_inside_a_process_of_another() {
    let mut story = Story::new();
    story.at(1.0, "planner", async |s| {
        let mut inner = ticking(4);
        inner.run();
        s.hold(inner.now()).await;
        s.note("planned");
    });
    story.tells(&["5 planned"]);
}

#[test]
fn a_stream_depends_only_on_the_seed_and_its_name() {
    let draw = |seed, names: &[&str]| {
        let simulation = Simulation::with_seed(seed);
        let (sim, gamma) = (simulation.handle(), Gamma::new(2.0, 1.0).unwrap());
        let draws = names.iter().map(|name| gamma.sample(&mut sim.stream(name)));
        draws.collect::<Vec<f64>>()
    };
    let first = draw(1, &["a", "b", "a"]);
    assert_eq!(draw(1, &["b", "a", "a"]), [first[1], first[0], first[2]]);
    assert!(first[0] != first[1] && first[0] != first[2]);
    assert_ne!(draw(2, &["a"])[0], first[0]);
}

#[test]
fn a_stop_before_the_awaited_event_says_so_and_the_run_can_go_on() {
    let mut story = Story::new();
    story.at(1.0, "stopper", async |s| s.stop());
    let bell = story.timeout(2.0, "ring");
    let error = story.simulation.run_until_event(&bell).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Stopped, 1.0));
    assert_eq!(story.simulation.run_until_event(&bell), Ok("ring"));
}
