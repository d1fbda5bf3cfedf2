//! Which plans to try next, in a grid that is too large to try in full.
//!
//! It is a pattern search: the leader's neighbours are tried at a stride that halves whenever none
//! is better. The best plan lies where a goal is only just met, and single steps cannot move along
//! that edge. So at last each factor is moved by one, and the others are fitted to it again.

use std::collections::HashMap;

use super::choice::Standing;
use super::plans::Factor;

/// The index of each factor's value.
pub(super) type Levels = Vec<usize>;

pub(super) struct Walk {
    /// The number of values of each factor.
    sizes: Vec<usize>,
    /// A stride is the number of values divided by this, and at least 1.
    divisor: usize,
    pub seen: HashMap<Levels, Standing>,
}

impl Walk {
    pub fn new(factors: &[Factor]) -> Self {
        Self {
            sizes: factors.iter().map(|one| one.values.len()).collect(),
            divisor: 4,
            seen: HashMap::new(),
        }
    }

    /// The middle of the grid, and the corners with all first and all last values.
    pub fn start(&self) -> Vec<Levels> {
        let at = |halves: usize| {
            self.sizes
                .iter()
                .map(|size| (size - 1) * halves / 2)
                .collect()
        };
        self.unseen([1, 0, 2].map(at))
    }

    /// Plans that have not been tried, or none if nothing near the leader is worth trying.
    pub fn next(&mut self, leader: &Levels) -> Vec<Levels> {
        loop {
            let diagonals = [-1, 1].map(|way| self.moved(leader, way, |_| true));
            let unseen = self.unseen(self.neighbours(leader, None).into_iter().chain(diagonals));
            if !unseen.is_empty() {
                return unseen;
            } else if self.sizes.iter().all(|size| size / self.divisor <= 1) {
                break;
            }
            self.divisor *= 2;
        }
        let moves = (0..self.sizes.len()).flat_map(|factor| [(factor, -1), (factor, 1)]);
        self.unseen(moves.flat_map(|(factor, way)| {
            let start = self.moved(leader, way, |one| one == factor);
            self.refit(start, factor, self.seen[leader])
        }))
    }

    /// Goes downhill without moving one factor, and gives the plans that it must know to go on.
    fn refit(&self, mut at: Levels, held: usize, leader: Standing) -> Vec<Levels> {
        let rank = |levels: &Levels| (self.seen[levels].shortfall, self.seen[levels].cost);
        // A plan that misses, and already costs as much as a leader that does not, leads nowhere.
        let is_hopeful = |levels: &Levels| {
            let (shortfall, cost) = rank(levels);
            shortfall == 0.0 || leader.shortfall > 0.0 || cost < leader.cost
        };
        while is_hopeful(&at) {
            let neighbours = self.neighbours(&at, Some(held));
            if neighbours.iter().any(|one| !self.seen.contains_key(one)) {
                return neighbours;
            }
            let hopeful = neighbours.into_iter().filter(is_hopeful);
            match hopeful.reduce(|a, b| if rank(&b) < rank(&a) { b } else { a }) {
                Some(next) if rank(&next) < rank(&at) => at = next,
                _ => break,
            }
        }
        Vec::new()
    }

    fn neighbours(&self, of: &Levels, held: Option<usize>) -> Vec<Levels> {
        let free = (0..self.sizes.len()).filter(|&factor| Some(factor) != held);
        free.flat_map(|factor| [-1, 1].map(|way| self.moved(of, way, |one| one == factor)))
            .collect()
    }

    /// Moves some factors a stride up or down, as far as the grid goes.
    fn moved(&self, from: &Levels, way: isize, moves: impl Fn(usize) -> bool) -> Levels {
        let step = |(factor, (&level, &size)): (usize, (&usize, &usize))| {
            let stride = (size / self.divisor).max(1) as isize * isize::from(moves(factor));
            level.saturating_add_signed(way * stride).min(size - 1)
        };
        from.iter().zip(&self.sizes).enumerate().map(step).collect()
    }

    fn unseen(&self, plans: impl IntoIterator<Item = Levels>) -> Vec<Levels> {
        let mut plans = Vec::from_iter(plans);
        plans.retain(|levels| !self.seen.contains_key(levels));
        plans.sort();
        plans.dedup();
        plans
    }
}
