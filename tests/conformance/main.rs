//! Cases recorded from SimPy, simmer, Ciw, Python, NumPy and R, replayed on the public API.
//!
//! Each suite's folder has its cases, the scripts that recorded them, and its replayer in `mod.rs`.

mod ciw;
mod harness;
mod random;
mod simmer;
mod simpy;
