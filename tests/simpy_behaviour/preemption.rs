//! Who takes a resource from whom.

use procsim::prelude::*;

use crate::story::{play, shared};

#[test]
fn only_a_more_urgent_request_preempts() {
    play(async |s| {
        let crane = shared(s.resource_builder("crane").preemptive().build());
        for (name, delay, priority) in [
            ("Ada", 0.0, 2),
            ("Ben", 1.0, 2),
            ("Cy", 2.0, 1),
            ("Di", 3.0, 3),
        ] {
            s.ranked_visitor(name, crane.with_priority(priority), delay, 5.0);
        }
    })
    .logs([
        "0 Ada in",
        "2 Ada ousted, in since 0",
        "2 Cy in",
        "7 Ben in",
        "12 Di in",
    ]);
}

#[test]
fn the_cause_says_by_whom_since_when_and_where() {
    play(async |s| {
        let crane = shared(s.resource_builder("crane").preemptive().build());
        let rival = s.ranked_visitor("Ben", crane.with_priority(-1), 3.0, 1.0);
        s.hold(1.0).await;
        let _grant = crane.request().await;
        let interrupt = s.interruptible(s.hold(5.0)).await.unwrap_err();
        let cause: &Preempted = interrupt.cause().unwrap();
        s.say(format!(
            "{} {} {}",
            cause.by == Some(rival.to_ref()),
            cause.usage_since,
            cause.resource == *crane
        ));
    })
    .logs(["3 true 1 true", "3 Ben in"]);
}

#[test]
fn a_holder_can_be_preempted_before_it_hears_of_its_grant() {
    play(async |s| {
        let crane = shared(s.resource_builder("crane").preemptive().build());
        s.ranked_visitor("Ada", crane.with_priority(1), 1.0, 2.0);
        s.ranked_visitor("Ben", crane.with_priority(0), 1.0, 2.0);
    })
    .logs(["1 Ada ousted, in since 1", "1 Ben in"]);
}

#[test]
fn the_least_urgent_and_latest_holder_goes_first() {
    play(async |s| {
        let cranes = shared(
            s.resource_builder("cranes")
                .capacity(3)
                .preemptive()
                .build(),
        );
        for (name, delay, priority) in [
            ("Ada", 0.0, 5),
            ("Ben", 1.0, 5),
            ("Cy", 2.0, 4),
            ("Di", 3.0, 0),
            ("Ed", 4.0, 0),
        ] {
            s.ranked_visitor(name, cranes.with_priority(priority), delay, 9.0);
        }
    })
    .logs([
        "0 Ada in",
        "1 Ben in",
        "2 Cy in",
        "3 Ben ousted, in since 1",
        "3 Di in",
        "4 Ada ousted, in since 0",
        "4 Ed in",
    ]);
}

#[test]
fn a_polite_request_at_the_head_of_the_queue_shields_the_holder() {
    play(async |s| {
        let crane = shared(s.resource_builder("crane").preemptive().build());
        s.ranked_visitor("Ada", crane.with_priority(3), 0.0, 4.0);
        s.ranked_visitor("Ben", crane.with_priority(1).with_preempt(false), 1.0, 4.0);
        s.ranked_visitor("Cy", crane.with_priority(2), 2.0, 4.0);
        s.ranked_visitor("Di", crane.with_priority(0), 5.0, 4.0);
    })
    .logs([
        "0 Ada in",
        "4 Ben in",
        "5 Ben ousted, in since 4",
        "5 Di in",
        "9 Cy in",
    ]);
}

#[test]
fn losing_an_outer_resource_is_caught_by_the_inner_region() {
    play(async |s| {
        let [dock, crane] =
            ["dock", "crane"].map(|name| shared(s.resource_builder(name).preemptive().build()));
        s.ranked_visitor("Ben", dock.with_priority(-1), 2.0, 1.0);
        s.ranked_visitor("Cy", crane.with_priority(1), 1.0, 1.0);
        s.attempt(async {
            let _dock = dock.request().await;
            let lift = s.interruptible(async {
                let _crane = crane.request().await;
                s.hold(9.0).await;
            });
            let lost = lift.await.unwrap_err();
            s.say(format!(
                "lost the {}",
                lost.cause::<Preempted>().unwrap().resource.name()
            ));
        })
        .await;
    })
    .logs(["2 lost the dock", "2 undisturbed", "2 Ben in", "2 Cy in"]);
}
