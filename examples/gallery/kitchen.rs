//! A chef takes the most urgent order, cooks its dishes side by side, and starts a burnt one again.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::random::python::Random;
use procsim::resource::PriorityItem;

pub const LENGTH: f64 = 300.0; // minutes
const SHOWN: f64 = 240.0; // minutes that are told in full

struct Kitchen {
    sim: Sim,
    random: Random,
    orders: Store<PriorityItem<u8, u64>>,
    hobs: Resource,
    takings: Cell<u64>,
}

impl Kitchen {
    fn new(sim: &Sim) -> Rc<Self> {
        Rc::new(Self {
            sim: sim.clone(),
            random: Random::new(1903),
            orders: sim.priority_store("orders", UNLIMITED),
            hobs: sim.resource("hobs", 3),
            takings: Cell::new(0),
        })
    }

    async fn fry(self: Rc<Self>) -> Result<(), &'static str> {
        let _hob = self.hobs.request().await;
        self.sim.hold(self.random.randint(3, 9).into()).await;
        if self.random.random() < 0.15 {
            return Err("a dish is burnt");
        }
        Ok(())
    }

    async fn dish(self: Rc<Self>, table: u64) -> u64 {
        loop {
            let Err(mishap) = self.sim.spawn_fallible(self.clone().fry()).await else {
                return self.random.randint(8, 25);
            };
            if self.sim.now() < SHOWN {
                println!("{:3} table {table}: {mishap}", self.sim.now());
            }
        }
    }

    async fn meal(self: Rc<Self>, table: u64) -> u64 {
        let dishes: Vec<_> = (0..self.random.randint(1, 5))
            .map(|_| self.sim.spawn(self.clone().dish(table)))
            .collect();
        let prices = self.sim.all_of(&dishes).await;
        prices.iter().sum()
    }

    async fn chef(self: Rc<Self>) {
        loop {
            let table = self.orders.get().await.item;
            let meal = self.sim.spawn(self.clone().meal(table));
            while let (Unfinished(()), _) = (&meal | self.sim.hold(12.0)).await {
                if self.sim.now() < SHOWN {
                    println!("{:3} table {table} gets more bread", self.sim.now());
                }
            }
            let bill = meal.await;
            self.takings.update(|takings| takings + bill);
            if self.sim.now() < SHOWN {
                println!("{:3} table {table} is served, for {bill}", self.sim.now());
            }
        }
    }

    async fn waiter(self: Rc<Self>) {
        for item in 1.. {
            let priority = self.random.randint(1, 3);
            self.orders.put(PriorityItem { priority, item }).await;
            self.sim.hold(self.random.randint(0, 28).into()).await;
        }
    }
}

pub fn main(length: f64) -> Result<(), procsim::Error> {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let kitchen = Kitchen::new(&sim);
    sim.spawn(kitchen.clone().chef());
    sim.spawn(kitchen.clone().waiter());
    simulation.run_until(length)?;
    let (takings, orders) = (kitchen.takings.get(), kitchen.orders.len());
    println!("takings {takings}, {orders} orders on the rail");
    Ok(())
}
