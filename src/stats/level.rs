//! A finite number, in a form that is quick to compare and to look up if it is a count.

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// A count as itself, and any other number as its bits plus `COUNTS`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Level(u64);

impl Level {
    /// Counts are below this. Of the other sums, only those of numbers that are not finite would be.
    const COUNTS: u64 = 1 << 52;

    #[inline(always)]
    pub fn of(value: f64) -> Self {
        // Adding 2^52 rounds to a whole number, and leaves that in the low bits.
        let shifted = value + TWO_TO_52;
        let count = shifted.to_bits().wrapping_sub(TWO_TO_52.to_bits());
        match shifted - TWO_TO_52 == value && count < Self::COUNTS {
            true => Self(count),
            false => Self(value.to_bits().wrapping_add(Self::COUNTS)),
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
            false => f64::from_bits(self.0 - Self::COUNTS),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_every_finite_number_and_looks_up_only_counts() {
        for count in [0, 1, 127, 1 << 30] {
            let level = Level::of(count as f64);
            assert_eq!((level, level.index()), (Level::of_count(count), count));
        }
        let large = [TWO_TO_52 - 0.5, TWO_TO_52, 2.0 * TWO_TO_52, f64::MAX];
        for value in [5e-324, f64::MIN_POSITIVE, 0.5, 1.5]
            .into_iter()
            .chain(large)
        {
            for value in [value, -value, -1.0] {
                assert_eq!(Level::of(value).value(), value);
                assert!(Level::of(value).index() >= u32::MAX as usize, "{value}");
            }
        }
    }
}
