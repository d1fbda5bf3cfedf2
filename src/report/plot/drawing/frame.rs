//! The part of a canvas that lies between two axes.

use plotters::style::text_anchor::HPos;

use super::axis::{Axis, MOST_INTERVALS, widest};
use super::canvas::{Canvas, Font, GRID, LINE_HEIGHT, MARGIN, MUTED, Pen, Point, SHADE};
use crate::stats::CurvePoint;

pub(in crate::report::plot) const WARM_UP: Pen = Pen::Fill(SHADE);

/// A horizontal axis and where it lies.
#[derive(Debug, Clone, Copy)]
pub(in crate::report::plot) struct Ruler {
    axis: Axis,
    pub left: f64,
    pub right: f64,
}

impl Ruler {
    /// Starts no further left than `indent`, and leaves room for a label at either end.
    pub fn new(canvas: &Canvas, axis: Axis, indent: f64) -> Self {
        let ticks = axis.ticks(MOST_INTERVALS);
        let half = |tick: Option<&(f64, String)>| {
            tick.map_or(0.0, |(_, label)| Font::QUIET.width(label) / 2.0 + 6.0)
        };
        Self {
            axis,
            left: (MARGIN + indent).max(half(ticks.first())),
            right: canvas.width - half(ticks.last()).max(MARGIN),
        }
    }

    /// Leaves room on the left for the labels of some vertical axes.
    pub fn beside(canvas: &Canvas, axis: Axis, vertical: &[Axis]) -> Self {
        let widths = vertical
            .iter()
            .map(|axis| widest(&axis.ticks(MOST_INTERVALS)));
        Self::new(canvas, axis, widths.fold(0.0, f64::max) + 6.0)
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left + self.axis.share(value) * (self.right - self.left)
    }

    pub fn ticks(&self) -> Vec<(f64, String)> {
        self.axis.ticks_along(self.right - self.left)
    }

    /// Draws the axis under what is there already.
    pub fn draw(&self, canvas: &mut Canvas, title: &str) {
        let (pen, y) = (Pen::Line(MUTED, 1.0), canvas.top);
        canvas.draw(pen, [(self.left, y), (self.right, y)]);
        for (value, label) in self.ticks() {
            let x = self.x(value);
            canvas.draw(pen, [(x, y), (x, y + 4.0)]);
            canvas.text(Font::QUIET, HPos::Center, (x, y + 15.0), label);
        }
        canvas.top += 24.0;
        if !title.is_empty() {
            let at = ((self.left + self.right) / 2.0, canvas.top + 8.0);
            let title = Font::QUIET.fit(title, self.right - self.left);
            canvas.text(Font::QUIET, HPos::Center, at, title);
            canvas.top += LINE_HEIGHT;
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(in crate::report::plot) struct Frame {
    pub ruler: Ruler,
    vertical: Axis,
    top: f64,
    bottom: f64,
}

impl Frame {
    /// Takes `height` of the canvas and draws the grid, shaded up to the end of a warm-up.
    pub fn new(
        canvas: &mut Canvas,
        ruler: Ruler,
        vertical: Axis,
        height: f64,
        warm_up: Option<f64>,
    ) -> Self {
        let top = canvas.top + 12.0;
        canvas.top = top + height;
        let frame = Self {
            ruler,
            vertical,
            top,
            bottom: canvas.top,
        };
        if let Some(time) = warm_up {
            canvas.draw(WARM_UP, [(ruler.left, top), (ruler.x(time), frame.bottom)]);
        }
        for (value, label) in vertical.ticks(MOST_INTERVALS) {
            let y = frame.y(value);
            canvas.draw(Pen::Line(GRID, 1.0), [(ruler.left, y), (ruler.right, y)]);
            canvas.text(Font::QUIET, HPos::Right, (ruler.left - 6.0, y), label);
        }
        frame
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom - self.vertical.share(value) * (self.bottom - self.top)
    }

    pub fn at(&self, (x, y): Point) -> Point {
        (self.ruler.x(x), self.y(y))
    }

    /// Draws points that are given in the units of the axes.
    pub fn plot(&self, canvas: &mut Canvas, pen: Pen, points: impl IntoIterator<Item = Point>) {
        canvas.draw(pen, points.into_iter().map(|point| self.at(point)));
    }

    /// A bar of a histogram, a little apart from its neighbours and never too low to see.
    pub fn bar(&self, canvas: &mut Canvas, pen: Pen, [from, to]: [f64; 2], height: f64) {
        let ((left, top), (right, bottom)) = (self.at((from, height)), self.at((to, 0.0)));
        canvas.draw(
            pen,
            [(left + 0.5, top.min(bottom - 1.0)), (right - 0.5, bottom)],
        );
    }

    pub fn mark(&self, canvas: &mut Canvas, pen: Pen, value: f64) {
        let x = self.ruler.x(value);
        canvas.draw(pen, [(x, self.bottom), (x, self.top)]);
    }
}

/// A curve as level steps.
pub(in crate::report::plot) fn steps(points: &[CurvePoint]) -> impl Iterator<Item = Point> {
    (points.iter()).flat_map(|point| [(point.start, point.mean), (point.end, point.mean)])
}
