//! How a task starts and ends.

use std::any::{Any, TypeId, type_name};
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::rc::Rc;

use super::body::{BoxedBody, TypedBody};
use super::{SharedEvent, Sim};
use crate::kernel::agenda::Entry;
use crate::kernel::error::{Error, ErrorKind};
use crate::kernel::failure::{Failure, Killed, UNSEEN_ERR, is_err};
use crate::kernel::ids::{TaskId, TaskSlot};
use crate::kernel::priority::URGENT;
use crate::kernel::tables::{Life, Tables, Value, WaitKind};

fn delay_start(tables: &mut Tables<BoxedBody>, task: TaskSlot, time: f64) {
    let start = tables.waits.add(WaitKind::Start);
    tables.set_task(start, task);
    tables.schedule(start, time, URGENT);
    tables.tasks[task].life = Life::Delayed;
}

impl Sim {
    /// Adds a task with one handle. `into_result` says whether its output is a failure.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn add_task<F, R, T>(&self, future: F, into_result: R, start: Option<f64>) -> TaskId
    where
        F: Future + 'static,
        R: Fn(F::Output) -> Result<T, Failure> + 'static,
        T: 'static,
    {
        // With no drop to prepare for a panic, the compiler builds the future in its box and copies nothing.
        let future = ManuallyDrop::new(future);
        if !self.is_running() && self.is_foreign() {
            drop(ManuallyDrop::into_inner(future));
            self.refuse_foreign("this handle");
        }
        let mut state = self.state();
        let (parent, class) = (state.current.slot(), state.current_class());
        let tables = &mut state.tables;
        let (id, task) = (tables.tasks).add(TypeId::of::<TypedBody<F, R>>(), type_name::<F>());
        (task.parent, task.class) = (parent, class);
        let mut empty: Option<Pin<Box<TypedBody<F, R>>>> = None;
        if let Some(body) = task.body.take() {
            body.recover(&mut empty);
        }
        let mut body = empty.unwrap_or_else(|| {
            Box::pin(TypedBody {
                future: None,
                into_result,
            })
        });
        body.as_mut().fill(ManuallyDrop::into_inner(future));
        // What this replaces has just been taken.
        std::mem::forget(task.body.replace(body));
        match start {
            None => tables.agenda.push_now(URGENT, Entry::task(id)),
            Some(time) => delay_start(tables, id.slot(), time),
        }
        drop(state);
        if self.is_closed() {
            self.kill_task(id);
        }
        id
    }

