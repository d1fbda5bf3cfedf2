//! What every generator handle has in common.

/// Implements `rand`'s traits for a handle and for a reference to it, and a `Debug` that leaves
/// the state out. The handle supplies `bits32(&self)` and `bits64(&self)`.
macro_rules! impl_handle {
    ($handle:ident) => {
        $crate::random::handle::impl_handle!(@rng $handle);
        $crate::random::handle::impl_handle!(@rng &$handle);

        impl std::fmt::Debug for $handle {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($handle)).finish_non_exhaustive()
            }
        }
    };
    (@rng $handle:ty) => {
        impl rand::TryRng for $handle {
            type Error = std::convert::Infallible;

            #[inline]
            fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
                Ok(self.bits32())
            }

            #[inline]
            fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
                Ok(self.bits64())
            }

            fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
                rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
            }
        }
    };
}

pub(super) use impl_handle;
