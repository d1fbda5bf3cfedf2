//! A get, a put or a request against a timeout that is due in the same instant.

use procsim::prelude::*;

use crate::story::{Story, play, shared, show};

/// Acts at time 2: before a timeout made at 1, just after it, or so many events after it.
fn at_two(s: &'static Story, lag: Option<usize>, action: impl FnOnce() + 'static) {
    s.spawn(async move {
        match lag {
            None => s.hold(2.0).await,
            Some(events) => {
                s.hold(1.5).await;
                s.hold(0.5).await;
                for _ in 0..events {
                    s.hold(0.0).await;
                }
            }
        }
        action();
    });
}

const LAGS: [Option<usize>; 3] = [None, Some(0), Some(1)];

#[test]
fn an_item_that_ties_with_the_timeout_is_received_or_stays() {
    // SimPy logs ["10 got -, left []", "20 got -, left [7]", "30 got -, left [7]"]
    play(async |s| {
        for lag in LAGS {
            let shelf = shared(s.store("shelf", 1));
            at_two(s, lag, || shelf.put(7).detach());
            s.hold(1.0).await;
            let got = show(&shelf.get().within(1.0).await);
            s.hold(8.0).await;
            s.say(format!("got {got}, left {:?}", shelf.items()));
        }
    })
    .logs([
        "10 got -, left [7]",
        "20 got -, left [7]",
        "30 got -, left [7]",
    ]);
}

#[test]
fn an_item_that_is_there_beats_a_timeout_of_nothing() {
    play(async |s| {
        let shelf = s.store("shelf", 1);
        shelf.preload([7]);
        s.say(show(&shelf.get().within(0.0).await));
    })
    .logs(["0 7"]);
}

#[test]
fn a_put_that_ties_with_the_timeout_goes_in_or_is_handed_back() {
    play(async |s| {
        for lag in LAGS {
            let shelf = shared(s.store("shelf", 1));
            shelf.preload([1]);
            at_two(s, lag, || shelf.get().detach());
            s.hold(1.0).await;
            let kept = match shelf.put(7).within(1.0).await {
                Done(()) => 0,
                Unfinished(item) => item,
            };
            s.hold(8.0).await;
            s.say(format!("kept {kept}, left {:?}", shelf.items()));
        }
    })
    .logs([
        "10 kept 0, left [7]",
        "20 kept 7, left []",
        "30 kept 7, left []",
    ]);
}

#[test]
fn a_put_that_went_in_too_late_for_the_condition_hands_nothing_back() {
    play(async |s| {
        let shelf = shared(s.store("shelf", 1));
        shelf.preload([1]);
        at_two(s, None, || shelf.get().detach());
        s.hold(1.0).await;
        if let (Unfinished(None), Done(())) = (shelf.put(7) | s.hold(1.0)).await {
            s.say(format!("timed out, yet {:?}", shelf.items()));
        }
    })
    .logs(["2 timed out, yet [7]"]);
}

#[test]
fn a_unit_that_ties_with_the_timeout_is_used_or_passed_on() {
    play(async |s| {
        for lag in LAGS {
            let till = shared(s.resource("till", 1));
            let grant = till.request().await;
            at_two(s, lag, || drop(grant));
            s.visitor("Cy", till, 1.5, 1.0);
            s.hold(1.0).await;
            match till.request().within(1.0).await {
                Done(_grant) => s.say("Ben in"),
                Unfinished(()) => s.say("Ben leaves"),
            }
            s.hold(8.0).await;
        }
    })
    .logs([
        "2 Ben leaves",
        "2 Cy in",
        "12 Ben leaves",
        "12 Cy in",
        "22 Ben leaves",
        "22 Cy in",
    ]);
}

#[test]
fn a_free_unit_beats_a_timeout_of_nothing() {
    play(async |s| {
        let till = s.resource("till", 1);
        if let Done(_grant) = till.request().within(0.0).await {
            s.say(format!("{} in", till.count()));
        }
    })
    .logs(["0 1 in"]);
}
