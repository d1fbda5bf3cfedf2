//! Copies of an arrival, and making one of them again.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::resource::Resource;
use crate::trajectory::program::Position;
use crate::trajectory::run::ending::EndKind;
use crate::trajectory::run::engine::Engine;
use crate::trajectory::run::record::{BatchState, Doing, Id, Who};

/// An arrival and all its copies. One that has gone ahead and is cloned again founds another.
#[derive(Default)]
pub(in crate::trajectory::run) struct Family {
    alive: Cell<usize>,
    /// Who was first at each `synchronize` that does not wait.
    firsts: RefCell<Vec<(Position, Who)>>,
    /// Those who held something when they were cloned.
    keepers: RefCell<Vec<Who>>,
    parked: RefCell<Vec<Id>>,
    /// A parked one was dropped by a resource, so the one that goes on fails.
    must_fail: Cell<bool>,
}

impl Engine {
    pub fn make_clones(&self, id: Id, here: &Position, count: usize) {
        let way = |index| here.path(index).unwrap_or_else(|| here.next());
        if count > 1 {
            self.found_family(id);
        }
        for index in 1..count {
            self.wake_at(self.copy(id), way(index));
        }
        self.record(id).position = way(0);
    }

    /// Gets an arrival, and any members, ready to be copied.
    fn found_family(&self, id: Id) {
        let (who, old) = (self.who(id), self.record(id).family());
        let went_ahead = std::mem::take(&mut self.record(id).extras().went_ahead);
        let family = old.clone().filter(|_| !went_ahead).unwrap_or_else(|| {
            self.leave_family(id);
            Rc::new(Family {
                alive: Cell::new(1),
                keepers: old.map(|old| old.keepers.clone()).unwrap_or_default(),
                ..Family::default()
            })
        });
        let mut keepers = family.keepers.borrow_mut();
        keepers.retain(|&keeper| keeper != who && self.is_alive(keeper));
        let mut record = self.record(id);
        record.stays.iter_mut().for_each(|stay| stay.shared = true);
        keepers.extend((!record.stays.is_empty()).then_some(who));
        record.extras().family = Some(family.clone());
        let members = record.members();
        drop((record, keepers));
        members
            .into_iter()
            .for_each(|member| self.found_family(member));
    }

    fn copy(&self, id: Id) -> Id {
        let (position, origin, number, own_rank) = {
            let from = self.record(id);
            (
                from.position.clone(),
                from.origin.clone(),
                from.number,
                from.own_rank,
            )
        };
        let copy = self.create(position, origin, number, own_rank);
        let members: Vec<_> = { self.record(id).members() };
        let members: Vec<_> = members
            .into_iter()
            .map(|member| self.copy(member))
            .collect();
        for &member in &members {
            let mut member = self.record(member);
            (member.doing, member.extras().batch) = (Doing::Member, Some(copy));
        }
        let who = self.who(copy);
        let mut records = self.records.borrow_mut();
        let [from, to] = (records.get_disjoint_mut([id as usize, copy as usize]))
            .expect("a copy has a record of its own");
        (to.start, to.prioritization) = (Some(self.sim.now()), from.prioritization);
        to.attributes.clone_from(&from.attributes);
        self.tell_flow(&to.origin, |flow| flow.add(1.0));
        let (start, from, to) = (from.start, from.extras(), to.extras());
        to.first_start = from.first_start.or(start);
        to.laps.clone_from(&from.laps);
        to.interruptions.clone_from(&from.interruptions);
        to.group = (from.group.clone()).map(|group| BatchState { members, ..group });
        to.family = (from.family.clone()).inspect(|family| family.alive.update(|alive| alive + 1));
        to.follower = (from.follower.clone()).inspect(|follower| follower.add(who));
        drop(records);
        self.tell_branched(copy, id);
        copy
    }

    pub fn synchronize(&self, id: Id, here: &Position, wait: bool, mon_all: bool) {
        let Some(family) = self.record(id).family() else {
            return;
        };
        let end_kind = EndKind::Vanished { with_row: mon_all };
        if wait && family.alive.get() > 1 {
            return self.park(id, &family, end_kind);
        }
        if !wait {
            let (who, mut firsts) = (self.who(id), family.firsts.borrow_mut());
            match firsts
                .iter()
                .find(|(at, _)| at == here)
                .map(|first| first.1)
            {
                None => firsts.push((here.clone(), who)),
                Some(first) if first == who => {}
                Some(first) => {
                    drop(firsts);
                    if self.is_alive(first) {
                        self.hand_on(id, first.id, |_| true);
                    }
                    return self.end(id, end_kind);
                }
            }
            self.record(id).extras().went_ahead = true;
        }
        for parked in family.parked.take() {
            self.hand_on(parked, id, |_| true);
            self.vacate(parked);
        }
        if family.must_fail.take() {
            self.fail(id);
        }
    }

    fn park(&self, id: Id, family: &Rc<Family>, end_kind: EndKind) {
        if self.record(id).stays.is_empty() {
            return self.end(id, end_kind);
        }
        self.sign_off(id, end_kind);
        let mut record = self.record(id);
        (record.doing, record.extras().family) = (Doing::Parked, Some(family.clone()));
        family.parked.borrow_mut().push(id);
    }

    pub fn fail_family_later(&self, id: Id) {
        self.record(id)
            .family()
            .inspect(|family| family.must_fail.set(true));
    }

    /// One that has gone ahead takes what was seized before the cloning from those still behind.
    pub fn take_from_stragglers(&self, id: Id, resource: Option<&Resource>) {
        let Some(family) = self.record(id).family() else {
            return;
        };
        if !self.record(id).extras().went_ahead {
            return;
        }
        let keepers = family.keepers.borrow().clone();
        for keeper in keepers {
            if keeper.id != id && self.is_alive(keeper) {
                self.hand_on(keeper.id, id, |stay| {
                    stay.shared && stay.held && resource.is_none_or(|one| *one == stay.resource)
                });
            }
        }
    }

    pub fn leave_family(&self, id: Id) {
        let Some(family) = self.record(id).extras().family.take() else {
            return;
        };
        family.alive.update(|alive| alive - 1);
        if family.alive.get() == 0 {
            family
                .parked
                .take()
                .into_iter()
                .for_each(|id| self.vacate(id));
        }
    }
}
