//! A port of `record.py` in this folder, on the public API alone.

mod differences;
mod failures;

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::rc::Rc;

use procsim::futures::future::LocalBoxFuture;
use procsim::prelude::*;
use procsim::process::DynWaiting;
use procsim::{ErrorKind, OnDeadlock};
use serde_json::Value;

#[test]
fn cases_match() {
    crate::harness::run("simpy", "PROCSIM_SIMPY_CASES", check);
    differences::print_counts();
}

fn check(case: &Value) -> Result<(), String> {
    let mut simulation = Simulation::new();
    simulation.set_on_deadlock(OnDeadlock::Return);
    let run = Run::new(simulation.handle(), &case["model"]);
    for until in list(&case["model"]["run"]) {
        while let Err(error) = match until.as_f64() {
            Some(time) => simulation.run_until(time),
            None => simulation.run(),
        } {
            if error.kind() != ErrorKind::Failed {
                return Err(error.to_string());
            }
            let line = format!("{:.1} error {}", error.time(), error.message());
            run.log.borrow_mut().push(line);
        }
        let line = format!("stop {}", run.state());
        run.log.borrow_mut().push(line);
    }
    differences::compare(&run.log.borrow(), case)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

fn index(value: &Value) -> usize {
    value.as_u64().expect("a whole number") as usize
}

fn flag(value: &Value) -> bool {
    value.as_bool().expect("a boolean")
}

fn word(value: &Value) -> &str {
    value.as_str().expect("a word")
}

struct Run {
    sim: Sim,
    model: Value,
    resources: Vec<Resource>,
    stores: Vec<Store<usize>>,
    containers: Vec<Container>,
    events: RefCell<Vec<Event<usize>>>,
    processes: RefCell<Vec<Process<usize>>>,
    log: RefCell<Vec<String>>,
    /// How many failures have been given a label.
    labels: Cell<usize>,
}

impl Run {
    fn new(sim: Sim, model: &Value) -> Rc<Self> {
        let resource = |spec: &Value| {
            let builder = sim
                .resource_builder("resource")
                .capacity(index(&spec["capacity"]));
            if spec["kind"] == "preemptive" {
                builder.preemptive().build()
            } else {
                builder.build()
            }
        };
        let store = |spec: &Value| {
            let capacity = spec["capacity"]
                .as_u64()
                .map_or(UNLIMITED, |capacity| capacity as usize);
            match word(&spec["kind"]) {
                "priority" => sim.priority_store("store", capacity),
                "filter" => sim.filter_store("store", capacity),
                _ => sim.store("store", capacity),
            }
        };
        let container = |spec: &Value| {
            sim.container(
                "container",
                number(&spec["capacity"]),
                number(&spec["level"]),
            )
        };
        let run = Rc::new(Self {
            model: model.clone(),
            resources: list(&model["resources"]).iter().map(resource).collect(),
            stores: list(&model["stores"]).iter().map(store).collect(),
            containers: list(&model["containers"]).iter().map(container).collect(),
            events: RefCell::new((0..index(&model["events"])).map(|_| sim.event()).collect()),
            processes: RefCell::default(),
            log: RefCell::default(),
            labels: Cell::new(0),
            sim,
        });
        for program in list(&model["start"]) {
            run.spawn(program);
        }
        run
    }

    fn spawn(self: &Rc<Self>, program: &Value) -> Process<usize> {
        let actor = Actor {
            run: self.clone(),
            me: self.processes.borrow().len(),
            raised: Cell::new(None),
        };
        let steps = list(&self.model["programs"][index(program)]);
        let life = actor.life(index(program));
        let process = if steps.last().is_some_and(|step| step[0] == "raise") {
            Process::clone(&self.sim.spawn_fallible(life))
        } else {
            self.sim.spawn(async { life.await.expect("no `raise`") })
        };
        self.processes.borrow_mut().push(process.clone());
        process
    }

    fn process(&self, number: &Value) -> Process<usize> {
        self.processes.borrow()[index(number)].clone()
    }

    fn event(&self, number: &Value) -> Event<usize> {
        self.events.borrow()[index(number)].clone()
    }

    fn state(&self) -> String {
        let resources = self
            .resources
            .iter()
            .map(|r| format!("{}/{}", r.count(), r.queue_len()));
        let stores = self
            .stores
            .iter()
            .map(|s| format!("{}/{}/{}", s.len(), s.put_queue_len(), s.get_queue_len()));
        let containers = self
            .containers
            .iter()
            .map(|c| format!("{}/{}/{}", c.level(), c.put_queue_len(), c.get_queue_len()));
        resources
            .chain(stores)
            .chain(containers)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn waitable(&self, op: &str, argument: &Value) -> DynWaiting<'static, ()> {
        match op {
            "hold" => self.sim.hold(number(argument)).into_dyn(),
            "wait" => self.event(argument).map_value(drop).into_dyn(),
            "join" => self.process(argument).map_value(drop).into_dyn(),
            "any" => self
                .sim
                .any_of(self.parts(argument))
                .map_value(drop)
                .into_dyn(),
            _ => self
                .sim
                .all_of(self.parts(argument))
                .map_value(drop)
                .into_dyn(),
        }
    }

    fn parts(&self, steps: &Value) -> Vec<DynWaiting<'static, ()>> {
        list(steps)
            .iter()
            .map(|step| self.waitable(word(&step[0]), &step[1]))
            .collect()
    }
}

