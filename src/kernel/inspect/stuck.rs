//! Who can never move again.
//!
//! At first everyone who waits counts as stuck. Whoever has a way out is then struck off, which may
//! give others a way out, until nothing changes. To wait for an item, an event or a reactivation is
//! idleness, and counts as a way out.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::kernel::ids::{TaskSlot, WaitId};
use crate::kernel::run::Sim;
use crate::kernel::tables::{Blocked, EventHandler, Flag, Listener, Party, Phase, WaitKind};

/// What a blocked request holds back: the wait of a task, or a party that is no task.
#[derive(PartialEq, Eq, PartialOrd, Ord, Clone)]
enum Held {
    Wait(WaitId),
    Party(Party),
}

impl From<Blocked> for Held {
    fn from(blocked: Blocked) -> Self {
        match blocked.party {
            Party::Task(_) => Self::Wait(blocked.wait),
            party => Self::Party(party),
        }
    }
}

pub(super) struct Stuck<'a> {
    sim: &'a Sim,
    /// Whether the rest of the model still runs, and so may interrupt or release.
    events_left: bool,
    /// Each handler, with what it holds back.
    handlers: Vec<(Rc<dyn EventHandler>, BTreeSet<Held>)>,
    /// How many handlers hold each back.
    held: BTreeMap<Held, usize>,
    /// The handlers at which each party holds or waits, and those that have to be asked again.
    concerned: BTreeMap<Party, Vec<usize>>,
    to_ask: BTreeSet<usize>,
    /// By slot: whether the task has a way out, and whether a child of it has.
    is_free: Vec<(bool, bool)>,
    /// The subscriptions to the end of each task.
    joiners: BTreeMap<TaskSlot, Vec<WaitId>>,
    /// How many parts of each condition can end.
    parts_free: BTreeMap<WaitId, u32>,
    /// Waits that can end, of which their listeners have yet to hear.
    can_end: Vec<WaitId>,
}

impl<'a> Stuck<'a> {
    pub fn find(sim: &'a Sim) -> Self {
        sim.collect_wakes();
        let state = sim.state();
        let mut stuck = Self {
            sim,
            events_left: !state.tables.has_only_background(),
            handlers: Vec::new(),
            held: BTreeMap::new(),
            concerned: BTreeMap::new(),
            to_ask: BTreeSet::new(),
            is_free: vec![(false, false); state.tables.tasks.slots().len()],
            joiners: BTreeMap::new(),
            parts_free: BTreeMap::new(),
            can_end: Vec::new(),
        };
        let handlers = state.tables.handlers.all();
        drop(state);
        (handlers.into_iter()).for_each(|(_, handler)| stuck.add_handler(handler));
        stuck.free_the_obvious();
        loop {
            while let Some(wait) = stuck.can_end.pop() {
                stuck.tell_listener(wait);
            }
            match stuck.to_ask.pop_first() {
                Some(handler) => stuck.ask_again(handler),
                None => return stuck,
            }
        }
    }

    pub fn contains(&self, party: &Party) -> bool {
        match party {
            Party::Task(task) => self.sim.is_alive(*task) && !self.is_free[task.slot().index()].0,
            party => self.held.contains_key(&Held::Party(party.clone())),
        }
    }

    /// Whether a party will keep what it holds. A task may have passed its grant to a child.
    fn keeps(&self, party: &Party) -> bool {
        let has_free_child =
            matches!(party, Party::Task(task) if self.is_free[task.slot().index()].1);
        self.contains(party) && !(self.events_left && has_free_child)
    }

    fn add_handler(&mut self, handler: Rc<dyn EventHandler>) {
        let blocked = handler.blocked(&|_| true, self.events_left);
        if blocked.is_empty() {
            return;
        }
        let place = self.handlers.len();
        for party in (blocked.iter().map(|one| one.party.clone())).chain(handler.holders()) {
            self.concerned.entry(party).or_default().push(place);
        }
        let held: BTreeSet<_> = blocked.into_iter().map(Held::from).collect();
        for one in &held {
            *self.held.entry(one.clone()).or_default() += 1;
        }
        self.to_ask.insert(place);
        self.handlers.push((handler, held));
    }

