//! Finding the next event, and beginning it.

use std::hint::black_box;

use super::state::State;
use crate::kernel::agenda::{Due, Entry, NextEvent, Section, Target};
use crate::kernel::ids::{ActionId, TaskSlot, WaitId};
use crate::kernel::tables::{Flag, Listener, OneShot, Phase, Stage, Tables, WaitKind};

/// What the event of a wait calls for. It has one word, so that it comes back in registers.
pub(super) enum Step {
    /// This wait is over, and resumes its task as the fast wait. Its record does not say so yet.
    Resume(WaitId),
    /// A put, a get or a release is over, and its handler has to hear of it.
    Report(WaitId),
    /// The action of this wait is to deliver an interrupt.
    Interrupt(WaitId),
    /// A wait is over, and more is to be done than to resume a task.
    Conclude(WaitId),
    /// Nothing more: the tables have done all.
    Skip,
}

/// What `take_future_event` found.
pub(super) enum Upcoming {
    /// This wait has its instant to itself. The clock is there, and its entry is off the agenda.
    Alone(WaitId),
    /// Likewise, and it is a timer that does nothing but resume this task. So much time is left until the next event.
    Timer(TaskSlot, WaitId, f64),
    /// A cancelled entry has gone, or events have been lined up.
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
                None => self
                    .first_future()
                    .map(|NextEvent { time, entry, .. }| Due {
                        time,
                        section: Section::Future,
                        entry,
                    })?,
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
    pub(super) fn first_future(&mut self) -> Option<NextEvent> {
        (self.tables.agenda.future.first_near()).or_else(|| self.first_staged())
    }

    #[inline(never)]
    fn first_staged(&mut self) -> Option<NextEvent> {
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
        let next = tables.agenda.future.near().take(64);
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
        while let Some(NextEvent { entry, .. }) =
            (self.first_future()).filter(|event| event.time == time)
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
        let (Tables { agenda, waits, .. }, horizon) = (&mut self.tables, &self.horizon);
        let as_timer = |event: NextEvent| {
            let (id, ticket) = event.entry.as_wait();
            let task = waits[id].plain_timer(ticket)?;
            let until = event.alone_until(*horizon);
            (event.time < until).then_some((event.time, task, id, until - event.time))
        };
        if let Some(timer) = agenda.future.take_of_few(as_timer) {
            return self.begin_timer(timer);
        }
        let Some(event) = agenda.future.first_near() else {
            return (self.first_staged()).map_or(Upcoming::ForCheckpoint, |_| Upcoming::LookAgain);
        };
        if let Some(timer) = as_timer(event) {
            agenda.future.remove_first();
            return self.begin_timer(timer);
        }
        let ((id, ticket), time) = (event.entry.as_wait(), event.time);
        let (wait, future) = (&waits[id], &mut agenda.future);
        if !wait.holds(ticket) {
            future.remove_first();
            self.tables.count_skipped();
            Upcoming::LookAgain
        } else if time >= self.horizon || wait.has(Flag::Background) {
            Upcoming::ForCheckpoint
        } else if event.ties() {
            self.advance(time);
            Upcoming::LookAgain
        } else {
            future.remove_first();
            self.set_clock(time);
            Upcoming::Alone(id)
        }
    }

    #[inline(always)]
    fn begin_timer(&mut self, (time, task, id, gap): (f64, TaskSlot, WaitId, f64)) -> Upcoming {
        self.set_clock(time);
        self.events += 1;
        Upcoming::Timer(task, id, gap)
    }

    /// The next entry that is due now, unless it has an unusual priority or is a follower that is no
    /// longer valid. A follower is not counted as an event.
    #[inline(always)]
    pub(super) fn take_due_event(&mut self) -> Option<Entry> {
        let Tables { agenda, waits, .. } = &mut self.tables;
        if agenda.is_usual() {
            return agenda.pop_usual();
        }
        let is_valid = |entry: Entry| matches!(entry.target(), Target::Wait(id, ticket) if waits[id].holds(ticket));
        agenda
            .pop_follower_if(is_valid)
            .inspect(|_| self.uncount_follower())
    }

    /// A follower is part of an event that has been counted, and is about to be counted itself.
    #[inline(always)]
    fn uncount_follower(&mut self) {
        self.events -= 1;
    }

    /// Takes the next event wherever it waits, unless the checkpoint has to see it first.
    #[inline(always)]
    pub(super) fn take_any_event(&mut self, mut approved: bool) -> Option<Entry> {
        loop {
            let due = self.first_valid().filter(|due| due.time < self.horizon)?;
            if self.open_ended && !approved && self.tables.is_background(due.entry) {
                return None;
            }
            if due.section != Section::Future {
                self.tables.agenda.remove_first(due.section);
                if due.section == Section::Followers {
                    self.uncount_follower();
                }
                return Some(due.entry);
            }
            self.advance(due.time);
            approved = true;
        }
    }

