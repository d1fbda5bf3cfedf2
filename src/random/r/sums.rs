//! Adding floats as R does on x86-64, where its running sums have 64 binary digits, not 53.

/// R's `sum`.
///
/// ```
/// assert_eq!(procsim::random::r::sum(&[0.1, 0.2, 0.3]), 0.6);
/// assert_eq!(0.1 + 0.2 + 0.3, 0.6000000000000001);
/// ```
#[must_use]
pub fn sum(x: &[f64]) -> f64 {
    Extended::sum(x.iter().map(|&value| value.into())).rounded()
}

/// R's `cumsum`, which is often how arrival times are made from gaps.
#[must_use]
pub fn cumsum(x: &[f64]) -> Vec<f64> {
    let mut total = Extended::from(0.0);
    let add = |&value: &f64| {
        total = total.plus(value.into());
        total.rounded()
    };
    x.iter().map(add).collect()
}

/// R's `mean`, which corrects a first mean by the mean difference from it. That of nothing is NaN.
#[must_use]
pub fn mean(x: &[f64]) -> f64 {
    if x.is_empty() {
        return f64::NAN;
    }
    let values = || x.iter().map(|&value| Extended::from(value));
    let first = Extended::sum(values()).over(x.len());
    let Extended::Finite(digits, power) = first else {
        return first.rounded();
    };
    let differences = values().map(|value| value.plus(Extended::Finite(-digits, power)));
    first
        .plus(Extended::sum(differences).over(x.len()))
        .rounded()
}

/// The x87's extended float.
#[derive(Clone, Copy)]
enum Extended {
    /// Digits times a power of two. Their size is from 2^63 to 2^64, unless they are zero.
    Finite(i128, i32),
    /// An infinity or NaN.
    Beyond(f64),
}

/// Room below the digits for the part of a result that is rounded off.
const GUARD: i32 = 60;

impl From<f64> for Extended {
    fn from(value: f64) -> Self {
        if !value.is_finite() {
            return Self::Beyond(value);
        }
        let (fraction, power) = libm::frexp(value);
        Self::new(libm::scalbn(fraction, 64) as i128, power - 64)
    }
}

impl Extended {
    fn new(digits: i128, power: i32) -> Self {
        if digits == 0 {
            return Self::Finite(0, i32::MIN / 2);
        }
        let surplus = digits.unsigned_abs().ilog2() as i32 - 63;
        if surplus <= 0 {
            return Self::Finite(digits << -surplus, power + surplus);
        }
        // To the nearest, and ties to even.
        let nudge = (1 << (surplus - 1)) - 1 + ((digits >> surplus) & 1);
        Self::Finite((digits + nudge) >> surplus, power + surplus)
    }

    fn sum(values: impl Iterator<Item = Self>) -> Self {
        values.fold(0.0.into(), Self::plus)
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Finite(_, power), Self::Finite(_, greater)) if power < greater => {
                other.plus(self)
            }
            (Self::Finite(large, power), Self::Finite(small, lesser)) => {
                let (small, shift) = (small << GUARD, (power - lesser).min(126));
                // The last bit records that something was cut off, so that it is not taken for a tie.
                let cut_off = i128::from(small >> shift << shift != small);
                Self::new((large << GUARD) + (small >> shift | cut_off), power - GUARD)
            }
            _ => Self::Beyond(self.rounded() + other.rounded()),
        }
    }

    fn over(self, count: usize) -> Self {
        let Self::Finite(digits, power) = self else {
            return self;
        };
        let (size, count) = (digits.abs() << GUARD, count as i128);
        let quotient = (size / count) | i128::from(size % count != 0);
        Self::new(quotient * digits.signum(), power - GUARD)
    }

    fn rounded(self) -> f64 {
        match self {
            Self::Finite(digits, power) => libm::scalbn(digits as f64, power),
            Self::Beyond(value) => value,
        }
    }
}
