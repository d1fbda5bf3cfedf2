//! When events run out, a run says who still waits, and whether they wait in a cycle.

use std::cell::OnceCell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::{ErrorKind, OnDeadlock};

use crate::story::{Story, bare, down, lines};

/// P takes X, Q takes Y, and at 1 each asks for the other.
fn crossed(ask: impl AsyncFn(&Sim, Resource) + Copy + 'static) -> Story {
    let story = Story::new();
    let [x, y] = ["X", "Y"].map(|name| story.resource(name, 1));
    for (name, pair) in [("P", (x.clone(), y.clone())), ("Q", (y, x))] {
        story.with(&pair, 0.0, name, async move |s, (first, second)| {
            let _grant = first.request().await;
            s.hold(1.0).await;
            ask(&s, second).await;
        });
    }
    story
}

async fn request(_: &Sim, resource: Resource) {
    let _grant = resource.request().await;
}

#[track_caller]
fn cycle(mut story: Story) -> Vec<String> {
    let Ending::Deadlock(deadlock) = story.run() else {
        panic!("no deadlock among {:?}", story.waiters());
    };
    let mut waiters = lines(deadlock.waiters());
    waiters.sort();
    waiters
}

const CROSSED: [&str; 2] = ["P waits for Y, held by Q", "Q waits for X, held by P"];

#[test]
fn scenario_17_a_deadlock_names_both_processes_and_both_resources() {
    let mut story = crossed(request);
    assert_eq!(
        story.run().to_string(),
        format!("deadlock: {}", CROSSED.join("; "))
    );
    assert_eq!(story.now(), 1.0);
}

#[test]
fn a_deadlock_can_be_an_error() {
    let mut story = crossed(request);
    story.simulation.set_on_deadlock(OnDeadlock::Fail);
    let error = story.simulation.run_until(50.0).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Deadlock, 1.0));
    assert!(error.message().contains(CROSSED[0]), "{error}");
}

#[test]
fn a_cycle_is_seen_through_jobs_joint_requests_and_conditions() {
    assert_eq!(
        cycle(crossed(async |_, other| other.use_for(1.0).await)),
        CROSSED
    );
    assert_eq!(
        cycle(crossed(async |s, other| drop(
            s.request_together([&other]).await
        ))),
        CROSSED
    );
    assert_eq!(
        cycle(crossed(async |s, other| drop(
            (other.request() & s.hold(1.0)).await
        ))),
        CROSSED
    );
    assert_eq!(
        cycle(crossed(async |s, other| s.adapt(request(s, other)).await)),
        CROSSED
    );
}

#[test]
fn bystanders_and_periodic_schedules_are_no_part_of_it() {
    let story = crossed(request);
    story
        .visitor("behind", 2.0, 1.0)
        .holds(&story.find_resource("X").unwrap());
    let days = Schedule::new([(0.0, 1), (8.0, 0)]).repeat_every(24.0);
    story
        .resource_builder("shop")
        .capacity_schedule(days)
        .build();
    assert_eq!(cycle(story), CROSSED);
}

#[test]
fn a_cycle_that_a_timeout_breaks_is_no_deadlock() {
    let mut story = crossed(async |_, other| drop(other.request().within(5.0).await));
    assert_eq!(story.run_until(2.0), Ending::TimeReached);
    assert_eq!(story.run(), Ending::OutOfEvents);
}

#[test]
fn killing_one_ends_a_deadlock() {
    let mut story = crossed(request);
    assert!(matches!(story.run(), Ending::Deadlock(_)));
    story.find_resource("X").unwrap().users()[0]
        .process()
        .unwrap()
        .kill();
    assert_eq!(story.run(), Ending::OutOfEvents);
    assert_eq!(story.processes(), []);
}

#[test]
fn processes_may_wait_for_one_another_or_for_themselves() {
    let story = Story::new();
    let later: Rc<OnceCell<Process>> = Rc::default();
    let first = story.with(&later, 0.0, "A", async |_, later| {
        later.get().unwrap().await
    });
    later
        .set(story.at(0.0, "B", async move |_| first.await))
        .unwrap();
    story.with(&story.resource("lock", 1), 0.0, "C", async |s, lock| {
        let _grant = lock.request().await;
        request(&s, lock).await;
    });
    let expected = [
        "A waits for the end of B",
        "B waits for the end of A",
        "C waits for lock, held by C",
    ];
    assert_eq!(cycle(story), expected);
}

