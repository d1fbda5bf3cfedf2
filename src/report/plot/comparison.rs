//! One figure in every scenario.

use plotters::style::text_anchor::HPos;

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, Font, INK, ORANGE, PALE_BLUE, PANEL_WIDTH, Pen};
use super::drawing::frame::{Frame, Ruler};
use crate::report::Report;
use crate::report::figures::ReportFigure;
use crate::report::number::MISSING;
use crate::report::scenario::ReportScenario;

pub(super) const MOST_BARS: usize = 16;
const MOST_POINTS: usize = 200;
/// A sweep of more points is drawn without marking each.
const MOST_MARKS: usize = 30;
pub(super) const WHISKER: Pen = Pen::Line(INK, 1.5);
const REFERENCE: Pen = Pen::Rings(ORANGE);

/// What is drawn of a figure in one scenario, in the figure's unit.
pub(super) struct Bar {
    pub(super) name: String,
    /// The figure as it is written.
    pub(super) value: String,
    /// Goes under the bar.
    pub(super) remark: String,
    /// In a sweep, the value of the parameter.
    pub(super) place: Option<f64>,
    pub(super) mean: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    pub(super) reference: Option<f64>,
}

impl Bar {
    pub(super) fn of(figure: &ReportFigure, scenario: &ReportScenario) -> Self {
        let scaled = |value: f64| Some(value * figure.scale).filter(|value| value.is_finite());
        let estimate = figure.of(scenario);
        Self {
            name: scenario.label.clone(),
            value: estimate.map_or(MISSING.to_owned(), |one| figure.mean(one)),
            remark: String::new(),
            place: scenario.value,
            mean: estimate.and_then(|one| scaled(one.mean)),
            interval: (estimate.and_then(|one| one.interval))
                .and_then(|(low, high)| scaled(low).zip(scaled(high))),
            reference: figure.reference(scenario).and_then(scaled),
        }
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        let ends = self.interval.into_iter().flat_map(<[f64; 2]>::from);
        ends.chain(self.mean).chain(self.reference)
    }
}

pub(super) fn draw(report: &Report, figure: &ReportFigure) -> Canvas {
    let mut canvas = Canvas::new(PANEL_WIDTH, &figure.label_with_unit());
    let scenarios = report.scenarios.iter();
    let mut entries: Vec<_> = scenarios.map(|one| Bar::of(figure, one)).collect();
    let has_place = |entry: &Bar| entry.place.is_some_and(f64::is_finite);
    let parameter =
        (report.parameter.as_ref()).filter(|_| entries.len() > 1 && entries.iter().all(has_place));

    let mut legend = match parameter {
        Some(_) => vec![(Pen::Line(BLUE, 2.0), "simulated".to_owned())],
        None => vec![(Pen::Fill(PALE_BLUE), "simulated".to_owned())],
    };
    if entries.iter().any(|entry| entry.interval.is_some()) {
        let pen = parameter.map_or(WHISKER, |_| Pen::Fill(PALE_BLUE));
        legend.push((pen, report.interval_name()));
    }
    if entries.iter().any(|entry| entry.reference.is_some()) {
        legend.push((REFERENCE, report.reference_label.clone()));
    }
    canvas.legend(&legend);

    let all = entries.len();
    if let Some(parameter) = parameter {
        entries.sort_by(|a, b| place(a).total_cmp(&place(b)));
        let mut places = 0..;
        let stride = all.div_ceil(MOST_POINTS);
        entries.retain(|_| {
            places
                .next()
                .is_some_and(|at| at % stride == 0 || at + 1 == all)
        });
        sweep(&mut canvas, &entries, parameter);
    } else {
        entries.truncate(MOST_BARS);
        bars(&mut canvas, &entries, []);
    }
    canvas.left_out(entries.len(), all, "scenarios");
    canvas
}

fn place(entry: &Bar) -> f64 {
    entry.place.unwrap_or(0.0)
}

