//! Who waits for what, and who holds that.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::obstacle::{OUTSIDE, Obstacle};
use crate::kernel::ending::Waiter;
use crate::kernel::run::Sim;
use crate::kernel::tables::{Party, Phase, WaitKind};

impl Sim {
    /// Who waits for something that has no event yet, and who holds that.
    ///
    /// After a run that ran out of events, this is everyone who was left waiting.
    pub fn waiters(&self) -> Vec<Waiter> {
        self.explain(self.blockages())
    }

    /// Each party that waits for something with no event yet, once for each such thing.
    pub(super) fn blockages(&self) -> Vec<(Party, Obstacle)> {
        self.collect_wakes();
        let state = self.state();
        let (tables, living) = (&state.tables, state.tables.tasks.living());
        // After most runs nobody is left.
        let (joins, due, triggered) = match living.is_empty() {
            true => Default::default(),
            false => (
                state.joins(),
                state.due_tasks(),
                state.triggered_subscriptions(),
            ),
        };
        let mut found = Vec::new();
        for task in living.into_iter().filter(|&task| task != state.current) {
            let awaited = tables.awaited_by(task.slot());
            if awaited.is_empty() && !due[task.slot().index()] {
                found.push((Party::Task(task), Obstacle::Other(OUTSIDE)));
            }
            // Only its resources know whether a job or a joint request is queueing.
            let blocked = awaited.into_iter().filter(|&id| {
                tables.waits[id].phase == Phase::Idle
                    && !matches!(tables.waits[id].kind, WaitKind::Job | WaitKind::Joint)
                    && !triggered.contains(&id)
            });
            found.extend(blocked.map(|id| (Party::Task(task), state.obstacle(id, &joins))));
        }
        let handlers = tables.handlers.all();
        drop(state);
        for (id, handler) in handlers {
            let obstacle = Obstacle::Handler(id, WaitKind::Request);
            found.extend((handler.other_waiters().into_iter()).map(|party| (party, obstacle)));
        }
        found
    }

    pub(super) fn holders(&self, obstacle: Obstacle) -> Vec<Party> {
        match obstacle {
            Obstacle::Handler(id, _) => {
                let handler = self.state().tables.handlers.get(id);
                handler.map(|handler| handler.holders()).unwrap_or_default()
            }
            Obstacle::Task(task) => vec![Party::Task(task)],
            Obstacle::Other(_) => Vec::new(),
        }
    }

    /// Puts blockages into words. Those who wait for one thing share the list of its holders.
    pub(super) fn explain(&self, blockages: Vec<(Party, Obstacle)>) -> Vec<Waiter> {
        let mut known: BTreeMap<Obstacle, (String, Arc<[String]>)> = BTreeMap::new();
        let explain = |(party, obstacle): (Party, Obstacle)| {
            let (waits_for, held_by) = known.entry(obstacle).or_insert_with(|| {
                let holders = match obstacle {
                    Obstacle::Task(_) => Vec::new(),
                    _ => self.holders(obstacle),
                };
                let names = holders.into_iter().map(|holder| self.party_name(holder));
                (self.describe(obstacle), names.collect())
            });
            Waiter {
                name: self.party_name(party),
                waits_for: waits_for.clone(),
                held_by: held_by.clone(),
            }
        };
        blockages.into_iter().map(explain).collect()
    }
}
