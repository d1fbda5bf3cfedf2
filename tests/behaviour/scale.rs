//! Long queues and chains. Quadratic work would take hours here, and recursion would overflow the stack.

use procsim::ErrorKind;
use procsim::prelude::*;

use crate::story::{SIMMER, Story};

const MANY: usize = 100_000;

/// Each number below `MANY` once, far from in order.
fn scattered() -> impl Iterator<Item = usize> {
    (0..MANY).map(|number| number * 7919 % MANY)
}

/// Makes many waiters, and drops them in a scattered order with the events of each drop between.
fn cancel_many<W>(story: &mut Story, wait: impl Fn(usize) -> W, waiting: impl Fn() -> usize) {
    let mut waiters: Vec<_> = scattered().map(|number| Some(wait(number))).collect();
    assert_eq!(waiting(), MANY);
    for number in scattered() {
        waiters[number] = None;
        while story.peek() == Some(0.0) {
            story.simulation.step().unwrap();
        }
    }
    assert_eq!(waiting(), 0);
}

#[test]
fn cancelling_in_a_queue_under_each_discipline() {
    for discipline in [
        Discipline::Priority,
        Discipline::Fifo,
        Discipline::Lifo,
        Discipline::Key,
    ] {
        let mut story = Story::new();
        let desk = story
            .resource_builder("desk")
            .capacity(0)
            .discipline(discipline)
            .build();
        let ask = |number| match discipline {
            Discipline::Key => desk.with_key(number as f64).request(),
            _ => desk.with_priority(number as i32 % 100).request(),
        };
        cancel_many(&mut story, ask, || desk.queue_len());
    }
}

#[test]
fn cancelling_jobs_under_simmers_rules() {
    let mut story = Story::new();
    let desk = story
        .resource_builder("desk")
        .capacity(0)
        .preemptive()
        .rules(SIMMER)
        .build();
    cancel_many(
        &mut story,
        |number| desk.with_priority(number as i32).use_for(1.0),
        || desk.queue_len(),
    );
}

#[test]
fn cancelling_joint_requests() {
    let mut story = Story::new();
    let (sim, both) = (
        story.sim.clone(),
        [story.resource("free", 1), story.resource("shut", 0)],
    );
    cancel_many(
        &mut story,
        |_| sim.request_together(&both),
        || both[0].queue_len(),
    );
}

#[test]
fn cancelling_in_stores_and_containers() {
    let mut story = Story::new();
    let (store, tank) = (story.store("store", 1), story.container("tank", 5.0, 0.0));
    cancel_many(&mut story, |_| store.get(), || store.get_queue_len());
    cancel_many(
        &mut story,
        |key| store.get_where(move |&item| item == key),
        || store.get_queue_len(),
    );
    store.preload([0]);
    cancel_many(&mut story, |item| store.put(item), || store.put_queue_len());
    cancel_many(&mut story, |_| tank.get(1.0), || tank.get_queue_len());
}

#[test]
fn cancelling_timers() {
    let mut story = Story::new();
    let sim = story.sim.clone();
    cancel_many(
        &mut story,
        |number| sim.hold(1.0 + number as f64),
        || sim.pending_events().len(),
    );
}

/// The first process of a chain in which each awaits the one before, and the last.
fn chain(story: &mut Story) -> (ProcessRef, Process<usize>) {
    let mut last = story.at(0.0, "first", async |s| {
        s.passivate().await;
        1
    });
    let first = last.to_ref();
    for _ in 1..MANY {
        last = story.spawn(async move { last.await + 1 });
    }
    assert_eq!(story.run(), Ending::OutOfEvents);
    (first, last)
}

#[test]
fn a_result_passes_along_a_chain_of_processes() {
    let mut story = Story::new();
    let (first, last) = chain(&mut story);
    first.reactivate();
    assert_eq!(story.simulation.run_until_event(last).unwrap(), MANY);
}

#[test]
fn a_failure_passes_along_a_chain_of_processes() {
    let mut story = Story::new();
    let (first, last) = chain(&mut story);
    first.kill();
    assert_eq!(story.error().kind(), ErrorKind::Killed);
    assert!(!last.is_alive());
}

#[test]
fn a_waiting_chain_can_be_listed_and_dropped() {
    let mut story = Story::new();
    let (first, _) = chain(&mut story);
    assert_eq!(story.waiters().len(), MANY);
    drop(story);
    assert!(!first.is_alive());
}
