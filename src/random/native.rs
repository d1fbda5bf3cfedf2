//! The default generator.

use std::cell::Cell;
use std::fmt::Debug;
use std::rc::Rc;

use rand::distr::uniform::{SampleRange, SampleUniform};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Distribution, Exp1, Gamma, Poisson, StandardNormal, StandardUniform};

use super::check;
use super::handle::impl_handle;
use super::seeds::{split_mix, stream_seed};

/// A handle to a stream of random numbers from xoshiro256++.
///
/// Clones are cheap and share the stream. The handle and references to it implement [`rand::Rng`].
///
/// ```
/// use procsim::random::Random;
///
/// let random = Random::with_seed(42);
/// let service = random.exponential_mean(4.0);
/// let die = random.range(1..=6);
/// assert!(service > 0.0 && die <= 6);
/// ```
///
/// # Panics
///
/// A draw panics, naming the value, if a parameter is NaN, infinite or outside its distribution's
/// domain.
#[derive(Clone)]
pub struct Random {
    state: Rc<[Cell<u64>; 4]>,
}

impl_handle!(Random);

impl Random {
    /// The stream of `rand`'s `Xoshiro256PlusPlus::seed_from_u64(seed)`.
    #[must_use]
    pub fn with_seed(seed: u64) -> Self {
        Self::from_state([0, 1, 2, 3].map(|index| split_mix(seed, index)))
    }

    /// An independent stream that depends only on `seed` and `name`.
    ///
    /// With `mix(s, i)` for the output at index `i` of SplitMix64 started at `s`, the key starts as
    /// `mix(seed, 2^64 - 2)` and becomes `mix(key, byte)` for each byte of the name. The stream is
    /// that of [`with_seed(key)`](Self::with_seed).
    ///
    /// ```
    /// use procsim::random::Random;
    ///
    /// let first = |name| Random::named(7, name).uniform(0.0, 1.0);
    /// assert_eq!(first("arrivals"), first("arrivals"));
    /// assert_ne!(first("arrivals"), first("service"));
    /// ```
    #[must_use]
    pub fn named(seed: u64, name: &str) -> Self {
        Self::with_seed(stream_seed(seed, name))
    }

    fn from_state(state: [u64; 4]) -> Self {
        Self {
            state: Rc::new(state.map(Cell::new)),
        }
    }

    /// One step of Blackman and Vigna's xoshiro256++. It is written out because `rand`'s own is not
    /// `Copy`, and so cannot be stepped inside a `Cell`.
    #[inline]
    fn bits64(&self) -> u64 {
        let state = &*self.state;
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| state[index].get());
        state[0].set(a ^ b ^ d);
        state[1].set(a ^ b ^ c);
        state[2].set(a ^ c ^ (b << 17));
        state[3].set((b ^ d).rotate_left(45));
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    #[inline]
    fn bits32(&self) -> u32 {
        (self.bits64() >> 32) as u32
    }

    #[inline]
    fn unit(&self) -> f64 {
        self.sample(StandardUniform)
    }

    /// A value from any distribution of `rand_distr`, or one of your own.
    ///
    /// ```
    /// use procsim::{rand_distr::Beta, random::Random};
    ///
    /// let share = Random::with_seed(1).sample(Beta::new(2.0, 5.0)?);
    /// assert!((0.0..=1.0).contains(&share));
    /// # Ok::<(), procsim::rand_distr::BetaError>(())
    /// ```
    #[inline]
    pub fn sample<T>(&self, distribution: impl Distribution<T>) -> T {
        distribution.sample(&mut &*self)
    }

    /// A number spread evenly between `low` and `high`, which may be equal.
    #[inline]
    #[track_caller]
    pub fn uniform(&self, low: f64, high: f64) -> f64 {
        check::interval("uniform: low and high", low, high);
        low + (high - low) * self.unit()
    }

    /// A value from a range that is not empty, such as `0..n` or `1..=6`, each equally likely.
    #[inline]
    #[track_caller]
    pub fn range<T: SampleUniform>(&self, range: impl SampleRange<T> + Clone + Debug) -> T {
        match range.clone().sample_single(&mut &*self) {
            Ok(value) => value,
            Err(_) => check::refuse("range: the range", "finite and not empty", range),
        }
    }

    /// True with the given probability.
    #[inline]
    #[track_caller]
    pub fn bernoulli(&self, probability: f64) -> bool {
        check::probability("bernoulli: the probability", probability);
        self.unit() < probability
    }

    /// An exponential time with the given mean.
    #[inline(always)]
    #[track_caller]
    pub fn exponential_mean(&self, mean: f64) -> f64 {
        check::non_negative("exponential_mean: the mean", mean);
        mean * super::exponential::standard(self)
    }

    /// An exponential time with the given rate, whose mean is `1 / rate`.
    #[inline]
    #[track_caller]
    pub fn exponential_rate(&self, rate: f64) -> f64 {
        check::positive("exponential_rate: the rate", rate);
        super::exponential::standard(self) / rate
    }

