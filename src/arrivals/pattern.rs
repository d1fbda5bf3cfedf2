//! When things arrive.

use std::error::Error as StdError;
use std::fmt;

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::poisson::Intensity;
use crate::kernel::{ErrorKind, Failure, Sim};
use crate::time::Schedule;

/// When things arrive, and what each brings: by default its number, counted from 0.
///
/// Arrivals are drawn one at a time as the run goes, so a list may be endless. A gap that is
/// negative or NaN, or a time out of order, ends the run with an error that names it. An infinite
/// one means that there are no more arrivals.
///
/// ```
/// use procsim::prelude::*;
///
/// let random = Random::with_seed(1);
/// let walk_ins = Arrivals::every(move || random.exponential_mean(5.0)).until(480.0);
/// let appointments = Arrivals::at([0.0, 30.0, 45.0]);
/// let lorries = Arrivals::rows([(2.0, "gravel"), (7.5, "sand")]);
/// ```
#[must_use = "nothing arrives until this is given to `Sim::source` or `Scheduler::feed`"]
pub struct Arrivals<T = u64> {
    draw: Box<Draw<T>>,
    drawn: u64,
    limit: u64,
    until: f64,
}

/// Gives an arrival from its number and the time of the one before.
type Draw<T> = dyn FnMut(u64, f64) -> Option<Result<(When, T), Failure>>;

enum When {
    After(f64),
    At(f64),
}

impl Arrivals {
    /// An arrival after each gap that `gap` returns, for ever. The first gap counts from the start.
    pub fn every(gap: impl FnMut() -> f64 + 'static) -> Self {
        Self::after_gaps(std::iter::repeat_with(gap))
    }

    /// An arrival after each of these gaps. The first counts from the start.
    pub fn after_gaps(gaps: impl IntoIterator<Item = f64, IntoIter: 'static>) -> Self {
        let mut gaps = gaps.into_iter();
        Self::new(move |number, _| Some(Ok((When::After(gaps.next()?), number))))
    }

    /// An arrival at each of these times on the clock, which must not fall. A trajectory's
    /// [`Pattern::at`](crate::trajectory::Pattern::at) counts them from its source's start instead.
    pub fn at(times: impl IntoIterator<Item = f64, IntoIter: 'static>) -> Self {
        Self::rows(times.into_iter().zip(0..))
    }

    /// Poisson arrivals whose rate, in arrivals per unit of time, follows a schedule.
    ///
    /// They are exact however many changes a gap outlasts. The rate is 0 before the first change
    /// of a schedule that does not repeat, and once it is 0 for good there are no more arrivals.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let rates = Schedule::new([(8.0, 12.0), (12.0, 30.0), (18.0, 0.0)]).repeat_every(24.0);
    /// let shoppers = Arrivals::poisson(rates, Random::with_seed(1));
    /// ```
    ///
    /// # Panics
    /// If a rate is negative, infinite or NaN.
    #[track_caller]
    pub fn poisson(rates: Schedule<f64>, mut random: impl Rng + 'static) -> Self {
        let mut intensity = Intensity::new(rates);
        Self::new(move |number, now| {
            if number == 0 {
                intensity.start_at(now);
            }
            let time = intensity.advance(Exp1.sample(&mut random));
            // Rounding can put it a hair before the last.
            Some(Ok((When::At(time.max(now)), number)))
        })
    }
}

impl<T> Arrivals<T> {
    /// An arrival for each pair of a time and what it brings. The times must not fall.
    pub fn rows(rows: impl IntoIterator<Item = (f64, T), IntoIter: 'static>) -> Self {
        let mut rows = rows.into_iter();
        Self::new(move |_, _| rows.next().map(|(time, item)| Ok((When::At(time), item))))
    }

    /// Like [`rows`](Self::rows), for rows that are read as the run goes. An `Err` ends the run.
    pub fn try_rows<E: Into<Box<dyn StdError>>>(
        rows: impl IntoIterator<Item = Result<(f64, T), E>, IntoIter: 'static>,
    ) -> Self {
        let mut rows = rows.into_iter();
        Self::new(move |_, _| {
            let row = rows.next()?.map_err(Failure::new);
            Some(row.map(|(time, item)| (When::At(time), item)))
        })
    }

    /// Ends after this many arrivals.
    pub fn limit(self, count: u64) -> Self {
        Self {
            limit: count,
            ..self
        }
    }

    /// Keeps only the arrivals before `time`, as when the doors close.
    ///
    /// # Panics
    /// If the time is NaN.
    #[track_caller]
    pub fn until(self, time: f64) -> Self {
        assert!(!time.is_nan(), "the closing time {time} is not a number");
        Self {
            until: time,
            ..self
        }
    }

    fn new(draw: impl FnMut(u64, f64) -> Option<Result<(When, T), Failure>> + 'static) -> Self {
        Self {
            draw: Box::new(draw),
            drawn: 0,
            limit: u64::MAX,
            until: f64::INFINITY,
        }
    }

    /// The next arrival and its time, to be asked for at the time of the last. Bad data ends the
    /// arrivals and the run, with an error that names their `owner`.
    pub(crate) fn next(&mut self, sim: &Sim, owner: &str) -> Option<(f64, T)> {
        if self.drawn == self.limit {
            return None;
        }
        let (number, now) = (self.drawn, sim.now());
        self.drawn += 1;
        let (what, value, flaw) = match (self.draw)(number, now)? {
            Ok((When::After(gap), item)) if gap >= 0.0 => return self.admit(now + gap, item),
            Ok((When::At(time), item)) if time >= now => return self.admit(time + 0.0, item),
            Ok((When::After(gap), _)) => ("gap", gap, "negative"),
            Ok((When::At(time), _)) if number == 0 => ("time", time, "in the past"),
            Ok((When::At(time), _)) => ("time", time, "earlier than the one before"),
            Err(failure) => {
                sim.abort(sim.error_of_failure(&failure));
                return None;
            }
        };
        let flaw = if value.is_nan() { "not a number" } else { flaw };
        let message = format!("the {what} {value} for arrival #{number} of {owner} is {flaw}");
        sim.abort(sim.error(ErrorKind::BadArgument, message));
        None
    }

    fn admit(&self, time: f64, item: T) -> Option<(f64, T)> {
        (time < self.until).then_some((time, item))
    }
}

impl<T> fmt::Debug for Arrivals<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrivals")
            .field("limit", &self.limit)
            .field("until", &self.until)
            .finish_non_exhaustive()
    }
}
