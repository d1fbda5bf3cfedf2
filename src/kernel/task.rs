//! The table of processes, which the kernel calls tasks: their birth and end.

use std::any::{Any, TypeId, type_name};
use std::pin::Pin;
use std::rc::Rc;

use super::agenda::Entry;
use super::body::{Body, Filling, Typed};
use super::failure::{UNSEEN_ERR, is_err};
use super::priority::URGENT;
use super::state::{Deferred, State};
use super::wait::{Kind, Listener, NONE, WaitId};
use super::{Failure, Killed, Latch, Sim};

/// Names a task, and no later one in the same slot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TaskId {
    pub(crate) index: u32,
    /// The low half of the task's number.
    pub(crate) stamp: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Life {
    Free,
    /// Waits for a delayed start.
    Unborn,
    Alive,
    /// Kept for the handles to it.
    Ended,
}

pub(super) struct Task {
    /// Absent while it is being polled. A free slot keeps the empty box for the next task.
    pub body: Option<Pin<Box<dyn Body>>>,
    /// Its number is `epoch` and `stamp` together.
    pub stamp: u32,
    epoch: u8,
    pub breed: u16,
    /// The wait it listens to, or the next free slot.
    pub awaited: u32,
    /// The region it entered last.
    pub region: u32,
    handles: u32,
    pub extras: u32,
    pub life: Life,
}

impl Task {
    #[inline(always)]
    fn refill(&mut self, filling: &mut dyn Any) -> bool {
        self.body
            .as_mut()
            .is_some_and(|body| body.as_mut().refill(filling))
    }

    pub fn number(&self) -> u64 {
        u64::from(self.epoch) << 32 | u64::from(self.stamp)
    }
}

/// What few tasks have.
#[derive(Default)]
pub(super) struct Extras {
    pub name: Option<Rc<str>>,
    pub latch: Option<Rc<Latch>>,
    /// It works for the library, so it is left out of the counts and the history.
    pub is_helper: bool,
}

impl State {
    #[inline]
    pub(super) fn task_id(&self, index: u32) -> TaskId {
        TaskId {
            index,
            stamp: self.tasks[index as usize].stamp,
        }
    }

    #[inline]
    pub(crate) fn current_task(&self) -> Option<TaskId> {
        let task = self.tasks.get(self.current as usize)?;
        Some(TaskId {
            index: self.current,
            stamp: task.stamp,
        })
    }

    /// `Free` once the task is forgotten, whoever has its slot now.
    #[inline]
    pub(crate) fn life(&self, id: TaskId) -> Life {
        let task = &self.tasks[id.index as usize];
        if task.stamp == id.stamp {
            task.life
        } else {
            Life::Free
        }
    }

    pub(crate) fn is_alive(&self, id: TaskId) -> bool {
        matches!(self.life(id), Life::Unborn | Life::Alive)
    }

    /// For a simulation that is being dropped.
    pub(super) fn end_all_tasks(&mut self) {
        for task in self.tasks.iter_mut().filter(|task| task.life != Life::Free) {
            task.life = Life::Ended;
        }
    }

    pub(crate) fn task_number(&self, id: TaskId) -> u64 {
        self.tasks[id.index as usize].number()
    }

    /// How many processes were spawned, have finished, and have failed or were killed.
    pub(crate) fn task_counts(&self) -> [u64; 3] {
        [self.spawned - self.helpers, self.finished, self.failed]
    }

    pub(super) fn extras_of(&mut self, index: u32) -> &mut Extras {
        let task = &mut self.tasks[index as usize];
        if task.extras == NONE {
            task.extras = self.extras.insert(Extras::default()) as u32;
        }
        &mut self.extras[task.extras as usize]
    }

    /// For a task that has just been spawned.
    pub(crate) fn mark_helper(&mut self, id: TaskId) {
        self.extras_of(id.index).is_helper = true;
        self.helpers += 1;
    }

    /// Whether nobody can ever learn of the task's result.
    fn is_unheard(&self, index: u32) -> bool {
        let task = &self.tasks[index as usize];
        let extras = self.extras.get(task.extras as usize);
        task.handles == 0 && extras.is_none_or(|extras| extras.latch.is_none())
    }

    fn is_current_unheard(&self) -> bool {
        self.is_unheard(self.current)
    }

    pub(super) fn is_helper(&self, index: u32) -> bool {
        self.extras
            .get(self.tasks[index as usize].extras as usize)
            .is_some_and(|extras| extras.is_helper)
    }

