//! Messages, closures, timeouts, attributes and sources.

use std::rc::Rc;

use crate::trajectory::activity::{Activity, Assignment, Control, Scope};
use crate::trajectory::param::Given;
use crate::trajectory::{Arrival, Param, Pattern, Trajectory, Update};

/// Messages, closures and timeouts.
impl Trajectory {
    /// Prints `time: name: message`, or hands the message to [`Sim::set_log`](crate::Sim::set_log).
    pub fn log<M>(self, message: impl Param<String, M>) -> Self {
        self.push(Activity::Log(message.given()))
    }

    /// Calls a closure, to keep a tally, say.
    pub fn call(self, action: impl FnMut(&Arrival) + 'static) -> Self {
        self.push(Activity::Call(action.given()))
    }

    /// Runs an async closure as a process of the arrival's name, and goes on when it is over.
    ///
    /// A signal or reneging drops it. A preemption does not pause it: the arrival goes on once it
    /// has its units back too, or with restart drops it and calls it afresh. Its time is not
    /// activity time.
    ///
    /// ```
    /// use procsim::prelude::*;
    /// use procsim::trajectory::{Arrival, Trajectory};
    ///
    /// let simulation = Simulation::new();
    /// let parts: Store<f64> = simulation.handle().store("parts", UNLIMITED);
    /// let assembly = Trajectory::new().call_async(async move |order: Arrival| {
    ///     order.set_attribute("weight", parts.get().await);
    /// });
    /// ```
    pub fn call_async(self, action: impl AsyncFn(Arrival) + 'static) -> Self {
        let action = Rc::new(action);
        self.push(Activity::CallAsync(Box::new(move |arrival| {
            let action = action.clone();
            Box::pin(async move { action(arrival).await })
        })))
    }

    /// [Stops](crate::Sim::stop) the run if the condition holds. It can be continued.
    pub fn stop_if<M>(self, condition: impl Param<bool, M>) -> Self {
        self.push(Activity::StopIf(condition.given()))
    }

    /// Spends `delay`, which counts as activity time. A preemption suspends it.
    pub fn timeout<M>(self, delay: impl Param<f64, M>) -> Self {
        self.push(Activity::Timeout(delay.given()))
    }

    /// Spends as long as the arrival's attribute says.
    pub fn timeout_from_attribute<M>(self, key: impl Param<String, M>) -> Self {
        self.push(Activity::TimeoutFrom(Scope::Attribute, key.given()))
    }

    /// Spends as long as the global says.
    pub fn timeout_from_global<M>(self, key: impl Param<String, M>) -> Self {
        self.push(Activity::TimeoutFrom(Scope::Global, key.given()))
    }
}

/// Attributes and globals.
impl Trajectory {
    /// Sets one attribute of the arrival, or several. A batch sets its members' too.
    pub fn set_attribute<K, V>(
        self,
        keys: impl Param<Vec<String>, K>,
        values: impl Param<Vec<f64>, V>,
    ) -> Self {
        self.assign(Scope::Attribute, keys.given(), values.given(), None)
    }

    /// Adds to attributes or multiplies them. One that was never set counts as `init`.
    pub fn update_attribute<K, V, I>(
        self,
        keys: impl Param<Vec<String>, K>,
        update: Update,
        values: impl Param<Vec<f64>, V>,
        init: impl Param<f64, I>,
    ) -> Self {
        let update = Some((update, init.given()));
        self.assign(Scope::Attribute, keys.given(), values.given(), update)
    }

    /// Sets one [global](crate::Sim::global), or several.
    pub fn set_global<K, V>(
        self,
        keys: impl Param<Vec<String>, K>,
        values: impl Param<Vec<f64>, V>,
    ) -> Self {
        self.assign(Scope::Global, keys.given(), values.given(), None)
    }

    /// Adds to globals or multiplies them. One that was never set counts as `init`.
    pub fn update_global<K, V, I>(
        self,
        keys: impl Param<Vec<String>, K>,
        update: Update,
        values: impl Param<Vec<f64>, V>,
        init: impl Param<f64, I>,
    ) -> Self {
        let update = Some((update, init.given()));
        self.assign(Scope::Global, keys.given(), values.given(), update)
    }

    fn assign(
        self,
        scope: Scope,
        keys: Given<Vec<String>>,
        values: Given<Vec<f64>>,
        update: Option<(Update, Given<f64>)>,
    ) -> Self {
        self.push(Activity::Assign(Assignment {
            scope,
            keys,
            values,
            update,
        }))
    }
}

/// Sources, given by name.
impl Trajectory {
    /// [Activates](crate::trajectory::Source::activate) sources.
    pub fn activate<M>(self, sources: impl Param<Vec<String>, M>) -> Self {
        self.push(Activity::Control(sources.given(), Control::Activate))
    }

    /// [Deactivates](crate::trajectory::Source::deactivate) sources.
    pub fn deactivate<M>(self, sources: impl Param<Vec<String>, M>) -> Self {
        self.push(Activity::Control(sources.given(), Control::Deactivate))
    }

    /// Gives sources [another trajectory](crate::trajectory::Source::set_trajectory).
    pub fn set_trajectory<S, T>(
        self,
        sources: impl Param<Vec<String>, S>,
        trajectory: impl Param<Trajectory, T>,
    ) -> Self {
        let control = Control::SetTrajectory(trajectory.given());
        self.push(Activity::Control(sources.given(), control))
    }

    /// Gives sources [another pattern](crate::trajectory::Source::set_pattern).
    pub fn set_source<S, P>(
        self,
        sources: impl Param<Vec<String>, S>,
        pattern: impl Param<Pattern, P>,
    ) -> Self {
        let control = Control::SetPattern(pattern.given());
        self.push(Activity::Control(sources.given(), control))
    }
}
