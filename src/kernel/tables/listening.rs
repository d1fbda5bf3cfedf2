//! Who listens to a wait, and what each task awaits.
//!
//! The two are kept in step: a task's list has each wait that will poll it, directly or through a
//! foreign waker, except regions. `cancel`, `reactivate` and the listings read that list.

use std::rc::Rc;
use std::task::Waker;

use smallvec::SmallVec;

use super::{Action, Flag, Listener, OneShot, Phase, Tables, WaitKind};
use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{ActionId, TaskId, TaskSlot, WaitId};

impl<B> Tables<B> {
    /// Makes a task the listener, through `foreign` if the waker is not the task's own. Returns
    /// the action that listened before, if any.
    #[must_use]
    pub fn listen(&mut self, id: WaitId, task: TaskSlot, foreign: Option<Waker>) -> Option<Action> {
        let old = self.unlisten(id);
        match foreign {
            Some(waker) => self.set_action(id, Action::Wake { waker, task }),
            None => self.waits[id].set_listener(Listener::Task(task)),
        }
        if self.waits[id].kind != WaitKind::Region {
            self.track(task, id);
        }
        old
    }

    /// Makes a task the listener of a wait that has none.
    #[inline(always)]
    pub fn set_task(&mut self, id: WaitId, task: TaskSlot) {
        self.waits[id].set_listener(Listener::Task(task));
        self.track(task, id);
    }

    /// As `set_task`, if the wait is neither over nor listened to, and the task awaits nothing yet.
    #[inline(always)]
    pub fn try_set_task(&mut self, id: WaitId, slot: TaskSlot) -> bool {
        if let Some(wait) = self.waits.get_mut(id)
            && wait.phase != Phase::Done
            && wait.listener() == Listener::Nobody
            && let Some(task) = self.tasks.get_mut(slot)
            && task.awaited() == WaitId::NONE
        {
            wait.set_listener(Listener::Task(slot));
            task.set_awaited(id);
            return true;
        }
        false
    }

    /// Makes an action the listener of a wait that has none.
    #[inline]
    pub fn set_action(&mut self, id: WaitId, action: Action) {
        let action = self.actions.insert(action);
        self.waits[id].set_listener(Listener::Action(action));
    }

    /// The action that listens to a wait, if one does.
    #[inline]
    pub fn action_of(&self, id: WaitId) -> Option<&Action> {
        match self.waits[id].listener() {
            Listener::Action(action) => Some(&self.actions[action]),
            _ => None,
        }
    }

