//! Requests, queues and priorities.

use procsim::prelude::*;
use procsim::resource::Claim;

use crate::story::{Story, play, shared};

/// A till that Ada holds from 0 until `free_at`, and that Cy queues for at 2.
fn busy_till(s: &'static Story, free_at: f64) -> &'static Resource {
    let till = shared(s.resource("till", 1));
    s.visitor("Ada", till, 0.0, free_at);
    s.visitor("Cy", till, 2.0, 1.0);
    till
}

#[test]
fn waiters_are_served_in_order_as_units_come_free() {
    play(async |s| {
        let tills = shared(s.resource("tills", 2));
        for (name, stay) in [
            ("Ada", 3.0),
            ("Ben", 1.0),
            ("Cy", 4.0),
            ("Di", 1.0),
            ("Ed", 1.0),
        ] {
            s.visitor(name, tills, 0.0, stay);
        }
    })
    .logs(["0 Ada in", "0 Ben in", "1 Cy in", "3 Di in", "4 Ed in"]);
}

#[test]
fn a_release_frees_the_unit_at_once_and_serves_the_queue_in_its_event() {
    play(async |s| {
        let till = shared(s.resource("till", 1));
        let grant = till.request().await;
        s.visitor("Ada", till, 0.0, 1.0);
        s.hold(1.0).await;
        let release = grant.release();
        s.say(format!("{} in, {} waiting", till.count(), till.queue_len()));
        release.await;
        s.say(format!("{} in, {} waiting", till.count(), till.queue_len()));
    })
    .logs(["1 0 in, 1 waiting", "1 1 in, 0 waiting", "1 Ada in"]);
}

#[test]
fn asking_again_at_once_does_not_jump_the_queue() {
    play(async |s| {
        let swing = shared(s.resource("swing", 1));
        s.visitor("Ben", swing, 1.0, 2.0);
        for _ in 0..2 {
            let _turn = swing.request().await;
            s.say("Ada in");
            s.hold(2.0).await;
        }
    })
    .logs(["0 Ada in", "2 Ben in", "4 Ada in"]);
}

#[test]
fn a_borrowed_request_keeps_its_place_through_an_interrupt() {
    play(async |s| {
        let till = busy_till(s, 5.0);
        s.interrupt_me(3.0, "the phone");
        s.hold(1.0).await;
        let mut place = till.request();
        s.attempt(&mut place).await;
        let _grant = place.await;
        s.say("Ben in");
        s.hold(1.0).await;
    })
    .logs([
        "0 Ada in",
        "3 interrupted by the phone",
        "5 Ben in",
        "6 Cy in",
    ]);
}

#[test]
fn an_interrupt_takes_a_request_out_of_the_queue() {
    play(async |s| {
        let till = busy_till(s, 5.0);
        s.interrupt_me(3.0, "the phone");
        s.hold(1.0).await;
        s.attempt(till.request()).await;
        s.say(format!("{} waiting", till.queue_len()));
    })
    .logs([
        "0 Ada in",
        "3 interrupted by the phone",
        "3 1 waiting",
        "5 Cy in",
    ]);
}

#[test]
fn a_borrowed_request_stays_in_the_queue_after_a_timeout() {
    play(async |s| {
        let till = busy_till(s, 6.0);
        s.hold(1.0).await;
        let mut place = till.request();
        let _grant = loop {
            match (&mut place | s.hold(2.0)).await {
                (Done(grant), _) => break grant,
                _ => s.say("Ben sighs"),
            }
        };
        s.say("Ben in");
        s.hold(1.0).await;
    })
    .logs([
        "0 Ada in",
        "3 Ben sighs",
        "5 Ben sighs",
        "6 Ben in",
        "7 Cy in",
    ]);
}

#[test]
fn and_of_two_requests_holds_the_first_while_it_waits_for_the_second() {
    play(async |s| {
        let (brush, pan) = (shared(s.resource("brush", 1)), shared(s.resource("pan", 1)));
        s.visitor("Ada", pan, 0.0, 4.0);
        s.visitor("Cy", brush, 2.0, 1.0);
        s.hold(1.0).await;
        let _both = (brush.request() & pan.request()).await;
        s.say("Ben sweeps");
        s.hold(1.0).await;
    })
    .logs(["0 Ada in", "4 Ben sweeps", "5 Cy in"]);
}

#[test]
fn a_lower_number_is_served_first_and_equals_in_order_of_arrival() {
    play(async |s| {
        let desk = shared(s.resource("desk", 1));
        for (name, delay, priority) in [
            ("Ada", 0.0, 9),
            ("Ben", 1.0, 2),
            ("Cy", 2.0, -1),
            ("Di", 3.0, 2),
        ] {
            s.ranked_visitor(name, desk.with_priority(priority), delay, 5.0);
        }
    })
    .logs(["0 Ada in", "5 Cy in", "10 Ben in", "15 Di in"]);
}

#[test]
fn a_key_stands_in_for_a_fractional_priority() {
    play(async |s| {
        let desk = shared(
            s.resource_builder("desk")
                .discipline(Discipline::Key)
                .build(),
        );
        for (name, key) in [("Ada", 0.5), ("Ben", 0.75), ("Cy", 0.25)] {
            s.ranked_visitor(name, desk.with_key(key), 0.0, 1.0);
        }
    })
    .logs(["0 Ada in", "1 Cy in", "2 Ben in"]);
}

#[test]
fn a_request_beyond_the_limit_of_the_queue_fails() {
    play(async |s| {
        let desk = s.resource_builder("desk").queue_limit(1).build();
        let _first_two = [desk.request(), desk.request()];
        if desk.request().outcome().await.is_err() {
            s.say("no room");
        }
    })
    .logs(["0 no room"]);
}

#[test]
fn users_and_queue_are_open_to_inspection() {
    play(async |s| {
        let tills = shared(s.resource("tills", 2));
        let people = [
            ("Ada", 0.0, 4.0),
            ("Ben", 1.0, 9.0),
            ("Cy", 2.0, 9.0),
            ("Di", 2.0, 1.0),
        ]
        .map(|(name, delay, stay)| s.visitor(name, tills, delay, stay).to_ref());
        let who = |claim: &Claim| {
            people
                .iter()
                .position(|one| claim.process().as_ref() == Some(one))
                .unwrap()
        };
        for _ in 0..2 {
            s.hold(3.0).await;
            let users: Vec<_> = tills
                .users()
                .iter()
                .map(|user| (who(user), user.usage_since().unwrap() as u32))
                .collect();
            let queue: Vec<_> = tills.queue().iter().map(who).collect();
            s.say(format!("{users:?} of {}, then {queue:?}", tills.capacity()));
        }
    })
    .logs([
        "0 Ada in",
        "1 Ben in",
        "3 [(0, 0), (1, 1)] of 2, then [2, 3]",
        "4 Cy in",
        "6 [(1, 1), (2, 4)] of 2, then [3]",
        "10 Di in",
    ]);
}

#[test]
fn a_detached_grant_is_never_released() {
    play(async |s| {
        let desk = shared(s.resource("desk", 1));
        desk.request().await.detach();
        s.visitor("Ada", desk, 1.0, 1.0);
        s.after(9.0, || s.say(format!("{} waiting", desk.queue_len())));
    })
    .logs(["9 1 waiting"]);
}
