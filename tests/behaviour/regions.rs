//! An interrupt is never swallowed, whatever has become of the region's future.

use std::cell::RefCell;
use std::future::{pending, poll_fn};
use std::rc::Rc;
use std::task::Poll;

use procsim::ErrorKind;
use procsim::futures::future::LocalBoxFuture;
use procsim::futures::stream::FuturesUnordered;
use procsim::futures::{FutureExt, StreamExt, poll};
use procsim::prelude::*;
use procsim::random::Random;

use crate::story::{Story, bare};

#[test]
fn a_region_follows_its_future_to_another_process() {
    let (mut simulation, sim) = bare();
    let worker = Rc::new(RefCell::new(None));
    let (inner, slot) = (sim.clone(), worker.clone());
    sim.spawn(async move {
        let mut work = Box::pin(inner.interruptible(inner.hold(10.0)));
        _ = inner.adapt(&mut work).within(1.0).await;
        *slot.borrow_mut() = Some(inner.spawn(work.map(|result| result.is_err())));
    });
    simulation.run_until(2.0).unwrap();
    let worker = worker.take().unwrap();
    worker.interrupt(());
    assert!(simulation.run_until_event(worker).unwrap());
}

#[test]
fn an_interrupt_passes_a_region_that_is_not_awaited() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        let mut parked = Box::pin(s.interruptible(s.hold(4.0)));
        let outer = s.interruptible(async {
            _ = poll!(&mut parked);
            s.hold(9.0).await;
        });
        s.note(outer.await.is_err());
        s.note(parked.await.is_err());
    });
    story.run_until(1.0);
    worker.interrupt(());
    story.tells(&["1 true", "4 false"]);
}

#[test]
fn an_interrupt_that_no_region_returns_ends_the_run() {
    for is_leaked in [false, true] {
        let mut story = Story::new();
        let worker = story.at(0.0, "worker", async move |s| {
            let mut parked = Box::pin(s.interruptible(s.hold(4.0)));
            _ = poll!(&mut parked);
            s.hold(2.0).await;
            if is_leaked {
                std::mem::forget(parked);
            }
        });
        story.run_until(1.0);
        worker.interrupt("fire");
        let error = story.error();
        assert_eq!(
            (error.kind(), error.process()),
            (ErrorKind::Interrupted, Some("worker"))
        );
    }
}

#[test]
fn an_interrupt_that_a_region_has_yet_to_return_is_not_lost_with_its_process() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        let mut parked = Box::pin(s.interruptible(s.hold(4.0)));
        _ = poll!(&mut parked);
        s.hold(3.0).await;
    });
    story.run_until(1.0);
    worker.interrupt("fire");
    story.at(2.0, "boss", async move |_| _ = worker.kill());
    let error = story.error();
    assert_eq!(
        (error.kind(), error.process()),
        (ErrorKind::Interrupted, Some("worker"))
    );
}

#[test]
fn an_interrupt_that_a_dropped_region_passes_on_is_not_lost_to_a_stop() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        let mut parked = Box::pin(s.interruptible(s.hold(4.0)));
        _ = poll!(&mut parked);
        s.hold(2.0).await;
        drop(parked);
        s.stop();
        s.hold(1.0).await;
    });
    story.at(1.0, "boss", async move |_| worker.interrupt("fire"));
    let error = story.error();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Interrupted, 2.0));
}

/// A region that ends only by an interrupt, and whether a combinator polls it with a waker of its own.
type Parked = (LocalBoxFuture<'static, ()>, bool);

async fn enter(regions: &mut Vec<Parked>, mut region: Parked) {
    assert!(poll!(&mut region.0).is_pending());
    regions.push(region);
}

/// Enters, wraps and drops regions at random, among them those that an earlier process has left.
/// Returns those that it has not ended, and how many interrupts it took.
async fn juggle(sim: Sim, random: Random, mut left: Vec<Parked>) -> (Vec<Parked>, u32) {
    let (mut regions, mut interrupts) = (Vec::new(), 0);
    for _ in 0..random.range(1..20) {
        let place = random.range(0..regions.len().max(1));
        match random.range(0..7) {
            0 if !left.is_empty() => enter(&mut regions, left.remove(0)).await,
            1 if !left.is_empty() => drop(left.pop()),
            2 if !regions.is_empty() => drop(regions.remove(place)),
            3 if !regions.is_empty() => {
                let mut set = FuturesUnordered::from_iter([regions.remove(place).0]);
                assert!(poll!(set.next()).is_pending());
                let wrapped = set.into_future().map(drop).boxed_local();
                regions.insert(place, (wrapped, true));
            }
            4 | 5 if !regions.is_empty() => {
                let this = sim.active_process().unwrap();
                sim.spawn(async move { this.interrupt(()) });
                let ended = poll_fn(|context| {
                    let is_over = |region: &mut Parked| region.0.poll_unpin(context).is_ready();
                    (regions.iter_mut().position(is_over)).map_or(Poll::Pending, Poll::Ready)
                });
                assert_eq!(ended.await + 1, regions.len());
                regions.pop();
                interrupts += 1;
            }
            _ => {
                let region = sim.interruptible(pending::<()>()).map(drop).boxed_local();
                enter(&mut regions, (region, false)).await;
            }
        }
    }
    // A combinator would not poll its region again, and so not enter it for the next process.
    regions.retain(|region| !region.1);
    (regions, interrupts)
}

#[test]
fn an_interrupt_goes_to_the_latest_region_whatever_has_become_of_the_others() {
    let (mut simulation, sim) = bare();
    let (random, mut left, mut total) = (Random::with_seed(1), Vec::new(), 0);
    for _ in 0..2000 {
        let juggler = sim.spawn(juggle(sim.clone(), random.clone(), left));
        let interrupts;
        (left, interrupts) = simulation.run_until_event(juggler).unwrap();
        total += interrupts;
    }
    assert!(total > 2000, "only {total} interrupts");
}

#[test]
fn processes_that_may_yet_be_interrupted_are_no_deadlock() {
    let mut story = Story::new();
    let tools = [story.resource("saw", 1), story.resource("drill", 1)];
    let workers = [0, 1].map(|first| {
        let tools = tools.clone();
        story.at(0.0, "worker", async move |s| {
            let _first = tools[first].request().await;
            s.hold(1.0).await;
            s.note(s.interruptible(tools[1 - first].request()).await.is_ok());
        })
    });
    story.at(5.0, "boss", async move |_| workers[0].interrupt(()));
    story.run_until(3.0);
    assert!(story.deadlock().is_none());
    story.tells(&["5 false", "5 true"]);
}

#[test]
fn no_region_is_left_once_those_that_a_combinator_has_polled_are_gone() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        let [mut outer, mut inner] = [(); 2].map(|()| Box::pin(s.interruptible(pending::<()>())));
        _ = (poll!(&mut outer), poll!(&mut inner));
        _ = poll!(FuturesUnordered::from_iter([outer]).next());
        drop(inner);
        s.hold(9.0).await;
    });
    story.at(1.0, "boss", async move |_| worker.interrupt("fire"));
    let error = story.error();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Interrupted, 1.0));
}
