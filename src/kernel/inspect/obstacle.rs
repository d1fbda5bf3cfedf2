//! What stands between a waiter and its event, and how to say that in words.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::agenda::Target;
use crate::kernel::ids::{HandlerId, TaskId, WaitId};
use crate::kernel::run::{Sim, State};
use crate::kernel::tables::{Action, Flag, Phase, WaitKind};

pub(super) const OUTSIDE: &str = "something outside the simulation";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obstacle {
    /// A resource or the like, and the kind of wait at it.
    Handler(HandlerId, WaitKind),
    /// The end of a task.
    Task(TaskId),
    /// Something that nobody holds, in words.
    Other(&'static str),
}

impl State {
    /// For each subscription to the end of a task, that task.
    pub(super) fn joins(&self) -> BTreeMap<WaitId, TaskId> {
        let ends = self.tables.tasks.ends();
        ends.flat_map(|end| {
            end.subscribers(&self.tables.waits)
                .into_iter()
                .zip(end.task().into_iter().cycle())
        })
        .collect()
    }

    /// The subscriptions whose event is scheduled already, as a timeout's is.
    pub(super) fn triggered_subscriptions(&self) -> BTreeSet<WaitId> {
        let scheduled =
            (self.tables.waits.iter()).filter(|(_, wait)| wait.phase == Phase::Scheduled);
        let subscribers = |(id, _)| match self.tables.action_of(id) {
            Some(Action::Process(event)) => event.subscribers(&self.tables.waits),
            _ => Vec::new(),
        };
        scheduled.flat_map(subscribers).collect()
    }

    /// For each slot, whether its task is due to be polled without a wait: it is new, or was woken from outside.
    pub(super) fn due_tasks(&self) -> Vec<bool> {
        let mut due = vec![false; self.tables.tasks.slots().len()];
        for &entry in self.tables.agenda.usual_entries() {
            if let Target::Task(task) = entry.target() {
                due[task.slot().index()] |= self.tables.is_valid(entry);
            }
        }
        due
    }

    pub(super) fn obstacle(&self, id: WaitId, joins: &BTreeMap<WaitId, TaskId>) -> Obstacle {
        let wait = &self.tables.waits[id];
        match wait.kind {
            _ if wait.has(Flag::Passive) => Obstacle::Other("reactivation"),
            WaitKind::Timer => Obstacle::Other("the end of a hold"),
            WaitKind::Start => Obstacle::Other("its start"),
            WaitKind::Joint => Obstacle::Other("several resources together"),
            WaitKind::Condition => Obstacle::Other("a condition"),
            WaitKind::Subscription | WaitKind::End => {
                (joins.get(&id)).map_or(Obstacle::Other("an event"), |&task| Obstacle::Task(task))
            }
            WaitKind::Adapter | WaitKind::Region | WaitKind::Action => Obstacle::Other(OUTSIDE),
            WaitKind::Request
            | WaitKind::Job
            | WaitKind::Put
            | WaitKind::Get
            | WaitKind::Release
            | WaitKind::Call => Obstacle::Handler(wait.handler(), wait.kind),
        }
    }
}

impl Sim {
    pub(super) fn describe(&self, obstacle: Obstacle) -> String {
        match obstacle {
            Obstacle::Handler(id, kind) => self.describe_at(id, kind, 0).0,
            Obstacle::Task(task) => format!("the end of {}", self.task_name(task)),
            Obstacle::Other(text) => text.to_owned(),
        }
    }

    /// What a handler says that a wait or an event is for, and for a call whom it concerns.
    pub(super) fn describe_at(
        &self,
        id: HandlerId,
        kind: WaitKind,
        argument: u32,
    ) -> (String, Option<String>) {
        let Some(handler) = self.state().tables.handlers.get(id) else {
            return ("something that has been dropped".to_owned(), None);
        };
        let party = (kind == WaitKind::Call).then(|| handler.party(argument));
        (handler.describe(kind, argument), party.flatten())
    }
}
