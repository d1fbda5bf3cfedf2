//! Numbers as people write them.

use crate::input::DecimalMark;

/// Turns full-width forms, odd spaces and typeset signs into their ASCII equivalents.
pub(in crate::input) fn plain_char(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        '\u{2019}' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Reads a finite number. Thousands separators count only where they properly belong.
pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    if !text.contains(thousands)
        && let Ok(number) = text.parse::<f64>()
    {
        return number.is_finite().then_some(number + 0.0);
    }
    let text: String = text.chars().map(plain_char).collect();
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (whole, rest) = digits.split_at(digits.find([decimal, 'e', 'E']).unwrap_or(digits.len()));
    let separator = whole
        .chars()
        .find(|&c| c == thousands || c == ' ' || c == '\'');
    if rest.contains(thousands)
        || separator.is_some_and(|at| !is_grouped(whole, at) || rest.contains(['e', 'E']))
    {
        return None;
    }
    let whole = whole.replace(|c| Some(c) == separator, "");
    let number: f64 = format!("{sign}{whole}{}", rest.replace(decimal, "."))
        .parse()
        .ok()?;
    // Adding 0 turns -0 into 0.
    number.is_finite().then_some(number + 0.0)
}

/// Allows `1,234,567` and India's `12,34,567`.
fn is_grouped(whole: &str, separator: char) -> bool {
    let sizes: Vec<_> = whole.split(separator).map(str::len).collect();
    let [1..=3, middle @ .., 3] = &sizes[..] else {
        return false;
    };
    !whole.starts_with('0')
        && [2, 3]
            .iter()
            .any(|size| middle.iter().all(|each| each == size))
}

/// Whether a cell is one of the usual ways to say that there is no number.
pub(super) fn is_missing(text: &str) -> bool {
    ["", "-", "na", "n/a", "#n/a", "nan", "null"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}

/// Reads a number where a mistake about the decimal mark does no harm.
pub(in crate::input) fn parse_either(text: &str) -> Option<f64> {
    text.replace(',', ".")
        .parse()
        .ok()
        .or_else(|| parse(text, DecimalMark::Point))
        .or_else(|| parse(text, DecimalMark::Comma))
}

pub(super) fn is_number(text: &str) -> bool {
    // Turning dates and clock times away first saves most of the work on a long log.
    !text.contains(':')
        && (parse(text, DecimalMark::Point).is_some() || parse(text, DecimalMark::Comma).is_some())
}

/// The decimal mark, if `text` is a number under one and not under the other.
pub(super) fn only_possible_mark(text: &str) -> Option<DecimalMark> {
    match (
        parse(text, DecimalMark::Point),
        parse(text, DecimalMark::Comma),
    ) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}
