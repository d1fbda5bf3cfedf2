//! A log of arrivals, read a row at a time.

use std::{cmp::Ordering, io::Read, iter::FusedIterator, sync::Arc, vec};

use super::column::{ColumnType, TimePlace};
use super::parse::{CellParser, ResolvedTime, Stamp, TimeResolver, out_of_order};
use super::steps::DataRow;
use super::{Column, Error, ErrorKind, OutOfOrder, Setting, Value};

/// One row of a log: a time and its attributes, which are named as their columns were asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct LoggedArrival {
    time: f64,
    line: u64,
    columns: Arc<[Column]>,
    values: Vec<Option<Value>>,
}

impl LoggedArrival {
    /// The time since the origin, in the simulation's unit. It is never negative.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The line of the file on which the row starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The attributes that have a value, in the order they were asked for.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &Value)> {
        let pairs = self.columns.iter().zip(&self.values);
        pairs.filter_map(|(column, value)| Some((column.name.as_str(), value.as_ref()?)))
    }

    /// An attribute's value, or `None` if its column is optional and has none.
    ///
    /// # Panics
    ///
    /// If no such column was asked for.
    #[track_caller]
    pub fn get(&self, name: &str) -> Option<&Value> {
        let is_named = |column: &Column| column.name == name && column.kind != ColumnType::Time;
        match self.columns.iter().position(is_named) {
            Some(index) => self.values[index].as_ref(),
            None => panic!("{name:?} is not one of the attribute columns that were asked for"),
        }
    }

    /// The value in a column of numbers, integers or durations.
    ///
    /// # Panics
    ///
    /// If there is none. Use [`get`](Self::get) for an optional column.
    #[track_caller]
    pub fn number(&self, name: &str) -> f64 {
        match self.get(name) {
            Some(Value::Number(number)) => *number,
            _ => self.lacks("a number", name),
        }
    }

    /// The value in a column of integers.
    ///
    /// # Panics
    ///
    /// If there is none. Use [`get`](Self::get) for an optional column.
    #[track_caller]
    pub fn integer(&self, name: &str) -> i32 {
        match self.get(name) {
            Some(&Value::Number(number)) if f64::from(number as i32) == number => number as i32,
            _ => self.lacks("an integer", name),
        }
    }

    /// The value in a column of text.
    ///
    /// # Panics
    ///
    /// If there is none. Use [`get`](Self::get) for an optional column.
    #[track_caller]
    pub fn text(&self, name: &str) -> &str {
        match self.get(name) {
            Some(Value::Text(text)) => text,
            _ => self.lacks("text", name),
        }
    }

    #[track_caller]
    fn lacks(&self, wanted: &str, name: &str) -> ! {
        panic!(
            "{name:?} on line {} is {:?}, not {wanted}",
            self.line,
            self.get(name)
        )
    }
}

/// The rows of a log in time order, from [`Table::arrivals`](super::Table::arrivals).
///
/// Memory does not grow with the number of rows, unless they are to be sorted. The iterator ends
/// after its first error.
///
/// [`Sim::source`](crate::Sim::source), [`Scheduler::feed`](crate::event_loop::Scheduler::feed) and
/// [`Sim::add_generator`](crate::Sim::add_generator) take it as it is.
///
/// ```
/// use procsim::input::{Column, Csv, TimeUnit};
/// use procsim::prelude::*;
///
/// let file = "arrived,minutes\n08:00,10\n08:05,4\n";
/// let table = Csv::new(TimeUnit::Minutes).read("log", file.as_bytes());
/// let log = table.arrivals("arrived", [Column::number("minutes")])?;
///
/// let mut simulation = Simulation::new();
/// let sim = simulation.handle();
/// let desk = sim.resource("desk", 1);
/// sim.source("door", log, move |row| desk.use_for(row.number("minutes")));
/// simulation.run()?;
/// assert_eq!(simulation.now(), 8.0 * 60.0 + 14.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the rows are read only as the iterator is advanced"]
pub struct ArrivalLog<R> {
    cells: CellParser<R>,
    resolver: TimeResolver,
    place: TimePlace,
    /// Time 0, once the first arrival has been read.
    origin: Option<ResolvedTime>,
    /// The time and line of the last arrival given out.
    last: Option<(ResolvedTime, u64)>,
    /// All remaining rows, under [`OutOfOrder::Sort`].
    sorted: Option<vec::IntoIter<ParsedArrival>>,
    ended: bool,
}

