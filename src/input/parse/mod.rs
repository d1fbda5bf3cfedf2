//! Cells to values: numbers, durations and times.
//!
//! `number` and `written_time` read one cell's text. `cells` applies them to a whole file, and
//! infers what a single cell leaves open, such as the decimal mark. A time takes three forms:
//!
//! 1. a `WrittenTime`, whose order of day and month may be unknown;
//! 2. a [`Stamp`], which has its date, but no time zone applied;
//! 3. a [`ResolvedTime`], which can be compared with others and measured from the origin.

mod cells;
mod number;
mod numeric_times;
mod stamp;
mod time_resolver;
mod written_time;

pub(super) use cells::CellParser;
pub(super) use stamp::Stamp;
pub(super) use time_resolver::{ResolvedTime, TimeResolver, out_of_order};

/// Whether a cell reads as a number or a time, under any decimal mark and date order.
pub(super) fn is_number_or_time(cell: &str) -> bool {
    number::is_number(cell) || written_time::parse(cell).is_some()
}
