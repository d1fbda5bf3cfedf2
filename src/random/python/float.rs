//! Writing and rounding a float as Python does.

use std::fmt;

/// Displays a float as Python's `print`, `str` and `repr` do.
///
/// With a precision it is Python's `f` format, so `{:7.2}` is `{:7.2f}`.
///
/// ```
/// use procsim::random::python::Float;
///
/// assert_eq!(format!("{} {} {}", Float(5.0), Float(1e-5), Float(1e16)), "5.0 1e-05 1e+16");
/// assert_eq!(format!("{:6.2}|{:5}", Float(2.675), Float(f64::NAN)), "  2.67|  nan");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Float(pub f64);

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.abs();
        let text = match f.precision() {
            _ if size.is_nan() => return f.pad_integral(true, "", "nan"),
            _ if size.is_infinite() => "inf".to_owned(),
            Some(decimals) => format!("{size:.decimals$}"),
            None => repr(size),
        };
        f.pad_integral(self.0.is_sign_positive(), "", &text)
    }
}

fn repr(size: f64) -> String {
    let scientific = shortest(size);
    let (mantissa, exponent) = scientific
        .split_once('e')
        .expect("an exponent was asked for");
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    if !(-4..16).contains(&exponent) {
        return format!("{mantissa}e{exponent:+03}");
    }
    let digits = mantissa.replace('.', "");
    match usize::try_from(exponent + 1) {
        Ok(whole) if whole >= digits.len() => format!("{digits:0<whole$}.0"),
        Ok(whole @ 1..) => format!("{}.{}", &digits[..whole], &digits[whole..]),
        _ => format!("0.{}{digits}", "0".repeat((-1 - exponent) as usize)),
    }
}

/// The fewest digits that read back as `size`. Where two spellings are equally near, Python takes
/// the even one and Rust the greater, unless Rust is told how many digits to write.
fn shortest(size: f64) -> String {
    let rusts = format!("{size:e}");
    let decimals = rusts.find('e').map_or(0, |end| end.saturating_sub(2));
    let nearest = format!("{size:.decimals$e}");
    if nearest.parse() == Ok(size) {
        nearest
    } else {
        rusts
    }
}

/// Python's `round(number, ndigits)`, which rounds the exact value, and ties to the even digit.
///
/// Python's `round(number)` is [`f64::round_ties_even`]. A NumPy float rounds by
/// [`numpy::round`](crate::random::numpy::round).
///
/// ```
/// use procsim::random::python::round;
///
/// assert_eq!(round(2.675, 2), 2.67); // the float is a little below 2.675
/// assert_eq!(round(1250.0, -2), 1200.0);
/// ```
#[must_use]
pub fn round(number: f64, ndigits: i32) -> f64 {
    /// No float is changed by rounding it to more decimals than this.
    const FINEST: i32 = 323;
    if !number.is_finite() || ndigits > FINEST {
        return number;
    }
    let size = number.abs();
    let text = match usize::try_from(ndigits) {
        Ok(decimals) => format!("{size:.decimals$}"),
        Err(_) => round_whole_digits(size, ndigits.unsigned_abs() as usize),
    };
    let rounded: f64 = text.parse().expect("a written float reads back");
    rounded.copysign(number)
}

/// Writes the multiple of `10^dropped` that is nearest to `size`.
fn round_whole_digits(size: f64, dropped: usize) -> String {
    let whole = format!("{:.0}", size.trunc());
    match whole.len().checked_sub(dropped) {
        Some(kept @ 1..) => format!("{size:.*e}", kept - 1),
        Some(0) if (whole.trim_end_matches('0'), size.fract()) > ("5", 0.0) => {
            format!("1e{dropped}")
        }
        _ => "0".to_owned(),
    }
}

/// `base ** exponent` and `math.pow`: the C library's `pow`. It is infinite or NaN where Python
/// raises an exception or gives a complex number.
///
/// Rust's `powi` multiplies, and the optimiser does the same for `powf(2.0)`, which now and then
/// differs in the last bit.
///
/// ```
/// assert_eq!(procsim::random::python::pow(95.97, 2.0), 9210.2409);
/// assert_eq!(95.97 * 95.97, 9210.240899999999);
/// ```
#[must_use]
pub fn pow(base: f64, exponent: f64) -> f64 {
    // A constant base of 2 or 10 would be given another function too.
    crate::random::maths::pow(std::hint::black_box(base), exponent)
}
