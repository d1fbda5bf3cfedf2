//! The servers of a pool: who is on shift, who is down, and who works for whom.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::ClaimId;
use crate::monitor::{Meter, Offer};

pub(in crate::resource::units) struct Server {
    pub name: Arc<str>,
    pub meter: Meter,
    pub on_shift: bool,
    /// How many breakdowns have it down, and how many wait for it to finish its work.
    pub down: u32,
    pub due: u32,
    pub is_busy: bool,
    /// None also if it has been left busy for ever.
    pub holder: Option<ClaimId>,
}

impl Server {
    /// Whether it takes new work.
    pub fn is_open(&self) -> bool {
        self.on_shift && self.down == 0 && self.due == 0
    }

    /// It is down from when it stops working, not from when its maintenance falls due.
    pub fn offer(&self) -> Offer {
        let is_up = self.on_shift && self.down == 0 && (self.due == 0 || self.is_busy);
        Offer {
            capacity: is_up.into(),
            overtime: (self.is_busy && !is_up).into(),
            down: (self.on_shift && !is_up).into(),
        }
    }
}

/// Sums over the servers.
#[derive(Default)]
pub(in crate::resource::units) struct Totals {
    pub on_shift: usize,
    pub open: usize,
    /// Those who are busy but take no new work, and so block nobody.
    pub finishing: usize,
    pub offer: Offer,
}

impl Totals {
    fn add(&mut self, server: &Server, sign: isize) {
        let add = |total: &mut usize, counts: bool| {
            *total = total.wrapping_add_signed(sign * isize::from(counts))
        };
        add(&mut self.on_shift, server.on_shift);
        add(&mut self.open, server.is_open());
        add(&mut self.finishing, server.is_busy && !server.is_open());
        let (offer, sign) = (server.offer(), sign as f64);
        self.offer.capacity += sign * offer.capacity;
        self.offer.overtime += sign * offer.overtime;
        self.offer.down += sign * offer.down;
    }
}

pub(in crate::resource::units) struct Servers {
    all: Vec<Server>,
    pub totals: Totals,
    /// Those who are open and not busy.
    idle: BTreeSet<usize>,
    /// The servers that each claim has, or had last.
    assigned: BTreeMap<ClaimId, Vec<usize>>,
    /// Those whose capacity has changed, with what it is now, for the history to take.
    pub changes: Vec<(usize, Offer)>,
}

impl Servers {
    /// All are off shift at first.
    pub fn new(servers: impl Iterator<Item = (Arc<str>, Meter)>) -> Self {
        let server = |(name, meter)| Server {
            name,
            meter,
            on_shift: false,
            down: 0,
            due: 0,
            is_busy: false,
            holder: None,
        };
        Self {
            all: servers.map(server).collect(),
            totals: Totals::default(),
            idle: BTreeSet::new(),
            assigned: BTreeMap::new(),
            changes: Vec::new(),
        }
    }

    pub fn all(&self) -> &[Server] {
        &self.all
    }

    pub fn idle(&self) -> impl Iterator<Item = usize> {
        self.idle.iter().copied()
    }

    /// The servers that a claim has, or had last.
    pub fn of(&self, claim: ClaimId) -> &[usize] {
        self.assigned.get(&claim).map_or(&[], Vec::as_slice)
    }

    pub fn meters_of(&self, claim: ClaimId) -> impl Iterator<Item = &Meter> {
        self.of(claim).iter().map(|&server| &self.all[server].meter)
    }

    /// The one way to change a server, so that the totals and its figures follow.
    pub fn change(&mut self, position: usize, now: f64, change: impl FnOnce(&mut Server)) {
        let server = &mut self.all[position];
        let before = server.offer();
        self.totals.add(server, -1);
        change(server);
        self.totals.add(server, 1);
        let offer = server.offer();
        server.meter.set_offer(now, offer);
        server.meter.set_state(now, server.is_busy.into(), 0);
        if (offer.capacity, offer.down) != (before.capacity, before.down) {
            self.changes.push((position, offer));
        }
        match server.is_open() && !server.is_busy {
            true => self.idle.insert(position),
            false => self.idle.remove(&position),
        };
    }

    pub fn assign(&mut self, claim: ClaimId, chosen: Vec<usize>, now: f64) {
        for &server in &chosen {
            self.change(server, now, |server| {
                (server.is_busy, server.holder) = (true, Some(claim))
            });
        }
        self.assigned.insert(claim, chosen);
    }

    pub fn take_back(&mut self, claim: ClaimId, now: f64) {
        for place in 0..self.of(claim).len() {
            self.change(self.of(claim)[place], now, |server| {
                (server.is_busy, server.holder) = (false, None)
            });
        }
    }

    /// For a claim that has ended.
    pub fn forget(&mut self, claim: ClaimId) {
        self.assigned.remove(&claim);
    }

    /// Moves `amount` of a claim's servers to another claim, or with none leaves them busy for ever.
    pub fn hand_on(&mut self, from: ClaimId, to: Option<ClaimId>, amount: usize) {
        let kept = self.assigned.entry(from).or_default();
        let moved = kept.split_off(kept.len() - amount);
        moved
            .iter()
            .for_each(|&server| self.all[server].holder = to);
        if let Some(to) = to {
            self.assigned.entry(to).or_default().extend(moved);
        }
    }

    /// The servers that a breakdown of so many units takes: the last on shift that no other has,
    /// then those who finish after their shift, then those who would come on first.
    pub fn next_to_break(&self, units: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.all.len()).collect();
        order.sort_by_key(|&position| {
            let server = &self.all[position];
            let is_present = server.on_shift || server.is_busy;
            let turn = if is_present { !position } else { position };
            (
                server.down + server.due > 0,
                !server.on_shift,
                !is_present,
                turn,
            )
        });
        order.truncate(units);
        order
    }
}
