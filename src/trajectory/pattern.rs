//! When a source creates its arrivals.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::param::{Given, form};
use super::{Param, Table};
use crate::arrivals::Arrivals;
use crate::kernel::Sim;

/// When a source creates its arrivals: at given times, when activated, after [`Gaps`], or as a
/// [`Table`] or [`Arrivals`] say.
#[derive(Debug, Clone)]
#[must_use]
pub struct Pattern(pub(super) PatternKind);

#[derive(Debug, Clone)]
pub(super) enum PatternKind {
    At(Rc<[f64]>),
    WhenActivated(Given<usize, Sim>),
    Gaps(Gaps),
    Table(Table),
    Arrivals(Rc<RefCell<Arrivals>>),
}

impl Pattern {
    /// One arrival at each of these times, counted from when the source is added or activated.
    /// [`Arrivals::at`] takes times on the clock instead.
    ///
    /// # Panics
    /// If a time is negative, not finite or before the one before it.
    #[track_caller]
    pub fn at(times: impl IntoIterator<Item = f64>) -> Self {
        let times: Rc<[f64]> = times.into_iter().collect();
        let mut earliest = 0.0;
        for &time in times.iter() {
            assert!(
                (earliest..f64::INFINITY).contains(&time),
                "the arrival time {time} must be finite and at least {earliest}"
            );
            earliest = time;
        }
        Self(PatternKind::At(times))
    }

    /// `count` arrivals each time the source is activated. A closure takes nothing or a `&Sim`.
    pub fn when_activated<M>(count: impl Param<usize, M, Sim>) -> Self {
        Self(PatternKind::WhenActivated(count.given()))
    }
}

impl From<Gaps> for Pattern {
    fn from(gaps: Gaps) -> Self {
        Self(PatternKind::Gaps(gaps))
    }
}

/// Gives trajectories the arrivals that processes have, such as Poisson ones whose rate changes.
/// They are drawn only once: clones of the pattern share them out.
impl From<Arrivals> for Pattern {
    fn from(arrivals: Arrivals) -> Self {
        Self(PatternKind::Arrivals(Rc::new(RefCell::new(arrivals))))
    }
}

impl From<Table> for Pattern {
    fn from(table: Table) -> Self {
        Self(PatternKind::Table(table))
    }
}

type DrawGaps = Rc<RefCell<dyn FnMut(&Sim, &mut Vec<f64>)>>;

/// Arrivals that are a gap apart, perhaps only between two times: simmer's `from`, `to` and `from_to`.
///
/// ```
/// use procsim::prelude::*;
/// use procsim::trajectory::Gaps;
///
/// let opening_hours = Gaps::new(|sim: &Sim| sim.random().exponential_mean(0.25))
///     .starting_after(8.0)
///     .until(17.0)
///     .repeat_every(24.0);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Gaps {
    pub(super) draw: DrawGaps,
    pub(super) start: Option<f64>,
    pub(super) arrives_at_start: bool,
    pub(super) stop: f64,
    pub(super) period: Option<f64>,
    /// Whether `start` and `stop` are still to be added to the time of the first draw.
    pub(super) is_relative: bool,
}

impl Gaps {
    /// Arrivals for ever, the first one gap from now.
    pub fn new<M>(gaps: impl IntoGaps<M>) -> Self {
        gaps.into_gaps()
    }

    fn drawn_by(draw: impl FnMut(&Sim, &mut Vec<f64>) + 'static) -> Self {
        Self {
            draw: Rc::new(RefCell::new(draw)),
            start: None,
            arrives_at_start: false,
            stop: f64::INFINITY,
            period: None,
            is_relative: false,
        }
    }

    /// The first arrival comes at `time`.
    ///
    /// # Panics
    /// If the time is not finite, or does not fit the others.
    #[track_caller]
    pub fn starting_at(mut self, time: f64) -> Self {
        (self.start, self.arrives_at_start) = (Some(time), true);
        self.checked()
    }

