//! Plain, priority and filter stores.

use procsim::prelude::*;
use procsim::resource::PriorityItem;

use crate::story::{play, shared};

#[test]
fn a_full_store_holds_up_puts_and_gives_items_in_order() {
    play(async |s| {
        let shelf = shared(s.store("shelf", 2));
        s.spawn(async {
            for pot in 1..4 {
                shelf.put(pot).await;
                s.say(format!("shelved {pot}"));
            }
        });
        for _ in 0..3 {
            s.hold(1.0).await;
            s.say(format!("sold {}", shelf.get().await));
        }
    })
    .logs([
        "0 shelved 1",
        "0 shelved 2",
        "1 sold 1",
        "1 shelved 3",
        "2 sold 2",
        "3 sold 3",
    ]);
}

#[test]
fn a_store_needs_room_for_an_item() {
    play(async |s| {
        s.store::<u8>("shelf", 0);
    })
    .blames("the capacity 0")
    .logs(["0 refused"]);
}

#[test]
fn what_can_be_served_at_once_does_not_queue() {
    play(async |s| {
        let shelf = s.store("shelf", 1);
        let state = |triggered: bool| {
            s.say(format!(
                "{triggered} {} {}",
                shelf.put_queue_len(),
                shelf.get_queue_len()
            ))
        };
        let puts = [shelf.put(1), shelf.put(2)];
        puts.iter().for_each(|put| state(put.is_triggered()));
        let gets = [shelf.get(), shelf.get()];
        gets.iter().for_each(|get| state(get.is_triggered()));
    })
    .logs(["0 true 1 0", "0 false 1 0", "0 true 1 1", "0 false 1 1"]);
}

#[test]
fn a_cancelled_get_or_put_has_no_effect() {
    play(async |s| {
        let shelf = s.store("shelf", 1);
        drop(shelf.get());
        shelf.put(1).await;
        assert_eq!(shelf.put(2).cancel(), Some(2));
        s.say(shelf.get().await);
        s.hold(1.0).await;
        s.say(format!("{:?}", shelf.items()));
    })
    .logs(["0 1", "1 []"]);
}

#[test]
fn a_priority_store_gives_its_least_item_first() {
    play(async |s| {
        let tray = s.priority_store("tray", UNLIMITED);
        for due in [30, 10, 20] {
            tray.put(due).await;
        }
        while !tray.is_empty() {
            s.say(tray.get().await);
        }
    })
    .logs(["0 10", "0 20", "0 30"]);
}

#[test]
fn equal_items_leave_a_priority_store_in_the_order_of_pythons_heap() {
    play(async |s| {
        let tray = s.priority_store("tray", UNLIMITED);
        let mut order = String::new();
        for (number, item) in ('a'..='p').enumerate() {
            tray.put(PriorityItem {
                priority: number % 5 == 1,
                item,
            })
            .await;
            if number % 4 == 3 {
                order.push(tray.get().await.item);
            }
        }
        while !tray.is_empty() {
            order.push(tray.get().await.item);
        }
        s.say(order);
    })
    .logs(["0 achiopdfmnkjelbg"]);
}

#[test]
fn a_fussy_get_does_not_hold_up_those_behind_it() {
    play(async |s| {
        let rack = shared(s.filter_store("rack", UNLIMITED));
        for size in [9, 7] {
            s.spawn(async move { s.say(rack.get_where(move |boot| *boot == size).await) });
        }
        for size in [5, 7, 9] {
            s.hold(1.0).await;
            rack.put(size).await;
        }
        s.say(format!("left: {}", rack.get().await));
    })
    .logs(["2 7", "3 9", "3 left: 5"]);
}

#[test]
fn a_filter_sees_items_in_order_until_one_passes_and_again_after_each_put() {
    play(async |s| {
        let rack = s.filter_store("rack", UNLIMITED);
        rack.preload([3, 8, 4]);
        let at_least = |least| {
            move |size: &u8| {
                s.say(format!("tries {size}"));
                *size >= least
            }
        };
        s.say(rack.get_where(at_least(8)).await);
        let boot = rack.get_where(at_least(9));
        s.hold(1.0).await;
        rack.put(9).detach();
        s.say(boot.await);
    })
    .logs([
        "0 tries 3",
        "0 tries 8",
        "0 8",
        "0 tries 3",
        "0 tries 4",
        "1 tries 3",
        "1 tries 4",
        "1 tries 9",
        "1 9",
    ]);
}
