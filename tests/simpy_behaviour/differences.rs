//! Where procsim departs from SimPy on purpose.

use procsim::prelude::*;

use crate::story::{direct, play, shared};

#[test]
fn scenario_1_a_get_that_loses_to_a_timeout_does_not_swallow_a_later_item() {
    // SimPy logs ["10 timeout", "20 timeout", "30 timeout"]
    play(async |s| {
        let inbox = shared(s.store("inbox", UNLIMITED));
        s.after(15.0, || inbox.put("item").detach());
        for _ in 0..3 {
            let (item, _) = (inbox.get() | s.hold(10.0)).await;
            s.say(item.done().unwrap_or("timeout"));
        }
    })
    .logs(["10 timeout", "15 item", "25 timeout"]);
}

#[test]
fn an_item_matched_but_not_delivered_goes_back_where_it_was() {
    // SimPy logs ["0 interrupted by the phone", "1 [2]"]
    play(async |s| {
        let shelf = shared(s.store("shelf", UNLIMITED));
        shelf.preload([1, 2]);
        s.spawn(async { s.attempt(shelf.get()).await })
            .interrupt("the phone");
        s.hold(1.0).await;
        s.say(format!("{:?}", shelf.items()));
    })
    .logs(["0 interrupted by the phone", "1 [1, 2]"]);
}

#[test]
fn an_amount_matched_but_not_delivered_goes_back() {
    // SimPy logs ["0 interrupted by the phone", "1 2"]
    play(async |s| {
        let butt = shared(s.container("butt", 10.0, 6.0));
        s.spawn(async { s.attempt(butt.get(4.0)).await })
            .interrupt("the phone");
        s.hold(1.0).await;
        s.say(butt.level());
    })
    .logs(["0 interrupted by the phone", "1 6"]);
}

#[test]
fn cancelling_the_first_get_of_a_container_serves_the_next() {
    // SimPy logs ["2 cancelled"]
    play(async |s| {
        let butt = shared(s.container("butt", 10.0, 3.0));
        let large = butt.get(8.0);
        s.after(2.0, || {
            drop(large);
            s.say("cancelled");
        });
        butt.get(1.0).await;
        s.say("served");
    })
    .logs(["2 cancelled", "2 served"]);
}

#[test]
fn cancelling_the_first_put_of_a_container_serves_the_next() {
    // SimPy logs []
    play(async |s| {
        let butt = shared(s.container("butt", 10.0, 7.0));
        let large = butt.put(8.0);
        s.after(2.0, || drop(large));
        butt.put(1.0).await;
        s.say("served");
    })
    .logs(["2 served"]);
}

#[test]
fn a_process_that_preempts_itself_is_told_so() {
    play(async |s| {
        let crane = s.resource_builder("crane").preemptive().build();
        let _first = crane.with_priority(1).request().await;
        let _second = crane.with_priority(0).request().await;
    })
    .blames("preempts itself at crane")
    .logs(["0 refused"]);
}

#[test]
fn a_lost_timer_does_not_move_the_clock() {
    // SimPy logs ["60 over"]
    direct(|s, simulation| {
        s.spawn(s.hold(1.0) | s.hold(50.0));
        s.spawn(s.hold(2.0) | s.timeout(60.0, "too late"));
        simulation.run()?;
        s.say("over");
        Ok(())
    })
    .logs(["2 over"]);
}

#[test]
fn lost_timers_can_be_kept() {
    direct(|s, simulation| {
        simulation.set_keep_lost_timers(true);
        s.spawn(s.attempt(s.hold(1.0) | s.hold(50.0)));
        simulation.run()?;
        s.say("over");
        s.spawn(s.attempt(s.timeout(60.0, "too late")))
            .interrupt("the phone");
        simulation.run()?;
        s.say("over");
        Ok(())
    })
    .logs([
        "1 undisturbed",
        "50 over",
        "50 interrupted by the phone",
        "110 over",
    ]);
}

#[test]
fn a_grant_does_not_outlive_its_process() {
    // SimPy logs []
    play(async |s| {
        let desk = shared(s.resource("desk", 1));
        s.visitor("Ada", desk, 1.0, 1.0);
        let _grant = desk.request().await;
        s.hold(2.0).await;
    })
    .logs(["2 Ada in"]);
}

#[test]
fn an_amount_that_could_never_fit_is_refused() {
    // SimPy logs []
    play(async |s| {
        s.container("butt", 10.0, 0.0).get(11.0).await;
    })
    .blames("the amount 11")
    .logs(["0 refused"]);
}

#[test]
fn a_resource_may_have_no_capacity() {
    // SimPy logs ["0 refused"]
    play(async |s| {
        let till = shared(s.resource("till", 0));
        s.visitor("Ada", till, 0.0, 1.0);
        s.after(3.0, || till.set_capacity(1));
    })
    .logs(["3 Ada in"]);
}

