//! A random model full of ties: resources, stocks, and visitors that each use them once.

use super::facts::Class;
use super::subject::{resource_name, stock_name};
use crate::cases::{Dice, without_each};
use crate::resource::{Demand, InHand, Spec, Time};

pub const CLASSES: [&str; 2] = ["urgent", "minor"];
pub const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

#[derive(Clone, Debug)]
pub struct Model {
    /// Whether processes and hooks can see every fact. If not, only the events table judges it.
    pub visible: bool,
    pub classes: bool,
    /// The hour of the week at time 0. Times are in hours.
    pub calendar_start: Option<f64>,
    pub targets: Targets,
    pub resources: Vec<Spec>,
    /// Whether a process changes the capacities, in the midst of an instant, instead of a schedule.
    pub shifts_by_hand: bool,
    pub stocks: Vec<Stock>,
    pub visitors: Vec<Visitor>,
    pub warm_up: Time,
    /// When summaries are taken, all after the warm-up.
    pub stops: [Time; 2],
}

/// Of every resource, stock and tally.
#[derive(Clone, Copy, Debug, Default)]
pub struct Targets {
    pub general: Option<Time>,
    pub first_class: Option<Time>,
}

#[derive(Clone, Copy, Debug)]
pub struct Stock {
    pub kind: StockKind,
    /// `None` is unlimited.
    pub capacity: Option<usize>,
    pub initial: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StockKind {
    Store,
    PriorityStore,
    FilterStore,
    Container,
}

#[derive(Clone, Debug)]
pub struct Visitor {
    pub arrival: Time,
    pub class: Class,
    /// Whether it puts what it holds into the model's own state, where there is one.
    pub blocks: bool,
    pub visit: Visit,
    pub trouble: Option<Trouble>,
}

/// The first field is the index of a resource or a stock.
#[derive(Clone, Debug)]
pub enum Visit {
    Request(usize, Demand, Wait, Use),
    TryRequest(usize, Demand, Use),
    Job(usize, Demand, Wait, Time),
    /// Asks every resource, and holds them all so long, or works so long with them.
    Joint(Vec<Demand>, Wait, Time),
    WorkTogether(Vec<Demand>, Time),
    /// Lists these resources, in this order.
    OneOf(Vec<(usize, Demand)>, Wait, Use),
    /// A trajectory that gives its units back one by one, with this time before each.
    Journey(usize, Demand, Time),
    /// With an amount. A store has items of that size, and a filter store is asked for one.
    /// The number after that is the priority.
    Put(usize, usize, i32, Wait),
    Get(usize, usize, i32, Wait),
    /// Lists these stores, in this order.
    PutOneOf(Vec<usize>),
    GetOneOf(Vec<usize>, Wait),
}

/// How an operation `x` is awaited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    Plain,
    Detach,
    /// `x.within(patience)`.
    Within(Time),
    /// `x | hold(patience)`.
    Or(Time),
    /// `&mut x | hold(patience)`. If it loses, `x` is dropped only after the second time.
    Borrowed(Time, Time),
    /// `x` is awaited only after this time.
    Late(Time),
    /// `x.within(patience) & hold(time)`.
    Nested(Time, Time),
}

/// What is done with a grant.
#[derive(Clone, Copy, Debug)]
pub enum Use {
    Detach,
    Hold(Time),
    Work(Time, Wait),
    /// Holds it for this time, and if interrupted waits as long again and then works with it.
    Recover(Time),
}

#[derive(Clone, Copy, Debug)]
pub struct Trouble {
    pub after: Time,
    /// How many events of no duration come first, to move it about within its instant.
    pub hops: usize,
    pub kills: bool,
}

