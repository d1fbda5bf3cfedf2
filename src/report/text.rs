//! Users' text, made harmless and measured.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The most columns of a terminal that a line takes.
pub(super) const LINE_WIDTH: usize = 100;

/// The most columns that a name takes in a table.
const NAME_WIDTH: f64 = 60.0;

/// Spells out, as `\n` or `\u{1b}`, whatever would move a cursor, reorder a line or break XML.
pub(super) fn harmless(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        let steers = matches!(
            character,
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}'
        );
        if character.is_control() || steers {
            clean.extend(character.escape_default());
        } else {
            clean.push(character);
        }
    }
    clean
}

/// A name as tables and sentences show it.
pub(super) fn name(name: &str) -> String {
    // Marks of no width count a little, so that the length is bounded too.
    let width = |character| (columns(character) as f64).max(0.4);
    shorten(&harmless(name), NAME_WIDTH, width)
}

/// A message or a description, on one line and of a length that can be read.
pub(super) fn sentence(text: &str) -> String {
    shorten(&harmless(text), 600.0, |_| 1.0)
}

/// Cuts the middle out of a text that is wider than `room`: names often differ only at the end.
pub(super) fn shorten(text: &str, room: f64, width: impl Fn(char) -> f64) -> String {
    if text.chars().map(&width).sum::<f64>() <= room {
        return text.to_owned();
    }
    let fitting = |characters: &mut dyn Iterator<Item = char>, mut left: f64| -> usize {
        let fits = |&character: &char| {
            left -= width(character);
            left >= 0.0
        };
        characters.take_while(fits).map(char::len_utf8).sum()
    };
    let room = room - width('…');
    let head = fitting(&mut text.chars(), room * 0.7);
    let tail = fitting(&mut text.chars().rev(), room * 0.3);
    format!("{}…{}", &text[..head], &text[text.len() - tail..])
}

/// Breaks a long line for a terminal: between sentences where they fit, or else between words.
pub(super) fn wrap(text: &str) -> String {
    let mut lines = vec![String::new()];
    for sentence in text.split_inclusive(". ") {
        let fits = |line: &str, more: &str| width(line) + width(more.trim_end()) <= LINE_WIDTH;
        let pieces = match fits("  ", sentence) {
            true => vec![sentence],
            false => sentence.split_inclusive(' ').collect(),
        };
        for piece in pieces {
            match lines.last_mut() {
                Some(line) if line.is_empty() || fits(line, piece) => *line += piece,
                _ => lines.push(format!("  {piece}")),
            }
        }
    }
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    lines.join("\n")
}

/// `15 minutes`, `90%`.
pub(super) fn with_unit(value: &str, unit: &str) -> String {
    match unit {
        "" | "%" => format!("{value}{unit}"),
        _ => format!("{value} {unit}"),
    }
}

/// The columns that a text takes in a terminal.
pub(super) fn width(text: &str) -> usize {
    text.width()
}

/// 0 for a combining mark, 2 for East Asian scripts and emoji, otherwise 1.
pub(super) fn columns(character: char) -> usize {
    character.width().unwrap_or(1)
}

/// Text that stays text in HTML and SVG, between tags or in a quoted attribute.
#[cfg(feature = "plots")]
pub(super) fn escape(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&#39;"),
    ];
    let replace = |text: String, (character, entity)| text.replace::<char>(character, entity);
    entities.into_iter().fold(harmless(text), replace)
}

/// `1 scenario`, `2 scenarios`.
pub(super) fn count(number: u64, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", super::number::plain(number as f64))
}

/// The first few of some names, and how many more there are.
pub(super) fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = (names.by_ref().take(5))
        .map(|one| format!("“{}”", name(one)))
        .collect();
    match names.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}
