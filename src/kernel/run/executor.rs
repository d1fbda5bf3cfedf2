//! The inner loop: takes events in order, and resumes whoever waits for them.

use std::cell::RefMut;

use super::Sim;
use super::next_event::Step;
use super::state::State;
use super::waker::SharedWaker;
use crate::kernel::agenda::Entry;
use crate::kernel::failure::{Failure, Interrupt};
use crate::kernel::ids::{HandlerId, TaskId, TaskSlot, WaitId};
use crate::kernel::tables::{
    Action, EventHandler, Flag, Life, Listener, Phase, WaitKind, Withdrawal,
};

/// Each step of the loop takes the borrow of the state and hands one back.
type Borrow<'a> = RefMut<'a, State>;

impl Sim {
    /// Processes the event that the checkpoint has approved, and more until it is needed again.
    #[inline(never)]
    pub(in crate::kernel) fn run_events(&self, waker: &mut SharedWaker) {
        if waker.was_cloned() {
            *waker = SharedWaker::new(self);
        }
        self.0.fast_wait.own_waker.set(waker.waker.data().addr());
        let (inbox, waker) = (&*self.0.inbox, &*waker);
        if !self.run_any_event(true, waker) {
            return;
        }
        let mut state = self.state();
        // Each kind of event has its own copy of `carry_out`, whose branches then predict better.
        while state.may_go_on() && !inbox.has_wakes() {
            if state.tables.agenda.is_usual() {
                if let Some(entry) = state.tables.agenda.pop_urgent() {
                    let step = state.begin(entry);
                    state = self.carry_out(state, step, waker);
                    continue;
                } else if let Some(entry) = state.tables.agenda.pop_normal() {
                    let step = state.begin(entry);
                    state = self.carry_out(state, step, waker);
                    continue;
                } else if let Some(id) = state.take_lone_event() {
                    let step = state.end_wait(id);
                    self.0.fast_wait.is_clear.set(state.may_go_on());
                    state = self.carry_out(state, step, waker);
                    continue;
                }
            }
            drop(state);
            if !self.run_any_event(false, waker) {
                return;
            }
            state = self.state();
        }
    }

    /// False if the checkpoint has to see the next event first, and has not `approved` it.
    #[inline(never)]
    fn run_any_event(&self, approved: bool, waker: &SharedWaker) -> bool {
        let mut state = self.state();
        let Some(step) = state.begin_any(approved) else {
            return false;
        };
        drop(self.carry_out(state, step, waker));
        true
    }

