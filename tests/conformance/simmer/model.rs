//! Builds the model of a case. `README.md` in this folder gives the format.

use std::collections::BTreeMap;

use procsim::prelude::*;
use procsim::resource::{Rules, VictimOrder};
use procsim::trajectory::{
    Arrival, Batch, Exit, Gaps, Handler, Pattern, Policy, Prioritization, Rollback, Row, Selected,
    Source, Table, Target, Trajectory, Update,
};
use serde_json::Value;

/// Binds each name to a constant or, if the field is a cycle, to a closure, and evaluates the body.
macro_rules! with {
    (; $body:expr) => { $body };
    ($name:ident = $convert:ident($field:expr) $(, $more:ident = $how:ident($other:expr))*; $body:expr) => {
        if $field.get("cycle").is_some() {
            let $name = cycle(&$field, $convert);
            with!($($more = $how($other)),*; $body)
        } else {
            let $name = $convert(&$field);
            with!($($more = $how($other)),*; $body)
        }
    };
}

/// A function that gives the values of a cycle in turn, or else always the one value.
fn cycle<T: Clone, F: Fn(&Value) -> T>(field: &Value, convert: F) -> impl FnMut() -> T + use<T, F> {
    let values = field
        .get("cycle")
        .map_or(std::slice::from_ref(field), items);
    let values: Vec<T> = values.iter().map(convert).collect();
    let mut values = values.into_iter().cycle();
    move || values.next().expect("a cycle has values")
}

fn items(list: &Value) -> &[Value] {
    list.as_array()
        .unwrap_or_else(|| panic!("{list} is not a list"))
}

pub fn number(value: &Value) -> f64 {
    match value {
        Value::Null => f64::INFINITY,
        Value::Bool(flag) => f64::from(*flag),
        _ => value
            .as_f64()
            .unwrap_or_else(|| panic!("{value} is not a number")),
    }
}

/// `null` becomes `UNLIMITED`.
fn count(value: &Value) -> usize {
    number(value) as usize
}

fn flag(value: &Value) -> bool {
    number(value) != 0.0
}

/// simmer's larger priorities are our lower ones.
fn priority(value: &Value) -> i32 {
    -number(value) as i32
}

fn text(value: &Value) -> String {
    value
        .as_str()
        .unwrap_or_else(|| panic!("{value} is not text"))
        .into()
}

fn texts(list: &Value) -> Vec<String> {
    items(list).iter().map(text).collect()
}

fn numbers(list: &Value) -> Vec<f64> {
    items(list).iter().map(number).collect()
}

fn given(value: &Value) -> Option<&Value> {
    (!value.is_null()).then_some(value)
}

fn prioritization([level, preemptible, restart]: [&Value; 3]) -> Prioritization {
    Prioritization::new(given(level).map_or(0, priority))
        .with_preemptible(given(preemptible).map_or(0, priority))
        .with_restart(given(restart).is_some_and(flag))
}

fn schedule<T: Copy>(field: &Value, convert: fn(&Value) -> T) -> Schedule<T> {
    let values = items(&field["values"]).iter().map(convert);
    let schedule = Schedule::new(numbers(&field["timetable"]).into_iter().zip(values));
    match given(&field["period"]) {
        Some(period) => schedule.repeat_every(number(period)),
        None => schedule,
    }
}

/// Adds the resources, globals and sources, and returns the sources.
pub fn build(sim: &Sim, model: &Value) -> Vec<Source> {
    items(&model["resources"])
        .iter()
        .for_each(|resource| add_resource(sim, resource));
    for global in items(&model["globals"]) {
        match (text(&global["key"]), &global["value"]) {
            (key, value) if value.is_object() => {
                sim.set_global_schedule(&key, schedule(value, number))
            }
            (key, value) => sim.set_global(&key, number(value)),
        }
    }
    let mut reader = Reader {
        model,
        built: BTreeMap::new(),
    };
    let add = |source: &Value| {
        let trajectory = reader.named(&source["trajectory"]);
        let values = ["priority", "preemptible", "restart"].map(|key| &source[key]);
        sim.add_generator(text(&source["name"]), &trajectory, pattern(source, source))
            .with_prioritization(prioritization(values))
    };
    items(&model["sources"]).iter().map(add).collect()
}

fn add_resource(sim: &Sim, resource: &Value) {
    let lifo = resource["preempt_order"] == "lifo";
    let order = if lifo {
        VictimOrder::Lifo
    } else {
        VictimOrder::Fifo
    };
    let range = &resource["queue_priority"];
    let mut builder = (sim.resource_builder(text(&resource["name"])))
        .rules(Rules::Simmer(order))
        .queue_priorities(priority(&range[1])..=priority(&range[0]));
    builder = match &resource["capacity"] {
        field if field.is_object() => builder.capacity_schedule(schedule(field, count)),
        field => builder.capacity(count(field)),
    };
    builder = match &resource["queue_size"] {
        field if field.is_object() => builder.queue_limit_schedule(schedule(field, count)),
        field => builder.queue_limit(count(field)),
    };
    if flag(&resource["preemptive"]) {
        builder = builder.preemptive();
    }
    if flag(&resource["queue_size_strict"]) {
        builder = builder.strict_queue();
    }
    builder.build();
}

