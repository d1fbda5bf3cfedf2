//! Where each customer is on the map, and so which arrows there are.
//!
//! A customer is at its latest request that is still open. With none it is at its named step, at
//! its home or source, or in the delay after its last request. An arrow is a move between those.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::nodes::{NodeKind, Nodes};
use super::recording::Tape;
use super::state::{Change, Id, LEFT};
use crate::monitor::EventKind;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    /// Whether it is items that go this way, into or out of a stock, and not customers.
    pub carries_items: bool,
    pub count: u64,
    /// The step for which they go, or that they go back to what they still hold.
    pub step: Option<Arc<str>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Cue<'a> {
    Change(&'a Change),
    Move {
        customer: Id,
        node: usize,
        request: Option<Id>,
        arrow: Option<usize>,
    },
    /// An item goes along this arrow.
    Item(usize),
}

#[derive(Debug, Clone, Copy)]
struct Visit {
    customer: Id,
    node: usize,
    is_put: bool,
    /// The customer does not move on by it: it is served elsewhere, or fetches or delivers an item.
    is_aside: bool,
}

#[derive(Debug)]
struct Walker {
    origin: usize,
    /// The node from which its next arrow starts.
    anchor: usize,
    /// The newest request that it has moved on to.
    latest: Id,
    /// Where it was last shown.
    shown: Option<(usize, Option<Id>)>,
    open: BTreeSet<Id>,
    step: Option<Arc<str>>,
    last: Option<usize>,
    /// The exit that it takes if it leaves now, and whether it has left.
    exit: &'static str,
    has_left: bool,
}

#[derive(Debug)]
pub(super) struct Routes<'a> {
    pub nodes: Nodes,
    pub arrows: Vec<Arrow>,
    /// The cues of the opening, and then those of each instant.
    pub instants: Vec<(f64, Vec<Cue<'a>>)>,
    cues: Vec<Cue<'a>>,
    /// By the arrow as it is before anyone is counted.
    arrow_ids: HashMap<Arrow, usize>,
    walkers: HashMap<Id, Walker>,
    visits: HashMap<Id, Visit>,
    served_elsewhere: HashSet<Id>,
    /// Those who may have to move when the instant is over, with the order in which they changed.
    unsettled: BTreeMap<Id, usize>,
}

impl<'a> Routes<'a> {
    pub fn follow(nodes: Nodes, tape: &'a Tape) -> Self {
        let elsewhere = tape.changes.iter().filter_map(|(_, change)| match change {
            Change::Ended(id, EventKind::Elsewhere) => Some(*id),
            _ => None,
        });
        let mut routes = Self {
            nodes,
            arrows: Vec::new(),
            instants: Vec::new(),
            cues: Vec::new(),
            arrow_ids: HashMap::new(),
            walkers: HashMap::new(),
            visits: HashMap::new(),
            served_elsewhere: elsewhere.collect(),
            unsettled: BTreeMap::new(),
        };
        routes.play(tape.start, tape.opening.iter());
        for instant in tape.changes.chunk_by(|a, b| a.0 == b.0) {
            routes.play(instant[0].0, instant.iter().map(|(_, change)| change));
        }
        routes
    }

    fn play(&mut self, time: f64, changes: impl Iterator<Item = &'a Change>) {
        for change in changes {
            self.cues.push(Cue::Change(change));
            if let Some(customer) = self.apply(change) {
                self.unsettled.insert(customer, self.cues.len());
            }
        }
        let mut unsettled: Vec<_> = std::mem::take(&mut self.unsettled).into_iter().collect();
        unsettled.sort_by_key(|&(_, order)| order);
        for (customer, _) in unsettled {
            self.settle(customer);
        }
        self.instants.push((time, std::mem::take(&mut self.cues)));
    }

    fn is_opening(&self) -> bool {
        self.instants.is_empty()
    }

