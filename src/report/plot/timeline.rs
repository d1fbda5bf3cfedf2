//! Who held which resource, and when.

use std::collections::HashMap;

use plotters::style::text_anchor::HPos;

use super::drawing::axis::{Axis, MOST_INTERVALS};
use super::drawing::canvas::{COLOURS, Canvas, Font, GRID, MARGIN, Pen};
use super::drawing::frame::Ruler;
use super::{Panel, PlotError};
use crate::monitor::HoldingRow;
use crate::report::text;

const WIDTH: f64 = 1100.0;
const LANE_HEIGHT: f64 = 22.0;
const MOST_BARS: usize = 240;
const MOST_RESOURCES: usize = 10;
const MOST_LANES: usize = 8;
/// So many bars of the usual length fit side by side with their labels.
const BARS_ACROSS: f64 = 20.0;

/// The spells of one run, in order of their start.
#[derive(Debug, Clone)]
pub(in crate::report) struct Holdings {
    spells: Vec<HoldingRow>,
    /// The time up to which they are known.
    end: f64,
}

impl Holdings {
    pub(in crate::report) fn new(mut spells: Vec<HoldingRow>, end: f64) -> Self {
        spells.sort_by(|a, b| a.start_time.total_cmp(&b.start_time));
        Self { spells, end }
    }

    fn end_of(&self, spell: &HoldingRow) -> f64 {
        spell.end_time.unwrap_or(self.end)
    }

    fn since(&self, from: f64) -> impl Iterator<Item = &HoldingRow> {
        (self.spells.iter()).filter(move |one| one.start_time >= from || self.end_of(one) > from)
    }

    /// A period from `from` on in which the bars are wide enough to read.
    fn window(&self, from: f64) -> Option<(f64, f64)> {
        let first: Vec<_> = self.since(from).take(MOST_BARS).collect();
        let earliest = first.first()?.start_time;
        let lengths = first.iter().map(|one| self.end_of(one) - one.start_time);
        let mut lengths: Vec<_> = lengths.filter(|&length| length > 0.0).collect();
        lengths.sort_by(f64::total_cmp);
        let usual = lengths.get(lengths.len() / 2).copied();
        let span = usual.map_or(f64::INFINITY, |length| length * BARS_ACROSS);
        let from = if earliest > from + span / 2.0 {
            earliest
        } else {
            from
        };
        let last = first
            .iter()
            .map(|one| self.end_of(one))
            .fold(from, f64::max);
        // Sparse spells get a wider window, so that there are some to see.
        let enough = first
            .get(BARS_ACROSS as usize)
            .map_or(last, |one| one.start_time);
        let (to, end) = ((from + span).max(enough), self.end.max(last));
        let round = Axis::covering([from, to.min(end)])
            .rounded(MOST_INTERVALS)
            .high;
        Some((from, round.min(end)))
    }
}

/// The bars of one resource, in lanes within which they do not overlap.
struct Band<'a> {
    resource: &'a str,
    lanes: Vec<Vec<&'a HoldingRow>>,
}

struct Layout<'a> {
    bands: Vec<Band<'a>>,
    to: f64,
    left_out: u64,
}

impl<'a> Layout<'a> {
    fn new(holdings: &'a Holdings, from: f64, to: f64) -> Self {
        let mut layout = Self {
            bands: Vec::new(),
            to,
            left_out: 0,
        };
        let mut bars = 0;
        for spell in holdings.since(from) {
            if spell.start_time > from && (bars == MOST_BARS || spell.start_time >= to) {
                layout.to = to.min(spell.start_time);
                break;
            } else if bars < MOST_BARS && layout.place(holdings, spell) {
                bars += 1;
            } else {
                layout.left_out += 1;
            }
        }
        layout
    }

    fn place(&mut self, holdings: &Holdings, spell: &'a HoldingRow) -> bool {
        let (resource, bands) = (spell.resource.as_str(), &mut self.bands);
        if bands.len() < MOST_RESOURCES && bands.iter().all(|band| band.resource != resource) {
            let lanes = Vec::new();
            bands.push(Band { resource, lanes });
        }
        let Some(band) = bands.iter_mut().find(|band| band.resource == resource) else {
            return false;
        };
        let is_over = |earlier: &&HoldingRow| holdings.end_of(earlier) <= spell.start_time;
        match (band.lanes.iter()).position(|lane| lane.last().is_none_or(is_over)) {
            Some(free) => band.lanes[free].push(spell),
            None if band.lanes.len() < MOST_LANES => band.lanes.push(vec![spell]),
            None => return false,
        }
        true
    }
}

