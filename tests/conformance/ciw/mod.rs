//! Replays the models of `record.py` in this folder, and compares each customer's visits.

use std::cell::RefCell;
use std::rc::Rc;

use procsim::prelude::*;
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
struct Case {
    nodes: Vec<Node>,
    customers: Vec<Customer>,
    visits: Vec<Vec<Visit>>,
    overtime: Vec<f64>,
}

#[derive(Deserialize)]
struct Node {
    servers: usize,
    shifts: Vec<(f64, usize)>,
    hand_over: bool,
    work_in_hand: String,
    preemptive: bool,
    lifo: bool,
    queue_limit: Option<usize>,
}

#[derive(Deserialize)]
struct Customer {
    arrival: f64,
    priority: i32,
    work: Vec<f64>,
    patience: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
struct Visit {
    how: How,
    end: f64,
    start: Option<f64>,
    queued: Option<f64>,
    blocked: Option<f64>,
    server: Option<usize>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum How {
    Service,
    Renege,
    Rejection,
}

/// A grant shows when work began and on which server. A `use_for` shows only its end.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Grants,
    Jobs,
}

struct Place {
    servers: Resource,
    /// The servers and queue together, if those who find them full wait on the node before.
    room: Option<Resource>,
}

#[test]
fn cases_match() {
    crate::harness::run("ciw", "PROCSIM_CIW_CASES", check);
}

fn check(case: &Value) -> Result<(), String> {
    let case = Rc::new(Case::deserialize(case).map_err(|error| error.to_string())?);
    for style in [Style::Grants, Style::Jobs] {
        replay(&case, style).map_err(|difference| format!("as {style:?}, {difference}"))?;
    }
    Ok(())
}

fn replay(case: &Rc<Case>, style: Style) -> Result<(), String> {
    let mut simulation = Simulation::with_seed(0);
    let sim = simulation.handle();
    let nodes = case.nodes.iter().enumerate();
    let places = nodes.map(|(place, node)| Place {
        servers: build(&sim, place, node),
        room: (node.queue_limit.filter(|_| place > 0))
            .map(|limit| sim.resource("room", node.servers + limit)),
    });
    let places: Rc<[_]> = places.collect();
    let visits = Rc::new(RefCell::new(vec![Vec::new(); case.customers.len()]));
    for (id, customer) in case.customers.iter().enumerate() {
        let (case, places, visits) = (case.clone(), places.clone(), visits.clone());
        let clock = sim.clone();
        sim.spawn_at(customer.arrival, async move {
            let mut room = None;
            for place in 0..places.len() {
                let visit = visit(&clock, &case, id, &places, place, &mut room, style).await;
                visits.borrow_mut()[id].push(visit);
                if visit.how != How::Service {
                    break;
                }
            }
        });
    }
    simulation.run().map_err(|error| error.to_string())?;

    for (id, (ours, theirs)) in visits.borrow().iter().zip(&case.visits).enumerate() {
        let agree = |(ours, theirs): (&Visit, &Visit)| {
            (ours.how, ours.end) == (theirs.how, theirs.end)
                && (ours.start.is_none()
                    || (ours.start, ours.server) == (theirs.start, theirs.server))
        };
        if ours.len() != theirs.len() || !ours.iter().zip(theirs).all(agree) {
            return Err(format!("customer {id}: expected {theirs:?}, got {ours:?}"));
        }
    }
    let summary = simulation.summary();
    (0..case.nodes.len()).try_for_each(|place| check_figures(case, place, &summary))
}

fn build(sim: &Sim, place: usize, node: &Node) -> Resource {
    let mut builder = sim.resource_builder(place.to_string()).states(["blocked"]);
    builder = builder.work_in_hand(match node.work_in_hand.as_str() {
        "finish" => WorkInHand::Finish,
        "resume" => WorkInHand::Resume,
        "restart" => WorkInHand::Restart,
        other => panic!("{other:?} is no choice for work in hand"),
    });
    if node.preemptive {
        builder = builder.preemptive();
    }
    if node.lifo {
        // Ciw's last-in, first-out is within a priority.
        builder = builder.discipline(Discipline::Key);
    }
    if let (0, Some(limit)) = (place, node.queue_limit) {
        builder = builder.queue_limit(limit);
    }
    if node.shifts.is_empty() {
        let servers = (0..node.servers).map(|server| (server.to_string(), ()));
        return Resource::clone(&builder.build_pool(servers));
    }
    let (mut changes, mut period) = (Vec::new(), 0.0);
    for &(length, servers) in &node.shifts {
        changes.push((period, servers));
        period += length;
    }
    if node.hand_over {
        let team = |own| {
            let only_own =
                |(shift, &(time, servers))| (time, if shift == own { servers } else { 0 });
            Schedule::new(changes.iter().enumerate().map(only_own)).repeat_every(period)
        };
        return builder.shifts((0..changes.len()).map(team)).build();
    }
    let schedule = Schedule::new(changes).repeat_every(period);
    builder.capacity_schedule(schedule).build()
}

async fn visit(
    sim: &Sim,
    case: &Case,
    id: usize,
    places: &[Place],
    place: usize,
    room: &mut Option<Grant>,
    style: Style,
) -> Visit {
    let customer = &case.customers[id];
    let (work, patience) = (customer.work[place], customer.patience[place]);
    let next_room = places.get(place + 1).and_then(|next| next.room.as_ref());
    let mut ask = places[place].servers.with_priority(customer.priority);
    if case.nodes[place].lifo {
        ask = ask.with_key(-sim.now());
    }
    let (mut start, mut server) = (None, None);
    let how = if style == Style::Jobs && patience.is_none() && next_room.is_none() {
        let outcome = ask.use_for(work).outcome().await;
        outcome.map_or(How::Rejection, |()| How::Service)
    } else {
        let request = ask.request().outcome();
        match request.within(patience.unwrap_or(f64::INFINITY)).await {
            Done(Ok(mut grant)) => {
                start = Some(sim.now());
                grant.work(work).await;
                server = grant
                    .servers()
                    .pop()
                    .filter(|_| case.nodes[place].shifts.is_empty());
                if let Some(next_room) = next_room {
                    grant.set_state("blocked");
                    *room = Some(next_room.request().await);
                }
                How::Service
            }
            Done(Err(_)) => How::Rejection,
            Unfinished(()) => How::Renege,
        }
    };
    Visit {
        how,
        end: sim.now(),
        start,
        queued: None,
        blocked: None,
        server,
    }
}

/// Holds the summary to what follows from Ciw's records.
fn check_figures(case: &Case, place: usize, summary: &Summary) -> Result<(), String> {
    let mut blocked = 0.0;
    let (mut ends, mut waits, mut queued) = (Vec::new(), Vec::new(), Vec::new());
    for (customer, visits) in case.customers.iter().zip(&case.visits) {
        let Some(visit) = visits.get(place) else {
            continue;
        };
        let arrival = visits[..place]
            .last()
            .map_or(customer.arrival, |last| last.end);
        ends.push(visit.how);
        waits.extend(visit.start.map(|start| start - arrival));
        queued.extend(visit.queued);
        blocked += visit.blocked.unwrap_or(0.0);
    }
    let count = |how| Some(ends.iter().filter(|&&end| end == how).count() as f64);
    let mean = |all: &[f64]| (!all.is_empty()).then(|| all.iter().sum::<f64>() / all.len() as f64);
    let metric = |figure| summary.metric(&format!("{place}.{figure}"));
    let states = summary.resource(&place.to_string()).unwrap().states();
    let time_blocked = states
        .iter()
        .find(|state| state.0 == "blocked")
        .map(|state| state.1);
    let figures = [
        ("completed", count(How::Service)),
        ("gave_up", count(How::Renege)),
        ("rejected", count(How::Rejection)),
        ("mean_wait", mean(&waits)),
        ("mean_time_queued", mean(&queued)),
        ("overtime", Some(case.overtime[place])),
    ];
    let figures = figures.map(|(figure, expected)| (figure, metric(figure), expected));
    for (figure, got, expected) in
        figures
            .into_iter()
            .chain([("time blocked", time_blocked, Some(blocked))])
    {
        let close = got
            .zip(expected)
            .is_some_and(|(got, expected)| (got - expected).abs() < 1e-6);
        if got != expected && !close {
            return Err(format!(
                "{figure} of node {place}: expected {expected:?}, got {got:?}"
            ));
        }
    }
    Ok(())
}
