//! The inner loop: takes events in order, and resumes whoever waits for them.

use std::cell::RefMut;
use std::task::Context;

use super::agenda::{Due, Entry, Lane, Target};
use super::state::{Deferred, State};
use super::station::Station;
use super::wait::{Kind, Listener, NONE, Phase, WaitId, flag};
use super::waker::{Inbox, SharedWaker};
use super::{Ending, Failure, Interrupt, Life, Sim, TaskId};

/// Each step of the loop takes the borrow of the state and hands one back.
type Borrow<'a> = RefMut<'a, State>;

impl State {
    #[inline]
    pub(super) fn is_valid(&self, entry: Entry) -> bool {
        match entry.target() {
            Target::Wait { index, ticket } => self.waits[index as usize].holds(ticket),
            Target::Task { index, stamp } => self.life(TaskId { index, stamp }) == Life::Alive,
            Target::Station { .. } => true,
        }
    }

    /// The next event, after discarding any cancelled ones before it.
    #[inline]
    pub(super) fn first_valid(&mut self) -> Option<(Lane, Due)> {
        loop {
            let (lane, due) = self.agenda.first()?;
            if self.is_valid(due.entry) {
                return Some((lane, due));
            }
            self.agenda.remove_first(lane);
            self.cancelled -= usize::from(matches!(due.entry.target(), Target::Wait { .. }));
        }
    }

    #[inline]
    pub(super) fn is_background(&self, entry: Entry) -> bool {
        matches!(entry.target(), Target::Wait { index, .. } if self.waits[index as usize].flags & flag::BACKGROUND != 0)
    }

    /// Takes the next entry and moves the clock to it, unless the checkpoint comes first.
    #[inline(always)]
    fn take_next(&mut self) -> Option<Entry> {
        if !self.agenda.unusual {
            if let Some(entry) = self
                .agenda
                .urgent
                .pop_front()
                .or_else(|| self.agenda.normal.pop_front())
            {
                return Some(entry);
            }
            let due = self
                .agenda
                .first_later()
                .filter(|due| due.moment < self.horizon)?;
            if self.is_valid(due.entry) {
                self.agenda.enter_later(due.moment);
                self.instant_began = self.events;
                return Some(due.entry);
            }
        }
        self.take_next_of_any_lane(false)
    }

    /// `approved` if the checkpoint has just seen this event.
    #[inline(never)]
    fn take_next_of_any_lane(&mut self, approved: bool) -> Option<Entry> {
        let (lane, due) = self
            .first_valid()
            .filter(|(_, due)| due.moment < self.horizon)?;
        if lane == Lane::Ranked && self.is_background(due.entry) {
            if self.open_ended && !approved {
                return None;
            }
            self.background -= 1;
        }
        self.agenda.remove_first(lane);
        let time = due.moment.time();
        if time != self.now() {
            self.agenda.advance(time);
            self.instant_began = self.events;
        }
        // Followers are part of an event that has been counted.
        self.events = self.events.wrapping_sub(u64::from(lane == Lane::Followers));
        Some(due.entry)
    }

    /// Gives each task that foreign code has woken an event.
    pub(super) fn collect_mail(&mut self, inbox: &Inbox) {
        if inbox.has_mail() {
            inbox.drain(|task| {
                self.agenda
                    .normal
                    .push_back(Entry::task(task.index, task.stamp))
            });
        }
    }
}

impl Sim {
    /// Processes the event that the checkpoint has approved, and more until it is needed again.
    pub(super) fn run_events(&self, waker: &mut SharedWaker) {
        let inbox = &*self.0.inbox;
        let mut state = self.state();
        let mut next = state.take_next_of_any_lane(true);
        while let Some(entry) = next {
            state = self.dispatch(state, entry, waker);
            if state.events >= state.check_at || inbox.has_mail() {
                break;
            }
            next = state.take_next();
        }
    }