impl Model {
    pub fn random(dice: &mut Dice) -> Self {
        let (visible, classes) = (dice.chance(0.7), dice.chance(0.4));
        let resources = dice.list(0, 2, |dice| resource(dice, visible));
        let stocks = dice.list(resources.is_empty().into(), 2, Stock::random);
        let span = dice.between(4, 24);
        let visitors = dice.list(4, 24, |dice| {
            let visit = match !stocks.is_empty() && (resources.is_empty() || dice.chance(0.3)) {
                true => Visit::to_stock(dice, &stocks, visible),
                false => Visit::to_resource(dice, &resources, visible),
            };
            let spared = visible && visit.must_live_to_tell();
            Visitor {
                arrival: dice.between(0, span),
                class: dice.pick(&[None, Some(0), Some(1)]).filter(|_| classes),
                blocks: dice.chance(0.4),
                visit,
                trouble: dice.maybe(if spared { 0.0 } else { 0.3 }, |dice| Trouble {
                    after: dice.between(0, 5),
                    hops: dice.between(0, 3),
                    kills: dice.chance(0.5),
                }),
            }
        });
        let warm_up = dice.between(1, span);
        Self {
            visible,
            classes,
            calendar_start: dice.maybe(0.08, |dice| dice.between(0, 335) as f64 / 2.0),
            targets: Targets {
                general: dice.maybe(0.5, |dice| dice.between(0, 4)),
                first_class: dice
                    .maybe(0.5, |dice| dice.between(0, 4))
                    .filter(|_| classes),
            },
            resources,
            shifts_by_hand: dice.chance(0.3),
            stocks,
            visitors,
            warm_up,
            stops: [warm_up + dice.between(1, 8), 60],
        }
    }

    pub fn simpler(&self) -> Vec<Self> {
        let mut all = without_each(self, |model| &mut model.visitors);
        for (index, resource) in self.resources.iter().enumerate() {
            for simpler in resource.simpler() {
                all.push(self.clone());
                all.last_mut().unwrap().resources[index] = simpler;
            }
        }
        for index in 0..self.visitors.len() {
            let mut copy = self.clone();
            if copy.visitors[index].trouble.take().is_some() {
                all.push(copy);
            }
        }
        if self.calendar_start.is_some() {
            all.push(Self {
                calendar_start: None,
                ..self.clone()
            });
        }
        all
    }
}

/// A process cannot see which servers break or come on duty, when busy time runs out, or what
/// stopped its job.
fn resource(dice: &mut Dice, visible: bool) -> Spec {
    let mut spec = Spec::random(dice, 1);
    spec.states = dice.chance(0.3);
    if !visible {
        return spec;
    }
    spec.teams.clear();
    let restarts = spec.on_preemption() == InHand::Restart;
    for breakdown in &mut spec.breakdowns {
        breakdown.by_busy_time = false;
        breakdown.units = breakdown.units.filter(|_| !spec.pool);
        if breakdown
            .work_in_hand
            .is_some_and(|choice| choice != InHand::Finish)
        {
            breakdown.work_in_hand = Some(if restarts {
                InHand::Restart
            } else {
                InHand::Resume
            });
        }
    }
    spec
}

impl Stock {
    pub fn room(self) -> f64 {
        self.capacity.map_or(f64::INFINITY, |room| room as f64)
    }

    fn random(dice: &mut Dice) -> Self {
        use StockKind::{Container, FilterStore, PriorityStore, Store};
        let kind = dice.pick(&[Store, PriorityStore, FilterStore, Container, Container]);
        let least = if kind == Container { 3 } else { 1 };
        let capacity = dice.maybe(0.85, |dice| dice.between(least, least + 2));
        Self {
            kind,
            capacity,
            initial: dice.between(0, capacity.unwrap_or(2)),
        }
    }
}

