//! Finding the next event, and beginning it.

use std::hint::black_box;

use super::state::State;
use crate::kernel::agenda::{Due, Entry, FutureEvent, Section, Target};
use crate::kernel::ids::{HandlerId, TaskSlot, WaitId};
use crate::kernel::tables::{Flag, Life, Listener, WaitKind};

/// What an event that has begun calls for.
pub(super) enum Step {
    Resume(TaskSlot),
    /// The wait is over and is to be the task's fast wait. Its record does not say so yet.
    ResumeFast(TaskSlot, WaitId),
    CallHandler(HandlerId, u32),
    /// A wait is over, and more is to be done than to resume a task.
    Conclude(WaitId),
    /// The entry was no longer valid.
    Skip,
}

/// With more tasks than this, they no longer fit the cache.
const PREFETCH_FROM: usize = 8192;

impl State {
    /// The next event, after discarding cancelled ones. If it is not due yet, another of its time
    /// may still go before it.
    #[inline]
    pub fn first_valid(&mut self) -> Option<Due> {
        loop {
            let due = match self.tables.agenda.first_now() {
                Some((section, entry)) => Due {
                    time: self.now(),
                    section,
                    entry,
                },
                None => self.first_future()?.into(),
            };
            if self.tables.is_valid(due.entry) {
                return Some(due);
            }
            self.tables.agenda.remove_first(due.section);
            if let Target::Wait(..) = due.entry.target() {
                self.tables.count_skipped();
            }
        }
    }

    #[inline(always)]
    pub(super) fn first_future(&mut self) -> Option<FutureEvent> {
        (self.tables.agenda.future.first_in_heap()).or_else(|| self.first_staged())
    }

    #[inline(never)]
    fn first_staged(&mut self) -> Option<FutureEvent> {
        let first = self.tables.agenda.future.first();
        if self.tables.tasks.slots().len() > PREFETCH_FROM {
            self.prefetch();
        }
        first
    }

    /// Reads what the next events will need. Each event has three cache misses in a chain; in
    /// loops like these, the processor waits for those of many events at once.
    fn prefetch(&self) {
        let tables = &self.tables;
        let next = tables.agenda.future.in_heap().iter().take(64);
        let slots = next.map(|event| tables.waits[event.entry.as_wait().0].likely_task());
        black_box(slots.clone().fold(0, |sum, slot| sum ^ slot.0));
        let tasks = slots.filter_map(|slot| tables.tasks.get(slot));
        black_box(tasks.clone().fold(0, |sum, task| {
            sum ^ task.awaited().0 ^ u32::from(task.body.is_some())
        }));
        let bodies = tasks.filter_map(|task| task.body.as_ref());
        black_box(bodies.fold(false, |sum, body| sum ^ body.touch()));
    }

    /// Moves the clock to a time with no event before it, and lines up the events that are then due.
    pub fn advance(&mut self, time: f64) {
        self.set_clock(time);
        while let Some(FutureEvent { entry, .. }) =
            (self.first_future()).filter(|event| event.time() == time)
        {
            let tables = &mut self.tables;
            tables.agenda.future.remove_first();
            let (id, ticket) = entry.as_wait();
            if tables.waits[id].holds(ticket) {
                tables.agenda.push_now(tables.waits[id].priority(), entry);
            } else {
                tables.count_skipped();
            }
        }
    }

    /// Takes the next future event and moves the clock to it, if it has its instant to itself and
    /// the checkpoint need not see it. Nothing may be due now.
    #[inline(always)]
    pub(super) fn take_lone_event(&mut self) -> Option<WaitId> {
        let event = self.first_future()?;
        let ((id, ticket), time) = (event.entry.as_wait(), event.time());
        let (wait, future) = (&self.tables.waits[id], &mut self.tables.agenda.future);
        let is_ordinary = time < self.horizon && wait.holds(ticket) && !wait.has(Flag::Background);
        if !is_ordinary || future.first_ties() {
            return None;
        }
        future.remove_first();
        self.set_clock(time);
        Some(id)
    }

    /// Begins the next event wherever it waits, unless the checkpoint has to see it first.
    #[inline(always)]
    pub(super) fn begin_any(&mut self, mut approved: bool) -> Option<Step> {
        loop {
            let due = self.first_valid().filter(|due| due.time < self.horizon)?;
            if self.open_ended && !approved && self.tables.is_background(due.entry) {
                return None;
            }
            if due.section != Section::Future {
                self.tables.agenda.remove_first(due.section);
                let step = self.begin(due.entry);
                // Followers are part of an event that has been counted.
                self.events -= u64::from(due.section == Section::Followers);
                return Some(step);
            }
            self.advance(due.time);
            approved = true;
        }
    }

    /// Begins the event of an entry that has been taken off the agenda.
    #[inline(always)]
    pub(super) fn begin(&mut self, entry: Entry) -> Step {
        match entry.target() {
            Target::Wait(id, ticket) if self.tables.waits[id].holds(ticket) => self.end_wait(id),
            Target::Wait(..) => {
                self.tables.count_skipped();
                Step::Skip
            }
            Target::Task(task) if self.tables.tasks.life(task) == Life::Alive => {
                self.events += 1;
                Step::Resume(task.slot)
            }
            Target::Task(_) => Step::Skip,
            Target::Handler(handler, argument) => {
                self.events += 1;
                Step::CallHandler(handler, argument)
            }
        }
    }

    /// Begins the event of a wait.
    #[inline(always)]
    pub(super) fn end_wait(&mut self, id: WaitId) -> Step {
        self.events += 1;
        let (wait, handlers) = (&mut self.tables.waits[id], &self.tables.handlers);
        if let Listener::Task(task) = wait.listener()
            && wait.has_no_flags()
            && (wait.kind <= WaitKind::Request || handlers.ignores(wait.handler(), wait.kind))
        {
            return Step::ResumeFast(task, id);
        }
        self.tables.mark_done(id);
        Step::Conclude(id)
    }
}