/// Draws bars on a scale that also reaches some `others`.
pub(super) fn bars(canvas: &mut Canvas, entries: &[Bar], others: impl IntoIterator<Item = f64>) {
    let axis = Axis::from_zero(entries.iter().flat_map(Bar::values).chain(others)).rounded(6);
    let ruler = Ruler::new(canvas, axis, 0.0);
    canvas.top += 4.0;
    for entry in entries {
        let (line, y) = (canvas.top + 10.0, canvas.top + 27.0);
        let value = entry.value.clone();
        let room = ruler.right - ruler.left - Font::STRONG.width(&value) - 12.0;
        let name = Font::PLAIN.fit(&entry.name, room);
        canvas.text(Font::PLAIN, HPos::Left, (ruler.left, line), name);
        canvas.text(Font::STRONG, HPos::Right, (ruler.right, line), value);
        if let Some(mean) = entry.mean {
            let (from, to) = (ruler.x(mean.min(0.0)), ruler.x(mean.max(0.0)));
            let corners = [(from, y - 7.0), (to.max(from + 1.0), y + 7.0)];
            canvas.draw(Pen::Fill(PALE_BLUE), corners);
        }
        if let Some((low, high)) = entry.interval {
            whisker(canvas, [ruler.x(low), ruler.x(high)], y);
        }
        canvas.draw(REFERENCE, entry.reference.map(|value| (ruler.x(value), y)));
        if !entry.remark.is_empty() {
            let remark = Font::QUIET.fit(&entry.remark, ruler.right - ruler.left);
            canvas.text(Font::QUIET, HPos::Left, (ruler.left, y + 17.0), remark);
            canvas.top += 18.0;
        }
        canvas.top += 45.0;
    }
    canvas.top += 2.0;
    ruler.draw(canvas, "");
}

pub(super) fn whisker(canvas: &mut Canvas, ends: [f64; 2], y: f64) {
    canvas.draw(WHISKER, ends.map(|x| (x, y)));
    for x in ends {
        canvas.draw(WHISKER, [(x, y - 4.0), (x, y + 4.0)]);
    }
}

fn sweep(canvas: &mut Canvas, entries: &[Bar], parameter: &str) {
    let mut across = Axis::covering(entries.iter().map(place)).padded(0.04);
    if entries.iter().all(|entry| place(entry).fract() == 0.0) {
        across = across.whole();
    }
    let up = Axis::covering(entries.iter().flat_map(Bar::values)).rounded(6);
    let ruler = Ruler::beside(canvas, across, &[up]);
    let frame = Frame::new(canvas, ruler, up, 170.0, None);
    let points = |entries: &[Bar], pick: fn(&Bar) -> Option<f64>| -> Vec<_> {
        (entries
            .iter()
            .filter_map(|entry| Some((place(entry), pick(entry)?))))
        .collect()
    };
    // A scenario with no value breaks the line.
    for run in entries.split(|entry| entry.interval.is_none()) {
        let mut outline = points(run, |entry| Some(entry.interval?.0));
        outline.extend(points(run, |entry| Some(entry.interval?.1)).iter().rev());
        match run.len() {
            0 => {}
            1 => frame.plot(canvas, Pen::Line(PALE_BLUE, 6.0), outline),
            _ => frame.plot(canvas, Pen::Fill(PALE_BLUE), outline),
        }
    }
    let is_sparse = entries.len() <= MOST_MARKS;
    for run in entries.split(|entry| entry.mean.is_none()) {
        let means = points(run, |entry| entry.mean);
        if run.len() > 1 {
            frame.plot(canvas, Pen::Line(BLUE, 2.0), means.clone());
        }
        if is_sparse || run.len() == 1 {
            frame.plot(canvas, Pen::Dots(BLUE), means);
        }
    }
    frame.plot(canvas, REFERENCE, points(entries, |entry| entry.reference));
    ruler.draw(canvas, parameter);
}
