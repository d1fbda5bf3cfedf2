//! A drawing that fills from the top down, and its text.
//!
//! Without font files plotters cannot measure text, so all layout is done here, on widths that
//! suit the widest of the usual sans-serif fonts.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::{number, text};

pub(in crate::report::plot) const PANEL_WIDTH: f64 = 380.0;
pub(in crate::report::plot) const MARGIN: f64 = 14.0;
pub(in crate::report::plot) const LINE_HEIGHT: f64 = 18.0;

// Blue and orange differ in lightness too, so they survive colour blindness and a grey printer.
pub(in crate::report::plot) const INK: RGBColor = RGBColor(0x1b, 0x25, 0x33);
pub(in crate::report::plot) const MUTED: RGBColor = RGBColor(0x59, 0x65, 0x75);
pub(in crate::report::plot) const GREY: RGBColor = RGBColor(0xb0, 0xb8, 0xc4);
pub(in crate::report::plot) const GRID: RGBColor = RGBColor(0xe2, 0xe6, 0xec);
pub(in crate::report::plot) const SHADE: RGBColor = RGBColor(0xec, 0xee, 0xf2);
pub(in crate::report::plot) const BLUE: RGBColor = RGBColor(0x1f, 0x62, 0xb0);
pub(in crate::report::plot) const PALE_BLUE: RGBColor = RGBColor(0xa9, 0xc9, 0xee);
pub(in crate::report::plot) const ORANGE: RGBColor = RGBColor(0xd9, 0x6c, 0x06);
pub(in crate::report::plot) const PALE_ORANGE: RGBColor = RGBColor(0xf9, 0xd9, 0xb4);

/// Paul Tol's light scheme, made for labelled cells and for colour-blind readers.
pub(in crate::report::plot) const COLOURS: [RGBColor; 8] = [
    RGBColor(0x77, 0xaa, 0xdd),
    RGBColor(0xee, 0x88, 0x66),
    RGBColor(0xee, 0xdd, 0x88),
    RGBColor(0x44, 0xbb, 0x99),
    RGBColor(0xff, 0xaa, 0xbb),
    RGBColor(0x99, 0xdd, 0xff),
    RGBColor(0xbb, 0xcc, 0x33),
    RGBColor(0xcc, 0xcc, 0xcc),
];

/// plotters has whole coordinates only, so it draws this many times too large.
const ZOOM: f64 = 4.0;

pub(in crate::report::plot) type Point = (f64, f64);

#[derive(Debug, Clone, Copy)]
pub(in crate::report::plot) struct Font {
    size: f64,
    colour: RGBColor,
    bold: bool,
}

impl Font {
    const TITLE: Self = Self::new(14.0, INK, true);
    const SUBTITLE: Self = Self::new(12.0, BLUE, true);
    pub const STRONG: Self = Self::new(12.0, INK, true);
    pub const PLAIN: Self = Self::new(12.0, INK, false);
    pub const QUIET: Self = Self::new(12.0, MUTED, false);
    pub const SMALL: Self = Self::new(11.0, INK, false);

    const fn new(size: f64, colour: RGBColor, bold: bool) -> Self {
        Self { size, colour, bold }
    }

    fn advance(self, character: char) -> f64 {
        let ems = match character {
            'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' => 0.32,
            'f' | 'r' | 't' | '(' | ')' | '-' | '/' | '\\' | '·' => 0.41,
            'm' | 'w' | 'M' | 'W' => 0.99,
            'a'..='z' | '“' | '”' => 0.62,
            '0'..='9' => 0.64,
            'A'..='Z' | 'À'..='ž' => 0.78,
            _ if text::columns(character) == 2 => 1.3,
            _ => 1.0,
        };
        ems * self.size * if self.bold { 1.14 } else { 1.0 }
    }

    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    /// Users' text, harmless and no wider than `room`. plotters escapes markup, but lets through
    /// control characters, which XML forbids.
    pub fn fit(self, text: &str, room: f64) -> String {
        text::shorten(&text::harmless(text), room, |one| self.advance(one))
    }