    /// Returns the customer that the change is about, if it is shown.
    fn apply(&mut self, change: &Change) -> Option<Id> {
        match *change {
            Change::Came(id, ref customer) => {
                let origin = self.nodes.of_family[customer.family]?;
                let parent = customer.parent.and_then(|id| self.walkers.get(&id));
                let walker = Walker {
                    origin,
                    anchor: parent.map_or(origin, |parent| parent.anchor),
                    latest: 0,
                    shown: None,
                    open: BTreeSet::new(),
                    step: None,
                    last: customer.last.and_then(|last| self.nodes.of_subject[last]),
                    exit: LEFT,
                    has_left: false,
                };
                self.walkers.insert(id, walker);
                if !self.is_opening() && customer.parent.is_none() {
                    self.go(id, origin, None, true);
                }
                Some(id)
            }
            Change::Step(id, ref name) => {
                self.walkers.get_mut(&id)?.step = (!name.is_empty()).then(|| name.clone());
                Some(id)
            }
            Change::Left(id, exit) => {
                let walker = self.walkers.get_mut(&id)?;
                walker.has_left = true;
                if walker.exit == LEFT {
                    walker.exit = exit;
                }
                Some(id)
            }
            Change::Asked(id, request) => {
                let node = self.nodes.of_subject[request.subject]?;
                let walker = self.walkers.get_mut(&request.customer)?;
                let is_errand = self.nodes.all[node].kind != NodeKind::Resource
                    && (self.nodes.all[walker.origin].kind == NodeKind::Home
                        || !walker.open.is_empty());
                let visit = Visit {
                    customer: request.customer,
                    node,
                    is_put: request.is_put,
                    is_aside: is_errand || self.served_elsewhere.contains(&id),
                };
                walker.open.insert(id);
                self.visits.insert(id, visit);
                if !visit.is_aside && !self.is_opening() {
                    self.go(request.customer, node, Some(id), true);
                }
                Some(request.customer)
            }
            Change::Ended(id, kind) => self.end_visit(id, kind),
            _ => None,
        }
    }

    fn end_visit(&mut self, id: Id, kind: EventKind) -> Option<Id> {
        let visit = self.visits.remove(&id)?;
        let walker = self.walkers.get_mut(&visit.customer)?;
        walker.open.remove(&id);
        walker.exit = match kind {
            EventKind::Elsewhere => walker.exit,
            EventKind::GaveUp => "gave up",
            EventKind::Rejected => "turned away",
            EventKind::CutShort => "cut short",
            // To let go of what it held while it waited in vain does not make it a success.
            _ if self.unsettled.contains_key(&visit.customer)
                && !visit.is_aside
                && walker.shown.is_some_and(|(_, request)| request != Some(id)) =>
            {
                walker.exit
            }
            _ => LEFT,
        };
        if !visit.is_aside {
            walker.last = Some(visit.node);
        } else if kind == EventKind::Completed {
            let ends = match visit.is_put {
                true => (walker.anchor, visit.node),
                false => (visit.node, walker.anchor),
            };
            let arrow = self.count(ends.0, ends.1, true, None);
            self.cues.extend(arrow.map(Cue::Item));
        }
        Some(visit.customer)
    }

    /// Moves a customer to where it is for a while, passing over what took no time.
    fn settle(&mut self, customer: Id) {
        let (walker, is_opening) = (&self.walkers[&customer], self.is_opening());
        let open = || (walker.open.iter().rev()).map(|id| (*id, self.visits[id]));
        let latest = open().find(|(id, _)| !self.served_elsewhere.contains(id));
        if let Some((id, visit)) = latest.or_else(|| open().next()) {
            if is_opening && let Some((id, own)) = open().find(|(_, visit)| !visit.is_aside) {
                self.go(customer, own.node, Some(id), true);
            }
            return self.go(customer, visit.node, Some(id), !visit.is_aside);
        }
        let is_at_home = self.nodes.all[walker.origin].kind == NodeKind::Home;
        let node = match (&walker.step, walker.last) {
            _ if walker.has_left => self.nodes.named(NodeKind::Exit, walker.exit),
            (Some(step), _) => self.nodes.step(step),
            (None, Some(last)) if !is_at_home => {
                let name = format!("after {}", self.nodes.all[last].name);
                self.nodes.named(NodeKind::Delay, &name)
            }
            _ => walker.origin,
        };
        self.go(customer, node, None, true);
    }

    fn go(&mut self, customer: Id, node: usize, request: Option<Id>, moves_on: bool) {
        let walker = (self.walkers.get_mut(&customer)).expect("only those who came can move");
        if walker.shown.replace((node, request)) == Some((node, request)) {
            return;
        }
        let is_back = request.is_some_and(|id| id <= walker.latest);
        let step = request.and(is_back.then(|| "returning".into()).or(walker.step.clone()));
        let from = walker.anchor;
        if moves_on {
            (walker.anchor, walker.latest) = (node, walker.latest.max(request.unwrap_or(0)));
        }
        let arrow = match moves_on && !self.is_opening() {
            true => self.count(from, node, false, step),
            false => None,
        };
        self.cues.push(Cue::Move {
            customer,
            node,
            request,
            arrow,
        });
    }

    fn count(
        &mut self,
        from: usize,
        to: usize,
        carries_items: bool,
        step: Option<Arc<str>>,
    ) -> Option<usize> {
        if from == to {
            return None;
        }
        let arrow = Arrow {
            from,
            to,
            carries_items,
            count: 0,
            step,
        };
        let id = *self.arrow_ids.entry(arrow).or_insert_with_key(|arrow| {
            self.arrows.push(arrow.clone());
            self.arrows.len() - 1
        });
        self.arrows[id].count += 1;
        Some(id)
    }
}
