//! Turns the facts of a run into changes, and keeps the changes that say how things stand now.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::monitor::{Actor, EventKind, EventRow, Fact, ResourceKind};

/// A model that makes a store for each customer must not fill the memory with their names.
const MOST_SUBJECTS: usize = 10_000;
const MOST_FAMILIES: usize = 1_000;

/// The usual exit.
pub(super) const LEFT: &str = "left";

/// Customers and requests are numbered in one sequence, in the order in which they appear.
pub(super) type Id = u64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SubjectKind {
    Resource,
    Store,
    Container,
    Level,
}

/// A resource, store, container or level.
#[derive(Debug, Clone)]
pub(super) struct Subject {
    pub name: Arc<str>,
    pub kind: SubjectKind,
    /// The servers of a pool, each with its seat.
    pub servers: HashMap<Arc<str>, usize>,
    /// The last capacity of each seat, or of the whole, and the last level.
    standing: BTreeMap<Option<usize>, Change>,
    level: Option<f64>,
}

/// The customers of one source, or those whose names differ only in their numbers.
#[derive(Debug, Clone, Default)]
pub(super) struct Family {
    pub name: String,
    /// Whether any member has asked for something or named a step.
    pub is_active: bool,
    /// Whether any member has asked again for what it asked for first.
    pub comes_back: bool,
}

