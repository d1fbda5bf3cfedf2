//! A process that follows a script.

use std::rc::Rc;

use procsim::futures::future::{Either, select};
use procsim::prelude::*;
use procsim::resource::Ask;

use super::plan::{Action, Patience, RESOURCES, Step, Want};
use super::world::World;

pub async fn actor(world: Rc<World>, number: usize, script: Vec<Step>) {
    let mut grants = Vec::new();
    for Step(action, patience) in script {
        let step = world.token();
        let act = async {
            let _step = step;
            world.act(&action, patience, &mut grants).await;
        };
        let interrupted = world.stage.interruptible(act).await.is_err();
        world.stage.note(format_args!(
            "{number} {action:?} {interrupted} {}",
            grants.len()
        ));
    }
}

impl World {
    /// The value, unless patience ran out or the operation failed.
    async fn wait<W: Waitable>(
        &self,
        waitable: W,
        patience: Patience,
    ) -> Option<<W::Waiting as Waiting>::Value> {
        let outcome = waitable.outcome();
        match patience {
            Patience::None => None,
            Patience::Endless => outcome.await.ok(),
            Patience::Within(time) => outcome.within(time).await.done()?.ok(),
            Patience::Select(time) => match select(outcome, self.stage.hold(time)).await {
                Either::Left((result, _)) => result.ok(),
                Either::Right(_) => None,
            },
        }
    }

    fn ask(&self, want: Want) -> Ask<'_> {
        let ask = self.resources[want.resource].with_amount(want.amount);
        let ask = ask.with_priority(want.priority).with_preempt(want.preempt);
        match self.plan.resources[want.resource].discipline {
            Discipline::Key => ask.with_key(self.stage.random().range(0..3).into()),
            _ => ask,
        }
    }

    /// A process that preempts itself is an error of the model, so a holder asks meekly.
    fn ask_while_holding(&self, want: Want, grants: &[Grant]) -> Ask<'_> {
        self.ask(want)
            .with_preempt(want.preempt && grants.is_empty())
    }

    async fn act(&self, action: &Action, patience: Patience, grants: &mut Vec<Grant>) {
        let stage = &self.stage;
        match *action {
            Action::Hold(delay, priority) => {
                _ = self
                    .wait(stage.hold_with_priority(delay, priority), patience)
                    .await
            }
            Action::Passivate => _ = self.wait(stage.passivate(), patience).await,
            Action::Request(want) => {
                let request = self.ask_while_holding(want, grants).request();
                grants.extend(self.wait(request, patience).await);
            }
            Action::TryRequest(want) => grants.extend(
                self.ask(Want {
                    preempt: false,
                    ..want
                })
                .try_request(),
            ),
            Action::Together(want, amount) => {
                let want = Want {
                    preempt: false,
                    ..want
                };
                let other = Want {
                    resource: (want.resource + 1) % RESOURCES,
                    amount,
                    ..want
                };
                let request = stage.request_together([self.ask(want), self.ask(other)]);
                grants.extend(self.wait(request, patience).await.into_iter().flatten());
            }
            Action::UseFor(want, duration) => {
                let job = self.ask_while_holding(want, grants).use_for(duration);
                self.work(job, duration, patience).await;
            }
            Action::WorkOnGrant(duration) => {
                // For the same reason: a lost grant queues again on its old terms.
                grants.drain(..grants.len().saturating_sub(1));
                if let Some(grant) = grants.last_mut() {
                    self.work(grant.work(duration), duration, patience).await;
                }
            }
            Action::Release => {
                if let Some(grant) = grants.pop() {
                    self.wait(grant.release(), patience).await;
                }
            }
            Action::Put(store) => {
                _ = self
                    .wait(self.stores[store].put(self.item()), patience)
                    .await
            }
            Action::Get(store) => self.receive(self.wait(self.stores[store].get(), patience).await),
            Action::GetEven(store) => {
                let get = self.stores[store].get_where(|item| item.number % 2 == 0);
                self.receive(self.wait(get, patience).await);
            }
            Action::Fill(amount) => self.wait_for_fill(amount, patience).await,
            Action::Drain(amount) => {
                let drained = self.wait(self.tank.get(amount), patience).await;
                self.fuel.update(|fuel| fuel - drained.unwrap_or(0.0));
            }
            Action::SetCapacity(resource, units) => self.resources[resource].set_capacity(units),
            Action::SetQueueLimit(resource, units) => {
                self.resources[resource].set_queue_limit(units)
            }
            Action::Reprioritise(resource, priority) => {
                if let Some(last) = self.resources[resource].queue().last() {
                    assert!(last.set_priority(priority));
                }
            }
            Action::Interrupt(other) => {
                let other = self.actor(other);
                if other.is_alive() && stage.active_process() != Some(other.to_ref()) {
                    other.interrupt(());
                }
            }
            Action::Kill(other) => _ = self.actor(other).kill(),
            Action::Cancel(other) => _ = self.actor(other).cancel(),
            Action::Reactivate(other) => _ = self.actor(other).reactivate(),
            Action::Join(other) => _ = self.wait(self.actor(other), patience).await,
        }
    }

    async fn work(&self, job: procsim::resource::Job<'_>, duration: f64, patience: Patience) {
        let began = self.stage.now();
        if self.wait(job, patience).await.is_some() {
            assert!(self.stage.now() >= began + duration, "a job ended early");
        }
    }

    /// Counts the amount if it goes in, however the wait ends.
    async fn wait_for_fill(&self, amount: f64, patience: Patience) {
        struct Filling<'a>(
            &'a World,
            f64,
            Option<procsim::resource::Put<procsim::resource::Bulk>>,
        );
        impl Drop for Filling<'_> {
            fn drop(&mut self) {
                let back = self.2.take().and_then(|put| put.cancel()).unwrap_or(0.0);
                self.0.fuel.update(|fuel| fuel + self.1 - back);
            }
        }
        let mut filling = Filling(self, amount, Some(self.tank.put(amount)));
        self.wait(filling.2.as_mut().unwrap(), patience).await;
    }
}
