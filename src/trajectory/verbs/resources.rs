//! Seizing, releasing, resizing and selecting.

use crate::trajectory::activity::{Activity, Limit, Seize};
use crate::trajectory::{Param, Policy, Prioritization, Target, Trajectory, Update};

/// Resources, given by name, by handle or as [`Selected`](Target::Selected).
impl Trajectory {
    /// Takes units, after queueing for them if need be. An arrival that is rejected fails.
    ///
    /// Units that an arrival still holds when it ends stay in service for ever, and the summary
    /// counts them as `RESOURCE.stranded`.
    pub fn seize<R, A>(
        self,
        resource: impl Param<Target, R>,
        amount: impl Param<usize, A>,
    ) -> Self {
        self.seize_with(resource, amount, None, None)
    }

    /// Seizes, and follows one path once served and another if rejected.
    ///
    /// After either it goes on with the next activity, unless the path ends in
    /// [`finish`](Self::finish). An arrival that is pushed out of the queue later takes neither,
    /// and fails.
    ///
    /// ```
    /// use procsim::trajectory::Trajectory;
    ///
    /// let turned_away = Trajectory::new().log("no room").finish();
    /// let patient = Trajectory::new()
    ///     .seize_with("doctor", 1, None, turned_away)
    ///     .timeout(5.0)
    ///     .release("doctor", 1);
    /// ```
    pub fn seize_with<R, A>(
        self,
        resource: impl Param<Target, R>,
        amount: impl Param<usize, A>,
        served: impl Into<Option<Trajectory>>,
        rejected: impl Into<Option<Trajectory>>,
    ) -> Self {
        self.push(Activity::Seize(Seize {
            target: resource.given(),
            amount: amount.given(),
            served: served.into().unwrap_or_default(),
            rejected: rejected.into(),
        }))
    }

    /// Gives units back. More than the arrival holds is an error.
    pub fn release<R, A>(
        self,
        resource: impl Param<Target, R>,
        amount: impl Param<usize, A>,
    ) -> Self {
        self.push(Activity::Release(resource.given(), Some(amount.given())))
    }

    /// Gives back whatever the arrival holds of one resource.
    pub fn release_all_of<R>(self, resource: impl Param<Target, R>) -> Self {
        self.push(Activity::Release(resource.given(), None))
    }

    /// Gives back whatever the arrival holds, in the alphabetical order of the resources.
    pub fn release_all(self) -> Self {
        self.push(Activity::ReleaseAll)
    }

    /// Sets how the arrival stands at resources, also at those it holds.
    pub fn set_prioritization<M>(self, prioritization: impl Param<Prioritization, M>) -> Self {
        self.push(Activity::SetPrioritization(prioritization.given()))
    }

    /// [Sets the capacity](crate::resource::Resource::set_capacity) of a resource.
    pub fn set_capacity<R, V>(
        self,
        resource: impl Param<Target, R>,
        units: impl Param<usize, V>,
    ) -> Self {
        let (resource, units) = (resource.given(), units.given());
        self.push(Activity::SetLimit(Limit::Capacity, resource, units))
    }

    /// Adds to the capacity or multiplies it, rounding down. Unlimited stays unlimited, and a
    /// negative result is ignored.
    pub fn update_capacity<R, V>(
        self,
        resource: impl Param<Target, R>,
        update: Update,
        by: impl Param<f64, V>,
    ) -> Self {
        let (resource, by) = (resource.given(), by.given());
        self.push(Activity::UpdateLimit(Limit::Capacity, resource, update, by))
    }

    /// [Sets the queue limit](crate::resource::Resource::set_queue_limit) of a resource: simmer's
    /// `set_queue_size`.
    #[doc(alias = "set_queue_size")]
    pub fn set_queue_limit<R, V>(
        self,
        resource: impl Param<Target, R>,
        units: impl Param<usize, V>,
    ) -> Self {
        let (resource, units) = (resource.given(), units.given());
        self.push(Activity::SetLimit(Limit::Queue, resource, units))
    }

    /// Changes the queue limit as [`update_capacity`](Self::update_capacity) does the capacity.
    pub fn update_queue_limit<R, V>(
        self,
        resource: impl Param<Target, R>,
        update: Update,
        by: impl Param<f64, V>,
    ) -> Self {
        let (resource, by) = (resource.given(), by.given());
        self.push(Activity::UpdateLimit(Limit::Queue, resource, update, by))
    }

    /// Chooses a resource, which later activities name as `Selected(slot)`.
    ///
    /// For a policy of your own, give a closure that returns one resource.
    ///
    /// ```
    /// use procsim::trajectory::{Policy, Selected, Trajectory};
    ///
    /// let shopper = Trajectory::new()
    ///     .select(["left till", "right till"], Policy::ShortestQueue, 0)
    ///     .seize(Selected(0), 1)
    ///     .timeout(2.0)
    ///     .release(Selected(0), 1);
    /// ```
    pub fn select<R, P, S>(
        self,
        resources: impl Param<Vec<Target>, R>,
        policy: impl Param<Policy, P>,
        slot: impl Param<usize, S>,
    ) -> Self {
        self.push(Activity::Select(
            resources.given(),
            policy.given(),
            slot.given(),
        ))
    }
}