    /// A normal number with the given mean and standard deviation. It may be negative:
    /// [`Continuous::truncated`](super::Continuous::truncated) keeps it within bounds.
    #[inline]
    #[track_caller]
    pub fn normal(&self, mean: f64, std_dev: f64) -> f64 {
        check::finite("normal: the mean", mean);
        check::non_negative("normal: the standard deviation", std_dev);
        mean + std_dev * self.sample::<f64>(StandardNormal)
    }

    /// A number whose *logarithm* is normal with mean `mu` and standard deviation `sigma`.
    #[inline]
    #[track_caller]
    pub fn lognormal(&self, mu: f64, sigma: f64) -> f64 {
        check::finite("lognormal: mu", mu);
        check::non_negative("lognormal: sigma", sigma);
        self.normal(mu, sigma).exp()
    }

    /// A lognormal number that *itself* has the given mean and standard deviation.
    #[inline]
    #[track_caller]
    pub fn lognormal_mean(&self, mean: f64, std_dev: f64) -> f64 {
        check::positive("lognormal_mean: the mean", mean);
        check::non_negative("lognormal_mean: the standard deviation", std_dev);
        let variation = std_dev / mean;
        let log_variance = (variation * variation).ln_1p();
        mean * self.lognormal(-0.5 * log_variance, log_variance.sqrt())
    }

    /// A number between `low` and `high` whose density peaks at `mode`.
    #[inline]
    #[track_caller]
    pub fn triangular(&self, low: f64, mode: f64, high: f64) -> f64 {
        check::interval("triangular: low and mode", low, mode);
        check::interval("triangular: mode and high", mode, high);
        super::maths::triangular_quantile(self.unit(), low, mode, high)
    }

    /// A gamma number, whose mean is `shape * scale`.
    #[inline]
    #[track_caller]
    pub fn gamma(&self, shape: f64, scale: f64) -> f64 {
        check::positive("gamma: the shape", shape);
        check::non_negative("gamma: the scale", scale);
        scale * self.sample(Gamma::new(shape, 1.0).expect("the shape is positive"))
    }

    /// The sum of `stages` equal exponential stages, whose *total* has the given mean.
    #[inline]
    #[track_caller]
    pub fn erlang_mean(&self, stages: u32, mean: f64) -> f64 {
        check::population("erlang_mean: the number of stages", stages as usize);
        check::non_negative("erlang_mean: the mean", mean);
        self.gamma(f64::from(stages), mean / f64::from(stages))
    }

    /// A Weibull number. A shape of 1 gives an exponential whose mean is `scale`.
    #[inline]
    #[track_caller]
    pub fn weibull(&self, shape: f64, scale: f64) -> f64 {
        check::positive("weibull: the shape", shape);
        check::non_negative("weibull: the scale", scale);
        scale * self.sample::<f64>(Exp1).powf(shape.recip())
    }

    /// A Poisson count with the given mean.
    #[inline]
    #[track_caller]
    pub fn poisson(&self, mean: f64) -> u64 {
        match Poisson::new(mean) {
            Ok(poisson) => self.sample(poisson) as u64,
            Err(_) if mean == 0.0 => 0,
            Err(_) => check::refuse("poisson: the mean", "from 0 to 1.844e19", mean),
        }
    }

    /// The number of successes in `trials` trials, each with the given probability.
    #[inline]
    #[track_caller]
    pub fn binomial(&self, trials: u64, probability: f64) -> u64 {
        check::probability("binomial: the probability", probability);
        self.sample(Binomial::new(trials, probability).expect("the probability is from 0 to 1"))
    }

    /// One of `items`, each equally likely.
    #[inline]
    #[track_caller]
    pub fn choose<'a, T>(&self, items: &'a [T]) -> &'a T {
        check::population("choose: the number of items", items.len());
        &items[(&mut &*self).random_range(0..items.len())]
    }

    /// One of `items`, with a chance in proportion to its weight.
    ///
    /// ```
    /// use procsim::random::Random;
    ///
    /// let ward = Random::with_seed(1).choose_weighted(&["day", "shut", "night"], &[3.0, 0.0, 1.0]);
    /// assert_ne!(*ward, "shut");
    /// ```
    #[inline]
    #[track_caller]
    pub fn choose_weighted<'a, T>(&self, items: &'a [T], weights: &[f64]) -> &'a T {
        let total = check::weights("choose_weighted", weights, items.len());
        let point = self.unit() * total;
        let (mut chosen, mut reached) = (0, 0.0);
        for (index, &weight) in weights.iter().enumerate() {
            if weight > 0.0 && reached <= point {
                chosen = index;
            }
            reached += weight;
        }
        &items[chosen]
    }

    /// Puts `items` in a random order, each order equally likely.
    #[inline]
    pub fn shuffle<T>(&self, items: &mut [T]) {
        items.shuffle(&mut &*self);
    }
}

impl SeedableRng for Random {
    type Seed = [u8; 32];

    fn from_seed(seed: Self::Seed) -> Self {
        match rand::rand_core::utils::read_words(&seed) {
            // The generator would never leave this state.
            [0, 0, 0, 0] => Self::with_seed(0),
            state => Self::from_state(state),
        }
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::with_seed(seed)
    }
}
