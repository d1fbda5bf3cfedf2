//! NumPy's `Generator` on its default bit generator, O'Neill's PCG64 (XSL RR 128/64).

use std::cell::Cell;
use std::collections::HashSet;
use std::rc::Rc;

use super::draws::impl_draws;
use super::stream::NumpyStream;
use super::{SeedSequence, binomial, poisson, ziggurat};
use crate::random::handle::impl_handle;
use crate::random::{Integer, check, maths};

const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;

/// `np.random.Generator`, as [`default_rng`] makes it. Clones are cheap and share the stream.
///
/// # Panics
///
/// A draw panics, naming the value, where NumPy raises an exception or would return NaN.
#[derive(Clone)]
pub struct Generator {
    state: Rc<Pcg64State>,
}

struct Pcg64State {
    position: Cell<u128>,
    increment: u128,
    /// The upper half of an output whose lower half has been used.
    spare_half: Cell<Option<u32>>,
    seed: SeedSequence,
}

/// `np.random.default_rng(seed)`, for an integer, an array of them or a [`SeedSequence`].
///
/// ```
/// let rng = procsim::random::numpy::default_rng(42);
/// assert_eq!(rng.exponential(1.0), 2.4042086039659947);
/// ```
///
/// # Panics
///
/// If the seed is negative.
#[must_use]
#[track_caller]
pub fn default_rng(seed: impl Into<SeedSequence>) -> Generator {
    let seed = seed.into();
    let words = seed.generate_state(8);
    let join = |order: [usize; 4]| {
        order
            .iter()
            .fold(0, |wide, &i| wide << 32 | u128::from(words[i]))
    };
    let increment = join([5, 4, 7, 6]) << 1 | 1;
    let position = step(increment.wrapping_add(join([1, 0, 3, 2])), increment);
    let state = Rc::new(Pcg64State {
        position: Cell::new(position),
        increment,
        spare_half: Cell::new(None),
        seed,
    });
    Generator { state }
}

#[inline]
fn step(position: u128, increment: u128) -> u128 {
    position.wrapping_mul(MULTIPLIER).wrapping_add(increment)
}

impl_handle!(Generator);
impl_draws!(Generator);

impl Generator {
    /// New independent generators, seeded by the next children of this one's [`SeedSequence`].
    #[must_use]
    pub fn spawn(&self, n_children: usize) -> Vec<Self> {
        let children = self.state.seed.spawn(n_children);
        children.into_iter().map(default_rng).collect()
    }

    /// An integer from `low` up to, but not including, `high`, as NumPy's default `dtype` draws it.
    #[inline]
    #[track_caller]
    pub fn integers<T: Integer>(&self, low: T, high: T) -> T {
        self.half_open("integers: the range", low, high)
    }

    /// A number between `low` and `high`.
    #[inline]
    #[track_caller]
    pub fn uniform(&self, low: f64, high: f64) -> f64 {
        check::interval("uniform: low and high", low, high);
        low + (high - low) * self.unit()
    }

    /// A beta number, from 0 to 1.
    #[track_caller]
    pub fn beta(&self, a: f64, b: f64) -> f64 {
        check::positive("beta: a", a);
        check::positive("beta: b", b);
        self.unchecked_beta(a, b)
    }

    /// One of the shapes may be zero.
    fn unchecked_beta(&self, a: f64, b: f64) -> f64 {
        /// With both shapes below this, all results but a negligible few are 0 or 1.
        const TINY: f64 = 3e-103;
        if a < TINY && b < TINY {
            return f64::from((a + b) * self.unit() < a);
        }
        self.beta_with(a, b, |[x, y], logarithms| {
            if x > 0.0 && y > 0.0 {
                return x / (x + y);
            }
            let [log_x, log_y] = logarithms();
            let lead = log_x - log_y;
            (lead.min(0.0) - (-lead.abs()).exp().ln_1p()).exp()
        })
    }

