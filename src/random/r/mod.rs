//! R's random numbers under its defaults since 3.6: the Mersenne Twister, normals by inversion and
//! sampling by rejection. Its ways of adding floats are here too.
//!
//! A method draws one value, so R's `rexp(1, rate)` is `rexp(rate)`, and `rexp(n, rate)` is `n` calls.
//!
//! ```
//! let r = procsim::random::r::Random::new(42);
//! assert_eq!(format!("{:.7}", r.runif(0.0, 1.0)), "0.9148060");
//! ```

mod beta;
mod counts;
mod gamma;
mod generator;
mod quantile;
mod sample;
mod sums;

pub use generator::Random;
pub use sums::{cumsum, mean, sum};
