//! Streams the wanted cells of a reshaped table.

use std::{collections::VecDeque, io::Read, sync::Arc};

use super::label::{Label, Statistic};
use super::step::{Stage, Step};
use crate::input::column::ColumnType;
use crate::input::csv::InputFile;
use crate::input::decode::{RowReader, position_of};
use crate::input::error::quoted;
use crate::input::{Column, Error, ErrorKind, SummaryRows};

/// The most memory spent on rows read ahead to settle an ambiguity.
const LOOKAHEAD_BYTES: usize = 4 << 20;

/// How many rows are kept to show what kind of thing each column holds.
const SAMPLE_ROWS: usize = 100;

/// The wanted cells of one row, in the order of the columns asked for.
#[derive(Clone, Debug)]
pub(in crate::input) struct DataRow {
    pub line: u64,
    pub cells: Vec<String>,
    /// All its cells, after [`Rows::watch_unread`].
    pub whole: Vec<String>,
    /// What suggests that it is a summary, if the table is checked for those.
    pub(super) label: Option<Box<Label>>,
}

#[derive(Debug)]
pub(in crate::input) struct Rows<R> {
    pub file: Arc<InputFile>,
    pub columns: Arc<[Column]>,
    pub is_comma_separated: bool,
    /// Whether the order of the rows comes from an unpivot, and so says nothing.
    pub is_unpivoted: bool,
    stage: Stage<R>,
    /// Where each wanted column is in the rows of `stage`, unless it is absent.
    positions: Vec<Option<usize>>,
    /// Rows that have been read ahead and that `next` has not yet given out.
    pub(super) ahead: VecDeque<DataRow>,
    /// The first rows that have no label, if the table is checked for summaries.
    pub(super) sample: Option<Vec<Vec<String>>>,
    has_given_a_row: bool,
    keeps_whole_rows: bool,
    pub(super) is_number_or_time: fn(&str) -> bool,
}

impl<R: Read> Rows<R> {
    /// Reads up to and including the header, or everything if there is a pivot.
    /// `is_number_or_time` is passed in because parsing cells is the layer above.
    pub fn new(
        file: Arc<InputFile>,
        reader: R,
        steps: Vec<Step>,
        columns: Vec<Column>,
        is_number_or_time: fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let wanted = columns
            .iter()
            .filter(|column| column.has_cells())
            .cloned()
            .collect();
        let needed = steps
            .iter()
            .rev()
            .fold(wanted, |wanted, step| step.needs(wanted));
        let reader = RowReader::new(file.clone(), reader, needed, is_number_or_time)?;
        let is_comma_separated = reader.is_comma_separated();
        let is_unpivoted = steps
            .iter()
            .any(|step| matches!(step, Step::Unpivot { .. }));
        let stage = steps
            .into_iter()
            .try_fold(Stage::new(reader), Stage::then)?;
        let position = |column: &Column| match stage.position(&column.name) {
            _ if !column.has_cells() => Ok(None),
            Err(_) if column.optional => Ok(None),
            found => found.map(Some),
        };
        Ok(Self {
            positions: columns.iter().map(position).collect::<Result<_, _>>()?,
            file,
            columns: columns.into(),
            is_comma_separated,
            is_unpivoted,
            stage,
            ahead: VecDeque::new(),
            sample: None,
            has_given_a_row: false,
            keeps_whole_rows: false,
            is_number_or_time,
        })
    }

    /// The name in which to look for the unit of a wanted column; empty if none is to be.
    pub fn unit_name(&self, column: usize) -> &str {
        let position = self.positions[column].filter(|_| self.file.csv.units_in_names);
        position.map_or("", |at| &self.stage.unit_names[at])
    }

    /// The place and name of each column that is not wanted. Rows from now on have their cells.
    pub fn watch_unread(&mut self) -> Vec<(usize, String)> {
        let names = &self.stage.names;
        // A column that a step has made hides an earlier one of its name.
        let is_unread = |(at, name): &(usize, String)| {
            let is_hidden = !name.is_empty() && position_of(names, name) != Some(*at);
            !is_hidden && !self.positions.contains(&Some(*at))
        };
        let unread = Vec::from_iter(names.iter().cloned().enumerate().filter(is_unread));
        self.keeps_whole_rows = !unread.is_empty();
        unread
    }

