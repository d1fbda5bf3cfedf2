//! Who went where: the map of an animation, as a still picture.

use plotters::style::WHITE;
use plotters::style::text_anchor::HPos;

use super::drawing::canvas::{
    Canvas, Font, GREY, MARGIN, MUTED, PALE_BLUE, PANEL_WIDTH, Pen, SHADE,
};
use super::{Panel, PlotError};
use crate::animation::{Arrow, NodeKind};
use crate::report::number;

const WIDTH: f64 = 118.0;
/// A map that would be wider runs downwards, if that makes it narrower.
const MOST_WIDTH: f64 = 1120.0;

pub(super) fn draw(panel: &Panel) -> Result<Canvas, PlotError> {
    let mut map = (panel.scenario.flow_map.clone()).ok_or(PlotError::NoFlowMap)?;
    let of_items = map.arrows.iter_mut().filter(|arrow| arrow.carries_items);
    of_items.for_each(|arrow| arrow.step = Some("items".into()));
    // A box is tall enough for the labels of its arrows.
    let size = |node| {
        let count =
            |end: fn(&Arrow) -> usize| map.arrows.iter().filter(|it| end(it) == node).count();
        let most = count(|arrow| arrow.from).max(count(|arrow| arrow.to));
        [WIDTH, if most > 1 { 96.0 } else { 44.0 }]
    };
    let sizes: Vec<_> = (0..map.nodes.len()).map(size).collect();
    let [across, down] = [0, 1].map(|axis| map.lay_out(&sizes, axis));
    let fits = across.size[0] <= down.size[0].max(MOST_WIDTH);
    let layout = if fits { across } else { down };
    let width = (layout.size[0] + MARGIN).max(PANEL_WIDTH);
    let mut canvas = panel.canvas(width, "Who goes where");
    let [from, until] = map.times.map(|time| panel.report.moment(time));
    canvas.note(&format!(
        "How many went each way in one run, from {from} to {until}."
    ));
    let origin = [(width - layout.size[0]) / 2.0, canvas.top];
    let at = |[x, y]: [f64; 2]| (origin[0] + x, origin[1] + y);

    let heaviest = map.arrows.iter().map(|arrow| arrow.count).max();
    for (arrow, path) in map.arrows.iter().zip(&layout.paths) {
        let weight = 1.0 + 5.0 * arrow.count as f64 / heaviest.unwrap_or(1) as f64;
        let (tip, length) = (at(path[path.len() - 1]), 7.0 + weight);
        let mut line: Vec<_> = path.iter().copied().map(at).collect();
        line.retain(|point| (point.0 - tip.0).hypot(point.1 - tip.1) > length);
        let last = line.last().unwrap_or(&tip);
        let (sin, cos) = (tip.1 - last.1).atan2(tip.0 - last.0).sin_cos();
        let back = (tip.0 - length * cos, tip.1 - length * sin);
        let wing = |side: f64| (back.0 + side * length * sin, back.1 - side * length * cos);
        let pen = Pen::Line(if arrow.carries_items { PALE_BLUE } else { GREY }, weight);
        canvas.draw(pen, line.into_iter().chain([back]));
        canvas.draw(Pen::Fill(MUTED), [tip, wing(0.5), wing(-0.5)]);
    }
    for (arrow, label) in map.arrows.iter().zip(&layout.labels) {
        if let Some((x, y)) = label.map(at) {
            let step = (arrow.step.as_ref()).map(|step| (Font::SMALL.fit(step, 66.0), y - 13.5));
            for (words, y) in step
                .into_iter()
                .chain([(number::plain(arrow.count as f64), y)])
            {
                let half = Font::SMALL.width(&words) / 2.0 + 1.0;
                canvas.draw(Pen::Fill(WHITE), [(x - half, y - 6.0), (x + half, y + 6.0)]);
                canvas.text(Font::SMALL, HPos::Center, (x, y), words);
            }
        }
    }
    for ((node, &corner), [_, height]) in map.nodes.iter().zip(&layout.corners).zip(sizes) {
        let (kind, colour) = match node.kind {
            NodeKind::Source => ("source", SHADE),
            NodeKind::Home => ("process", SHADE),
            NodeKind::Resource => ("resource", PALE_BLUE),
            NodeKind::Store => ("store", PALE_BLUE),
            NodeKind::Container => ("container", PALE_BLUE),
            NodeKind::Level => ("level", SHADE),
            NodeKind::Step => ("step", SHADE),
            NodeKind::Delay => ("delay", SHADE),
            NodeKind::Exit => ("exit", SHADE),
        };
        let (x, y) = at(corner);
        canvas.draw(Pen::Fill(colour), [(x, y), (x + WIDTH, y + height)]);
        let (name, middle) = (Font::STRONG.fit(&node.name, WIDTH - 8.0), x + WIDTH / 2.0);
        canvas.text(
            Font::STRONG,
            HPos::Center,
            (middle, y + height / 2.0 - 8.0),
            name,
        );
        canvas.text(
            Font::SMALL,
            HPos::Center,
            (middle, y + height / 2.0 + 9.0),
            kind.to_owned(),
        );
    }
    canvas.top += layout.size[1];
    Ok(canvas)
}