#[test]
fn a_cycle_may_pass_through_a_repair() {
    let story = Story::new();
    let fitter = story.resource("fitter", 1);
    let press = story
        .resource_builder("press")
        .breakdowns(down(1.0, 2.0).repairer(&fitter))
        .build();
    story.at(0.0, "P", async move |_| {
        let _grant = fitter.request().await;
        press.use_for(5.0).await;
    });
    let expected = [
        "P waits for press, held by repair of press",
        "repair of press waits for fitter, held by P",
    ];
    assert_eq!(cycle(story), expected);
}

#[test]
fn idlers_are_listed_but_are_no_error() {
    let mut story = Story::new();
    story.simulation.set_on_deadlock(OnDeadlock::Fail);
    let desk = story.resource("desk", 1);
    story.with(&desk, 0.0, "server", async |s, desk| {
        let _grant = desk.request().await;
        s.store::<()>("inbox", 1).get().await;
    });
    story.visitor("visitor", 1.0, 1.0).holds(&desk);
    story.at(1.0, "sleeper", async |s| s.passivate().await);
    story.tells(&[]);
    let expected = [
        "server waits for a get from inbox",
        "visitor waits for desk, held by server",
        "sleeper waits for reactivation",
    ];
    assert_eq!(lines(story.waiters()), expected);
}

async fn take_both(sim: Sim, first: Resource, second: Resource) {
    let _first = first.request().await;
    sim.hold(1.0).await;
    let _second = second.request().await;
}

/// Nothing is served after time 1.
#[cfg(feature = "experiment")]
#[test]
fn a_replication_that_deadlocks_among_arrivals_fails() {
    let study = procsim::experiment::Experiment::new("deadlock", |simulation| {
        let sim = simulation.handle();
        let (pen, ink) = (sim.resource("pen", 1), sim.resource("ink", 1));
        sim.spawn(take_both(sim.clone(), ink.clone(), pen.clone()));
        let inner = sim.clone();
        sim.source("door", Arrivals::every(|| 0.5), move |_| {
            take_both(inner.clone(), pen.clone(), ink.clone())
        });
        simulation.run_until(100.0)?;
        Ok(())
    })
    .replications(2)
    .run();
    let wait = study.as_ref().ok().map(|study| {
        study
            .baseline()
            .summary()
            .unwrap()
            .resource("pen")
            .unwrap()
            .queue()
            .waits()
            .mean()
    });
    assert!(study.is_err(), "finished, with a mean wait of {wait:?}");
}

/// The other holder leaves at 10.
#[test]
fn a_wait_that_a_working_holder_will_end_is_no_deadlock() {
    let (mut simulation, sim) = bare();
    let nurses = sim.resource("nurses", 2);
    nurses.use_for(10.0).detach();
    sim.spawn(take_both(sim.clone(), nurses.clone(), nurses));
    simulation.run_until(5.0).unwrap();
    assert_eq!(sim.deadlock(), None);
}

#[test]
fn a_timeout_or_a_rise_in_capacity_is_a_way_out() {
    let mut story = crossed(async |_, other| drop(other.request().within(5.0).await));
    story.run_until(2.0);
    assert_eq!(story.deadlock(), None);

    for (later, is_deadlock) in [(2, false), (1, true)] {
        let (mut simulation, sim) = bare();
        let shifts = Schedule::new([(0.0, 1), (9.0, later)]);
        let nurses = sim
            .resource_builder("nurses")
            .capacity_schedule(shifts)
            .build();
        sim.spawn(take_both(sim.clone(), nurses.clone(), nurses));
        simulation.run_until(5.0).unwrap();
        assert_eq!(sim.deadlock().is_some(), is_deadlock);
    }
}

#[test]
fn a_grant_that_was_passed_to_a_working_child_is_no_deadlock() {
    let mut story = Story::new();
    story.with(&story.resource("dock", 1), 0.0, "gate", async |s, dock| {
        loop {
            let grant = dock.request().await;
            s.spawn(s.hold(3.0).map_value(move |()| _ = &grant));
        }
    });
    for time in [1.0, 4.0] {
        story.run_until(time);
        assert_eq!(story.deadlock(), None);
    }
}

#[test]
fn a_large_request_at_the_head_of_the_queue_can_close_the_cycle() {
    let (mut simulation, sim) = bare();
    let cranes = sim.resource("cranes", 2);
    sim.spawn(take_both(sim.clone(), cranes.clone(), cranes.clone()));
    sim.spawn(async move { drop(cranes.with_amount(2).request().await) });
    sim.hold(99.0).detach();
    simulation.run_until(5.0).unwrap();
    assert_eq!(sim.deadlock().map(|found| found.waiters().len()), Some(1));
}
