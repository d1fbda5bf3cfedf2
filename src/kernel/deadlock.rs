//! Finding those who wait for one another in a cycle.

use std::collections::BTreeMap;
use std::fmt;

use super::inspect::Obstacle;
use super::{Ending, Error, ErrorKind, Party, Sim, Waiter};

/// Processes that wait for one another in a cycle.
#[derive(Debug, Clone, PartialEq)]
pub struct Deadlock {
    time: f64,
    waiters: Vec<Waiter>,
}

impl Deadlock {
    /// When it was found: the time of the last event, if it ended a run.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Those in the cycle, each with what it waits for and who holds that.
    pub fn waiters(&self) -> &[Waiter] {
        &self.waiters
    }
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        let shown: Vec<_> = self
            .waiters
            .iter()
            .take(SHOWN)
            .map(Waiter::to_string)
            .collect();
        write!(f, "deadlock: {}", shown.join("; "))?;
        match self.waiters.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "; and {more} more"),
        }
    }
}

/// What a run does when its events run out in a deadlock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnDeadlock {
    /// It returns [`Ending::Deadlock`] and says so on standard error. A port of a SimPy model thus
    /// keeps its output.
    #[default]
    Warn,
    /// It returns an [`Error`].
    Fail,
    /// It only returns [`Ending::Deadlock`].
    Return,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Vertex {
    Party(Party),
    Obstacle(Obstacle),
}

impl Sim {
    /// Those who now wait for one another in a cycle, if any do.
    ///
    /// A run looks for this by itself when its events run out. While there are others, an
    /// interrupt, a timeout or another holder's release may still break the cycle.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn take_both(sim: Sim, first: Resource, second: Resource) {
    ///     let _first = first.request().await;
    ///     sim.hold(1.0).await;
    ///     let _second = second.request().await;
    /// }
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let (pen, ink) = (sim.resource("pen", 1), sim.resource("ink", 1));
    /// sim.spawn(take_both(sim.clone(), pen.clone(), ink.clone()));
    /// sim.spawn(take_both(sim.clone(), ink, pen));
    /// sim.spawn(sim.hold(100.0)); // an event is left, so the run does not look
    /// simulation.run_until(10.0)?;
    /// assert!(sim.deadlock().is_some());
    /// # Ok::<(), procsim::Error>(())
    /// ```
    pub fn deadlock(&self) -> Option<Deadlock> {
        let mut blockages = self.blockages();
        let mut numbers = BTreeMap::new();
        let mut edges = Vec::new();
        let mut number = |vertex| {
            let next = numbers.len();
            *numbers.entry(vertex).or_insert(next)
        };
        blockages.retain(|(_, obstacle)| !matches!(obstacle, Obstacle::Other(_)));
        for (party, obstacle) in &blockages {
            edges.push((
                number(Vertex::Party(party.clone())),
                number(Vertex::Obstacle(*obstacle)),
            ));
        }
        let mut obstacles: Vec<_> = blockages.iter().map(|blockage| blockage.1).collect();
        obstacles.sort_unstable();
        obstacles.dedup();
        for obstacle in obstacles {
            let from = number(Vertex::Obstacle(obstacle));
            edges.extend(
                self.holders(obstacle)
                    .into_iter()
                    .map(|holder| (from, number(Vertex::Party(holder)))),
            );
        }
        let cyclic = trim_to_cycles(numbers.len(), &edges);
        let mut in_cycle = edges
            .iter()
            .map(|&(party, obstacle)| cyclic[party] && cyclic[obstacle]);
        blockages.retain(|_| in_cycle.next() == Some(true));
        (!blockages.is_empty()).then(|| Deadlock {
            time: self.now(),
            waiters: self.explain(blockages),
        })
    }

    /// The ending of a run that has no events left.
    pub(super) fn explain_standstill(&self) -> Result<Ending, Error> {
        // A caller may run an idle simulation on in many small steps: search, and warn, once.
        let progress = (self.event_count(), self.state().failed);
        let known = self
            .0
            .controls
            .borrow()
            .searched
            .clone()
            .filter(|searched| searched.0 == progress);
        let fresh = known.is_none();
        let search = || {
            self.deadlock()
                .map_or(Ending::OutOfEvents, Ending::Deadlock)
        };
        let ending = known.map_or_else(search, |searched| searched.1);
        self.0.controls.borrow_mut().searched = Some((progress, ending.clone()));
        if let Ending::Deadlock(deadlock) = &ending {
            let error = Error::new(self, ErrorKind::Deadlock, deadlock);
            match self.0.controls.borrow().on_deadlock {
                OnDeadlock::Fail => return Err(error),
                OnDeadlock::Warn if fresh => eprintln!("warning: {error}"),
                _ => {}
            }
        }
        Ok(ending)
    }
}

/// Marks the vertices that both lead to a cycle and can be reached from one.
fn trim_to_cycles(vertices: usize, edges: &[(usize, usize)]) -> Vec<bool> {
    let mut kept = vec![true; vertices];
    for reversed in [false, true] {
        let mut sources = vec![Vec::new(); vertices];
        let mut outgoing = vec![0_usize; vertices];
        for &(a, b) in edges.iter().filter(|&&(a, b)| kept[a] && kept[b]) {
            let (from, to) = if reversed { (b, a) } else { (a, b) };
            sources[to].push(from);
            outgoing[from] += 1;
        }
        let mut dead_ends: Vec<usize> = (0..vertices)
            .filter(|&vertex| outgoing[vertex] == 0)
            .collect();
        while let Some(vertex) = dead_ends.pop() {
            kept[vertex] = false;
            for &source in &sources[vertex] {
                outgoing[source] -= 1;
                dead_ends.extend((outgoing[source] == 0).then_some(source));
            }
        }
    }
    kept
}
