//! The inner loop: takes events in order, and resumes whoever waits for them.

use std::cell::RefMut;

use super::agenda::Entry;
use super::next_event::Step;
use super::state::{Deferred, State};
use super::wait::{Kind, Listener, NONE, Phase, WaitId, flag};
use super::waker::SharedWaker;
use super::{Ending, Failure, Interrupt, Life, Sim, TaskId};

/// Each step of the loop takes the borrow of the state and hands one back.
type Borrow<'a> = RefMut<'a, State>;

impl Sim {
    /// Processes the event that the checkpoint has approved, and more until it is needed again.
    #[inline(never)]
    pub(super) fn run_events(&self, waker: &SharedWaker) {
        let inbox = &*self.0.inbox;
        if !self.run_any_event(true, waker) {
            return;
        }
        let mut state = self.state();
        // Each kind of event has its own copy of `carry_out`, whose branches then predict better.
        while state.events < state.check_at && !inbox.has_mail() {
            if !state.agenda.unusual {
                if let Some(entry) = state.agenda.urgent.pop() {
                    let step = state.begin(entry);
                    state = self.carry_out(state, step, waker);
                    continue;
                } else if let Some(entry) = state.agenda.normal.pop() {
                    let step = state.begin(entry);
                    state = self.carry_out(state, step, waker);
                    continue;
                } else if let Some(index) = state.take_lone_timer() {
                    let step = state.end_wait(index);
                    self.0.direct.is_clear.set(state.events < state.check_at);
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

    /// False if the checkpoint has to see the next event first, as it has if it is `approved`.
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
                self.0.direct.open(&mut state);
                self.resume(state, task, false, waker)
            }
            Step::ResumeDirectly { task, wait } => {
                self.0.direct.open_over(&mut state, wait);
                self.resume(state, task, true, waker)
            }
            Step::CallStation { index, argument } => self.call_station(state, index, argument),
            Step::Conclude(index) => {
                drop(state);
                self.conclude(index, waker);
                self.state()
            }
            Step::Skip => state,
        }
    }

    #[inline(always)]
    fn call_station<'a>(&'a self, state: Borrow<'a>, index: u32, argument: u32) -> Borrow<'a> {
        let station = state.stations.get(index);
        drop(state);
        if let Some(station) = station {
            station.on_event(argument);
        }
        self.state()
    }

    /// Tells everyone concerned that a wait is over.
    #[inline(never)]
    fn conclude(&self, index: u32, waker: &SharedWaker) {
        let mut state = self.state();
        let mut wait = state.waits[index as usize];
        match wait.kind {
            Kind::Call => {
                state.background -= usize::from(wait.flags & flag::BACKGROUND != 0);
                state.recycle(index);
                return drop(self.call_station(state, wait.detail, wait.target));
            }
            Kind::Start => {
                state.untrack(wait.target, index);
                state.recycle(index);
                state.tasks[wait.target as usize].life = Life::Alive;
                return self.resume_out_of_line(state, wait.target, waker);
            }
            Kind::Giving | Kind::Taking if state.stations.must_hear(wait.kind, wait.detail) => {
                state = self.call_station(state, wait.detail, wait.kind.argument());
                // The station may have run users' code, which may have dropped the future.
                wait = state.waits[index as usize];
                if wait.phase != Phase::Done {
                    return;
                }
            }
            _ => {}
        }
        match wait.listener {
            Listener::Nobody => {}
            Listener::Detached => state.recycle(index),
            Listener::Condition => {
                state.count_part(
                    wait.target,
                    wait.flags & (flag::FAILED | flag::ABSORBED) == flag::FAILED,
                );
            }
            Listener::Task => {
                state.waits[index as usize].listener = Listener::Nobody;
                if wait.kind != Kind::Region {
                    state.untrack(wait.target, index);
                }
                self.resume_out_of_line(state, wait.target, waker);
            }
            Listener::Deferred => self.perform(state, index, waker),
        }
    }

    #[inline(never)]
    fn perform(&self, mut state: Borrow<'_>, index: u32, waker: &SharedWaker) {
        let Some(deferred) = state.unlisten(index) else {
            return;
        };
        // A future owns its wait, and so does the run that waits for one.
        if !matches!(deferred, Deferred::Wake { .. } | Deferred::Stop) {
            state.recycle(index);
        }
        drop(state);
        match deferred {
            Deferred::Wake { waker: foreign, .. } => {
                foreign.wake();
                // The combinator has passed the wake on. Its task goes on within this event.
                let mut state = self.state();
                self.0.inbox.drain(|task| {
                    state
                        .agenda
                        .push_follower(Entry::task(task.index, task.stamp))
                });
            }
            Deferred::Process(latch) => latch.process(self),
            Deferred::Interrupt(task, interrupt) => self.deliver(task, interrupt, waker),
            Deferred::Callback(callback) => callback(self),
            Deferred::Stop => self.state().halt(Ok(Ending::Stopped)),
        }
    }

    fn deliver(&self, task: TaskId, interrupt: Interrupt, waker: &SharedWaker) {
        let mut state = self.state();
        if !state.is_alive(task) {
            return drop(state);
        }
        let region = state.tasks[task.index as usize].region;
        if region == NONE {
            drop(state);
            return self.fail_task(task.index, Failure::from(interrupt));
        }
        state.leave_region(WaitId(region));
        state.waits[region as usize].phase = Phase::Done;
        state.interrupts.insert(region, interrupt);
        drop(state);
        self.conclude(region, waker);
    }

    #[inline(never)]
    fn resume_out_of_line(&self, state: Borrow<'_>, index: u32, waker: &SharedWaker) {
        drop(self.carry_out(state, Step::Resume(index), waker));
    }

    /// A task that has ended has no body, or an empty one, so it does no harm to resume it.
    #[inline(always)]
    fn resume<'a>(
        &'a self,
        mut state: Borrow<'a>,
        index: u32,
        directly: bool,
        waker: &SharedWaker,
    ) -> Borrow<'a> {
        let task = &mut state.tasks[index as usize];
        if directly {
            task.awaited = NONE;
        }
        let Some(mut body) = task.body.take() else {
            self.0.direct.close(&mut state);
            return state;
        };
        waker.relabel(TaskId {
            index,
            stamp: task.stamp,
        });
        (state.current, state.latest) = (index, index);
        drop(state);

        body.as_mut().poll(&waker.waker, self);

        let mut state = self.state_as_it_is();
        self.0.direct.close_after(&mut state, index, body);
        if waker.was_cloned() || state.doom.is_some() {
            drop(state);
            self.tidy_after_poll();
            state = self.state();
        }
        state.current = NONE;
        state
    }

    #[cold]
    fn tidy_after_poll(&self) {
        let (doom, task) = {
            let mut state = self.state();
            // The waker is renewed after the checkpoint.
            state.check_at = 0;
            (state.doom.take(), state.current)
        };
        if let Some(failure) = doom.filter(|_| task != NONE) {
            self.fail_task(task, failure);
        }
    }

    pub(super) fn renew_if_cloned(&self, waker: &mut SharedWaker) {
        if waker.was_cloned() {
            *waker = SharedWaker::new(&self.0.inbox);
        }
        self.0.direct.own_waker.set(waker.waker.data().addr());
    }
}
