//! When events run out, a run says who still waits, and whether they wait in a cycle.

use std::cell::OnceCell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::{ErrorKind, OnDeadlock};

use crate::story::{Story, down, lines};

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
