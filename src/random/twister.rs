//! Matsumoto and Nishimura's Mersenne Twister, MT19937, which Python, NumPy and R each seed in
//! their own way.

use std::cell::Cell;

pub(super) const WORDS: usize = 624;
const MIDDLE: usize = 397;

pub(super) type TwisterWords = [u32; WORDS];

pub(super) struct Twister {
    words: [Cell<u32>; WORDS],
    /// The words as they are given out. Tempering all at once lets the compiler do four at a time.
    tempered: [Cell<u32>; WORDS],
    used: Cell<usize>,
}

impl Twister {
    pub(super) fn new(state: TwisterWords) -> Self {
        Self {
            words: state.map(Cell::new),
            // Any words will do until the first twist, and a copy takes fewer instructions than zeros.
            tempered: state.map(Cell::new),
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
        self.tempered[index].get()
    }

    /// Two words, the more significant first.
    #[inline]
    pub(super) fn bits64(&self) -> u64 {
        u64::from(self.bits32()) << 32 | u64::from(self.bits32())
    }

    /// A multiple of 2^-53 in [0, 1), from two words.
    #[inline]
    pub(super) fn unit(&self) -> f64 {
        let used = self.used.get();
        let [high, low] = match self.tempered.get(used..).and_then(<[_]>::first_chunk::<2>) {
            Some(pair) => {
                self.used.set(used + 2);
                [pair[0].get(), pair[1].get()]
            }
            None => self.two_at_the_end(),
        };
        let bits = i64::from(high >> 5) << 26 | i64::from(low >> 6);
        bits as f64 / (1u64 << 53) as f64
    }

    #[cold]
    fn two_at_the_end(&self) -> [u32; 2] {
        [self.bits32(), self.bits32()]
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
        for (word, tempered) in words.iter().zip(&self.tempered) {
            let mut word = word.get();
            word ^= word >> 11;
            word ^= (word << 7) & 0x9d2c_5680;
            word ^= (word << 15) & 0xefc6_0000;
            tempered.set(word ^ (word >> 18));
        }
    }
}

const fn spread(word: u32, multiplier: u32) -> u32 {
    (word ^ (word >> 30)).wrapping_mul(multiplier)
}

/// The authors' seeding from one word.
pub(super) const fn state_from_word(seed: u32) -> TwisterWords {
    let mut state = [seed; WORDS];
    let mut index = 1;
    while index < WORDS {
        state[index] = spread(state[index - 1], 1_812_433_253).wrapping_add(index as u32);
        index += 1;
    }
    state
}

/// The authors' seeding from an array, here of at least 1 and at most 624 words.
pub(super) fn state_from_key(key: &[u32]) -> TwisterWords {
    let mut state = const { state_from_word(19_650_218) };
    let mut previous = state[0];
    let mut stir = |word: &mut u32, multiplier: u32, addend: u32| {
        previous = (*word ^ spread(previous, multiplier)).wrapping_add(addend);
        *word = previous;
    };
    // Each of the two passes goes round from the second word on, and ends one further than it began.
    let mut addends = (0..)
        .zip(key)
        .map(|(place, word)| word.wrapping_add(place))
        .cycle();
    match *key {
        // Nearly every seed is one word, and a short run feels the difference.
        [seed] => (state[1..].iter_mut()).for_each(|word| stir(word, 1_664_525, seed)),
        _ => (state[1..].iter_mut().zip(&mut addends))
            .for_each(|(word, addend)| stir(word, 1_664_525, addend)),
    }
    stir(&mut state[1], 1_664_525, addends.next().unwrap_or(0));
    for (index, word) in (2_u32..).zip(&mut state[2..]) {
        stir(word, 1_566_083_941, index.wrapping_neg());
    }
    stir(&mut state[1], 1_566_083_941, 1_u32.wrapping_neg());
    state[0] = 0x8000_0000;
    state
}
