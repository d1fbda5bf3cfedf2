//! Starting, stopping and continuing a run.

use procsim::prelude::*;

use crate::story::{direct, show};

#[test]
fn a_run_ends_with_its_last_event() {
    direct(|s, simulation| {
        s.errand(2.0, "post");
        s.errand(7.0, "shopping");
        assert_eq!(simulation.run()?, Ending::OutOfEvents);
        s.say("over");
        Ok(())
    })
    .logs(["7 over"]);
}

#[test]
fn a_run_stops_before_the_events_at_its_limit_and_can_be_continued() {
    direct(|s, simulation| {
        s.after(5.0, || s.say("tea"));
        for limit in [2.5, 5.0, 9.0] {
            simulation.run_until(limit)?;
            s.say("pause");
        }
        Ok(())
    })
    .logs(["2.5 pause", "5 pause", "5 tea", "9 pause"]);
}

#[test]
fn a_limit_in_the_past_is_refused() {
    direct(|_, simulation| {
        simulation.run_until(4.0)?;
        simulation.run_until(-3.0)?;
        Ok(())
    })
    .blames("-3")
    .logs(["4 refused"]);
}

#[test]
fn the_clock_may_start_at_any_time() {
    direct(|s, simulation| {
        simulation.set_start_time(-10.0);
        s.after(4.0, || s.say("countdown"));
        simulation.run()?;
        Ok(())
    })
    .logs(["-6 countdown"]);
}

#[test]
fn peek_and_step_go_one_event_at_a_time() {
    direct(|s, simulation| {
        s.spawn(async {
            s.errand(3.0, "post").await;
            s.hold(2.0).await;
        });
        for _ in 0..4 {
            s.say(format!("next at {}", simulation.peek().unwrap()));
            assert!(simulation.step()?);
        }
        s.say(format!("next at {}", simulation.peek().unwrap()));
        Ok(())
    })
    .logs([
        "0 next at 0",
        "0 next at 0",
        "0 next at 3",
        "3 next at 3",
        "3 next at 5",
    ]);
}

#[test]
fn running_until_an_event_gives_its_value_and_leaves_the_rest() {
    direct(|s, simulation| {
        s.after(9.0, || s.say("late"));
        s.say(simulation.run_until_event(s.errand(2.0, "stamps"))?);
        simulation.run()?;
        Ok(())
    })
    .logs(["2 stamps", "9 late"]);
}

#[test]
fn running_until_a_processed_event_returns_at_once() {
    direct(|s, simulation| {
        let bell = s.timeout(1.0, "ding");
        simulation.run_until(3.0)?;
        s.after(0.0, || s.say("too soon"));
        s.say(simulation.run_until_event(&bell)?);
        Ok(())
    })
    .logs(["3 ding"]);
}

#[test]
fn running_until_an_event_that_never_comes_is_an_error() {
    direct(|s, simulation| {
        s.errand(2.0, "post");
        simulation.run_until_event(s.event::<()>())?;
        Ok(())
    })
    .blames("before the event it was waiting for")
    .logs(["2 refused"]);
}

#[test]
fn running_until_an_event_that_fails_is_an_error() {
    direct(|s, simulation| {
        simulation.run_until_event(s.mishap(2.0, "puncture"))?;
        Ok(())
    })
    .logs(["2 the run fails: puncture"]);
}

#[test]
fn later_waiters_of_the_awaited_event_go_first_when_the_run_continues() {
    direct(|s, simulation| {
        let bell = s.timeout(2.0, "ding");
        s.listener("Ada", &bell);
        simulation.run_until(1.0)?;
        s.listener("Ben", &bell);
        simulation.run_until_event(&bell)?;
        s.say("pause");
        s.spawn(async { s.say("newcomer") });
        simulation.run()?;
        Ok(())
    })
    .logs([
        "2 Ada hears ding",
        "2 pause",
        "2 Ben hears ding",
        "2 newcomer",
    ]);
}

#[test]
fn running_until_a_condition_gives_its_parts() {
    direct(|s, simulation| {
        let (post, bread) =
            simulation.run_until_event(s.errand(2.0, "post") | s.errand(3.0, "bread"))?;
        s.say(format!("{} {}", show(&post), show(&bread)));
        Ok(())
    })
    .logs(["2 post -"]);
}
