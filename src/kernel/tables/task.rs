//! The table of tasks, which is what the kernel calls processes.

use std::any::TypeId;
use std::fmt;
use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::sync::Arc;

use slab::Slab;

use super::future_types::FutureTypes;
use super::handlers::Actor;
use super::one_shot::{OneShot, SpareEvents};
use super::wait::Phase;
use crate::kernel::ids::{ClassId, MAX_ENTRIES, TaskId, TaskSlot, WaitId};

const NO_EXTRAS: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::kernel) enum Life {
    /// The task has been forgotten, and its slot can be reused.
    Free,
    /// It waits for a delayed start.
    Delayed,
    Alive,
    /// It has ended, and is kept for the handles to it.
    Ended,
}

/// One slot of the table: 48 bytes.
pub(in crate::kernel) struct Task<B> {
    /// Absent while it is being polled. A free slot keeps the empty box for the next task.
    pub body: Option<B>,
    /// The low 32 bits of its number.
    stamp: u32,
    /// The next 8.
    epoch: u8,
    future_type: u16,
    /// A wait that it awaits, or in a free slot the next free one.
    awaited_or_next_free: u32,
    /// The region that it entered last, or `NONE`.
    pub region: WaitId,
    /// That of the slot's region with no record, which may outlast the task.
    pub bare_region: Phase,
    /// How many `ProcessRef`s there are. The slot is not reused while there are any.
    pub handles: u32,
    /// Its place in `Tasks::extras`, or `NO_EXTRAS`.
    extras: u32,
    /// Whether it has an event in `Tasks::ends`.
    has_end: bool,
    /// The slot of the task that spawned it, or `NONE`. Another task may have that slot by now.
    pub parent: TaskSlot,
    pub class: ClassId,
    pub life: Life,
}

impl<B> Task<B> {
    /// The first of the waits that it awaits, or `NONE`.
    #[inline(always)]
    pub fn awaited(&self) -> WaitId {
        WaitId(self.awaited_or_next_free)
    }

    #[inline(always)]
    pub fn set_awaited(&mut self, id: WaitId) {
        self.awaited_or_next_free = id.0;
    }

    #[inline(always)]
    pub fn id(&self, slot: TaskSlot) -> TaskId {
        TaskId::new(slot, self.stamp)
    }

    /// Tasks are counted from 0 in order of creation.
    pub fn number(&self) -> u64 {
        u64::from(self.epoch) << 32 | u64::from(self.stamp)
    }

    /// Whether it has no handle, name or event, so that its end concerns nobody.
    #[inline(always)]
    pub fn is_anonymous(&self) -> bool {
        self.handles == 0 && self.extras == NO_EXTRAS && !self.has_end
    }

    /// Whether it has a handle or an event, but no name.
    #[inline(always)]
    pub fn is_observed_only(&self) -> bool {
        self.extras == NO_EXTRAS && (self.handles > 0 || self.has_end)
    }
}

/// What few tasks have.
#[derive(Default)]
pub(in crate::kernel) struct Extras {
    pub name: Option<Rc<str>>,
    /// It works for the library, so it is left out of the counts and the history.
    pub is_helper: bool,
}

pub(in crate::kernel) struct Tasks<B> {
    slots: Vec<Task<B>>,
    extras: Slab<Extras>,
    /// By slot, the event of its task's end, once somebody has asked for that.
    ends: Vec<Option<Rc<OneShot>>>,
    types: FutureTypes,
    /// Cache of `actor`, by slot.
    actors: Vec<Option<Arc<Actor>>>,
    spawned: u64,
}

impl<B> Default for Tasks<B> {
    fn default() -> Self {
        Self {
            // With room for a small model, which would otherwise grow it several times in each short run.
            slots: Vec::with_capacity(20),
            extras: Slab::new(),
            ends: Vec::new(),
            types: FutureTypes::default(),
            actors: Vec::new(),
            spawned: 0,
        }
    }
}

impl<B> Tasks<B> {
    /// Adds a living task with one handle. Its slot has the empty box of an earlier task of this
    /// type, if there was one.
    #[inline(always)]
    pub fn add(&mut self, type_id: TypeId, type_name: &'static str) -> (TaskId, &mut Task<B>) {
        let (future_type, first_free) = self.types.find(type_id, type_name);
        let (slot, number) = (
            first_free
                .some()
                .unwrap_or_else(|| grow(&mut self.slots, future_type)),
            self.spawned,
        );
        let task = &mut self.slots[slot.index()];
        *first_free = TaskSlot(task.awaited_or_next_free);
        self.spawned += 1;
        task.set_awaited(WaitId::NONE);
        (task.stamp, task.epoch) = (number as u32, (number >> 32) as u8);
        (task.region, task.handles, task.life) = (WaitId::NONE, 1, Life::Alive);
        (task.id(slot), task)
    }

