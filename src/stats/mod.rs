//! Statistics of samples and of levels over time.
//!
//! This is plain mathematics, of use with or without a simulation. [`Samples`], [`TimeWeighted`]
//! and [`Curve`] take constant memory and can be merged. A figure that has no value, such as the
//! mean of nothing, is `None`.
//!
//! ```
//! use procsim::stats::Samples;
//!
//! let waits: Samples = [0.0, 2.0, 4.0, 10.0].into_iter().collect();
//! assert_eq!(waits.mean(), Some(4.0));
//! assert_eq!(waits.quantile(0.5), Some(3.0));
//! assert_eq!(Samples::new().mean(), None);
//! ```

mod curve;
mod distribution;
mod error;
#[cfg(feature = "json")]
pub(crate) mod exact_float;
#[cfg(feature = "intervals")]
mod interval;
mod lazy_curve;
mod level;
mod samples;
mod series;
mod sketch;
mod time_weighted;

pub use curve::{Curve, CurvePoint};
pub use distribution::Bin;
#[cfg(feature = "experiment")]
pub(crate) use distribution::Distribution;
pub(crate) use distribution::{greater, lesser};
pub use error::StatsError;
#[cfg(feature = "intervals")]
pub use interval::Interval;
pub(crate) use lazy_curve::LazyCurve;
pub(crate) use level::Level;
pub use samples::Samples;
pub use series::{batch_means, mser, mser5};
pub use time_weighted::TimeWeighted;

/// The greatest power of two that is at most `value`, and at least the least normal number.
fn power_of_two_below(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits()).max(f64::MIN_POSITIVE)
}