/// A process or an arrival.
#[derive(Debug, Clone)]
pub(super) struct Customer {
    pub name: Arc<str>,
    pub family: usize,
    pub class: Option<Arc<str>>,
    pub came_at: f64,
    /// Whose clone or batch it is. It starts where that one is.
    pub parent: Option<Id>,
    /// The first subject that it asked, and the last one at which a request ended.
    first: Option<usize>,
    pub last: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Request {
    pub customer: Id,
    pub subject: usize,
    pub is_put: bool,
    pub asked_at: f64,
}

#[derive(Debug, Clone)]
pub(super) enum Change {
    Came(Id, Customer),
    Class(Id, Option<Arc<str>>),
    Step(Id, Arc<str>),
    /// With the exit that it takes, unless its last request calls for another.
    Left(Id, &'static str),
    Asked(Id, Request),
    /// With its rank in the queue and its units.
    Queued(Id, [u64; 5], f64),
    /// With all its units and seats.
    Held(Id, f64, Vec<usize>),
    Stopped(Id),
    State(Id, Arc<str>),
    Ended(Id, EventKind),
    /// The units of a subject, or of one seat, that are up and that are down.
    Capacity(usize, Option<usize>, [f64; 2]),
    Level(usize, f64),
}

#[derive(Debug)]
struct Living {
    id: Id,
    customer: Customer,
    step: Option<Arc<str>>,
}

#[derive(Debug)]
struct Open {
    id: Id,
    request: Request,
    /// The customer, if it is no process and so comes and goes with the request.
    stand_in: Option<Box<Customer>>,
    stopped: bool,
    place: Option<Change>,
    state: Option<Arc<str>>,
}

/// It holds only what is alive, so it is no larger than the model's own state.
#[derive(Debug, Default)]
pub(super) struct State {
    pub subjects: Vec<Subject>,
    pub families: Vec<Family>,
    /// The events at subjects beyond `MOST_SUBJECTS`.
    pub ignored: u64,
    /// What the latest facts came to, for the caller to take.
    pub changes: Vec<Change>,
    /// A level may have the name of a resource, so the two are apart.
    subject_ids: [HashMap<Arc<str>, usize>; 2],
    family_ids: HashMap<String, usize>,
    living: HashMap<(bool, u64), Living>,
    open: HashMap<(usize, u64), Open>,
    last_id: Id,
    /// The request and kind of the last event, since a pool tells of a grant server by server.
    previous: Option<(Id, EventKind)>,
}

/// A name without its numbers: `machine 7` and `machine#12` are both `machine`.
pub(super) fn stem(name: &str) -> String {
    let words = (name.split(|c: char| c.is_ascii_digit()))
        .map(|piece| piece.trim_matches([' ', '#', '_', '-', '.', '(', ')', '[', ']']));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

fn key(actor: &Actor) -> (bool, u64) {
    (actor.is_arrival, actor.number)
}

impl State {
    /// `class` is the name of the class that `Fact::Alive` gives.
    pub fn take(&mut self, now: f64, fact: Fact<'_>, class: Option<Arc<str>>) {
        match fact {
            Fact::Event(event) => self.take_event(event),
            Fact::Stock(name, kind) => {
                if let Some(subject) = self.subject(name, false) {
                    self.subjects[subject].kind = match kind {
                        ResourceKind::Container => SubjectKind::Container,
                        _ => SubjectKind::Store,
                    };
                }
            }
            Fact::Alive(actor, source, _) => _ = self.meet(now, actor, source, class.as_deref()),
            Fact::Branched(new, from) => self.branch(now, new, from),
            Fact::Ended(actor, true) => self.part(actor, LEFT),
            Fact::Ended(actor, false) => self.part(actor, "failed"),
            Fact::Vanished(actor) => self.part(actor, "merged"),
            Fact::WarmedUp | Fact::Dropped => {}
        }
    }

    /// The changes that lead from nothing to the present state.
    pub fn snapshot(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        for (id, subject) in self.subjects.iter().enumerate() {
            changes.extend(subject.standing.values().cloned());
            changes.extend(subject.level.map(|level| Change::Level(id, level)));
        }
        let mut living: Vec<_> = self.living.values().collect();
        living.sort_unstable_by_key(|one| one.id);
        for one in living {
            changes.push(Change::Came(one.id, one.customer.clone()));
            changes.extend(one.step.clone().map(|step| Change::Step(one.id, step)));
        }
        let mut open: Vec<_> = self.open.values().collect();
        open.sort_unstable_by_key(|one| one.id);
        for one in open {
            let stand_in = one.stand_in.as_deref().cloned();
            changes.extend(stand_in.map(|it| Change::Came(one.request.customer, it)));
            changes.push(Change::Asked(one.id, one.request));
            changes.extend(one.stopped.then_some(Change::Stopped(one.id)));
            changes.extend(one.place.clone());
            changes.extend(one.state.clone().map(|state| Change::State(one.id, state)));
        }
        changes
    }

    fn next_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    fn subject(&mut self, name: &str, is_level: bool) -> Option<usize> {
        let ids = &mut self.subject_ids[usize::from(is_level)];
        if let Some(&id) = ids.get(name) {
            return Some(id);
        }
        let id = Some(self.subjects.len()).filter(|&id| id < MOST_SUBJECTS)?;
        let name = Arc::<str>::from(name);
        ids.insert(name.clone(), id);
        self.subjects.push(Subject {
            name,
            kind: match is_level {
                true => SubjectKind::Level,
                false => SubjectKind::Resource,
            },
            servers: HashMap::new(),
            standing: BTreeMap::new(),
            level: None,
        });
        Some(id)
    }

    fn new_customer(&mut self, now: f64, name: Arc<str>, source: Option<&str>) -> Customer {
        let mut family = source.map_or_else(|| stem(&name), String::from);
        if family.is_empty()
            || (self.families.len() >= MOST_FAMILIES && !self.family_ids.contains_key(&family))
        {
            family = "others".to_owned();
        }
        let family = *self.family_ids.entry(family).or_insert_with_key(|name| {
            self.families.push(Family {
                name: name.clone(),
                ..Family::default()
            });
            self.families.len() - 1
        });
        Customer {
            name,
            family,
            class: None,
            came_at: now,
            parent: None,
            first: None,
            last: None,
        }
    }

    /// Finds or adds a customer, and notes its class.
    fn meet(
        &mut self,
        now: f64,
        actor: &Actor,
        source: Option<&str>,
        class: Option<&str>,
    ) -> &mut Living {
        if !self.living.contains_key(&key(actor)) {
            let mut customer = self.new_customer(now, actor.name().into(), source);
            customer.class = class.map(Arc::from);
            self.add(actor, customer);
        }
        let living = self.living.get_mut(&key(actor)).expect("it was just added");
        if living.customer.class.as_deref() != class {
            living.customer.class = class.map(Arc::from);
            (self.changes).push(Change::Class(living.id, living.customer.class.clone()));
        }
        living
    }

    fn branch(&mut self, now: f64, new: &Actor, from: &Actor) {
        if let (None, Some(from)) = (self.living.get(&key(new)), self.living.get(&key(from))) {
            let customer = Customer {
                name: new.name().into(),
                came_at: now,
                parent: Some(from.id),
                ..from.customer.clone()
            };
            self.add(new, customer);
        }
    }

    fn add(&mut self, actor: &Actor, customer: Customer) {
        let (id, step) = (self.next_id(), None);
        self.changes.push(Change::Came(id, customer.clone()));
        self.living
            .insert(key(actor), Living { id, customer, step });
    }

    fn part(&mut self, actor: &Actor, exit: &'static str) {
        let living = self.living.remove(&key(actor));
        (self.changes).extend(living.map(|one| Change::Left(one.id, exit)));
    }

    fn take_event(&mut self, event: &EventRow) {
        let kind = event.kind();
        if let (EventKind::Step, Some(actor)) = (kind, &event.actor) {
            let living = self.meet(event.time(), actor, None, event.class());
            let name = living.step.insert(event.subject().into()).clone();
            let step = Change::Step(living.id, name);
            let family = living.customer.family;
            self.families[family].is_active = true;
            return self.changes.push(step);
        }
        if matches!(kind, EventKind::Sample | EventKind::Failure) {
            return;
        }
        // A store or a container sets its own level, in nobody's name.
        let is_stock = |id: &usize| self.subjects[*id].kind != SubjectKind::Resource;
        let is_level = kind == EventKind::Level
            && (event.actor.is_some()
                || !self.subject_ids[0]
                    .get(event.subject())
                    .is_some_and(is_stock));
        let Some(id) = self.subject(event.subject(), is_level) else {
            self.ignored += 1;
            return;
        };
        let subject = &mut self.subjects[id];
        let seat = event.server().map(|name| {
            let (known, next) = (subject.servers.get(name).copied(), subject.servers.len());
            known.unwrap_or_else(|| *subject.servers.entry(name.into()).or_insert(next))
        });
        let value = event.value().unwrap_or(0.0);
        match (kind, event.request()) {
            (EventKind::Capacity, _) => {
                let change = Change::Capacity(id, seat, [event.amount().unwrap_or(0.0), value]);
                subject.standing.insert(seat, change.clone());
                self.changes.push(change);
            }
            (EventKind::Level, _) => {
                subject.level = Some(value);
                self.changes.push(Change::Level(id, value));
            }
            (_, Some(number)) => self.follow_request(event, (id, number), seat),
            _ => {}
        }
    }

    fn open_request(&mut self, event: &EventRow, subject: usize) -> Open {
        let (now, mut stand_in) = (event.time(), None);
        let (customer, family, comes_back) = match &event.actor {
            Some(actor) => {
                let Living { id, customer, .. } = self.meet(now, actor, None, event.class());
                let comes_back = customer.first == Some(subject);
                customer.first.get_or_insert(subject);
                (*id, customer.family, comes_back)
            }
            None => {
                let (id, name) = (self.next_id(), "request".into());
                let customer = stand_in.insert(Box::new(self.new_customer(now, name, None)));
                self.changes.push(Change::Came(id, (**customer).clone()));
                (id, customer.family, false)
            }
        };
        self.families[family].is_active = true;
        self.families[family].comes_back |= comes_back;
        let request = Request {
            customer,
            subject,
            is_put: event.kind() == EventKind::Offered,
            asked_at: now,
        };
        let id = self.next_id();
        self.changes.push(Change::Asked(id, request));
        Open {
            id,
            request,
            stand_in,
            stopped: false,
            place: None,
            state: None,
        }
    }

    fn follow_request(&mut self, event: &EventRow, at: (usize, u64), seat: Option<usize>) {
        use EventKind::*;
        let (kind, units) = (event.kind(), event.amount().unwrap_or(1.0));
        let mut open = match self.open.remove(&at) {
            Some(open) => open,
            // Without `Asked` it was made before the animation was asked for.
            None if matches!(kind, Asked | Offered | Queued | Served) => {
                self.open_request(event, at.0)
            }
            None => return,
        };
        let id = open.id;
        let goes_on = self.previous.replace((id, kind)) == Some((id, kind));
        match kind {
            Queued => {
                let rank = event.rank.as_deref().copied().unwrap_or_default();
                open.place = Some(Change::Queued(id, rank, units));
                self.changes.extend(open.place.clone());
            }
            Served | Resumed | Resized => {
                let mut seats = match open.place.take() {
                    Some(Change::Held(.., seats)) if goes_on => seats,
                    _ => Vec::new(),
                };
                // A seat that comes again begins a new list.
                if seat.is_some_and(|seat| seats.first() == Some(&seat)) {
                    seats.clear();
                }
                seats.extend(seat);
                let units = seat.map_or(units, |_| seats.len() as f64);
                (open.stopped, open.place) = (false, Some(Change::Held(id, units, seats)));
                self.changes.extend(open.place.clone());
            }
            Stopped => {
                (open.stopped, open.place) = (true, None);
                self.changes.push(Change::Stopped(id));
            }
            State => {
                open.state = event.state().map(Arc::from);
                (self.changes).extend(open.state.clone().map(|state| Change::State(id, state)));
            }
            Completed | CutShort | GaveUp | Rejected | Elsewhere => {
                return self.close(event, open);
            }
            _ => {}
        }
        self.open.insert(at, open);
    }

    fn close(&mut self, event: &EventRow, open: Open) {
        self.changes.push(Change::Ended(open.id, event.kind()));
        if open.stand_in.is_some() {
            self.changes.push(Change::Left(open.request.customer, LEFT));
        } else if let Some(actor) = &event.actor
            && let Some(living) = self.living.get_mut(&key(actor))
            && event.kind() != EventKind::Elsewhere
        {
            living.customer.last = Some(open.request.subject);
        }
    }
}
