//! What the simulator allocates and keeps, as a counting allocator sees it.
//!
//! The runs of full length are ignored by default: `cargo test --release --test memory -- --ignored`.

mod growth;
mod leaks;
mod warm;
