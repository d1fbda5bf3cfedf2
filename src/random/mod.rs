//! Seeded random numbers.

mod check;
mod handle;
mod native;
mod seeds;

pub use native::Random;
pub use seeds::replication_seed;
