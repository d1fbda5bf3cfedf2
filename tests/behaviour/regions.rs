//! An interrupt is never swallowed, whatever has become of the region's future.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::ErrorKind;
use procsim::futures::{FutureExt, poll};
use procsim::prelude::*;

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
