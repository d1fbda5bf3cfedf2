//! Writes the book of one resource or stock, from what its visitors and its hook see.
//!
//! It decides how each request ended by the definitions, and never asks procsim for a figure.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use procsim::Sim;
use procsim::resource::Change;

use super::facts::{Book, Class, End, Fact, Side, Step};
use crate::resource::{InHand, Rules, Spec, Time};

pub type Shared = Rc<RefCell<Keeper>>;

pub struct Keeper {
    sim: Sim,
    /// What a stock served unseen is noted late, so this is not quite in order of time.
    pub book: Book,
    /// Whether the book is kept at all.
    listens: bool,
    is_pool: bool,
    /// Only a stock has one.
    level: Option<f64>,
    restarts: bool,
    /// Whether a plain grant queues again when it loses its units.
    requeues: bool,
    /// The requests that have not ended, in the order asked.
    open: Vec<Entry>,
    /// Which request each busy server has.
    busy: BTreeMap<usize, usize>,
}

/// Who ends a request, and when it counts as served.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Served once its process has the grant or the item.
    Awaited,
    /// Served when granted, and kept for ever: also a put, which cannot be undone.
    Detached,
    /// Served when granted, and completed when its work is done.
    Job(Time),
    /// Served when granted, and completed by its last release, which its visitor tells of.
    Journey,
}

struct Entry {
    id: usize,
    side: Side,
    amount: usize,
    style: Style,
    delivered: bool,
    queues: bool,
    held_since: Option<f64>,
    work: Option<Work>,
}

struct Work {
    whole: f64,
    /// What was left when it last began or stopped.
    left: f64,
}

impl Keeper {
    pub fn of_resource(sim: &Sim, spec: &Spec, listens: bool) -> Shared {
        Rc::new(RefCell::new(Self {
            is_pool: spec.pool,
            restarts: spec.on_preemption() == InHand::Restart,
            requeues: spec.rules != Rules::SimPy,
            ..Self::new(sim, listens)
        }))
    }

    pub fn of_stock(sim: &Sim, initial: usize, listens: bool) -> Shared {
        let mut keeper = Self::new(sim, listens);
        keeper.level = Some(0.0);
        keeper.raise(0.0, initial as f64);
        Rc::new(RefCell::new(keeper))
    }

    fn new(sim: &Sim, listens: bool) -> Self {
        Self {
            sim: sim.clone(),
            book: Book::new(),
            listens,
            is_pool: false,
            level: None,
            restarts: false,
            requeues: false,
            open: Vec::new(),
            busy: BTreeMap::new(),
        }
    }

    fn raise(&mut self, time: f64, by: f64) {
        if let Some(level) = &mut self.level {
            *level += by;
            self.book.push((time, Fact::Level(*level)));
        }
    }

    fn note(&mut self, id: usize, step: Step) {
        self.book.push((self.sim.now(), Fact::Request(id, step)));
    }

    fn entry(&mut self, id: usize) -> Option<&mut Entry> {
        self.open.iter_mut().find(|entry| entry.id == id)
    }

    fn end(&mut self, id: usize, end: End) {
        self.open.retain(|entry| entry.id != id);
        self.note(id, Step::Ended(end));
    }
}

/// What a visitor tells.
impl Keeper {
    pub fn asks(&mut self, id: usize, class: Class, side: Side, amount: usize, style: Style) {
        if !self.listens {
            return;
        }
        self.open.push(Entry {
            id,
            side,
            amount,
            style,
            delivered: false,
            queues: true,
            held_since: None,
            work: match style {
                Style::Job(time) => Some(Work::new(time)),
                _ => None,
            },
        });
        self.note(id, Step::Asked(side, class, amount as f64));
    }

    pub fn receives(&mut self, id: usize) {
        if self.level.is_some() && self.entry(id).is_some_and(|entry| entry.queues) {
            self.granted(id, self.sim.now());
        }
        if let Some(entry) = self.entry(id) {
            entry.delivered = true;
        }
    }

    pub fn blocks(&mut self, id: usize, blocked: bool) {
        if self.entry(id).is_some() {
            self.note(id, Step::Blocked(blocked));
        }
    }

    pub fn detaches(&mut self, id: usize) {
        if let Some(entry) = self.entry(id) {
            entry.style = Style::Detached;
            if entry.is_lost() {
                self.end(id, End::CutShort);
            }
        }
    }

    pub fn works(&mut self, id: usize, time: Time) {
        let now = self.sim.now();
        if let Some(entry) = self.entry(id) {
            entry.work = Some(Work::new(time));
            entry.held_since = entry.held_since.and(Some(now));
            if entry.is_lost() {
                entry.queues = true;
                self.note(id, Step::Queued);
            }
        }
    }

    /// Work with several grants can stop elsewhere, so its visitor tells when it is done.
    pub fn has_done_its_work(&mut self, id: usize) {
        if let Some(entry) = self.entry(id) {
            entry.work = Some(Work::new(0));
        }
    }

