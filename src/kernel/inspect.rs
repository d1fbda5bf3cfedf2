//! Listings of pending events and of processes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::agenda::{Due, Moment, Source, Target};
use super::state::{Deferred, State};
use super::wait::{Kind, Listener, Phase, Wait, flag};
use super::{Life, Sim, TaskId};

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

pub(super) const OUTSIDE: &str = "something outside the simulation";

/// What stands between a waiter and its event.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obstacle {
    Station(u32, Kind),
    Task(TaskId),
    Other(&'static str),
}

impl State {
    /// For each subscription to the end of a task, that task.
    pub(super) fn joins(&self) -> BTreeMap<u32, TaskId> {
        let latches = self
            .extras
            .iter()
            .filter_map(|(_, extras)| extras.latch.as_ref());
        let pairs = latches.flat_map(|latch| {
            latch
                .subscribers()
                .into_iter()
                .zip(latch.task.into_iter().cycle())
        });
        pairs.collect()
    }

    /// The subscriptions whose event is scheduled already, as a timeout's is.
    pub(super) fn triggered_subscriptions(&self) -> BTreeSet<u32> {
        let subscribers = |wait: &Wait| match &self.deferred[wait.target as usize] {
            Deferred::Process(latch) => latch.subscribers(),
            _ => Vec::new(),
        };
        self.waits
            .iter()
            .filter(|wait| wait.phase == Phase::Scheduled && wait.listener == Listener::Deferred)
            .flat_map(subscribers)
            .collect()
    }

    pub(super) fn obstacle(&self, index: u32, joins: &BTreeMap<u32, TaskId>) -> Obstacle {
        let wait = &self.waits[index as usize];
        match wait.kind {
            _ if wait.flags & flag::PASSIVE != 0 => Obstacle::Other("reactivation"),
            Kind::Timer => Obstacle::Other("the end of a hold"),
            Kind::Start => Obstacle::Other("its start"),
            Kind::Joint => Obstacle::Other("several resources together"),
            Kind::Condition => Obstacle::Other("a condition"),
            Kind::Subscription => joins
                .get(&index)
                .map_or(Obstacle::Other("an event"), |&task| Obstacle::Task(task)),
            Kind::Adapter | Kind::Region | Kind::Action => Obstacle::Other(OUTSIDE),
            Kind::Claim | Kind::Job | Kind::Giving | Kind::Taking | Kind::Call => {
                Obstacle::Station(wait.detail, wait.kind)
            }
        }
    }

    pub(super) fn living(&self) -> Vec<TaskId> {
        let mut living: Vec<_> = (0..self.tasks.len() as u32)
            .map(|index| self.task_id(index))
            .collect();
        living.retain(|&task| self.is_alive(task));
        living.sort_by_key(|&task| self.task_number(task));
        living
    }

    /// The task that is resumed, in the end, by this wait.
    fn beneficiary(&self, mut index: u32) -> Option<u32> {
        loop {
            let wait = &self.waits[index as usize];
            match wait.listener {
                Listener::Condition => index = wait.target,
                Listener::Task => return Some(wait.target),
                Listener::Nobody | Listener::Detached => return None,
                Listener::Deferred => match &self.deferred[wait.target as usize] {
                    Deferred::Wake { task, .. } if *task != super::wait::NONE => {
                        return Some(*task);
                    }
                    Deferred::Interrupt(task, _) => return Some(task.index),
                    _ => return None,
                },
            }
        }
    }

    /// The tasks that are due to be polled without a wait: new ones, and those woken from outside.
    pub(super) fn due_tasks(&self) -> Vec<bool> {
        let mut due = vec![false; self.tasks.len()];
        for entry in self
            .agenda
            .urgent
            .entries()
            .iter()
            .chain(self.agenda.normal.entries())
            .filter(|&&entry| self.is_valid(entry))
        {
            if let Target::Task { index, .. } = entry.target() {
                due[index as usize] = true;
            }
        }
        due
    }
}

impl Sim {
    /// The events still to come, in the order in which they are due.
    pub fn pending_events(&self) -> Vec<PendingEvent> {
        let listing: Vec<Due> = {
            let mut state = self.state();
            state.collect_mail(&self.0.inbox);
            let mut listing = state.agenda.listing();
            listing.retain(|due| state.is_valid(due.entry));
            listing.sort_by_key(|&due| (Moment::of(due.time), state.priority_of(due)));
            listing
        };
        listing
            .into_iter()
            .map(|due| self.describe_event(due))
            .collect()
    }

