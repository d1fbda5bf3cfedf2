//! Who waits for what, and who holds that.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::inspect::{OUTSIDE, Obstacle};
use super::wait::{Kind, Phase, Wait};
use super::{Party, Sim};

/// Someone who waits for something that has no event yet, from [`Sim::waiters`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiter {
    /// The name of the process or arrival.
    pub name: String,
    /// What it waits for, in words.
    pub waits_for: String,
    /// Who holds that.
    pub held_by: Arc<[String]>,
}

impl fmt::Display for Waiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 5;
        write!(f, "{} waits for {}", self.name, self.waits_for)?;
        if !self.held_by.is_empty() {
            write!(
                f,
                ", held by {}",
                self.held_by[..self.held_by.len().min(SHOWN)].join(", ")
            )?;
        }
        match self.held_by.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

impl Sim {
    /// Who waits for something that has no event yet, and who holds that.
    ///
    /// After a run that ran out of events, this is everyone who was left waiting.
    pub fn waiters(&self) -> Vec<Waiter> {
        self.explain(self.blockages())
    }

    pub(super) fn blockages(&self) -> Vec<(Party, Obstacle)> {
        let mut state = self.state();
        state.collect_mail(&self.0.inbox);
        let (joins, due) = (state.joins(), state.due_tasks());
        let triggered = state.triggered_subscriptions();
        let mut found = Vec::new();
        for task in state
            .living()
            .into_iter()
            .filter(|task| task.index != state.current)
        {
            let awaited = state.awaited_by(task.index);
            if awaited.is_empty() && !due[task.index as usize] {
                found.push((Party::Task(task), Obstacle::Other(OUTSIDE)));
            }
            let blocked = |wait: &Wait| {
                wait.phase == Phase::Idle && !matches!(wait.kind, Kind::Job | Kind::Joint)
            };
            let idle = awaited.into_iter().filter(|&index| {
                blocked(&state.waits[index as usize]) && !triggered.contains(&index)
            });
            found.extend(idle.map(|index| (Party::Task(task), state.obstacle(index, &joins))));
        }
        let stations = state.stations.all();
        drop(state);
        for (index, station) in stations {
            let obstacle = Obstacle::Station(index, Kind::Claim);
            found.extend(
                station
                    .other_waiters()
                    .into_iter()
                    .map(|party| (party, obstacle)),
            );
        }
        found
    }

    pub(super) fn holders(&self, obstacle: Obstacle) -> Vec<Party> {
        match obstacle {
            Obstacle::Station(index, _) => {
                let station = self.state().stations.get(index);
                station.map(|station| station.holders()).unwrap_or_default()
            }
            Obstacle::Task(task) => vec![Party::Task(task)],
            Obstacle::Other(_) => Vec::new(),
        }
    }

    pub(super) fn explain(&self, blockages: Vec<(Party, Obstacle)>) -> Vec<Waiter> {
        let mut known: BTreeMap<Obstacle, (String, Arc<[String]>)> = BTreeMap::new();
        let mut explain = |(party, obstacle): (Party, Obstacle)| {
            let (waits_for, held_by) = known.entry(obstacle).or_insert_with(|| {
                let holders = if matches!(obstacle, Obstacle::Task(_)) {
                    Vec::new()
                } else {
                    self.holders(obstacle)
                };
                (
                    self.describe(obstacle),
                    holders
                        .into_iter()
                        .map(|holder| self.party_name(holder))
                        .collect(),
                )
            });
            Waiter {
                name: self.party_name(party),
                waits_for: waits_for.clone(),
                held_by: held_by.clone(),
            }
        };
        blockages.into_iter().map(&mut explain).collect()
    }

    pub(crate) fn party_name(&self, party: Party) -> String {
        match party {
            Party::Task(task) => self.state().task_name(task),
            Party::Other { name, .. } => name,
        }
    }
}
