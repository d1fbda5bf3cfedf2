//! `random.Random`: seeding, integers and sequences.

use std::cell::Cell;
use std::collections::HashSet;
use std::rc::Rc;

use crate::random::handle::impl_handle;
use crate::random::integer::{self, Integer};
use crate::random::twister::{self, Twister};
use crate::random::{check, maths};

/// Python's `random.Random`, which is also what the functions of the `random` module draw from.
///
/// Clones are cheap and share the stream.
///
/// ```
/// let random = procsim::random::python::Random::new(42);
/// assert_eq!(random.randint(1, 100), 82);
/// assert_eq!(*random.choice(&["red", "green", "blue"]), "red");
/// ```
///
/// # Panics
///
/// A draw panics, naming the value, where Python raises an exception or would return NaN.
#[derive(Clone)]
pub struct Random {
    state: Rc<PythonState>,
}

struct PythonState {
    twister: Twister,
    spare_gauss: Cell<Option<f64>>,
}

impl_handle!(Random);

impl Random {
    /// `random.Random(seed)`. As in Python, the seed's sign is ignored.
    #[must_use]
    pub fn new(seed: impl Integer) -> Self {
        let state = Rc::new(PythonState {
            twister: Twister::new(twister::state_from_key(&integer::words(seed))),
            spare_gauss: Cell::new(None),
        });
        Self { state }
    }

    /// Starts the stream afresh, for every clone of this handle.
    pub fn seed(&self, seed: impl Integer) {
        let state = twister::state_from_key(&integer::words(seed));
        self.state.twister.reset(state);
        self.state.spare_gauss.set(None);
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub fn random(&self) -> f64 {
        self.state.twister.unit()
    }

    /// An integer of `k` random bits, for `k` up to 128.
    #[inline]
    #[track_caller]
    pub fn getrandbits(&self, k: u32) -> u128 {
        check::that(k <= 128, "getrandbits: k", "at most 128", k);
        (0..k.div_ceil(32)).fold(0, |bits, word| {
            let unwanted = (32 * (word + 1)).saturating_sub(k);
            bits | u128::from(self.bits32() >> unwanted) << (32 * word)
        })
    }

    /// An integer from `a` to `b`, both included.
    #[inline]
    #[track_caller]
    pub fn randint<T: Integer>(&self, a: T, b: T) -> T {
        check::that(a <= b, "randint: a and b", "in order", (a, b));
        let Some(count) = integer::distance(a, b).checked_add(1) else {
            check::refuse("randint: a and b", "less than 2^128 - 1 apart", (a, b))
        };
        integer::offset(a, self.below(count))
    }

    /// An integer from `start` up to, but not including, `stop`.
    #[inline]
    #[track_caller]
    pub fn randrange<T: Integer>(&self, start: T, stop: T) -> T {
        check::that(
            start < stop,
            "randrange: the range",
            "non-empty",
            start..stop,
        );
        integer::offset(start, self.below(integer::distance(start, stop)))
    }

    /// `randrange(start, stop, step)`: one of `start`, `start + step` and so on, short of `stop`.
    #[inline]
    #[track_caller]
    pub fn randrange_step<T: Integer>(&self, start: T, stop: T, step: T) -> T {
        let stride = integer::magnitude(step);
        let falling = integer::is_negative(step);
        check::that(
            stride > 0 && start != stop && falling == (stop < start),
            "randrange_step: start, stop and step",
            "a non-empty range",
            (start, stop, step),
        );
        let moved = stride * self.below(integer::distance(start, stop).div_ceil(stride));
        integer::offset(start, if falling { moved.wrapping_neg() } else { moved })
    }

    /// One item of `seq`, each equally likely.
    #[inline]
    #[track_caller]
    pub fn choice<'a, T>(&self, seq: &'a [T]) -> &'a T {
        check::population("choice: the number of items", seq.len());
        &seq[self.index_below(seq.len())]
    }

    /// `k` items drawn with replacement, in proportion to `weights` if there are any.
    ///
    /// ```
    /// let random = procsim::random::python::Random::new(42);
    /// assert_eq!(random.choices(&["walk-in", "ambulance"], Some(&[3.0, 2.0]), 1)[0], "ambulance");
    /// ```
    #[inline]
    #[track_caller]
    pub fn choices<T: Clone>(&self, population: &[T], weights: Option<&[f64]>, k: usize) -> Vec<T> {
        let size = population.len();
        let total = match weights {
            Some(weights) => check::weights("choices", weights, size),
            None => size as f64,
        };
        if k > 0 {
            check::population("choices: the number of items", size);
        }
        let points = (0..k).map(|_| self.random() * total);
        let item = |index: usize| population[index].clone();
        match weights {
            None => points.map(|point| item(point as usize)).collect(),
            Some(weights) if k == 1 => points
                .map(|point| item(maths::search_running_sum(weights, |sum| point < sum)))
                .collect(),
            Some(weights) => {
                let sums = maths::running_sums(&weights[..size - 1]);
                let indices = points.map(|point| sums.partition_point(|&sum| sum <= point));
                indices.map(item).collect()
            }
        }
    }

    /// Puts `x` in a random order.
    #[inline]
    pub fn shuffle<T>(&self, x: &mut [T]) {
        for last in (1..x.len()).rev() {
            x.swap(last, self.index_below(last + 1));
        }
    }

    /// `k` items drawn without replacement, in the order drawn.
    #[track_caller]
    pub fn sample<T: Clone>(&self, population: &[T], k: usize) -> Vec<T> {
        let size = population.len();
        check::sample_size("sample: k", k, size);
        if size <= largest_pooled_population(k) {
            let mut pool: Vec<&T> = population.iter().collect();
            let take = |_| pool.swap_remove(self.index_below(pool.len())).clone();
            return (0..k).map(take).collect();
        }
        let mut taken = HashSet::with_capacity(k);
        std::iter::repeat_with(|| self.index_below(size))
            .filter(|&index| taken.insert(index))
            .take(k)
            .map(|index| population[index].clone())
            .collect()
    }

    #[inline]
    pub(super) fn spare_gauss(&self) -> &Cell<Option<f64>> {
        &self.state.spare_gauss
    }

    #[inline]
    fn bits32(&self) -> u32 {
        self.state.twister.bits32()
    }

    #[inline]
    fn bits64(&self) -> u64 {
        self.getrandbits(64) as u64
    }

    /// Draws as many bits as `count` has, until they make a smaller number.
    #[inline]
    fn below(&self, count: u128) -> u128 {
        loop {
            let drawn = match u32::try_from(count) {
                Ok(short) => u128::from(self.bits32() >> short.leading_zeros()),
                Err(_) => self.getrandbits(u128::BITS - count.leading_zeros()),
            };
            if drawn < count {
                return drawn;
            }
        }
    }

    #[inline]
    fn index_below(&self, count: usize) -> usize {
        self.below(count as u128) as usize
    }
}

/// Python draws from a shrinking pool if that takes less memory than a set of `k` indices would.
fn largest_pooled_population(k: usize) -> usize {
    let table = if k > 5 { 4 << (2 * (3 * k).ilog(4)) } else { 0 };
    21 + table
}
