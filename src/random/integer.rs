//! Seeds and bounds of any integer type.

use std::fmt::Debug;

use super::check;

/// Any of Rust's primitive integers, standing in for Python's `int`.
///
/// The type never changes what is drawn, so take whichever suits: `usize` for an index, say.
pub trait Integer: sealed::Sealed + Copy + Ord + Debug {}

mod sealed {
    pub trait Sealed {
        const ZERO: Self;
        /// The value modulo 2^128.
        fn widen(self) -> u128;
        fn narrow(wide: u128) -> Self;
    }
}

macro_rules! impl_integer {
    ($($integer:ty)*) => {$(
        impl Integer for $integer {}

        impl sealed::Sealed for $integer {
            const ZERO: Self = 0;

            #[inline]
            fn widen(self) -> u128 {
                self as u128
            }

            #[inline]
            fn narrow(wide: u128) -> Self {
                wide as Self
            }
        }
    )*};
}

impl_integer!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// How far apart two integers are.
#[inline]
pub(super) fn distance<T: Integer>(a: T, b: T) -> u128 {
    a.max(b).widen().wrapping_sub(a.min(b).widen())
}

#[inline]
pub(super) fn magnitude<T: Integer>(value: T) -> u128 {
    distance(value, T::ZERO)
}

#[inline]
pub(super) fn is_negative<T: Integer>(value: T) -> bool {
    value < T::ZERO
}

/// `start + offset`, where the caller knows that the sum fits.
#[inline]
pub(super) fn offset<T: Integer>(start: T, offset: u128) -> T {
    T::narrow(start.widen().wrapping_add(offset))
}

/// The magnitude as one or more 32-bit words, least significant first.
pub(super) fn words(value: impl Integer) -> Vec<u32> {
    let higher = |rest: &u128| Some(rest >> 32).filter(|&rest| rest > 0);
    let parts = std::iter::successors(Some(magnitude(value)), higher);
    parts.map(|part| part as u32).collect()
}

/// The low 32 bits of a seed, which must lie within `low..=high`.
#[track_caller]
pub(super) fn short_seed(seed: impl Integer, low: i64, high: i64) -> u32 {
    let limit = if is_negative(seed) { low } else { high };
    if magnitude(seed) > magnitude(limit) {
        check::refuse("the seed", &format!("from {low} to {high}"), seed);
    }
    seed.widen() as u32
}