struct Actor {
    run: Rc<Run>,
    me: usize,
    /// The label of a `raise`, which is only ever the last step of a program.
    raised: Cell<Option<String>>,
}

impl Actor {
    fn say(&self, words: impl Display) {
        self.run
            .log
            .borrow_mut()
            .push(format!("{:.1} {} {words}", self.run.sim.now(), self.me));
    }

    async fn life(self, program: usize) -> Result<usize, String> {
        self.say("start");
        self.attempt(
            &self.run.model["programs"][program],
            &Value::Array(Vec::new()),
        )
        .await;
        if let Some(label) = self.raised.take() {
            return Err(label);
        }
        self.say("end");
        Ok(self.me)
    }

    fn block<'a>(&'a self, steps: &'a Value) -> LocalBoxFuture<'a, ()> {
        Box::pin(async move {
            for step in list(steps) {
                self.step(word(&step[0]), &list(step)[1..]).await;
            }
        })
    }

    async fn attempt(&self, body: &Value, handler: &Value) {
        let Err(interrupt) = self.run.sim.interruptible(self.block(body)).await else {
            return;
        };
        match interrupt.cause::<Preempted>() {
            Some(Preempted {
                by, usage_since, ..
            }) => {
                self.say(format_args!(
                    "preempted {} {usage_since:.1}",
                    by.as_ref().expect("a process").id()
                ));
            }
            None => self.say(format_args!(
                "interrupted {}",
                interrupt.cause::<usize>().expect("a number")
            )),
        }
        self.block(handler).await;
    }