    /// Breaks a text between words into at most three lines.
    fn wrap(self, text: &str, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            let is_full = lines.len() == 3;
            match lines.last_mut() {
                Some(line) if is_full || self.width(&format!("{line} {word}")) <= room => {
                    *line += " ";
                    *line += word;
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines.iter().map(|line| self.fit(line, room)).collect()
    }
}

/// How something is drawn, and so how a legend shows it.
#[derive(Debug, Clone, Copy)]
pub(in crate::report::plot) enum Pen {
    /// Fills a rectangle if given two corners, and otherwise a polygon.
    Fill(RGBColor),
    Line(RGBColor, f64),
    Dashes(RGBColor),
    Dots(RGBColor),
    Rings(RGBColor),
    Crosses(RGBColor),
}

enum Shape {
    Marks(Pen, Vec<Point>),
    Text(Font, HPos, Point, String),
}

pub(in crate::report::plot) struct Canvas {
    pub width: f64,
    /// How far down it has been filled.
    pub top: f64,
    /// What a screen reader says.
    label: String,
    shapes: Vec<Shape>,
}

impl Canvas {
    pub fn new(width: f64, title: &str) -> Self {
        let mut canvas = Self {
            width,
            top: MARGIN - 2.0,
            label: text::sentence(title),
            shapes: Vec::new(),
        };
        canvas.paragraph(Font::TITLE, title);
        canvas.top += 2.0;
        canvas
    }

    pub fn room(&self) -> f64 {
        self.width - 2.0 * MARGIN
    }

    pub fn subtitle(&mut self, words: &str) {
        self.label += &format!(", {}", text::name(words));
        self.paragraph(Font::SUBTITLE, &Font::SUBTITLE.fit(words, self.room()));
    }

    pub fn note(&mut self, words: &str) {
        self.paragraph(Font::QUIET, words);
    }

    /// Says so, if fewer than all are drawn.
    pub fn left_out(&mut self, drawn: usize, all: usize, things: &str) {
        if drawn < all {
            let all = number::plain(all as f64);
            self.note(&format!("Only {drawn} of {all} {things} are drawn."));
        }
    }

    fn paragraph(&mut self, font: Font, words: &str) {
        for line in font.wrap(&text::sentence(words), self.room()) {
            let middle = self.top + LINE_HEIGHT / 2.0;
            self.text(font, HPos::Left, (MARGIN, middle), line);
            self.top += LINE_HEIGHT;
        }
    }

    /// A key above the plot, where it can hide no data.
    pub fn legend(&mut self, entries: &[(Pen, String)]) {
        let mut x = MARGIN;
        self.top += 2.0;
        for (pen, words) in entries {
            let words = Font::PLAIN.fit(words, self.room() - 22.0);
            let width = 22.0 + Font::PLAIN.width(&words);
            if x > MARGIN && x + width > self.width - MARGIN {
                (x, self.top) = (MARGIN, self.top + LINE_HEIGHT);
            }
            let y = self.top + LINE_HEIGHT / 2.0;
            let sample = match pen {
                Pen::Fill(_) => vec![(x, y - 5.0), (x + 16.0, y + 5.0)],
                Pen::Line(..) | Pen::Dashes(_) => vec![(x, y), (x + 16.0, y)],
                Pen::Dots(_) | Pen::Rings(_) | Pen::Crosses(_) => vec![(x + 8.0, y)],
            };
            self.draw(*pen, sample);
            self.text(Font::PLAIN, HPos::Left, (x + 22.0, y), words);
            x += width + 10.0;
        }
        self.top += LINE_HEIGHT;
    }

    pub fn draw(&mut self, pen: Pen, points: impl IntoIterator<Item = Point>) {
        (self.shapes).push(Shape::Marks(pen, points.into_iter().collect()));
    }

    /// Writes text that has been [fitted](Font::fit), with its middle at the height of `at`.
    pub fn text(&mut self, font: Font, anchor: HPos, at: Point, words: String) {
        self.shapes.push(Shape::Text(font, anchor, at, words));
    }

    pub fn finish(self) -> String {
        let (width, height) = (self.width, (self.top + MARGIN - 4.0).ceil());
        let (across, down) = ((width * ZOOM) as u32, (height * ZOOM) as u32);
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (across, down)).into_drawing_area();
            let drawn = (area.fill(&WHITE))
                .and_then(|()| self.shapes.iter().try_for_each(|one| render(&area, one)))
                .and_then(|()| area.present());
            drawn.expect("drawing into a string cannot fail");
        }
        let (_, body) = svg.split_once('\n').expect("the root tag has a line");
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {across} {down}\" role=\"img\" aria-label=\"{}\" \
             stroke-linejoin=\"round\">\n{}",
            text::escape(&self.label),
            body.replace("\" opacity=\"1\" fill=", "\" fill=")
        )
    }
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

fn render(area: &Area, shape: &Shape) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let zoom = |&(x, y): &Point| ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32);
    let stroke = |colour: RGBColor, width: f64| colour.stroke_width((width * ZOOM) as u32);
    let (pen, mut points) = match shape {
        Shape::Marks(pen, points) => (*pen, points.iter().map(zoom).collect::<Vec<_>>()),
        Shape::Text(font, anchor, at, words) => {
            // The back end divides sizes by 1.24.
            let size = font.size * ZOOM * 1.24;
            let weight = [FontStyle::Normal, FontStyle::Bold][usize::from(font.bold)];
            let style = (("system-ui,sans-serif", size, weight).into_font())
                .color(&font.colour)
                .pos(Pos::new(*anchor, VPos::Center));
            return area.draw_text(words, &style, zoom(at));
        }
    };
    let circles = |radius: f64, style: ShapeStyle| {
        (points.iter()).try_for_each(|&at| area.draw(&Circle::new(at, radius * ZOOM, style)))
    };
    match (pen, &points[..]) {
        (Pen::Dots(colour), _) => circles(3.0, colour.filled()),
        (Pen::Rings(colour), _) => circles(5.0, stroke(colour, 1.75)),
        (Pen::Crosses(colour), _) => {
            let arm = (2.5 * ZOOM) as i32;
            points.iter().try_for_each(|&(x, y)| {
                let corners = [(-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1)];
                let path = corners.map(|(right, down)| (x + right * arm, y + down * arm));
                area.draw(&PathElement::new(path, stroke(colour, 1.25)))
            })
        }
        (Pen::Fill(colour), &[a, b]) => area.draw(&Rectangle::new([a, b], colour.filled())),
        (Pen::Fill(colour), _) => {
            drop_level_points(&mut points);
            area.draw(&Polygon::new(points, colour.filled()))
        }
        (Pen::Line(colour, width), _) => {
            drop_level_points(&mut points);
            area.draw(&PathElement::new(points, stroke(colour, width)))
        }
        (Pen::Dashes(colour), _) => {
            let style = stroke(colour, 1.5);
            area.draw(&DashedPathElement::new(
                points,
                6.0 * ZOOM,
                4.0 * ZOOM,
                style,
            ))
        }
    }
}

/// Removes the points inside each level stretch.
fn drop_level_points(points: &mut Vec<(i32, i32)>) {
    let heights: Vec<_> = points.iter().map(|&(_, y)| y).collect();
    let mut places = 0_usize..;
    points.retain(|&(_, y)| {
        let around = places
            .next()
            .and_then(|at| heights.get(at.checked_sub(1)?..at + 2));
        around != Some(&[y; 3])
    });
}
