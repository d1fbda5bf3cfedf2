//! Spawning, awaiting, passivating, cancelling, killing and interrupting.

use procsim::futures::join;
use procsim::prelude::*;

use crate::story::Story;

fn sleeper(story: &Story) -> Process {
    story.at(0.0, "sleeper", async |s| {
        s.passivate().await;
        s.note("awake");
    })
}

#[test]
fn a_process_starts_now_after_a_delay_or_at_a_time_and_outlives_its_handle() {
    let mut story = Story::new();
    story.at(1.0, "parent", async |s| {
        let child = async |s: crate::story::Stage, name| s.note(name);
        s.spawn_after(3.0, child(s.clone(), "after"));
        s.spawn_at(3.0, child(s.clone(), "at"));
        s.spawn(child(s.clone(), "now"));
        s.note("parent");
    });
    story.tells(&["1 parent", "1 now", "3 at", "4 after"]);
}

#[test]
fn a_process_is_called_by_its_name_or_by_its_function_and_number() {
    async fn machine<T>(_: T) {}
    let story = Story::new();
    assert_eq!(story.spawn(machine(())).named("lathe").name(), "lathe");
    assert_eq!(story.spawn(machine(vec![|| 1])).name(), "machine#1");
}

#[test]
fn every_waiter_gets_the_result_also_after_the_end() {
    let mut story = Story::new();
    let baker = story.at(2.0, "baker", async |_| "bread");
    for time in [0.0, 1.0, 5.0] {
        story.with(&baker, time, "customer", async |s, baker| {
            s.note(baker.await)
        });
    }
    story.tells(&["2 bread", "2 bread", "5 bread"]);
    assert!(!baker.is_alive());
}

#[test]
fn a_hold_counts_from_its_call() {
    let mut story = Story::new();
    story.at(1.0, "cook", async |s| {
        let (kettle, noon) = (s.hold(3.0), s.hold_until(12.0));
        s.hold(2.0).await;
        kettle.await;
        s.note("boiled");
        noon.await;
        s.note("noon");
        s.hold(f64::INFINITY).await;
        s.note("never");
    });
    story.tells(&["4 boiled", "12 noon"]);
    assert_eq!(story.now(), 12.0);
}

#[test]
fn reactivation_wakes_a_passive_process_once() {
    let mut story = Story::new();
    let [now, after, at] = [(); 3].map(|()| sleeper(&story));
    story.at(2.0, "waker", async move |s| {
        assert!(after.is_passive() && after.reactivate_after(3.0).woke());
        assert!(!after.is_passive() && !after.reactivate().woke());
        assert!(at.reactivate_at(3.0).woke());
        assert!(now.reactivate().await);
        s.note("has woken it");
        assert!(!now.reactivate().await);
    });
    story.tells(&["2 awake", "2 has woken it", "3 awake", "5 awake"]);
}

#[test]
fn reactivation_neither_shortens_a_hold_nor_is_kept_for_later() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        s.hold(5.0).await;
        s.note("done");
        s.passivate().await;
        s.note("awake");
    });
    story.run_until(1.0);
    assert!(!worker.reactivate().woke());
    story.tells(&["5 done"]);
}

#[test]
fn cancel_withdraws_every_awaited_hold_and_leaves_the_process_passive() {
    let mut story = Story::new();
    let plain = story.at(0.0, "plain", async |s| s.hold(5.0).await);
    let both = story.at(0.0, "both", async |s| (s.hold(5.0) & s.hold(6.0)).await.0);
    let joined = story.at(0.0, "joined", async |s| join!(s.hold(5.0), s.hold(6.0)).0);
    let unborn = story.at(5.0, "unborn", async |_| ());
    let all = [plain, both, joined, unborn];
    story.run_until(1.0);
    assert!(
        all.iter()
            .all(|one| one.cancel() && one.is_passive() && !one.cancel())
    );
    story.run();
    assert_eq!(story.now(), 1.0);
    assert!(all.iter().all(|one| one.reactivate_after(1.0).woke()));
    story.run();
    assert_eq!(story.now(), 2.0);
    assert!(all.iter().all(|one| !one.is_alive() && !one.cancel()));
}

#[test]
fn cancel_leaves_a_request_in_its_queue() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story.visitor("A", 0.0, 4.0).holds(&server);
    let queueing = story.visitor("B", 1.0, 1.0).holds(&server);
    story.run_until(2.0);
    assert!(!queueing.cancel());
    story.tells(&["0 A starts", "4 B starts"]);
}

#[test]
fn kill_drops_a_process_at_once_whether_it_has_started_or_not() {
    let mut story = Story::new();
    let victims = [0.0, 9.0].map(|start| {
        let witness = story.witness("victim");
        story.at(start, "victim", async move |s| {
            let _witness = witness;
            s.hold(5.0).await;
        })
    });
    story.at(1.0, "killer", async move |s| {
        assert!(
            victims
                .iter()
                .all(|one| one.kill() && !one.is_alive() && !one.kill())
        );
        let stage = s.clone();
        assert!(s.spawn(async move { stage.note("newborn") }).kill());
        s.note("done");
    });
    story.tells(&["1 victim dropped", "1 victim dropped", "1 done"]);
    assert_eq!(story.now(), 1.0);
}

#[test]
fn a_process_that_kills_itself_ends_at_its_next_await_even_of_something_over() {
    let mut story = Story::new();
    story.at(0.0, "doomed", async |s| {
        let (_witness, expired) = (s.witness("it"), s.hold(0.0));
        s.hold(1.0).await;
        s.active_process().unwrap().kill();
        s.note("still here");
        expired.await;
        s.note("too late");
    });
    story.tells(&["1 still here", "1 it dropped"]);
}

#[test]
fn an_interrupt_goes_to_the_region_entered_last() {
    let mut story = Story::new();
    let worker = story.at(0.0, "worker", async |s| {
        let outer = s.interruptible(async {
            let inner = s.interruptible(s.hold(9.0)).await.unwrap_err();
            s.note(format_args!("inner {:?}", inner.cause::<u8>()));
            s.hold(9.0).await;
        });
        let outer = outer.await.unwrap_err();
        s.note(format_args!("outer {:?}", outer.cause::<u8>()));
    });
    story.run_until(1.0);
    worker.interrupt(1_u8);
    worker.interrupt(2_u8);
    story.tells(&["1 inner Some(1)", "1 outer Some(2)"]);
}

#[test]
fn scenario_12_fork_and_join_keep_what_was_seized() {
    for delays in [[3.0, 5.0], [5.0, 3.0]] {
        let mut story = Story::new();
        let room = story.resource("room", 1);
        story.with(&room, 0.0, "patient", async move |s, room| {
            let grant = room.request().await;
            let [left, right] = delays.map(|delay| s.spawn(s.hold(delay)));
            (left & right).await;
            grant.release();
        });
        story.visitor("next", 1.0, 1.0).holds(&room);
        story.tells(&["5 next starts"]);
    }
}

#[test]
fn a_handle_never_reaches_a_later_process() {
    let mut story = Story::new();
    let early = story.spawn(async {}).to_ref();
    story.run();
    let later = sleeper(&story);
    story.run();
    assert!(!early.kill() && !early.reactivate().woke() && early != *later);
    assert!(later.is_passive());
}
