//! The `futures` crate inside processes. The expected logs follow from the delays.

use std::pin::pin;

use procsim::futures::channel::{mpsc, oneshot};
use procsim::futures::future::{self, join_all};
use procsim::futures::stream::{self, FuturesUnordered};
use procsim::futures::{FutureExt, SinkExt, StreamExt, join, select_biased};
use procsim::prelude::*;

use crate::story::{Story, play, shared, show};

async fn chore(s: &Story, name: &'static str, delay: f64) -> &'static str {
    s.hold(delay).await;
    s.say(name);
    name
}

#[test]
fn join_runs_its_branches_side_by_side() {
    play(async |s| {
        let (first, second) = join!(chore(s, "dust", 3.0), chore(s, "mop", 1.0));
        s.say(format!("{first} and {second}"));
    })
    .logs(["1 mop", "3 dust", "3 dust and mop"]);
}

#[test]
fn each_branch_of_a_join_keeps_its_own_turn_among_other_processes() {
    play(async |s| {
        let first = s.hold(1.0);
        s.timeout(1.0, ()).add_callback(|_| s.say("between"));
        let last = s.hold(1.0);
        join!(last.map(|()| s.say("last")), first.map(|()| s.say("first")));
    })
    .logs(["1 first", "1 between", "1 last"]);
}

#[test]
fn branches_of_one_process_can_queue_behind_one_another() {
    play(async |s| {
        let sink = s.resource("sink", 1);
        let wash = async |name| {
            let _grant = sink.request().await;
            chore(s, name, 2.0).await;
        };
        join!(wash("cups"), wash("pans"));
    })
    .logs(["2 cups", "4 pans"]);
}

#[test]
fn a_long_join_all_ends_its_branches_in_order_of_time() {
    play(async |s| {
        // With more than 30 branches, `join_all` gives each a waker of its own.
        let ends = join_all((0..40).map(async |n| {
            s.hold(f64::from(n % 4)).await;
            s.now()
        }));
        s.say(ends.await.iter().sum::<f64>());
    })
    .logs(["3 60"]);
}

#[test]
fn select_biased_takes_the_first_event_and_cancels_the_rest() {
    play(async |s| {
        let shelf = shared(s.store("shelf", 1));
        s.after(3.0, || shelf.put(7).detach());
        select_biased! {
            item = shelf.get().fuse() => s.say(item),
            () = s.hold(2.0).fuse() => s.say("gave up"),
        }
        s.hold(2.0).await;
        s.say(format!("{:?}", shelf.items()));
    })
    .logs(["2 gave up", "4 [7]"]);
}

#[test]
fn select_biased_prefers_the_earlier_event_of_a_tie_and_else_the_earlier_branch() {
    play(async |s| {
        for wait in [0.0, 2.0] {
            let (bus, tram) = (s.hold(1.0), s.hold(1.0));
            s.hold(wait).await;
            select_biased! {
                () = tram.fuse() => s.say("tram"),
                () = bus.fuse() => s.say("bus"),
            }
        }
    })
    .logs(["1 bus", "3 tram"]);
}

#[test]
fn futures_unordered_yields_in_order_of_events() {
    play(async |s| {
        let chores = [("dust", 2.0), ("mop", 1.0), ("iron", 2.0)];
        let mut chores: FuturesUnordered<_> = chores
            .map(|(name, delay)| chore(s, name, delay))
            .into_iter()
            .collect();
        s.after(2.0, || s.say("clock strikes"));
        while let Some(name) = chores.next().await {
            s.say(format!("ticked off {name}"));
        }
    })
    .logs([
        "1 mop",
        "1 ticked off mop",
        "2 dust",
        "2 ticked off dust",
        "2 iron",
        "2 ticked off iron",
        "2 clock strikes",
    ]);
}

#[test]
fn a_stream_can_limit_how_much_is_under_way() {
    play(async |s| {
        let chores = stream::iter([("dust", 5.0), ("mop", 1.0), ("iron", 1.0), ("sew", 1.0)]);
        let done: Vec<_> = chores
            .map(|(name, delay)| chore(s, name, delay))
            .buffer_unordered(2)
            .collect()
            .await;
        s.say(done.join(" "));
    })
    .logs(["1 mop", "2 iron", "3 sew", "5 dust", "5 mop iron sew dust"]);
}

#[test]
fn a_store_can_be_read_as_a_stream_until_a_deadline() {
    play(async |s| {
        let inbox = shared(s.store("inbox", UNLIMITED));
        for (delay, letter) in [(1.0, "bill"), (2.0, "card"), (4.0, "parcel")] {
            s.after(delay, move || inbox.put(letter).detach());
        }
        let letters = stream::repeat(())
            .then(|()| inbox.get())
            .take_until(s.hold(3.0));
        letters.for_each(async |letter| s.say(letter)).await;
        s.hold(2.0).await;
        s.say(inbox.items().join(" "));
    })
    .logs(["1 bill", "2 card", "5 parcel"]);
}

#[test]
fn a_bounded_channel_holds_up_its_sender() {
    play(async |s| {
        let (mut sender, mut receiver) = mpsc::channel(0);
        s.spawn(async move {
            for plate in 1..=2 {
                sender.send(plate).await.unwrap();
                s.say(format!("passed {plate}"));
            }
        });
        s.hold(1.0).await;
        while let Some(plate) = receiver.next().await {
            s.say(format!("dries {plate}"));
            s.hold(2.0).await;
        }
        s.say("closed");
    })
    .logs([
        "1 dries 1",
        "1 passed 1",
        "3 dries 2",
        "3 passed 2",
        "5 closed",
    ]);
}

#[test]
fn receivers_wake_in_the_order_of_the_sends() {
    play(async |s| {
        let senders = ["Ada", "Ben", "Cy"].map(|name| {
            let (sender, receiver) = oneshot::channel();
            s.spawn(
                receiver
                    .map(move |word| s.say(format!("{name} {}", word.unwrap_or("is let down")))),
            );
            sender
        });
        s.hold(1.0).await;
        let [ada, ben, cy] = senders;
        cy.send("is first").unwrap();
        drop(ada);
        ben.send("is last").unwrap();
    })
    .logs(["1 Cy is first", "1 Ada is let down", "1 Ben is last"]);
}

#[test]
fn a_channel_joins_a_condition_through_the_adapter() {
    play(async |s| {
        let (sender, mut receiver) = mpsc::unbounded();
        s.after(3.0, move || sender.unbounded_send("wire").unwrap());
        for _ in 0..2 {
            let (message, _) = (s.adapt(receiver.next().map(Option::unwrap)) | s.hold(2.0)).await;
            s.say(show(&message));
        }
    })
    .logs(["2 -", "3 wire"]);
}

#[test]
fn an_interrupt_drops_every_branch_of_a_join() {
    play(async |s| {
        let sink = shared(s.resource("sink", 1));
        s.visitor("Ada", sink, 1.0, 1.0);
        s.interrupt_me(2.0, "the phone");
        let wash = async {
            let _grant = sink.request().await;
            chore(s, "cups", 5.0).await;
        };
        s.attempt(future::join(wash, chore(s, "dust", 4.0))).await;
        s.hold(9.0).await;
    })
    .logs(["2 interrupted by the phone", "2 Ada in"]);
}

#[test]
fn of_regions_side_by_side_the_last_entered_is_interrupted() {
    play(async |s| {
        s.interrupt_me(1.0, "a dog");
        join!(s.attempt(s.hold(3.0)), s.attempt(s.hold(5.0)));
    })
    .logs(["1 interrupted by a dog", "3 undisturbed"]);
}

#[test]
fn regions_inside_futures_unordered_take_one_interrupt_each() {
    play(async |s| {
        s.interrupt_me(1.0, "a dog");
        s.interrupt_me(1.0, "a bell");
        let naps: FuturesUnordered<_> = [3.0, 5.0, 7.0]
            .map(|delay| s.attempt(s.hold(delay)))
            .into_iter()
            .collect();
        naps.collect::<()>().await;
    })
    .logs([
        "1 interrupted by a dog",
        "1 interrupted by a bell",
        "3 undisturbed",
    ]);
}

#[test]
fn borrowed_futures_unordered_survive_an_interrupt() {
    play(async |s| {
        s.interrupt_me(1.0, "the phone");
        let mut chores = FuturesUnordered::from_iter([chore(s, "dust", 3.0), chore(s, "mop", 2.0)]);
        s.attempt(chores.next()).await;
        s.say(chores.count().await);
    })
    .logs(["1 interrupted by the phone", "2 mop", "3 dust", "3 2"]);
}

#[test]
fn an_interrupted_receiver_misses_no_message() {
    play(async |s| {
        let (sender, mut receiver) = mpsc::unbounded();
        let me = s.active_process().unwrap();
        s.after(1.0, move || {
            sender.unbounded_send("wire").unwrap();
            me.interrupt("the phone");
        });
        s.attempt(receiver.next()).await;
        // The wake that the send caused must not cut this short.
        s.hold(2.0).await;
        s.say(receiver.next().await.unwrap());
    })
    .logs(["1 interrupted by the phone", "3 wire"]);
}

#[test]
fn a_pinned_branch_goes_on_across_selects_and_interrupts() {
    play(async |s| {
        s.interrupt_me(3.0, "the phone");
        let mut stew = pin!(chore(s, "stew", 6.0).fuse());
        let mut stir = async || loop {
            select_biased! {
                _ = stew => break,
                () = s.hold(2.0).fuse() => s.say("stir"),
            }
        };
        s.attempt(stir()).await;
        s.attempt(stir()).await;
    })
    .logs([
        "2 stir",
        "3 interrupted by the phone",
        "5 stir",
        "6 stew",
        "6 undisturbed",
    ]);
}
