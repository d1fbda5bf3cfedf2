//! Seeded random numbers.
//!
//! [`Random`] is the generator for a new model. A port uses the generator of its original, from
//! [`python`], [`numpy`] or [`r`], and draws the same numbers to the last bit. [`Empirical`] makes
//! a distribution of observed values. [`Continuous`] is a distribution as a value, which can be
//! [truncated](Continuous::truncated).
//!
//! Every generator is a handle: clones share one stream, draws take `&self`, and both the handle
//! and a reference to it implement [`rand::Rng`].
//!
//! ```
//! use procsim::random::{numpy, python};
//!
//! assert_eq!(python::Random::new(42).random(), 0.6394267984578837);
//! assert_eq!(numpy::default_rng(42).random(), 0.7739560485559633);
//! ```

mod btpe;
mod check;
mod continuous;
mod empirical;
mod exponential;
mod handle;
mod integer;
mod maths;
mod native;
pub mod numpy;
pub mod pandas;
pub mod python;
pub mod r;
mod seeds;
pub(crate) mod special;
mod truncated;
mod twister;

pub use continuous::Continuous;
pub use empirical::{Empirical, EmpiricalError};
pub use integer::Integer;
pub use native::Random;
pub use seeds::replication_seed;
pub use truncated::{Truncated, TruncationError};
