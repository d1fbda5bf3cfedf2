//! Arrivals that give up.

use crate::trajectory::activity::{RenegeCondition, rank};
use crate::trajectory::program::Position;
use crate::trajectory::run::Arrival;
use crate::trajectory::run::engine::{Engine, EngineEvent};
use crate::trajectory::run::record::{Id, Reason, Trigger};
use crate::trajectory::run::step::StepResult;
use crate::trajectory::{Exit, check};

impl Engine {
    pub fn set_reason(
        &self,
        arrival: &Arrival,
        here: &Position,
        condition: &RenegeCondition,
        exit: &Exit,
    ) -> StepResult {
        let (id, keep_seized) = (arrival.who.id, *exit.keep_seized.of(arrival)?);
        let timer = |delay| {
            Trigger::Timer(self.schedule(
                EngineEvent::Renege,
                id,
                self.sim.now() + delay,
                rank::FIRST,
            ))
        };
        let trigger = match condition {
            RenegeCondition::Chance(chance) => {
                if !self.leaves(check::probability(*chance.of(arrival)?)?) {
                    return Ok(());
                }
                timer(0.0)
            }
            RenegeCondition::Timer(delay) => timer(check::delay(*delay.of(arrival)?)?),
            RenegeCondition::Signal(signal) => {
                Trigger::Signal(self.subscribe(id, &signal.of(arrival)?))
            }
        };
        self.cancel_reason(id);
        self.record(id).extras().reason = Some(Reason {
            trigger,
            out: here.path(0),
            keep_seized,
        });
        Ok(())
    }

    pub fn cancel_reason(&self, id: Id) {
        let reason = self.record(id).extras().reason.take();
        match reason.map(|reason| reason.trigger) {
            Some(Trigger::Timer(call)) => self.cancel(call),
            Some(Trigger::Signal(subscription)) => self.unsubscribe(&subscription),
            None => {}
        }
    }

    pub fn on_renege_timer(&self, id: Id) {
        let reason = self.record(id).extras().reason.take();
        self.renege(id, reason.expect("a timer goes with its reason"));
    }

    /// Whether the subscription of this number is the arrival's reason to renege, which it then does.
    pub fn renege_on_signal(&self, id: Id, number: u64) -> bool {
        let reason = self
            .record(id)
            .extras()
            .reason
            .take_if(|reason| match &reason.trigger {
                Trigger::Signal(subscription) if subscription.1 == number => {
                    self.unsubscribe(subscription);
                    true
                }
                _ => false,
            });
        reason.map(|reason| self.renege(id, reason)).is_some()
    }

    fn renege(&self, id: Id, reason: Reason) {
        let is_permanent = |batch| {
            self.record(batch)
                .group()
                .is_some_and(|group| group.permanent)
        };
        if self.batches_of(id).into_iter().any(is_permanent) {
            return;
        }
        self.leave_batch(id);
        self.abandon(id);
        self.withdraw(id, !reason.keep_seized);
        self.record(id).extras().interruptions.clear();
        match reason.out {
            Some(out) => self.wake_at(id, out),
            None => self.fail(id),
        }
    }
}
