//! Broadcasts, and the arrivals that they interrupt.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::kernel::Sim;
use crate::trajectory::activity::rank;
use crate::trajectory::program::Position;
use crate::trajectory::run::engine::{Engine, EngineEvent};
use crate::trajectory::run::record::{Doing, Id, Interruption, SignalSubscription, Trap, Who};

impl Sim {
    /// Broadcasts a signal to arrivals, as the activity [`send`](crate::trajectory::Trajectory::send) does.
    #[track_caller]
    pub fn send_signal(&self, signal: impl Into<String>) {
        self.check_ownership("this handle");
        Engine::of(self).send(vec![signal.into()], 0.0);
    }
}

impl Engine {
    pub fn send(&self, signals: Vec<String>, delay: f64) {
        let time = self.sim.now() + delay;
        if time < f64::INFINITY {
            let index = self.broadcasts.borrow_mut().insert(signals) as u32;
            let rank = if delay > 0.0 {
                rank::LAST
            } else {
                rank::BROADCAST
            };
            self.schedule(EngineEvent::Broadcast, index, time, rank);
        }
    }

    pub fn subscribe(&self, id: Id, signal: &str) -> SignalSubscription {
        let subscription = (Rc::from(signal), self.next_number());
        self.listeners.borrow_mut().insert(subscription.clone(), id);
        subscription
    }

    pub fn unsubscribe(&self, subscription: &SignalSubscription) {
        self.listeners.borrow_mut().remove(subscription);
    }

    pub fn trap(&self, id: Id, here: &Position, signals: &[String], interruptible: bool) {
        self.untrap(id, signals);
        for signal in signals {
            self.record(id).extras().traps.push(Trap {
                subscription: self.subscribe(id, signal),
                set_at: here.clone(),
                interruptible,
            });
        }
    }

    pub fn untrap(&self, id: Id, signals: &[String]) {
        let named = |trap: &mut Trap| {
            signals
                .iter()
                .any(|signal| **signal == *trap.subscription.0)
        };
        for trap in self.record(id).extras().traps.extract_if(.., named) {
            self.unsubscribe(&trap.subscription);
        }
    }

    pub fn untrap_all(&self, id: Id) {
        for trap in self.record(id).extras().traps.drain(..) {
            self.unsubscribe(&trap.subscription);
        }
    }

    /// Tells the listeners of each signal, in the order in which they began to listen.
    pub fn on_broadcast(&self, index: u32) {
        let signals = self.broadcasts.borrow_mut().remove(index as usize);
        let mut sprung: BTreeMap<u64, Vec<Position>> = BTreeMap::new();
        for signal in signals.into_iter().map(Rc::<str>::from) {
            let listeners: Vec<(u64, Who)> = (self.listeners.borrow())
                .range((signal.clone(), 0)..(signal, u64::MAX))
                .map(|(subscription, &id)| (subscription.1, self.who(id)))
                .collect();
            for (number, who) in listeners {
                if !self.is_alive(who) || self.renege_on_signal(who.id, number) {
                    continue;
                }
                let trap = (self.record(who.id).extras().traps.iter())
                    .find(|trap| trap.subscription.1 == number)
                    .map(|trap| (trap.set_at.clone(), trap.interruptible));
                // A trap for several signals of one broadcast springs once.
                let earlier = sprung.entry(who.serial).or_default();
                if let Some((trap, interruptible)) = trap.filter(|trap| !earlier.contains(&trap.0))
                {
                    self.interrupt(who.id, trap.path(0), interruptible);
                    earlier.push(trap);
                }
            }
        }
    }

    fn interrupt(&self, id: Id, handler: Option<Position>, interruptible: bool) {
        let mut record = self.record(id);
        let deaf = (record.extras().interruptions.last()).is_some_and(|last| !last.interruptible);
        if deaf || record.is_queueing() || matches!(record.doing, Doing::Member) {
            return;
        }
        let back_to = record.position.clone();
        if handler.is_some() {
            record.extras().interruptions.push(Interruption {
                back_to: back_to.clone(),
                interruptible,
            });
        }
        drop(record);
        self.abandon(id);
        self.wake_at(id, handler.unwrap_or(back_to));
    }

    /// A batch that formed inside a handler has nowhere to return to, and goes on after the trap.
    pub fn return_from_handler(&self, id: Id) {
        let interruption = self.record(id).extras().interruptions.pop();
        if let Some(interruption) = interruption {
            self.wake_at(id, interruption.back_to);
        }
    }
}