impl Visit {
    /// The names of the places of which exactly one is to serve it.
    pub fn choices(&self) -> Vec<String> {
        match self {
            Self::OneOf(asks, ..) => asks.iter().map(|ask| resource_name(ask.0)).collect(),
            Self::PutOneOf(stores) | Self::GetOneOf(stores, _) => {
                stores.iter().copied().map(stock_name).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn is_served_unseen(&self) -> bool {
        matches!(self, Self::Put(.., wait) | Self::Get(.., wait) if !wait.is_attentive())
    }

    /// Whether nothing but its result shows what became of it.
    fn must_live_to_tell(&self) -> bool {
        let owned = matches!(self, Self::Put(.., Wait::Within(_) | Wait::Or(_)));
        owned
            || matches!(
                self,
                Self::PutOneOf(_) | Self::GetOneOf(..) | Self::WorkTogether(..)
            )
    }

    fn to_resource(dice: &mut Dice, resources: &[Spec], visible: bool) -> Self {
        let skilled = if visible { 0.0 } else { 0.3 };
        let demands = resources
            .iter()
            .map(|spec| Demand::random(dice, spec, skilled));
        let demands: Vec<_> = demands.collect();
        let at = dice.between(0, resources.len() - 1);
        let demand = demands[at];
        let (wait, time) = (Wait::random(dice), dice.between(0, 6));
        let then = match dice.between(0, 19) {
            0 => Use::Detach,
            1..=8 => Use::Hold(time),
            9..=12 => Use::Recover(time),
            // A process that looks away cannot see when its work ends, and its grant is a plain one again.
            _ => Use::Work(
                time,
                Some(Wait::random(dice).attached())
                    .filter(|wait| !visible || wait.is_attentive())
                    .unwrap_or(Wait::Plain),
            ),
        };
        match dice.between(0, 14) {
            0 => Self::TryRequest(at, demand, then),
            1 | 2 => Self::Joint(demands, wait.attached(), time),
            12 => Self::WorkTogether(demands, time),
            13 | 14 => {
                let mut asks: Vec<_> = demands.into_iter().enumerate().collect();
                asks.rotate_left(at);
                Self::OneOf(asks, wait.attached(), then)
            }
            // A process cannot see which of its servers a partial release frees.
            3 if !(visible && resources[at].pool && demand.amount > 1) => {
                Self::Journey(at, demand, time)
            }
            4..=7 => Self::Request(at, demand, wait, then),
            _ => Self::Job(at, demand, wait, time),
        }
    }

    fn to_stock(dice: &mut Dice, stocks: &[Stock], visible: bool) -> Self {
        let (at, amount) = (dice.between(0, stocks.len() - 1), dice.between(1, 3));
        // Stocks have no hooks, so nobody would see when the inner wait ends.
        let wait = match Wait::random(dice) {
            Wait::Nested(patience, _) => Wait::Within(patience),
            wait => wait,
        };
        // The books take those that are served unseen to be served in the order asked.
        let priority = if wait.is_attentive() {
            dice.pick(&[-1, 0, 0, 1])
        } else {
            0
        };
        let stores = (0..stocks.len()).filter(|&at| stocks[at].kind != StockKind::Container);
        let mut stores: Vec<_> = stores.collect();
        if dice.chance(0.5) {
            stores.reverse();
        }
        match dice.between(0, 9) {
            0 if !stores.is_empty() => Self::PutOneOf(stores),
            // A process that gives up cannot see whether a store had set an item aside for it.
            1 | 2 if !stores.is_empty() => Self::GetOneOf(
                stores,
                if visible {
                    Wait::Plain
                } else {
                    wait.attached()
                },
            ),
            0..=5 => Self::Put(at, amount, priority, wait),
            _ => Self::Get(at, amount, priority, wait),
        }
    }
}

impl Wait {
    fn random(dice: &mut Dice) -> Self {
        let (first, second) = (dice.between(0, 4), dice.between(0, 3));
        match dice.between(0, 15) {
            0 => Self::Detach,
            1..=4 => Self::Within(first),
            5 | 6 => Self::Or(first),
            7 => Self::Borrowed(first, second),
            8 => Self::Late(first),
            9 => Self::Nested(first, second),
            _ => Self::Plain,
        }
    }

    /// Whether the process hears within the instant that the operation is over.
    pub fn is_attentive(self) -> bool {
        matches!(self, Self::Plain | Self::Within(_) | Self::Or(_))
    }

    fn attached(self) -> Self {
        if self == Self::Detach {
            Self::Plain
        } else {
            self
        }
    }
}
