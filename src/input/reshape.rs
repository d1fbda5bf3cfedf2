//! The methods that choose a table within a file and reshape it. The work is done in `steps`.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use super::decode::key;
use super::parse::plain_char;
use super::steps::{Step, UserFunction};
use super::{Column, Error, Table};

impl<R: Read> Table<R> {
    /// Chooses the sheet of a workbook. Without it, exactly one visible sheet must have the columns.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.file.sheet = Some(name.into());
        self
    }

    /// Names all the columns of a file that has no header.
    pub fn header(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.file.header = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Keeps the rows that have `value` in `column`, in any letter case. It is an error if none has.
    ///
    /// ```
    /// use procsim::input::{Column, Csv, TimeUnit};
    ///
    /// let file = "stage,minutes\ntravel,10\nscene,30\nTravel,14";
    /// let table = Csv::new(TimeUnit::Minutes).read("jobs", file.as_bytes());
    /// assert_eq!(table.filter("stage", "travel").numbers(Column::number("minutes"))?, [10.0, 14.0]);
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn filter(self, column: impl Into<String>, value: impl ToString) -> Self {
        let sought = value.to_string();
        let wanted = comparable(&sought);
        let keeps = UserFunction(Arc::new(move |cells| comparable(cells[0]) == wanted));
        self.then(Step::Filter {
            column: column.into(),
            keeps,
            sought: Some(sought),
        })
    }

    /// Keeps the rows whose cell in `column` passes a test.
    pub fn filter_by(
        self,
        column: impl Into<String>,
        keeps: impl Fn(&str) -> bool + Send + Sync + 'static,
    ) -> Self {
        let keeps = UserFunction(Arc::new(move |cells| keeps(cells[0])));
        self.then(Step::Filter {
            column: column.into(),
            keeps,
            sought: None,
        })
    }

    /// Splits the table into one for each value in `column`. The file is then held in memory, and
    /// each of the tables reads it afresh.
    ///
    /// ```
    /// use procsim::input::{Column, Csv, TimeUnit};
    ///
    /// let file = "stage,minutes\ntravel,10\nscene,30\ntravel,14";
    /// let table = Csv::new(TimeUnit::Minutes).read("jobs", file.as_bytes());
    /// for (stage, rows) in table.group_by("stage")? {
    ///     println!("{stage}: {:?}", rows.numbers(Column::number("minutes"))?);
    /// }
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file is at fault. Rows with an empty cell form a group whose name is empty.
    pub fn group_by(
        mut self,
        column: &str,
    ) -> Result<BTreeMap<String, Table<impl Read + use<R>>>, Error> {
        let mut bytes = Vec::new();
        (self.reader.read_to_end(&mut bytes))
            .map_err(|error| self.file.locate(Error::io(error)))?;
        let bytes = Arc::<[u8]>::from(bytes);
        let copy = || Table {
            file: self.file.clone(),
            reader: Cursor::new(bytes.clone()),
            steps: self.steps.clone(),
        };
        let mut names = BTreeMap::new();
        copy().read(vec![Column::text(column)], |mut cells| {
            while let Some(mut row) = cells.rows.next()? {
                names
                    .entry(comparable(&row.cells[0]))
                    .or_insert(row.cells.remove(0));
            }
            Ok(())
        })?;
        Ok(names
            .into_values()
            .map(|name| (name.clone(), copy().filter(column, name)))
            .collect())
    }

    /// Adds the column `name`, or replaces it, with what `cell` makes of each row's `inputs`.
    ///
    /// The result is read as if it were written in the file.
    ///
    /// ```
    /// use procsim::input::{Csv, TimeUnit, Timetable};
    ///
    /// let file = "ambulance,hour,minute,to\nA,7,30,19:00\nB,8,00,18:00";
    /// let on_duty = Csv::new(TimeUnit::Hours)
    ///     .read("rota", file.as_bytes())
    ///     .derive("from", ["hour", "minute"], |[hour, minute]| format!("{hour}:{minute}"))
    ///     .derive("units", [], |[]| 1)
    ///     .capacities(Timetable::new("from").until("to"), "units")?;
    /// assert_eq!((on_duty.value_at(7.5), on_duty.value_at(8.0)), (Some(1), Some(2)));
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn derive<const N: usize, T: ToString>(
        self,
        name: impl Into<String>,
        inputs: [&str; N],
        cell: impl Fn([&str; N]) -> T + Send + Sync + 'static,
    ) -> Self {
        let function = UserFunction(Arc::new(move |cells| {
            cell(std::array::from_fn(|at| cells[at])).to_string()
        }));
        self.then(Step::Derive {
            name: name.into(),
            inputs: inputs.map(String::from).into(),
            function,
        })
    }

    /// Adds the column `name`, which counts the rows from 0. Named `day`, it makes row n day n.
    pub fn number_rows(self, name: impl Into<String>) -> Self {
        self.then(Step::NumberRows { name: name.into() })
    }

    /// Fills each empty cell of `column` from the row above, where a label is written only once.
    pub fn fill_down(self, column: impl Into<String>) -> Self {
        self.then(Step::FillDown {
            column: column.into(),
        })
    }

    /// Makes a row of each cell outside the columns `kept`. It has those columns, the heading of the
    /// cell's own column under `name`, and the cell under `value`.
    ///
    /// ```
    /// use procsim::input::{Csv, TimeColumn, TimeUnit, Timetable};
    ///
    /// let file = "day,8,9\nMon,6,12\nTue,3,6";
    /// let hours = Timetable::new(TimeColumn::new("hour").day("day")).lasting(1.0, TimeUnit::Hours);
    /// let table = Csv::new(TimeUnit::Hours).read("calls", file.as_bytes());
    /// let rates = table.unpivot(["day"], "hour", "calls").rates(hours, "calls", TimeUnit::Hours)?;
    /// assert_eq!(rates.value_at(24.0 + 9.5), Some(6.0));
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn unpivot<const N: usize>(
        self,
        kept: [&str; N],
        name: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        self.then(Step::Unpivot {
            kept: kept.map(String::from).into(),
            name: name.into(),
            value: value.into(),
        })
    }

    /// Joins the rows that agree in the column `by`. Each text in `name` becomes a column, which has
    /// that row's `value`. Other columns keep their first cell that is not empty. The whole table is
    /// then held in memory.
    ///
    /// ```
    /// use procsim::input::{Column, Csv, TimeUnit};
    ///
    /// let file = "case,event,time\nA,begin,0\nB,begin,3\nB,end,7\nA,end,8";
    /// let cases = Csv::new(TimeUnit::Minutes).read("log", file.as_bytes()).pivot("case", "event", "time");
    /// assert_eq!(cases.numbers(Column::between("service", "begin", "end"))?, [8.0, 4.0]);
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn pivot(
        self,
        by: impl Into<String>,
        name: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        self.then(Step::Pivot {
            by: by.into(),
            name: name.into(),
            value: value.into(),
        })
    }

    fn then(mut self, step: Step) -> Self {
        self.steps.push(step);
        self
    }
}

/// A cell as it is compared. Exports often write the whole number 1 as `1.0`.
fn comparable(cell: &str) -> String {
    let cell = key(&String::from_iter(cell.chars().map(plain_char)));
    let whole = cell
        .strip_suffix(".0")
        .filter(|whole| whole.parse::<i64>().is_ok());
    whole.unwrap_or(cell.trim_end_matches('.')).to_owned()
}