/// The `arrivals` or the `data` of `holder`. A table is read as `source` says.
fn pattern(holder: &Value, source: &Value) -> Pattern {
    let (arrivals, data) = (&holder["arrivals"], &holder["data"]);
    if let Some(times) = arrivals.get("at") {
        return Pattern::at(numbers(times));
    } else if let Some(each) = arrivals.get("when_activated") {
        return Pattern::when_activated(count(each));
    } else if data.is_null() {
        return Gaps::new(cycle(arrivals, numbers)).into();
    }
    let rows = numbers(&data["time"])
        .into_iter()
        .enumerate()
        .map(|(index, time)| {
            let values = ["priority", "preemptible", "restart"].map(|key| &data[key][index]);
            let row = Row::new(time).with_prioritization(prioritization(values));
            items(&data["attributes"]).iter().fold(row, |row, column| {
                row.with_attribute(text(&column["key"]), number(&column["values"][index]))
            })
        });
    let absolute = source["time"] == "absolute";
    let table = if absolute {
        Table::at(rows)
    } else {
        Table::after_gaps(rows)
    };
    table.batch(count(&source["batch"])).into()
}

fn update(step: &Value) -> Option<Update> {
    given(&step["mod"]).map(|how| {
        if how == "+" {
            Update::Add
        } else {
            Update::Multiply
        }
    })
}

fn target(step: &Value) -> Target {
    match step.get("id") {
        Some(slot) => Selected(count(slot)),
        None => Target::Named(text(&step["resource"])),
    }
}

fn policy(name: &Value) -> Policy {
    match text(name).as_str() {
        "shortest-queue" => Policy::ShortestQueue,
        "shortest-queue-available" => Policy::ShortestQueueAvailable,
        "round-robin" => Policy::RoundRobin,
        "round-robin-available" => Policy::RoundRobinAvailable,
        "first-available" => Policy::FirstAvailable,
        other => panic!("unknown policy {other}"),
    }
}

/// simmer's priorities are never negative, so it spells "keep this one" with a negative value.
fn reprioritise(step: &Value) -> impl FnMut(&Arrival) -> Prioritization + use<> {
    let (mut values, how) = (cycle(&step["values"], numbers), update(step));
    move |arrival| {
        let (old, values) = (arrival.prioritization(), values());
        let old = [-old.priority(), -old.preemptible(), old.restart().into()];
        let [level, preemptible, restart] = std::array::from_fn(|index| {
            let (old, value) = (old[index], values[index] as i32);
            let new = how.map_or(value, |how| {
                if how == Update::Add {
                    old + value
                } else {
                    old * value
                }
            });
            if new < 0 { old } else { new }
        });
        Prioritization::new(-level)
            .with_preemptible(-preemptible)
            .with_restart(restart != 0)
    }
}

struct Reader<'a> {
    model: &'a Value,
    /// Each is built once, so that all who follow it share its cycles.
    built: BTreeMap<String, Trajectory>,
}

