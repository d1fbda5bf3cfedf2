//! NumPy's `SeedSequence`, which is built on O'Neill's `seed_seq_fe` mixer.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::random::check;
use crate::random::integer::{self, Integer};

const POOL: usize = 4;

/// `np.random.SeedSequence`: a seed that spawns independent seeds.
///
/// Like two names for one Python object, clones share the count of children spawned so far.
/// It can be sent to other threads.
///
/// ```
/// use procsim::random::numpy::SeedSequence;
///
/// assert_eq!(SeedSequence::new(42).generate_state(2), [3444837047, 2669555309]);
/// ```
#[derive(Clone, Debug)]
pub struct SeedSequence {
    /// The entropy, followed by the index of each ancestor among its siblings.
    words: Arc<[u32]>,
    children: Arc<AtomicU64>,
}

impl SeedSequence {
    /// `SeedSequence(entropy)`, for an integer or an array or slice of integers.
    ///
    /// # Panics
    ///
    /// If an integer is negative.
    #[must_use]
    #[track_caller]
    pub fn new(entropy: impl Into<Self>) -> Self {
        entropy.into()
    }

    fn from_words(mut words: Vec<u32>) -> Self {
        words.resize(words.len().max(POOL), 0);
        Self {
            words: words.into(),
            children: Arc::default(),
        }
    }

    /// The next `n_children` children. A second call carries on where the first left off.
    #[must_use]
    pub fn spawn(&self, n_children: usize) -> Vec<Self> {
        let first = self
            .children
            .fetch_add(n_children as u64, Ordering::Relaxed);
        let child = |index| Self::from_words([&self.words[..], &integer::words(index)].concat());
        (first..).take(n_children).map(child).collect()
    }

    /// Words with which to seed a generator. They are the same at every call.
    #[must_use]
    pub fn generate_state(&self, n_words: usize) -> Vec<u32> {
        let pool = self.pool().into_iter().cycle().take(n_words);
        pool.map(hasher(0x8b51_f9dd, 0x58f3_8ded)).collect()
    }

    fn pool(&self) -> [u32; POOL] {
        let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
        let mut pool: [u32; POOL] = std::array::from_fn(|index| hash(self.words[index]));
        for from in 0..POOL {
            for to in (0..POOL).filter(|&to| to != from) {
                pool[to] = mix(pool[to], hash(pool[from]));
            }
        }
        for &word in &self.words[POOL..] {
            pool = pool.map(|slot| mix(slot, hash(word)));
        }
        pool
    }
}

/// A hash whose key moves on with each word.
fn hasher(mut key: u32, multiplier: u32) -> impl FnMut(u32) -> u32 {
    move |word| {
        let keyed = word ^ key;
        key = key.wrapping_mul(multiplier);
        fold_halves(keyed.wrapping_mul(key))
    }
}

fn mix(slot: u32, word: u32) -> u32 {
    fold_halves((slot.wrapping_mul(0xca01_f9dd)).wrapping_sub(word.wrapping_mul(0x4973_f715)))
}

fn fold_halves(word: u32) -> u32 {
    word ^ (word >> 16)
}

impl<T: Integer> From<&[T]> for SeedSequence {
    #[track_caller]
    fn from(entropy: &[T]) -> Self {
        let mut words = Vec::new();
        for &seed in entropy {
            check::that(
                !integer::is_negative(seed),
                "the seed",
                "zero or more",
                seed,
            );
            words.extend(integer::words(seed));
        }
        Self::from_words(words)
    }
}

impl<T: Integer, const N: usize> From<[T; N]> for SeedSequence {
    #[track_caller]
    fn from(entropy: [T; N]) -> Self {
        Self::from(&entropy[..])
    }
}

impl<T: Integer> From<T> for SeedSequence {
    #[track_caller]
    fn from(entropy: T) -> Self {
        Self::from([entropy])
    }
}

impl From<&SeedSequence> for SeedSequence {
    fn from(sequence: &SeedSequence) -> Self {
        sequence.clone()
    }
}
