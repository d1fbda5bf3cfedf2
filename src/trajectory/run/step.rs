//! Executes an arrival's activities.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use super::Arrival;
use super::ending::EndKind;
use super::engine::Engine;
use super::record::{Doing, Id, Who};
use crate::kernel::{Error, Sim};
use crate::trajectory::activity::{Activity, Repeat};
use crate::trajectory::param::Given;
use crate::trajectory::print::short_time;
use crate::trajectory::program::Position;
use crate::trajectory::{Rollback, check};

/// Why a step was cut short.
pub(super) enum Halt {
    Mistake(String),
    /// A closure did something that ended the arrival or sent it elsewhere.
    Overtaken,
}

impl From<String> for Halt {
    fn from(message: String) -> Self {
        Self::Mistake(message)
    }
}

pub(super) type StepResult<T = ()> = Result<T, Halt>;

impl<T: Clone> Given<T> {
    #[inline]
    pub(in crate::trajectory::run) fn of(&self, arrival: &Arrival) -> StepResult<Cow<'_, T>> {
        let value = self.value(arrival);
        if self.constant().is_some() || arrival.is_in_step() {
            Ok(value)
        } else {
            Err(Halt::Overtaken)
        }
    }
}

impl Sim {
    /// Hands each message of [`log`](crate::trajectory::Trajectory::log) to `log`, and prints none.
    pub fn set_log(&self, log: impl FnMut(&Arrival, &str) + 'static) {
        let _earlier = Engine::of(self)
            .log
            .replace(Some(Rc::new(RefCell::new(log))));
    }
}

impl Engine {
    /// `arrival` is only a place to keep the handle in, from one step to the next.
    #[inline(always)]
    pub fn on_step(&self, id: Id, arrival: &mut Arrival) {
        let mut record = self.record(id);
        record.doing = Doing::Step;
        arrival.who = Who {
            id,
            serial: record.serial,
        };
        let mut here = record.position.clone();
        record.position.at = here.node().next;
        if record.start.is_none() {
            self.enter(id, &mut record);
        }
        let delay = record.delay.take();
        drop(record);
        if let Some(delay) = delay {
            self.credit(id, delay.left);
        }
        let arrival = &*arrival;
        if self.recorder.is_watching() {
            self.act_as(Some(id));
        }
        let outcome = self.guarded(|| {
            loop {
                self.execute(arrival, &here)?;
                if !self.go_on(id, &mut here) {
                    return Ok(());
                }
            }
        });
        if self.recorder.is_watching() {
            self.act_as(None);
        }
        match outcome {
            Ok(Ok(()) | Err(Halt::Overtaken)) => {}
            Ok(Err(Halt::Mistake(message))) => {
                self.blame(arrival.who, &here, self.mistake(message))
            }
            Err(panic) => self.blame(arrival.who, &here, panic),
        }
    }

    #[cold]
    fn blame(&self, who: Who, here: &Position, error: Error) {
        let error = error.within(&here.node().entry);
        self.sim.abort(error.in_process(Some(self.name(who.id))));
        if self.is_alive(who) {
            self.expel(who.id);
        }
    }

    /// Schedules the step after the one just executed. If that would be the very next event, it
    /// moves `here` to it instead, and returns true.
    #[inline(always)]
    fn go_on(&self, id: Id, here: &mut Position) -> bool {
        let mut record = self.record(id);
        if !matches!(record.doing, Doing::Step) {
            return false;
        } else if record.is_queueing() {
            record.doing = Doing::Paused;
            return false;
        }
        let node = record.position.node();
        let (rank, next) = (node.rank, node.next);
        if Rc::ptr_eq(&record.position.program, &here.program) && self.sim.take_turn(rank) {
            here.at = std::mem::replace(&mut record.position.at, next);
            return true;
        }
        self.schedule_step(id, &mut record, self.sim.now(), rank);
        false
    }

    /// The arrival's position is already that of the next activity.
    #[inline(always)]
    fn execute(&self, arrival: &Arrival, here: &Position) -> StepResult {
        let id = arrival.who.id;
        match &*here.node().entry.activity {
            Activity::Timeout(delay) => {
                self.begin_timeout(id, here.at, check::delay(*delay.of(arrival)?)?);
            }
            Activity::Seize(seize) => self.seize(arrival, here, seize)?,
            Activity::Release(target, amount) => {
                let resource = self.resource(arrival, here, target)?;
                let amount = amount.as_ref().map(|amount| amount.of(arrival));
                let amount = amount.transpose()?.map(|amount| *amount);
                if !self.release_quickly(id, &resource, amount) {
                    self.release(id, &resource, amount)?;
                }
            }
            Activity::Finish => self.end(id, EndKind::Finished),
            Activity::Call(action) => _ = action.of(arrival)?,
            other => self.execute_other(arrival, here, other)?,
        }
        Ok(())
    }

