//! A resource over time: in use against capacity, and below that its queue.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, INK, ORANGE, PALE_BLUE, PALE_ORANGE, PANEL_WIDTH, Pen};
use super::drawing::frame::{Frame, Ruler, WARM_UP, steps};
use super::{Panel, PlotError};
use crate::monitor::{ResourceKind, ResourceSummary};
use crate::report::number;
use crate::stats::{Curve, CurvePoint};

pub(super) const CAPACITY: Pen = Pen::Line(INK, 1.75);
const QUEUE: Pen = Pen::Fill(PALE_ORANGE);
const PUTS: Pen = Pen::Line(INK, 1.0);

pub(super) fn draw(panel: &Panel, name: &str) -> Result<Canvas, PlotError> {
    let resource = panel.resource(name)?;
    let mut canvas = panel.canvas(PANEL_WIDTH, name);
    if resource.in_use_curve().points().next().is_none() {
        canvas.note("No time has passed.");
        return Ok(canvas);
    }
    canvas.note(&facts(panel, resource));

    let alike = || panel.summaries().filter_map(|one| one.resource(name));
    let points = |pick: fn(&ResourceSummary) -> Option<&Curve>| {
        alike().filter_map(pick).flat_map(Curve::points)
    };
    let in_use = || points(|one| Some(one.in_use_curve()));
    let units = in_use().chain(points(|one| Some(one.capacity_curve())));
    let units = Axis::from_zero(units.map(|point| point.mean));
    let units = match resource.kind() {
        ResourceKind::Container => units.rounded(4),
        _ => units.whole().rounded(5),
    };
    let queues = points(|one| Some(one.queue().length_curve()))
        .chain(points(|one| Some(one.put_queue()?.length_curve())));
    let longest = queues.map(|point| point.mean).fold(0.0, f64::max);
    let queues = Axis::from_zero([longest]).rounded(3);
    let time = Axis::covering(in_use().flat_map(|point| [point.start, point.end]));
    let time = time.clock(panel.summary.calendar());
    let ruler = Ruler::beside(&canvas, time, &[units, queues]);
    let warm_up = panel.summary.warm_up();

    if resource.kind() != ResourceKind::Queue {
        let capacity: Vec<_> = resource.capacity_curve().points().collect();
        let is_limited = |point: &CurvePoint| point.mean.is_finite();
        let what = resource.put_queue().map_or("in use", |_| "level");
        let mut legend = vec![(Pen::Fill(PALE_BLUE), what.to_owned())];
        legend.extend((capacity.iter().any(is_limited)).then(|| (CAPACITY, "capacity".into())));
        legend.extend(warm_up.map(|_| (WARM_UP, "warm-up".into())));
        canvas.legend(&legend);
        let frame = Frame::new(&mut canvas, ruler, units, 110.0, warm_up);
        let pens = [Pen::Fill(PALE_BLUE), Pen::Line(BLUE, 1.0)];
        area(&mut canvas, &frame, pens, resource.in_use_curve());
        for limited in capacity.split(|point| !is_limited(point)) {
            if !limited.is_empty() {
                frame.plot(&mut canvas, CAPACITY, steps(limited));
            }
        }
    }
    if longest > 0.0 || resource.kind() == ResourceKind::Queue {
        canvas.top += 10.0;
        canvas.legend(&match resource.put_queue() {
            Some(_) => vec![
                (QUEUE, "waiting to get".into()),
                (PUTS, "waiting to put".into()),
            ],
            None => vec![(QUEUE, "queueing".into())],
        });
        let frame = Frame::new(&mut canvas, ruler, queues, 64.0, warm_up);
        let pens = [QUEUE, Pen::Line(ORANGE, 1.0)];
        area(&mut canvas, &frame, pens, resource.queue().length_curve());
        if let Some(puts) = resource.put_queue() {
            let points: Vec<_> = puts.length_curve().points().collect();
            frame.plot(&mut canvas, PUTS, steps(&points));
        }
    }
    ruler.draw(&mut canvas, &panel.time_title(time));
    Ok(canvas)
}

fn facts(panel: &Panel, resource: &ResourceSummary) -> String {
    let mean = |figure| panel.scenario.mean(resource.name(), figure);
    let is_stock = resource.put_queue().is_some();
    let unlimited = resource.mean_capacity() == Some(f64::INFINITY);
    let load = match mean("utilisation") {
        _ if resource.kind() == ResourceKind::Queue => None,
        _ if unlimited && resource.capacity().is_finite() => Some("Unlimited at times".to_owned()),
        _ if unlimited => Some("Unlimited capacity".to_owned()),
        Some(share) if is_stock => Some(format!("{} full", number::percent(share))),
        Some(share) => Some(format!("{} busy", number::percent(share))),
        None => Some("No capacity".to_owned()),
    };
    let queue = mean("mean_queue").map(|length| format!("mean queue {}", number::brief(length, 3)));
    let facts: Vec<_> = load.into_iter().chain(queue).collect();
    facts.join(", ")
}

fn area(canvas: &mut Canvas, frame: &Frame, [fill, line]: [Pen; 2], curve: &Curve) {
    let points: Vec<_> = curve.points().collect();
    if let Some((first, last)) = points.first().zip(points.last()) {
        let middles = points
            .iter()
            .map(|one| (one.start.midpoint(one.end), one.mean));
        let mut outline = vec![(first.start, first.mean)];
        outline.extend(middles.chain([(last.end, last.mean)]));
        let floor = [(last.end, 0.0), (first.start, 0.0)];
        frame.plot(canvas, fill, outline.iter().copied().chain(floor));
        frame.plot(canvas, line, outline);
    }
}
