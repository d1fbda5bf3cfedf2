//! Matsumoto and Nishimura's Mersenne Twister, MT19937, which Python, NumPy and R each seed in
//! their own way.

use std::cell::Cell;

pub(super) const WORDS: usize = 624;
const MIDDLE: usize = 397;

pub(super) type TwisterWords = [u32; WORDS];

pub(super) struct Twister {
    words: [Cell<u32>; WORDS],
    used: Cell<usize>,
}

impl Twister {
    pub(super) fn new(state: TwisterWords) -> Self {
        Self {
            words: state.map(Cell::new),
            used: Cell::new(WORDS),
        }
    }

    pub(super) fn reset(&self, state: TwisterWords) {
        for (word, value) in self.words.iter().zip(state) {
            word.set(value);
        }
        self.used.set(WORDS);
    }

    #[inline]
    pub(super) fn bits32(&self) -> u32 {
        let mut index = self.used.get();
        if index >= WORDS {
            self.twist();
            index = 0;
        }
        self.used.set(index + 1);
        let mut word = self.words[index].get();
        word ^= word >> 11;
        word ^= (word << 7) & 0x9d2c_5680;
        word ^= (word << 15) & 0xefc6_0000;
        word ^ (word >> 18)
    }

    /// Two words, the more significant first.
    #[inline]
    pub(super) fn bits64(&self) -> u64 {
        u64::from(self.bits32()) << 32 | u64::from(self.bits32())
    }

    /// A multiple of 2^-53 in [0, 1), from two words.
    #[inline]
    pub(super) fn unit(&self) -> f64 {
        let bits = i64::from(self.bits32() >> 5) << 26 | i64::from(self.bits32() >> 6);
        bits as f64 / (1u64 << 53) as f64
    }

    /// Split where the indices wrap, so that the loops vectorise.
    #[cold]
    fn twist(&self) {
        let words = &self.words;
        let renew = |index: usize, next: usize, far: usize| {
            let joined = (words[index].get() & 0x8000_0000) | (words[next].get() & 0x7fff_ffff);
            let matrix = (joined & 1).wrapping_neg() & 0x9908_b0df;
            words[index].set(words[far].get() ^ (joined >> 1) ^ matrix);
        };
        for index in 0..WORDS - MIDDLE {
            renew(index, index + 1, index + MIDDLE);
        }
        for index in WORDS - MIDDLE..WORDS - 1 {
            renew(index, index + 1, index + MIDDLE - WORDS);
        }
        renew(WORDS - 1, 0, MIDDLE - 1);
    }
}

fn spread(word: u32, multiplier: u32) -> u32 {
    (word ^ (word >> 30)).wrapping_mul(multiplier)
}

/// The authors' seeding from one word.
pub(super) fn state_from_word(seed: u32) -> TwisterWords {
    let mut state = [seed; WORDS];
    for index in 1..WORDS {
        state[index] = spread(state[index - 1], 1_812_433_253).wrapping_add(index as u32);
    }
    state
}

/// The authors' seeding from an array, here of at least 1 and at most 624 words.
pub(super) fn state_from_key(key: &[u32]) -> TwisterWords {
    let mut state = state_from_word(19_650_218);
    let mut indices = (1..WORDS).cycle();
    let mut stir = |index: usize, multiplier: u32, addend: u32| {
        state[index] = (state[index] ^ spread(state[index - 1], multiplier)).wrapping_add(addend);
        if index == WORDS - 1 {
            state[0] = state[index];
        }
    };
    for (index, (word, place)) in (indices.by_ref().take(WORDS)).zip(key.iter().zip(0..).cycle()) {
        stir(index, 1_664_525, word.wrapping_add(place));
    }
    for index in indices.take(WORDS - 1) {
        stir(index, 1_566_083_941, (index as u32).wrapping_neg());
    }
    state[0] = 0x8000_0000;
    state
}
