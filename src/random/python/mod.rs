//! Python's `random` module, and its ways of adding, rounding and writing floats.
//!
//! ```
//! use procsim::random::python::{Float, Random, round};
//!
//! let random = Random::new(42);
//! let gap = random.expovariate(1.0 / 10.0);
//! assert_eq!(Float(round(gap, 2)).to_string(), "10.2");
//! ```

mod float;
mod generator;
mod sums;
mod variates;

pub use float::{Float, pow, round};
pub use generator::Random;
pub use sums::{compensated_sum, fsum, mean, sum};