    /// Kept apart so that the common activities do not pay for its stack frame.
    #[inline(never)]
    fn execute_other(&self, arrival: &Arrival, here: &Position, activity: &Activity) -> StepResult {
        let id = arrival.who.id;
        match activity {
            Activity::Log(message) => self.write_log(arrival, &message.of(arrival)?),
            Activity::CallAsync(body) => self.call_async(arrival, here.at, body),
            Activity::StopIf(condition) => {
                if *condition.of(arrival)? {
                    self.sim.stop();
                }
            }
            Activity::TimeoutFrom(scope, key) => {
                let key = key.of(arrival)?;
                let delay = self.look_up(id, *scope, &key);
                let delay = delay.ok_or_else(|| format!("the {scope} {key:?} has not been set"))?;
                self.begin_timeout(id, here.at, check::delay(delay)?);
            }
            Activity::Assign(assignment) => self.assign(arrival, assignment)?,
            Activity::SetPrioritization(values) => self.prioritise(id, *values.of(arrival)?),
            Activity::ReleaseAll => self.release_all(id)?,
            Activity::SetLimit(limit, target, units) => {
                let resource = self.resource(arrival, here, target)?;
                limit.set(&resource, *units.of(arrival)?);
            }
            Activity::UpdateLimit(limit, target, update, by) => {
                let resource = self.resource(arrival, here, target)?;
                limit.update(&resource, *update, *by.of(arrival)?)?;
            }
            Activity::Select(targets, policy, slot) => {
                let resources = self.resources(arrival, here, targets)?;
                let (policy, slot) = (*policy.of(arrival)?, *slot.of(arrival)?);
                self.select(id, here, &resources, policy, slot)?;
            }
            Activity::Branch(option, paths) => {
                let option = check::option(*option.of(arrival)?, paths.len())?;
                if let Some(index) = option.checked_sub(1) {
                    self.record(id).position.at = here.node().paths[index];
                }
            }
            Activity::Rollback(target, repeat) => self.roll_back(arrival, here, target, repeat)?,
            Activity::Clones(count, _) => self.make_clones(id, here, *count.of(arrival)?),
            Activity::Synchronize { wait, mon_all } => {
                self.synchronize(id, here, *wait.of(arrival)?, *mon_all.of(arrival)?);
            }
            Activity::Batch(batch) => self.join_batch(arrival, here, batch)?,
            Activity::Separate => self.separate(id, here),
            Activity::Send(signals, delay) => {
                let signals = signals.of(arrival)?.into_owned();
                self.send(signals, check::delay(*delay.of(arrival)?)?);
            }
            Activity::Trap(signals, handler) => {
                let signals = signals.of(arrival)?;
                self.trap(id, here, &signals, *handler.interruptible.of(arrival)?);
            }
            Activity::Untrap(signals) => self.untrap(id, &signals.of(arrival)?),
            Activity::Wait => self.record(id).doing = Doing::Wait,
            Activity::Return => self.return_from_handler(id),
            Activity::Renege(condition, exit) => self.set_reason(arrival, here, condition, exit)?,
            Activity::RenegeAbort => self.cancel_reason(id),
            Activity::HandleUnfinished(_) => self.record(id).extras().if_unfinished = here.path(0),
            Activity::Control(sources, control) => self.control(arrival, sources, control)?,
            Activity::Timeout(_)
            | Activity::Seize(_)
            | Activity::Release(..)
            | Activity::Finish
            | Activity::Call(_) => unreachable!("`execute` has these"),
        }
        Ok(())
    }

    fn write_log(&self, arrival: &Arrival, message: &str) {
        let log = self.log.borrow().clone();
        match log {
            Some(log) => log.borrow_mut()(arrival, message),
            None => println!(
                "{}: {}: {message}",
                short_time(arrival.now()),
                arrival.name()
            ),
        }
    }

    fn roll_back(
        &self,
        arrival: &Arrival,
        here: &Position,
        target: &Given<Rollback>,
        repeat: &Repeat,
    ) -> StepResult {
        let id = arrival.who.id;
        let again = match repeat {
            Repeat::While(check) => *check.of(arrival)?,
            Repeat::Times(times) => self.count_lap(id, here, *times.of(arrival)?),
        };
        if again {
            let to = here.to(here.program.back(here.at, &*target.of(arrival)?)?);
            let mut record = self.record(id);
            // Going back out of a handler ends it.
            for _ in to.node().handlers..here.node().handlers {
                record.extras().interruptions.pop();
            }
            record.position = to;
        }
        Ok(())
    }

    /// Whether the arrival has another lap to go. Passing resets its count.
    fn count_lap(&self, id: Id, here: &Position, times: usize) -> bool {
        let mut record = self.record(id);
        let laps = &mut record.extras().laps;
        let known = laps.iter().position(|(rollback, _)| rollback == here);
        let done = known.map_or(0, |index| laps.swap_remove(index).1);
        if done < times {
            laps.push((here.clone(), done + 1));
        }
        done < times
    }
}
