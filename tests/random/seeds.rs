//! Named streams and the seeds of replications.

use std::collections::BTreeSet;

use procsim::rand::Rng;
use procsim::random::{Random, replication_seed};

use crate::assert_moments;

/// The figures come from the documented derivations, worked with Python's integers.
#[test]
fn the_derivations_are_as_documented() {
    assert_eq!(replication_seed(1234567, 0), 6457827717110365317);
    assert_eq!(replication_seed(1234567, 1), 3203168211198807973);
    assert_eq!(
        Random::named(7, "café").next_u64(),
        Random::with_seed(5144216732341802542).next_u64()
    );
}

#[test]
fn neighbouring_seeds_replications_and_names_share_no_stream() {
    let mut firsts = BTreeSet::new();
    for study in 0..20 {
        for seed in (0..20)
            .map(|replication| replication_seed(study, replication))
            .chain([study])
        {
            assert!(firsts.insert(Random::with_seed(seed).next_u64()));
            for name in ["", "\0", "\0\0", "a", "b", "ab", "ba"] {
                assert!(
                    firsts.insert(Random::named(seed, name).next_u64()),
                    "{seed} {name:?}"
                );
            }
        }
    }
}

#[test]
fn neighbouring_streams_are_uncorrelated() {
    let pairs: [fn(u64) -> [Random; 2]; 3] = [
        |seed| [seed, seed + 1].map(|seed| Random::named(seed, "a")),
        |seed| ["a", "b"].map(|name| Random::named(seed, name)),
        |seed| [0, 1].map(|replication| Random::with_seed(replication_seed(seed, replication))),
    ];
    for pair in pairs {
        let mut seed = 0;
        assert_moments(0.0, 1.0, || {
            seed += 2;
            pair(seed)
                .iter()
                .map(|random| random.normal(0.0, 1.0))
                .product()
        });
    }
}
