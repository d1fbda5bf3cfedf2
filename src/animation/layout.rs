//! Lays a flow map out in layers, by the method of Sugiyama, Tagawa and Toda (1981).
//!
//! It is done here because the arrows need routes around the boxes, and a model may pin a box.

use std::cmp::Reverse;

use super::FlowMap;
use super::nodes::NodeKind;
use super::routes::Arrow;

pub(crate) type Point = [f64; 2];

/// The room between layers, by the axis along which they follow one another, and within a layer.
const BETWEEN: [f64; 2] = [72.0, 58.0];
const WITHIN: f64 = 22.0;
const MARGIN: f64 = 10.0;
const SWEEPS: usize = 12;
/// About so many straight pieces are shared among the bends of an arrow.
const PIECES: usize = 48;

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Layout {
    pub size: Point,
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    /// The points of each arrow, from its tail to its head.
    pub paths: Vec<Vec<Point>>,
    /// Where the label of each arrow goes, if there is room for it.
    pub labels: Vec<Option<Point>>,
}

/// A box, or the place where a long arrow crosses a layer.
#[derive(Debug, Clone, Default)]
struct Slot {
    layer: usize,
    /// Its size along the flow and across it.
    size: Point,
    /// Where its middle is across the flow.
    middle: f64,
    row: Option<u32>,
    /// Those that an arrow joins it to, with the weight of that arrow.
    neighbours: Vec<(usize, f64)>,
}

impl FlowMap {
    /// The flow goes along `axis`: 0 is from left to right, and 1 downwards.
    pub(crate) fn lay_out(&self, sizes: &[Point], axis: usize) -> Layout {
        let turn = |point: Point| [point[axis], point[1 - axis]];
        let turn_all = |points: Vec<Point>| points.into_iter().map(turn).collect::<Vec<_>>();
        // Downwards there is little width, so the exits have a layer of their own.
        let layers = self.layers(axis == 1);
        let mut slots: Vec<_> = (0..sizes.len())
            .map(|node| Slot {
                layer: layers[node].unwrap_or(usize::MAX),
                size: turn(sizes[node]),
                row: self.places[node].map(|[_, row]| row),
                ..Slot::default()
            })
            .collect();
        let chains: Vec<_> = (self.arrows.iter())
            .map(|arrow| {
                let chain = chain(&mut slots, [arrow.from, arrow.to], arrow.count);
                if let ([_, .., crossing, _], Some(_)) = (&chain[..], &arrow.step) {
                    slots[*crossing].size[1] = [20.0, 30.0][axis];
                }
                chain
            })
            .collect();
        let mut columns = vec![Vec::new(); layers.iter().flatten().max().map_or(0, |it| it + 1)];
        for (id, slot) in slots.iter().enumerate() {
            (columns.get_mut(slot.layer).into_iter()).for_each(|column| column.push(id));
        }
        arrange(&mut slots, &mut columns);

        let mut spans = Vec::new();
        let mut size = [MARGIN - BETWEEN[axis], 0.0_f64];
        for column in &columns {
            let depth = column
                .iter()
                .map(|&id| slots[id].size[0])
                .fold(0.0, f64::max);
            spans.push([size[0] + BETWEEN[axis], size[0] + BETWEEN[axis] + depth]);
            size[0] += BETWEEN[axis] + depth;
            let edges = column
                .iter()
                .map(|&id| slots[id].middle + slots[id].size[1] / 2.0);
            size[1] = edges.fold(size[1], f64::max);
        }
        let drawing = Drawing {
            slots: &slots,
            spans: &spans,
            chains: &chains,
        };
        let (paths, spots): (Vec<Vec<_>>, Vec<Vec<_>>) = (0..chains.len())
            .map(|arrow| drawing.path(arrow))
            .map(|(path, spots)| (turn_all(path), turn_all(spots)))
            .unzip();
        let labels = self.choose_labels(spots);
        let mut size = turn([size[0].max(0.0), size[1]]);
        for point in paths.iter().flatten() {
            size = [size[0].max(point[0]), size[1].max(point[1])];
        }

        // Boxes that no arrow touches go in rows underneath.
        let width = size[0].max([880.0, 220.0][axis]);
        let (mut next, mut corners) = ([f64::INFINITY, 0.0], Vec::new());
        for (node, slot) in slots[..sizes.len()].iter().enumerate() {
            if layers[node].is_some() {
                corners.push(turn([
                    drawing.span(node)[0],
                    slot.middle - slot.size[1] / 2.0,
                ]));
                continue;
            }
            if next[0] + sizes[node][0] > width {
                next = [MARGIN, size[1] + WITHIN];
            }
            corners.push(next);
            size = std::array::from_fn(|at| size[at].max(next[at] + sizes[node][at]));
            next[0] += sizes[node][0] + WITHIN;
        }
        let round = |point: Point| point.map(|value| (value * 2.0).round() / 2.0);
        let round_all = |points: Vec<Point>| points.into_iter().map(round).collect::<Vec<_>>();
        Layout {
            size: round(size.map(|side| side + MARGIN)),
            corners: round_all(corners),
            paths: paths.into_iter().map(round_all).collect(),
            labels: labels.into_iter().map(|label| label.map(round)).collect(),
        }
    }

