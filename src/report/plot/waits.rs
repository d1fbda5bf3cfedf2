//! A histogram of waits.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, ORANGE, PANEL_WIDTH, Pen};
use super::drawing::frame::{Frame, Ruler};
use super::{Panel, PlotError};
use crate::report::number;
use crate::stats::Samples;

/// With fewer waits, percentiles say little and no tail is cut off.
const ENOUGH: u64 = 100;
const P95: Pen = Pen::Dashes(ORANGE);

pub(super) fn draw(panel: &Panel, name: &str) -> Result<Canvas, PlotError> {
    let waits = panel.resource(name)?.queue().waits();
    let mut canvas = panel.canvas(PANEL_WIDTH, &format!("Waits for {name}"));
    let (Some(longest), Some(p95)) = (waits.max(), waits.quantile(0.95)) else {
        canvas.note("Nobody was served.");
        return Ok(canvas);
    };
    if longest == 0.0 {
        canvas.note("Nobody had to wait.");
        return Ok(canvas);
    }
    let at_once = number::percent(share_within(waits, 0.0));
    canvas.note(&format!("{at_once} did not wait (not drawn)"));
    let unit = panel.report.unit_of_time().unwrap_or_default();
    let time = |value| {
        format!("{} {unit}", number::brief(value, 3))
            .trim_end()
            .to_owned()
    };
    let p95 = Some(p95).filter(|_| waits.count() >= ENOUGH);
    if let Some(p95) = p95 {
        canvas.legend(&[(P95, format!("95% waited at most {}", time(p95)))]);
    }

    let alike = || {
        let resources = panel.summaries().filter_map(|one| one.resource(name));
        resources.map(|resource| resource.queue().waits())
    };
    let reach = alike().filter_map(reach).fold(1e-300, f64::max);
    let served = alike().map(Samples::count).max().unwrap_or(0);
    let most_bins = (2.0 * (served as f64).sqrt()).clamp(8.0, 32.0);
    // A power of two, so that each bin covers a whole number of the buckets that hold the waits.
    let width = 2_f64.powi((reach / most_bins).log2().ceil() as i32);
    let bins = (reach / width).floor() as u32 + 1;
    let edge = |bin: u32| f64::from(bin) * width;
    let height = |waits: &Samples, bin: u32| {
        100.0 * (share_within(waits, edge(bin + 1)) - share_within(waits, edge(bin)))
    };
    let heights = alike().flat_map(|waits| (0..bins).map(move |bin| height(waits, bin)));
    let shares = Axis::from_zero(heights).percent().rounded(5);
    let ruler = Ruler::beside(&canvas, Axis::from_zero([edge(bins)]), &[shares]);
    let frame = Frame::new(&mut canvas, ruler, shares, 130.0, None);
    for bin in (0..bins).filter(|&bin| height(waits, bin) > 0.0) {
        let edges = [edge(bin), edge(bin + 1)];
        frame.bar(&mut canvas, Pen::Fill(BLUE), edges, height(waits, bin));
    }
    if let Some(p95) = p95 {
        frame.mark(&mut canvas, P95, p95);
    }
    ruler.draw(&mut canvas, &panel.report.timed("wait"));

    let longest = time(longest);
    canvas.note(&match 1.0 - share_within(waits, edge(bins)) {
        0.0 => format!("The longest wait was {longest}."),
        rest => format!(
            "{} are off the scale, up to {longest}.",
            number::percent(rest)
        ),
    });
    Ok(canvas)
}

fn share_within(waits: &Samples, limit: f64) -> f64 {
    waits.fraction_at_most(limit).unwrap_or(0.0)
}

/// How far the axis must go to show 99 in 100 of those who waited.
fn reach(waits: &Samples) -> Option<f64> {
    let most = waits.quantile(1.0 - 0.01 * (1.0 - share_within(waits, 0.0)))?;
    let longest = waits.max()?;
    Some(if longest <= most * 1.25 || waits.count() < ENOUGH {
        longest
    } else {
        most
    })
}