#[test]
fn running_until_the_present_does_nothing() {
    // SimPy logs ["0 refused"]
    direct(|s, simulation| {
        s.after(0.0, || s.say("never"));
        simulation.run_until(0.0)?;
        s.say("over");
        Ok(())
    })
    .logs(["0 over"]);
}

#[test]
fn a_run_stops_at_exactly_its_limit() {
    // SimPy logs ["0.9 false"]
    direct(|s, simulation| {
        simulation.run_until(0.2)?;
        simulation.run_until(0.9)?;
        s.say(s.now() == 0.9);
        Ok(())
    })
    .logs(["0.9 true"]);
}

#[test]
fn a_start_may_be_delayed_by_nothing() {
    // SimPy logs ["0 refused"]
    play(async |s| {
        s.start_delayed(async { s.say("started") }, 0.0);
    })
    .logs(["0 started"]);
}

#[test]
fn a_delay_that_is_not_a_number_is_refused() {
    // SimPy logs ["nan woke"]
    play(async |s| {
        s.hold(f64::NAN).await;
        s.say("woke");
    })
    .blames("not a number")
    .logs(["0 refused"]);
}

#[test]
fn an_infinite_hold_never_ends() {
    // SimPy logs ["0 asleep", "inf woke"]
    play(async |s| {
        s.say("asleep");
        s.hold(f64::INFINITY).await;
        s.say("woke");
    })
    .logs(["0 asleep"]);
}

#[test]
fn a_borrowed_inner_condition_goes_on_after_the_outer_one() {
    // SimPy logs ["2 bread"]
    play(async |s| {
        let mut meal = s.hold(1.0) & s.hold(5.0);
        _ = (&mut meal | s.hold(2.0)).await;
        s.say("bread");
        meal.await;
        s.say("served");
    })
    .logs(["2 bread", "5 served"]);
}

#[test]
fn running_until_an_event_that_has_failed_is_an_error() {
    // SimPy logs ["2 puncture"]
    direct(|s, simulation| {
        let courier = s.mishap(1.0, "puncture");
        courier.defuse();
        simulation.run_until(2.0)?;
        s.say(simulation.run_until_event(courier)?);
        Ok(())
    })
    .logs(["2 the run fails: puncture"]);
}

#[test]
fn a_region_does_not_catch_the_uncaught_interrupt_of_a_child() {
    // SimPy logs ["0 interrupted by rain"]
    play(async |s| {
        let errand = s.errand(5.0, "milk");
        errand.interrupt("rain");
        s.attempt(errand).await;
    })
    .logs(["0 the run fails: an interrupt"]);
}

#[test]
fn an_abandoned_condition_does_not_fail_for_a_failure_that_is_handled() {
    // SimPy logs ["1 interrupted by the phone", "2 caught: puncture", "2 the run fails: puncture"]
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        let courier = s.mishap(2.0, "puncture");
        s.attempt(&courier | s.hold(9.0)).await;
        s.risk(courier).await;
    })
    .logs(["1 interrupted by the phone", "2 caught: puncture"]);
}

#[test]
fn a_deadlock_is_named() {
    // SimPy logs ["0 over"]
    direct(|s, simulation| {
        let [fork, knife] = ["fork", "knife"].map(|name| shared(s.resource(name, 1)));
        for (first, second) in [(fork, knife), (knife, fork)] {
            s.spawn(async {
                let _first = first.request().await;
                let _second = second.request().await;
            });
        }
        match simulation.run()? {
            Ending::Deadlock(deadlock) => s.say(format!("{} stuck", deadlock.waiters().len())),
            _ => s.say("over"),
        }
        Ok(())
    })
    .logs(["0 2 stuck"]);
}

#[test]
fn an_err_from_a_plain_spawn_is_a_value_for_whoever_has_the_handle() {
    // SimPy logs ["0 the run fails: puncture"]
    play(async |s| {
        let ride = s.spawn(async { Err::<(), _>("puncture") });
        s.hold(1.0).await;
        s.say(format!("{:?}", ride.await));
    })
    .logs(["1 Err(\"puncture\")"]);
}

#[test]
fn an_end_that_nobody_awaits_is_no_step() {
    // SimPy logs ["0 next at 0", "0 next at 3", "3 next at 3", "3 stepped: false"]
    direct(|s, simulation| {
        s.errand(3.0, "post");
        while let Some(time) = simulation.peek() {
            s.say(format!("next at {time}"));
            assert!(simulation.step()?);
        }
        s.say(format!("stepped: {}", simulation.step()?));
        Ok(())
    })
    .logs(["0 next at 0", "0 next at 3", "3 stepped: false"]);
}
