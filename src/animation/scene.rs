//! One run as the player gets it: the boxes and their parts, two layouts, and the script.

use std::cmp::Reverse;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::nodes::{Node, NodeKind, Nodes};
use super::recording::Tape;
use super::routes::{Arrow, Routes};
use super::script::{Extent, List, Script, number};
use super::state::State;
use super::{FlowMap, shown_name};
use crate::kernel::Sim;
use crate::monitor::Recorder;
use crate::time::TimeUnit;

const MOST_ARROWS: usize = 60;

// The measures of a box, which `player/map.js` shares.
const IN_A_ROW: f64 = 10.0;
const CELL: f64 = 20.0;
const HEADING: f64 = 28.0;
const CAPTION: f64 = 18.0;
const PADDING: f64 = 8.0;

#[derive(Debug, Clone)]
pub(super) struct Scene {
    pub map: FlowMap,
    pub data: Value,
}

impl Scene {
    pub(super) fn new(
        sim: &Sim,
        state: &State,
        tape: &Tape,
        end: f64,
        places: &[(String, [u32; 2])],
        warm_up: Option<f64>,
    ) -> Self {
        let routes = Routes::follow(Nodes::new(state, tape), tape);
        let (nodes, mut notes) = (&routes.nodes.all, routes.nodes.notes.clone());
        let (arrows, drawn) = heaviest(&routes.arrows);
        if arrows.len() < drawn.len() {
            let count = drawn.len();
            notes.push(format!(
                "Of {count} arrows, the {MOST_ARROWS} heaviest are drawn."
            ));
        }
        if state.ignored > 0 {
            let (events, subjects) = (state.ignored, state.subjects.len());
            notes.push(format!(
                "{events} events at resources, stores and levels after the first {subjects} are left out."
            ));
        }
        let is_unknown = |name: &&String| !nodes.iter().any(|node| node.name == **name);
        let unknown = places.iter().map(|(name, _)| name).filter(is_unknown);
        notes.extend(unknown.take(5).map(|name| {
            format!(
                "The model places “{}”, but no box has that name.",
                shown_name(name)
            )
        }));
        let place = |name: &str| places.iter().find(|place| place.0 == name).map(|it| it.1);
        let map = FlowMap {
            places: nodes.iter().map(|node| place(&node.name)).collect(),
            nodes: nodes.clone(),
            arrows,
            times: [tape.start, end],
        };

        let mut script = Script::new(state, &routes, &drawn);
        let mut data = script.write();
        let (boxes, sizes): (Vec<_>, Vec<_>) = (nodes.iter().zip(&script.extents).enumerate())
            .map(|(id, (node, extent))| {
                let servers = script.servers(id);
                let (parts, size) = parts(node, extent, servers.len());
                let fields = json!({
                    "name": shown_name(&node.name),
                    "kind": node.kind,
                    "size": size,
                    "parts": parts,
                    "unlisted": extent.unlisted.map(number),
                    "servers": servers,
                });
                (fields, size)
            })
            .unzip();
        let arrows = map.arrows.iter().map(|arrow| {
            json!({
                "from": arrow.from,
                "to": arrow.to,
                "items": arrow.carries_items,
                "count": arrow.count,
                "step": arrow.step.as_deref().map(shown_name),
            })
        });
        data["nodes"] = boxes.into();
        data["arrows"] = arrows.collect();
        data["layouts"] = json!([map.lay_out(&sizes, 0), map.lay_out(&sizes, 1)]);
        data["window"] = json!(map.times);
        data["run"] = json!([sim.start_time(), sim.now()]);
        data["isFull"] = tape.is_full.into();
        data["warmUp"] = warm_up.into();
        let recorder = Recorder::of(sim);
        data["classes"] = recorder.classes().iter().map(|it| shown_name(it)).collect();
        data["notes"] = notes.into();
        data["name"] = "".into();
        data["calendar"] = json!(sim.calendar().map(|calendar| json!({
            "origin": (calendar.origin() / 1_000_000) as i64,
            "unit": calendar.unit().convert(1.0, TimeUnit::Milliseconds),
            "hasDates": calendar.date_time(0.0).date().is_some(),
        })));
        Self { map, data }
    }
}

/// The arrows to draw, and the place of each arrow among them.
fn heaviest(all: &[Arrow]) -> (Vec<Arrow>, Vec<Option<usize>>) {
    let mut chosen: Vec<_> = (0..all.len()).collect();
    chosen.sort_by_key(|&id| Reverse(all[id].count));
    chosen.truncate(MOST_ARROWS);
    chosen.sort_unstable();
    let places = (0..all.len()).map(|id| chosen.binary_search(&id).ok());
    (
        chosen.iter().map(|&id| all[id].clone()).collect(),
        places.collect(),
    )
}

/// The parts of a box from the top down, and its size. Each has a caption over rows of cells.
fn parts(node: &Node, extent: &Extent, servers: usize) -> (Vec<Value>, [f64; 2]) {
    let most = |list: List| extent.most[list as usize];
    let rows = |count: f64, limit: f64| (count / IN_A_ROW).ceil().min(limit);
    let queue = |name, list| (name, rows(most(list), 2.0).max(1.0), [0.0, most(list)]);
    let queue_if_used = |name, list| (most(list) > 0.0).then(|| queue(name, list));
    let [lowest, highest] = extent.levels;
    // A capacity that is never approached would hide the level.
    let is_near = extent.capacity <= 20.0 * highest.max(1.0);
    let top = highest.max(if is_near { extent.capacity } else { 0.0 });
    let level = ("level", 1.0, [lowest, top]);
    let parts = match node.kind {
        NodeKind::Resource => {
            let seats = extent.capacity.max(most(List::Held)).max(servers as f64);
            let rows = Some(rows(seats, 5.0)).filter(|&rows| rows < 5.0);
            let seats = ("seats", rows.unwrap_or(1.0).max(1.0), [0.0, seats]);
            vec![queue("queue", List::Queue), seats]
        }
        NodeKind::Store | NodeKind::Container => {
            let (puts, gets) = (
                queue_if_used("puts", List::Puts),
                queue_if_used("queue", List::Queue),
            );
            [puts, Some(level), gets].into_iter().flatten().collect()
        }
        NodeKind::Level => vec![level],
        NodeKind::Exit => vec![("crowd", 0.0, [0.0; 2])],
        _ => vec![(
            "crowd",
            rows(most(List::Crowd), 3.0),
            [0.0, most(List::Crowd)],
        )],
    };
    let cells = match parts[..] {
        [("crowd", _, [_, most])] => {
            let caption: f64 = match node.kind {
                NodeKind::Source if most > 0.0 => 7.0,
                _ => 4.5,
            };
            let name = node.name.width() as f64 * 0.45;
            caption.max(name).max(most).min(IN_A_ROW)
        }
        _ => IN_A_ROW,
    };
    let mut top = HEADING;
    let parts = (parts.into_iter())
        .map(|(kind, rows, range)| {
            let part = json!({ "kind": kind, "top": top, "rows": rows, "range": range });
            top += CAPTION + rows * CELL + if rows > 0.0 { 6.0 } else { 0.0 };
            part
        })
        .collect();
    (parts, [cells * CELL + 2.0 * PADDING, top + 4.0])
}
