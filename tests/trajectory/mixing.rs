//! Trajectories together with processes, and with resources of other kinds.

use std::cell::RefCell;
use std::rc::Rc;

use crate::story::*;

#[test]
fn an_async_closure_takes_time_and_sees_its_arrival() {
    let mut story = Story::new();
    let parts: Store<f64> = story.sim.store("parts", UNLIMITED);
    let (sim, supply) = (story.sim.clone(), parts.clone());
    story
        .sim
        .spawn_at(4.0, async move { supply.put(sim.now() / 2.0).await })
        .named("supplier");
    let fetch = async move |a: Arrival| a.set_attribute("work", parts.get().await);
    story.at(
        "a",
        [1.0],
        steps().call_async(fetch).timeout_from_attribute("work"),
    );
    story.run();
    assert_eq!(story.arrivals(), "supplier 4-4/0, a0 1-6/2");
}

#[test]
fn reneging_drops_an_async_closure_with_what_it_holds() {
    let mut story = Story::new();
    let r = story.r(1).build();
    let long = async |a: Arrival| a.resource("r").use_for(10.0).await;
    story.at(
        "a",
        [0.0],
        steps().renege_in(2, None).call_async(long).log("never"),
    );
    assert_eq!(
        (story.run().as_str(), story.sim.now(), r.count()),
        ("", 2.0, 0)
    );
}

#[test]
fn a_preemption_holds_an_arrival_back_after_its_async_closure_or_restarts_that() {
    for (restart, end) in [(false, "4 a0 done"), (true, "6 a0 done")] {
        let mut story = Story::new();
        story.r(1).preemptive().build();
        let path = steps()
            .seize("r", 1)
            .call_async(async |a| a.sim().hold(2.0).await);
        let standing = Prioritization::new(0).with_restart(restart);
        story
            .at("a", [0.0], path.log("done").release("r", 1))
            .with_prioritization(standing);
        story
            .at(
                "vip",
                [1.0],
                steps().seize("r", 1).timeout(3).release("r", 1),
            )
            .with_prioritization(-1);
        assert_eq!(story.run(), end);
    }
}

#[test]
fn a_process_follows_a_trajectory_under_its_own_name() {
    let mut story = Story::new();
    story.r(1).queue_limit(0).build();
    let path = steps()
        .update_attribute("x", Update::Add, 1, 0)
        .join(&visit(1, 2.0));
    let seen = Rc::new(RefCell::new(Vec::new()));
    for name in ["first", "second"] {
        let (sim, path, seen) = (story.sim.clone(), path.clone(), seen.clone());
        let follower = async move {
            let end = sim.follow(&path).with_attribute("x", 4.0).await;
            seen.borrow_mut().push((
                sim.now(),
                end.finished(),
                end.attribute("x"),
                end.activity_time(),
            ));
        };
        story.sim.spawn(follower).named(name);
    }
    assert_eq!(story.run(), "0 first in, 2 first out");
    assert_eq!(
        seen.take(),
        [(0.0, false, Some(5.0), 0.0), (2.0, true, Some(5.0), 2.0)]
    );
}

#[test]
fn a_journey_that_loses_a_race_gives_back_what_its_clones_hold() {
    let mut story = Story::new();
    let (r, sim) = (story.r(2).build(), story.sim.clone());
    let path = steps()
        .seize("r", 1)
        .clones(2, [steps(), visit(1, 9.0)])
        .synchronize();
    story
        .sim
        .spawn(async move { _ = (sim.follow(&path) | sim.hold(3.0)).await })
        .named("p");
    assert_eq!(
        (story.run().as_str(), story.sim.now(), r.count()),
        ("0 p in", 3.0, 0)
    );
}

#[test]
fn a_detached_journey_goes_on() {
    let mut story = Story::new();
    story.sim.follow(&steps().timeout(2).log("there")).detach();
    assert_eq!(story.run(), "2 arrival there");
}

#[test]
fn a_deadlock_between_a_process_and_its_own_journey_is_found() {
    let mut story = Story::new();
    story.simulation.set_on_deadlock(procsim::OnDeadlock::Fail);
    let (r, sim) = (story.r(1).build(), story.sim.clone());
    let holder = async move {
        let _grant = r.request().await;
        sim.follow(&visit(1, 1.0)).await;
    };
    story.sim.spawn(holder).named("p");
    assert_eq!(
        story.simulation.run().unwrap_err().message(),
        "deadlock: p waits for r, held by p"
    );
}

