//! Arrivals that gather and move as one.

use std::rc::Rc;

use crate::trajectory::activity::rank;
use crate::trajectory::program::Position;
use crate::trajectory::run::Arrival;
use crate::trajectory::run::ending::EndKind;
use crate::trajectory::run::engine::{Engine, EngineEvent};
use crate::trajectory::run::record::{BatchState, Doing, Id, NameOrigin};
use crate::trajectory::run::step::StepResult;
use crate::trajectory::{Batch, check};

const VANISHED: EndKind = EndKind::Vanished { with_row: false };

impl Engine {
    pub fn join_batch(&self, arrival: &Arrival, here: &Position, options: &Batch) -> StepResult {
        if !*options.rule.of(arrival)? {
            return Ok(());
        }
        let (id, name) = (arrival.who.id, options.name.of(arrival)?);
        let open = match name.as_str() {
            "" => here.node().open_batch.get(),
            name => self.open_batches.borrow().get(name).copied(),
        };
        let batch = match open {
            Some(batch) => batch,
            None => self.open_batch(arrival, here, options, &name)?,
        };
        let mut record = self.record(id);
        (record.doing, record.extras().batch) = (Doing::Member, Some(batch));
        drop(record);
        let full = self.change_group(batch, |group| {
            group.members.push(id);
            group.members.len() >= group.size
        });
        if full {
            self.abandon(batch);
            self.close_batch(batch);
            self.wake_at(batch, here.next());
        }
        Ok(())
    }

    fn change_group<R>(&self, batch: Id, change: impl FnOnce(&mut BatchState) -> R) -> R {
        change(
            self.record(batch)
                .extras()
                .group
                .as_mut()
                .expect("a batch has a group"),
        )
    }

    fn open_batch(
        &self,
        arrival: &Arrival,
        here: &Position,
        options: &Batch,
        name: &str,
    ) -> StepResult<Id> {
        let group = BatchState {
            members: Vec::new(),
            size: check::batch_size(*options.size.of(arrival)?)?,
            permanent: *options.permanent.of(arrival)?,
            opened_at: here.clone(),
            name: (!name.is_empty()).then(|| Rc::from(name)),
        };
        let timeout = check::delay(*options.timeout.of(arrival)?)?;
        let (origin, number) = match name {
            "" => (
                NameOrigin::UnnamedBatch,
                self.unnamed_batches.replace(self.unnamed_batches.get() + 1),
            ),
            name => (NameOrigin::Named(format!("batch_{name}").into()), 0),
        };
        let batch = self.create(here.next(), origin, number, rank::own(number));
        match &group.name {
            Some(name) => _ = self.open_batches.borrow_mut().insert(name.clone(), batch),
            None => here.node().open_batch.set(Some(batch)),
        }
        let due = self.sim.now() + timeout;
        let timer =
            (timeout > 0.0).then(|| self.schedule(EngineEvent::BatchTimer, batch, due, rank::LAST));
        let mut record = self.record(batch);
        (record.doing, record.extras().group) = (Doing::Filling(timer), Some(group));
        Ok(batch)
    }

    fn close_batch(&self, batch: Id) {
        self.change_group(batch, |group| match &group.name {
            Some(name) => _ = self.open_batches.borrow_mut().remove(name),
            None => group.opened_at.node().open_batch.set(None),
        });
    }

    pub fn on_batch_timer(&self, batch: Id) {
        self.record(batch).doing = Doing::Paused;
        self.close_batch(batch);
        if self.change_group(batch, |group| group.members.is_empty()) {
            self.end(batch, VANISHED);
        } else {
            self.resume(batch, &mut self.record(batch));
        }
    }

    pub fn separate(&self, id: Id, here: &Position) {
        if self
            .record(id)
            .group()
            .is_some_and(|group| !group.permanent)
        {
            for member in self.take_members(id) {
                self.wake_at(member, here.next());
            }
            self.end(id, VANISHED);
        }
    }

    /// Empties a batch. Any other arrival has no members.
    pub fn take_members(&self, id: Id) -> Vec<Id> {
        let members = (self.record(id).extras().group.as_mut())
            .map_or_else(Vec::new, |group| std::mem::take(&mut group.members));
        for &member in &members {
            self.record(member).extras().batch = None;
        }
        members
    }

    /// The batches that an arrival is in, from the inside out.
    pub fn batches_of(&self, id: Id) -> Vec<Id> {
        let outer = |id: &Id| self.record(*id).batch();
        std::iter::successors(outer(&id), outer).collect()
    }

    /// Takes an arrival out of its batch, with a row for each of the batch's stays in progress.
    pub fn leave_batch(&self, id: Id) {
        let batches = self.batches_of(id);
        let Some(&batch) = batches.first() else {
            return;
        };
        let uncredited = self.uncredited(id);
        self.credit(id, uncredited);
        for holder in batches {
            self.write_stays(id, holder, None, uncredited);
        }
        self.record(id).extras().batch = None;
        let empty = self.change_group(batch, |group| {
            let index = group.members.iter().position(|&member| member == id);
            group
                .members
                .remove(index.expect("a batch lists its members"));
            group.members.is_empty()
        });
        if empty && !matches!(self.record(batch).doing, Doing::Filling(_)) {
            self.leave_batch(batch);
            self.abandon(batch);
            self.withdraw(batch, true);
            self.end(batch, VANISHED);
        }
    }
}
