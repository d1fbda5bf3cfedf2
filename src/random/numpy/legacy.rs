//! NumPy's legacy `RandomState`.

use std::cell::Cell;
use std::rc::Rc;

use super::draws::impl_draws;
use super::stream::NumpyStream;
use super::{binomial, poisson};
use crate::random::handle::impl_handle;
use crate::random::twister::{self, Twister};
use crate::random::{Integer, check, integer, maths};

/// `np.random.RandomState`, which is also what `np.random.seed` sets up for `np.random`'s functions.
///
/// Clones are cheap and share the stream. `rand()` and `random_sample()` are
/// [`random`](Self::random), and `randn()` is [`standard_normal`](Self::standard_normal).
///
/// ```
/// let random = procsim::random::numpy::RandomState::new(42);
/// assert_eq!(random.random(), 0.3745401188473625);
/// ```
///
/// # Panics
///
/// A seed must be from 0 to 2<sup>32</sup> − 1. A draw panics, naming the value, where NumPy raises
/// an exception or would return NaN.
#[derive(Clone)]
pub struct RandomState {
    twister: Rc<Twister>,
    spare_normal: Rc<Cell<Option<f64>>>,
}

impl_handle!(RandomState);
impl_draws!(RandomState);

impl RandomState {
    /// `np.random.RandomState(seed)`.
    #[must_use]
    #[track_caller]
    pub fn new(seed: impl Integer) -> Self {
        Self {
            twister: Rc::new(Twister::new(seeded(seed))),
            spare_normal: Rc::default(),
        }
    }

    /// Starts the stream afresh, for every clone of this handle.
    #[track_caller]
    pub fn seed(&self, seed: impl Integer) {
        self.twister.reset(seeded(seed));
        self.spare_normal.set(None);
    }

    /// An integer from `low` up to, but not including, `high`, as NumPy's default `dtype` draws it.
    #[inline]
    #[track_caller]
    pub fn randint<T: Integer>(&self, low: T, high: T) -> T {
        self.half_open("randint: the range", low, high)
    }

    /// A number between `low` and `high`, which may come in either order.
    #[inline]
    #[track_caller]
    pub fn uniform(&self, low: f64, high: f64) -> f64 {
        let width = high - low;
        check::that(
            width.is_finite(),
            "uniform: low and high",
            "finite",
            (low, high),
        );
        low + width * self.unit()
    }

    /// A beta number, from 0 to 1.
    #[track_caller]
    pub fn beta(&self, a: f64, b: f64) -> f64 {
        check::positive("beta: a", a);
        check::positive("beta: b", b);
        self.beta_with(a, b, |[x, y], logarithms| {
            if x + y > 0.0 {
                return x / (x + y);
            }
            let logarithms = logarithms();
            let greater = logarithms[0].max(logarithms[1]);
            let [log_x, log_y] = logarithms.map(|logarithm| logarithm - greater);
            (log_x - (log_x.exp() + log_y.exp()).ln()).exp()
        })
    }

    /// Shares that add up to 1, whose means are in proportion to `alpha`.
    #[track_caller]
    pub fn dirichlet(&self, alpha: &[f64]) -> Vec<f64> {
        for &shape in alpha {
            check::positive("dirichlet: each of alpha", shape);
        }
        self.shares_of_gammas(alpha)
    }

    /// A Pareto II (Lomax) number with shape `a`, from 0 upwards.
    #[inline]
    #[track_caller]
    pub fn pareto(&self, a: f64) -> f64 {
        check::positive("pareto: the shape a", a);
        (self.unit_exponential() / a).exp() - 1.0
    }

    /// The number of successes in `n` trials, each with probability `p`.
    #[inline]
    #[track_caller]
    pub fn binomial(&self, n: u64, p: f64) -> u64 {
        binomial::check(n, p);
        binomial::draw(self, n, p, |p| (1.0 - p).ln())
    }

    /// The number of trials up to and including the first success, each with probability `p`.
    #[inline]
    #[track_caller]
    pub fn geometric(&self, p: f64) -> u64 {
        self.geometric_with(p, || (-self.unit()).ln_1p() / (1.0 - p).ln())
    }

    /// `choice(a, size, replace=False)`: `size` items from different places in `a`.
    #[track_caller]
    pub fn choice_without_replacement<T: Clone>(&self, a: &[T], size: usize) -> Vec<T> {
        check::sample_size("choice_without_replacement: the size", size, a.len());
        self.permutation(a)
            .into_iter()
            .take(size)
            .cloned()
            .collect()
    }
}

#[track_caller]
fn seeded(seed: impl Integer) -> twister::TwisterWords {
    twister::state_from_word(integer::short_seed(seed, 0, u32::MAX.into()))
}

impl NumpyStream for RandomState {
    #[inline]
    fn bits32(&self) -> u32 {
        self.twister.bits32()
    }

    #[inline]
    fn bits64(&self) -> u64 {
        self.twister.bits64()
    }

    #[inline]
    fn unit(&self) -> f64 {
        self.twister.unit()
    }

    #[inline]
    fn unit_exponential(&self) -> f64 {
        -(1.0 - self.unit()).ln()
    }

    /// Marsaglia's polar method, which makes two numbers and keeps one for the next call.
    #[inline]
    fn unit_normal(&self) -> f64 {
        if let Some(spare) = self.spare_normal.take() {
            return spare;
        }
        loop {
            let (x, y) = (2.0 * self.unit() - 1.0, 2.0 * self.unit() - 1.0);
            let square = x * x + y * y;
            if square < 1.0 && square > 0.0 {
                let stretch = (-2.0 * square.ln() / square).sqrt();
                self.spare_normal.set(Some(stretch * x));
                return stretch * y;
            }
        }
    }

    #[inline]
    fn up_to(&self, max: u64) -> u64 {
        self.masked_up_to(max)
    }
}