    /// Shares that add up to 1, whose means are in proportion to `alpha`. Some of those may be zero.
    #[track_caller]
    pub fn dirichlet(&self, alpha: &[f64]) -> Vec<f64> {
        check::weights("dirichlet", alpha, alpha.len());
        if alpha.iter().any(|&shape| shape >= 0.1) {
            return self.shares_of_gammas(alpha);
        }
        // Gammas of such small shapes could all underflow, so each takes a beta share of the rest.
        let backwards: Vec<_> = alpha[1..].iter().rev().copied().collect();
        let later = maths::running_sums(&backwards).into_iter().rev();
        let (mut shares, mut rest) = (vec![0.0; alpha.len()], 1.0);
        for (at, later) in later.enumerate() {
            let part = self.unchecked_beta(alpha[at], later);
            (shares[at], rest) = (rest * part, rest * (1.0 - part));
            if later == 0.0 {
                break;
            }
        }
        shares[alpha.len() - 1] = rest;
        shares
    }

    /// A Pareto II (Lomax) number with shape `a`, from 0 upwards.
    #[inline]
    #[track_caller]
    pub fn pareto(&self, a: f64) -> f64 {
        check::positive("pareto: the shape a", a);
        (self.unit_exponential() / a).exp_m1()
    }

    /// The number of successes in `n` trials, each with probability `p`.
    #[inline]
    #[track_caller]
    pub fn binomial(&self, n: u64, p: f64) -> u64 {
        binomial::check(n, p);
        if n == 0 || p == 0.0 {
            return 0;
        }
        binomial::draw(self, n, p, |p| (-p).ln_1p())
    }

    /// The number of trials up to and including the first success, each with probability `p`.
    #[inline]
    #[track_caller]
    pub fn geometric(&self, p: f64) -> u64 {
        self.geometric_with(p, || -self.unit_exponential() / (-p).ln_1p())
    }

    /// `choice(a, size, replace=False)`: `size` items from different places in `a`.
    #[track_caller]
    pub fn choice_without_replacement<T: Clone>(&self, a: &[T], size: usize) -> Vec<T> {
        let all = a.len();
        check::sample_size("choice_without_replacement: the size", size, all);
        let index_up_to = |max: usize| self.up_to(max as u64) as usize;
        let mut indices: Vec<usize> = if all > 10_000 && size > all / 50 {
            (0..all).collect()
        } else {
            // Floyd's algorithm.
            let mut taken = HashSet::with_capacity(size);
            let take = |max| {
                let drawn = index_up_to(max);
                let index = if taken.contains(&drawn) { max } else { drawn };
                taken.insert(index);
                index
            };
            (all - size..all).map(take).collect()
        };
        let first = indices.len() - size;
        for last in (first..indices.len()).rev() {
            indices.swap(last, index_up_to(last));
        }
        indices[first..].iter().map(|&i| a[i].clone()).collect()
    }
}

impl NumpyStream for Generator {
    #[inline]
    fn bits64(&self) -> u64 {
        let position = step(self.state.position.get(), self.state.increment);
        self.state.position.set(position);
        ((position >> 64) as u64 ^ position as u64).rotate_right((position >> 122) as u32)
    }

    #[inline]
    fn bits32(&self) -> u32 {
        self.state.spare_half.take().unwrap_or_else(|| {
            let bits = self.bits64();
            self.state.spare_half.set(Some((bits >> 32) as u32));
            bits as u32
        })
    }

    #[inline]
    fn unit(&self) -> f64 {
        (self.bits64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    fn unit_exponential(&self) -> f64 {
        ziggurat::exponential(self)
    }

    #[inline]
    fn unit_normal(&self) -> f64 {
        ziggurat::normal(self)
    }

    /// Lemire's multiply-and-reject (2019), on 32 bits where they are enough.
    #[inline]
    fn up_to(&self, max: u64) -> u64 {
        if max == 0 {
            return 0;
        }
        let count = u128::from(max) + 1;
        let short = u32::try_from(max).is_ok();
        let width = if short { 32 } else { 64 };
        loop {
            let bits = if short {
                u64::from(self.bits32())
            } else {
                self.bits64()
            };
            let product = u128::from(bits) * count;
            let fraction = product & ((1 << width) - 1);
            if fraction >= count || fraction >= (1 << width) % count {
                return (product >> width) as u64;
            }
        }
    }
}
