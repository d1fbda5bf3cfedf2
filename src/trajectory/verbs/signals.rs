//! Signals and reneging.

use crate::trajectory::activity::{Activity, RenegeCondition};
use crate::trajectory::{Exit, Handler, Param, Trajectory};

/// Signals.
impl Trajectory {
    /// Broadcasts one signal or several, and goes on.
    pub fn send<M>(self, signals: impl Param<Vec<String>, M>) -> Self {
        self.send_after(signals, 0.0)
    }

    /// Has signals broadcast after `delay`, and goes on at once.
    pub fn send_after<S, D>(
        self,
        signals: impl Param<Vec<String>, S>,
        delay: impl Param<f64, D>,
    ) -> Self {
        self.push(Activity::Send(signals.given(), delay.given()))
    }

    /// Listens for signals from now on, in place of any earlier trap for them.
    ///
    /// A signal cuts short a timeout or a [`wait`](Self::wait), and the arrival keeps what it
    /// holds. It is lost on an arrival that is queueing, preempted or in a batch.
    ///
    /// ```
    /// use procsim::trajectory::Trajectory;
    ///
    /// let runner = Trajectory::new().trap("go", None).wait().log("off");
    /// let starter = Trajectory::new().timeout(5.0).send("go");
    /// ```
    pub fn trap<M>(self, signals: impl Param<Vec<String>, M>, handler: impl Into<Handler>) -> Self {
        self.push(Activity::Trap(signals.given(), handler.into()))
    }

    /// Stops listening for signals.
    pub fn untrap<M>(self, signals: impl Param<Vec<String>, M>) -> Self {
        self.push(Activity::Untrap(signals.given()))
    }

    /// Waits for a signal that the arrival traps.
    pub fn wait(self) -> Self {
        self.push(Activity::Wait)
    }
}

/// Reneging. An arrival has one reason to renege at most: a new one replaces the old.
impl Trajectory {
    /// Reneges now with this probability, drawn from the stream `trajectory.leave` or
    /// [from R's generator](crate::Sim::set_r_random).
    pub fn leave<M>(self, probability: impl Param<f64, M>, exit: impl Into<Exit>) -> Self {
        let condition = RenegeCondition::Chance(probability.given());
        self.push(Activity::Renege(condition, exit.into()))
    }

    /// Reneges after `delay`, wherever the arrival then is.
    ///
    /// ```
    /// use procsim::trajectory::Trajectory;
    ///
    /// let customer = Trajectory::new()
    ///     .renege_in(5.0, Trajectory::new().log("lost my patience"))
    ///     .seize("clerk", 1)
    ///     .renege_abort()
    ///     .timeout(10.0)
    ///     .release("clerk", 1);
    /// ```
    pub fn renege_in<M>(self, delay: impl Param<f64, M>, exit: impl Into<Exit>) -> Self {
        self.push(Activity::Renege(
            RenegeCondition::Timer(delay.given()),
            exit.into(),
        ))
    }

    /// Reneges on this signal, even while queueing or preempted.
    pub fn renege_if<M>(self, signal: impl Param<String, M>, exit: impl Into<Exit>) -> Self {
        self.push(Activity::Renege(
            RenegeCondition::Signal(signal.given()),
            exit.into(),
        ))
    }

    /// Cancels the reason to renege.
    pub fn renege_abort(self) -> Self {
        self.push(Activity::RenegeAbort)
    }

    /// From now on, an arrival that would fail follows `handler` instead, with what it holds, and
    /// is then finished. `None` lets it fail again.
    pub fn handle_unfinished(self, handler: impl Into<Option<Trajectory>>) -> Self {
        self.push(Activity::HandleUnfinished(handler.into()))
    }
}