    /// Begins the event of a wait that does more than resume a task.
    #[inline(always)]
    pub(super) fn end_wait(&mut self, id: WaitId) -> Step {
        match self.tables.waits[id].listener() {
            Listener::Condition(condition) => self.end_part(id, condition),
            Listener::Action(action) if self.tables.is_interrupt(action) => Step::Interrupt(id),
            Listener::Action(action) => self.end_action(id, action),
            _ => self.end_other_wait(id),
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
    pub(super) fn simply_resumed(&self, id: WaitId) -> Option<TaskSlot> {
        let (wait, handlers) = (&self.tables.waits[id], &self.tables.handlers);
        if let Listener::Task(task) = wait.listener()
            && wait.has_no_flags()
            && (wait.kind <= WaitKind::Condition || handlers.ignores(wait.handler(), wait.kind))
        {
            return Some(task);
        }
        None
    }

    /// Marks a wait as over. Returns the step that it calls for, unless only its listener is concerned.
    #[inline(always)]
    fn finish_wait(&mut self, id: WaitId) -> Option<Step> {
        let wait = self.tables.mark_done(id);
        let is_plain = match wait.kind {
            kind if kind < WaitKind::Condition => !wait.has(Flag::Failed),
            WaitKind::Put | WaitKind::Get | WaitKind::Release
                if !self.tables.handlers.ignores(wait.handler(), wait.kind) =>
            {
                return Some(Step::Report(id));
            }
            _ if wait.has(Flag::Failed) => false,
            WaitKind::Condition if wait.has(Flag::Withdraws) => self.tables.skip_withdrawals(id),
            kind => !matches!(kind, WaitKind::Action | WaitKind::Start | WaitKind::Call),
        };
        (!is_plain).then_some(Step::Conclude(id))
    }

    /// A region is in no list of what its task awaits, and a flag has to outlast the event.
    #[inline(always)]
    fn can_be_fast(&self, id: WaitId) -> bool {
        let wait = &self.tables.waits[id];
        wait.has_no_flags() && wait.kind != WaitKind::Region
    }

    // These three do at once whatever runs no code but the tables' own.

    #[inline(never)]
    fn end_part(&mut self, id: WaitId, condition: WaitId) -> Step {
        match self.finish_wait(id) {
            Some(step) => step,
            None => self.count_success(condition, id),
        }
    }

    #[inline(never)]
    fn end_action(&mut self, id: WaitId, action: ActionId) -> Step {
        if self.may_go_on()
            && let Some(event) = self.tables.take_success(id, action)
        {
            return self.tell_subscribers(&event);
        }
        self.end_other_wait(id)
    }

    #[inline(never)]
    fn end_other_wait(&mut self, id: WaitId) -> Step {
        match (self.finish_wait(id), self.tables.waits[id].listener()) {
            (Some(step), _) => step,
            (None, Listener::Task(_)) if self.can_be_fast(id) => Step::Resume(id),
            (None, Listener::Detached) => {
                self.tables.waits.remove(id);
                Step::Skip
            }
            (None, _) => Step::Conclude(id),
        }
    }

    /// Tells a condition of a part that has succeeded. If its own event is then the very next, and does
    /// nothing but resume a task, begins that too.
    #[inline(always)]
    fn count_success(&mut self, condition: WaitId, part: WaitId) -> Step {
        let wait = &self.tables.waits[condition];
        if let Listener::Task(_) = wait.listener()
            && (wait.phase, wait.parts_needed()) == (Phase::Idle, 1)
            && self.is_clear()
            && (wait.has_no_flags()
                || wait.has_only(Flag::Withdraws) && self.tables.skip_withdrawals(condition))
        {
            self.events += 1;
            return Step::Resume(condition);
        }
        self.tables.count_part(condition, part, false, false);
        Step::Skip
    }

    /// Processes a shared event that has succeeded. Subscribers need to become followers only from the
    /// first on that runs a task, since that task may drop those behind it.
    #[inline(always)]
    fn tell_subscribers(&mut self, event: &OneShot) -> Step {
        event.stage.set(Stage::Processed);
        let (mut next, mut first) = (event.take_subscribers(), Step::Skip);
        while let Some(id) = next.some() {
            let wait = &self.tables.waits[id];
            match wait.listener() {
                Listener::Condition(condition) => {
                    next = wait.next_subscriber();
                    self.tables.mark_done(id);
                    if next == WaitId::NONE {
                        return self.count_success(condition, id);
                    }
                    self.tables.count_part(condition, id, false, false);
                }
                Listener::Task(_) if wait.has_no_flags() => {
                    (next, first) = (wait.next_subscriber(), Step::Resume(id));
                    break;
                }
                _ => break,
            }
        }
        while let Some(id) = next.some() {
            next = self.tables.waits[id].next_subscriber();
            self.tables.schedule_follower(id);
        }
        first
    }
}
