//! What upper layers can ask about a task, and do to it.

use std::cell::RefMut;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;

use super::{SharedEvent, Sim, State};
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{ClassId, TaskId, TaskSlot};
use crate::kernel::priority::URGENT;
use crate::kernel::tables::{Action, Actor, Life, Party};

/// Follows the life of every process, for the history.
pub(crate) trait Watcher {
    /// The process ran, and now waits; `holding` if for nothing but time.
    fn paused(&self, sim: &Sim, task: TaskId, holding: bool);
    /// The process is over; `finished` unless it failed or was killed. A helper is not counted,
    /// and this is all that is told of it.
    fn ended(&self, sim: &Sim, task: TaskId, finished: bool, is_counted: bool);
}

impl Sim {
    /// The task that is being polled.
    #[inline(always)]
    pub(crate) fn current_task(&self) -> Option<TaskId> {
        self.current_or_none().some()
    }

    /// Likewise, but with `TaskId::NONE` for none, so that it is cheap to keep and to compare.
    #[inline(always)]
    pub(crate) fn current_or_none(&self) -> TaskId {
        self.raw_state().current
    }

    /// The class of the running task, or else that given to `set_outside_class`.
    #[inline(always)]
    pub(crate) fn current_class(&self) -> ClassId {
        self.peek_state().current_class()
    }

    pub(crate) fn set_outside_class(&self, class: ClassId) {
        self.raw_state().outside_class = class;
    }

    pub(crate) fn task_class(&self, task: TaskId) -> ClassId {
        self.raw_state().tables.tasks[task.slot()].class
    }

    pub(crate) fn set_task_class(&self, task: TaskId, class: ClassId) {
        self.raw_state().tables.tasks[task.slot()].class = class;
    }

    #[inline]
    pub(crate) fn is_alive(&self, task: TaskId) -> bool {
        self.raw_state().tables.tasks.is_alive(task)
    }

    pub(crate) fn task_name(&self, task: TaskId) -> String {
        self.raw_state().tables.tasks.name(task)
    }

    #[inline]
    pub(crate) fn actor_of(&self, task: TaskId) -> Arc<Actor> {
        self.raw_state().tables.tasks.actor(task)
    }

    #[inline]
    pub(crate) fn actor(&self, party: Party) -> Arc<Actor> {
        match party {
            Party::Task(task) => self.actor_of(task),
            Party::Other(actor) => actor,
        }
    }

    pub(crate) fn party_name(&self, party: Party) -> String {
        match party {
            Party::Task(task) => self.task_name(task),
            Party::Other(actor) => actor.name().into(),
        }
    }

    pub(crate) fn task_number(&self, task: TaskId) -> u64 {
        self.raw_state().tables.tasks.number(task)
    }

    /// How many processes were spawned, have finished, and have failed or were killed.
    pub(crate) fn task_counts(&self) -> [u64; 3] {
        let state = self.raw_state();
        let spawned = state.tables.tasks.spawned() - state.helpers;
        [spawned, state.finished, state.failed]
    }

    pub(crate) fn rename_task(&self, task: TaskId, name: Rc<str>) {
        self.raw_state().tables.tasks.rename(task.slot(), name);
    }

    /// Leaves a task that has just been spawned out of the counts and the history.
    pub(crate) fn mark_helper(&self, task: TaskId) {
        let mut state = self.raw_state();
        state.tables.tasks.extras_mut(task.slot()).is_helper = true;
        state.helpers += 1;
    }

    /// The event of a task's end.
    #[inline(always)]
    pub(crate) fn end_of(&self, task: TaskId) -> SharedEvent {
        let end = self
            .raw_state()
            .tables
            .tasks
            .end_of(task, &self.0.spare_events);
        SharedEvent::of(self, end)
    }