    #[inline(always)]
    fn dispatch<'a>(
        &'a self,
        mut state: Borrow<'a>,
        entry: Entry,
        waker: &mut SharedWaker,
    ) -> Borrow<'a> {
        let task = match entry.target() {
            Target::Wait { index, ticket } => {
                let inner = &mut *state;
                let wait = &mut inner.waits[index as usize];
                if !wait.holds(ticket) {
                    inner.cancelled -= 1;
                    return state;
                }
                inner.events = inner.events.wrapping_add(1);
                wait.phase = Phase::Done;
                if wait.listener != Listener::Task || wait.kind >= Kind::Start {
                    return self.conclude(state, index, waker);
                }
                wait.listener = Listener::Nobody;
                let task = wait.target;
                inner.untrack(task, index);
                task
            }
            Target::Task { index, stamp } => {
                if state.life(TaskId { index, stamp }) != Life::Alive {
                    return state;
                }
                state.events = state.events.wrapping_add(1);
                index
            }
            Target::Station { index, argument } => {
                state.events += 1;
                return self.call_station(state, index, argument);
            }
        };
        self.resume(state, task, waker)
    }

    #[inline]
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
    fn conclude<'a>(
        &'a self,
        mut state: Borrow<'a>,
        index: u32,
        waker: &mut SharedWaker,
    ) -> Borrow<'a> {
        let mut wait = state.waits[index as usize];
        match wait.kind {
            Kind::Call => {
                state.recycle(index);
                return self.call_station(state, wait.detail, wait.target);
            }
            Kind::Start => {
                state.untrack(wait.target, index);
                state.recycle(index);
                state.tasks[wait.target as usize].life = Life::Alive;
                return self.resume(state, wait.target, waker);
            }
            Kind::Giving | Kind::Taking => {
                let argument = if wait.kind == Kind::Giving {
                    <dyn Station>::GIVING
                } else {
                    <dyn Station>::TAKING
                };
                state = self.call_station(state, wait.detail, argument);
                // The station may have run users' code, which may have dropped the future.
                wait = state.waits[index as usize];
                if wait.phase != Phase::Done {
                    return state;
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
                state.untrack(wait.target, index);
                return self.resume(state, wait.target, waker);
            }
            Listener::Deferred => return self.perform(state, index, waker),
        }
        state
    }

    fn perform<'a>(
        &'a self,
        mut state: Borrow<'a>,
        index: u32,
        waker: &mut SharedWaker,
    ) -> Borrow<'a> {
        let Some(deferred) = state.unlisten(index) else {
            return state;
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
        self.state()
    }

    fn deliver(&self, task: TaskId, interrupt: Interrupt, waker: &mut SharedWaker) {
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
        drop(self.conclude(state, region, waker));
    }

    #[inline(always)]
    fn resume<'a>(
        &'a self,
        mut state: Borrow<'a>,
        index: u32,
        waker: &mut SharedWaker,
    ) -> Borrow<'a> {
        let task = &mut state.tasks[index as usize];
        if task.life != Life::Alive {
            return state;
        }
        let Some(mut body) = task.body.take() else {
            return state;
        };
        waker.relabel(TaskId {
            index,
            stamp: task.number as u32,
        });
        (state.current, state.latest) = (index, index);
        drop(state);

        let finished = body
            .as_mut()
            .poll(&mut Context::from_waker(&waker.waker), self)
            .is_ready();

        let mut state = self.state();
        let task = &mut state.tasks[index as usize];
        // The drop of a finished task's value may have spawned another into its slot.
        if task.body.is_none() {
            task.body = Some(body);
        }
        if waker.was_cloned() || state.doom.is_some() {
            drop(state);
            self.tidy_after_poll(index, finished, waker);
            state = self.state();
        }
        state.current = NONE;
        state
    }

    #[cold]
    fn tidy_after_poll(&self, index: u32, finished: bool, waker: &mut SharedWaker) {
        self.renew_if_cloned(waker);
        let doom = self.state().doom.take();
        if let Some(failure) = doom.filter(|_| !finished) {
            self.fail_task(index, failure);
        }
    }

    pub(super) fn renew_if_cloned(&self, waker: &mut SharedWaker) {
        if waker.was_cloned() {
            *waker = SharedWaker::new(&self.0.inbox);
        }
        self.state().own_waker = waker.waker.data().addr();
    }
}
