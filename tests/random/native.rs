//! The default generator's stream and distributions.

use std::collections::BTreeMap;

use procsim::rand::rngs::Xoshiro256PlusPlus;
use procsim::rand::{Rng, RngExt, SeedableRng};
use procsim::rand_distr::Exp1;
use procsim::random::Random;

use crate::assert_moments;

#[test]
fn the_stream_is_that_of_rands_xoshiro() {
    for seed in [0, 1, 42, u64::MAX] {
        let (mut ours, mut theirs) = (
            Random::with_seed(seed),
            Xoshiro256PlusPlus::seed_from_u64(seed),
        );
        for _ in 0..1000 {
            assert_eq!(ours.next_u64(), theirs.next_u64());
            assert_eq!(ours.next_u32(), theirs.next_u32());
            assert_eq!(
                ours.exponential_mean(0.9),
                0.9 * theirs.sample::<f64, _>(Exp1)
            );
        }
        let (mut our_bytes, mut their_bytes) = ([0; 11], [0; 11]);
        ours.fill_bytes(&mut our_bytes);
        theirs.fill_bytes(&mut their_bytes);
        assert_eq!(our_bytes, their_bytes);
    }
    for seed in [[0; 32], std::array::from_fn(|i| i as u8)] {
        assert_eq!(
            Random::from_seed(seed).next_u64(),
            Xoshiro256PlusPlus::from_seed(seed).next_u64()
        );
    }
}

#[test]
fn each_distribution_has_its_mean_and_variance() {
    let random = Random::with_seed(1);
    assert_moments(5.0, 3.0, || random.uniform(2.0, 8.0));
    assert_moments(3.5, 35.0 / 12.0, || f64::from(random.range(1..=6)));
    assert_moments(0.2, 0.16, || f64::from(random.bernoulli(0.2)));
    assert_moments(4.0, 16.0, || random.exponential_mean(4.0));
    assert_moments(0.25, 0.0625, || random.exponential_rate(4.0));
    assert_moments(-1.0, 9.0, || random.normal(-1.0, 3.0));
    assert_moments(1.0, 0.25, || random.lognormal(1.0, 0.5).ln());
    assert_moments(10.0, 16.0, || random.lognormal_mean(10.0, 4.0));
    assert_moments(3.0, 21.0 / 18.0, || random.triangular(1.0, 2.0, 6.0));
    assert_moments(1.5, 4.5, || random.gamma(0.5, 3.0));
    assert_moments(6.0, 12.0, || random.erlang_mean(3, 6.0));
    assert_moments(6.0, 180.0, || random.weibull(0.5, 3.0));
    assert_moments(30.0, 30.0, || random.poisson(30.0) as f64);
    assert_moments(10.0, 7.5, || random.binomial(40, 0.25) as f64);
    assert_moments(2.0, 14.0 / 3.0, || *random.choose(&[0.0, 1.0, 5.0]));
    assert_moments(1.0, 3.0, || {
        *random.choose_weighted(&[0.0, 1e9, 4.0, 1e9], &[3.0, 0.0, 1.0, 0.0])
    });
}

#[test]
fn a_distribution_of_no_width_is_a_constant() {
    let random = Random::with_seed(1);
    assert_eq!(random.uniform(2.0, 2.0), 2.0);
    assert_eq!(random.triangular(2.0, 2.0, 2.0), 2.0);
    assert_eq!(random.normal(2.0, 0.0), 2.0);
    assert_eq!(random.lognormal_mean(2.0, 0.0), 2.0);
    assert_eq!(random.exponential_mean(0.0), 0.0);
    assert_eq!(random.poisson(0.0), 0);
    assert!(random.bernoulli(1.0) && !random.bernoulli(0.0));
}

#[test]
fn a_shuffle_makes_every_order_equally_often() {
    let random = Random::with_seed(1);
    let mut counts = BTreeMap::new();
    for _ in 0..6000 {
        let mut items = [1, 2, 3];
        random.shuffle(&mut items);
        *counts.entry(items).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), 6);
    assert!(
        counts.values().all(|count| (860..1140).contains(count)),
        "{counts:?}"
    );
}
