//! A whole in its parts: waits by class, and each resource's time by state.

use plotters::style::text_anchor::HPos;

use super::comparison::{Bar, MOST_BARS, WHISKER, bars};
use super::drawing::axis::Axis;
use super::drawing::canvas::{
    COLOURS, Canvas, Font, GREY, GRID, PALE_BLUE, PANEL_WIDTH, Pen, SHADE,
};
use super::drawing::frame::Ruler;
use super::{Panel, PlotError};
use crate::monitor::{ResourceKind, ResourceSummary};
use crate::report::{number, text};

/// More states than this share the last colour.
const MOST_STATES: usize = 10;

pub(super) fn classes(panel: &Panel, name: &str) -> Result<Canvas, PlotError> {
    let resource = panel.resource(name)?;
    let mut canvas = panel.canvas(PANEL_WIDTH, &format!("Waits for {name}, by class"));
    let waits = |resource: &ResourceSummary| -> Vec<_> {
        let served = resource
            .classes()
            .filter(|(_, part)| part.queue().served() > 0);
        served
            .map(|(class, _)| (class.to_owned(), format!("{name}[{class}]")))
            .collect()
    };
    let all = waits(resource);
    if all.is_empty() {
        canvas.note("Nobody with a class was served.");
        return Ok(canvas);
    }
    let bar = |(class, owner): &(String, String)| {
        let figure = panel.report.figure(&format!("{owner}.mean_wait"));
        let unit = &figure.unit;
        let p95 = (panel.scenario.mean(owner, "p95_wait")).map(|wait| {
            format!(
                "95% within {}",
                text::with_unit(&number::brief(wait, 3), unit)
            )
        });
        let level = (panel.scenario.mean(owner, "service_level"))
            .map(|share| format!("{} on target", number::percent(share)));
        Bar {
            name: class.clone(),
            remark: Vec::from_iter(level.into_iter().chain(p95)).join(", "),
            ..Bar::of(&figure, panel.scenario)
        }
    };
    let rows: Vec<_> = all.iter().take(MOST_BARS).map(bar).collect();
    let mut legend = vec![(Pen::Fill(PALE_BLUE), panel.report.timed("mean wait"))];
    if rows.iter().any(|row| row.interval.is_some()) {
        legend.push((WHISKER, panel.report.interval_name()));
    }
    canvas.legend(&legend);
    let beside = (panel.beside.iter()).flat_map(|scenario| {
        (all.iter())
            .filter_map(|(_, owner)| Some(scenario.estimate(owner, "mean_wait")?.interval?.1))
    });
    bars(&mut canvas, &rows, beside);
    canvas.left_out(rows.len(), all.len(), "classes");
    Ok(canvas)
}

/// The share of a resource's time in each state, if it has a limited number of units.
pub(in crate::report) fn time_shares(resource: &ResourceSummary) -> Option<Vec<(&str, f64)>> {
    let has_units =
        resource.kind() == ResourceKind::Resource && resource.offered_time().is_finite();
    let mut times = resource.states();
    if times.is_empty() {
        let busy = resource.utilisation()?;
        times = vec![("working", busy), ("idle", 1.0 - busy)];
    }
    let all: f64 = times.iter().map(|(_, time)| time).sum();
    let shares = times.into_iter().map(|(state, time)| (state, time / all));
    (has_units && all > 0.0).then(|| shares.filter(|&(_, share)| share > 0.0).collect())
}

pub(super) fn states(panel: &Panel) -> Canvas {
    let mut canvas = panel.canvas(PANEL_WIDTH, "Share of each resource's time");
    let all: Vec<_> = (panel.summary.resources().iter())
        .filter_map(|one| Some((one.name(), time_shares(one)?)))
        .collect();
    let rows = &all[..all.len().min(MOST_BARS)];
    if rows.is_empty() {
        canvas.note("No resource with a limited capacity was measured.");
        return canvas;
    }
    let mut own = COLOURS[2..7].iter().cycle();
    let mut legend: Vec<(Pen, String)> = Vec::new();
    for &(state, _) in rows.iter().flat_map(|(_, shares)| shares) {
        if legend.len() < MOST_STATES && legend.iter().all(|(_, known)| known != state) {
            let colour = match state {
                "working" => COLOURS[0],
                "down" => COLOURS[1],
                "idle" => SHADE,
                "off shift" => GREY,
                _ => own.next().copied().unwrap_or(GRID),
            };
            legend.push((Pen::Fill(colour), state.to_owned()));
        }
    }
    canvas.legend(&legend);
    let ruler = Ruler::new(&canvas, Axis::from_zero([100.0]).percent(), 0.0);
    for (name, shares) in rows {
        let (line, y) = (canvas.top + 14.0, canvas.top + 34.0);
        let name = Font::PLAIN.fit(name, ruler.right - ruler.left);
        canvas.text(Font::PLAIN, HPos::Left, (ruler.left, line), name);
        let mut before = 0.0;
        for &(state, share) in shares.iter().take(2 * MOST_STATES) {
            let (left, right) = (ruler.x(before), ruler.x(before + 100.0 * share));
            before += 100.0 * share;
            let pen = legend.iter().find(|(_, known)| known == state);
            let corners = [(left, y - 10.0), ((right - 1.0).max(left + 0.5), y + 10.0)];
            canvas.draw(pen.map_or(Pen::Fill(GRID), |(pen, _)| *pen), corners);
            let label = format!("{:.0}%", 100.0 * share);
            if Font::SMALL.width(&label) + 4.0 <= right - left {
                canvas.text(Font::SMALL, HPos::Center, (left.midpoint(right), y), label);
            }
        }
        canvas.top += 46.0;
    }
    canvas.top += 4.0;
    canvas.left_out(rows.len(), all.len(), "resources");
    canvas
}
