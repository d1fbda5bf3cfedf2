//! Seeded random models, judged by code that shares nothing with the library.
//!
//! `PROCSIM_JUDGE_SCALE=100` runs a hundred times as many, and `PROCSIM_JUDGE_SEED=7` only that one.

mod audit;
mod cases;
mod reference;
mod resource;
