//! The rows that the player reads. `player/model.js` is the other half of this format.
//!
//! However many wait at the start, the page lists only those who do something in the window and
//! enough others to fill each box. The rest are numbers that never change.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::{Value, json};

use super::routes::{Cue, Routes};
use super::shown_name;
use super::state::{Change, Customer, Id, Request, State};

/// More than a box can draw.
const LISTED: usize = 40;

#[derive(Clone, Copy)]
enum Code {
    Move,
    Item,
    Class,
    Step,
    Queued,
    Held,
    Stopped,
    State,
    Ended,
    Capacity,
    Seat,
    Level,
}

/// The lists of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum List {
    Queue,
    Puts,
    Held,
    Crowd,
}

/// How large the figures of a node get in the window.
#[derive(Debug, Clone, Default)]
pub(super) struct Extent {
    /// By `List`: the most that there are at the end of an instant, and those who are not listed.
    pub most: [f64; 4],
    pub unlisted: [f64; 4],
    pub capacity: f64,
    pub levels: [f64; 2],
    present: [f64; 4],
}

/// Numbers things from 0, in the order in which they are first named.
#[derive(Default)]
struct Table {
    places: HashMap<Id, usize>,
    rows: Vec<Value>,
}

impl Table {
    fn place(&mut self, id: Id, row: impl FnOnce() -> Value) -> usize {
        *self.places.entry(id).or_insert_with(|| {
            self.rows.push(row());
            self.rows.len() - 1
        })
    }
}

pub(super) struct Script<'a> {
    pub extents: Vec<Extent>,
    state: &'a State,
    routes: &'a Routes<'a>,
    /// The number of each arrow among those that are drawn.
    drawn: &'a [Option<usize>],
    customers: HashMap<Id, &'a Customer>,
    requests: HashMap<Id, Request>,
    unlisted: HashSet<Id>,
    ranks: Vec<[u64; 5]>,
    /// The list that each request or customer is in, and its units there.
    members: HashMap<Id, (usize, List, f64)>,
    /// By subject: the units that are up, those that are down, and the level.
    amounts: Vec<[f64; 3]>,
    seats: HashMap<(usize, Option<usize>), [f64; 2]>,
    tables: [Table; 2],
    words: HashMap<String, usize>,
}

/// A whole number is written without its `.0`, and an infinite one as `null`.
pub(super) fn number(value: f64) -> Value {
    match value.fract() == 0.0 && value.abs() < 1e15 {
        true => json!(value as i64),
        false => json!(value),
    }
}

impl<'a> Script<'a> {
    pub fn new(state: &'a State, routes: &'a Routes<'a>, drawn: &'a [Option<usize>]) -> Self {
        let mut script = Self {
            extents: vec![Extent::default(); routes.nodes.all.len()],
            state,
            routes,
            drawn,
            customers: HashMap::new(),
            requests: HashMap::new(),
            unlisted: HashSet::new(),
            ranks: Vec::new(),
            members: HashMap::new(),
            amounts: vec![[0.0; 3]; state.subjects.len()],
            seats: HashMap::new(),
            tables: Default::default(),
            words: HashMap::new(),
        };
        for cue in routes.instants.iter().flat_map(|(_, cues)| cues) {
            match cue {
                Cue::Change(Change::Came(id, it)) => _ = script.customers.insert(*id, it),
                Cue::Change(Change::Asked(id, it)) => _ = script.requests.insert(*id, *it),
                Cue::Change(Change::Queued(_, rank, _)) => script.ranks.push(*rank),
                _ => {}
            }
        }
        script.ranks.sort_unstable();
        script.choose_listed();
        script
    }

    /// The request or customer that a cue is about.
    fn about(cue: &Cue) -> Option<Id> {
        use Change::*;
        match *cue {
            Cue::Move { customer, .. } => Some(customer),
            Cue::Change(Class(id, _) | Step(id, _) | Stopped(id) | State(id, _)) => Some(*id),
            Cue::Change(Queued(id, ..) | Held(id, ..) | Ended(id, _)) => Some(*id),
            _ => None,
        }
    }

    /// The list that a cue puts its request or customer in, and with how many units.
    fn entry(&self, cue: &Cue) -> Option<(usize, List, f64)> {
        let node = |id| self.routes.nodes.of_subject[self.requests[id].subject];
        match *cue {
            Cue::Move { node, request, .. } => {
                request.is_none().then_some((node, List::Crowd, 1.0))
            }
            Cue::Change(Change::Queued(id, _, units)) if self.requests[id].is_put => {
                Some((node(id)?, List::Puts, *units))
            }
            Cue::Change(Change::Queued(id, _, units)) => Some((node(id)?, List::Queue, *units)),
            Cue::Change(Change::Held(id, units, _)) => Some((node(id)?, List::Held, *units)),
            _ => None,
        }
    }