    /// Frees the slot of a task that has ended and that no wait knows of. Returns the event of its end.
    #[inline(always)]
    pub fn remove(&mut self, slot: TaskSlot) -> Option<Rc<OneShot>> {
        let task = &mut self.slots[slot.index()];
        let has_end = std::mem::take(&mut task.has_end);
        let extras = std::mem::replace(&mut task.extras, NO_EXTRAS);
        self.remove_anonymous(slot);
        if extras != NO_EXTRAS {
            self.extras.remove(extras as usize);
        }
        has_end.then(|| self.ends[slot.index()].take())?
    }

    /// Likewise, for one that is anonymous.
    #[inline(always)]
    pub fn remove_anonymous(&mut self, slot: TaskSlot) {
        let task = &mut self.slots[slot.index()];
        task.life = Life::Free;
        task.awaited_or_next_free =
            std::mem::replace(self.types.first_free(task.future_type), slot).0;
    }

    /// How many tasks there have been.
    pub fn spawned(&self) -> u64 {
        self.spawned
    }

    /// Every slot, in use or not.
    pub fn slots(&self) -> impl ExactSizeIterator<Item = TaskSlot> + use<B> {
        (0..self.slots.len() as u32).map(TaskSlot)
    }

    /// None for `TaskSlot::NONE`.
    #[inline(always)]
    pub fn get(&self, slot: TaskSlot) -> Option<&Task<B>> {
        self.slots.get(slot.index())
    }

    #[inline(always)]
    pub fn get_mut(&mut self, slot: TaskSlot) -> Option<&mut Task<B>> {
        self.slots.get_mut(slot.index())
    }

    #[inline(always)]
    pub fn id(&self, slot: TaskSlot) -> TaskId {
        self[slot].id(slot)
    }

    /// `Free` once the task has been forgotten, whoever has its slot now.
    #[inline]
    pub fn life(&self, id: TaskId) -> Life {
        let task = &self[id.slot()];
        if task.stamp == id.stamp() {
            task.life
        } else {
            Life::Free
        }
    }

    #[inline]
    pub fn is_alive(&self, id: TaskId) -> bool {
        matches!(self.life(id), Life::Delayed | Life::Alive)
    }

    /// The tasks that have not ended, in order of creation.
    pub fn living(&self) -> Vec<TaskId> {
        let all = self.slots().map(|slot| self.id(slot));
        let mut living: Vec<_> = all.filter(|&task| self.is_alive(task)).collect();
        living.sort_by_key(|task| self[task.slot()].number());
        living
    }

    #[inline]
    pub fn extras(&self, slot: TaskSlot) -> Option<&Extras> {
        self.extras.get(self[slot].extras as usize)
    }

    #[inline]
    pub fn extras_mut(&mut self, slot: TaskSlot) -> &mut Extras {
        let task = &mut self.slots[slot.index()];
        if task.extras == NO_EXTRAS {
            task.extras = self.extras.insert(Extras::default()) as u32;
        }
        &mut self.extras[task.extras as usize]
    }

    #[inline]
    pub fn is_helper(&self, slot: TaskSlot) -> bool {
        self.extras(slot).is_some_and(|extras| extras.is_helper)
    }

    /// Whether nobody can ever learn of the task's result.
    #[inline]
    pub fn is_unobserved(&self, slot: TaskSlot) -> bool {
        self[slot].handles == 0 && !self[slot].has_end
    }

    /// The event of a task's end.
    #[inline(always)]
    pub fn end_of(&mut self, id: TaskId, spare: &SpareEvents) -> Rc<OneShot> {
        self[id.slot()].has_end = true;
        if self.ends.len() <= id.place() {
            self.ends.resize(id.place() + 1, None);
        }
        let end = &mut self.ends[id.place()];
        end.get_or_insert_with(|| spare.take(id)).clone()
    }

    /// The events of the ends of tasks that somebody has asked for.
    pub fn ends(&self) -> impl Iterator<Item = &OneShot> {
        self.ends.iter().filter_map(Option::as_deref)
    }

