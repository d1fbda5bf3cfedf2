//! simmer's recorded cases, run through an interpreter on the public API.

mod model;

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;

use procsim::Simulation;
use procsim::monitor::History;
use serde_json::{Map, Value, json};

use crate::harness;

#[test]
fn recorded_cases_match() {
    harness::run("simmer", "PROCSIM_SIMMER_CASES", check);
}

/// A run takes shortcuts that stepping does not, and more with no history, so each case is put
/// through all three.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Mode {
    Stepped,
    Run,
    RunWithoutHistory,
}

fn check(case: &Value) -> Result<(), String> {
    let mut outcomes = Vec::new();
    for mode in [Mode::Stepped, Mode::Run, Mode::RunWithoutHistory] {
        let place = format!("{}, {mode:?}", case["model"]["id"]);
        let (seen, simulation) =
            observe(&case["model"], mode).map_err(|error| format!("{place}: {error}"))?;
        for (field, value) in &seen {
            compare(&case["expected"][field], value)
                .map_err(|at| format!("{place}: {field}{at}"))?;
        }
        outcomes.push((simulation.handle().event_count(), simulation.summary()));
        if outcomes.last() != outcomes.first() {
            return Err(format!(
                "{place}: the events or the statistics differ from those of stepping"
            ));
        }
    }
    Ok(())
}

/// The fields of `expected` that the mode shows.
fn observe(model: &Value, mode: Mode) -> Result<(Map<String, Value>, Simulation), Box<dyn Error>> {
    let mut simulation = Simulation::new();
    if mode != Mode::RunWithoutHistory {
        simulation.keep_history();
    }
    simulation.set_instant_limit(1_000_000);
    simulation.set_on_deadlock(procsim::OnDeadlock::Return);
    let (sim, log) = (simulation.handle(), Rc::new(RefCell::new(Vec::new())));
    let lines = log.clone();
    sim.set_log(move |arrival, message| {
        (lines.borrow_mut()).push(json!([arrival.now(), arrival.name(), message]));
    });
    let sources = model::build(&sim, model);

    let (until, mut seen) = (model::number(&model["until"]), Map::new());
    if mode == Mode::Stepped {
        while simulation.peek().is_some_and(|time| time < until) {
            simulation.step()?;
        }
        // simmer leaves its clock at the last event if nothing more can happen.
        let waits = (sim.waiters().iter()).any(|waiter| waiter.waits_for == "a signal");
        let goes_on = waits || simulation.peek().is_some();
        seen.insert("now".into(), json!(if goes_on { until } else { sim.now() }));
    }
    simulation.run_until(until)?;

    let history = simulation.history().ok();
    let shown = if history.is_some() { usize::MAX } else { 1 };
    let tables = tables(log.take(), &history.unwrap_or_default());
    for (name, mut rows, [time, who]) in tables.into_iter().take(shown) {
        if model["row_order"] == "per_name" {
            rows.sort_by(|a, b| {
                let by_time = model::number(&a[time]).total_cmp(&model::number(&b[time]));
                by_time.then(a[who].as_str().cmp(&b[who].as_str()))
            });
        }
        seen.insert(name.into(), rows.into());
    }
    let counts = (sources.iter()).map(|source| (source.name().into(), source.generated().into()));
    seen.insert("n_generated".into(), Value::Object(counts.collect()));
    Ok((seen, simulation))
}

/// Each table's name and rows, and the columns of its time and its name. Infinity becomes `null`.
fn tables(log: Vec<Value>, history: &History) -> [(&'static str, Vec<Value>, [usize; 2]); 5] {
    let arrivals = (history.arrivals().iter()).map(|r| {
        json!([
            r.name,
            r.start_time,
            r.end_time,
            r.activity_time,
            r.finished
        ])
    });
    let stays = (history.arrivals_by_resource().iter()).map(|r| {
        json!([
            r.name,
            r.start_time,
            r.end_time,
            r.activity_time,
            r.resource
        ])
    });
    let resources = (history.resources().iter()).map(|r| {
        json!([
            r.resource,
            r.time,
            r.server,
            r.queue,
            r.capacity,
            r.queue_size
        ])
    });
    let attributes = (history.attributes().iter()).map(|r| json!([r.time, r.name, r.key, r.value]));
    [
        ("log", log, [0, 1]),
        ("arrivals", arrivals.collect(), [2, 0]),
        ("arrivals_per_resource", stays.collect(), [2, 0]),
        ("resources", resources.collect(), [1, 0]),
        ("attributes", attributes.collect(), [0, 1]),
    ]
}

fn compare(expected: &Value, seen: &Value) -> Result<(), String> {
    if let (Some(expected), Some(seen)) = (expected.as_array(), seen.as_array()) {
        return (0..expected.len().max(seen.len())).try_for_each(|index| {
            let row = |rows: &[Value]| rows.get(index).cloned().unwrap_or("no row".into());
            differ(&row(expected), &row(seen)).map_err(|how| format!(", row {}{how}", index + 1))
        });
    }
    differ(expected, seen)
}

fn differ(expected: &Value, seen: &Value) -> Result<(), String> {
    match same(expected, seen) {
        true => Ok(()),
        false => Err(format!(": expected {expected}, got {seen}")),
    }
}

/// Equality, but for 1 and 1.0.
fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        _ => a == b,
    }
}