    fn choose_listed(&mut self) {
        let (opening, later) = (&self.routes.instants[0].1, &self.routes.instants[1..]);
        let mut listed = HashSet::new();
        for cue in later.iter().flat_map(|(_, cues)| cues) {
            listed.extend(Self::about(cue));
        }
        let mut still: Vec<_> = (opening.iter())
            .filter_map(|cue| {
                let id = Self::about(cue).filter(|id| !listed.contains(id))?;
                let rank = match cue {
                    Cue::Change(Change::Queued(_, rank, _)) => Some(rank),
                    _ => None,
                };
                Some((rank, id, self.entry(cue)?))
            })
            .collect();
        still.sort_by_key(|&(rank, id, _)| (rank, id));
        let mut counts = HashMap::<_, usize>::new();
        for (_, id, (node, list, units)) in still {
            let count = counts.entry((node, list)).or_default();
            *count += 1;
            match *count <= LISTED {
                true => _ = listed.insert(id),
                false => self.extents[node].unlisted[list as usize] += units,
            }
        }
        let owners = listed.iter().filter_map(|id| self.requests.get(id));
        let owners: Vec<_> = owners.map(|request| request.customer).collect();
        listed.extend(owners);
        let all = self.customers.keys().chain(self.requests.keys());
        self.unlisted = all.filter(|id| !listed.contains(id)).copied().collect();
    }

    /// The instants, and the tables that their rows refer to.
    pub fn write(&mut self) -> Value {
        let mut instants = Vec::new();
        for (time, cues) in &self.routes.instants {
            let (mut rows, mut changed) = (vec![number(*time)], BTreeSet::new());
            for (at, cue) in cues.iter().enumerate() {
                self.count(cue, &mut changed);
                // Most requests queue for no time.
                let is_passing = matches!(
                    (cue, cues.get(at + 1)),
                    (Cue::Change(Change::Queued(a, ..)), Some(Cue::Change(Change::Held(b, ..))))
                        if a == b
                );
                rows.extend((!is_passing).then(|| self.row(cue)).flatten());
            }
            rows.extend(changed.into_iter().map(|change| self.total(change)));
            for extent in &mut self.extents {
                extent.most = std::array::from_fn(|at| extent.most[at].max(extent.present[at]));
            }
            if rows.len() > 1 || instants.is_empty() {
                instants.push(rows);
            }
        }
        let mut words: Vec<_> = self.words.iter().collect();
        words.sort_by_key(|&(_, place)| place);
        json!({
            "instants": instants,
            "customers": self.tables[0].rows,
            "requests": self.tables[1].rows,
            "words": words.into_iter().map(|(word, _)| word).collect::<Vec<_>>(),
        })
    }

    /// Keeps the lists and amounts, and notes whose capacity (`false`) or level (`true`) changes.
    fn count(&mut self, cue: &Cue, changed: &mut BTreeSet<(usize, bool)>) {
        let of_subject = &self.routes.nodes.of_subject;
        match *cue {
            Cue::Change(&Change::Capacity(subject, seat, units)) => {
                let before = self.seats.insert((subject, seat), units);
                for (at, sum) in self.amounts[subject][..2].iter_mut().enumerate() {
                    let others = seat.map(|_| *sum - before.unwrap_or_default()[at]);
                    *sum = others.unwrap_or(0.0) + units[at];
                }
                changed.extend(of_subject[subject].map(|node| (node, false)));
            }
            Cue::Change(&Change::Level(subject, level)) => {
                self.amounts[subject][2] = level;
                changed.extend(of_subject[subject].map(|node| (node, true)));
            }
            Cue::Change(Change::Class(..) | Change::Step(..) | Change::State(..)) => {}
            _ => {
                let Some(id) = Self::about(cue) else { return };
                if let Some((node, list, units)) = self.members.remove(&id) {
                    self.extents[node].present[list as usize] -= units;
                }
                if let Some(entry @ (node, list, units)) = self.entry(cue) {
                    self.extents[node].present[list as usize] += units;
                    self.members.insert(id, entry);
                }
            }
        }
    }

    /// The row with a node's capacity or level, which is the sum over its members.
    fn total(&mut self, (node, is_level): (usize, bool)) -> Value {
        let members = &self.routes.nodes.all[node].members;
        let [up, down, level] =
            std::array::from_fn(|at| members.iter().map(|&id| self.amounts[id][at]).sum::<f64>());
        let extent = &mut self.extents[node];
        if is_level {
            extent.levels = [extent.levels[0].min(level), extent.levels[1].max(level)];
            return json!([Code::Level as u8, node, number(level)]);
        }
        if up.is_finite() {
            extent.capacity = extent.capacity.max(up + down);
        }
        json!([Code::Capacity as u8, node, number(up), number(down)])
    }

