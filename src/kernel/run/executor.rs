//! The inner loop: takes events in order, and resumes whoever waits for them.

use std::cell::RefMut;

use super::Sim;
use super::next_event::{Step, Upcoming};
use super::state::State;
use super::waker::{Inbox, SharedWaker};
use crate::kernel::agenda::{Entry, Target};
use crate::kernel::failure::{Failure, Interrupt};
use crate::kernel::ids::{HandlerId, TaskId, TaskSlot, WaitId};
use crate::kernel::tables::{
    Action, EventHandler, Flag, Life, Listener, Phase, Tables, WaitKind, Withdrawal,
};

/// Each step of the loop is given the borrow of the state, and ends it before it runs users' code.
/// The commonest steps hand a borrow back, since they have one at their end anyway.
type Borrow<'a> = RefMut<'a, State>;

/// A task to poll, and the wait that resumes it as its fast wait, if any.
#[derive(Clone, Copy)]
struct Resume(TaskSlot, Option<WaitId>);

/// None if the handler is gone.
#[inline(always)]
pub(super) fn call_handler<R>(
    state: Borrow<'_>,
    id: HandlerId,
    call: impl FnOnce(&dyn EventHandler) -> R,
) -> Option<R> {
    let handler = state.tables.handlers.get(id);
    drop(state);
    Some(call(&*handler?))
}

impl Sim {
    /// Processes the event that the checkpoint has approved, and more until it is needed again.
    #[inline(never)]
    pub(in crate::kernel) fn run_events(&self, waker: &mut SharedWaker) {
        if waker.was_cloned() {
            *waker = SharedWaker::new(self);
        }
        self.0.fast_wait.own_waker.set(waker.waker.data().addr());
        if self.run_any_event(true, waker) {
            self.run_more_events(waker, &self.0.inbox);
        }
    }

    #[inline(never)]
    fn run_more_events(&self, waker: &SharedWaker, inbox: &Inbox) {
        // No task is running, so there is no fast wait.
        let mut state = self.raw_state();
        while state.may_go_on() && !inbox.has_wakes() {
            let next;
            (state, next) = if state.tables.agenda.is_clear() {
                match state.take_future_event() {
                    Upcoming::Timer(task, id, gap) => {
                        self.0.fast_wait.quiet_for.set(gap);
                        self.0.fast_wait.set_clear(state.may_go_on());
                        (state, Some(Resume(task, Some(id))))
                    }
                    Upcoming::Alone(id) => {
                        self.0.fast_wait.quiet_for.set(f64::INFINITY);
                        self.process_wait(state, id, waker)
                    }
                    Upcoming::LookAgain => {
                        self.0.fast_wait.quiet_for.set(f64::INFINITY);
                        continue;
                    }
                    Upcoming::ForCheckpoint => (self.run_unusual_event(state, waker), None),
                }
            } else if let Some(entry) = state.take_due_event() {
                self.process(state, entry, waker)
            } else {
                (self.run_unusual_event(state, waker), None)
            };
            if let Some(next) = next {
                state = self.resume(state, next, waker);
            }
        }
    }

    #[inline(always)]
    fn run_unusual_event<'a>(&'a self, state: Borrow<'a>, waker: &SharedWaker) -> Borrow<'a> {
        drop(state);
        if !self.run_any_event(false, waker) {
            self.request_interlude();
        }
        self.raw_state()
    }

    /// False if the checkpoint has to see the next event first, and has not `approved` it.
    #[inline(never)]
    fn run_any_event(&self, approved: bool, waker: &SharedWaker) -> bool {
        let mut state = self.state();
        let Some(entry) = state.take_any_event(approved) else {
            return false;
        };
        if let (state, Some(next)) = self.process(state, entry, waker) {
            self.resume(state, next, waker);
        }
        true
    }

