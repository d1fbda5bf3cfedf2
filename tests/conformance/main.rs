//! Cases recorded from SimPy, simmer, Python, NumPy and R, replayed on the public API.

mod harness;
mod random;
mod simmer;
mod simpy;
