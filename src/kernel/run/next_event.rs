//! Finding the next event, and beginning it.

use std::hint::black_box;

use super::state::State;
use crate::kernel::agenda::{Due, Entry, FutureEvent, Section, Target};
use crate::kernel::ids::{HandlerId, TaskSlot, WaitId};
use crate::kernel::tables::{Flag, Life, Listener, OneShot, Phase, Stage, Tables, WaitKind};

/// What an event that has begun calls for.
pub(super) enum Step {
    Resume(TaskSlot),
    /// The wait is over and is to be the task's fast wait. Its record does not say so yet.
    ResumeFast(TaskSlot, WaitId),
    CallHandler(HandlerId, u32),
    /// A wait is over, and more is to be done than to resume a task.
    Conclude(WaitId),
    /// Nothing more: the entry was no longer valid, or the tables have done all.
    Skip,
}

/// What `take_future_event` found.
pub(super) enum Upcoming {
    /// This wait has its instant to itself. The clock is there, and its entry is off the agenda.
    Alone(WaitId),
    /// Likewise, and it is a timer that does nothing but resume this task.
    Timer(TaskSlot, WaitId),
    /// A cancelled entry has gone, or several events have been lined up.
    LookAgain,
    ForCheckpoint,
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
    #[inline(never)]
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

    /// Goes on to the next future event, unless the checkpoint has to see it. Nothing may be due now.
    #[inline(always)]
    pub(super) fn take_future_event(&mut self) -> Upcoming {
        let Some(event) = self.first_future() else {
            return Upcoming::ForCheckpoint;
        };
        let ((id, ticket), time) = (event.entry.as_wait(), event.time());
        let (wait, future) = (&self.tables.waits[id], &mut self.tables.agenda.future);
        if let Some(task) = wait.plain_timer(ticket)
            && time < self.horizon
            && !future.first_ties()
        {
            future.remove_first();
            self.set_clock(time);
            self.events += 1;
            return Upcoming::Timer(task, id);
        }
        if !wait.holds(ticket) {
            future.remove_first();
            self.tables.count_skipped();
            Upcoming::LookAgain
        } else if time >= self.horizon || wait.has(Flag::Background) {
            Upcoming::ForCheckpoint
        } else if future.first_ties() {
            self.advance(time);
            Upcoming::LookAgain
        } else {
            future.remove_first();
            self.set_clock(time);
            Upcoming::Alone(id)
        }
    }

    /// The first of the followers, if there is one and it is still valid. It is not counted as an event.
    #[inline(always)]
    pub(super) fn take_follower(&mut self) -> Option<Entry> {
        let Tables { agenda, waits, .. } = &mut self.tables;
        let is_valid = |entry: Entry| matches!(entry.target(), Target::Wait(id, ticket) if waits[id].holds(ticket));
        agenda
            .pop_follower_if(is_valid)
            .inspect(|_| self.events -= 1)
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
        match self.simply_resumed(id) {
            Some(task) => Step::ResumeFast(task, id),
            None => self.end_other_wait(id),
        }
    }

    /// Gives an idle wait an event in this instant. If that is the next and a simple one, begins it,
    /// and returns the task to resume.
    #[inline(always)]
    pub(super) fn end_or_schedule(&mut self, id: WaitId) -> Option<TaskSlot> {
        if self.is_clear()
            && let Some(task) = self.simply_resumed(id)
        {
            self.events += 1;
            return Some(task);
        }
        self.tables.schedule_now(id);
        None
    }

    /// The task that a wait's event resumes, if it does nothing else.
    #[inline(always)]
    fn simply_resumed(&self, id: WaitId) -> Option<TaskSlot> {
        let (wait, handlers) = (&self.tables.waits[id], &self.tables.handlers);
        if let Listener::Task(task) = wait.listener()
            && wait.has_no_flags()
            && (wait.kind <= WaitKind::Request || handlers.ignores(wait.handler(), wait.kind))
        {
            return Some(task);
        }
        None
    }

    /// Does at once whatever runs no code but the tables' own.
    #[inline(never)]
    fn end_other_wait(&mut self, id: WaitId) -> Step {
        let tables = &mut self.tables;
        let wait = tables.waits[id];
        if let Listener::Action(action) = wait.listener()
            && self.events < self.check_at
            && let Some(event) = tables.take_success(id, action)
        {
            return self.tell_subscribers(&event);
        }
        tables.mark_done(id);
        let is_plain = match wait.kind {
            _ if wait.has(Flag::Failed) => false,
            WaitKind::Condition if wait.has(Flag::Withdraws) => tables.skip_withdrawals(id),
            WaitKind::Put | WaitKind::Get => tables.handlers.ignores(wait.handler(), wait.kind),
            kind => kind < WaitKind::Action,
        };
        match wait.listener() {
            Listener::Condition(condition) if is_plain => self.count_success(condition, id),
            Listener::Task(task) if is_plain => {
                tables.unlisten_task(id, task);
                Step::Resume(task)
            }
            _ => Step::Conclude(id),
        }
    }

    /// Tells a condition of a part that has succeeded. If its own event is then the very next, and does
    /// nothing but resume a task, begins that too.
    #[inline(always)]
    fn count_success(&mut self, condition: WaitId, part: WaitId) -> Step {
        let (is_next, tables) = (self.is_clear(), &mut self.tables);
        let wait = &tables.waits[condition];
        if let Listener::Task(task) = wait.listener()
            && is_next
            && (wait.phase, wait.parts_needed()) == (Phase::Idle, 1)
            && (!wait.has(Flag::Withdraws) || tables.skip_withdrawals(condition))
        {
            self.events += 1;
            tables.mark_done(condition);
            tables.unlisten_task(condition, task);
            return Step::Resume(task);
        }
        tables.count_part(condition, part, false, false);
        Step::Skip
    }

    /// Processes a shared event that has succeeded. Subscribers need to become followers only from the
    /// first on that runs a task, since that task may drop those behind it.
    #[inline(always)]
    fn tell_subscribers(&mut self, event: &OneShot) -> Step {
        event.stage.set(Stage::Processed);
        if let Some(id) = event.sole_subscriber()
            && let Listener::Condition(condition) = self.tables.waits[id].listener()
        {
            event.drain_subscribers(|id| self.tables.mark_done(id));
            return self.count_success(condition, id);
        }
        let (tables, mut first, mut is_first) = (&mut self.tables, Step::Skip, true);
        event.drain_subscribers(|id| match tables.waits[id].listener() {
            Listener::Condition(condition) if is_first => {
                tables.mark_done(id);
                tables.count_part(condition, id, false, false);
            }
            Listener::Task(task) if is_first && tables.waits[id].has_no_flags() => {
                (first, is_first) = (Step::ResumeFast(task, id), false);
            }
            _ => {
                is_first = false;
                tables.schedule_follower(id);
            }
        });
        first
    }
}
