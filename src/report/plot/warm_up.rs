//! A quantity over the whole run, to show whether the warm-up was long enough.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, INK, ORANGE, PALE_BLUE, PANEL_WIDTH, Pen, Point};
use super::drawing::frame::{Frame, Ruler};
use super::{Panel, PlotError, unknown};
use crate::monitor::{ResourceSummary, Summary};
use crate::report::details::names;
use crate::report::number;
use crate::stats::Curve;

const CHOSEN: Pen = Pen::Line(INK, 1.5);
const SUGGESTED: Pen = Pen::Dashes(ORANGE);
const TREND: Pen = Pen::Line(BLUE, 2.0);

fn curve<'a>(summary: &'a Summary, name: &str) -> Option<&'a Curve> {
    (summary.curve(name)).or_else(|| Some(summary.resource(name)?.queue().length_curve()))
}

pub(super) fn draw(panel: &Panel, name: &str) -> Result<Canvas, PlotError> {
    let summary = panel.summary;
    let Some(ours) = curve(summary, name) else {
        let known = names(summary.tallies()).chain(names(summary.levels()));
        let known = known.chain(summary.resources().iter().map(ResourceSummary::name));
        return Err(unknown("tally, level or resource", name, known));
    };
    let mut canvas = panel.canvas(PANEL_WIDTH, &title(panel, name));
    let middles = ours
        .points()
        .map(|one| (one.start.midpoint(one.end), one.mean));
    let points: Vec<_> = middles.filter(|(_, mean)| mean.is_finite()).collect();
    if points.is_empty() {
        canvas.note("Nothing was recorded.");
        return Ok(canvas);
    }

    let (chosen, suggested) = (summary.warm_up(), ours.mser().ok());
    let mut legend = Vec::new();
    legend.extend(chosen.map(|time| (CHOSEN, format!("warm-up {}", number::short(time)))));
    legend.extend(suggested.map(|time| (SUGGESTED, format!("MSER {}", number::plain(time)))));
    legend.push((TREND, "trend".to_owned()));
    canvas.legend(&legend);

    let alike = || {
        let curves = panel.summaries().filter_map(|one| curve(one, name));
        curves.flat_map(Curve::points)
    };
    let values = Axis::covering(alike().map(|point| point.mean)).rounded(5);
    let times = alike().flat_map(|point| [point.start, point.end]);
    let times = Axis::covering(times.chain([summary.start(), summary.end()]));
    let times = times.reaching_zero_if_near().clock(summary.calendar());
    let ruler = Ruler::beside(&canvas, times, &[values]);
    let frame = Frame::new(&mut canvas, ruler, values, 140.0, chosen);
    frame.plot(&mut canvas, Pen::Line(PALE_BLUE, 1.0), points.clone());
    frame.plot(&mut canvas, TREND, trend(&points));
    if points.len() < 20 {
        frame.plot(&mut canvas, Pen::Dots(BLUE), points.clone());
    }
    for (pen, time) in [(CHOSEN, chosen), (SUGGESTED, suggested)] {
        if let Some(time) = time {
            frame.mark(&mut canvas, pen, time);
        }
    }
    ruler.draw(&mut canvas, &panel.time_title(times));

    let is_late = |time: f64| ours.points().filter(|one| one.start < time).count() * 20;
    canvas.note(match suggested {
        None => "There are too few points to suggest a warm-up.",
        Some(time) if is_late(time) >= points.len() * 9 && points.len() >= 20 => {
            "It may not have settled: try a longer run."
        }
        Some(time) if time <= points[0].0 && chosen.is_none() => "MSER sees no need for a warm-up.",
        Some(time) if time <= summary.start() => "By MSER, the warm-up is long enough.",
        Some(_) if chosen.is_some() => "MSER suggests a longer warm-up.",
        Some(_) => "MSER suggests a warm-up; the run had none.",
    });
    Ok(canvas)
}

fn title(panel: &Panel, name: &str) -> String {
    if panel.summary.curve(name).is_none() {
        return format!("Queue for {name}");
    }
    let (metric, report) = (format!("{name}.mean"), panel.report);
    let mut figures = report.settle(report.headlines.clone());
    figures.retain(|figure| figure.headline.metric == metric && figure.scale == 1.0);
    (figures.first()).map_or_else(|| name.to_owned(), |figure| figure.label_with_unit())
}

/// Welch's moving average, whose window narrows at the start so as to keep the transient.
fn trend(points: &[Point]) -> impl Iterator<Item = Point> {
    points.iter().enumerate().map(|(at, &(time, _))| {
        let reach = (points.len() / 24).min(at);
        let window = &points[at - reach..points.len().min(at + reach + 1)];
        let shares = window.iter().map(|(_, mean)| mean / window.len() as f64);
        (time, shares.sum())
    })
}
