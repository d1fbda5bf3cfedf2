//! How one seed becomes many. Saved results depend on these derivations, so they never change.

/// The step of SplitMix64 (Steele, Lea and Flood): 2^64 divided by the golden ratio.
const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output at `index`, from 0, of SplitMix64 started at `seed`.
pub(super) fn split_mix(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN_GAMMA));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// The seed of one replication of a study.
///
/// It is the output at index `replication` of SplitMix64 started at `seed`. No two replications of
/// a study have the same seed. Nor do any of the first 2<sup>30</sup> replications of two studies
/// whose seeds are less than 2<sup>30</sup> apart, as they would under `seed + replication`.
///
/// ```
/// use procsim::random::replication_seed;
///
/// assert_ne!(replication_seed(1, 1), replication_seed(2, 0));
/// ```
#[must_use]
pub fn replication_seed(seed: u64, replication: u64) -> u64 {
    split_mix(seed, replication)
}

/// The seed of a named stream. The first index is one that no replication reaches.
pub(super) fn stream_seed(seed: u64, name: &str) -> u64 {
    let start = split_mix(seed, u64::MAX - 1);
    name.bytes().map(u64::from).fold(start, split_mix)
}
