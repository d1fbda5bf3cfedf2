//! A fitted distribution against the values that it was fitted to.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, ORANGE, PALE_BLUE, PANEL_WIDTH, Pen};
use super::drawing::frame::{Frame, Ruler};
use crate::fit::{Fit, Fits};
use crate::report::{number, text};

const BARS: Pen = Pen::Fill(PALE_BLUE);
const FIT: Pen = Pen::Line(ORANGE, 2.0);
const HEIGHT: f64 = 150.0;
const MOST_POINTS: usize = 200;

/// Bins of equal width that hold all the values but those far out in a tail.
struct Bins {
    start: f64,
    width: f64,
    count: u32,
}

impl Bins {
    fn new(sorted: &[f64], step: Option<f64>) -> Self {
        let (last, tail) = (sorted.len() - 1, sorted.len() / 100);
        let (mut low, mut high) = (sorted[tail], sorted[last - tail]);
        let reach = if high > low {
            high - low
        } else {
            f64::INFINITY
        };
        if low - sorted[0] <= reach {
            low = sorted[0];
        }
        if sorted[last] - high <= reach {
            high = sorted[last];
        }
        let wanted = (1.5 * (sorted.len() as f64).sqrt())
            .clamp(5.0, 36.0)
            .floor();
        let width = (high - low) / wanted;
        let Some(step) = step else {
            return Self {
                start: low,
                width: width * (1.0 + 1e-9),
                count: wanted as u32,
            };
        };
        // Each bin must hold the same number of possible values, or the bars would alternate.
        let (start, width) = (low - step / 2.0, (width / step).ceil() * step);
        let count = ((high - start) / width) as u32 + 1;
        Self {
            start,
            width,
            count,
        }
    }

    fn edge(&self, bin: u32) -> f64 {
        self.start + f64::from(bin) * self.width
    }
}

pub(in crate::report) fn histogram(fits: &Fits, fit: &Fit) -> String {
    let sorted = &fits.sorted;
    let mut canvas = Canvas::new(PANEL_WIDTH, "Histogram: share in each bar");
    canvas.legend(&[(BARS, "values".to_owned()), (FIT, fit.family.to_string())]);

    let bins = Bins::new(sorted, fits.rounded_to());
    let before = |bin: u32| sorted.partition_point(|&x| x < bins.edge(bin));
    let share = |bin| 100.0 * (before(bin + 1) - before(bin)) as f64 / sorted.len() as f64;
    let tallest = (0..bins.count).map(share).fold(0.0, f64::max);
    let span = Axis::covering([0, bins.count].map(|bin| bins.edge(bin))).reaching_zero_if_near();
    let curve: Vec<_> = (0..240)
        .map(|point| span.low + (span.high - span.low) * (f64::from(point) + 0.5) / 240.0)
        .map(|x| (x, 100.0 * bins.width * fit.distribution.ln_density(x).exp()))
        .collect();
    // A density can be unbounded, so it may stretch the scale only so far.
    let heights = curve.iter().map(|&(_, y)| y.min(1.5 * tallest));
    let shares = Axis::from_zero(heights.chain([tallest]))
        .percent()
        .rounded(5);
    let ruler = Ruler::beside(&canvas, span, &[shares]);
    let frame = Frame::new(&mut canvas, ruler, shares, HEIGHT, None);
    for bin in (0..bins.count).filter(|&bin| share(bin) > 0.0) {
        let edges = [bin, bin + 1].map(|bin| bins.edge(bin));
        frame.bar(&mut canvas, BARS, edges, share(bin));
    }
    frame.plot(
        &mut canvas,
        FIT,
        curve.into_iter().filter(|&(_, y)| y <= shares.high),
    );
    ruler.draw(&mut canvas, "value");
    let outside = sorted.len() - (before(bins.count) - before(0));
    if outside > 0 {
        let outside = text::count(outside as u64, "value");
        canvas.note(&format!("Off the scale: {outside}."));
    }
    canvas.finish()
}

/// A Q-Q plot: each value against the fit's quantile of the same rank.
pub(in crate::report) fn quantiles(fits: &Fits, fit: &Fit) -> String {
    let sorted = &fits.sorted;
    let mut canvas = Canvas::new(PANEL_WIDTH, "Q-Q plot: values against the fit");
    let dots = Pen::Dots(BLUE);
    canvas.legend(&[
        (dots, "values".to_owned()),
        (FIT, "a perfect fit".to_owned()),
    ]);

    let (size, shown) = (sorted.len(), sorted.len().min(MOST_POINTS));
    let point = |index: usize| {
        // Of many values, more are shown near the ends, where they lie further apart.
        let along = index as f64 / (shown - 1) as f64;
        let eased = along * along * (3.0 - 2.0 * along);
        let rank = index + (eased * (size - shown) as f64).round() as usize;
        let share = (rank as f64 + 0.5) / size as f64;
        (fit.distribution.quantile(share), sorted[rank])
    };
    let points: Vec<_> = (0..shown).map(point).collect();
    let axis = Axis::covering(points.iter().flat_map(|&(x, y)| [x, y])).rounded(6);
    let ruler = Ruler::beside(&canvas, axis, &[axis]);
    let frame = Frame::new(&mut canvas, ruler, axis, HEIGHT, None);
    frame.plot(&mut canvas, dots, points);
    frame.plot(
        &mut canvas,
        FIT,
        [(axis.low, axis.low), (axis.high, axis.high)],
    );
    ruler.draw(&mut canvas, &format!("quantile of the {}", fit.family));
    if shown < size {
        canvas.note(&format!(
            "{shown} of {} values are shown.",
            number::plain(size as f64)
        ));
    }
    canvas.finish()
}