    /// The event of the task's end.
    pub(crate) fn latch_of(&mut self, id: TaskId) -> Rc<Latch> {
        self.extras_of(id.index)
            .latch
            .get_or_insert_with(|| Latch::new(Some(id)))
            .clone()
    }

    #[inline]
    pub(crate) fn add_handle(&mut self, id: TaskId) {
        self.tasks[id.index as usize].handles += 1;
    }

    /// Makes sure that there is a free slot.
    #[cold]
    fn grow_tasks(&mut self) {
        assert!(
            self.tasks.len() < Entry::INDEXES,
            "more than 2^30 processes at once"
        );
        self.free_task = self.tasks.len() as u32;
        let (body, life) = (None, Life::Free);
        self.tasks.push(Task {
            body,
            stamp: 0,
            epoch: 0,
            breed: 0,
            awaited: NONE,
            region: NONE,
            handles: 0,
            extras: NONE,
            life,
        });
    }

    fn delay_start(&mut self, index: u32, time: f64) {
        let start = self.new_wait(Kind::Start);
        let wait = &mut self.waits[start.0 as usize];
        (wait.listener, wait.target) = (Listener::Task, index);
        self.schedule(start, time, URGENT);
        let task = &mut self.tasks[index as usize];
        (task.life, task.awaited) = (Life::Unborn, start.0);
    }

    /// Frees the slot of an ended task that has no handles. The extras hold users' values.
    #[must_use]
    fn forget_task(&mut self, index: u32) -> Option<Extras> {
        let task = &mut self.tasks[index as usize];
        task.life = Life::Free;
        let outliving = std::mem::replace(&mut task.awaited, NONE);
        let extras = std::mem::replace(&mut task.extras, NONE);
        if outliving != NONE || !self.also_awaited.is_empty() {
            self.orphan_waits(index, outliving);
        }
        self.tasks[index as usize].awaited = std::mem::replace(&mut self.free_task, index);
        if extras == NONE {
            None
        } else {
            Some(self.extras.remove(extras as usize))
        }
    }

    /// Futures that a task polled and then passed on must forget it before its slot is reused.
    #[cold]
    fn orphan_waits(&mut self, task: u32, first: u32) {
        let others = self
            .also_awaited
            .extract_if((task, 0)..=(task, NONE), |_| true)
            .map(|pair| pair.1);
        for index in others.chain([first]) {
            match self.waits.get_mut(index as usize) {
                Some(wait) if wait.listener == Listener::Task => wait.listener = Listener::Nobody,
                Some(wait) if wait.listener == Listener::Deferred => {
                    if let Deferred::Wake { task, .. } = &mut self.deferred[wait.target as usize] {
                        *task = NONE;
                    }
                }
                _ => {}
            }
        }
    }
}

impl Sim {
    /// Adds a task with one handle. `judge` says whether its output is a failure.
    #[inline(always)]
    pub(crate) fn add_task<F, J, T>(&self, future: F, judge: J, start: Option<f64>) -> TaskId
    where
        F: Future + 'static,
        J: Fn(F::Output) -> Result<T, Failure> + 'static,
        T: 'static,
    {
        let mut filling = Filling::<F, J>(Some(future), std::marker::PhantomData);
        let mut guard = self.state();
        let state = &mut *guard;
        if state.free_task as usize >= state.tasks.len() {
            state.grow_tasks();
        }
        let (index, number) = (state.free_task, state.spawned);
        let task = &mut state.tasks[index as usize];
        if !task.refill(&mut filling) {
            state
                .breeds
                .exchange(task, TypeId::of::<Filling<F, J>>(), type_name::<F>());
            if !task.refill(&mut filling) {
                task.body = Some(Box::pin(Typed {
                    future: filling.0.take(),
                    judge,
                }));
            }
        }
        state.free_task = std::mem::replace(&mut task.awaited, NONE);
        (task.stamp, task.epoch) = (number as u32, (number >> 32) as u8);
        (task.region, task.handles, task.life) = (NONE, 1, Life::Alive);
        state.spawned += 1;
        let id = TaskId {
            index,
            stamp: number as u32,
        };
        match start {
            None => state.agenda.urgent.push(Entry::task(id.index, id.stamp)),
            Some(time) => state.delay_start(id.index, time),
        }
        drop(guard);
        if self.is_closed() {
            self.kill_task(id);
        }
        id
    }