impl Reader<'_> {
    fn named(&mut self, name: &Value) -> Trajectory {
        let name = text(name);
        if !self.built.contains_key(&name) {
            let trajectory = self.steps(&self.model["trajectories"][&name]);
            self.built.insert(name.clone(), trajectory);
        }
        self.built[&name].clone()
    }

    fn steps(&mut self, steps: &Value) -> Trajectory {
        items(steps).iter().fold(Trajectory::new(), |so_far, step| {
            let longer = self.add(so_far, step);
            match given(&step["tag"]) {
                Some(tag) => longer.tag(text(tag)),
                None => longer,
            }
        })
    }

    fn optional(&mut self, steps: &Value) -> Option<Trajectory> {
        given(steps).map(|steps| self.steps(steps))
    }

    fn path(&mut self, path: &Value) -> Option<Trajectory> {
        let steps = self.optional(&path["steps"])?;
        Some(if flag(&path["continue"]) {
            steps
        } else {
            steps.finish()
        })
    }

    fn exit(&mut self, step: &Value) -> Exit {
        Exit::new(self.optional(&step["out"])).keep_seized(flag(&step["keep_seized"]))
    }

    fn add(&mut self, t: Trajectory, s: &Value) -> Trajectory {
        let op = text(&s["op"]).replace("_selected", "");
        match (op.as_str(), update(s)) {
            ("log", _) => t.log(text(&s["message"])),
            ("timeout", _) => with!(delay = number(s["delay"]); t.timeout(delay)),
            ("timeout_from_attribute", _) => t.timeout_from_attribute(text(&s["key"])),
            ("timeout_from_global", _) => t.timeout_from_global(text(&s["key"])),
            ("set_attribute" | "set_global", how) => {
                let (keys, init) = (texts(&s["keys"]), number(&s["init"]));
                with!(values = numbers(s["values"]); match (op == "set_global", how) {
                    (false, None) => t.set_attribute(keys, values),
                    (false, Some(how)) => t.update_attribute(keys, how, values, init),
                    (true, None) => t.set_global(keys, values),
                    (true, Some(how)) => t.update_global(keys, how, values, init),
                })
            }
            ("set_prioritization", _) => t.set_prioritization(reprioritise(s)),
            ("seize", _) => {
                let (served, rejected) = (self.path(&s["post_seize"]), self.path(&s["reject"]));
                with!(amount = count(s["amount"]); t.seize_with(target(s), amount, served, rejected))
            }
            ("release", _) => with!(amount = count(s["amount"]); t.release(target(s), amount)),
            ("release_all", _) if s["resource"].is_null() && s["id"].is_null() => t.release_all(),
            ("release_all", _) => t.release_all_of(target(s)),
            ("set_capacity", None) => with!(to = count(s["value"]); t.set_capacity(target(s), to)),
            ("set_capacity", Some(how)) => {
                with!(by = number(s["value"]); t.update_capacity(target(s), how, by))
            }
            ("set_queue_size", None) => {
                with!(to = count(s["value"]); t.set_queue_limit(target(s), to))
            }
            ("set_queue_size", Some(how)) => {
                with!(by = number(s["value"]); t.update_queue_limit(target(s), how, by))
            }
            ("select", _) => {
                with!(names = texts(s["resources"]); t.select(names, policy(&s["policy"]), count(&s["id"])))
            }
            ("branch", _) => {
                let paths = items(&s["paths"]).iter().filter_map(|path| self.path(path));
                with!(option = count(s["option"]); t.branch(option, paths))
            }
            ("rollback", _) => {
                let back = match &s["target"] {
                    Value::String(tag) => Rollback::Tag(tag.clone()),
                    steps => Rollback::Count(count(steps)),
                };
                match given(&s["check"]) {
                    Some(check) => t.rollback_if(back, cycle(check, flag)),
                    None => t.rollback(back, count(&s["times"])),
                }
            }
            ("clone", _) => {
                let paths = items(&s["clones"]).iter().map(|steps| self.steps(steps));
                with!(n = count(s["n"]); t.clones(n, paths))
            }
            ("synchronize", _) => t.synchronize_with(flag(&s["wait"]), flag(&s["mon_all"])),
            ("batch", _) => {
                let batch = with!(n = count(s["n"]), time = number(s["timeout"]); Batch::of(n).timeout(time));
                let batch = batch
                    .permanent(flag(&s["permanent"]))
                    .name(text(&s["name"]));
                t.batch(match given(&s["rule"]) {
                    Some(rule) => batch.rule(cycle(rule, flag)),
                    None => batch,
                })
            }
            ("separate", _) => t.separate(),
            ("send", _) => {
                with!(signals = texts(s["signals"]), delay = number(s["delay"]); t.send_after(signals, delay))
            }
            ("trap", _) => {
                let handler = Handler::new(self.optional(&s["handler"]));
                let handler = handler.interruptible(flag(&s["interruptible"]));
                with!(signals = texts(s["signals"]); t.trap(signals, handler))
            }
            ("untrap", _) => with!(signals = texts(s["signals"]); t.untrap(signals)),
            ("wait", _) => t.wait(),
            ("leave", _) => with!(chance = number(s["prob"]); t.leave(chance, self.exit(s))),
            ("renege_in", _) => with!(delay = number(s["t"]); t.renege_in(delay, self.exit(s))),
            ("renege_if", _) => {
                with!(signal = text(s["signal"]); t.renege_if(signal, self.exit(s)))
            }
            ("renege_abort", _) => t.renege_abort(),
            ("handle_unfinished", _) => t.handle_unfinished(self.optional(&s["handler"])),
            ("activate", _) => t.activate(texts(&s["sources"])),
            ("deactivate", _) => t.deactivate(texts(&s["sources"])),
            ("set_trajectory", _) => {
                t.set_trajectory(texts(&s["sources"]), self.named(&s["trajectory"]))
            }
            ("set_source", _) => {
                let mut sources = items(&self.model["sources"]).iter();
                let source = sources.find(|source| source["name"] == s["sources"][0]);
                t.set_source(
                    texts(&s["sources"]),
                    pattern(s, source.expect("the source exists")),
                )
            }
            (other, _) => panic!("unknown activity {other}"),
        }
    }
}
