//! Waiting for any or all of several things.

use procsim::prelude::*;

use crate::story::{play, shared, show};

#[test]
fn and_waits_for_every_part_and_keeps_their_order() {
    play(async |s| {
        let (a, b, c) =
            (s.timeout(3.0, "soup") & s.timeout(1.0, "bread") & s.timeout(2.0, "tea")).await;
        s.say(format!("{a} {b} {c}"));
    })
    .logs(["3 soup bread tea"]);
}

#[test]
fn and_waits_for_ever_for_a_part_that_never_comes() {
    play(async |s| {
        s.after(5.0, || s.say("closing time"));
        (s.hold(1.0) & s.event::<()>()).await;
        s.say("never");
    })
    .logs(["5 closing time"]);
}

#[test]
fn or_ends_with_the_first_part() {
    play(async |s| {
        let (a, b, c) =
            (s.timeout(3.0, "bus") | s.timeout(1.0, "tram") | s.timeout(2.0, "taxi")).await;
        s.say([a, b, c].map(|part| show(&part)).join(" "));
    })
    .logs(["1 - tram -"]);
}

#[test]
fn or_reports_every_part_that_came_before_its_own_event() {
    play(async |s| {
        let (a, b) = (s.timeout(1.0, "bus") | s.timeout(1.0, "tram")).await;
        s.say(format!("{} {}", show(&a), show(&b)));
    })
    .logs(["1 bus tram"]);
}

#[test]
fn an_unfinished_inner_condition_shows_its_finished_parts() {
    play(async |s| {
        let (meal, bell) =
            ((s.timeout(1.0, "soup") & s.timeout(5.0, "roast")) | s.timeout(2.0, "bell")).await;
        let Unfinished((soup, roast)) = meal else {
            panic!("the meal is over")
        };
        s.say([soup, roast, bell].map(|part| show(&part)).join(" "));
    })
    .logs(["2 soup - bell"]);
}

#[test]
fn a_finished_inner_condition_shows_parts_that_came_later() {
    play(async |s| {
        let ((bus, tram, taxi), friend) =
            ((s.timeout(1.0, "bus") | s.timeout(2.0, "tram") | s.timeout(4.0, "taxi"))
                & s.timeout(3.0, "Ada"))
            .await;
        s.say(format!(
            "{} {} {} {friend}",
            show(&bus),
            show(&tram),
            show(&taxi)
        ));
    })
    .logs(["3 bus tram - Ada"]);
}

#[test]
fn each_operator_adds_one_event() {
    play(async |s| {
        s.spawn(async {
            _ = (s.hold(1.0) | s.hold(2.0) | s.hold(2.0)).await;
            s.say("two operators");
        });
        s.spawn(async {
            _ = s.any_of([1.0, 2.0, 2.0].map(|delay| s.hold(delay))).await;
            s.say("one list");
        });
        s.after(1.0, || s.say("no condition"));
    })
    .logs(["1 no condition", "1 one list", "1 two operators"]);
}

#[test]
fn a_condition_can_grow_after_some_parts_have_finished() {
    play(async |s| {
        let starters = s.all_of([s.timeout(1.0, "soup"), s.timeout(3.0, "salad")]);
        s.hold(2.0).await;
        let (starters, mains) = (starters & s.all_of([s.timeout(2.0, "pie")])).await;
        s.say([starters, mains].concat().join(" "));
    })
    .logs(["4 soup salad pie"]);
}

#[test]
fn two_lists_can_race() {
    play(async |s| {
        let (early, late) = (s.any_of([s.timeout(3.0, "bus")])
            | s.any_of([s.timeout(4.0, "tram"), s.timeout(2.0, "taxi")]))
        .await;
        s.say(
            early
                .iter()
                .chain(&late.done().unwrap())
                .map(show)
                .collect::<Vec<_>>()
                .join(" "),
        );
    })
    .logs(["2 - - taxi"]);
}

#[test]
fn all_of_takes_an_iterator() {
    play(async |s| {
        s.say(format!(
            "{:?}",
            s.all_of((1..4).map(|n| s.timeout(f64::from(4 - n), n)))
                .await
        ));
    })
    .logs(["3 [1, 2, 3]"]);
}

