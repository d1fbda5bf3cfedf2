//! Thousands of timers on any scale of time come due as a sorted list says they should.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use procsim::prelude::*;
use proptest::prelude::*;
use proptest::sample::subsequence;

use crate::story::{Story, seeded};

/// Delays are small multiples of some of these, so there are ties, clusters and long gaps.
const SCALES: [f64; 8] = [0.0, 1e-300, 1e-9, 0.001, 1.0, 1e3, 1e9, 1e300];

/// The time as bits, which sort as times from 0 up do; the priority; the order of scheduling.
type Rank = (u64, i32, u32);

struct Race {
    sim: Sim,
    scales: Vec<f64>,
    /// How many timers may still be started.
    budget: u32,
    started: u32,
    /// A timer is cancelled when the process that holds it is killed.
    pending: BTreeMap<Rank, Process>,
}

fn start_timer(shared: &Rc<RefCell<Race>>) {
    let race = &mut *shared.borrow_mut();
    if race.started == race.budget {
        return;
    }
    race.started += 1;
    let (sim, random) = (race.sim.clone(), race.sim.random());
    let multiple = match random.bernoulli(0.5) {
        true => f64::from(random.range(0..4)),
        false => random.exponential_mean(1.0),
    };
    let delay = multiple * random.choose(&race.scales);
    let priority = *random.choose(&[1, 1, 1, 1, 1, 2, 9]);
    let rank = ((sim.now() + delay).to_bits(), priority, race.started);
    let (timer, shared) = (
        sim.hold_with_priority(delay, priority),
        Rc::downgrade(shared),
    );
    let process = sim.spawn(async move {
        timer.await;
        expire(&shared, rank);
    });
    race.pending.insert(rank, process);
}

fn expire(shared: &Weak<RefCell<Race>>, rank: Rank) {
    let shared = shared.upgrade().unwrap();
    let mut race = shared.borrow_mut();
    assert_eq!(race.pending.pop_first().unwrap().0, rank);
    assert_eq!(race.sim.now().to_bits(), rank.0);
    let random = race.sim.random();
    if random.bernoulli(0.3) {
        let loser = if random.bernoulli(0.5) {
            race.pending.pop_first()
        } else {
            race.pending.pop_last()
        };
        loser.inspect(|(_, process)| assert!(process.kill()));
    }
    drop(race);
    (0..random.range(0..4)).for_each(|_| start_timer(&shared));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..seeded() })]

    #[test]
    fn timers_expire_in_order(
        scales in subsequence(&SCALES, 1..4),
        initial in 1..2000_u32,
        pauses in prop::collection::vec(0.0..3.0, 0..6),
    ) {
        let mut story = Story::new();
        let (sim, step) = (story.sim.clone(), scales[0]);
        let race = Race { sim, scales, budget: 3 * initial, started: 0, pending: BTreeMap::new() };
        let race = Rc::new(RefCell::new(race));
        (0..initial).for_each(|_| start_timer(&race));
        for pause in pauses {
            story.run_until(story.now() + pause * step);
            // A look ahead must not hide what is then scheduled before it.
            story.peek();
            start_timer(&race);
        }
        story.run();
        prop_assert!(race.borrow().pending.is_empty());
    }
}