    /// For each arrow, the first of its spots at which its label covers no earlier one.
    fn choose_labels(&self, spots: Vec<Vec<Point>>) -> Vec<Option<Point>> {
        let mut taken: Vec<[Point; 2]> = Vec::new();
        let choose = |(arrow, spots): (&Arrow, Vec<Point>)| {
            // The name of a step stands over the count.
            let [left, up] = arrow.step.as_ref().map_or([19.0, 7.5], |_| [34.0, 21.0]);
            let area = |&[x, y]: &Point| [[x - left, y - up], [x + left, y + 7.5]];
            let is_free = |[from, to]: [Point; 2]| {
                let apart =
                    |it: &[Point; 2], at: usize| to[at] <= it[0][at] || it[1][at] <= from[at];
                taken.iter().all(|it| apart(it, 0) || apart(it, 1))
            };
            let spot = spots.into_iter().find(|spot| is_free(area(spot)));
            spot.inspect(|spot| taken.push(area(spot)))
        };
        self.arrows.iter().zip(spots).map(choose).collect()
    }

    /// The ends of each arrow, in an order in which none leads to the start of an earlier one. A
    /// search from the sources, along the heaviest arrows first, finds those to turn round for that.
    fn forward_arrows(&self) -> Vec<[usize; 2]> {
        fn visit(map: &FlowMap, node: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
            if !std::mem::replace(&mut seen[node], true) {
                let mut out: Vec<_> = map.arrows.iter().filter(|it| it.from == node).collect();
                out.sort_by_key(|arrow| (arrow.carries_items, Reverse(arrow.count)));
                (out.iter()).for_each(|arrow| visit(map, arrow.to, seen, finished));
                finished.push(node);
            }
        }
        let mut roots: Vec<_> = (0..self.nodes.len()).collect();
        roots.sort_by_key(|&node| self.nodes[node].kind as u8);
        let (mut seen, mut finished) = (vec![false; roots.len()], Vec::new());
        (roots.into_iter()).for_each(|root| visit(self, root, &mut seen, &mut finished));
        let rank = |node| Reverse(finished.iter().position(|&other| other == node));
        let mut arrows: Vec<_> = self.arrows.iter().map(|it| [it.from, it.to]).collect();
        arrows
            .iter_mut()
            .for_each(|ends| ends.sort_by_key(|&node| rank(node)));
        arrows.sort_by_key(|&[from, _]| rank(from));
        arrows
    }