    pub fn gives_back_one(&mut self, id: usize) {
        match self.entry(id) {
            Some(entry) if entry.amount > 1 => {
                entry.amount -= 1;
                let units = entry.amount as f64;
                self.note(id, Step::Resized(units, Vec::new()));
            }
            _ => self.leaves(id),
        }
    }

    pub fn is_open(&self, id: usize) -> bool {
        self.open.iter().any(|entry| entry.id == id)
    }

    pub fn is_turned_away(&mut self, id: usize) {
        if self.entry(id).is_some() {
            self.end(id, End::Rejected);
        }
    }

    pub fn leaves(&mut self, id: usize) {
        let now = self.sim.now();
        let is_stock = self.level.is_some();
        let Some(entry) = self.entry(id) else { return };
        let held = entry.held_since.is_some() && !matches!(entry.style, Style::Job(_));
        let end = match entry.delivered {
            false => End::GaveUp,
            true if is_stock || held || entry.is_done(now) => End::Completed,
            true => End::CutShort,
        };
        if end == End::GaveUp && held {
            let returned = entry.amount as f64;
            self.raise(now, returned);
        }
        self.end(id, end);
    }

    /// How the request ended, if the books are kept and it has.
    pub fn end_of(&self, id: usize) -> Option<End> {
        self.book.iter().find_map(|(_, fact)| match *fact {
            Fact::Request(other, Step::Ended(end)) if other == id => Some(end),
            _ => None,
        })
    }

    /// The servers that the request must have, if the books are kept.
    pub fn servers_of(&self, id: usize) -> Option<Vec<usize>> {
        let own = self.busy.iter().filter(|(_, holder)| **holder == id);
        self.listens
            .then(|| own.map(|(&server, _)| server).collect())
    }
}

/// What is seen from outside.
impl Keeper {
    pub fn hears(&mut self, id: usize, change: Change) {
        if change != Change::Join {
            self.busy.retain(|_, holder| *holder != id);
        }
        let now = self.sim.now();
        let Some(entry) = self.entry(id) else { return };
        match change {
            Change::Join => {}
            Change::Grant => self.granted(id, now),
            Change::Preempt => self.stopped(id),
            Change::Reject => self.end(id, End::Rejected),
            // A partial release, which its visitor has told of.
            Change::Release if entry.style == Style::Journey => {}
            Change::Release | Change::Leave => self.leaves(id),
            _ => panic!("the books have no place for {change:?}"),
        }
    }

    /// A stock has no hook, but the length of a queue shows how many it served unseen at `time`.
    /// Those are the earliest of the `unseen`, since none of them has a filter.
    pub fn sees_queue(&mut self, time: f64, side: Side, length: usize, unseen: &[usize]) {
        let waits = |entry: &&Entry| entry.side == side && entry.queues;
        let mut ids: Vec<_> = self.open.iter().filter(waits).map(|e| e.id).collect();
        let served = ids.len().checked_sub(length).expect("a stranger queues");
        ids.retain(|id| unseen.contains(id));
        for &id in &ids[..served] {
            self.granted(id, time);
        }
    }

    fn granted(&mut self, id: usize, time: f64) {
        let entry = self.entry(id).unwrap();
        (entry.queues, entry.held_since) = (false, Some(time));
        entry.delivered |= entry.style != Style::Awaited;
        let (side, amount) = (entry.side, entry.amount);
        let idle = (0..).filter(|server| !self.busy.contains_key(server));
        let servers: Vec<_> = idle.take(if self.is_pool { amount } else { 0 }).collect();
        self.busy.extend(servers.iter().map(|&server| (server, id)));
        self.book
            .push((time, Fact::Request(id, Step::Granted(servers))));
        self.raise(
            time,
            amount as f64 * if side == Side::Put { 1.0 } else { -1.0 },
        );
    }

    fn stopped(&mut self, id: usize) {
        let (now, restarts, requeues) = (self.sim.now(), self.restarts, self.requeues);
        let entry = self.entry(id).unwrap();
        let since = entry.held_since.take().unwrap();
        if let Some(work) = &mut entry.work {
            work.left -= now - since;
            if restarts && work.left > 0.0 {
                work.left = work.whole;
            }
        }
        entry.queues = requeues || entry.work.is_some() || entry.style == Style::Journey;
        let (queues, detached) = (entry.queues, entry.style == Style::Detached);
        self.note(id, Step::Stopped);
        if queues {
            self.note(id, Step::Queued);
        } else if detached {
            self.end(id, End::CutShort);
        }
    }
}

impl Entry {
    fn is_lost(&self) -> bool {
        self.held_since.is_none() && !self.queues
    }

    fn is_done(&self, now: f64) -> bool {
        let worked = self.held_since.map_or(0.0, |since| now - since);
        self.work.as_ref().is_some_and(|work| work.left <= worked)
    }
}

impl Work {
    fn new(time: Time) -> Self {
        let whole = time as f64;
        Self { whole, left: whole }
    }
}
