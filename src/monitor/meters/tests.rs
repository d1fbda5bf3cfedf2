//! The meter against a plain recount of random calls.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{End, Meter, Offer, QueueKind, Visit};
use crate::Simulation;
use crate::kernel::ClassId;
use crate::monitor::ResourceKind;
use crate::stats::{Samples, TimeWeighted};

/// A gap, the units in use, the queue's length, a new capacity now and then, and a wait.
type Step = (f64, usize, usize, Option<f64>, f64);

/// Times are binary fractions, so that every sum is exact. Many are tied.
fn steps() -> impl Strategy<Value = Vec<Step>> {
    let quarters = || (0..8).prop_map(|count| f64::from(count) / 4.0);
    let count = || prop_oneof![20 => 0..4usize, 1 => 120..140usize];
    let gap = prop_oneof![400 => quarters(), 1 => Just(40_000.0)];
    let capacity = prop::option::weighted(0.002, (0..4).prop_map(f64::from));
    prop::collection::vec((gap, count(), count(), capacity, quarters()), 1..1500)
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_meter_agrees_with_a_recount(steps in steps()) {
        let mut simulation = Simulation::with_seed(1);
        let meter = Meter::new(&simulation.handle(), "desk", ResourceKind::Resource, 2.0);
        let (mut now, mut capacity, mut offered) = (0.0, 2.0, 0.0);
        let (mut lengths, mut waits, mut spells) = (TimeWeighted::new(), Samples::new(), Vec::new());
        for (gap, in_use, queue, new_capacity, wait) in steps {
            capacity = new_capacity.unwrap_or(capacity);
            meter.set_offer(now, Offer { capacity, overtime: (in_use as f64 - capacity).max(0.0), down: 0.0 });
            meter.set_state(now, in_use, queue);
            let mut visit = Visit::new(now - wait, ClassId::NONE);
            visit.serve(now);
            meter.count(QueueKind::Requests, &visit, End::Completed(0.0));
            waits.record(wait);
            lengths.record(queue as f64, gap);
            offered += capacity.max(in_use as f64) * gap;
            spells.push((now, now + gap, in_use as f64));
            now += gap;
        }
        simulation.run_until(now).unwrap();
        let summary = simulation.summary();
        let desk = &summary.resources()[0];

        let busy = |from: f64, to: f64| -> f64 {
            spells.iter().map(|&(start, end, units)| units * (to.min(end) - from.max(start)).max(0.0)).sum()
        };
        prop_assert_eq!((desk.busy_time(), desk.offered_time()), (busy(0.0, now), offered));
        let mut reached = 0.0;
        for point in desk.in_use_curve().points() {
            prop_assert_eq!(point.start, reached);
            prop_assert_eq!(point.mean, busy(point.start, point.end) / (point.end - point.start));
            reached = point.end;
        }
        prop_assert_eq!(reached, now);
        prop_assert_eq!(desk.queue().length().histogram(200), lengths.histogram(200));

        let found = desk.queue().waits();
        prop_assert_eq!((found.sum(), found.min(), found.max()), (waits.sum(), waits.min(), waits.max()));
        prop_assert_eq!(found.histogram(200), waits.histogram(200));
        prop_assert!((found.variance().unwrap_or(0.0) - waits.variance().unwrap_or(0.0)).abs() < 1e-12);
    }
}