    #[inline(always)]
    fn carry_out<'a>(
        &'a self,
        mut state: Borrow<'a>,
        step: Step,
        waker: &SharedWaker,
    ) -> Borrow<'a> {
        match step {
            Step::Resume(task) => {
                self.0.fast_wait.open(&mut state);
                self.resume(state, task, false, waker)
            }
            Step::ResumeFast(task, wait) => {
                self.0.fast_wait.open_with(&mut state, wait);
                self.resume(state, task, true, waker)
            }
            Step::CallHandler(id, argument) => {
                self.call_handler(state, id, |handler| handler.on_event(argument))
            }
            Step::Conclude(id) => {
                drop(state);
                self.conclude(id, waker);
                self.state()
            }
            Step::Skip => state,
        }
    }

    #[inline(always)]
    fn call_handler<'a>(
        &'a self,
        state: Borrow<'a>,
        id: HandlerId,
        call: impl FnOnce(&dyn EventHandler),
    ) -> Borrow<'a> {
        let handler = state.tables.handlers.get(id);
        drop(state);
        if let Some(handler) = handler {
            call(&*handler);
        }
        self.state()
    }

    /// Tells everyone concerned that a wait is over.
    #[inline(never)]
    fn conclude(&self, id: WaitId, waker: &SharedWaker) {
        let mut state = self.state();
        let mut wait = state.tables.waits[id];
        match (wait.kind, wait.listener()) {
            (WaitKind::Call, _) => {
                state.tables.remove_call(id);
                let call = |handler: &dyn EventHandler| handler.on_event(wait.argument());
                return drop(self.call_handler(state, wait.handler(), call));
            }
            (WaitKind::Start, Listener::Task(task)) => {
                let _no_action = state.tables.free_wait(id);
                state.tables.tasks[task].life = Life::Alive;
                return self.resume_out_of_line(state, task, waker);
            }
            (kind @ (WaitKind::Put | WaitKind::Get | WaitKind::Release), _)
                if !state.tables.handlers.ignores(wait.handler(), kind) =>
            {
                state =
                    self.call_handler(state, wait.handler(), |handler| handler.on_wait_over(kind));
                // The handler may have run users' code, which may have dropped the future.
                wait = state.tables.waits[id];
                if wait.phase != Phase::Done {
                    return;
                }
            }
            (WaitKind::Condition, _) if wait.has(Flag::Withdraws) => {
                drop(state);
                self.withdraw_parts(id);
                state = self.state();
                wait = state.tables.waits[id];
                if wait.phase != Phase::Done {
                    return;
                }
            }
            _ => {}
        }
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
        drop(state);
        match action {
            Action::Wake { waker: foreign, .. } => {
                foreign.wake();
                // The combinator has passed the wake on. Its task goes on within this event.
                let agenda = &mut self.state().tables.agenda;
                (self.0.inbox).drain(|task| agenda.push_follower(Entry::task(task)));
            }
            Action::Process(event) => self.process_event(event),
            Action::Interrupt(task, interrupt) => self.deliver(task, interrupt, waker),
            Action::InterruptAgain(task, interrupt) => {
                self.state().interrupts_sent_again -= 1;
                match self.is_alive(task) {
                    true => self.deliver(task, interrupt, waker),
                    false => self.report_interrupt(task, &interrupt),
                }
            }
            Action::Callback(callback) => callback(),
            Action::Return => self.request_interlude(),
        }
    }

    /// Ends the region that a task entered last, or with none the task itself.
    fn deliver(&self, task: TaskId, interrupt: Interrupt, waker: &SharedWaker) {
        let mut state = self.state();
        if !state.tables.tasks.is_alive(task) {
            return drop(state);
        }
        let Some(region) = state.tables.tasks[task.slot].region.some() else {
            drop(state);
            return self.fail_task(task.slot, Failure::from(interrupt));
        };
        state.tables.leave_region(region);
        state.tables.waits[region].phase = Phase::Done;
        state.interrupts.insert(region, (task, interrupt));
        drop(state);
        self.conclude(region, waker);
        if self.state().interrupts.contains_key(&region) {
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
        drop(self.carry_out(state, Step::Resume(task), waker));
    }

    /// Polls a task. One that has ended has no body, or an empty one, so that does no harm.
    #[inline(always)]
    fn resume<'a>(
        &'a self,
        mut state: Borrow<'a>,
        slot: TaskSlot,
        by_fast_wait: bool,
        waker: &SharedWaker,
    ) -> Borrow<'a> {
        let task = &mut state.tables.tasks[slot];
        if by_fast_wait {
            task.set_awaited(WaitId::NONE);
        }
        let Some(mut body) = task.body.take() else {
            self.0.fast_wait.close(&mut state);
            return state;
        };
        waker.relabel(task.id(slot));
        (state.current, state.latest) = (slot, slot);
        drop(state);

        body.as_mut().poll(&waker.waker, self);

        let mut state = self.raw_state();
        self.0.fast_wait.close_after(&mut state, slot, body);
        if waker.was_cloned() || state.pending_failure.is_some() {
            drop(state);
            self.tidy_after_poll();
            state = self.state();
        }
        state.current = TaskSlot::NONE;
        state
    }

    #[cold]
    pub(in crate::kernel) fn tidy_after_poll(&self) {
        let (failure, task) = {
            let mut state = self.state();
            // A cloned waker is replaced after the checkpoint.
            state.check_at = 0;
            (state.pending_failure.take(), state.current.some())
        };
        if let Some((task, failure)) = task.zip(failure) {
            self.fail_task(task, failure);
        }
    }
}
