//! The processes of a model. Each tells the keepers what it does and sees.

use std::cell::Cell;
use std::ops::BitOr;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::process::{AnyOf, Hold, Waiting};
use procsim::resource::{Get, Put, Stock};

use super::facts::{Class, End, Fact, Side};
use super::keeper::{Shared, Style};
use super::model::{StockKind, Use, Visit, Wait};
use super::world::{Handle, World};
use crate::resource::{BLOCKED, Demand, Time};

pub fn start(world: &Rc<World>, id: usize) {
    let (sim, plan) = (world.sim.clone(), &world.model.visitors[id]);
    let over = Rc::new(Cell::new(false));
    let process = sim.spawn_at(plan.arrival as f64, live(world.clone(), id, over.clone()));
    let mut process = process.named(id.to_string());
    if let Some(class) = plan.class {
        process = process.with_class(&world.classes[class]);
    }
    let Some(trouble) = plan.trouble else { return };
    let time = (plan.arrival + trouble.after) as f64;
    sim.clone().spawn(async move {
        sim.hold_until(time).await;
        for _ in 0..trouble.hops {
            sim.hold(0.0).await;
        }
        match trouble.kills && !over.get() {
            true => _ = process.kill(),
            false => process.interrupt(()),
        }
    });
}

async fn live(world: Rc<World>, id: usize, over: Rc<Cell<bool>>) {
    let (world, sim) = (&*world, &world.sim);
    _ = sim.interruptible(Visitor { world, sim, id }.visit()).await;
    let plan = &world.model.visitors[id];
    let (stay, (tally, book)) = (sim.now() - plan.arrival as f64, &world.tally);
    tally.record(stay);
    book.borrow_mut()
        .push((sim.now(), Fact::Sample(plan.class, stay)));
    // It stays alive, so that a hook still knows the name of what it has detached.
    over.set(true);
    while sim.interruptible(sim.passivate()).await.is_err() {}
}

#[derive(Clone, Copy)]
struct Visitor<'a> {
    world: &'a World,
    sim: &'a Sim,
    id: usize,
}

/// Tells the keeper that a request is over when it is dropped, for whatever reason.
struct Presence<'a>(&'a Shared, usize);

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().leaves(self.1);
    }
}

/// Tells the keeper of a put that went in, even if its process does not live to hear of it.
struct WatchedPut<'a, S: Stock>(Put<S>, &'a Shared, usize);

impl<S: Stock> Drop for WatchedPut<'_, S> {
    fn drop(&mut self) {
        if self.0.is_triggered() {
            self.1.borrow_mut().receives(self.2);
        }
    }
}

impl<'a> Visitor<'a> {
    async fn visit(self) {
        let model = &self.world.model;
        match model.visitors[self.id].visit {
            Visit::Request(at, demand, wait, then) => self.request(at, demand, wait, then).await,
            Visit::TryRequest(at, demand, then) => {
                match self.ask(at, demand, Style::Awaited).try_request() {
                    Some(grant) => self.keep(at, grant, then).await,
                    None => self.keeper(at).borrow_mut().is_turned_away(self.id),
                }
            }
            Visit::Job(at, demand, wait, work) => self.job(at, demand, wait, work).await,
            Visit::Joint(ref demands, wait, time) => self.joint(demands, wait, time).await,
            Visit::WorkTogether(ref demands, time) => self.work_together(demands, time).await,
            Visit::OneOf(ref asks, wait, then) => self.one_of(asks, wait, then).await,
            Visit::Journey(at, demand, time) => self.journey(at, demand, time).await,
            Visit::Put(at, size, priority, wait) => match &self.world.stocks[at].0 {
                Handle::Store(store) => {
                    let put = || store.with_priority(priority).put(size);
                    self.put(at, 1, wait, put).await;
                }
                Handle::Container(tank) => {
                    let put = || tank.with_priority(priority).put(size as f64);
                    self.put(at, size, wait, put).await;
                }
            },
            Visit::Get(at, size, priority, wait) => match &self.world.stocks[at].0 {
                Handle::Store(store) => {
                    let store = store.with_priority(priority);
                    let filters = model.stocks[at].kind == StockKind::FilterStore;
                    let get = || match filters && wait.is_attentive() {
                        true => store.get_where(move |item| *item == size),
                        false => store.get(),
                    };
                    self.get(at, 1, wait, get).await;
                }
                Handle::Container(tank) => {
                    let get = || tank.with_priority(priority).get(size as f64);
                    self.get(at, size, wait, get).await;
                }
            },
            Visit::PutOneOf(ref places) => {
                let (stores, _presences) = self.ask_stores(places, Side::Put);
                let (which, ()) = self.sim.put_one_of(stores, 1).await;
                self.world.stocks[places[which]]
                    .1
                    .borrow_mut()
                    .receives(self.id);
            }
            Visit::GetOneOf(ref places, wait) => {
                let (stores, _presences) = self.ask_stores(places, Side::Take);
                if let Some((which, _)) = self.wait(self.sim.get_one_of(stores), wait).await {
                    self.world.stocks[places[which]]
                        .1
                        .borrow_mut()
                        .receives(self.id);
                }
            }
        }
    }