    fn word(&mut self, word: Option<&str>) -> i64 {
        let next = self.words.len();
        word.filter(|word| !word.is_empty()).map_or(-1, |word| {
            *self.words.entry(shown_name(word)).or_insert(next) as i64
        })
    }

    fn customer(&mut self, id: Id) -> Option<usize> {
        let customer = *self.customers.get(&id)?;
        let origin = self.routes.nodes.of_family[customer.family]?;
        let class = self.word(customer.class.as_deref());
        // The time of one who comes within the window is that of its first move.
        let came = Some(customer.came_at).filter(|&time| time < self.routes.instants[0].0);
        Some(self.tables[0].place(id, || {
            let row = [
                json!(shown_name(&customer.name)),
                json!(origin),
                json!(class),
            ];
            row.into_iter().chain(came.map(number)).collect()
        }))
    }

    fn request(&mut self, id: Id) -> Option<usize> {
        let request = (self.requests.get(&id).copied()).filter(|_| !self.unlisted.contains(&id))?;
        let node = self.routes.nodes.of_subject[request.subject]?;
        // What a customer that has ended still holds is nobody's.
        let customer = self.customer(request.customer).map_or(-1, |it| it as i64);
        let asked = Some(request.asked_at).filter(|&time| time < self.routes.instants[0].0);
        Some(self.tables[1].place(id, || {
            let row = [
                json!(customer),
                json!(node),
                json!(u8::from(request.is_put)),
            ];
            row.into_iter().chain(asked.map(number)).collect()
        }))
    }

    /// Whether the seats of this subject are those of its node.
    fn has_own_seats(&self, subject: usize) -> Option<usize> {
        let node = self.routes.nodes.of_subject[subject]?;
        let is_small = self.state.subjects[subject].servers.len() <= LISTED;
        (is_small && self.routes.nodes.all[node].members.len() == 1).then_some(node)
    }

    fn row(&mut self, cue: &Cue) -> Option<Value> {
        if Self::about(cue).is_some_and(|id| self.unlisted.contains(&id)) {
            return None;
        }
        let or_none = |place: Option<usize>| place.map_or(-1, |place| place as i64);
        let change = match *cue {
            Cue::Change(change) => change,
            Cue::Item(arrow) => return Some(json!([Code::Item as u8, self.drawn[arrow]?])),
            Cue::Move {
                customer,
                node,
                request,
                arrow,
            } => {
                let customer = self.customer(customer)?;
                let request = or_none(request.and_then(|id| self.request(id)));
                let arrow = or_none(arrow.and_then(|arrow| self.drawn[arrow]));
                return Some(json!([Code::Move as u8, customer, node, request, arrow]));
            }
        };
        Some(match *change {
            Change::Class(id, ref class) => json!([
                Code::Class as u8,
                self.customer(id)?,
                self.word(class.as_deref())
            ]),
            Change::Step(id, ref step) => {
                json!([Code::Step as u8, self.customer(id)?, self.word(Some(step))])
            }
            Change::Queued(id, rank, units) => {
                let rank = self.ranks.partition_point(|&other| other < rank);
                json!([Code::Queued as u8, self.request(id)?, number(units), rank])
            }
            Change::Held(id, units, ref seats) => {
                let row = [
                    json!(Code::Held as u8),
                    json!(self.request(id)?),
                    number(units),
                ];
                let is_own = self.has_own_seats(self.requests[&id].subject).is_some();
                let seats = seats.iter().filter(|_| is_own).map(|seat| json!(seat));
                row.into_iter().chain(seats).collect()
            }
            Change::Stopped(id) => json!([Code::Stopped as u8, self.request(id)?]),
            Change::State(id, ref state) => {
                let state = Some(&**state).filter(|&state| state != "working");
                json!([Code::State as u8, self.request(id)?, self.word(state)])
            }
            Change::Ended(id, kind) => {
                let (request, kind) = (self.request(id)?, self.word(Some(&kind.to_string())));
                json!([Code::Ended as u8, request, kind])
            }
            Change::Capacity(subject, Some(seat), [up, down]) => {
                let node = self.has_own_seats(subject)?;
                json!([Code::Seat as u8, node, seat, number(up), number(down)])
            }
            _ => return None,
        })
    }

    /// The names of a pool's servers, by seat.
    pub fn servers(&self, node: usize) -> Vec<String> {
        let members = self.routes.nodes.all[node].members.iter();
        let own = members.filter(|&&subject| self.has_own_seats(subject).is_some());
        let mut seats: Vec<_> = own
            .flat_map(|&id| &self.state.subjects[id].servers)
            .collect();
        seats.sort_by_key(|&(_, seat)| seat);
        seats.iter().map(|(name, _)| shown_name(name)).collect()
    }
}
