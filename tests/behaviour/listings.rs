//! Pending events and the state of each process, and waits for the world outside.

use procsim::ProcessState::{Active, Outside, Passive, Scheduled, Waiting};
use procsim::futures::channel::oneshot;
use procsim::futures::{StreamExt, channel::mpsc};

use crate::story::{Story, closed, down, lines};

#[test]
fn pending_events_are_listed_in_order_without_the_cancelled() {
    let mut story = Story::new();
    let press = story
        .resource_builder("press")
        .capacity_schedule(closed(4.0, 9.0));
    story
        .visitor("job", 0.0, 4.0)
        .works(&press.breakdowns(down(7.0, 8.0)).build());
    story.at(0.0, "sleeper", async |s| s.hold(4.0).await);
    story.at(4.0, "late", async |_| ());
    story.run_until(1.0);
    drop(story.hold(2.0));
    let expected = [
        "4 job: the end of work at press",
        "4 a change of the capacity of press",
        "4 late: its start",
        "4 sleeper: the end of a hold",
        "7 a breakdown of press",
    ];
    assert_eq!(lines(story.pending_events()), expected);
}

#[test]
fn each_process_is_listed_with_its_state() {
    let mut story = Story::new();
    let (_sender, receiver) = oneshot::channel::<()>();
    story.at(0.0, "finished", async |_| ());
    story.at(0.0, "holding", async |s| s.hold(9.0).await);
    story.at(0.0, "passive", async |s| s.passivate().await);
    story
        .visitor("queueing", 0.0, 1.0)
        .holds(&story.resource("shut", 0));
    story.at(0.0, "listening", async |_| receiver.await);
    let observer = story.at(1.0, "observer", async |s| s.processes());
    let listing = story.simulation.run_until_event(observer).unwrap();
    let states: Vec<_> = listing.iter().map(|process| process.state).collect();
    assert_eq!(states, [Scheduled, Passive, Waiting, Outside, Active]);
    let expected = [
        "holding waits for the end of a hold",
        "passive waits for reactivation",
        "queueing waits for shut",
        "listening waits for something outside the simulation",
        "observer is running",
    ];
    assert_eq!(lines(listing), expected);
}

#[test]
fn only_those_whose_event_is_not_scheduled_are_waiters() {
    let mut story = Story::new();
    story.at(0.0, "holding", async |s| s.hold(9.0).await);
    story.at(0.0, "timed", async |s| s.timeout(9.0, ()).await);
    story
        .visitor("working", 0.0, 9.0)
        .works(&story.resource("desk", 1));
    story.at(0.0, "hopeful", async |s| s.event::<()>().await);
    story.run_until(1.0);
    assert_eq!(lines(story.waiters()), ["hopeful waits for an event"]);
}

#[test]
fn a_wake_from_another_thread_is_taken_up_by_the_next_run() {
    let mut story = Story::new();
    let (sender, receiver) = oneshot::channel();
    story.at(2.0, "listener", async |s| s.note(receiver.await.unwrap()));
    story.tells(&[]);
    assert_eq!(
        lines(story.waiters()),
        ["listener waits for something outside the simulation"]
    );
    std::thread::spawn(|| sender.send("hello"))
        .join()
        .unwrap()
        .unwrap();
    assert_eq!(story.peek(), Some(2.0));
    story.tells(&["2 hello"]);
}

#[test]
fn wakes_from_other_threads_during_a_run_reach_their_own_processes() {
    let mut story = Story::new();
    story.simulation.set_event_limit(None);
    let listeners = [1_u32, 2, 3].map(|number| {
        let (sender, receiver) = mpsc::unbounded();
        std::thread::spawn(move || (0..2000).for_each(|_| sender.unbounded_send(number).unwrap()));
        story.spawn(receiver.fold(0, async |sum, number| sum + number))
    });
    story.at(0.0, "clock", async |s| {
        loop {
            s.hold(1.0).await;
        }
    });
    story
        .simulation
        .set_wall_time_limit(std::time::Duration::from_secs(120));
    let all = story.all_of(listeners);
    assert_eq!(
        story.simulation.run_until_event(all).unwrap(),
        [2000, 4000, 6000]
    );
}

#[test]
fn a_wake_for_a_process_or_a_simulation_that_is_gone_does_nothing() {
    let mut story = Story::new();
    let gone = story.spawn(std::future::poll_fn(|context| {
        context.waker().clone().into()
    }));
    let waker: std::task::Waker = story.simulation.run_until_event(gone).unwrap();
    let stage = story.stage.clone();
    story.spawn(std::future::poll_fn(move |_| {
        stage.note("polled");
        std::task::Poll::<()>::Pending
    }));
    story.run();
    std::thread::scope(|scope| _ = scope.spawn(|| waker.wake_by_ref()));
    story.tells(&["0 polled"]);
    drop(story);
    std::thread::spawn(|| waker.wake()).join().unwrap();
}