    /// Every living process and what it is doing, in order of creation.
    pub fn processes(&self) -> Vec<ProcessStatus> {
        self.state().collect_mail(&self.0.inbox);
        let (living, joins, due) = {
            let state = self.state();
            (state.living(), state.joins(), state.due_tasks())
        };
        let status = |task: TaskId| {
            let state = self.state();
            let awaited = state.awaited_by(task.index);
            let obstacles: Vec<_> = awaited
                .iter()
                .map(|&index| state.obstacle(index, &joins))
                .collect();
            let scheduled = awaited
                .iter()
                .any(|&index| state.waits[index as usize].phase == Phase::Scheduled);
            let (doing, fallback) = match () {
                () if state.current == task.index => (ProcessState::Active, None),
                () if scheduled || due[task.index as usize] => {
                    (ProcessState::Scheduled, Some("its turn"))
                }
                () if state.is_passive(task.index) => (ProcessState::Passive, None),
                () if obstacles.iter().all(|&one| one == Obstacle::Other(OUTSIDE)) => {
                    (ProcessState::Outside, Some(OUTSIDE))
                }
                () => (ProcessState::Waiting, None),
            };
            let name = state.task_name(task);
            drop(state);
            let mut waits_for: Vec<_> = obstacles
                .into_iter()
                .map(|obstacle| self.describe(obstacle))
                .collect();
            waits_for.extend(fallback.filter(|_| waits_for.is_empty()).map(String::from));
            ProcessStatus {
                name,
                state: doing,
                waits_for,
            }
        };
        living.into_iter().map(status).collect()
    }

    pub(super) fn describe(&self, obstacle: Obstacle) -> String {
        match obstacle {
            Obstacle::Station(index, kind) => self.describe_at_station(index, kind, 0).0,
            Obstacle::Task(task) => format!("the end of {}", self.state().task_name(task)),
            Obstacle::Other(text) => text.to_owned(),
        }
    }

    fn describe_at_station(
        &self,
        index: u32,
        kind: Kind,
        argument: u32,
    ) -> (String, Option<String>) {
        let station = self.state().stations.get(index);
        match station {
            Some(station) => (
                station.describe(kind, argument),
                (kind == Kind::Call)
                    .then(|| station.party(argument))
                    .flatten(),
            ),
            None => ("something that has been dropped".to_owned(), None),
        }
    }

    pub(super) fn describe_event(&self, due: Due) -> PendingEvent {
        let (what, process) = match due.entry.target() {
            Target::Wait { index, .. } => self.describe_wait(index),
            Target::Station { index, argument } => {
                self.describe_at_station(index, Kind::Call, argument)
            }
            Target::Task { index, .. } => {
                let what = if due.source == Source::Urgent {
                    "its start"
                } else {
                    "a wake from outside"
                };
                (what.to_owned(), Some(self.state().slot_name(index)))
            }
        };
        PendingEvent {
            time: due.time,
            priority: self.state().priority_of(due),
            process,
            what,
        }
    }

    fn describe_wait(&self, index: u32) -> (String, Option<String>) {
        let state = self.state();
        let wait = state.waits[index as usize];
        let process = state.beneficiary(index).map(|task| state.slot_name(task));
        let deferred =
            (wait.listener == Listener::Deferred).then(|| &state.deferred[wait.target as usize]);
        let obstacle = match deferred {
            Some(Deferred::Interrupt(..)) => Obstacle::Other("an interrupt"),
            Some(Deferred::Callback(_)) => Obstacle::Other("a callback"),
            Some(Deferred::Process(latch)) => match latch.task {
                Some(task) if state.life(task) != Life::Free => Obstacle::Task(task),
                Some(_) => Obstacle::Other("the end of a process"),
                None => Obstacle::Other("an event"),
            },
            _ => state.obstacle(index, &BTreeMap::new()),
        };
        drop(state);
        match wait.kind {
            Kind::Call => self.describe_at_station(wait.detail, Kind::Call, wait.target),
            _ => (self.describe(obstacle), process),
        }
    }
}
