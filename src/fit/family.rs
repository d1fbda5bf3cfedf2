//! The families that are fitted.

use std::fmt;

/// A family of distributions. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The exponential distribution, from 0.
    Exponential,
    /// The gamma distribution, from 0.
    Gamma,
    /// The lognormal distribution, from 0.
    Lognormal,
    /// The Weibull distribution, from 0.
    Weibull,
    /// The normal distribution.
    Normal,
    /// The uniform distribution.
    Uniform,
    /// The triangular distribution.
    Triangular,
}

impl Family {
    pub(crate) const ALL: [Self; 7] = [
        Self::Exponential,
        Self::Gamma,
        Self::Lognormal,
        Self::Weibull,
        Self::Normal,
        Self::Uniform,
        Self::Triangular,
    ];

    /// Whether the likelihood has a maximum when this is the least of the values.
    pub(crate) fn allows(self, least: f64) -> bool {
        match self {
            Self::Exponential => least >= 0.0,
            Self::Gamma | Self::Lognormal | Self::Weibull => least > 0.0,
            Self::Normal | Self::Uniform | Self::Triangular => true,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