    /// Keeps a task from being forgotten until `drop_handle`. False if it has been already.
    #[inline]
    pub(crate) fn add_handle(&self, task: TaskId) -> bool {
        let tasks = &mut self.raw_state().tables.tasks;
        let is_known = tasks.life(task) != Life::Free;
        tasks[task.slot()].handles += u32::from(is_known);
        is_known
    }

    #[inline(always)]
    pub(crate) fn drop_handle(&self, id: TaskId) {
        let mut state = self.raw_state();
        let task = &mut state.tables.tasks[id.slot()];
        task.handles -= 1;
        if task.life == Life::Ended && task.handles == 0 {
            drop(state);
            self.forget_ended(id.slot());
        }
    }

    #[inline(never)]
    fn forget_ended(&self, slot: TaskSlot) {
        let end = self.state_of_waits().tables.forget_task(slot);
        drop(end.map(|end| SharedEvent::of(self, end)));
    }

    pub(crate) fn is_passive(&self, task: TaskId) -> bool {
        self.is_alive(task) && self.state().tables.is_passive(task.slot())
    }

    /// Wakes a task at `time`, and says whether it was passive.
    pub(crate) fn reactivate(&self, task: TaskId, time: f64) -> bool {
        self.is_alive(task) && self.state().tables.reactivate(task.slot(), time)
    }

    /// Turns the timers of a task into passivations, and says whether it had any.
    pub(crate) fn withdraw_timers(&self, task: TaskId) -> bool {
        let withdrawn = self.is_alive(task) && self.state().tables.withdraw_timers(task.slot());
        if withdrawn {
            self.tell_watcher(self.state(), task.slot());
        }
        withdrawn
    }

    /// Interrupts a task in an urgent event. If it has ended by then, the interrupt is dropped.
    #[inline(never)]
    pub(crate) fn send_interrupt(&self, task: TaskId, interrupt: Interrupt) {
        self.schedule_action_now(URGENT, Action::Interrupt(task, interrupt));
    }

    /// As `send_interrupt`, but only if `interrupt` still gives one when that event is due.
    pub(crate) fn send_interrupt_if(
        &self,
        task: TaskId,
        interrupt: impl FnOnce() -> Option<Interrupt> + 'static,
    ) {
        let sim = self.clone();
        let check = move || {
            if let Some(interrupt) = interrupt() {
                sim.schedule_action_now(URGENT - 1, Action::Interrupt(task, interrupt));
            }
        };
        self.schedule_action_now(URGENT, Action::Callback(Box::new(check)));
    }

    #[inline(always)]
    pub(super) fn schedule_action_now(&self, priority: i32, action: Action) {
        if !self.is_closed() {
            // With no drop to prepare for a panic, the action is built in its place.
            let (action, mut state) = (ManuallyDrop::new(action), self.state());
            (state.tables).schedule_action(None, priority, ManuallyDrop::into_inner(action));
        }
    }

    pub(crate) fn set_watcher(&self, watcher: Rc<dyn Watcher>) {
        let mut state = self.state();
        state.watcher = Some(watcher);
        self.0.inbox.hold_up_for_good();
        // Those under way are watched from now on. The others will be when they start.
        let under_way = (state.events > 0).then(|| state.tables.tasks.slots());
        drop(state);
        (under_way.into_iter().flatten()).for_each(|slot| self.tell_watcher(self.state(), slot));
    }

    /// Tells the watcher, if there is one, what the task in this slot now waits for.
    #[inline(always)]
    pub(super) fn tell_watcher(&self, state: RefMut<'_, State>, slot: TaskSlot) {
        let (tables, tasks) = (&state.tables, &state.tables.tasks);
        if tasks.get(slot).is_some_and(|task| task.life == Life::Alive)
            && !tasks.is_helper(slot)
            && let Some(watcher) = &state.watcher
        {
            let (task, holding) = (tasks.id(slot), tables.only_holds(slot));
            let watcher = watcher.clone();
            drop(state);
            watcher.paused(self, task, holding);
        }
    }
}