    pub fn next(&mut self) -> Result<Option<DataRow>, Error> {
        match self.ahead.pop_front() {
            Some(row) => Ok(Some(row)),
            None => self.read(),
        }
    }

    /// Shows `row` and the coming rows to `settles` until it returns true, and gives that row's line.
    pub fn first_from(
        &mut self,
        row: &DataRow,
        mut settles: impl FnMut(&DataRow) -> bool,
    ) -> Result<Option<u64>, Error> {
        if settles(row) {
            return Ok(Some(row.line));
        }
        let (mut index, mut bytes) = (0, 0);
        while bytes < LOOKAHEAD_BYTES {
            if index == self.ahead.len() {
                let Some(row) = self.read()? else { break };
                self.ahead.push_back(row);
            }
            let row = &self.ahead[index];
            if settles(row) {
                return Ok(Some(row.line));
            }
            bytes += row
                .cells
                .iter()
                .chain(&row.whole)
                .map(|cell| size_of::<DataRow>() + cell.len())
                .sum::<usize>();
            index += 1;
        }
        Ok(None)
    }

    /// Whether `test` holds for `row` or for one of the coming rows.
    pub fn any_from(
        &mut self,
        row: &DataRow,
        test: impl FnMut(&DataRow) -> bool,
    ) -> Result<bool, Error> {
        Ok(self.first_from(row, test)?.is_some())
    }

    fn read(&mut self) -> Result<Option<DataRow>, Error> {
        while let Some(row) = self.stage.next()? {
            let cell = |at: &Option<usize>| at.map_or_else(String::new, |at| row.cells[at].clone());
            let cells: Vec<_> = self.positions.iter().map(cell).collect();
            // A long log is spared the search in the rows that plainly have their times.
            let has_times = (cells.iter().zip(self.columns.iter())).all(|(cell, column)| {
                column.kind != ColumnType::Time || cell.starts_with(char::is_numeric)
            });
            let label = (self.sample.is_some() || !has_times)
                .then(|| Label::find(&row.cells, &self.stage.names))
                .flatten();
            if let Some(label) = label
                .as_ref()
                .filter(|label| self.cannot_be_data(label, &cells))
            {
                self.note_summary(label, row.line);
                continue;
            }
            self.has_given_a_row = true;
            let line = row.line;
            let whole = self.keeps_whole_rows.then(|| row.cells.clone());
            if let Some(sample) = self
                .sample
                .as_mut()
                .filter(|sample| sample.len() < SAMPLE_ROWS && label.is_none())
            {
                sample.push(row.cells);
            }
            return Ok(Some(DataRow {
                line,
                cells,
                whole: whole.unwrap_or_default(),
                label: label.map(Box::new),
            }));
        }
        Ok(None)
    }

    /// Whether the label stands where a number or a time must be, or begins a row that has no time.
    fn cannot_be_data(&self, label: &Label, cells: &[String]) -> bool {
        let mut wanted = (self.columns.iter().zip(&self.positions).zip(cells))
            .filter(|((column, _), _)| column.has_cells());
        let is_in_place_of_value = (wanted.clone())
            .any(|((column, &at), _)| column.kind != ColumnType::Text && at == Some(label.column));
        let lacks_time = (wanted.next())
            .is_some_and(|((column, _), cell)| column.kind == ColumnType::Time && cell.is_empty());
        let is_clear = match label.statistic {
            Statistic::Sum | Statistic::Mean => true,
            // "All" may mean every day, and "min" above the data is a unit.
            Statistic::SumOrMean => false,
            _ => self.has_given_a_row && label.is_first,
        };
        let may_skip = self.file.csv.summary_rows != Some(SummaryRows::Keep);
        may_skip && is_clear && (is_in_place_of_value || (lacks_time && label.is_first))
    }

    pub(super) fn note_summary(&self, label: &Label, line: u64) {
        let remark = format!("skipped a row of totals, which has {}", quoted(&label.text));
        self.file
            .warn(Error::new(ErrorKind::Layout, remark).on_line(line));
    }
}
