//! Keeping a run in step with a wall clock.

use std::fmt;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::kernel::error::{Error, ErrorKind};
use crate::kernel::run::Sim;

/// A source of real time. Give a [`RealTime`] one of your own to test a paced model without waiting.
pub trait WallClock {
    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    /// Lets about this much time pass.
    fn sleep(&self, duration: Duration);
}

struct SystemClock(Instant);

impl WallClock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn sleep(&self, duration: Duration) {
        std::thread::sleep(duration);
    }
}

/// How [`Simulation::set_real_time`](crate::Simulation::set_real_time) paces a run.
///
/// ```
/// use procsim::{RealTime, Simulation};
///
/// let mut simulation = Simulation::new();
/// simulation.set_real_time(RealTime::with_factor(0.001).strict(false));
/// simulation.run_until(5.0)?; // takes 5 milliseconds
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct RealTime {
    factor: f64,
    strict: bool,
    clock: Rc<dyn WallClock>,
}

impl RealTime {
    /// Each unit of simulated time takes `factor` seconds.
    ///
    /// # Panics
    /// Unless the factor is positive and finite.
    #[track_caller]
    pub fn with_factor(factor: f64) -> Self {
        assert!(
            factor > 0.0 && factor.is_finite(),
            "the real-time factor {factor} is not positive and finite"
        );
        Self {
            factor,
            strict: true,
            clock: Rc::new(SystemClock(Instant::now())),
        }
    }

    /// Whether an event more than one unit late ends the run with an error, as it does by default.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Follows this clock instead of the system's.
    pub fn clock(self, clock: impl WallClock + 'static) -> Self {
        Self {
            clock: Rc::new(clock),
            ..self
        }
    }
}

impl fmt::Debug for RealTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealTime")
            .field("factor", &self.factor)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}

/// A pace, and a simulated time with the real time that it corresponds to.
pub(in crate::kernel) struct Pacer {
    pub pace: RealTime,
    simulated: f64,
    real: Duration,
}

impl Pacer {
    pub fn starting(pace: RealTime, simulated: f64) -> Self {
        Self {
            real: pace.clock.now(),
            pace,
            simulated,
        }
    }

    /// Sleeps until the real time of `time`.
    pub(super) fn wait_for(&self, sim: &Sim, time: f64) -> Result<(), Error> {
        let pace = &self.pace;
        let offset = Duration::try_from_secs_f64((time - self.simulated).max(0.0) * pace.factor);
        let due = self.real.saturating_add(offset.unwrap_or(Duration::MAX));
        let late = pace.clock.now().saturating_sub(due).as_secs_f64();
        if pace.strict && late > pace.factor {
            let message =
                format!("too slow for real time: the event at {time} is {late:.3} s late");
            return Err(sim.error(ErrorKind::TooSlow, message));
        }
        while let Some(early) = due
            .checked_sub(pace.clock.now())
            .filter(|early| !early.is_zero())
        {
            pace.clock.sleep(early);
        }
        Ok(())
    }
}
