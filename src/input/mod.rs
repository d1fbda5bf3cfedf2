//! Arrivals, rotas, rates and samples from CSV files and workbooks, as people really save them.
//!
//! A [`Csv`] states the simulation's unit and origin of time, and opens a file as a [`Table`]. What
//! a file itself shows (encoding, delimiter, decimal mark, date order, where the header is) is
//! worked out. What it leaves open is never guessed, but for a legacy code page: the [`Error`]
//! names the file, line, column and cause, and the setting that settles it.
//!
//! ```
//! use procsim::input::{Column, Csv, Origin, TimeUnit};
//!
//! let log = "Clinic log\n\nARRIVED;PRIORITY\n13.03.2026 08:00;2\n13.03.2026 08:04:30;1\n";
//! let csv = Csv::new(TimeUnit::Minutes).origin(Origin::FirstRow);
//! let arrivals = csv.read("log", log.as_bytes()).arrivals("arrived", [Column::integer("priority")])?;
//! let last = arrivals.last().unwrap()?;
//! assert_eq!((last.time(), last.integer("priority")), (4.5, 1));
//! # Ok::<(), procsim::input::Error>(())
//! ```

// The layers, from the bottom up. `tests/layout.rs` holds imports to this order.

// What the user asks for, and what can go wrong.
mod choices;
mod column;
mod csv;
mod error;
mod unit_names;
mod unread_days;

// Bytes to rows.
mod decode;

// Rows to the rows that were asked for.
mod steps;

// Cells to values.
mod parse;

// Tables as users ask for them: arrivals, timetables and samples.
mod arrivals;
mod conversions;
mod log_rates;
mod reshape;
mod schedule_reader;
mod table;
mod timetable;
mod timetable_rows;

pub use arrivals::{ArrivalLog, LoggedArrival};
pub use choices::{
    DateOrder, DecimalMark, NumericTimes, Origin, OutOfOrder, SummaryRows, TimeUnit,
};
pub use column::{Column, TimeColumn, Value};
pub use csv::Csv;
pub use error::{Error, ErrorKind, Note, Setting};
pub use table::Table;
pub use timetable::Timetable;
