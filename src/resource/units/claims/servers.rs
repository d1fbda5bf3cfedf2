//! Which server of a pool works for whom.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::ClaimId;
use crate::kernel::Sim;
use crate::monitor::{Meter, QueueKind, ResourceKind};

pub(in crate::resource::units) struct Servers {
    /// One for each server.
    meters: Vec<Meter>,
    /// The first so many are on duty.
    on_duty: usize,
    idle: BTreeSet<usize>,
    /// The servers that each holder has.
    busy: BTreeMap<ClaimId, Vec<usize>>,
}

fn capacity_of(server: usize, on_duty: usize) -> f64 {
    f64::from(server < on_duty)
}

impl Servers {
    pub fn new(sim: &Sim, pool: &str, names: &[Rc<str>], on_duty: usize) -> Self {
        let meter = |(server, name)| {
            Meter::new(
                sim,
                &format!("{pool}/{name}"),
                ResourceKind::Resource,
                capacity_of(server, on_duty),
            )
        };
        Self {
            meters: names.iter().enumerate().map(meter).collect(),
            on_duty,
            idle: (0..names.len()).collect(),
            busy: BTreeMap::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.meters.len()
    }

    pub fn of(&self, claim: ClaimId) -> &[usize] {
        self.busy.get(&claim).map_or(&[], Vec::as_slice)
    }

    /// How many of a claim's servers are off duty.
    pub fn off_duty(&self, claim: ClaimId) -> usize {
        self.of(claim)
            .iter()
            .filter(|&&server| server >= self.on_duty)
            .count()
    }

    /// Gives a claim the first idle servers.
    pub fn assign(&mut self, claim: ClaimId, amount: usize, now: f64, wait: f64) {
        let chosen: Vec<usize> = (0..amount).filter_map(|_| self.idle.pop_first()).collect();
        for &server in &chosen {
            let meter = &self.meters[server];
            meter.arrived(QueueKind::Requests);
            meter.served(QueueKind::Requests, wait);
            meter.set_state(now, 1, 0);
        }
        self.busy.insert(claim, chosen);
    }

    /// Frees a claim's servers, after a `service` unless it was evicted. Returns how many were off duty.
    pub fn take_back(&mut self, claim: ClaimId, now: f64, service: Option<f64>) -> usize {
        let off_duty = self.off_duty(claim);
        for server in self.busy.remove(&claim).unwrap_or_default() {
            let meter = &self.meters[server];
            service.map_or_else(|| meter.preempted(), |time| meter.completed(time));
            meter.set_state(now, 0, 0);
            self.idle.insert(server);
        }
        off_duty
    }

    /// Moves `amount` of a claim's servers to another claim, or with none leaves them busy for ever.
    pub fn hand_on(&mut self, from: ClaimId, to: Option<ClaimId>, amount: usize) {
        let mut kept = self.busy.remove(&from).unwrap_or_default();
        let moved = kept.split_off(kept.len() - amount);
        if !kept.is_empty() {
            self.busy.insert(from, kept);
        }
        if let Some(to) = to {
            self.busy.entry(to).or_default().extend(moved);
        }
    }

    /// Returns how many servers are now busy though off duty.
    pub fn set_on_duty(&mut self, on_duty: usize, now: f64) -> usize {
        for server in self.on_duty.min(on_duty)..self.on_duty.max(on_duty) {
            self.meters[server].set_limits(now, capacity_of(server, on_duty), f64::INFINITY);
        }
        self.on_duty = on_duty;
        self.count() - on_duty - self.idle.range(on_duty..).count()
    }
}