/// A row that has been read, but not yet measured from the origin.
#[derive(Debug)]
struct ParsedArrival {
    line: u64,
    text: String,
    stamp: Stamp,
    resolved: ResolvedTime,
    values: Vec<Option<Value>>,
}

impl<R: Read> ArrivalLog<R> {
    /// The first column of `cells` has the times.
    pub(super) fn new(cells: CellParser<R>, place: TimePlace) -> Result<Self, Error> {
        let file = cells.rows.file.clone();
        let resolver = TimeResolver::new(file.clone())?;
        let mut this = Self {
            cells,
            resolver,
            place,
            origin: None,
            last: None,
            sorted: None,
            ended: false,
        };
        if file.csv.out_of_order == OutOfOrder::Sort {
            let entries = std::iter::from_fn(|| this.read_entry().transpose());
            let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
            entries.sort_by(|a, b| {
                a.resolved
                    .partial_cmp(&b.resolved)
                    .unwrap_or(Ordering::Equal)
            });
            this.sorted = Some(entries.into_iter());
        }
        Ok(this)
    }

    fn read_entry(&mut self) -> Result<Option<ParsedArrival>, Error> {
        let Some(row) = self.cells.rows.next()? else {
            return Ok(None);
        };
        let stamp = self.cells.time(&row, self.place)?;
        let resolved = (self.resolver.advance(&stamp, &row.cells[0], row.line))
            .map_err(|error| self.cells.place(error, &row, 0))?;
        let values = (0..row.cells.len()).map(|column| self.cells.value(&row, column));
        let values = values.collect::<Result<_, _>>()?;
        let DataRow {
            line, mut cells, ..
        } = row;
        Ok(Some(ParsedArrival {
            line,
            text: cells.swap_remove(0),
            stamp,
            resolved,
            values,
        }))
    }

    fn read_arrival(&mut self) -> Result<Option<LoggedArrival>, Error> {
        let entry = match &mut self.sorted {
            Some(sorted) => sorted.next(),
            None => self.read_entry()?,
        };
        let Some(entry) = entry else { return Ok(None) };
        let columns = self.cells.rows.columns.clone();
        let time = self
            .measure(&entry)
            .map_err(|error| error.in_cell(entry.line, &columns[0].name))?;
        Ok(Some(LoggedArrival {
            time,
            line: entry.line,
            columns,
            values: entry.values,
        }))
    }

    /// The time since the origin. Refuses a row that is before it, or before the last arrival.
    fn measure(&mut self, entry: &ParsedArrival) -> Result<f64, Error> {
        if let Some((resolved, line)) = self.last.replace((entry.resolved, entry.line))
            && entry.resolved < resolved
        {
            return Err(out_of_order(&entry.stamp, &entry.text, line));
        }
        let origin = match self.origin {
            Some(origin) => origin,
            None => *self.origin.insert(self.resolver.origin(
                &entry.stamp,
                entry.resolved,
                entry.line,
            )?),
        };
        match entry.resolved.since(origin, self.cells.rows.file.csv.unit) {
            ..0.0 => Err(
                Error::about(ErrorKind::Order, &entry.text, "is before time 0")
                    .remedy("correct it, or start earlier", Setting::Origin),
            ),
            f64::INFINITY => Err(Error::value(&entry.text, "is too far from time 0")),
            time => Ok(time),
        }
    }
}

impl<R: Read> Iterator for ArrivalLog<R> {
    type Item = Result<LoggedArrival, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let item = self
            .read_arrival()
            .map_err(|error| self.cells.rows.file.locate(error));
        self.ended = !matches!(item, Ok(Some(_)));
        item.transpose()
    }
}

impl<R: Read> FusedIterator for ArrivalLog<R> {}