#[test]
fn arrivals_and_processes_share_a_resource_under_the_default_rules() {
    let mut story = Story::new();
    let r = story.sim.resource_builder("r").preemptive().build();
    story.at("a", [0.0, 0.5], visit(1, 4.0));
    story
        .sim
        .spawn_at(1.0, async move { r.with_priority(-1).use_for(2.0).await });
    assert_eq!(story.run(), "0 a0 in, 6 a0 out, 6 a1 in, 10 a1 out");
}

#[test]
fn an_arrival_preempts_a_process() {
    let mut story = Story::new();
    let (r, sim) = (story.r(1).preemptive().build(), story.sim.clone());
    story.sim.spawn(async move {
        r.use_for(5.0).await;
        sim.record("end", sim.now());
    });
    story
        .at("vip", [1.0], visit(1, 2.0))
        .with_prioritization(-1);
    story.run();
    assert_eq!(story.metric("end"), Some(7.0));
}

#[test]
fn a_breakdown_suspends_or_restarts_a_timeout() {
    for (work, end) in [
        (WorkInHand::Resume, "a0 0-13/10"),
        (WorkInHand::Restart, "a0 0-17/14"),
    ] {
        let mut story = Story::new();
        let once = Breakdowns::by_clock_time(in_turn([4.0, 1000.0]), || 3.0).work_in_hand(work);
        story.sim.resource_builder("r").breakdowns(once).build();
        story.at("a", [0.0], visit(1, 10.0));
        story.run();
        assert_eq!(story.arrivals(), end);
    }
}

#[test]
fn servers_of_a_pool_are_seized_and_released_in_parts() {
    let mut story = Story::new();
    let pool = story.sim.pool("r", [("x", ()), ("y", ()), ("z", ())]);
    let path = steps()
        .seize("r", 1)
        .seize("r", 2)
        .timeout(1)
        .release("r", 2)
        .timeout(1);
    story.at("a", [0.0], path.release("r", 1));
    story.run();
    let busy = ["x", "y", "z"].map(|name| story.metric(&format!("r/{name}.utilisation")));
    assert_eq!((busy, pool.count()), ([Some(1.0), Some(0.5), Some(0.5)], 0));
}

#[test]
fn a_process_signals_arrivals_and_sets_globals() {
    let mut story = Story::new();
    story.at(
        "a",
        [0.0],
        steps()
            .trap("go", None)
            .wait()
            .timeout_from_global("pace")
            .log("there"),
    );
    story.run();
    assert_eq!(story.sim.waiters()[0].to_string(), "a0 waits for a signal");
    let sim = story.sim.clone();
    story.sim.spawn_at(2.0, async move {
        sim.set_global("pace", 3.0);
        sim.send_signal("go");
    });
    assert_eq!(story.run(), "5 a0 there");
}

#[test]
fn the_events_of_processes_fall_between_traps_and_own_ranks() {
    let mut story = Story::new();
    let order = Rc::new(RefCell::new(Vec::new()));
    let note = |what: &'static str| {
        let order = order.clone();
        move || {
            order.borrow_mut().push(what);
            "signal"
        }
    };
    let (sim, normal, urgent) = (story.sim.clone(), note("normal"), note("urgent"));
    story.at("own", [1.0], steps().log(note("own rank")));
    story.sim.spawn(async move {
        sim.hold(1.0).await;
        normal();
    });
    story.sim.spawn_at(1.0, async move { urgent() });
    story.at("trap", [1.0], steps().untrap(note("trap")));
    story.run();
    assert_eq!(order.take(), ["trap", "urgent", "normal", "own rank"]);
}

#[test]
fn dropping_the_simulation_frees_every_closure() {
    let token = Rc::new(());
    let mut story = Story::new();
    let held = (token.clone(), story.sim.clone(), story.r(1).build());
    let gaps = held.clone();
    let path = steps()
        .renege_in(99, None)
        .clones(2, [])
        .seize(&held.2, 1)
        .call_async(async move |a| {
            let _held = &held;
            a.sim().hold(50.0).await;
        });
    let source = story.sim.add_generator("a", &path, move || {
        let _held = &gaps;
        1.0
    });
    let (sim, batched) = (story.sim.clone(), steps().batch(Batch::of(2)).join(&path));
    story.sim.spawn(async move { sim.follow(&batched).await });
    story
        .sim
        .set_global_schedule("x", Schedule::new([(1.0, 1.0)]).repeat_every(2.0));
    story.run_until(3.5);
    drop((story, path));
    assert_eq!((Rc::strong_count(&token), source.generated()), (1, 4));
}
