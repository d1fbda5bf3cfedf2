//! The numbers that arrivals carry, and those that all share.

use std::rc::Rc;

use crate::kernel::Sim;
use crate::monitor::{AttributeRow, Names};
use crate::time::{RunningSchedule, Schedule};
use crate::trajectory::activity::{Assignment, Scope};
use crate::trajectory::check;
use crate::trajectory::run::Arrival;
use crate::trajectory::run::engine::Engine;
use crate::trajectory::run::record::Id;
use crate::trajectory::run::step::StepResult;

impl Sim {
    /// The value of a global, if it has been set: a number that all arrivals and processes share.
    pub fn global(&self, key: &str) -> Option<f64> {
        Engine::find(self)?.globals.borrow().get(key).copied()
    }

    /// Sets a global, with a row in the history's attributes.
    #[track_caller]
    pub fn set_global(&self, key: &str, value: f64) {
        self.check_ownership("this handle");
        Engine::of(self).set_global(key, value);
    }

    /// Lets a global follow a schedule, in place of any earlier one. It is 0 until the first change
    /// of a schedule that does not repeat.
    #[track_caller]
    pub fn set_global_schedule(&self, key: &str, schedule: Schedule<f64>) {
        self.check_ownership("this handle");
        let (engine, now) = (Engine::of(self), self.now());
        let (key, initial) = (engine.key(key), schedule.value_at(now).unwrap_or(0.0));
        if schedule.changes()[0].0 == now {
            // The row is left to the change that is about to be made.
            engine.globals.borrow_mut().insert(key.clone(), initial);
        } else {
            engine.set_global(&key, initial);
        }
        let (this, own_key) = (engine.this.clone(), key.clone());
        let apply = move |value| {
            if let Some(engine) = this.upgrade() {
                engine.set_global(&own_key, value);
            }
        };
        let timetable = RunningSchedule::start(self, schedule, format!("the global {key}"), apply);
        engine.schedules.borrow_mut().insert(key, timetable);
    }
}

impl Engine {
    /// The one copy of a key.
    fn key(&self, key: &str) -> Rc<str> {
        let mut keys = self.keys.borrow_mut();
        keys.get(key).cloned().unwrap_or_else(|| {
            let key: Rc<str> = key.into();
            keys.insert(key.clone());
            key
        })
    }

    pub fn look_up(&self, id: Id, scope: Scope, key: &str) -> Option<f64> {
        match scope {
            Scope::Attribute => self.record(id).attribute(key),
            Scope::Global => self.globals.borrow().get(key).copied(),
        }
    }

    pub fn assign(&self, arrival: &Arrival, assignment: &Assignment) -> StepResult {
        let (id, scope) = (arrival.who.id, assignment.scope);
        let (keys, values) = (assignment.keys.of(arrival)?, assignment.values.of(arrival)?);
        check::pairs(&keys, &values)?;
        let update = match &assignment.update {
            Some((update, init)) => Some((*update, *init.of(arrival)?)),
            None => None,
        };
        for (key, &value) in keys.iter().zip(values.iter()) {
            let value = update.map_or(value, |(update, init)| {
                update.apply(self.look_up(id, scope, key).unwrap_or(init), value)
            });
            match scope {
                Scope::Attribute => self.set_attribute(id, key, value),
                Scope::Global => self.set_global(key, value),
            }
        }
        Ok(())
    }

    pub fn set_attribute(&self, id: Id, key: &str, value: f64) {
        let mut record = self.record(id);
        match record
            .attributes
            .iter_mut()
            .find(|(name, _)| **name == *key)
        {
            Some(known) => known.1 = value,
            None => record.attributes.push((self.key(key), value)),
        }
        let (is_batch, members) = (record.group().is_some(), record.members());
        drop(record);
        for member in members {
            self.set_attribute(member, key, value);
        }
        if !is_batch && self.has_rows(id) {
            self.write_attribute(self.names(id), key, value);
        }
    }

    fn set_global(&self, key: &str, value: f64) {
        self.globals.borrow_mut().insert(self.key(key), value);
        if self.recorder.is_on() {
            self.write_attribute(Names::default(), key, value);
        }
    }

    fn write_attribute(&self, names: Names, key: &str, value: f64) {
        let row = AttributeRow {
            time: self.sim.now(),
            name: String::new(),
            key: key.into(),
            value,
            replication: 0,
        };
        self.recorder.push(row, names);
    }
}