    #[inline(always)]
    pub(crate) fn drop_handle(&self, id: TaskId) {
        let mut state = self.state();
        let task = &mut state.tasks[id.index as usize];
        task.handles -= 1;
        if task.life == Life::Ended && task.handles == 0 {
            drop(state);
            self.forget_ended(id.index);
        }
    }

    #[inline(never)]
    fn forget_ended(&self, index: u32) {
        let extras = self.state().forget_task(index);
        drop(extras);
    }

    /// The running task's future has returned.
    #[inline(always)]
    pub(super) fn finish_current<T: 'static>(&self, mut result: Result<T, Failure>) {
        if result.as_ref().is_ok_and(is_err) && self.state().is_current_unheard() {
            result = Err(Failure::new(UNSEEN_ERR));
        }
        let mut guard = self.state();
        let state = &mut *guard;
        let index = state.current;
        let task = &mut state.tasks[index as usize];
        let unobserved = task.handles == 0 && task.extras == NONE && state.watcher.is_none();
        let tidy = task.awaited == NONE && state.also_awaited.is_empty() && state.doom.is_none();
        if unobserved && tidy && result.is_ok() {
            (task.life, task.awaited) = (Life::Free, state.free_task);
            (state.free_task, state.current) = (index, NONE);
            state.finished += 1;
            return drop(guard);
        }
        drop(guard);
        self.finish_observed(index, result.map(|value| Box::new(value) as Box<dyn Any>));
    }

    #[inline(never)]
    fn finish_observed(&self, index: u32, result: Result<Box<dyn Any>, Failure>) {
        let doom = self.state().doom.take();
        self.end_task(index, doom.map_or(result, Err));
    }

    /// Publishes the end of a task whose future is gone.
    pub(super) fn end_task(&self, index: u32, result: Result<Box<dyn Any>, Failure>) {
        let (id, counts, watcher) = {
            let state = self.state();
            let counts = !state.is_helper(index);
            (
                state.task_id(index),
                u64::from(counts),
                state.watcher.clone().filter(|_| counts),
            )
        };
        if let Some(watcher) = watcher {
            watcher.ended(self, id, result.is_ok());
        }
        let mut state = self.state();
        if state.current == index {
            state.current = NONE;
        }
        // A name or the history brought it here, but there is nobody to tell.
        if result.is_ok() && state.is_unheard(index) {
            state.finished += counts;
            let _name = state.forget_task(index);
            return drop(state);
        }
        let latch = state.latch_of(id);
        match &result {
            Ok(_) => state.finished += counts,
            Err(failure) => {
                state.failed += counts;
                failure.began_in(|| state.task_name(id));
                // To kill is a decision, not an accident. Only those who wait need to know.
                if failure
                    .downcast_ref::<Killed>()
                    .is_some_and(|killed| killed.task == id)
                {
                    latch.defuse();
                }
            }
        }
        let task = &mut state.tasks[index as usize];
        task.life = Life::Ended;
        let extras = (task.handles == 0).then(|| state.forget_task(index));
        drop(state);
        latch.trigger(self, result);
        drop(extras);
    }

    /// Drops the future of a task that is not being polled, and ends the task.
    pub(super) fn fail_task(&self, index: u32, failure: Failure) {
        let mut state = self.state();
        let task = &mut state.tasks[index as usize];
        let body = task.body.take();
        // Whatever the future's `Drop` does, it finds the task ended and its slot still taken.
        task.handles += 1;
        if std::mem::replace(&mut task.life, Life::Ended) == Life::Unborn {
            let start = WaitId(task.awaited);
            let _none = state.free_wait(start);
        }
        let id = state.task_id(index);
        drop(state);
        drop(body);
        self.end_task(index, Err(failure));
        self.drop_handle(id);
    }

    /// False if the task was already over.
    pub(crate) fn kill_task(&self, id: TaskId) -> bool {
        let mut state = self.state();
        if !state.is_alive(id) {
            return false;
        }
        let failure = Failure::new(Killed {
            task: id,
            name: state.task_name(id),
        });
        if state.current == id.index {
            state.doom.get_or_insert(failure);
        } else {
            drop(state);
            self.fail_task(id.index, failure);
        }
        true
    }

    /// Ends the running task with a failure that it did not catch, as soon as it yields.
    #[cold]
    pub(crate) fn raise(&self, failure: Failure) {
        let mut state = self.state();
        if state.current == NONE {
            drop(state);
            self.awaited_elsewhere();
        } else if state.doom.is_none() {
            state.doom = Some(failure);
        }
    }
}
