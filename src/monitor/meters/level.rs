//! A finite number, in a form that is quick to compare and to look up if it is a count.

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// A count as itself, and any other number as its bits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Level(u64);

impl Level {
    /// Counts are below this, and the bits of a number are not, unless it is subnormal.
    const COUNTS: u64 = 1 << 52;

    #[inline(always)]
    pub fn of(value: f64) -> Self {
        // Adding 2^52 rounds to a whole number, and leaves that in the low bits.
        let shifted = value + TWO_TO_52;
        let count = shifted.to_bits().wrapping_sub(TWO_TO_52.to_bits());
        match shifted - TWO_TO_52 == value && count < Self::COUNTS {
            true => Self(count),
            false => Self(value.to_bits().max(Self::COUNTS)),
        }
    }

    /// The count must be below 2^52.
    #[inline(always)]
    pub fn of_count(count: usize) -> Self {
        Self(count as u64)
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        match self.0 < Self::COUNTS {
            true => self.count(),
            false => f64::from_bits(self.0),
        }
    }

    /// The value of one that is known to be a count.
    #[inline(always)]
    pub fn count(self) -> f64 {
        // A signed number becomes a float in one instruction.
        self.0 as i64 as f64
    }

    /// Beyond any table, unless it is a count.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.try_into().unwrap_or(usize::MAX)
    }
}