    /// The layer of each node that an arrow touches or the model has placed. No layer is empty.
    fn layers(&self, exits_apart: bool) -> Vec<Option<usize>> {
        let arrows = self.forward_arrows();
        let pinned = |node: usize| self.places[node].map(|[column, _]| u64::from(column));
        let mut layers: Vec<_> = (0..self.nodes.len()).map(pinned).collect();
        for &[from, to] in &arrows {
            let after = *layers[from].get_or_insert(0) + 1;
            layers[to] = pinned(to).or(layers[to].max(Some(after)));
        }
        // What nothing leads to stands just before the first thing that it leads to.
        for node in (0..layers.len()).filter(|&node| pinned(node).is_none()) {
            let targets = arrows.iter().filter(|ends| ends[0] == node);
            if arrows.iter().all(|ends| ends[1] != node) {
                let first = targets.filter_map(|ends| layers[ends[1]]).min();
                layers[node] = first.map(|layer| layer.saturating_sub(1));
            }
        }
        let is_exit = |node: &usize| self.nodes[*node].kind == NodeKind::Exit;
        let exits = (0..layers.len()).filter(|node| is_exit(node) && pinned(*node).is_none());
        let after = |node| match is_exit(&node) {
            true => layers[node],
            false => layers[node].filter(|_| exits_apart).map(|layer| layer + 1),
        };
        let last = (0..layers.len()).filter_map(after).max();
        exits.for_each(|node| layers[node] = layers[node].and(last));

        let mut used: Vec<_> = layers.iter().flatten().copied().collect();
        used.sort_unstable();
        used.dedup();
        (layers
            .iter()
            .map(|layer| used.binary_search(&(*layer)?).ok()))
        .collect()
    }
}

/// The slots that an arrow passes, from its tail to its head. Adds those between its ends.
fn chain(slots: &mut Vec<Slot>, ends: [usize; 2], count: u64) -> Vec<usize> {
    let [from, to] = ends.map(|node| slots[node].layer);
    let mut chain = vec![ends[0]];
    for step in 1..from.abs_diff(to) {
        chain.push(slots.len());
        slots.push(Slot {
            layer: if from < to { from + step } else { from - step },
            ..Slot::default()
        });
    }
    chain.push(ends[1]);
    // Long arrows give way, so that the boxes of the main path stand in a line.
    let weight = count as f64 / ((chain.len() - 1) as f64).powi(3);
    for pair in chain.windows(2).filter(|_| from != to) {
        slots[pair[0]].neighbours.push((pair[1], weight));
        slots[pair[1]].neighbours.push((pair[0], weight));
    }
    chain
}

/// Orders each layer, and puts each slot as near to its neighbours as there is room for.
fn arrange(slots: &mut [Slot], columns: &mut [Vec<usize>]) {
    for sweep in 0..2 * SWEEPS {
        for turn in 0..columns.len() {
            let layer = [turn, columns.len() - 1 - turn][sweep % 2];
            // At first only the layers that have had their turn count, and the order may change.
            let is_sorting = sweep < SWEEPS;
            let counts = |other: usize| !is_sorting || (other < layer) == (sweep % 2 == 0);
            let mut wishes: Vec<_> = (columns[layer].iter())
                .map(|&id| {
                    let pulls = slots[id].neighbours.iter();
                    let pulls = pulls.filter(|&&(other, _)| counts(slots[other].layer));
                    let (mut sum, mut weight) = (slots[id].middle * 1e-6, 1e-6);
                    for &(other, pull) in pulls {
                        let pull = if is_sorting { 1.0 } else { pull };
                        (sum, weight) = (sum + slots[other].middle * pull, weight + pull);
                    }
                    (id, sum / weight, weight)
                })
                .collect();
            if is_sorting {
                wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
                let is_pinned = |wish: &&mut (usize, f64, f64)| slots[wish.0].row.is_some();
                let mut pinned: Vec<_> = wishes.iter_mut().filter(is_pinned).collect();
                let mut in_order: Vec<_> = pinned.iter().map(|wish| **wish).collect();
                in_order.sort_by_key(|wish| slots[wish.0].row);
                (pinned.iter_mut().zip(in_order)).for_each(|(place, wish)| **place = wish);
            }
            columns[layer] = wishes.iter().map(|wish| wish.0).collect();
            pack(slots, &wishes);
        }
    }
    let placed = || columns.iter().flatten();
    let edges = placed().map(|&id| slots[id].middle - (slots[id].size[1] / 2.0).max(MARGIN));
    let first = edges.fold(f64::INFINITY, f64::min);
    placed().for_each(|&id| slots[id].middle += MARGIN - first);
}