    /// Begins with the tasks that are due, wait for the outside or may be interrupted, and
    /// the waits that nobody holds back.
    fn free_the_obvious(&mut self) {
        let state = self.sim.state();
        let (tables, joins, due) = (&state.tables, state.joins(), state.due_tasks());
        for (id, wait) in (tables.waits.iter()).filter(|wait| wait.0 != self.sim.spare_wait()) {
            let joined = joins.get(&id).filter(|&&task| tables.tasks.is_alive(task));
            let can_end = match (wait.phase, wait.kind, joined) {
                (Phase::Done, ..)
                | (Phase::Idle, WaitKind::Condition | WaitKind::Adapter | WaitKind::Region, _) => {
                    false
                }
                (Phase::Idle, WaitKind::Timer, _) => wait.has(Flag::Passive),
                (Phase::Idle, _, Some(task)) => {
                    self.joiners.entry(task.slot()).or_default().push(id);
                    false
                }
                (Phase::Idle, ..) => !self.held.contains_key(&Held::Wait(id)),
                _ => true,
            };
            self.can_end.extend(can_end.then_some(id));
        }
        let mut free = tables.tasks.living();
        free.retain(|task| {
            *task == state.current
                || self.events_left && tables.tasks[task.slot()].region != WaitId::NONE
                || due[task.slot().index()]
                || (tables.awaited_by(task.slot()).iter())
                    .all(|&id| tables.waits[id].kind == WaitKind::Adapter)
        });
        drop(state);
        free.into_iter()
            .for_each(|task| self.free_task(task.slot()));
    }

    fn tell_listener(&mut self, id: WaitId) {
        let state = self.sim.state();
        let tables = &state.tables;
        if let Listener::Condition(condition) = tables.waits[id].listener() {
            let parts = self.parts_free.entry(condition).or_default();
            *parts += 1;
            let wait = &tables.waits[condition];
            if wait.phase == Phase::Idle && *parts == wait.parts_needed() {
                self.can_end.push(condition);
            }
        } else if let Some(task) = tables.beneficiary(id) {
            drop(state);
            self.free_task(task);
        }
    }

    fn free_task(&mut self, slot: TaskSlot) {
        if std::mem::replace(&mut self.is_free[slot.index()].0, true) {
            return;
        }
        self.can_end
            .extend(self.joiners.remove(&slot).into_iter().flatten());
        let tasks = &self.sim.state().tables.tasks;
        self.reconsider(&Party::Task(tasks.id(slot)));
        // A younger task in the parent's slot is not the parent.
        if let Some(parent) = tasks[slot].parent.some()
            && tasks[parent].number() < tasks[slot].number()
            && !std::mem::replace(&mut self.is_free[parent.index()].1, true)
        {
            self.reconsider(&Party::Task(tasks.id(parent)));
        }
    }

    fn reconsider(&mut self, party: &Party) {
        (self.to_ask).extend(self.concerned.get(party).into_iter().flatten());
    }

    fn ask_again(&mut self, place: usize) {
        let blocked =
            (self.handlers[place].0).blocked(&|party| self.keeps(party), self.events_left);
        let now: BTreeSet<_> = blocked.into_iter().map(Held::from).collect();
        let before = &mut self.handlers[place].1;
        let freed: Vec<_> = before.extract_if(.., |held| !now.contains(held)).collect();
        for held in freed {
            let count = self.held.remove(&held).unwrap_or(0);
            match held {
                _ if count > 1 => _ = self.held.insert(held, count - 1),
                Held::Wait(wait) => self.can_end.push(wait),
                Held::Party(party) => self.reconsider(&party),
            }
        }
    }
}
