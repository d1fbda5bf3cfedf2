//! Containers.

use crate::story::{play, shared};

#[test]
fn a_get_waits_until_all_of_its_amount_is_there() {
    play(async |s| {
        let butt = shared(s.container("butt", 10.0, 1.0));
        for delay in [1.0, 2.0, 3.0] {
            s.after(delay, || butt.put(1.5).detach());
        }
        butt.get(4.0).await;
        s.say(format!("{} left", butt.level()));
    })
    .logs(["2 0 left"]);
}

#[test]
fn a_put_waits_until_all_of_its_amount_fits() {
    play(async |s| {
        let butt = shared(s.container("butt", 10.0, 8.0));
        for delay in [1.0, 2.0] {
            s.after(delay, || butt.get(2.0).detach());
        }
        butt.put(5.0).await;
        s.say(format!("{} of {}", butt.level(), butt.capacity()));
    })
    .logs(["2 9 of 10"]);
}

#[test]
fn a_small_get_does_not_pass_a_large_one_and_one_put_may_serve_both() {
    play(async |s| {
        let butt = shared(s.container("butt", f64::INFINITY, 2.0));
        for amount in [5.0, 1.0] {
            s.spawn(async move { s.say(butt.get(amount).await) });
        }
        s.hold(1.0).await;
        s.say(format!(
            "{} gets, {} puts",
            butt.get_queue_len(),
            butt.put_queue_len()
        ));
        butt.put(4.0).await;
    })
    .logs(["1 2 gets, 0 puts", "1 5", "1 1"]);
}

#[test]
fn a_put_of_nothing_is_refused() {
    play(async |s| {
        s.container("butt", 10.0, 5.0).put(0.0).await;
    })
    .blames("the amount 0")
    .logs(["0 refused"]);
}

#[test]
fn a_negative_get_is_refused() {
    play(async |s| {
        s.container("butt", 10.0, 5.0).get(-2.0).await;
    })
    .blames("the amount -2")
    .logs(["0 refused"]);
}

#[test]
fn a_container_needs_a_positive_capacity() {
    play(async |s| {
        s.container("butt", 0.0, 0.0);
    })
    .blames("the capacity 0")
    .logs(["0 refused"]);
}

#[test]
fn a_container_cannot_start_overfull() {
    play(async |s| {
        s.container("butt", 10.0, 11.0);
    })
    .blames("the level 11")
    .logs(["0 refused"]);
}

#[test]
fn a_container_cannot_start_below_empty() {
    play(async |s| {
        s.container("butt", 10.0, -1.0);
    })
    .blames("the level -1")
    .logs(["0 refused"]);
}
