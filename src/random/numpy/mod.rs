//! NumPy's two generators, and its ways of adding and rounding floats.
//!
//! [`Generator`] is what `np.random.default_rng` returns. [`RandomState`] is what `np.random.seed`
//! sets up for the functions of `np.random`. A call with `size=n` draws what `n` single calls do.
//!
//! ```
//! use procsim::random::numpy::{SeedSequence, default_rng};
//!
//! let seeds = SeedSequence::new(42).spawn(2);
//! let (arrivals, service) = (default_rng(&seeds[0]), default_rng(&seeds[1]));
//! assert_ne!(arrivals.exponential(5.0), service.exponential(5.0));
//! ```

mod arithmetic;
mod binomial;
mod draws;
mod generator;
mod legacy;
mod poisson;
mod seed_sequence;
mod stream;
mod ziggurat;
mod ziggurat_tables;

pub use arithmetic::{mean, median, quantile, round, std, sum};
pub use generator::{Generator, default_rng};
pub use legacy::RandomState;
pub use seed_sequence::SeedSequence;
