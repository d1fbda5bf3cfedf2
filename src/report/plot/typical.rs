//! A resource's typical day or week: in use against capacity, and below that the wait.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, ORANGE, PALE_BLUE, PALE_ORANGE, PANEL_WIDTH, Pen};
use super::drawing::frame::{Frame, Ruler, steps};
use super::usage::CAPACITY;
use super::{Panel, PlotError};
use crate::monitor::{Period, ResourceKind, ResourceSummary};
use crate::stats::CurvePoint;
use crate::time::{Calendar, TimeUnit};

type Figure = fn(&Period) -> Option<f64>;

/// The hours in which a figure has a finite value, in runs of neighbours.
fn runs(resource: &ResourceSummary, is_week: bool, figure: Figure) -> Vec<Vec<CurvePoint>> {
    let hours = resource.week().map_or(Vec::new(), |week| match is_week {
        true => week.hours().to_vec(),
        false => (0..24).map(|hour| week.hour(hour)).collect(),
    });
    let points: Vec<_> = (hours.iter().zip(0..))
        .map(|(period, hour)| CurvePoint {
            start: f64::from(hour),
            end: f64::from(hour + 1),
            mean: figure(period).unwrap_or(f64::NAN),
        })
        .collect();
    let runs = points.split(|point| !point.mean.is_finite());
    runs.filter(|run| !run.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

pub(super) fn draw(panel: &Panel, name: &str, is_week: bool) -> Result<Canvas, PlotError> {
    let resource = panel.resource(name)?;
    resource.week().ok_or(PlotError::NoCalendar)?;
    let (span, time) = match is_week {
        true => (
            "week",
            Axis::from_zero([168.0]).clock(Some(Calendar::new(TimeUnit::Hours, "Monday"))),
        ),
        false => ("day", Axis::from_zero([24.0]).hours_of_day()),
    };
    let mut canvas = panel.canvas(PANEL_WIDTH, &format!("{name}: a typical {span}"));
    let wait: Figure = |period| period.waits().mean();
    let highest = |figure| {
        let alike = panel.summaries().filter_map(|one| one.resource(name));
        let points = alike.flat_map(|one| runs(one, is_week, figure)).flatten();
        points.map(|point| point.mean).fold(0.0, f64::max)
    };
    let units = Axis::from_zero([highest(Period::mean_in_use), highest(Period::mean_offered)]);
    let units = units.whole().rounded(5);
    let waits = Axis::from_zero([highest(wait)]).rounded(3);
    let ruler = Ruler::beside(&canvas, time, &[units, waits]);
    let area = |canvas: &mut Canvas, frame: &Frame, figure, fill, line| {
        for run in runs(resource, is_week, figure) {
            let floor = [(run[run.len() - 1].end, 0.0), (run[0].start, 0.0)];
            frame.plot(canvas, Pen::Fill(fill), steps(&run).chain(floor));
            frame.plot(canvas, Pen::Line(line, 1.0), steps(&run));
        }
    };

    let has_units = resource.kind() != ResourceKind::Queue;
    if has_units {
        let capacity = runs(resource, is_week, Period::mean_offered);
        let what = resource.put_queue().map_or("in use", |_| "level");
        let mut legend = vec![(Pen::Fill(PALE_BLUE), what.to_owned())];
        legend.extend(capacity.first().map(|_| (CAPACITY, "capacity".to_owned())));
        canvas.legend(&legend);
        let frame = Frame::new(&mut canvas, ruler, units, 100.0, None);
        area(&mut canvas, &frame, Period::mean_in_use, PALE_BLUE, BLUE);
        (capacity.iter()).for_each(|run| frame.plot(&mut canvas, CAPACITY, steps(run)));
        canvas.top += 10.0;
    }
    if highest(wait) > 0.0 || !has_units {
        canvas.legend(&[(Pen::Fill(PALE_ORANGE), panel.report.timed("mean wait"))]);
        let frame = Frame::new(&mut canvas, ruler, waits, 64.0, None);
        area(&mut canvas, &frame, wait, PALE_ORANGE, ORANGE);
    } else {
        canvas.top -= 10.0;
    }
    ruler.draw(&mut canvas, "");
    Ok(canvas)
}
