//! Every failure is received by the model or returned by a run.

use std::rc::Rc;

use procsim::prelude::*;
use procsim::{Error, ErrorKind, OnDeadlock};

use crate::model::{Entry, Model};
use crate::plan::{Call, Plan, plan};

/// No plan has nearly so many failures.
const MOST_ERRORS: usize = 1000;

struct Owner {
    simulation: Simulation,
    model: Rc<Model>,
}

/// A plain process's `Err` is a value for as long as there are handles.
fn is_value(entry: &Entry) -> bool {
    entry.is_plain_err
}

impl Owner {
    fn hear(&self, error: &Error) -> Result<(), String> {
        let message = error.message();
        let is_foreign = error.kind() == ErrorKind::Panic && !message.starts_with("panic: <");
        if is_foreign || error.kind() == ErrorKind::BadArgument {
            return Err(format!("the plan has no such mistake: {error}"));
        }
        self.model.hear(message);
        if message.contains("spawn_fallible") {
            self.model.hear(error.process().unwrap_or_default());
        }
        Ok(())
    }

    /// Calls `run` until it gives no error.
    fn persist<T>(
        &mut self,
        run: impl Fn(&mut Simulation) -> Result<T, Error>,
    ) -> Result<T, String> {
        for _ in 0..MOST_ERRORS {
            match run(&mut self.simulation) {
                Ok(value) => return Ok(value),
                Err(error) => self.hear(&error)?,
            }
        }
        Err("the errors never end".into())
    }

    /// Fails if a failure is unknown, and is not `excused`.
    fn audit(&self, when: &str, excused: impl Fn(&Entry) -> bool) -> Result<(), String> {
        let books = self.model.books.borrow();
        let is_lost = |entry: &&Entry| entry.is_raised && !entry.is_known && !excused(entry);
        let lost = books.iter().find(is_lost);
        lost.map_or(Ok(()), |entry| {
            Err(format!("{} is lost {when}", entry.label))
        })
    }

    /// A run may end in the middle of an instant, and leave what is under way to the next.
    fn is_mid_instant(&self) -> bool {
        self.simulation.peek() == Some(self.simulation.now())
    }

    fn call(&mut self, call: &Call) -> Result<(), String> {
        match call {
            Call::Run => {
                let ending = self.persist(Simulation::run)?;
                self.audit(&format!("when `run` gives {ending:?}"), is_value)
            }
            Call::RunFor(span) => {
                let time = self.simulation.now() + f64::from(*span);
                let ending = self.persist(|simulation| simulation.run_until(time))?;
                self.audit(&format!("when `run_until` gives {ending:?}"), |entry| {
                    is_value(entry) || (ending != Ending::Stopped && self.is_mid_instant())
                })
            }
            Call::RunUntilEvent(wait) => {
                match self.simulation.run_until_event(self.model.wait(wait)) {
                    Ok(()) => self.audit("when `run_until_event` returns", |entry| {
                        is_value(entry) || self.is_mid_instant()
                    }),
                    Err(error) => self.hear(&error),
                }
            }
            Call::Steps(count) => {
                (0..*count).try_for_each(|_| match self.persist(Simulation::step)? {
                    true => Ok(()),
                    false => self.audit("when `step` finds no event", is_value),
                })
            }
            Call::Act(act) => {
                self.model.act(act);
                Ok(())
            }
        }
    }

    fn run_out(&mut self) -> Result<(), String> {
        while self.persist(Simulation::run)? == Ending::Stopped {
            self.audit("at a stop", is_value)?;
        }
        self.audit("when the events run out", is_value)
    }
}

fn check(plan: &Plan) -> Result<(), String> {
    let mut simulation = Simulation::new();
    simulation.set_on_deadlock(OnDeadlock::Return);
    let model = Model::start(simulation.handle(), &plan.programs);
    let mut owner = Owner { simulation, model };
    plan.calls.iter().try_for_each(|call| owner.call(call))?;
    owner.run_out()?;
    owner.model.let_go();
    owner.run_out()?;
    owner.audit("when the last handle is gone", |_| false)
}

#[test]
fn every_failure_is_received_or_returned() {
    crate::judge(3000, plan(), check);
}
