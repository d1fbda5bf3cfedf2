//! Cells to values: numbers, durations and times.
//!
//! `number`, `written_time` and `period` read one cell's text. `cells`, `times` and `numeric_times`
//! apply them to a whole file, and infer what a single cell leaves open, such as the decimal mark.
//! A time takes three forms:
//!
//! 1. a `WrittenTime`, whose order of day and month may be unknown;
//! 2. a [`Stamp`], which has its date, but no time zone applied;
//! 3. a [`ResolvedTime`], which can be compared with others and measured from the origin.

mod cells;
mod number;
mod numeric_times;
mod period;
mod stamp;
mod time_resolver;
mod times;
mod written_time;

use crate::time::Days;

pub(super) use cells::CellParser;
pub(super) use number::{parse_either, plain_char};
pub(super) use stamp::{Stamp, civil};
pub(super) use time_resolver::{ResolvedTime, TimeResolver, origin_must_be_fixed, out_of_order};
pub(super) use times::TimeCell;

/// Whether a cell reads as a number or a time, under any decimal mark and date order.
pub(super) fn is_number_or_time(cell: &str) -> bool {
    number::is_number(cell) || written_time::parse(cell).is_some()
}

/// The weekdays in a cell that names only days. A date or a range of dates has none.
pub(super) fn days_in(cell: &str) -> Option<Days> {
    if !cell.contains(char::is_numeric) {
        return Days::parse(cell);
    }
    let written = period::parse_start(cell).filter(|_| !number::is_number(cell))?;
    let is_date = written.readings().next().is_some() && written.clock.unwrap_or(0) == 0;
    is_date.then(Days::default)
}