#[test]
fn borrowed_processes_outlive_a_condition() {
    play(async |s| {
        let errands = vec![s.errand(2.0, "milk"), s.errand(1.0, "post")];
        s.say(
            s.any_of(&errands)
                .await
                .iter()
                .map(show)
                .collect::<Vec<_>>()
                .join(" "),
        );
        s.say(s.all_of(&errands).await.join(" "));
    })
    .logs(["1 - post", "2 milk post"]);
}

#[test]
fn a_process_or_an_event_can_be_lent_mutably_too() {
    play(async |s| {
        let (mut errand, mut bell) = (s.errand(2.0, "milk"), s.timeout(1.0, "ding"));
        let (first, second) = (&mut errand | &mut bell).await;
        s.say(format!("{} {}", show(&first), show(&second)));
        s.say((&mut errand).await);
        s.say(errand.await);
        s.say(bell.await);
    })
    .logs(["1 - ding", "2 milk", "2 milk", "2 ding"]);
}

#[test]
fn any_of_takes_whichever_processes_are_left() {
    play(async |s| {
        let errands = [s.errand(2.0, "milk"), s.errand(1.0, "post")];
        for _ in 0..2 {
            let left = errands.iter().filter(|errand| errand.is_alive());
            s.say(
                s.any_of(left)
                    .await
                    .iter()
                    .map(show)
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
    })
    .logs(["1 - post", "2 milk"]);
}

#[test]
fn parts_of_different_types_go_in_a_tuple() {
    play(async |s| {
        let (milk, (), eggs) = s
            .all_of((s.errand(2.0, "milk"), s.hold(3.0), s.timeout(1.0, 6)))
            .await;
        s.say(format!("{milk} {eggs}"));
    })
    .logs(["3 milk 6"]);
}

#[test]
fn a_borrowed_timer_keeps_running() {
    play(async |s| {
        let mut roast = s.hold(5.0);
        while let (Unfinished(()), _) = (&mut roast | s.hold(2.0)).await {
            s.say("baste");
        }
        s.say("carve");
    })
    .logs(["2 baste", "4 baste", "5 carve"]);
}

#[test]
fn processed_parts_count_at_once() {
    play(async |s| {
        let post = s.timeout(1.0, "post");
        s.hold(2.0).await;
        let (first, second) = (&post | s.timeout(1.0, "milk")).await;
        s.say(format!("{} {}", show(&first), show(&second)));
        s.say(s.all_of([&post, &post]).await.join(" "));
    })
    .logs(["2 post -", "2 post post"]);
}

#[test]
fn an_empty_condition_succeeds_in_one_event() {
    play(async |s| {
        s.timeout(0.0, ()).add_callback(|_| s.say("earlier"));
        s.say(s.any_of(Vec::<Event>::new()).await.len());
        s.say(s.all_of(Vec::<Event>::new()).await.len());
    })
    .logs(["0 earlier", "0 0", "0 0"]);
}

#[test]
fn a_condition_can_need_some_of_its_parts() {
    play(async |s| {
        let votes =
            [(3.0, "Ada"), (1.0, "Ben"), (5.0, "Cy")].map(|(delay, name)| s.timeout(delay, name));
        s.say(
            s.at_least(2, votes)
                .await
                .iter()
                .map(show)
                .collect::<Vec<_>>()
                .join(" "),
        );
    })
    .logs(["3 Ada Ben -"]);
}

#[test]
fn a_result_does_not_change_afterwards() {
    play(async |s| {
        let tram = s.timeout(2.0, "tram");
        let (first, second) = (s.timeout(1.0, "bus") | &tram).await;
        s.hold(5.0).await;
        s.say(format!("{} {}", show(&first), show(&second)));
    })
    .logs(["6 bus -"]);
}

#[test]
fn a_shared_condition_wakes_each_waiter_in_its_own_turn() {
    play(async |s| {
        let ready = (s.hold(1.0) & s.hold(2.0))
            .map_value(|_| "ready")
            .into_event();
        s.listener("Ada", &ready);
        s.spawn(async {
            s.hold(2.0).await;
            s.hold(0.0).await;
            s.say("just after");
        });
        s.listener("Ben", &ready);
        (&ready & s.hold(3.0)).await;
        s.say("gone");
    })
    .logs([
        "2 Ada hears ready",
        "2 Ben hears ready",
        "2 just after",
        "3 gone",
    ]);
}

#[test]
fn a_shared_condition_passes_on_a_failure() {
    play(async |s| {
        let ready = shared((s.hold(5.0) & s.mishap(2.0, "puncture")).into_event());
        s.spawn(s.risk(ready));
        s.risk(ready).await;
    })
    .logs(["2 caught: puncture", "2 caught: puncture"]);
}

#[test]
fn a_failed_part_fails_the_condition_at_once() {
    play(async |s| {
        s.risk(s.hold(5.0) & s.mishap(1.0, "puncture")).await;
        s.risk(s.hold(5.0) | s.mishap(1.0, "flat battery")).await;
        s.risk((s.mishap(1.0, "fog") & s.hold(5.0)) | s.hold(5.0))
            .await;
    })
    .logs([
        "1 caught: puncture",
        "2 caught: flat battery",
        "3 caught: fog",
    ]);
}

#[test]
fn a_part_that_has_failed_already_fails_a_new_condition() {
    play(async |s| {
        let courier = s.mishap(1.0, "puncture");
        courier.defuse();
        s.hold(2.0).await;
        s.risk(&courier | s.hold(5.0)).await;
    })
    .logs(["2 caught: puncture"]);
}

#[test]
fn a_part_that_fails_after_the_condition_ends_the_run() {
    play(async |s| {
        s.risk(s.hold(1.0) | s.mishap(2.0, "puncture")).await;
    })
    .logs(["1 all is well", "2 the run fails: puncture"]);
}

#[test]
fn a_part_that_fails_just_after_another_has_won_does_not_fail_the_condition() {
    play(async |s| {
        let (bus, tram) = (s.event(), s.event::<()>());
        bus.succeed(());
        tram.fail("fog");
        tram.defuse();
        s.risk(&bus | &tram).await;
    })
    .logs(["0 all is well"]);
}

#[test]
fn a_late_failure_in_an_inner_condition_does_not_fail_the_outer_one() {
    play(async |s| {
        let courier = s.mishap(2.0, "puncture");
        s.spawn(s.risk(courier.clone()));
        s.risk((s.hold(1.0) | courier) & s.hold(3.0)).await;
    })
    .logs(["2 caught: puncture", "3 all is well"]);
}

#[test]
fn a_failed_condition_fails_the_next_one_that_borrows_it() {
    play(async |s| {
        let mut trip = s.hold(5.0) & s.mishap(1.0, "puncture");
        s.risk(&mut trip).await;
        s.risk(&mut trip | s.hold(2.0)).await;
    })
    .logs(["1 caught: puncture", "1 caught: puncture"]);
}

#[test]
fn a_failure_in_an_inner_condition_that_lost_ends_the_run() {
    play(async |s| {
        let (bus, tram) = (s.event(), s.event::<()>());
        bus.succeed(());
        tram.fail("fog");
        _ = (bus | (tram & s.hold(1.0))).await;
    })
    .logs(["0 the run fails: fog"]);
}

#[test]
fn a_failure_that_an_interrupt_overtakes_ends_the_run() {
    play(async |s| {
        let (tram, me) = (s.event::<()>(), s.active_process().unwrap());
        tram.add_callback(move |_| me.interrupt("the phone"));
        tram.fail("fog");
        s.attempt(tram & s.hold(1.0)).await;
    })
    .logs(["0 interrupted by the phone", "0 the run fails: fog"]);
}

#[test]
fn a_second_failure_is_not_covered_by_the_first() {
    play(async |s| {
        s.risk(s.mishap(1.0, "puncture") & s.mishap(2.0, "fog"))
            .await;
    })
    .logs(["1 caught: puncture", "2 the run fails: fog"]);
}

#[test]
fn an_abandoned_condition_does_not_hide_a_failure() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        let courier = s.mishap(2.0, "puncture");
        s.attempt(&courier | s.hold(9.0)).await;
    })
    .logs(["1 interrupted by the phone", "2 the run fails: puncture"]);
}

#[test]
fn parts_of_another_simulation_are_refused() {
    play(async |s| {
        let other = Simulation::with_seed(77);
        _ = (s.hold(1.0) | other.handle().hold(1.0)).await;
    })
    .blames("another simulation, whose seed is 77")
    .logs(["0 refused"]);
}
