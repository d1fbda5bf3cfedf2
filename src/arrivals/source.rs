//! A process that spawns a process for each arrival.

use std::cell::Cell;
use std::rc::Rc;

use super::Arrivals;
use crate::kernel::Sim;
use crate::monitor::{Fact, Recorder};
use crate::process::ProcessRef;

/// A handle to a source of processes, from [`Sim::source`]. Dropped, the source runs on.
#[derive(Debug, Clone)]
pub struct Source {
    name: Rc<str>,
    process: ProcessRef,
    count: Rc<Cell<u64>>,
}

impl Sim {
    /// Spawns a process for each arrival, from now on.
    ///
    /// The source is itself a process, of this name, that holds until each arrival and then calls
    /// `process` with what the arrival brings. Summaries and the history leave it out.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn customer(till: Resource) {
    ///     till.use_for(3.0).await;
    /// }
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let till = sim.resource("till", 1);
    /// let door = sim.source("door", Arrivals::at([1.0, 2.0]), move |_| customer(till.clone()));
    /// simulation.run()?;
    /// assert_eq!((door.generated(), simulation.now()), (2, 7.0));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[track_caller]
    pub fn source<T: 'static, F: Future<Output = ()> + 'static>(
        &self,
        name: impl AsRef<str>,
        arrivals: impl Into<Arrivals<T>>,
        mut process: impl FnMut(T) -> F + 'static,
    ) -> Source {
        let (mut arrivals, count) = (arrivals.into(), Rc::new(Cell::new(0)));
        let (sim, owner, counted) = (self.clone(), name.as_ref().to_owned(), count.clone());
        let recorder = Recorder::of(self);
        let source = self.spawn(async move {
            while let Some((time, item)) = arrivals.next(&sim, &owner) {
                sim.hold_until(time).await;
                counted.update(|count| count + 1);
                let arrival = sim.spawn(process(item));
                if recorder.is_observed() {
                    let task = arrival.parts().1;
                    let actor = sim.actor_of(task);
                    recorder.tell(Fact::Alive(&actor, Some(&owner), sim.task_class(task)));
                }
            }
        });
        Source {
            name: name.as_ref().into(),
            process: source.helper(name).to_ref(),
            count,
        }
    }
}

impl Source {
    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many have arrived.
    pub fn generated(&self) -> u64 {
        self.count.get()
    }

    /// Whether more may arrive.
    pub fn is_alive(&self) -> bool {
        self.process.is_alive()
    }

    /// Lets no more arrive; those who have go on. False if the source had ended already.
    #[track_caller]
    pub fn stop(&self) -> bool {
        self.process.kill()
    }
}
