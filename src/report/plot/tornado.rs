//! How far each input moves a figure from the base case, the furthest first.

use plotters::style::text_anchor::HPos;

use super::PlotError;
use super::comparison::{MOST_BARS, WHISKER, whisker};
use super::drawing::axis::Axis;
use super::drawing::canvas::{Canvas, Font, MUTED, PALE_BLUE, PALE_ORANGE, PANEL_WIDTH, Pen};
use super::drawing::frame::Ruler;
use crate::report::Report;
use crate::report::figures::ReportFigure;

const ENDS: [Pen; 2] = [Pen::Fill(PALE_BLUE), Pen::Fill(PALE_ORANGE)];

pub(super) fn draw(report: &Report, figure: &ReportFigure) -> Result<Canvas, PlotError> {
    if !report.is_sensitivity {
        return Err(PlotError::NoSensitivity);
    }
    let mut canvas = Canvas::new(PANEL_WIDTH, &figure.label_with_unit());
    let Some(base) = figure.of(&report.scenarios[0]) else {
        canvas.note("The base case has no value.");
        return Ok(canvas);
    };
    let all = report.effects(figure);
    let effects = &all[..all.len().min(MOST_BARS)];
    let changes = || {
        effects
            .iter()
            .flat_map(|one| one.ends)
            .filter_map(|(_, by)| by)
    };
    let mut legend = vec![
        (ENDS[0], "first value".into()),
        (ENDS[1], "last value".into()),
    ];
    if changes().any(|change| change.interval.is_some()) {
        legend.push((WHISKER, report.interval_name()));
    }
    canvas.legend(&legend);

    let at = |change: f64| (base.mean + change) * figure.scale;
    let reach = changes().flat_map(|one| <[f64; 2]>::from(one.interval.unwrap_or((one.mean, 0.0))));
    let ruler = Ruler::new(
        &canvas,
        Axis::covering(reach.chain([0.0]).map(at)).rounded(6),
        0.0,
    );
    let middle = ruler.x(at(0.0));
    canvas.top += 4.0;
    for effect in effects {
        let (line, room) = (canvas.top + 10.0, ruler.right - ruler.left);
        let values = format!("{} to {}", effect.ends[0].0, effect.ends[1].0);
        let values = Font::QUIET.fit(&values, room / 2.0);
        let name = Font::STRONG.fit(effect.factor, room - Font::QUIET.width(&values) - 12.0);
        canvas.text(Font::STRONG, HPos::Left, (ruler.left, line), name);
        canvas.text(Font::QUIET, HPos::Right, (ruler.right, line), values);
        // Ends that move the figure the same way would hide each other.
        let signs = effect
            .ends
            .map(|(_, by)| by.map_or(0.0, |by| by.mean.signum()));
        let (half, apart) = if signs[0] == signs[1] {
            (4.5, 4.5)
        } else {
            (9.0, 0.0)
        };
        for ((pen, (_, change)), offset) in ENDS.into_iter().zip(effect.ends).zip([-apart, apart]) {
            let (Some(change), y) = (change, line + 20.0 + offset) else {
                continue;
            };
            let end = ruler.x(at(change.mean));
            canvas.draw(
                pen,
                [(end.min(middle), y - half), (end.max(middle), y + half)],
            );
            if let Some((low, high)) = change.interval.filter(|(low, high)| low < high) {
                whisker(&mut canvas, [low, high].map(|end| ruler.x(at(end))), y);
            }
        }
        canvas.draw(
            Pen::Line(MUTED, 1.0),
            [(middle, line + 9.0), (middle, line + 31.0)],
        );
        canvas.top += 46.0;
    }
    canvas.top += 2.0;
    ruler.draw(&mut canvas, &format!("base case: {}", figure.mean(base)));
    canvas.left_out(effects.len(), all.len(), "inputs");
    Ok(canvas)
}
