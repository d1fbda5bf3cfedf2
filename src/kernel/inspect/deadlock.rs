//! Finding those who wait for one another in a cycle.

use std::collections::BTreeMap;

use super::obstacle::Obstacle;
use super::stuck::Stuck;
use crate::kernel::ending::Deadlock;
use crate::kernel::run::Sim;
use crate::kernel::tables::Party;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Vertex {
    Party(Party),
    Obstacle(Obstacle),
}

impl Sim {
    /// Those who now wait for one another in a cycle that no other holder, timeout or schedule can end.
    ///
    /// A run looks for this by itself when its events run out. While there are others, a process in
    /// an interruptible region is not counted, since an interrupt may still come.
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
        blockages.retain(|(_, obstacle)| !matches!(obstacle, Obstacle::Other(_)));
        if blockages.is_empty() {
            return None;
        }
        let stuck = Stuck::find(self);
        blockages.retain(|(party, _)| stuck.contains(party));
        let mut numbers = BTreeMap::new();
        let mut edges = Vec::new();
        let mut number = |vertex| {
            let next = numbers.len();
            *numbers.entry(vertex).or_insert(next)
        };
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
