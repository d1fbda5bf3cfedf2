//! An opened file, and the things it can be read as.

use std::{fs::File, io::Read, path::Path, sync::Arc};

use super::column::ColumnType;
use super::csv::InputFile;
use super::decode::RowReader;
use super::parse::{CellParser, is_number_or_time};
use super::schedule_reader::{Quantity, ScheduleReader};
use super::{ArrivalLog, Column, Csv, Error, ErrorKind, TimeColumn, TimeUnit, Timetable, Value};
use crate::random::Empirical;
use crate::time::Schedule;

/// A file that is ready to be read, from [`Csv::open`] or
/// [`Csv::read`]. Columns that are not asked for are ignored.
#[derive(Debug)]
#[must_use = "nothing is read until you say what the table holds"]
pub struct Table<R> {
    file: Arc<InputFile>,
    reader: R,
}

impl Csv {
    /// Opens the file at `path`.
    ///
    /// # Errors
    ///
    /// If it cannot be opened.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Table<File>, Error> {
        let name = path.as_ref().display().to_string();
        match File::open(path) {
            Ok(file) => Ok(self.read(name, file)),
            Err(error) => Err(Error::io(error).in_file(&name, self.setting_names)),
        }
    }

    /// Takes a table from any reader, which need not be buffered. Messages call it `name`.
    pub fn read<R: Read>(&self, name: impl Into<String>, reader: R) -> Table<R> {
        let (name, csv) = (name.into(), self.clone());
        let file = Arc::new(InputFile { name, csv });
        Table { file, reader }
    }
}

impl<R: Read> Table<R> {
    /// Streams a log with one arrival in each row.
    ///
    /// ```
    /// use procsim::input::{Column, Csv, TimeUnit};
    ///
    /// let log = "Arrived;Patient;Minutes\n08:00;007;12,5\n";
    /// let table = Csv::new(TimeUnit::Minutes).read("log", log.as_bytes());
    /// let columns = [Column::text("patient"), Column::duration("minutes", TimeUnit::Minutes)];
    /// for arrival in table.arrivals("arrived", columns)? {
    ///     let arrival = arrival?;
    ///     assert_eq!(arrival.time(), 480.0);
    ///     assert_eq!((arrival.text("patient"), arrival.number("minutes")), ("007", 12.5));
    /// }
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the header or a setting is at fault. A bad row is an error of the iterator, unless the
    /// rows are to be sorted, which reads them all now.
    pub fn arrivals(
        self,
        time: impl Into<TimeColumn>,
        attributes: impl IntoIterator<Item = Column>,
    ) -> Result<ArrivalLog<R>, Error> {
        let time = time.into();
        let columns = time.columns().chain(attributes).collect();
        self.read(columns, |cells| ArrivalLog::new(cells, time.day_index()))
    }

    /// Reads a rota: the whole numbers, or `unlimited`, in the column `capacity`.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no rows.
    pub fn capacities(
        self,
        times: impl Into<Timetable>,
        capacity: &str,
    ) -> Result<Schedule<usize>, Error> {
        // The cast turns infinity into `UNLIMITED`.
        self.schedule(times.into(), capacity, Quantity::Capacity, |value| {
            value as usize
        })
    }

    /// Reads the column `rate`, of arrivals `per` some unit, as arrivals per unit of the simulation.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no rows.
    pub fn rates(
        self,
        times: impl Into<Timetable>,
        rate: &str,
        per: TimeUnit,
    ) -> Result<Schedule<f64>, Error> {
        self.schedule(times.into(), rate, Quantity::RatePer(per), |value| value)
    }

    /// Reads a column as the distribution that draws each of its values with equal chance.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no values.
    ///
    /// # Panics
    ///
    /// If `column` is one of text.
    #[track_caller]
    pub fn samples(self, column: Column) -> Result<Empirical, Error> {
        Ok(Empirical::resampled(self.numbers(column)?).expect("there are numbers, all finite"))
    }

    /// Reads a column of numbers, integers or durations, in file order.
    ///
    /// The empty cells of an optional column are left out.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no values.
    ///
    /// # Panics
    ///
    /// If `column` is one of text.
    #[track_caller]
    pub fn numbers(self, column: Column) -> Result<Vec<f64>, Error> {
        assert!(
            column.kind != ColumnType::Text,
            "{:?} must be a column of numbers, not of text",
            column.name
        );
        self.read(vec![column], |mut cells| {
            let (mut numbers, mut last_row) = (Vec::new(), None);
            while let Some(row) = cells.rows.next()? {
                if let Some(Value::Number(number)) = cells.value(&row, 0)? {
                    numbers.push(number);
                    last_row = Some(row);
                }
            }
            let row = last_row.ok_or_else(Error::no_rows)?;
            if ends_with_its_total(&numbers) {
                let complaint = "is the sum of the values above it; \
                                 remove it if it is a total, or move it up a row if it is not";
                let error = Error::about(ErrorKind::Ambiguous, &row.cells[0], complaint);
                return Err(cells.place(error, &row, 0));
            }
            Ok(numbers)
        })
    }

    fn schedule<T: Copy>(
        self,
        times: Timetable,
        column: &str,
        quantity: Quantity,
        convert: fn(f64) -> T,
    ) -> Result<Schedule<T>, Error> {
        self.read(times.columns(column), |cells| {
            ScheduleReader::new(cells, times, quantity).schedule(convert)
        })
    }

    /// Finds the header, hands the rows to `reading`, and puts the file's name in any error.
    fn read<T>(
        self,
        columns: Vec<Column>,
        reading: impl FnOnce(CellParser<R>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        RowReader::new(self.file.clone(), self.reader, columns, is_number_or_time)
            .and_then(|rows| reading(CellParser::new(rows)))
            .map_err(|error| self.file.locate(error))
    }
}

/// Whether the last number is the sum of the others, and so probably a total without a label.
/// With fewer than five positive values above it, that may be chance and does not count.
fn ends_with_its_total(numbers: &[f64]) -> bool {
    let [above @ .., last] = numbers else {
        return false;
    };
    let is_sum = (above.iter().sum::<f64>() - last).abs() <= 1e-9 * last;
    is_sum && above.iter().all(|&n| n >= 0.0) && above.iter().filter(|&&n| n > 0.0).count() >= 5
}
