//! Dropping is cancelling, and no unit or item is lost or doubled by it.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Stage, Story};

#[test]
fn a_lost_timer_moves_the_clock_only_if_detached_or_kept() {
    for (keep, detach, end) in [(false, false, 1.0), (true, false, 9.0), (false, true, 9.0)] {
        let mut story = Story::new();
        story.simulation.set_keep_lost_timers(keep);
        story.at(0.0, "racer", async move |s| {
            let mut slow = s.hold(9.0);
            _ = (s.hold(1.0) | &mut slow).await;
            if detach {
                slow.detach();
            }
        });
        story.run();
        assert_eq!(story.now(), end);
    }
}

#[test]
fn a_dropped_request_leaves_the_queue_and_unblocks_those_behind() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let berths = story
            .resource_builder("berths")
            .capacity(3)
            .rules(rules)
            .build();
        story.visitor("holder", 0.0, 9.0).holds(&berths);
        story.with(&berths, 1.0, "large", async |_, berths| {
            assert!(
                berths
                    .with_amount(3)
                    .request()
                    .within(3.0)
                    .await
                    .done()
                    .is_none()
            );
        });
        story.visitor("A", 2.0, 1.0).holds(&berths);
        story.visitor("B", 2.0, 1.0).holds(&berths);
        story.tells(&["0 holder starts", "4 A starts", "4 B starts"]);
        assert_eq!(story.figures("berths").queue().gave_up(), 1);
    }
}

#[test]
fn a_request_that_was_granted_but_not_collected_passes_its_unit_on() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    let forgotten = server.request();
    story.visitor("next", 0.0, 1.0).holds(&server);
    story.run_until(3.0);
    drop(forgotten);
    story.tells(&["3 next starts"]);
}

#[test]
fn a_request_that_ties_with_its_timeout_never_keeps_the_unit_unseen() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let server = story.resource_builder("server").rules(rules).build();
        story.visitor("holder", 0.0, 5.0).holds(&server);
        story.with(&server, 1.0, "impatient", async |s, server| {
            drop(server.request().within(4.0).await);
            s.passivate().await;
        });
        story.visitor("next", 2.0, 1.0).holds(&server);
        story.tells(&["0 holder starts", "5 next starts"]);
        assert_eq!(server.count(), 0);
    }
}

#[test]
fn a_matched_get_that_is_dropped_returns_its_item_to_its_place() {
    let mut story = Story::new();
    let store = story.store("store", 3);
    store.preload([1, 2, 3]);
    let gets = [store.get(), store.get()];
    story.run();
    assert_eq!(store.items(), [3]);
    drop(gets);
    assert_eq!(store.items(), [1, 2, 3]);
}

#[test]
fn a_returned_item_or_amount_goes_to_the_next_who_waits() {
    let mut story = Story::new();
    let (store, tank) = (story.store("store", 1), story.container("tank", 9.0, 5.0));
    store.preload(["parcel"]);
    let forgotten = (store.get(), tank.get(4.0));
    story.with(&store, 0.0, "A", async |s, store| s.note(store.get().await));
    story.with(&tank, 0.0, "B", async |s, tank| s.note(tank.get(5.0).await));
    story.run_until(2.0);
    drop(forgotten);
    story.tells(&["2 parcel", "2 5"]);
}

#[test]
fn a_put_that_times_out_hands_its_item_back() {
    let mut story = Story::new();
    let store = story.store("store", 1);
    store.preload(["first"]);
    story.with(&store, 0.0, "giver", async |s, store| {
        s.note(format_args!("{:?}", store.put("second").within(2.0).await));
    });
    story.tells(&["2 Unfinished(\"second\")"]);
    assert_eq!((store.items(), store.put_queue_len()), (vec!["first"], 0));
}

#[test]
fn detached_operations_go_on_without_a_waiter() {
    let mut story = Story::new();
    let (store, server) = (story.store("store", 1), story.resource("server", 1));
    (1..=3).for_each(|item| store.put(item).detach());
    store.get().detach();
    server.use_for(4.0).detach();
    server.request().detach();
    story.run();
    assert_eq!((store.items(), store.put_queue_len()), (vec![2], 1));
    assert_eq!(
        (story.now(), server.count(), server.queue_len()),
        (4.0, 1, 0)
    );
}

#[test]
fn a_dropped_job_frees_its_unit_and_its_timer() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story.with(&server, 0.0, "quitter", async |s, server| {
        let mut job = server.use_for(50.0);
        _ = (&mut job | s.hold(3.0)).await;
        s.note(job.time_left());
    });
    story.visitor("next", 1.0, 1.0).works(&server);
    story.tells(&["3 47", "4 next ends"]);
    assert_eq!(story.now(), 4.0);
}

#[test]
fn leaving_for_any_reason_cleans_up_everything_once() {
    async fn greedy(s: Stage, [bed, nurse, lift, scanner]: [Resource; 4]) {
        let _bed = bed.request().await;
        let _both = s.request_together([&nurse, &lift]).await;
        let _never = scanner.request().await;
    }
    for reason in ["timeout", "interrupt", "kill"] {
        let mut story = Story::new();
        let all = [("bed", 1), ("nurse", 1), ("lift", 1), ("scanner", 0)]
            .map(|(name, capacity)| story.resource(name, capacity));
        let patient = story.with(&all, 0.0, "patient", async move |s, all| {
            let patience = if reason == "timeout" { 3.0 } else { 9.0 };
            let stay = s.adapt(greedy(s.clone(), all)).within(patience);
            _ = s.interruptible(stay).await;
            s.passivate().await;
        });
        story.run_until(3.0);
        for resource in &all {
            let stage = story.stage.clone();
            resource.add_hook(move |change, claim| {
                stage.note(format_args!("{change:?} {}", claim.resource().name()));
            });
        }
        match reason {
            "interrupt" => patient.interrupt(()),
            "kill" => assert!(patient.kill()),
            _ => {}
        }
        story.tells(&[
            "3 Leave scanner",
            "3 Release nurse",
            "3 Release lift",
            "3 Release bed",
        ]);
        assert!(all.iter().all(|one| one.count() + one.queue_len() == 0));
    }
}

#[test]
fn what_a_region_only_borrows_survives_an_interrupt() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story.visitor("holder", 0.0, 5.0).holds(&server);
    let patient = story.with(&server, 1.0, "patient", async |s, server| {
        let mut request = server.request();
        assert!(s.interruptible(&mut request).await.is_err());
        let _grant = request.await;
        s.note("kept its place");
    });
    story.visitor("later", 2.0, 1.0).holds(&server);
    story.run_until(3.0);
    patient.interrupt(());
    story.tells(&["0 holder starts", "5 kept its place", "5 later starts"]);
}
