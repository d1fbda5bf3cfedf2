//! Reports in the terminal, as JSON and as pages.

mod json;
mod models;
#[cfg(all(feature = "plots", feature = "experiment"))]
mod pages;
#[cfg(feature = "plots")]
mod plots;
#[cfg(feature = "json")]
mod slips;
#[cfg(feature = "experiment")]
mod study;
mod terminal;
