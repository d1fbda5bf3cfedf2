//! Builds a model in procsim, with a keeper for each resource and stock, and runs it.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::monitor::{Class, History, Tally};
use procsim::prelude::*;
use procsim::time::{Calendar, TimeUnit};

use super::facts::{Book, Books, Fact, Side, Supply};
use super::keeper::{Keeper, Shared};
use super::model::{CLASSES, DAYS, Model, Stock, StockKind};
use super::subject::{TALLY, resource_name, stock_name};
use super::{supply, visitor};
use crate::resource::{Built, Spec, Time};

/// The books go on this long after the last stop, to learn when the repairs under way began.
const LONGEST_REPAIR: f64 = 10.0;

pub struct World {
    pub sim: Sim,
    pub model: Model,
    pub classes: Vec<Class>,
    pub resources: Vec<(Built, Shared)>,
    pub stocks: Vec<(Handle, Shared)>,
    pub tally: (Tally, RefCell<Book>),
}

pub enum Handle {
    Store(Store<usize>),
    Container(Container),
}

pub struct Run {
    /// One for each stop.
    pub summaries: Vec<Summary>,
    /// Only of a watched run, and the books only if processes can see all that matters.
    pub history: Option<History>,
    pub books: Option<Books>,
}

type Ups = Rc<RefCell<Vec<Vec<Time>>>>;

/// A run that is `watched` has hooks and a history, which switch the fast paths off.
pub fn run(model: &Model, watched: bool, warm_up: Option<f64>) -> Result<Run, procsim::Error> {
    let mut simulation = Simulation::with_seed(0);
    if watched {
        simulation.keep_history();
    }
    if let Some(start) = model.calendar_start {
        let (hour, minute) = (start as usize, (start.fract() * 60.0) as usize);
        let start = format!("{} {:02}:{minute:02}", DAYS[hour / 24], hour % 24);
        simulation.set_calendar(Calendar::new(TimeUnit::Hours, &start));
    }
    if let Some(time) = warm_up {
        simulation.set_warm_up(time);
    }
    let (sim, keeps_books) = (simulation.handle(), watched && model.visible);
    let (world, ups) = build(&sim, model, keeps_books);
    set_targets(&world);
    (0..model.visitors.len()).for_each(|id| visitor::start(&world, id));
    if keeps_books && !world.stocks.is_empty() {
        sim.spawn(watch_stocks(world.clone()));
    }

    let mut summaries = Vec::new();
    for stop in model.stops {
        simulation.run_until(stop as f64)?;
        summaries.push(simulation.summary());
    }
    simulation.run_until(sim.now() + LONGEST_REPAIR)?;
    Ok(Run {
        summaries,
        history: watched.then(|| simulation.history().unwrap()),
        books: keeps_books.then(|| books(&world, &ups)),
    })
}

fn build(sim: &Sim, model: &Model, keeps_books: bool) -> (Rc<World>, Vec<Ups>) {
    let classes = CLASSES.iter().filter(|_| model.classes);
    let classes = classes.map(|name| sim.class(name)).collect();
    let (mut resources, mut ups) = (Vec::new(), Vec::new());
    for (index, spec) in model.resources.iter().enumerate() {
        let (built, times) = resource(sim, &resource_name(index), spec, model.shifts_by_hand);
        let keeper = Keeper::of_resource(sim, spec, keeps_books);
        if keeps_books {
            let keeper = keeper.clone();
            built.resource.add_hook(move |change, claim| {
                let id = claim.name().parse().expect("only visitors make requests");
                keeper.borrow_mut().hears(id, change);
            });
        }
        resources.push((built, keeper));
        ups.push(times);
    }
    let stocks = model.stocks.iter().enumerate().map(|(index, &spec)| {
        let keeper = Keeper::of_stock(sim, spec.initial, keeps_books);
        (stock(sim, &stock_name(index), spec), keeper)
    });
    let world = World {
        sim: sim.clone(),
        model: model.clone(),
        classes,
        resources,
        stocks: stocks.collect(),
        tally: (sim.tally(TALLY), RefCell::default()),
    };
    (Rc::new(world), ups)
}