/// Gives each of `(slot, wished middle, weight)` a place, in their order and without overlap, by
/// pooling neighbours that would collide.
fn pack(slots: &mut [Slot], wishes: &[(usize, f64, f64)]) {
    let (mut offsets, mut edge) = (Vec::new(), 0.0);
    // The number of slots in each pool, its wished shift, and its weight.
    let mut pools: Vec<(usize, f64, f64)> = Vec::new();
    for &(id, wish, weight) in wishes {
        let offset = edge + slots[id].size[1] / 2.0;
        edge += slots[id].size[1] + WITHIN;
        offsets.push((id, offset));
        let mut pool = (1, wish - offset, weight);
        while let Some(last) = pools.pop_if(|last| last.1 > pool.1) {
            let weight = last.2 + pool.2;
            pool = (
                last.0 + pool.0,
                (last.1 * last.2 + pool.1 * pool.2) / weight,
                weight,
            );
        }
        pools.push(pool);
    }
    let shifts = (pools.iter()).flat_map(|&(count, shift, _)| std::iter::repeat_n(shift, count));
    for ((id, offset), shift) in offsets.into_iter().zip(shifts) {
        slots[id].middle = offset + shift;
    }
}

/// Slots in their places. Points are along the flow and across it.
struct Drawing<'a> {
    slots: &'a [Slot],
    /// Where each layer begins and ends.
    spans: &'a [[f64; 2]],
    chains: &'a [Vec<usize>],
}

impl Drawing<'_> {
    /// Where a box begins and ends, in the middle of its layer.
    fn span(&self, id: usize) -> [f64; 2] {
        let ([start, end], depth) = (self.spans[self.slots[id].layer], self.slots[id].size[0]);
        [(start + end - depth) / 2.0, (start + end + depth) / 2.0]
    }

    /// The side of a slot that faces another: 0 is that towards the start.
    fn side(&self, id: usize, other: usize) -> usize {
        usize::from(self.slots[other].layer >= self.slots[id].layer)
    }

    /// Where an arrow meets a slot on its way to or from `other`. Those on one side are spread out.
    fn port(&self, arrow: usize, id: usize, other: usize) -> f64 {
        let mut sharing = Vec::new();
        for (arrow, chain) in self.chains.iter().enumerate() {
            for pair in chain.windows(2).filter(|pair| pair.contains(&id)) {
                let far = pair[usize::from(pair[0] == id)];
                if self.side(id, far) == self.side(id, other) {
                    sharing.push((self.slots[far].middle, arrow));
                }
            }
        }
        sharing.sort_by(|a, b| a.0.total_cmp(&b.0));
        let place = sharing.iter().position(|it| it.1 == arrow).unwrap_or(0);
        let step = (self.slots[id].size[1] / sharing.len() as f64).min(56.0);
        self.slots[id].middle + step * (place as f64 - (sharing.len() - 1) as f64 / 2.0)
    }

    /// The points of an arrow, and the spots for its label with the best first.
    fn path(&self, arrow: usize) -> (Vec<Point>, Vec<Point>) {
        let (chain, mut points, mut labels) = (&self.chains[arrow], Vec::new(), Vec::new());
        let pieces = (PIECES / chain.len()).clamp(2, 12);
        for pair in chain.windows(2) {
            let [(from, leaves), (to, enters)] =
                [[pair[0], pair[1]], [pair[1], pair[0]]].map(|[id, other]| {
                    let (side, across) = (self.side(id, other), self.port(arrow, id, other));
                    let edge = self.spans[self.slots[id].layer][side];
                    ([edge, across], [self.span(id)[side], across])
                });
            // Within one layer it bulges out towards the next.
            let bend = (from[0] + to[0]) / 2.0 + if from[0] == to[0] { 44.0 } else { 0.0 };
            let curve = |t: f64| {
                let [a, b, c, d] = [
                    (1.0 - t).powi(3),
                    3.0 * t * (1.0 - t).powi(2),
                    3.0 * t * t * (1.0 - t),
                    t.powi(3),
                ];
                [
                    a * from[0] + (b + c) * bend + d * to[0],
                    (a + b) * from[1] + (c + d) * to[1],
                ]
            };
            points.push(leaves);
            points.extend((0..=pieces).map(|piece| curve(piece as f64 / pieces as f64)));
            points.push(enters);
            labels.extend([0.5, 0.3, 0.7].map(curve));
            // Where a long arrow crosses a layer, it is alone.
            if pair[1] != chain[chain.len() - 1] {
                labels.insert(0, enters);
            }
        }
        points.dedup();
        (points, labels)
    }
}
