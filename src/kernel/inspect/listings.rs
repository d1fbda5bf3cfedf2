//! Listings of pending events and of processes.

use std::collections::BTreeMap;
use std::fmt;

use super::obstacle::{OUTSIDE, Obstacle};
use crate::kernel::agenda::{Due, Section, Target, sortable};
use crate::kernel::ids::{TaskId, WaitId};
use crate::kernel::run::Sim;
use crate::kernel::tables::{Action, Life, Phase, WaitKind};

const ANONYMOUS_END: &str = "the end of a process";

/// An event that is still to come, from [`Sim::pending_events`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PendingEvent {
    /// When it is due.
    pub time: f64,
    /// Its [priority](crate::priority) within that instant.
    pub priority: i32,
    /// The process that it concerns, if any.
    pub process: Option<String>,
    /// What happens, in words.
    pub what: String,
}

impl fmt::Display for PendingEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.process {
            Some(process) => write!(f, "{} {process}: {}", self.time, self.what),
            None => write!(f, "{} {}", self.time, self.what),
        }
    }
}

/// What a living process is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProcessState {
    /// It is the one running.
    Active,
    /// An event of its own is scheduled: its start, the end of a hold, a grant.
    Scheduled,
    /// It waits to be reactivated.
    Passive,
    /// It waits for a resource, a store, an event or another process.
    Waiting,
    /// It waits for something that the simulation does not know, such as a channel or another
    /// runtime's timer. The run does not wait for that.
    Outside,
}

/// A living process, from [`Sim::processes`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProcessStatus {
    /// Its name.
    pub name: String,
    /// What it is doing.
    pub state: ProcessState,
    /// What it waits for, in words.
    pub waits_for: Vec<String>,
}

impl fmt::Display for ProcessStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.state {
            ProcessState::Active => write!(f, "{} is running", self.name),
            _ => write!(f, "{} waits for {}", self.name, self.waits_for.join(", ")),
        }
    }
}

impl Sim {
    /// The events still to come, in the order in which they are due.
    pub fn pending_events(&self) -> Vec<PendingEvent> {
        self.collect_wakes();
        let listing = {
            let tables = &self.state().tables;
            let mut listing = tables.agenda.listing();
            listing.retain(|due| tables.is_valid(due.entry));
            listing.sort_by_key(|&due| (sortable(due.time), tables.priority_of(due)));
            listing
        };
        listing
            .into_iter()
            .map(|due| self.describe_event(due))
            .collect()
    }

    /// Every living process and what it is doing, in order of creation.
    pub fn processes(&self) -> Vec<ProcessStatus> {
        self.collect_wakes();
        let (living, joins, due) = {
            let state = self.state();
            (
                state.tables.tasks.living(),
                state.joins(),
                state.due_tasks(),
            )
        };
        let status = |task: TaskId| {
            let state = self.state();
            let tables = &state.tables;
            let awaited = tables.awaited_by(task.slot());
            let obstacles: Vec<_> = awaited
                .iter()
                .map(|&id| state.obstacle(id, &joins))
                .collect();
            let scheduled = (awaited.iter().map(|&id| &tables.waits[id]))
                .any(|wait| wait.phase == Phase::Scheduled && wait.kind != WaitKind::End);
            let (doing, fallback) = if state.current == task {
                (ProcessState::Active, None)
            } else if scheduled || due[task.slot().index()] {
                (ProcessState::Scheduled, Some("its turn"))
            } else if tables.is_passive(task.slot()) {
                (ProcessState::Passive, None)
            } else if obstacles.iter().all(|&one| one == Obstacle::Other(OUTSIDE)) {
                (ProcessState::Outside, Some(OUTSIDE))
            } else {
                (ProcessState::Waiting, None)
            };
            drop(state);
            let mut waits_for: Vec<_> = obstacles
                .into_iter()
                .map(|one| self.describe(one))
                .collect();
            waits_for.extend(fallback.filter(|_| waits_for.is_empty()).map(String::from));
            ProcessStatus {
                name: self.task_name(task),
                state: doing,
                waits_for,
            }
        };
        living.into_iter().map(status).collect()
    }

    pub(in crate::kernel) fn describe_event(&self, due: Due) -> PendingEvent {
        let (what, process) = match due.entry.target() {
            Target::Wait(id, _) => self.describe_wait(id),
            Target::Handler(id, argument) => self.describe_at(id, WaitKind::Call, argument),
            Target::Task(task) => {
                let what = match due.section {
                    Section::Urgent => "its start",
                    _ => "a wake from outside",
                };
                (
                    what.to_owned(),
                    Some(self.state().tables.tasks.name_in(task.slot())),
                )
            }
        };
        PendingEvent {
            time: due.time,
            priority: self.state().tables.priority_of(due),
            process,
            what,
        }
    }

    /// What the event of a wait is, and the name of the process that it concerns.
    fn describe_wait(&self, id: WaitId) -> (String, Option<String>) {
        let state = self.state();
        let (tasks, wait) = (&state.tables.tasks, state.tables.waits[id]);
        let process = state.tables.beneficiary(id).map(|slot| tasks.name_in(slot));
        let obstacle = match state.tables.action_of(id) {
            Some(Action::Interrupt(..) | Action::InterruptAgain(..)) => {
                Obstacle::Other("an interrupt")
            }
            Some(Action::Callback(_)) => Obstacle::Other("a callback"),
            Some(Action::Process(event)) => match event.task() {
                Some(task) if tasks.life(task) != Life::Free => Obstacle::Task(task),
                Some(_) => Obstacle::Other(ANONYMOUS_END),
                None => Obstacle::Other("an event"),
            },
            _ => state.obstacle(id, &BTreeMap::new()),
        };
        drop(state);
        match wait.kind {
            WaitKind::Call => self.describe_at(wait.handler(), WaitKind::Call, wait.argument()),
            WaitKind::End => (ANONYMOUS_END.to_owned(), None),
            _ => (self.describe(obstacle), process),
        }
    }
}
