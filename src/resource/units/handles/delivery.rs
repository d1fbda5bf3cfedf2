//! Telling processes, claimants and hooks what a resource has done.

use super::{Claim, Resource};
use crate::kernel::{ErrorKind, HasSim, Interrupt, TaskId};
use crate::process::ProcessRef;
use crate::resource::units::claims::{ClaimId, News, Snapshot};
use crate::resource::units::options::{Change, Eviction};
use crate::resource::units::state::{Loss, Notice};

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

impl Resource {
    /// Delivers notices in order. Those that the recipients cause go behind the others.
    pub(super) fn deliver(&self) {
        self.0.notices.run(|notice| match notice {
            _ if self.sim().is_closed() => {}
            Notice::Interrupt(loss) => self.interrupt_victim(loss),
            Notice::News { id, number, news } => self.tell(id, number, news),
            Notice::Hook(change, snapshot) => self.call_hooks(change, *snapshot),
            Notice::Chosen(choice) => choice.withdraw_others(),
            Notice::Row => self.state().record_state(),
            Notice::SpareUnits => self.serve_joint_requests(),
            Notice::Activity => {
                let cycle = |place: usize| self.0.breakdowns.borrow().get(place).cloned();
                (0..).map_while(cycle).for_each(|cycle| cycle.observe());
            }
        });
    }

    fn tell(&self, id: ClaimId, number: u64, news: News) {
        let state = self.state();
        let agent = (state.claims.is_current(id, number)).then(|| state.claims[id].agent.clone());
        drop(state);
        if let Some(agent) = agent.flatten() {
            agent.claimant.hear(agent.token, self.id(), id, news);
        }
    }

    pub(super) fn interrupt_victim(&self, loss: Loss) {
        let (sim, name, since) = (self.sim(), self.name(), loss.usage_since);
        let fail = |kind, message: String| sim.abort(sim.error(kind, message));
        match loss.victim.filter(|&victim| sim.is_alive(victim)) {
            Some(_) if loss.by_itself => fail(
                ErrorKind::BadArgument,
                format!("the process preempts itself at {name}"),
            ),
            Some(victim) => {
                let cause = Preempted {
                    by: loss.by.and_then(|by| ProcessRef::find(sim, by)),
                    usage_since: since,
                    resource: self.clone(),
                    reason: loss.reason,
                };
                match loss.reason {
                    Eviction::Request => sim.send_interrupt(victim, Interrupt::new(cause)),
                    _ => self.interrupt_if_still_claimed(loss.claim, victim, cause),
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
        self.sim().advise_on_interrupts(|interrupt| {
            (interrupt.cause::<Preempted>()?.reason != Eviction::Request).then_some(
                "to go on when the units are back, use the grant's `work` in place of a hold, and \
                 its `keep_while` for any other wait",
            )
        });
        self.sim().send_interrupt_if(victim, move || {
            let is_claimed = cause.resource.state().claims.is_current(id, number);
            is_claimed.then(|| Interrupt::new(cause))
        });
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
