//! Why data cannot give the estimate that was asked for.

/// Why data cannot give the estimate that was asked for.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StatsError {
    /// There are too few values.
    #[error("at least {needed} values are needed, not {found}")]
    #[non_exhaustive]
    TooFew {
        /// The least number that would do.
        needed: usize,
        /// The number there are.
        found: usize,
    },
    /// A value is NaN or infinite.
    #[error("the value at index {index} is {value}, not a finite number")]
    #[non_exhaustive]
    NotFinite {
        /// Its position, from 0.
        index: usize,
        /// The value.
        value: f64,
    },
    /// Two lists that should pair up differ in length.
    #[error("{first} values cannot be paired with {second}")]
    #[non_exhaustive]
    Unpaired {
        /// The length of the first.
        first: usize,
        /// The length of the second.
        second: usize,
    },
    /// Nothing was recorded during one of the batches.
    #[error("nothing was recorded from time {start} to {end}: use fewer batches or a longer run")]
    #[non_exhaustive]
    EmptyBatch {
        /// When the batch starts.
        start: f64,
        /// When it ends.
        end: f64,
    },
}

pub(super) fn require_count(needed: usize, found: usize) -> Result<(), StatsError> {
    if found < needed {
        return Err(StatsError::TooFew { needed, found });
    }
    Ok(())
}

pub(super) fn require_finite(values: &[f64]) -> Result<(), StatsError> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(StatsError::NotFinite {
            index,
            value: values[index],
        }),
        None => Ok(()),
    }
}
