//! Bytes to rows of cells, which are still text.
//!
//! A file passes through `encoding` (bytes to text), `records` (text to CSV records), `header`
//! (which record names the columns) and `rows` (which records are data), in that order.

mod encoding;
mod header;
mod records;
mod rows;

pub(super) use rows::{DataRow, RowReader};
