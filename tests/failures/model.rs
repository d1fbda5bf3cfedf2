//! Carries out a plan, and notes each failure when it is raised and when it is received.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::panic::resume_unwind;
use std::rc::Rc;

use procsim::futures::future::{LocalBoxFuture, join_all, select_all};
use procsim::futures::stream::FuturesUnordered;
use procsim::futures::{FutureExt, StreamExt};
use procsim::prelude::*;
use procsim::process::{DynWaiting, ProcessRef};

use crate::plan::{Act, EVENTS, End, Fate, Step, Wait};

/// One failure. Its label, as in `<3>`, is part of every text that tells of it.
#[derive(Debug)]
pub struct Entry {
    pub label: String,
    pub is_plain_err: bool,
    pub is_raised: bool,
    pub is_known: bool,
}

enum Handle {
    Fallible(Process),
    Plain(Process<Result<(), String>>),
    Dropped,
}

pub struct Model {
    pub sim: Sim,
    pub books: RefCell<Vec<Entry>>,
    events: [Event; EVENTS],
    handles: RefCell<Vec<Handle>>,
    processes: RefCell<Vec<ProcessRef>>,
    kills: Cell<usize>,
    leaked: RefCell<Vec<LocalBoxFuture<'static, ()>>>,
}

impl Model {
    pub fn start(sim: Sim, programs: &[(Vec<Step>, End)]) -> Rc<Self> {
        let model = Rc::new(Self {
            events: std::array::from_fn(|_| sim.event()),
            sim,
            books: RefCell::default(),
            handles: RefCell::default(),
            processes: RefCell::default(),
            kills: Cell::new(0),
            leaked: RefCell::default(),
        });
        for (steps, end) in programs {
            model.spawn(model.block(steps), *end);
        }
        model
    }

    /// Ends every process and drops all that the model holds, so that no failure has a keeper.
    pub fn let_go(&self) {
        for process in self.processes.take() {
            process.kill();
        }
        self.handles.borrow_mut().fill_with(|| Handle::Dropped);
        self.leaked.take();
        // The helper of an `into_event` keeps its handles until its wait is over.
        for event in self.events.iter().filter(|event| !event.is_triggered()) {
            event.succeed(());
        }
    }

    /// Notes that the model, or the caller of a run, has been told this.
    pub fn hear(&self, text: impl Display) {
        let text = text.to_string();
        for entry in self.books.borrow_mut().iter_mut() {
            entry.is_known |= text.contains(&entry.label);
        }
    }

    /// Opens the entry of a failure that may come.
    fn foresee(&self, is_plain_err: bool) -> (usize, String) {
        let mut books = self.books.borrow_mut();
        let label = format!("<{}>", books.len());
        books.push(Entry {
            label: label.clone(),
            is_plain_err,
            is_raised: false,
            is_known: false,
        });
        (books.len() - 1, label)
    }

    fn raise(&self) -> String {
        let (entry, label) = self.foresee(false);
        self.books.borrow_mut()[entry].is_raised = true;
        label
    }

    fn spawn(self: &Rc<Self>, body: LocalBoxFuture<'static, ()>, end: End) {
        let (entry, label) = self.foresee(end == End::PlainErr);
        let (model, name) = (self.clone(), label.clone());
        let life = async move {
            body.await;
            model.books.borrow_mut()[entry].is_raised = end != End::Well;
            match end {
                End::Well => Ok(()),
                End::Failure | End::PlainErr => Err(label),
                End::Panic => resume_unwind(Box::new(label)), // a panic that prints nothing
            }
        };
        let (process, handle) = if end == End::PlainErr {
            // The run's error cannot show the `Err`, but it names the process.
            let process = self.sim.spawn(life).named(name);
            (process.to_ref(), Handle::Plain(process))
        } else {
            let process = self.sim.spawn_fallible(life);
            (process.to_ref(), Handle::Fallible(Process::clone(&process)))
        };
        self.processes.borrow_mut().push(process);
        self.handles.borrow_mut().push(handle);
    }

