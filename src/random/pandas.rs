//! The ways in which pandas adds floats. Each passes over NaN, which is pandas' missing value.
//!
//! ```
//! use procsim::random::pandas::Adding;
//!
//! let waits = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];
//! assert_eq!(Adding::Series.mean(&waits), 0.45);
//! assert_eq!(Adding::Rows.mean(&waits), 0.44999999999999996);
//! ```

use super::{numpy, python};

/// How pandas adds up a column, which depends on the call and on how the frame was built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Adding {
    /// Pairwise, with a zero in the place of each NaN: a `Series` or one column, as in
    /// `df["wait"].mean()`, and `df.mean()` of a frame that was made in one call.
    Series,
    /// From the first row to the last: `df.mean()` of a frame of several float columns that was put
    /// together row by row, with `concat` or `df.loc[i] = …`. A NaN in any of those columns makes
    /// pandas add as for a `Series`.
    Rows,
    /// With Kahan's compensation: one group of `df.groupby(…).mean()`.
    GroupBy,
    /// The first value plus the pairwise sum of the rest: one group from pandas 3.1 on, if the rows
    /// are in the order of their keys. A NaN in any group makes pandas add as for `GroupBy`.
    SortedGroupBy,
}

impl Adding {
    /// The `sum()` of the values.
    #[must_use]
    pub fn sum(self, values: &[f64]) -> f64 {
        let is_complete = !values.iter().any(|value| value.is_nan());
        match (self, values) {
            (Self::Rows, _) if is_complete => python::sum(values),
            (Self::SortedGroupBy, [first, rest @ ..]) if is_complete => first + numpy::sum(rest),
            (Self::Series | Self::Rows, _) => {
                let or_zero = |&value: &f64| if value.is_nan() { 0.0 } else { value };
                numpy::sum(&values.iter().map(or_zero).collect::<Vec<_>>())
            }
            (Self::GroupBy | Self::SortedGroupBy, _) => {
                let (mut sum, mut excess) = (0.0, 0.0_f64);
                for value in values.iter().filter(|value| !value.is_nan()) {
                    let term = value - if excess.is_finite() { excess } else { 0.0 };
                    (sum, excess) = (sum + term, (sum + term) - sum - term);
                }
                sum
            }
        }
    }

    /// The `mean()` of the values, which is NaN if none is present.
    #[must_use]
    pub fn mean(self, values: &[f64]) -> f64 {
        self.sum(values) / values.iter().filter(|value| !value.is_nan()).count() as f64
    }
}
