//! Bytes to rows of cells, which are still text.
//!
//! A file passes through `source` (unpacking, with `workbook` and `archive`), `encoding` (bytes to
//! text), `records` (text to CSV records), `header` (which record names the columns) and `rows`
//! (which records are data), in that order.

mod archive;
mod encoding;
mod header;
mod records;
mod rows;
mod source;
mod workbook;

pub(super) use header::{key, missing_column, position_of};
pub(super) use records::CsvRecord;
pub(super) use rows::RowReader;