pub(super) fn draw(panel: &Panel, from: Option<f64>) -> Result<Canvas, PlotError> {
    let holdings = (panel.scenario.holdings.as_ref()).ok_or(PlotError::NoHistory)?;
    let mut canvas = panel.canvas(WIDTH, "Who held what");
    let start = panel.summary.start();
    let window = match from {
        Some(from) => holdings.window(from),
        // A run may end with its warm-up.
        None if start < holdings.end => holdings.window(start),
        None => (holdings.spells.first()).and_then(|one| holdings.window(one.start_time)),
    };
    let Some((from, to)) = window else {
        canvas.note("Nobody held a resource in the time recorded.");
        return Ok(canvas);
    };
    let mut layout = Layout::new(holdings, from, to);
    let created = panel.summary.resources().iter().map(|one| one.name());
    let order: HashMap<_, _> = created.zip(0..).collect();
    layout.bands.sort_by_key(|band| order.get(band.resource));

    let name = |band: &Band| Font::STRONG.fit(band.resource, 180.0);
    let widths = layout
        .bands
        .iter()
        .map(|band| Font::STRONG.width(&name(band)));
    let indent = widths.fold(0.0, f64::max) + 12.0;
    let time = Axis::covering([from, layout.to]).clock(panel.summary.calendar());
    let ruler = Ruler::new(&canvas, time, indent);
    let height = |band: &Band| band.lanes.len() as f64 * LANE_HEIGHT + 12.0;
    canvas.top += 8.0;
    let rows = [
        canvas.top,
        canvas.top + layout.bands.iter().map(height).sum::<f64>(),
    ];
    let grid = Pen::Line(GRID, 1.0);
    for (time, _) in ruler.ticks() {
        canvas.draw(grid, rows.map(|y| (ruler.x(time), y)));
    }
    let mut holders = HashMap::new();
    for band in &layout.bands {
        let top = canvas.top;
        canvas.draw(grid, [(MARGIN, top), (ruler.right, top)]);
        let middle = top + height(band) / 2.0;
        canvas.text(Font::STRONG, HPos::Left, (MARGIN, middle), name(band));
        for (lane, spells) in band.lanes.iter().enumerate() {
            let y = top + 6.0 + (lane as f64 + 0.5) * LANE_HEIGHT;
            for spell in spells {
                let next = holders.len();
                let colour = COLOURS[*holders.entry(&spell.name).or_insert(next) % COLOURS.len()];
                let left = ruler.x(spell.start_time);
                let right = (ruler.x(holdings.end_of(spell)) - 1.0).max(left + 1.0);
                canvas.draw(Pen::Fill(colour), [(left, y - 9.5), (right, y + 9.5)]);
                if let Some(label) = label(spell, right - left - 3.0) {
                    canvas.text(Font::SMALL, HPos::Center, (left.midpoint(right), y), label);
                }
            }
        }
        canvas.top += height(band);
    }
    ruler.draw(&mut canvas, &panel.time_title(time));
    canvas.note(&omissions(panel, holdings, &layout, from));
    Ok(canvas)
}

/// The digits that end a name such as `patient 12`.
fn number_in(name: &str) -> Option<&str> {
    let stem = name.trim_end_matches(|one: char| one.is_ascii_digit());
    Some(&name[stem.len()..]).filter(|digits| !digits.is_empty())
}

/// The holder's name, or failing that its number, or as much of it as there is room for.
fn label(spell: &HoldingRow, room: f64) -> Option<String> {
    let amount = match spell.amount {
        1 => String::new(),
        amount => format!(" ×{amount}"),
    };
    let whole = text::harmless(&spell.name) + &amount;
    // Bytes are capped too, which bounds the size of the plot.
    let fits = |label: &String| Font::SMALL.width(label) <= room && text::escape(label).len() <= 64;
    let number = number_in(&spell.name).map(|digits| format!("{digits}{amount}"));
    let shortened = (room >= 48.0).then(|| Font::SMALL.fit(&whole, room.min(130.0)));
    [Some(whole), number, shortened]
        .into_iter()
        .flatten()
        .find(fits)
}

fn omissions(panel: &Panel, holdings: &Holdings, layout: &Layout, from: f64) -> String {
    let mut words = String::new();
    if panel.summary.runs() > 1 {
        words += "This is one replication. ";
    }
    let is_outside = |one: &HoldingRow| one.start_time < from || one.start_time > layout.to;
    if holdings.end < panel.summary.end() || holdings.spells.iter().any(is_outside) {
        let (from, to) = (panel.report.moment(from), panel.report.moment(layout.to));
        words += &format!("Only the time from {from} to {to} is shown. ");
    }
    if layout.left_out > 0 {
        words += &format!(
            "Left out: {}, beyond {MOST_RESOURCES} resources, {MOST_LANES} holders of each at \
             once and {MOST_BARS} bars. ",
            text::count(layout.left_out, "spell")
        );
    }
    words + "Each holder keeps one colour."
}