fn resource(sim: &Sim, name: &str, spec: &Spec, shifts_by_hand: bool) -> (Built, Ups) {
    let mut spec = spec.clone();
    let manual = if shifts_by_hand {
        std::mem::take(&mut spec.shifts)
    } else {
        Vec::new()
    };
    let ups = Rc::new(RefCell::new(vec![Vec::new(); spec.breakdowns.len()]));
    let (clock, noted) = (sim.clone(), ups.clone());
    let built = spec.build(sim, name, move |index| {
        noted.borrow_mut()[index].push(clock.now() as Time);
    });
    let (clock, resource) = (sim.clone(), built.resource.clone());
    sim.spawn(async move {
        for (time, units) in manual {
            clock.hold_until(time as f64).await;
            resource.set_capacity(units);
        }
    });
    (built, ups)
}

fn stock(sim: &Sim, name: &str, spec: Stock) -> Handle {
    let places = spec.capacity.unwrap_or(UNLIMITED);
    let store = match spec.kind {
        StockKind::Store => sim.store(name, places),
        StockKind::PriorityStore => sim.priority_store(name, places),
        StockKind::FilterStore => sim.filter_store(name, places),
        StockKind::Container => {
            return Handle::Container(sim.container(name, spec.room(), spec.initial as f64));
        }
    };
    store.preload(1..=spec.initial);
    Handle::Store(store)
}

fn set_targets(world: &World) {
    let targets = world.model.targets;
    macro_rules! set {
        ($subject:expr) => {{
            if let Some(limit) = targets.general {
                $subject.set_target(limit as f64);
            }
            if let (Some(limit), Some(class)) = (targets.first_class, world.classes.first()) {
                $subject.set_class_target(class, limit as f64);
            }
        }};
    }
    set!(world.tally.0);
    for (built, _) in &world.resources {
        set!(built.resource);
    }
    for (handle, _) in &world.stocks {
        match handle {
            Handle::Store(store) => set!(store),
            Handle::Container(tank) => set!(tank),
        }
    }
}

/// Looks at the queues between instants, for the puts and gets that nobody was awaiting.
async fn watch_stocks(world: Rc<World>) {
    let visitors = &world.model.visitors;
    let unseen = (0..visitors.len()).filter(|&id| visitors[id].visit.is_served_unseen());
    let unseen: Vec<_> = unseen.collect();
    for instant in (0..).map(f64::from) {
        world.sim.hold_until(instant + 0.5).await;
        for (handle, keeper) in &world.stocks {
            let (puts, gets) = match handle {
                Handle::Store(store) => (store.put_queue_len(), store.get_queue_len()),
                Handle::Container(tank) => (tank.put_queue_len(), tank.get_queue_len()),
            };
            let mut keeper = keeper.borrow_mut();
            keeper.sees_queue(instant, Side::Put, puts, &unseen);
            keeper.sees_queue(instant, Side::Take, gets, &unseen);
        }
    }
}

fn books(world: &World, ups: &[Ups]) -> Books {
    let mut books = Books::from([(TALLY.to_owned(), world.tally.1.take())]);
    for (index, (_, keeper)) in world.resources.iter().enumerate() {
        let supply = supply::facts(&world.model.resources[index], &ups[index].borrow());
        books.insert(
            resource_name(index),
            [supply, keeper.borrow().book.clone()].concat(),
        );
    }
    for (index, (_, keeper)) in world.stocks.iter().enumerate() {
        let room = world.model.stocks[index].room();
        let (on_shift, up, open) = (room, room, room);
        let supply = vec![(0.0, Fact::Supply(None, Supply { on_shift, up, open }))];
        books.insert(
            stock_name(index),
            [supply, keeper.borrow().book.clone()].concat(),
        );
    }
    for book in books.values_mut() {
        book.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    books
}
