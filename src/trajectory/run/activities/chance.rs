//! The draws that activities make for themselves.

use crate::kernel::Sim;
use crate::random::r;
use crate::trajectory::run::engine::Engine;

impl Sim {
    /// Has [`leave`](crate::trajectory::Trajectory::leave) and the random
    /// [policies](crate::trajectory::Policy) draw from R's generator just as simmer's do, so that a
    /// port's later numbers stay in step with the original's.
    ///
    /// ```
    /// let random = procsim::random::r::Random::new(1);
    /// let simulation = procsim::Simulation::new();
    /// simulation.handle().set_r_random(&random);
    /// ```
    pub fn set_r_random(&self, random: &r::Random) {
        Engine::of(self).r_random.replace(Some(random.clone()));
    }
}

impl Engine {
    pub fn leaves(&self, probability: f64) -> bool {
        match &*self.r_random.borrow() {
            // simmer draws even when the outcome is certain.
            Some(random) => random.runif(0.0, 1.0) <= probability,
            None if probability == 0.0 || probability == 1.0 => probability == 1.0,
            None => self.sim.stream("trajectory.leave").bernoulli(probability),
        }
    }

    pub fn random_index(&self, count: usize) -> usize {
        match &*self.r_random.borrow() {
            Some(random) => (count as f64 * random.runif(0.0, 1.0)) as usize,
            None => self.sim.stream("trajectory.select").range(0..count),
        }
    }
}
