//! Why a model has no exact answer, and the checks that find out.

/// Why a model has no exact answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range.
    #[error("{name} must be {requirement}, but is {value}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter, as the function's signature names it.
        name: &'static str,
        /// The value that was given, as text.
        value: String,
        /// What the value has to be.
        requirement: String,
    },
    /// Work arrives at least as fast as it can be done, so the queue grows without end.
    #[error(
        "the queue is unstable: the arrival rate {arrival_rate} is not below \
         the total service rate {total_service_rate}"
    )]
    #[non_exhaustive]
    Unstable {
        /// Arrivals per unit of time.
        arrival_rate: f64,
        /// Services per unit of time when every server is busy.
        total_service_rate: f64,
    },
}

/// Fails with [`Error::Parameter`] unless `holds`.
pub(super) fn require(
    holds: bool,
    name: &'static str,
    value: impl std::fmt::Debug,
    requirement: impl std::fmt::Display,
) -> Result<(), Error> {
    if holds {
        return Ok(());
    }
    Err(Error::Parameter {
        name,
        value: format!("{value:?}"),
        requirement: requirement.to_string(),
    })
}

pub(super) fn positive(name: &'static str, value: f64) -> Result<(), Error> {
    let holds = value.is_finite() && value > 0.0;
    require(holds, name, value, "finite and above 0")
}

pub(super) fn not_negative(name: &'static str, value: f64) -> Result<(), Error> {
    let holds = value.is_finite() && value >= 0.0;
    require(holds, name, value, "finite and at least 0")
}

pub(super) fn at_least_one(name: &'static str, value: usize) -> Result<(), Error> {
    require(value >= 1, name, value, "at least 1")
}

/// Keeps one step of a Markov chain, which multiplies by `load` and a count, inside `f64`.
pub(super) fn bounded_load(name: &'static str, load: f64) -> Result<(), Error> {
    require(load <= 1e100, name, load, "at most 1e100")
}