    fn process(&self, number: usize) -> ProcessRef {
        let processes = self.processes.borrow();
        processes[number % processes.len()].clone()
    }

    /// As in SimPy, an interrupt is void if its target ends first. So it is entered in the books by
    /// two processes that run in the events just before and just after it.
    fn interrupt(self: &Rc<Self>, target: &ProcessRef) {
        if !target.is_alive() || self.sim.active_process().as_ref() == Some(target) {
            return;
        }
        let (entry, label) = self.foresee(false);
        let (model, watched) = (self.clone(), target.clone());
        let before = self
            .sim
            .spawn(async move { watched.is_alive().then(|| model.kills.get()) });
        target.interrupt(label);
        let model = self.clone();
        self.sim.spawn(async move {
            // The owner may kill the target between two steps.
            if before.as_event().value() == Some(Some(model.kills.get())) {
                model.books.borrow_mut()[entry].is_raised = true;
            }
        });
    }

    pub fn act(self: &Rc<Self>, act: &Act) {
        let model = self.clone();
        match *act {
            Act::Fail(event, renew) => {
                if !self.events[event].is_triggered() {
                    self.events[event].fail(self.raise());
                }
                if renew {
                    self.events[event].renew();
                }
            }
            Act::Succeed(event) => {
                let old = self.events[event].renew();
                if !old.is_triggered() {
                    old.succeed(());
                }
            }
            Act::Defuse(event) => {
                if let Some(Err(failure)) = self.events[event].result() {
                    self.events[event].defuse();
                    self.hear(failure);
                }
            }
            Act::Interrupt(number) => self.interrupt(&self.process(number)),
            Act::Kill(number) => {
                self.kills.update(|kills| kills + 1);
                self.process(number).kill();
            }
            Act::DropHandle(number) => {
                let number = number % self.handles.borrow().len();
                let handle =
                    std::mem::replace(&mut self.handles.borrow_mut()[number], Handle::Dropped);
                drop(handle);
            }
            Act::PanicInCallback => {
                let event = self.events[0].clone();
                if !event.is_processed() {
                    event.add_callback(move |_| resume_unwind(Box::new(model.raise())));
                }
            }
            Act::Stop => self.sim.stop(),
        }
    }