    /// Ends the running task, whose future has returned and has been dropped.
    #[inline(always)]
    pub(super) fn finish_current<T: 'static>(&self, mut result: Result<T, Failure>) {
        if result.as_ref().is_ok_and(is_err) && !self.watch_err() {
            result = Err(Failure::new(UNSEEN_ERR));
        }
        self.0.fast_wait.drop_idle_calls();
        let mut guard = self.state();
        let state = &mut *guard;
        let slot = state.current.slot();
        let concerns_nobody = state.tables.tasks[slot].is_anonymous()
            && state.watcher.is_none()
            && state.tables.awaits_nothing(slot);
        if concerns_nobody && state.pending_failure.is_none() && result.is_ok() {
            state.tables.tasks.remove_anonymous(slot);
            state.current = TaskId::NONE;
            state.finished += 1;
            return drop(guard);
        }
        drop(guard);
        match result {
            Ok(value) => self.finish_with(slot, Value::new(value)),
            Err(failure) => self.finish_in_general(slot, Err(failure)),
        }
    }

    /// The running task returns an `Err` as its value. Has that reported if its last handle goes
    /// before anybody has read it. False if nobody can read it: the task has no handle even now, or
    /// has failed already.
    #[cold]
    fn watch_err(&self) -> bool {
        let task = (self.current_task())
            .filter(|task| !self.raw_state().tables.tasks.is_unobserved(task.slot()));
        let Some(task) = task.filter(|_| self.raw_state().pending_failure.is_none()) else {
            return false;
        };
        let (sim, error) = (self.clone(), self.error(ErrorKind::Failed, UNSEEN_ERR));
        let end = self
            .raw_state()
            .tables
            .tasks
            .end_of(task, &self.0.spare_events);
        if !end.defused.get() {
            end.on_unread.set(Some(Box::new(move || sim.abort(error))));
        }
        true
    }

    /// What `finish_in_general` comes to for a task that has succeeded, and that others may wait for.
    #[inline(never)]
    fn finish_with(&self, slot: TaskSlot, value: Value) {
        // The caller has entered the fast wait.
        let mut guard = self.raw_state();
        let state = &mut *guard;
        let task = &mut state.tables.tasks[slot];
        let is_plain = state.pending_failure.is_none() && state.watcher.is_none();
        if !(is_plain && task.is_observed_only()) || self.is_closed() {
            drop(guard);
            return self.finish_in_general(slot, Ok(value));
        }
        let id = task.id(slot);
        let end = if task.handles == 0 {
            state.tables.forget_task(slot)
        } else {
            task.life = Life::Ended;
            Some(state.tables.tasks.end_of(id, &self.0.spare_events))
        };
        state.current = TaskId::NONE;
        state.finished += 1;
        if let Some(end) = end {
            // Only a subscription has it besides, and the value has no drop that could come too soon.
            let is_unseen = Rc::strong_count(&end) == 2 && matches!(value, Value::Word(_));
            end.succeed(value);
            self.announce_end(guard, end, is_unseen);
        }
    }

    #[inline(never)]
    fn finish_in_general(&self, slot: TaskSlot, result: Result<Value, Failure>) {
        let pending = self.raw_state().pending_failure.take();
        // Another branch of a combinator ran on to the end, and the task can have only one result.
        if let (Some(_), Err(second)) = (&pending, &result) {
            second.began_in(|| self.state().tables.tasks.name_in(slot));
            self.abort(self.error_of_failure(second));
        }
        self.end_task(slot, pending.map_or(result, Err));
    }

    /// Makes known the end of a task whose future is gone.
    #[inline(always)]
    fn end_task(&self, slot: TaskSlot, result: Result<Value, Failure>) {
        let mut guard = self.state();
        let (id, is_counted) = (
            guard.tables.tasks.id(slot),
            !guard.tables.tasks.is_helper(slot),
        );
        if let Some(watcher) = guard.watcher.clone() {
            drop(guard);
            watcher.ended(self, id, result.is_ok(), is_counted);
            guard = self.state();
            guard.tables.tasks.forget_actor(slot);
        }
        let state = &mut *guard;
        if state.current == id {
            state.current = TaskId::NONE;
        }
        match result {
            Ok(_) => state.finished += u64::from(is_counted),
            Err(_) => state.failed += u64::from(is_counted),
        }
        let tasks = &mut state.tables.tasks;
        // A name or the history brought it here, but there is nobody to tell.
        if result.is_ok() && tasks.is_unobserved(slot) {
            let _no_end = state.tables.forget_task(slot);
            return drop(guard);
        }
        let end = tasks.end_of(id, &self.0.spare_events);
        if let Err(failure) = &result {
            failure.began_in(|| tasks.name(id));
            // To kill is a decision, not an accident. Only those who wait need to know.
            if (failure.downcast_ref::<Killed>()).is_some_and(|killed| killed.task == id) {
                end.defused.set(true);
            }
        }
        tasks[slot].life = Life::Ended;
        let forgotten = (tasks[slot].handles == 0).then(|| state.tables.forget_task(slot));
        drop(guard);
        SharedEvent::of(self, end).trigger(result);
        drop(forgotten);
    }

    /// Drops the future of a task that is not being polled, and ends the task.
    pub(super) fn fail_task(&self, slot: TaskSlot, failure: Failure) {
        let mut state = self.state();
        let task = &mut state.tables.tasks[slot];
        let (id, body, start) = (task.id(slot), task.body.take(), task.awaited());
        // Whatever the future's `Drop` does, it finds the task ended and its slot still taken.
        task.handles += 1;
        if std::mem::replace(&mut task.life, Life::Ended) == Life::Delayed {
            let _no_action = state.tables.free_wait(start);
        }
        let unseen = state.interrupts.remove_all(|task| task == id);
        drop(state);
        for (_, interrupt) in unseen {
            self.report_interrupt(id, &interrupt);
        }
        drop(body);
        self.end_task(slot, Err(failure));
        self.drop_handle(id);
    }

    /// False if the task was already over. The running task ends when it next yields.
    pub(crate) fn kill_task(&self, id: TaskId) -> bool {
        if !self.is_alive(id) {
            return false;
        }
        let failure = Failure::new(Killed {
            task: id,
            name: self.task_name(id),
        });
        if self.current_task() == Some(id) {
            self.raise(failure);
        } else {
            self.fail_task(id.slot(), failure);
        }
        true
    }

    /// Ends the running task with a failure that it did not catch, as soon as it yields.
    #[cold]
    pub(crate) fn raise(&self, failure: Failure) {
        let mut state = self.state();
        if state.current == TaskId::NONE {
            drop(state);
            self.awaited_elsewhere();
        } else if state.pending_failure.is_none() {
            state.pending_failure = Some(failure);
        }
    }

    /// Turns a panic into an error, and ends the task that it came from.
    pub(in crate::kernel) fn recover(&self, panic: &(dyn Any + Send)) -> Error {
        let error = self.error_of_panic(panic);
        let task = self.current_task().filter(|&task| self.is_alive(task));
        let earlier = {
            let mut state = self.state();
            state.current = TaskId::NONE;
            state.pending_failure.take()
        };
        if let Some(failure) = earlier.filter(|failure| !failure.is::<Killed>()) {
            self.abort(
                self.error_of_failure(&failure)
                    .in_process(error.process().map(String::from)),
            );
        }
        if let Some(task) = task {
            self.end_of(task).defuse();
            self.fail_task(task.slot(), Failure::new(error.clone()));
        }
        error
    }
}
