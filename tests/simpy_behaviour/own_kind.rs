//! A kind of resource of one's own.

use procsim::prelude::*;
use procsim::resource::{Scan, Stock};

use crate::story::{play, shared, show};

/// A lock on a canal. Boats of any length fit as long as the total does, and the longest leaves first.
struct Lock(Vec<u32>);

impl Stock for Lock {
    type Offer = u32;
    type Want = ();
    type Item = u32;

    fn accepts(&self, boat: &u32) -> bool {
        self.0.iter().sum::<u32>() + boat <= 20
    }

    fn put(&mut self, boat: u32) {
        self.0.push(boat);
        self.0.sort_unstable();
    }

    fn find(&self, (): &()) -> Option<u64> {
        (self.0.len() as u64).checked_sub(1)
    }

    fn take(&mut self, (): &(), place: u64) -> u32 {
        self.0.remove(place as usize)
    }

    fn put_back(&mut self, boat: u32, _: u64) {
        self.put(boat);
    }

    fn level(&self) -> f64 {
        self.0.len() as f64
    }

    fn put_scan(&self) -> Scan {
        Scan::All
    }
}

#[test]
fn a_stock_decides_who_is_served_and_with_what() {
    play(async |s| {
        let lock = shared(s.depot("lock", Lock(Vec::new())));
        for boat in [8, 15, 11, 6, 1] {
            s.spawn(async move {
                lock.put(boat).await;
                s.say(format!("{boat} in"));
            });
        }
        for _ in 0..5 {
            s.hold(1.0).await;
            s.say(format!("{} out", lock.get(()).await));
        }
    })
    .logs([
        "0 8 in", "0 11 in", "0 1 in", "1 11 out", "1 6 in", "2 8 out", "3 6 out", "3 15 in",
        "4 15 out", "5 1 out",
    ]);
}

#[test]
fn gets_from_a_stock_join_conditions_and_can_be_cancelled() {
    play(async |s| {
        let lock = shared(s.depot("lock", Lock(Vec::new())));
        s.after(3.0, || lock.put(7).detach());
        for _ in 0..2 {
            s.say(show(&lock.get(()).within(2.0).await));
        }
    })
    .logs(["2 -", "3 7"]);
}
