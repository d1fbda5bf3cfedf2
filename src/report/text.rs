//! Users' text, made harmless and measured.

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

/// The columns that a text takes in a terminal.
pub(super) fn width(text: &str) -> usize {
    let mut previous = ' ';
    let cells = text.chars().map(|character| {
        match (std::mem::replace(&mut previous, character), character) {
            // A joined emoji shares the cells of the one before; a selector widens a symbol.
            ('\u{200d}', '\u{2600}'..) => 0,
            (symbol, '\u{fe0f}') => usize::from(columns(symbol) == 1),
            _ => columns(character),
        }
    });
    cells.sum()
}

/// 0 for a combining mark, 2 for East Asian scripts and emoji, otherwise 1.
pub(super) fn columns(character: char) -> usize {
    match u32::from(character) {
        0..0x300 => 1,
        0x1160..=0x11ff | 0x200b..=0x200f | 0x2060..=0x2064 | 0xfeff | 0x1f3fb..=0x1f3ff => 0,
        _ if is_mark(character) => 0,
        0x1100..=0x115f | 0x2e80..=0xa4cf | 0xac00..=0xd7a3 | 0xf900..=0xfaff => 2,
        0xfe30..=0xfe6f | 0xff01..=0xff60 | 0xffe0..=0xffe6 | 0x20000..=0x3fffd => 2,
        0x231a | 0x231b | 0x23f0 | 0x23f3 | 0x2614 | 0x2615 | 0x267f | 0x2693 | 0x26a1 => 2,
        0x26d4 | 0x26fd | 0x2705 | 0x2728 | 0x274c | 0x2753..=0x2757 | 0x2b50 | 0x2b55 => 2,
        0x1f300..=0x1f64f | 0x1f680..=0x1f6ff | 0x1f7e0..=0x1f7f0 | 0x1f90c..=0x1faff => 2,
        _ => 1,
    }
}

/// The standard library shows its table of combining marks only through escaping, which spares
/// them unless they come first.
fn is_mark(character: char) -> bool {
    let after_letter = String::from_iter(['a', character]);
    character.escape_debug().len() > 1 && after_letter.escape_debug().count() == 2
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
