//! Events go by time, then priority, then order of scheduling.

use procsim::priority::{NORMAL, URGENT};

use crate::story::Story;

#[test]
fn scenario_2_the_first_to_ask_finds_the_server_free() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    for (name, priority) in [("A", 2), ("B", 1), ("C", 0)] {
        story
            .visitor(name, 0.0, 1.0)
            .priority(priority)
            .holds(&server);
    }
    story.tells(&["0 A starts", "1 C starts", "2 B starts"]);
}

#[test]
fn ties_go_by_priority_and_then_by_order_of_scheduling() {
    let priorities = [5, NORMAL, i32::MAX, URGENT, -3, NORMAL, i32::MIN, URGENT, 5];
    for delay in [0.0, 2.0] {
        let mut story = Story::new();
        let events = priorities.map(|_| story.event());
        for (number, (event, priority)) in events.iter().zip(priorities).enumerate() {
            let stage = story.stage.clone();
            event.add_callback(move |_| stage.note(number));
            event.schedule(delay, (), priority);
        }
        story.run();
        let expected = [6, 4, 3, 7, 1, 5, 0, 8, 2].map(|number| format!("{delay} {number}"));
        assert_eq!(story.log(), expected);
    }
}

#[test]
fn time_comes_before_priority() {
    let mut story = Story::new();
    for (delay, priority) in [(3.0, -9), (2.0, NORMAL), (1.0, 9)] {
        story.at(0.0, "sleeper", async move |s| {
            s.hold_with_priority(delay, priority).await;
            s.note(priority);
        });
    }
    story.tells(&["1 9", "2 1", "3 -9"]);
}

#[test]
fn starts_and_interrupts_go_before_normal_events() {
    let mut story = Story::new();
    let victim = story.at(0.0, "victim", async |s| {
        assert!(s.interruptible(s.hold(9.0)).await.is_err());
        s.note("interrupt");
    });
    story.at(0.0, "first", async move |s| {
        s.hold(1.0).await;
        victim.interrupt(());
        s.spawn({
            let s = s.clone();
            async move { s.note("start") }
        });
    });
    story.at(0.0, "second", async |s| {
        s.hold(1.0).await;
        s.note("hold");
    });
    story.tells(&["1 interrupt", "1 start", "1 hold"]);
}

#[test]
fn an_operation_that_succeeds_at_once_is_still_an_event() {
    let mut story = Story::new();
    story.at(0.0, "busy", async |s| {
        let (server, store) = (s.resource("server", 1), s.store("store", 1));
        let grant = server.request().await;
        s.note("request");
        store.put(()).await;
        s.note("put");
        store.get().await;
        s.note("get");
        grant.release().await;
        s.note("release");
    });
    story.at(0.0, "ticker", async |s| {
        for _ in 0..4 {
            s.hold(0.0).await;
            s.note("-");
        }
    });
    story.tells(&[
        "0 request",
        "0 -",
        "0 put",
        "0 -",
        "0 get",
        "0 -",
        "0 release",
        "0 -",
    ]);
}

#[test]
fn awaiting_what_is_over_takes_no_event_and_a_condition_takes_one() {
    let mut story = Story::new();
    story.at(0.0, "counter", async |s| {
        let (timer, child) = (s.hold(1.0), s.spawn(async {}));
        s.hold(2.0).await;
        let before = s.event_count();
        timer.await;
        child.await;
        s.note(s.event_count() - before);
        _ = (s.hold(1.0) | s.hold(5.0)).await;
        s.note(s.event_count() - before);
    });
    story.tells(&["2 0", "3 2"]);
}

#[test]
fn a_release_frees_at_once_and_its_event_serves_the_queue() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story.with(&server, 0.0, "holder", async |s, server| {
        let grant = server.request().await;
        s.hold(2.0).await;
        let release = grant.release();
        s.note(format_args!("{} {}", server.count(), server.queue_len()));
        release.await;
        s.note(format_args!("{} {}", server.count(), server.queue_len()));
    });
    story.visitor("next", 1.0, 1.0).holds(&server);
    story.tells(&["2 0 1", "2 1 0", "2 next starts"]);
}

#[test]
fn a_rise_in_the_clock_too_small_to_show_keeps_the_order() {
    let mut story = Story::new();
    for (name, delay) in [("tiny", 1e-9), ("zero", 0.0), ("minus zero", -0.0)] {
        story.at(1e9, name, async move |s| {
            s.hold(delay).await;
            s.note(name);
        });
    }
    story.tells(&[
        "1000000000 tiny",
        "1000000000 zero",
        "1000000000 minus zero",
    ]);
}
