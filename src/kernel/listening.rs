//! Who listens to a wait, and what each task awaits.

use std::task::Waker;

use smallvec::SmallVec;

use super::state::{Deferred, State};
use super::wait::{Kind, Listener, NONE, Phase, WaitId, flag};

impl State {
    /// Whether the running task already is the listener, with its own waker.
    #[inline]
    pub(super) fn is_listening(&self, id: WaitId) -> bool {
        let wait = &self.waits[id.0 as usize];
        wait.listener == Listener::Task && wait.target == self.current
    }

    /// Makes the running task the listener, through `foreign` if the waker is not the task's own.
    #[must_use]
    pub(crate) fn listen(&mut self, id: WaitId, foreign: Option<Waker>) -> Option<Deferred> {
        let old = self.unlisten(id.0);
        match foreign {
            Some(waker) => self.defer(
                id,
                Deferred::Wake {
                    waker,
                    task: self.current,
                },
            ),
            None => {
                let wait = &mut self.waits[id.0 as usize];
                (wait.listener, wait.target) = (Listener::Task, self.current);
            }
        }
        if self.waits[id.0 as usize].kind != Kind::Region {
            self.track(self.current, id.0);
        }
        old
    }

    /// Makes `deferred` happen when the wait is over.
    pub(crate) fn defer(&mut self, id: WaitId, deferred: Deferred) {
        let target = self.deferred.insert(deferred) as u32;
        let wait = &mut self.waits[id.0 as usize];
        (wait.listener, wait.target) = (Listener::Deferred, target);
    }

    /// Makes `deferred` happen in an event of its own.
    pub(crate) fn schedule_action(
        &mut self,
        time: f64,
        priority: i32,
        deferred: Deferred,
    ) -> WaitId {
        let id = self.new_wait(Kind::Action);
        self.defer(id, deferred);
        self.schedule(id, time, priority);
        id
    }

    #[must_use]
    pub(super) fn unlisten(&mut self, index: u32) -> Option<Deferred> {
        let wait = &mut self.waits[index as usize];
        let target = wait.target;
        match std::mem::replace(&mut wait.listener, Listener::Nobody) {
            Listener::Nobody | Listener::Detached => {}
            Listener::Task if wait.kind == Kind::Region => {}
            Listener::Task => self.untrack(target, index),
            Listener::Condition => self.unlink_part(target, index),
            Listener::Deferred => {
                let deferred = self.deferred.remove(target as usize);
                if let Deferred::Wake { task, .. } = deferred
                    && task != NONE
                {
                    self.untrack(task, index);
                }
                return Some(deferred);
            }
        }
        None
    }

    /// Notes that a task awaits a wait, for `cancel`, `reactivate` and the listings.
    #[inline(always)]
    pub(super) fn track(&mut self, task: u32, index: u32) {
        let awaited = &mut self.tasks[task as usize].awaited;
        if *awaited == NONE {
            *awaited = index;
        } else {
            self.spill(task, index);
        }
    }

    #[cold]
    fn spill(&mut self, task: u32, index: u32) {
        self.waits[index as usize].flags |= flag::SPILLED;
        self.also_awaited.insert((task, index));
    }

    #[inline(always)]
    pub(super) fn untrack(&mut self, task: u32, index: u32) {
        let awaited = &mut self.tasks[task as usize].awaited;
        if *awaited == index {
            *awaited = NONE;
        } else {
            self.untrack_spilled(task, index);
        }
    }

    #[cold]
    fn untrack_spilled(&mut self, task: u32, index: u32) {
        let flags = &mut self.waits[index as usize].flags;
        if *flags & flag::SPILLED != 0 {
            *flags &= !flag::SPILLED;
            self.also_awaited.remove(&(task, index));
        }
    }

    /// The unfinished waits of a task, with conditions replaced by their parts.
    pub(super) fn awaited_by(&self, task: u32) -> SmallVec<[u32; 4]> {
        let first = Some(self.tasks[task as usize].awaited).filter(|&index| index != NONE);
        let others = self
            .also_awaited
            .range((task, 0)..=(task, NONE))
            .map(|pair| pair.1);
        let mut stack: SmallVec<[u32; 4]> = first.into_iter().chain(others).rev().collect();
        let mut found = SmallVec::new();
        while let Some(index) = stack.pop() {
            let wait = &self.waits[index as usize];
            match (wait.phase, wait.kind) {
                (Phase::Done, _) => {}
                (Phase::Idle, Kind::Condition) => stack.extend(self.parts(index)),
                _ => found.push(index),
            }
        }
        found
    }
}
