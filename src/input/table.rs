//! An opened file, and the things it can be read as.

use std::{fs::File, io::Read, path::Path, sync::Arc};

use super::column::{ColumnType, with_parts};
use super::csv::InputFile;
use super::log_rates::hourly_rates;
use super::parse::{CellParser, is_number_or_time};
use super::steps::{Rows, Step, Summaries};
use super::timetable_rows::{Layout, Quantity, TimetableReader};
use super::{
    ArrivalLog, Column, Csv, Error, ErrorKind, Setting, SummaryRows, TimeColumn, TimeUnit,
    Timetable, Value,
};
use crate::random::Empirical;
use crate::time::{DAY, Nanos, Rota, Schedule, WEEK};

/// A file that is ready to be read, from [`Csv::open`] or
/// [`Csv::read`]. Columns that are not asked for give no values.
///
/// Steps such as [`filter`](Self::filter) and [`unpivot`](Self::unpivot) reshape it, in the order
/// in which they are called. A last call such as [`arrivals`](Self::arrivals) reads it.
#[derive(Debug)]
#[must_use = "nothing is read until you say what the table holds"]
pub struct Table<R> {
    pub(super) file: InputFile,
    pub(super) reader: R,
    pub(super) steps: Vec<Step>,
}

impl Csv {
    /// Opens the file at `path`: text, a workbook, or either packed with gzip. Its content says which.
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
        let file = InputFile::new(name.into(), self.clone());
        Table {
            file,
            reader,
            steps: Vec::new(),
        }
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
        let mut columns = Vec::new();
        let place = time.into().add_to(&mut columns);
        columns.extend(attributes);
        self.read(columns, |cells| ArrivalLog::new(cells, place))
    }

    /// Reads a schedule of the whole numbers, or `unlimited`, in the column `capacity`.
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
        self.timetable(times.into(), capacity, Quantity::Capacity, |table| {
            table.schedule(|value| value as usize)
        })
    }

    /// Reads each row as a shift of so many `staff`. Unlike [`capacities`](Self::capacities), this
    /// keeps the shifts apart, and holidays can be added to it.
    ///
    /// # Errors
    ///
    /// If the file is at fault, has no rows, or has times that are elapsed or have no end. Also if
    /// it has clock times beside a column of days that [`TimeColumn::day`] does not name.
    pub fn rota(self, times: impl Into<Timetable>, staff: &str) -> Result<Rota, Error> {
        self.timetable(
            times.into(),
            staff,
            Quantity::Capacity,
            TimetableReader::rota,
        )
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
        self.rates_of(times.into(), rate, Quantity::RatePer(per))
    }

    /// Reads rates from the `count` of arrivals in each row's period.
    ///
    /// Rows that have no end must be evenly spaced, or be the first days of months.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no rows.
    pub fn rates_from_counts(
        self,
        times: impl Into<Timetable>,
        count: &str,
    ) -> Result<Schedule<f64>, Error> {
        self.rates_of(times.into(), count, Quantity::Count)
    }

    /// Reads rates from the mean `gap` between arrivals, whose bare numbers are in `unit`.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no rows.
    pub fn rates_from_gaps(
        self,
        times: impl Into<Timetable>,
        gap: &str,
        unit: TimeUnit,
    ) -> Result<Schedule<f64>, Error> {
        self.rates_of(times.into(), gap, Quantity::GapIn(unit))
    }

    /// Works out the rate in each hour of the day from a log with one arrival in each row.
    ///
    /// The rows may be in any order. The log is taken to cover whole days, unless its first or last
    /// day is plainly cut short.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or has no rows.
    pub fn rates_by_hour(self, time: impl Into<TimeColumn>) -> Result<Schedule<f64>, Error> {
        self.rates_of_log(time.into(), DAY)
    }

    /// Like [`rates_by_hour`](Self::rates_by_hour), for each of the 168 hours of the week.
    ///
    /// # Errors
    ///
    /// If the file is at fault, or covers less than a week.
    pub fn rates_by_weekday_and_hour(
        self,
        time: impl Into<TimeColumn>,
    ) -> Result<Schedule<f64>, Error> {
        self.rates_of_log(time.into(), WEEK)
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
        self.read(vec![column], read_numbers)
    }

    fn rates_of(
        self,
        times: Timetable,
        column: &str,
        quantity: Quantity,
    ) -> Result<Schedule<f64>, Error> {
        self.timetable(times, column, quantity, |table| table.schedule(|rate| rate))
    }

    fn rates_of_log(self, time: TimeColumn, period: Nanos) -> Result<Schedule<f64>, Error> {
        let mut columns = Vec::new();
        let place = time.add_to(&mut columns);
        self.read(columns, |cells| hourly_rates(cells, (&time, place), period))
    }

    fn timetable<T>(
        self,
        timetable: Timetable,
        column: &str,
        quantity: Quantity,
        reading: impl FnOnce(TimetableReader<R>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (columns, layout) = Layout::new(&timetable, column, quantity);
        self.read(columns, |cells| {
            reading(TimetableReader {
                cells,
                timetable,
                layout,
                quantity,
            })
        })
    }

    /// Finds the header, hands the rows to `reading`, and puts the file's name in any error.
    pub(super) fn read<T>(
        self,
        columns: Vec<Column>,
        reading: impl FnOnce(CellParser<R>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let file = Arc::new(self.file);
        Rows::new(
            file.clone(),
            self.reader,
            self.steps,
            with_parts(columns),
            is_number_or_time,
        )
        .and_then(|rows| reading(CellParser::new(rows)))
        .map_err(|error| file.locate(error))
    }
}

/// The numbers in the first column, without any summaries of them.
fn read_numbers<R: Read>(mut cells: CellParser<R>) -> Result<Vec<f64>, Error> {
    let mut summaries = Summaries::new(&mut cells.rows);
    // The cell of a summary need not be sound, so its error waits until the row is judged.
    let (mut errors, mut last_row) = (Vec::new(), None);
    while let Some(row) = cells.rows.next()? {
        let (number, error) = match cells.value(&row, 0) {
            Ok(Some(Value::Number(number))) => (Some(number), None),
            Ok(_) => continue,
            Err(error) => (None, Some(error)),
        };
        match (summaries.add(&row, 0, number), error) {
            (true, error) => errors.push(error),
            (false, Some(error)) => return Err(error),
            (false, None) => last_row = Some(row),
        }
    }
    let (mut numbers, are_summaries) = summaries.finish(&cells.rows)?;
    if let Some(error) = errors
        .into_iter()
        .zip(are_summaries)
        .find_map(|(error, skipped)| error.filter(|_| !skipped))
    {
        return Err(error);
    }
    if let Some(row) =
        last_row.filter(|_| cells.rows.columns[0].has_cells() && ends_with_its_total(&numbers))
    {
        let remark = |complaint| {
            cells.place(
                Error::about(ErrorKind::Ambiguous, &row.cells[0], complaint),
                &row,
                0,
            )
        };
        match cells.rows.file.csv.summary_rows {
            Some(SummaryRows::Keep) => {}
            Some(SummaryRows::Skip) => {
                numbers.pop();
                cells
                    .rows
                    .file
                    .warn(remark("was skipped as the sum of the values above it"));
            }
            None => {
                let error = remark("is the sum of the values above it");
                return Err(error.remedy("say whether to skip or keep it", Setting::SummaryRows));
            }
        }
    }
    if numbers.is_empty() {
        Err(Error::no_rows())
    } else {
        Ok(numbers)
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
