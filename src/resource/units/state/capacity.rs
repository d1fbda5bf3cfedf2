//! How many units a resource has: those that are planned, less those that breakdowns have taken.

use super::ResourceState;
use crate::monitor::Offer;
use crate::resource::capacity::{UNLIMITED, as_number};

/// The units that one kind of breakdown takes.
pub(in crate::resource::units) struct Outage {
    /// `UNLIMITED` stands for all.
    pub units: usize,
    pub is_down: bool,
    /// Of a pool: the servers that it has, while it is due or down.
    pub servers: Vec<usize>,
}

/// What is left of `units` without those of some breakdowns.
pub(in crate::resource::units) fn without(
    units: usize,
    taken: impl Iterator<Item = usize>,
) -> usize {
    taken.fold(units, |left, taken| match (left, taken) {
        (UNLIMITED, ..UNLIMITED) => UNLIMITED,
        _ => left.saturating_sub(taken),
    })
}

impl ResourceState {
    /// The planned units that are not down, though maintenance may be due on them.
    pub fn units_up(&self) -> usize {
        let down = self.outages.iter().filter(|outage| outage.is_down);
        without(self.planned, down.map(|outage| outage.units))
    }

    /// What is left of those without the first so many breakdowns that are due.
    fn units_up_without(&self, due: usize) -> usize {
        without(
            self.units_up(),
            self.due[..due]
                .iter()
                .map(|&outage| self.outages[outage].units),
        )
    }

    /// Works out `capacity` again, after a change to what is planned, down or due.
    pub fn recount(&mut self) {
        match &self.servers {
            Some(servers) => {
                let totals = &servers.totals;
                (self.planned, self.capacity, self.finishing) =
                    (totals.on_shift, totals.open, totals.finishing);
            }
            None => self.capacity = self.units_up_without(self.due.len()),
        }
    }

    /// Whether the work that a breakdown has waited for is over.
    pub fn may_go_down(&self, outage: usize) -> bool {
        match (
            &self.servers,
            self.due.iter().position(|&due| due == outage),
        ) {
            (_, None) => false,
            (Some(servers), _) => {
                (self.outages[outage].servers.iter()).all(|&server| !servers.all()[server].is_busy)
            }
            (None, Some(earlier)) => self.in_use <= self.units_up_without(earlier + 1),
        }
    }

    /// A unit is down from when it stops working, not from when its maintenance falls due.
    pub fn offer(&self) -> Offer {
        if let Some(servers) = &self.servers {
            return servers.totals.offer;
        }
        let capacity = self.capacity.max(self.in_use.min(self.units_up()));
        Offer {
            capacity: as_number(capacity),
            overtime: self.in_use.saturating_sub(capacity) as f64,
            down: as_number(without(self.planned, [capacity].into_iter())),
        }
    }
}
