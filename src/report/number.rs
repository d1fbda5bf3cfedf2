//! Numbers with as many digits as a reader can use.

/// Stands for a figure that has no value.
pub(super) const MISSING: &str = "-";

/// A whole number in full, and any other to four significant digits.
pub(super) fn plain(value: f64) -> String {
    let is_whole = value.fract() == 0.0 && value.abs() < 1e12;
    to_place(value, if is_whole { 0 } else { place_of(value, 4) })
}

/// To at most so many significant digits, without zeros at the end that say nothing.
pub(super) fn brief(value: f64, digits: i32) -> String {
    exact(value, digits).unwrap_or_else(|| to_place(value, place_of(value, digits)))
}

/// A number that the user may have chosen, such as a time or a capacity: in full if it is round.
pub(super) fn short(value: f64) -> String {
    exact(value, 10).unwrap_or_else(|| plain(value))
}

/// The shortest spelling that loses nothing, if there is one within `digits`.
fn exact(value: f64, digits: i32) -> Option<String> {
    let loses_nothing = |&place: &i32| {
        let units = value / 10_f64.powi(place);
        (units.round() - units).abs() <= units.abs() * 1e-14
    };
    let mut places = (1..=digits).map(|digits| place_of(value, digits));
    Some(to_place(value, places.find(loses_nothing)?))
}

/// A share as a percentage, with its sign.
pub(super) fn percent(share: f64) -> String {
    let value = share * 100.0;
    to_place(value, place_of(value, 1).min(-1)) + "%"
}

/// The power of ten of the last of `digits` significant digits.
pub(super) fn place_of(value: f64, digits: i32) -> i32 {
    let written = format!("{value:.*e}", (digits - 1) as usize);
    match written
        .split_once('e')
        .map(|(_, power)| power.parse::<i32>())
    {
        Some(Ok(power)) if value != 0.0 => power + 1 - digits,
        _ => 0,
    }
}

/// Rounds to the digit of `10^place`, but keeps every digit before the point.
pub(super) fn to_place(value: f64, place: i32) -> String {
    if value.is_nan() {
        return MISSING.to_owned();
    } else if value.is_infinite() {
        return if value > 0.0 { "∞" } else { "-∞" }.to_owned();
    } else if value == 0.0 {
        return "0".to_owned();
    }
    let power = place_of(value, 15) + 14;
    if power >= 12 || (power < -4 && place < -6) {
        return format!("{value:.*e}", (power - place).clamp(0, 14) as usize);
    }
    let digits = format!("{:.*}", (-place).clamp(0, 18) as usize, value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut written = String::new();
    if value < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9')) {
        written.push('-');
    }
    for (at, digit) in digits.char_indices() {
        if (1..whole).contains(&at) && (whole - at) % 3 == 0 {
            written.push(',');
        }
        written.push(digit);
    }
    written
}
