//! Telling processes, claimants and hooks what a resource has done.

use std::cell::Cell;

use super::claim::ClaimId;
use super::claimant::News;
use super::inspect::Snapshot;
use super::{Change, Claim, Resource};
use crate::kernel::priority::URGENT;
use crate::kernel::{Deferred, Error, ErrorKind, Interrupt, Sim, TaskId};
use crate::process::ProcessRef;

/// Why a holder lost its units.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Eviction {
    /// A more urgent request took them.
    Request,
    /// The capacity fell.
    Capacity,
    /// The resource broke down.
    Breakdown,
}

/// The cause of the [`Interrupt`] that a process gets when it loses the units it holds.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn routine_job(sim: Sim, machine: Resource) {
///     let _grant = machine.with_priority(5).request().await;
///     if let Err(interrupt) = sim.interruptible(sim.hold(10.0)).await
///         && let Some(preempted) = interrupt.cause::<Preempted>()
///     {
///         println!("lost the machine after {}", sim.now() - preempted.usage_since);
///     }
/// }
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Preempted {
    /// The process whose request took the units, if it was one.
    pub by: Option<ProcessRef>,
    /// When the holder had been given them.
    pub usage_since: f64,
    /// Whose units they were.
    pub resource: Resource,
    /// Why they were taken.
    pub reason: Eviction,
}

pub(super) enum Notice {
    /// `cause_is_new` if the preemptor is the process that is running.
    Interrupt {
        claim: (ClaimId, u64),
        victim: Option<TaskId>,
        by: Option<TaskId>,
        since: f64,
        reason: Eviction,
        cause_is_new: bool,
    },
    News {
        id: ClaimId,
        number: u64,
        news: News,
    },
    Hook(Change, Box<Snapshot>),
    /// Units are free that no ordinary request wants.
    Room,
    /// The state has changed, which breakdowns may want to know.
    Activity,
    /// A row of history is due, after those that the news before it gives rise to.
    Row,
}

/// Clears a flag when it goes out of scope, in a panic too.
pub(super) struct Lower<'a>(pub &'a Cell<bool>);

impl Drop for Lower<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.set(false);
    }
}

impl Resource {
    /// Delivers notices in order. Those that the recipients cause join the back of the line.
    pub(super) fn deliver(&self) {
        if self.0.delivering.replace(true) {
            return;
        }
        let _lower = Lower(&self.0.delivering);
        loop {
            let Some(notice) = self.desk().notices.pop_front() else {
                return;
            };
            match notice {
                _ if self.sim().is_closed() => {}
                Notice::Interrupt {
                    claim,
                    victim,
                    by,
                    since,
                    reason,
                    cause_is_new,
                } => {
                    self.interrupt_victim(claim, victim, by, since, reason, cause_is_new);
                }
                Notice::News { id, number, news } => self.tell(id, number, news),
                Notice::Hook(change, snapshot) => self.call_hooks(change, *snapshot),
                Notice::Row => self.desk().record_state(),
                Notice::Room => self.serve_joint_requests(),
                Notice::Activity => self
                    .0
                    .breakdowns
                    .borrow()
                    .clone()
                    .iter()
                    .for_each(|wear| wear.observe()),
            }
        }
    }

    pub(super) fn tell(&self, id: ClaimId, number: u64, news: News) {
        let desk = self.desk();
        let agent = desk
            .claims
            .is_current(id, number)
            .then(|| desk.claims[id].agent.clone())
            .flatten();
        drop(desk);
        if let Some(agent) = agent {
            agent.claimant.hear(agent.token, self, id, news);
        }
    }

    fn interrupt_victim(
        &self,
        claim: (ClaimId, u64),
        victim: Option<TaskId>,
        by: Option<TaskId>,
        since: f64,
        reason: Eviction,
        new: bool,
    ) {
        let (sim, name) = (self.sim(), self.name());
        let fail = |kind, message: String| sim.abort(Error::new(sim, kind, message));
        match victim.filter(|&victim| sim.state().is_alive(victim)) {
            Some(victim) if new && by == Some(victim) => {
                fail(
                    ErrorKind::BadArgument,
                    format!("the process preempts itself at {name}"),
                );
            }
            Some(victim) => {
                let by = by.and_then(|by| ProcessRef::find(sim, by));
                let cause = Preempted {
                    by,
                    usage_since: since,
                    resource: self.clone(),
                    reason,
                };
                match reason {
                    Eviction::Request => sim.send_interrupt(victim, Interrupt::new(cause)),
                    _ => self.interrupt_if_still_claimed(claim, victim, cause),
                }
            }
            None => {
                let why = "no living process asked for them, so there is nobody to interrupt";
                fail(
                    ErrorKind::Interrupted,
                    format!("units of {name} held since {since} were preempted, but {why}"),
                );
            }
        }
    }

    /// One shift end may take several grants of a process. If the first interrupt makes it drop
    /// them all, the others must not strike whatever it does next.
    fn interrupt_if_still_claimed(
        &self,
        (id, number): (ClaimId, u64),
        victim: TaskId,
        cause: Preempted,
    ) {
        let now = self.sim().now();
        let check = move |sim: &Sim| {
            if cause.resource.desk().claims.is_current(id, number) {
                let interrupt = Deferred::Interrupt(victim, Interrupt::new(cause));
                sim.state().schedule_action(now, URGENT - 1, interrupt);
            }
        };
        self.sim()
            .state()
            .schedule_action(now, URGENT, Deferred::Callback(Box::new(check)));
    }

    fn call_hooks(&self, change: Change, snapshot: Snapshot) {
        if std::thread::panicking() {
            return;
        }
        let claim = Claim::new(self, snapshot);
        let hooks = self.0.hooks.borrow().clone();
        // No hook is re-entered, since notices are delivered one at a time.
        hooks
            .iter()
            .for_each(|hook| hook.borrow_mut()(change, &claim));
    }
}
