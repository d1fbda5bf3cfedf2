//! Reports in the terminal, as JSON and as pages.

#[cfg(all(feature = "plots", feature = "experiment"))]
mod decisions;
#[cfg(feature = "json")]
mod json;
mod models;
#[cfg(all(feature = "plots", feature = "experiment"))]
mod pages;
#[cfg(feature = "plots")]
mod plots;
mod slips;
#[cfg(feature = "experiment")]
mod study;
mod terminal;
