//! A simulation that can be reset, and resources as simmer makes them.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::kernel::{Sim, Simulation};
use crate::resource::{Resource, Rules, VictimOrder};

impl Sim {
    /// A resource under [simmer's rules](Rules), with no queue limit and no preemption.
    ///
    /// [`resource`](Self::resource) makes the same under SimPy's rules, which order the events of
    /// an instant differently. Processes and trajectories can use either.
    ///
    /// For other options, give [`resource_builder`](Self::resource_builder) those rules.
    #[track_caller]
    pub fn add_resource(&self, name: impl AsRef<str>, capacity: usize) -> Resource {
        let builder = self.resource_builder(name).capacity(capacity);
        builder.rules(Rules::Simmer(VictimOrder::Fifo)).build()
    }
}

/// A [`Simulation`] that remembers how it was set up, so that it can be reset.
///
/// ```
/// use procsim::trajectory::{Environment, Trajectory};
///
/// let mut shop = Environment::new(1, |simulation| {
///     simulation.handle().add_generator("job", &Trajectory::new().timeout(1.0), 5.0);
/// });
/// shop.run_until(100.0)?;
/// shop.reset();
/// assert_eq!((shop.now(), shop.peek()), (0.0, Some(0.0)));
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Environment<'a> {
    simulation: Simulation,
    set_up: Box<dyn FnMut(&mut Simulation) + 'a>,
}

impl<'a> Environment<'a> {
    /// A simulation with this seed, which `set_up` has been given to fill.
    pub fn new(seed: u64, mut set_up: impl FnMut(&mut Simulation) + 'a) -> Self {
        let mut simulation = Simulation::with_seed(seed);
        set_up(&mut simulation);
        let set_up = Box::new(set_up);
        Self { simulation, set_up }
    }

    /// Drops the run and sets up a new one with the same seed. Earlier handles belong to the old.
    pub fn reset(&mut self) {
        self.reset_with_seed(self.handle().seed());
    }

    /// Drops the run and sets up a new one with this seed.
    pub fn reset_with_seed(&mut self, seed: u64) {
        self.simulation = Simulation::with_seed(seed);
        (self.set_up)(&mut self.simulation);
    }
}

impl Deref for Environment<'_> {
    type Target = Simulation;

    fn deref(&self) -> &Simulation {
        &self.simulation
    }
}

impl DerefMut for Environment<'_> {
    fn deref_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }
}

impl fmt::Debug for Environment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Environment")
            .field(&self.simulation)
            .finish()
    }
}
