//! Regular ticks that do not drift.

use super::poisson::divide;
use crate::kernel::Sim;
use crate::process::Hold;

/// Whole numbers below this are exact in an `f64`.
const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Regular times to wait for, from [`Sim::ticks`].
///
/// Each is worked out afresh, with the period read as the fraction that was meant. So the third
/// tick of `0.1` is at `0.3`, which neither `0.1 + 0.1 + 0.1` nor `3.0 * 0.1` is, and the sixtieth
/// of `1.0 / 60.0` is at `1.0`.
#[derive(Debug, Clone)]
pub struct Ticks {
    sim: Sim,
    start: f64,
    start_fraction: Fraction,
    period: Fraction,
    /// The number of the tick that was last asked for; 0 is the start.
    latest: u64,
    missed: u64,
}

impl Sim {
    /// A tick after every `period` from now on.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn sampler(sim: Sim) {
    ///     let mut ticks = sim.ticks(0.1);
    ///     for time in [0.1, 0.2, 0.3] {
    ///         ticks.tick().await;
    ///         assert_eq!(sim.now(), time);
    ///     }
    /// }
    ///
    /// let mut simulation = Simulation::new();
    /// simulation.handle().spawn(sampler(simulation.handle()));
    /// simulation.run()?;
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Panics
    /// Unless the period is positive and finite.
    #[track_caller]
    pub fn ticks(&self, period: f64) -> Ticks {
        if !(period > 0.0 && period.is_finite()) {
            self.misuse(format_args!(
                "the period {period} of ticks is not positive and finite"
            ));
        }
        Ticks {
            sim: self.clone(),
            start: self.now(),
            start_fraction: Fraction::meant_by(self.now()),
            period: Fraction::meant_by(period),
            latest: 0,
            missed: 0,
        }
    }
}

impl Ticks {
    /// Waits for the next tick that is not past. One that is dropped before its time is not used
    /// up, so a tick may lose a race and be asked for again.
    #[track_caller]
    pub fn tick(&mut self) -> Hold {
        let now = self.sim.now();
        if self.time_of(self.latest) <= now {
            let next = self.first_not_past(self.latest.saturating_add(1), now);
            self.missed += (next - self.latest).saturating_sub(1);
            self.latest = next;
        }
        self.sim.hold_until(self.time_of(self.latest).max(now))
    }

    /// How many ticks were skipped because they were past when [`tick`](Self::tick) was called.
    pub fn missed(&self) -> u64 {
        self.missed
    }

    fn first_not_past(&self, mut low: u64, now: f64) -> u64 {
        let mut high = if self.time_of(low) < now {
            u64::MAX
        } else {
            low
        };
        while low < high {
            let middle = low.midpoint(high);
            if self.time_of(middle) < now {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    fn time_of(&self, number: u64) -> f64 {
        let (start, period) = (self.start_fraction, self.period);
        let elapsed = number as f64 * period.numerator;
        let terms = [
            start.numerator * period.denominator,
            elapsed * start.denominator,
        ];
        let denominator = start.denominator * period.denominator;
        let is_exact = |term: f64| term.fract() == 0.0 && term.abs() < EXACT / 2.0;
        if terms.into_iter().all(is_exact) && is_exact(denominator) && number > 0 {
            (terms[0] + terms[1]) / denominator
        } else {
            self.start + elapsed / period.denominator
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Fraction {
    numerator: f64,
    denominator: f64,
}

impl Fraction {
    /// The simplest fraction that rounds to `value`, or `value` over 1 if none is simple enough to
    /// have been meant. It is one of the convergents of the continued fraction.
    fn meant_by(value: f64) -> Self {
        let (mut dividend, mut divisor) = (value.abs(), 1.0);
        let (mut earlier, mut latest) = ((0.0, 1.0), (1.0, 0.0));
        loop {
            let (whole, rest) = divide(dividend, divisor);
            (dividend, divisor) = (divisor, rest);
            let next = (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1);
            (earlier, latest) = (latest, next);
            let (numerator, denominator) = match next {
                (top, bottom) if bottom >= EXACT || top * bottom >= EXACT => (value, 1.0),
                (top, bottom) if top / bottom == value.abs() => (top.copysign(value), bottom),
                _ => continue,
            };
            return Self {
                numerator,
                denominator,
            };
        }
    }
}
