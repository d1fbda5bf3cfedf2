//! Branches, loops, clones and batches.

use crate::trajectory::activity::{Activity, Repeat};
use crate::trajectory::{Batch, Param, Rollback, Trajectory};

/// Branches, loops, clones and batches.
impl Trajectory {
    /// Follows path number `option`, counted from 1, and then goes on. 0 or `false` skips them all.
    pub fn branch<M>(
        self,
        option: impl Param<usize, M>,
        paths: impl IntoIterator<Item = Trajectory>,
    ) -> Self {
        let paths = paths.into_iter().collect();
        self.push(Activity::Branch(option.given(), paths))
    }

    /// Ends the arrival here as finished. At the end of a path, it is simmer's `continue = FALSE`.
    pub fn finish(self) -> Self {
        self.push(Activity::Finish)
    }

    /// Sends each arrival back `times` times, which may be [`UNLIMITED`](crate::resource::UNLIMITED),
    /// and then lets it pass.
    ///
    /// ```
    /// use procsim::trajectory::Trajectory;
    ///
    /// let three_laps = Trajectory::new().log("lap").tag("start").timeout(1.0).rollback("start", 2);
    /// ```
    pub fn rollback<T, N>(
        self,
        target: impl Param<Rollback, T>,
        times: impl Param<usize, N>,
    ) -> Self {
        let repeat = Repeat::Times(times.given());
        self.push(Activity::Rollback(target.given(), repeat))
    }

    /// Sends the arrival back whenever `check` is true.
    pub fn rollback_if<T, C>(
        self,
        target: impl Param<Rollback, T>,
        check: impl Param<bool, C>,
    ) -> Self {
        let repeat = Repeat::While(check.given());
        self.push(Activity::Rollback(target.given(), repeat))
    }

    /// Makes `count` arrivals of one: simmer's `clone`. The original follows the first path and
    /// each copy the next, if there is one, and all then go on.
    ///
    /// A copy has the name, attributes, prioritization and rollback counts of the original, and
    /// holds nothing.
    ///
    /// ```
    /// use procsim::trajectory::Trajectory;
    ///
    /// let tests = [Trajectory::new().timeout(3.0), Trajectory::new().timeout(5.0)];
    /// let patient = Trajectory::new().seize("room", 1).clones(2, tests).synchronize().release("room", 1);
    /// ```
    #[doc(alias = "fork")]
    pub fn clones<M>(
        self,
        count: impl Param<usize, M>,
        paths: impl IntoIterator<Item = Trajectory>,
    ) -> Self {
        let paths = paths.into_iter().collect();
        self.push(Activity::Clones(count.given(), paths))
    }

    /// Lets only the last of an arrival's clones go on, with whatever the others held.
    pub fn synchronize(self) -> Self {
        self.synchronize_with(true, false)
    }

    /// Lets only the last clone go on if `wait`, and otherwise only the first. The others vanish,
    /// and get a row of history if `mon_all`.
    pub fn synchronize_with<W, A>(
        self,
        wait: impl Param<bool, W>,
        mon_all: impl Param<bool, A>,
    ) -> Self {
        let (wait, mon_all) = (wait.given(), mon_all.given());
        self.push(Activity::Synchronize { wait, mon_all })
    }

    /// Gathers arrivals, which go on as one new arrival with no attributes and priority 0.
    ///
    /// ```
    /// use procsim::trajectory::{Batch, Trajectory};
    ///
    /// let rider = Trajectory::new().batch(Batch::of(10).timeout(5.0)).timeout(3.0).separate();
    /// ```
    pub fn batch(self, batch: Batch) -> Self {
        self.push(Activity::Batch(batch))
    }

    /// Undoes one level of batching, unless the batch is permanent.
    pub fn separate(self) -> Self {
        self.push(Activity::Separate)
    }
}