    /// The first arrival comes one gap after `time`.
    ///
    /// # Panics
    /// If the time is not finite, or does not fit the others.
    #[track_caller]
    pub fn starting_after(mut self, time: f64) -> Self {
        (self.start, self.arrives_at_start) = (Some(time), false);
        self.checked()
    }

    /// None comes at `time` or later.
    ///
    /// # Panics
    /// If the time is NaN or before the start.
    #[track_caller]
    pub fn until(mut self, time: f64) -> Self {
        self.stop = time;
        self.checked()
    }

    /// The times from the start, by default 0, to [`until`](Self::until) come again in every period.
    ///
    /// # Panics
    /// Unless the period is finite, positive and spans those times, so call this last.
    #[track_caller]
    pub fn repeat_every(mut self, period: f64) -> Self {
        self.period = Some(period);
        self.checked()
    }

    /// Counts the start and the stop from when the source first draws from these gaps, as simmer
    /// does. That is when it is added or activated, or next wakes if it is running.
    ///
    /// Without this they are times on the clock. A source whose stop has then passed already
    /// creates nobody: it warns on standard error, and counts that as `SOURCE.missed_windows`.
    pub fn counted_from_now(mut self) -> Self {
        self.is_relative = true;
        self
    }

    #[track_caller]
    fn checked(self) -> Self {
        let (start, stop) = (self.start.unwrap_or(0.0), self.stop);
        assert!(
            start.is_finite() && start <= stop,
            "arrivals cannot start at {start} and stop at {stop}"
        );
        if let Some(period) = self.period {
            assert!(
                period.is_finite() && period > 0.0 && period >= stop - start,
                "the period {period} must be positive, finite and span the arrivals from {start} to {stop}"
            );
        }
        self
    }
}

impl fmt::Debug for Gaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gaps")
            .field("start", &self.start)
            .field("stop", &self.stop)
            .field("period", &self.period)
            .field("is_relative", &self.is_relative)
            .finish_non_exhaustive()
    }
}

/// A constant gap, or a closure that takes nothing or a `&Sim` and draws the next.
///
/// A closure returns an `f64`, an `Option` of one or a `Vec` of several. A negative or infinite
/// gap, `None` or an empty list stops the source. `M` is always inferred.
pub trait IntoGaps<M> {
    /// The gaps, with no limit in time.
    fn into_gaps(self) -> Gaps;
}

/// What a closure may draw.
pub trait Drawn {
    fn append_to(self, gaps: &mut Vec<f64>);
}

impl Drawn for f64 {
    #[inline]
    fn append_to(self, gaps: &mut Vec<f64>) {
        gaps.push(self);
    }
}

impl Drawn for Option<f64> {
    fn append_to(self, gaps: &mut Vec<f64>) {
        gaps.extend(self);
    }
}

impl Drawn for Vec<f64> {
    fn append_to(self, gaps: &mut Vec<f64>) {
        gaps.extend(self);
    }
}

impl IntoGaps<form::Constant> for f64 {
    fn into_gaps(self) -> Gaps {
        Gaps::drawn_by(move |_, gaps| gaps.push(self))
    }
}

impl<D: Drawn, F: FnMut() -> D + 'static> IntoGaps<form::Nullary> for F {
    fn into_gaps(mut self) -> Gaps {
        Gaps::drawn_by(move |_, gaps| self().append_to(gaps))
    }
}

impl<D: Drawn, F: FnMut(&Sim) -> D + 'static> IntoGaps<form::Unary> for F {
    fn into_gaps(mut self) -> Gaps {
        Gaps::drawn_by(move |sim, gaps| self(sim).append_to(gaps))
    }
}

/// A [`Pattern`], [`Gaps`], a [`Table`], [`Arrivals`], or anything that is [`IntoGaps`]. `M` is always inferred.
pub trait IntoPattern<M> {
    /// The pattern.
    fn into_pattern(self) -> Pattern;
}

impl<P: Into<Pattern>> IntoPattern<()> for P {
    fn into_pattern(self) -> Pattern {
        self.into()
    }
}

impl<M, G: IntoGaps<M>> IntoPattern<(M,)> for G {
    fn into_pattern(self) -> Pattern {
        self.into_gaps().into()
    }
}