    fn class(self) -> Class {
        self.world.model.visitors[self.id].class
    }

    fn ask_stores(
        self,
        places: &[usize],
        side: Side,
    ) -> (Vec<&'a Store<usize>>, Vec<Presence<'a>>) {
        let ask = |&at: &usize| {
            let (Handle::Store(store), keeper) = &self.world.stocks[at] else {
                unreachable!("only stores are listed");
            };
            keeper
                .borrow_mut()
                .asks(self.id, self.class(), side, 1, Style::Awaited);
            (store, Presence(keeper, self.id))
        };
        places.iter().map(ask).unzip()
    }

    fn set_blocked(self, at: usize, grant: &Grant, blocked: bool) {
        let model = &self.world.model;
        if model.resources[at].states && model.visitors[self.id].blocks {
            grant.set_state(if blocked { BLOCKED } else { "working" });
            self.keeper(at).borrow_mut().blocks(self.id, blocked);
        }
    }

    fn keeper(self, at: usize) -> &'a Shared {
        &self.world.resources[at].1
    }

    fn ask(self, at: usize, demand: Demand, style: Style) -> procsim::resource::Ask<'a> {
        let (resource, keeper) = &self.world.resources[at];
        keeper
            .borrow_mut()
            .asks(self.id, self.class(), Side::Take, demand.amount, style);
        resource.ask(demand)
    }

    fn hold(self, time: Time) -> Hold {
        self.sim.hold(time as f64)
    }

    /// The value of `operation`, unless the visitor ran out of patience.
    async fn wait<W>(self, mut operation: W, wait: Wait) -> Option<W::Value>
    where
        W: Waiting + Future<Output = W::Value> + Unpin + BitOr<Hold, Output = AnyOf<(W, Hold)>>,
    {
        match wait {
            Wait::Plain => Some(operation.await),
            Wait::Detach => unreachable!("nobody waits for what is detached"),
            Wait::Within(patience) => operation.within(patience as f64).await.done(),
            Wait::Or(patience) => (operation | self.hold(patience)).await.0.done(),
            Wait::Borrowed(patience, linger) => {
                let race = self.sim.any_of((&mut operation, self.hold(patience)));
                let value = race.await.0.done();
                if value.is_none() {
                    self.hold(linger).await;
                }
                value
            }
            Wait::Late(time) => {
                self.hold(time).await;
                Some(operation.await)
            }
            Wait::Nested(patience, time) => (operation.within(patience as f64) & self.hold(time))
                .await
                .0
                .done(),
        }
    }

    async fn request(self, at: usize, demand: Demand, wait: Wait, then: Use) {
        if wait == Wait::Detach {
            return self.ask(at, demand, Style::Detached).request().detach();
        }
        let presence = Presence(self.keeper(at), self.id);
        let request = self.ask(at, demand, Style::Awaited).request();
        if let Some(Ok(grant)) = self.wait(request.outcome(), wait).await {
            std::mem::forget(presence);
            self.keep(at, grant, then).await;
        }
    }

    async fn one_of(self, asks: &[(usize, Demand)], wait: Wait, then: Use) {
        let presences = asks
            .iter()
            .map(|&(at, _)| Presence(self.keeper(at), self.id));
        let mut presences: Vec<_> = presences.collect();
        let listed = asks
            .iter()
            .map(|&(at, demand)| self.ask(at, demand, Style::Awaited));
        let request = self.sim.request_one_of(listed.collect::<Vec<_>>());
        if let Some(Ok((which, grant))) = self.wait(request.outcome(), wait).await {
            std::mem::forget(presences.remove(which));
            drop(presences);
            self.keep(asks[which].0, grant, then).await;
        }
    }

    fn receive(self, at: usize, grant: &Grant) {
        self.set_blocked(at, grant, true);
        let mut keeper = self.keeper(at).borrow_mut();
        keeper.receives(self.id);
        if let Some(servers) = keeper.servers_of(self.id) {
            assert_eq!(grant.servers(), servers, "not the first idle servers");
        }
    }

    async fn keep(self, at: usize, mut grant: Grant, then: Use) {
        self.receive(at, &grant);
        if let Use::Detach = then {
            self.keeper(at).borrow_mut().detaches(self.id);
            return grant.detach();
        }
        let _presence = Presence(self.keeper(at), self.id);
        let (time, wait) = match then {
            Use::Work(time, wait) => (time, wait),
            Use::Recover(time) if self.sim.interruptible(self.hold(time)).await.is_err() => {
                self.hold(time).await;
                self.set_blocked(at, &grant, false);
                (time, Wait::Plain)
            }
            Use::Hold(time) => return self.hold(time).await,
            Use::Recover(_) | Use::Detach => return,
        };
        if !self.keeper(at).borrow().is_open(self.id) {
            // The queue rejected it after it lost its units, so this is a new request.
            let (class, amount) = (self.class(), grant.claim().amount());
            self.keeper(at)
                .borrow_mut()
                .asks(self.id, class, Side::Take, amount, Style::Journey);
        }
        self.keeper(at).borrow_mut().works(self.id, time);
        self.wait(grant.work(time as f64).outcome(), wait).await;
    }

    async fn job(self, at: usize, demand: Demand, wait: Wait, work: Time) {
        let job = self.ask(at, demand, Style::Job(work)).use_for(work as f64);
        if wait == Wait::Detach {
            return job.detach();
        }
        let _presence = Presence(self.keeper(at), self.id);
        let seen = match self.wait(job.outcome(), wait).await {
            Some(Ok(())) => End::Completed,
            Some(Err(_)) => End::Rejected,
            None => return,
        };
        let booked = self.keeper(at).borrow().end_of(self.id);
        assert_eq!(
            booked.unwrap_or(seen),
            seen,
            "the books and the job disagree"
        );
    }

    async fn request_all(
        self,
        demands: &[Demand],
        wait: Wait,
    ) -> Option<(Vec<Grant>, Vec<Presence<'a>>)> {
        let ask = |at| {
            (
                self.ask(at, demands[at], Style::Awaited),
                Presence(self.keeper(at), self.id),
            )
        };
        let (asks, presences): (Vec<_>, _) = (0..demands.len()).map(ask).unzip();
        let grants = self.wait(self.sim.request_together(asks), wait).await?;
        for (at, grant) in grants.iter().enumerate() {
            self.receive(at, grant);
        }
        Some((grants, presences))
    }

    async fn joint(self, demands: &[Demand], wait: Wait, time: Time) {
        if let Some(_held) = self.request_all(demands, wait).await {
            self.hold(time).await;
        }
    }

    async fn work_together(self, demands: &[Demand], time: Time) {
        let (mut grants, presences) = self.request_all(demands, Wait::Plain).await.unwrap();
        let keepers = || presences.iter().map(|presence| presence.0.borrow_mut());
        keepers().for_each(|mut keeper| keeper.works(self.id, Time::MAX));
        let work = self.sim.work_together(&mut grants, time as f64);
        if work.outcome().await.is_ok() {
            keepers().for_each(|mut keeper| keeper.has_done_its_work(self.id));
        }
    }

    async fn journey(self, at: usize, demand: Demand, time: Time) {
        let (id, (resource, keeper)) = (self.id, &self.world.resources[at]);
        // A parameter is evaluated just as its activity is executed.
        let (asked, class, resource) = (keeper.clone(), self.class(), &resource.resource);
        let mut trajectory = Trajectory::new().seize(resource, move || {
            asked
                .borrow_mut()
                .asks(id, class, Side::Take, demand.amount, Style::Journey);
            demand.amount
        });
        for _ in 0..demand.amount {
            let keeper = keeper.clone();
            trajectory = trajectory.timeout(time as f64).release(resource, move || {
                keeper.borrow_mut().gives_back_one(id);
                1_usize
            });
        }
        let journey = self
            .sim
            .follow(&trajectory)
            .with_prioritization(demand.priority);
        let mut journey = std::pin::pin!(journey);
        let _presence = Presence(keeper, id);
        journey.as_mut().await;
    }

    async fn put<S: Stock>(self, at: usize, amount: usize, wait: Wait, put: impl Fn() -> Put<S>)
    where
        Put<S>: Unpin,
    {
        let keeper = &self.world.stocks[at].1;
        keeper
            .borrow_mut()
            .asks(self.id, self.class(), Side::Put, amount, Style::Detached);
        if wait == Wait::Detach {
            return put().detach();
        }
        let _presence = Presence(keeper, self.id);
        let went_in = match wait {
            Wait::Within(patience) => put().within(patience as f64).await.done().is_some(),
            Wait::Or(patience) => {
                !matches!((put() | self.hold(patience)).await.0, Unfinished(Some(_)))
            }
            _ => {
                let mut put = WatchedPut(put(), keeper, self.id);
                self.wait((&mut put.0).outcome(), wait).await.is_some()
            }
        };
        if went_in {
            keeper.borrow_mut().receives(self.id);
        }
    }

    async fn get<S: Stock>(self, at: usize, amount: usize, wait: Wait, get: impl Fn() -> Get<S>) {
        let keeper = &self.world.stocks[at].1;
        let style = if wait == Wait::Detach {
            Style::Detached
        } else {
            Style::Awaited
        };
        keeper
            .borrow_mut()
            .asks(self.id, self.class(), Side::Take, amount, style);
        if wait == Wait::Detach {
            return get().detach();
        }
        let _presence = Presence(keeper, self.id);
        if self.wait(get(), wait).await.is_some() {
            keeper.borrow_mut().receives(self.id);
        }
    }
}