    /// Processes an entry that has been taken off the agenda, unless it is no longer valid. It leaves
    /// to the caller the task that is to go on, if that is the last thing to do.
    #[inline(always)]
    fn process<'a>(
        &'a self,
        mut state: Borrow<'a>,
        entry: Entry,
        waker: &SharedWaker,
    ) -> (Borrow<'a>, Option<Resume>) {
        match entry.target() {
            Target::Wait(id, ticket) if state.tables.waits[id].holds(ticket) => {
                return self.process_wait(state, id, waker);
            }
            Target::Wait(..) => state.tables.count_skipped(),
            Target::Task(task) if state.tables.tasks.life(task) == Life::Alive => {
                state.events += 1;
                return (state, Some(Resume(task.slot(), None)));
            }
            Target::Task(_) => {}
            Target::Handler(id, argument) => {
                state.events += 1;
                let notify = |handler: &dyn EventHandler| {
                    handler.try_notice(argument).unwrap_or_else(|| {
                        handler.on_event(argument);
                        WaitId::DONE
                    })
                };
                let granted = call_handler(state, id, notify).unwrap_or(WaitId::DONE);
                state = self.raw_state();
                if !granted.is_spent()
                    && let Some(task) = state.end_or_schedule(granted)
                {
                    self.0.fast_wait.set_clear(state.may_go_on());
                    return (state, Some(Resume(task, Some(granted))));
                }
            }
        }
        (state, None)
    }

    #[inline(always)]
    fn process_wait<'a>(
        &'a self,
        mut state: Borrow<'a>,
        id: WaitId,
        waker: &SharedWaker,
    ) -> (Borrow<'a>, Option<Resume>) {
        state.events += 1;
        if let Some(task) = state.simply_resumed(id) {
            return (state, Some(Resume(task, Some(id))));
        }
        match state.end_wait(id) {
            Step::Resume(id) => {
                let task = state.tables.waits[id].likely_task();
                return (state, Some(Resume(task, Some(id))));
            }
            Step::Skip => return (state, None),
            Step::Interrupt(id) => {
                drop(state);
                self.deliver_from(id, waker);
            }
            Step::Report(id) => {
                drop(state);
                self.report(id, waker);
            }
            Step::Conclude(id) => {
                drop(state);
                self.conclude(id, waker);
            }
        }
        (self.raw_state(), None)
    }

    /// Tells the handler of a put, a get or a release that it is over, and then its listener.
    #[inline(never)]
    fn report(&self, id: WaitId, waker: &SharedWaker) {
        let state = self.raw_state();
        let wait = &state.tables.waits[id];
        let (handler, kind) = (wait.handler(), wait.kind);
        call_handler(state, handler, |handler| handler.on_wait_over(kind));
        let mut state = self.raw_state();
        let wait = &state.tables.waits[id];
        match wait.listener() {
            // The handler may have run users' code, which may have dropped the future.
            _ if wait.phase != Phase::Done => {}
            Listener::Task(task) if wait.has_no_flags() => {
                self.resume(state, Resume(task, Some(id)), waker);
            }
            Listener::Detached => state.tables.waits.remove(id),
            _ => self.tell_listener(state, id, waker),
        }
    }

    /// Tells everyone concerned that a wait is over.
    #[inline(never)]
    fn conclude(&self, id: WaitId, waker: &SharedWaker) {
        let mut state = self.state();
        let wait = state.tables.waits[id];
        match (wait.kind, wait.listener()) {
            (WaitKind::Call, _) => {
                state.tables.remove_call(id);
                let call = |handler: &dyn EventHandler| handler.on_event(wait.argument());
                return call_handler(state, wait.handler(), call).unwrap_or_default();
            }
            (WaitKind::Start, Listener::Task(task)) => {
                let _no_action = state.tables.free_wait(id);
                state.tables.tasks[task].life = Life::Alive;
                return self.resume_out_of_line(state, task, waker);
            }
            (WaitKind::Condition, _) if wait.has(Flag::Withdraws) => {
                drop(state);
                self.withdraw_parts(id);
                state = self.state();
                if state.tables.waits[id].phase != Phase::Done {
                    return;
                }
            }
            _ => {}
        }
        self.tell_listener(state, id, waker);
    }

    #[inline(always)]
    fn tell_listener<'a>(&'a self, mut state: Borrow<'a>, id: WaitId, waker: &SharedWaker) {
        let wait = state.tables.waits[id];
        match wait.listener() {
            Listener::Nobody => {}
            Listener::Detached => state.tables.waits.remove(id),
            Listener::Condition(condition) => {
                let fails = wait.has(Flag::Failed) && !wait.has(Flag::Absorbed);
                if fails && state.tables.fails_too_late(id, condition) {
                    drop(state);
                    self.release_failure(id);
                    state = self.state();
                }
                let is_lent = wait.owning_condition().is_none();
                state.tables.count_part(condition, id, fails, is_lent);
            }
            Listener::Task(task) => {
                state.tables.unlisten_task(id, task);
                self.resume_out_of_line(state, task, waker);
            }
            Listener::Action(_) => self.perform(state, id, waker),
        }
    }

    /// Carries out the action that listens to a wait.
    #[inline(never)]
    fn perform(&self, mut state: Borrow<'_>, id: WaitId, waker: &SharedWaker) {
        let Some(action) = state.tables.unlisten(id) else {
            return;
        };
        // A future owns its wait, and so does the run that waits for one.
        if !matches!(action, Action::Wake { .. } | Action::Return) {
            state.tables.waits.remove(id);
        }
        state.interrupts_sent_again -= usize::from(matches!(action, Action::InterruptAgain(..)));
        drop(state);
        match action {
            Action::Wake { waker: foreign, .. } => {
                foreign.wake();
                // The combinator has passed the wake on. Its task goes on within this event.
                let agenda = &mut self.state().tables.agenda;
                (self.0.inbox).drain(|task| agenda.push_follower(Entry::task(task)));
            }
            Action::Process(event) => self.process_event(event),
            Action::InterruptAgain(task, interrupt) if !self.is_alive(task) => {
                self.report_interrupt(task, &interrupt);
            }
            Action::Interrupt(task, interrupt) | Action::InterruptAgain(task, interrupt) => {
                self.deliver(self.raw_state(), task, interrupt, waker);
            }
            Action::Callback(callback) => callback(),
            Action::Return => self.request_interlude(),
        }
    }

    #[inline(never)]
    fn deliver_from(&self, id: WaitId, waker: &SharedWaker) {
        let mut state = self.raw_state();
        if let Some((task, interrupt)) = state.tables.take_interrupt(id) {
            self.deliver(state, task, interrupt, waker);
        }
    }

    /// Ends the region that a task entered last, or with none the task itself.
    #[inline(always)]
    fn deliver<'a>(
        &'a self,
        mut state: Borrow<'a>,
        task: TaskId,
        interrupt: Interrupt,
        waker: &SharedWaker,
    ) {
        if !state.tables.tasks.is_alive(task) {
            return drop(state);
        }
        let Some(region) = state.tables.tasks[task.slot()].region.some() else {
            drop(state);
            return self.fail_task(task.slot(), Failure::from(interrupt));
        };
        state.interrupts.insert(region, (task, interrupt));
        if state.tables.end_region(region, task.slot()) {
            state = self.resume(state, Resume(task.slot(), None), waker);
        } else {
            drop(state);
            self.conclude(region, waker);
            state = self.raw_state();
        }
        if state.interrupts.task_of(region).is_some() {
            drop(state);
            // A combinator's task is polled by a follower, so look again after that.
            let sim = self.clone();
            (self.state().tables).add_follower(move || sim.pass_interrupt_outward(region));
        }
    }

    /// Takes back the unfinished parts of a condition whose patience has ended.
    fn withdraw_parts(&self, condition: WaitId) {
        loop {
            let next = self.state().tables.next_withdrawal(condition);
            let Some(Withdrawal { wait, from }) = next else {
                return;
            };
            match from.map(|(from, token)| (from.upgrade(), token)) {
                Some((Some(from), token)) => from.withdraw(token, wait),
                Some((None, _)) => {}
                None => self.poll_beneficiary(condition),
            }
        }
    }

    /// Has the task that awaits an outer condition polled once more within this event.
    fn poll_beneficiary(&self, condition: WaitId) {
        let mut state = self.state();
        let tables = &mut state.tables;
        let outermost = tables.outermost(condition);
        match (
            tables.waits[outermost].listener(),
            tables.action_of(outermost),
        ) {
            _ if outermost == condition => {}
            (Listener::Task(task), _) => {
                (tables.agenda).push_follower(Entry::task(tables.tasks.id(task)))
            }
            (_, Some(Action::Wake { waker, .. })) => {
                let waker = waker.clone();
                drop(state);
                waker.wake();
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn resume_out_of_line(&self, state: Borrow<'_>, task: TaskSlot, waker: &SharedWaker) {
        self.resume(state, Resume(task, None), waker);
    }

    /// Polls a task. One that has ended has no body, or an empty one, so that does no harm.
    #[inline(always)]
    fn resume<'a>(
        &'a self,
        mut state: Borrow<'a>,
        Resume(slot, by): Resume,
        waker: &SharedWaker,
    ) -> Borrow<'a> {
        let Tables { tasks, waits, .. } = &mut state.tables;
        let task = if let Some(over) = by {
            self.0.fast_wait.open_with(waits, over);
            let task = &mut tasks[slot];
            task.set_awaited(WaitId::NONE);
            task
        } else {
            self.0.fast_wait.open(waits);
            &mut tasks[slot]
        };
        let Some(mut body) = task.body.take() else {
            self.0.fast_wait.close(&mut state);
            return state;
        };
        let id = task.id(slot);
        waker.relabel(id);
        (state.current, state.latest) = (id, slot);
        drop(state);

        body.as_mut().poll(&waker.waker, self);

        let mut state = self.raw_state();
        self.0.fast_wait.close_after(&mut state, slot, body);
        if waker.was_cloned() || state.pending_failure.is_some() || state.watcher.is_some() {
            if waker.was_cloned() {
                // It is replaced after the checkpoint.
                state.check_at = 0;
            }
            self.tidy_after_poll(state);
            state = self.raw_state();
        }
        state.current = TaskId::NONE;
        state
    }

    #[cold]
    #[inline(never)]
    pub(in crate::kernel) fn tidy_after_poll(&self, mut state: Borrow<'_>) {
        let task = state.current.slot();
        if state.pending_failure.is_none() {
            return self.tell_watcher(state, task);
        }
        let failure = state.pending_failure.take();
        drop(state);
        if let Some((task, failure)) = task.some().zip(failure) {
            self.fail_task(task, failure);
        }
    }
}