    /// Frees the wait of a shared event that is due, and returns the event, if that has succeeded and
    /// somebody else has a handle to it, so that dropping this one runs no code of the user's.
    #[inline(always)]
    pub fn take_success(&mut self, id: WaitId, action: ActionId) -> Option<Rc<OneShot>> {
        let is_plain =
            |event: &Rc<OneShot>| event.failure.get().is_none() && Rc::strong_count(event) > 1;
        if !matches!(&self.actions[action], Action::Process(event) if is_plain(event)) {
            return None;
        }
        self.waits.remove(id);
        match self.actions.remove(action) {
            Action::Process(event) => Some(event),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn is_interrupt(&self, action: ActionId) -> bool {
        matches!(self.actions[action], Action::Interrupt(..))
    }

    /// Frees a wait whose action is `Action::Interrupt`, and returns what that has.
    #[inline(always)]
    pub fn take_interrupt(&mut self, id: WaitId) -> Option<(TaskId, Interrupt)> {
        let Listener::Action(action) = self.waits[id].listener() else {
            return None;
        };
        self.waits.remove(id);
        match self.actions.remove(action) {
            Action::Interrupt(task, interrupt) => Some((task, interrupt)),
            _ => unreachable!("the caller has looked at the action"),
        }
    }

    /// Leaves a wait with no listener. Returns the action that listened, if any.
    #[must_use]
    pub fn unlisten(&mut self, id: WaitId) -> Option<Action> {
        let wait = &mut self.waits[id];
        let listener = wait.listener();
        wait.set_listener(Listener::Nobody);
        match listener {
            Listener::Nobody | Listener::Detached => {}
            Listener::Task(task) => self.unlisten_task(id, task),
            Listener::Condition(condition) => self.unlink_part(condition, id),
            Listener::Action(action) => {
                let action = self.actions.remove(action);
                if let Action::Wake { task, .. } = action
                    && task != TaskSlot::NONE
                {
                    self.untrack(task, id);
                }
                return Some(action);
            }
        }
        None
    }

    /// As `unlisten`, for a wait whose listener is known to be this task.
    #[inline(always)]
    pub fn unlisten_task(&mut self, id: WaitId, task: TaskSlot) {
        self.waits[id].set_listener(Listener::Nobody);
        if self.waits[id].kind != WaitKind::Region {
            self.untrack(task, id);
        }
    }

    #[inline(always)]
    fn track(&mut self, task: TaskSlot, id: WaitId) {
        let record = &mut self.tasks[task];
        if record.awaited() == WaitId::NONE {
            record.set_awaited(id);
        } else {
            self.track_another(task, id);
        }
    }

    #[cold]
    fn track_another(&mut self, task: TaskSlot, id: WaitId) {
        self.waits[id].set(Flag::Spilled, true);
        self.also_awaited.insert((task, id));
    }

    #[inline(always)]
    fn untrack(&mut self, task: TaskSlot, id: WaitId) {
        let record = &mut self.tasks[task];
        if record.awaited() == id {
            record.set_awaited(WaitId::NONE);
        } else {
            self.untrack_another(task, id);
        }
    }

    #[cold]
    fn untrack_another(&mut self, task: TaskSlot, id: WaitId) {
        if self.waits[id].has(Flag::Spilled) {
            self.waits[id].set(Flag::Spilled, false);
            self.also_awaited.remove(&(task, id));
        }
    }

    /// Whether a task's list is empty. May be wrongly false.
    #[inline(always)]
    pub fn awaits_nothing(&self, task: TaskSlot) -> bool {
        self.tasks[task].awaited() == WaitId::NONE && self.also_awaited.is_empty()
    }

    /// Whether a task waits for time to pass, and for nothing else.
    #[inline(always)]
    pub fn only_holds(&self, task: TaskSlot) -> bool {
        let is_hold = |id: WaitId| {
            self.waits[id].kind == WaitKind::Timer && !self.waits[id].has(Flag::Passive)
        };
        match self.tasks[task].awaited().some() {
            Some(id)
                if self.also_awaited.is_empty() && self.waits[id].kind != WaitKind::Condition =>
            {
                is_hold(id)
            }
            _ => {
                let awaited = self.awaited_by(task);
                !awaited.is_empty() && awaited.into_iter().all(is_hold)
            }
        }
    }

    /// The unfinished waits of a task, with conditions replaced by their parts.
    pub fn awaited_by(&self, task: TaskSlot) -> SmallVec<[WaitId; 4]> {
        let others = (self.also_awaited.range(pairs_of(task))).map(|pair| pair.1);
        let first = self.tasks[task].awaited().some();
        self.unfinished(first.into_iter().chain(others))
    }

    /// Those of `waits` that are not over, with conditions replaced by their parts.
    pub fn unfinished(
        &self,
        waits: impl DoubleEndedIterator<Item = WaitId>,
    ) -> SmallVec<[WaitId; 4]> {
        let mut stack: SmallVec<[WaitId; 4]> = waits.rev().collect();
        let mut found = SmallVec::new();
        while let Some(id) = stack.pop() {
            match (self.waits[id].phase, self.waits[id].kind) {
                (Phase::Done, _) => {}
                (Phase::Idle, WaitKind::Condition) => stack.extend(self.parts(id)),
                _ => found.push(id),
            }
        }
        found
    }

    /// The outermost condition that a wait is part of, or else the wait itself.
    pub fn outermost(&self, mut id: WaitId) -> WaitId {
        while let Listener::Condition(condition) = self.waits[id].listener() {
            id = condition;
        }
        id
    }

    /// The task that is resumed, in the end, by this wait.
    pub fn beneficiary(&self, id: WaitId) -> Option<TaskSlot> {
        let id = self.outermost(id);
        match (self.waits[id].listener(), self.action_of(id)) {
            (Listener::Task(task), _) | (_, Some(&Action::Wake { task, .. })) => task.some(),
            (_, Some(Action::Interrupt(task, _))) => Some(task.slot()),
            _ => None,
        }
    }

    /// Frees the slot of an ended task that has no handles. Returns the event of its end, which
    /// holds users' values.
    #[inline(always)]
    #[must_use]
    pub fn forget_task(&mut self, task: TaskSlot) -> Option<Rc<OneShot>> {
        if !self.awaits_nothing(task) {
            self.orphan_waits(task);
        }
        self.tasks.remove(task)
    }

    /// A task may poll a future and then pass it on. Its wait must not poll the slot's next task.
    #[cold]
    fn orphan_waits(&mut self, task: TaskSlot) {
        let others = self.also_awaited.extract_if(pairs_of(task), |_| true);
        for id in (others.map(|pair| pair.1)).chain(self.tasks[task].awaited().some()) {
            match self.waits[id].listener() {
                Listener::Task(_) => self.waits[id].set_listener(Listener::Nobody),
                Listener::Action(action) => {
                    if let Action::Wake { task, .. } = &mut self.actions[action] {
                        *task = TaskSlot::NONE;
                    }
                }
                _ => {}
            }
        }
    }

    /// Removes every action, for a simulation that is being dropped.
    pub fn take_actions(&mut self) -> Vec<Action> {
        if self.actions.is_empty() {
            return Vec::new();
        }
        let ids = self.waits.iter().map(|(id, _)| id);
        let ids: Vec<_> = ids.filter(|&id| self.action_of(id).is_some()).collect();
        ids.into_iter().filter_map(|id| self.unlisten(id)).collect()
    }
}

fn pairs_of(task: TaskSlot) -> std::ops::RangeInclusive<(TaskSlot, WaitId)> {
    (task, WaitId(0))..=(task, WaitId::NONE)
}