    pub fn wait(self: &Rc<Self>, wait: &Wait) -> DynWaiting<'static, ()> {
        let (sim, model) = (&self.sim, self.clone());
        let all = |parts: &[Wait]| Vec::from_iter(parts.iter().map(|part| self.wait(part)));
        match wait {
            Wait::Hold(delay) => sim.hold(f64::from(*delay)).into_dyn(),
            Wait::Event(event) => self.events[*event].clone().into_dyn(),
            Wait::Process(number) => {
                let handles = self.handles.borrow();
                match &handles[number % handles.len()] {
                    Handle::Fallible(process) => process.clone().into_dyn(),
                    Handle::Plain(process) => {
                        let read =
                            move |result: Result<(), String>| model.hear(format!("{result:?}"));
                        process.clone().map_value(read).into_dyn()
                    }
                    Handle::Dropped => sim.hold(0.0).into_dyn(),
                }
            }
            Wait::Child(delay) => {
                let timer = sim.hold(f64::from(*delay));
                sim.spawn_fallible(timer.map(move |()| Err::<(), _>(model.raise())))
                    .into_dyn()
            }
            Wait::Rejected => {
                // One that is dropped unseen was withdrawn, so it is not in the books.
                let full = sim
                    .resource_builder("full")
                    .capacity(0)
                    .queue_limit(0)
                    .build();
                full.request().map_value(drop).into_dyn()
            }
            Wait::AtLeast(count, parts) => sim
                .at_least(parts.len().min(*count), all(parts))
                .map_value(drop)
                .into_dyn(),
            Wait::All(parts) => sim.all_of(all(parts)).map_value(drop).into_dyn(),
            Wait::Within(part, patience) => self
                .wait(part)
                .within(f64::from(*patience))
                .map_value(drop)
                .into_dyn(),
            Wait::Outcome(part) => {
                let read = move |result: Result<(), _>| {
                    result.unwrap_or_else(|failure| model.hear(failure))
                };
                self.wait(part).outcome().map_value(read).into_dyn()
            }
            Wait::IntoEvent(part) => self.wait(part).into_event().into_dyn(),
            Wait::Adapted(parts) => {
                let steps = Vec::from_iter(parts.iter().cloned().map(Step::Await));
                sim.adapt(self.block(&steps)).into_dyn()
            }
        }
    }

    fn block(self: &Rc<Self>, steps: &[Step]) -> LocalBoxFuture<'static, ()> {
        let (model, steps) = (self.clone(), steps.to_vec());
        Box::pin(async move {
            for step in &steps {
                model.step(step).await;
            }
        })
    }

    fn region<'a>(self: &Rc<Self>, body: impl Future<Output = ()> + 'a) -> LocalBoxFuture<'a, ()> {
        let model = self.clone();
        let region = self.sim.interruptible(body);
        Box::pin(region.map(move |result| result.unwrap_or_else(|interrupt| model.hear(interrupt))))
    }

    /// Lends `future` to a race with a timer. True if it finished.
    async fn lend(&self, future: impl Future<Output = ()>, patience: u8) -> bool {
        self.sim
            .adapt(future)
            .within(f64::from(patience))
            .await
            .is_done()
    }

    async fn meet(self: &Rc<Self>, future: LocalBoxFuture<'static, ()>, fate: Fate) {
        match fate {
            Fate::Awaited => future.await,
            Fate::Dropped => drop(future),
            Fate::Leaked => self.leaked.borrow_mut().push(future),
            Fate::Moved => self.spawn(future, End::Well),
        }
    }

    async fn step(self: &Rc<Self>, step: &Step) {
        let blocks =
            |branches: &[Vec<Step>]| Vec::from_iter(branches.iter().map(|steps| self.block(steps)));
        match step {
            Step::Act(act) => self.act(act),
            Step::Later(delay, act) => {
                let (model, act) = (self.clone(), act.clone());
                self.sim
                    .timeout(f64::from(*delay), ())
                    .add_callback(move |_| model.act(&act));
            }
            Step::Await(wait) => self.wait(wait).await,
            Step::Late(wait, steps, fate) => {
                let wait = self.wait(wait);
                self.block(steps).await;
                self.meet(Box::pin(wait), *fate).await;
            }
            Step::Lend(wait, patience, fate) => {
                let mut wait = self.wait(wait);
                if let (Unfinished(_), _) = (&mut wait | self.sim.hold(f64::from(*patience))).await
                {
                    self.meet(Box::pin(wait), *fate).await;
                }
            }
            Step::LendToRegion(wait, fate) => {
                let (mut wait, mut is_over) = (self.wait(wait), false);
                self.region((&mut wait).map(|()| is_over = true)).await;
                if !is_over {
                    self.meet(Box::pin(wait), *fate).await;
                }
            }
            Step::Region(body) => self.region(self.block(body)).await,
            Step::LooseRegion(body, patience, steps, fate) => {
                let body = self.block(body).then({
                    let sim = self.sim.clone();
                    move |()| sim.hold(1.0)
                });
                let mut region = self.region(body);
                if !self.lend(&mut region, *patience).await {
                    self.block(steps).await;
                    self.meet(Box::pin(region), *fate).await;
                }
            }
            Step::Select(branches) => _ = select_all(blocks(branches)).await,
            Step::Join(branches) => _ = join_all(blocks(branches)).await,
            Step::Unordered(count, branches) => {
                FuturesUnordered::from_iter(blocks(branches))
                    .take(*count)
                    .count()
                    .await;
            }
        }
    }
}
