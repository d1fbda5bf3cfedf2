//! The file's rows to the rows that were asked for, which are still text.
//!
//! `step` has the steps that reshape a table, and `rows` runs them and picks the wanted columns.
//! `label` recognises words such as "Total", and `summary` judges whether such a row is data.

mod label;
mod rows;
mod step;
mod summary;

pub(super) use rows::{DataRow, Rows};
pub(super) use step::{Step, UserFunction};
pub(super) use summary::Summaries;
