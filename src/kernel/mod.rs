//! The clock and the handles to it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Debug)]
struct Core {
    now: Cell<f64>,
    seed: u64,
    extensions: RefCell<Vec<Rc<dyn Any>>>,
}

/// The cheap handle that processes carry.
#[derive(Debug, Clone)]
pub struct Sim(Rc<Core>);

impl Sim {
    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.0.now.get()
    }

    /// The seed of the simulation.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }

    /// The one `T` of this simulation, where an upper layer keeps its state.
    #[allow(dead_code)]
    pub(crate) fn extension<T: Default + 'static>(&self) -> Rc<T> {
        let mut all = self.0.extensions.borrow_mut();
        let found = all.iter().find_map(|one| one.clone().downcast().ok());
        found.unwrap_or_else(|| {
            let new = Rc::new(T::default());
            all.push(new.clone());
            new
        })
    }
}

/// Owns one run.
#[derive(Debug)]
pub struct Simulation(Sim);

impl Simulation {
    /// A simulation at time 0.
    pub fn with_seed(seed: u64) -> Self {
        Self(Sim(Rc::new(Core {
            now: Cell::new(0.0),
            seed,
            extensions: RefCell::default(),
        })))
    }

    /// A handle to this simulation.
    pub fn handle(&self) -> Sim {
        self.0.clone()
    }
}