    /// The name it was given, or else its function's name and its number.
    pub fn name(&self, id: TaskId) -> String {
        fmt::from_fn(|f| self.write_name(id, f)).to_string()
    }

    /// The name of the task that has this slot, or had it last.
    pub fn name_in(&self, slot: TaskSlot) -> String {
        fmt::from_fn(|f| self.write_name_in(slot, f)).to_string()
    }

    fn write_name(&self, id: TaskId, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.life(id) {
            Life::Free => write!(f, "process #{} (ended)", id.stamp()),
            _ => self.write_name_in(id.slot(), f),
        }
    }

    fn write_name_in(&self, slot: TaskSlot, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.extras(slot).and_then(|extras| extras.name.as_deref()) {
            return f.write_str(name);
        }
        f.write_str(self.types.function_name(self[slot].future_type))?;
        f.write_str("#")?;
        fmt::Display::fmt(&self[slot].number(), f)
    }

    pub fn rename(&mut self, slot: TaskSlot, name: Rc<str>) {
        self.extras_mut(slot).name = Some(name);
        self.forget_actor(slot);
    }

    /// For when a task's name changes, or it ends.
    #[inline]
    pub fn forget_actor(&mut self, slot: TaskSlot) {
        if let Some(actor) = self.actors.get_mut(slot.index()) {
            *actor = None;
        }
    }

    /// Of a task that has been forgotten, only the low 32 bits are known.
    #[inline]
    pub fn number(&self, id: TaskId) -> u64 {
        match self.life(id) {
            Life::Free => id.stamp().into(),
            _ => self[id.slot()].number(),
        }
    }

    #[inline]
    pub fn actor(&mut self, id: TaskId) -> Arc<Actor> {
        match self.actors.get(id.slot().index()) {
            Some(Some(actor)) if actor.number as u32 == id.stamp() => actor.clone(),
            _ => self.new_actor(id),
        }
    }

    #[inline(never)]
    fn new_actor(&mut self, id: TaskId) -> Arc<Actor> {
        let (number, is_named) = (self.number(id), self.extras(id.slot()).is_some());
        let actor = if is_named || self.life(id) == Life::Free {
            Actor::new(number, false, fmt::from_fn(|f| self.write_name(id, f)))
        } else {
            Actor::of_function(
                self.types.function_name(self[id.slot()].future_type),
                number,
            )
        };
        if self.is_alive(id) {
            self.actors.resize(self.slots.len(), None);
            self.actors[id.slot().index()] = Some(actor.clone());
        }
        actor
    }

    /// Marks every task as ended, for a simulation that is being dropped.
    pub fn end_all(&mut self) {
        for task in self.slots.iter_mut().filter(|task| task.life != Life::Free) {
            task.life = Life::Ended;
        }
    }

    /// Removes all that may hold users' values, for a simulation that is being dropped.
    pub fn take_contents(&mut self) -> (Vec<B>, Vec<Rc<OneShot>>) {
        let mut bodies = Vec::with_capacity(self.slots.len());
        bodies.extend(self.slots.iter_mut().filter_map(|task| task.body.take()));
        let ends = self.ends.iter_mut().filter_map(Option::take);
        (bodies, ends.collect())
    }
}

#[cold]
fn grow<B>(slots: &mut Vec<Task<B>>, future_type: u16) -> TaskSlot {
    assert!(
        slots.len() < MAX_ENTRIES,
        "more than 2^30 processes at once"
    );
    slots.push(Task {
        body: None,
        stamp: 0,
        epoch: 0,
        future_type,
        awaited_or_next_free: TaskSlot::NONE.0,
        region: WaitId::NONE,
        bare_region: Phase::Free,
        handles: 0,
        extras: NO_EXTRAS,
        has_end: false,
        parent: TaskSlot::NONE,
        class: ClassId::NONE,
        life: Life::Free,
    });
    TaskSlot(slots.len() as u32 - 1)
}

impl<B> Index<TaskSlot> for Tasks<B> {
    type Output = Task<B>;

    #[inline(always)]
    fn index(&self, slot: TaskSlot) -> &Task<B> {
        &self.slots[slot.index()]
    }
}

impl<B> IndexMut<TaskSlot> for Tasks<B> {
    #[inline(always)]
    fn index_mut(&mut self, slot: TaskSlot) -> &mut Task<B> {
        &mut self.slots[slot.index()]
    }
}