    async fn step(&self, op: &str, args: &[Value]) {
        let (run, sim) = (&self.run, &self.run.sim);
        match op {
            "probe" => self.say(format_args!("probe {}", run.state())),
            "hold" => {
                sim.hold(number(&args[0])).await;
                self.say("held");
            }
            "timer" => {
                let timer = sim.hold(number(&args[0]));
                self.block(&args[1]).await;
                timer.await;
                self.say("timer");
            }
            "repeat" => {
                for _ in 0..index(&args[0]) {
                    self.block(&args[1]).await;
                }
            }
            "spawn" => drop(run.spawn(&args[0])),
            "call" => self.say(format!("joined {}", run.spawn(&args[0]).await)),
            "join" => self.say(format!("joined {}", run.process(&args[0]).await)),
            "passivate" => {
                sim.passivate().await;
                self.say("reactivated");
            }
            "reactivate" => {
                let woke = run
                    .process(&args[0])
                    .reactivate_after(number(&args[1]))
                    .woke();
                self.say(format_args!("reactivate {} {}", args[0], u8::from(woke)));
            }
            "interrupt" => {
                let other = run.process(&args[0]);
                if index(&args[0]) != self.me && other.is_alive() {
                    other.interrupt(self.me);
                    self.say(format_args!("interrupt {}", args[0]));
                }
            }
            "try" => self.attempt(&args[0], &args[1]).await,
            "wait" => self.say(format!("woke {}", run.event(&args[0]).await)),
            "trigger" => {
                let event = run.event(&args[0]);
                if !event.is_triggered() {
                    event.succeed(index(&args[1]));
                    self.say(format_args!("trigger {}", args[0]));
                }
                if flag(&args[2]) {
                    run.events.borrow_mut()[index(&args[0])] = sim.event();
                }
            }
            "any" => {
                let parts = sim.any_of(run.parts(&args[0])).await;
                let done: String = parts
                    .iter()
                    .map(|part| if part.is_done() { '1' } else { '0' })
                    .collect();
                self.say(format_args!("any {done}"));
            }
            "all" => {
                run.waitable("all", &args[0]).await;
                self.say("all");
            }
            "nested" => {
                run.waitable(word(&args[0]), &args[1]).await;
                self.say("nested");
            }
            "use" | "use_release" | "use_within" | "use_late" => self.use_resource(op, args).await,
            "put_detached" => run.stores[index(&args[0])].put(index(&args[1])).detach(),
            "put" | "put_within" => {
                self.transfer(
                    run.stores[index(&args[0])].put(index(&args[1])),
                    args.get(2),
                    |()| "put".into(),
                )
                .await;
            }
            "get" | "get_within" => {
                let (store, divisor) = (&run.stores[index(&args[0])], index(&args[1]));
                let filters = run.model["stores"][index(&args[0])]["kind"] == "filter";
                let get = if filters {
                    store.get_where(move |item| item % divisor == 0)
                } else {
                    store.get()
                };
                self.transfer(get, args.get(2), |item| format!("got {item}"))
                    .await;
            }
            "fill" => {
                self.transfer(
                    run.containers[index(&args[0])].put(number(&args[1])),
                    None,
                    |()| "filled".into(),
                )
                .await;
            }
            "drain" | "drain_within" => {
                let get = run.containers[index(&args[0])].get(number(&args[1]));
                self.transfer(get, args.get(2), |_| "drained".into()).await;
            }
            _ => self.failure_step(op, args).await,
        }
    }

    async fn use_resource(&self, op: &str, args: &[Value]) {
        let (which, body) = (index(&args[0]), &args[args.len() - 1]);
        let resource = &self.run.resources[which];
        let request = if self.run.model["resources"][which]["kind"] == "fifo" {
            resource.request()
        } else {
            resource
                .with_priority(number(&args[1]) as i32)
                .with_preempt(flag(&args[2]))
                .request()
        };
        if op == "use_late" {
            let race = request | self.run.sim.hold(number(&args[3]));
            self.block(body).await;
            return match race.await {
                (Done(_grant), _) => self.say(format_args!("granted {which}")),
                _ => self.say(format_args!("reneged {which}")),
            };
        }
        let grant = if op != "use_within" {
            request.await
        } else if let (Done(grant), _) = (request | self.run.sim.hold(number(&args[3]))).await {
            grant
        } else {
            return self.say(format_args!("reneged {which}"));
        };
        self.say(format_args!("granted {which}"));
        self.block(body).await;
        if op == "use_release" {
            grant.release().await;
            self.say(format_args!("released {which}"));
        }
    }

    async fn transfer<W, T>(
        &self,
        wait: W,
        patience: Option<&Value>,
        success: impl FnOnce(T) -> String,
    ) where
        W: Waiting<Value = T> + Future<Output = T>,
    {
        let value = match patience {
            Some(patience) => wait.within(number(patience)).await.done(),
            None => Some(wait.await),
        };
        self.say(value.map_or("gave_up".into(), success));
    }
}
