//! The steps that reshape a table.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::{fmt, io::Read, mem, sync::Arc};

use crate::input::decode::{CsvRecord, RowReader, key, missing_column, position_of};
use crate::input::error::{listed, quoted};
use crate::input::{Column, Error, ErrorKind};

/// A user's closure over some cells of a row.
pub(in crate::input) struct UserFunction<T>(pub Arc<Closure<T>>);

type Closure<T> = dyn Fn(&[&str]) -> T + Send + Sync;

impl<T> Clone for UserFunction<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for UserFunction<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("UserFunction")
    }
}

/// What the methods of `Table` with the same names ask for.
#[derive(Clone, Debug)]
pub(in crate::input) enum Step {
    Filter {
        column: String,
        keeps: UserFunction<bool>,
        /// The one value that is kept, which it is an error not to find.
        sought: Option<String>,
    },
    Derive {
        name: String,
        inputs: Vec<String>,
        function: UserFunction<String>,
    },
    NumberRows {
        name: String,
    },
    FillDown {
        column: String,
    },
    Unpivot {
        kept: Vec<String>,
        name: String,
        value: String,
    },
    Pivot {
        by: String,
        name: String,
        value: String,
    },
}

impl Step {
    /// The columns that the step reads.
    fn inputs(&self) -> Vec<&String> {
        match self {
            Self::Filter { column, .. } | Self::FillDown { column } => vec![column],
            Self::Derive { inputs, .. } | Self::Unpivot { kept: inputs, .. } => {
                inputs.iter().collect()
            }
            Self::NumberRows { .. } => Vec::new(),
            Self::Pivot { by, name, value } => vec![by, name, value],
        }
    }

    /// The columns that a table must have before this step, for it to have `wanted` afterwards.
    pub(super) fn needs(&self, mut wanted: Vec<Column>) -> Vec<Column> {
        match self {
            Self::Derive { name, .. } | Self::NumberRows { name } => {
                wanted.retain(|column| key(&column.name) != key(name));
            }
            Self::Unpivot { .. } | Self::Pivot { .. } => wanted.clear(),
            Self::Filter { .. } | Self::FillDown { .. } => {}
        }
        wanted.extend(self.inputs().into_iter().map(Column::text));
        wanted
    }
}

/// The rows of a file after some steps. Each has a cell for each of `names`.
#[derive(Debug)]
pub(super) struct Stage<R> {
    pub names: Vec<String>,
    /// For each column, the name in which a unit is looked for. A pivot's columns share one.
    pub unit_names: Vec<String>,
    work: Work<R>,
}

#[derive(Debug)]
enum Work<R> {
    File(Box<RowReader<R>>),
    Step(Box<RunningStep<R>>),
}

#[derive(Debug)]
struct RunningStep<R> {
    step: Step,
    before: Stage<R>,
    /// Where the step's inputs are in the rows before it.
    inputs: Vec<usize>,
    /// Rows that have been made and not yet given out.
    ready: VecDeque<CsvRecord>,
    given: usize,
    /// The last value of a column that is filled down.
    above: String,
    /// Some of the values that a filter has turned away, for its message.
    others: BTreeSet<String>,
}

impl<R: Read> Stage<R> {
    pub fn new(file: RowReader<R>) -> Self {
        let names = file.names().to_vec();
        Self {
            unit_names: names.clone(),
            names,
            work: Work::File(Box::new(file)),
        }
    }

    pub fn position(&self, name: &str) -> Result<usize, Error> {
        position_of(&self.names, name).ok_or_else(|| missing_column(&self.names, name))
    }

    pub fn then(mut self, step: Step) -> Result<Self, Error> {
        let inputs = step.inputs().into_iter().map(|name| self.position(name));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let (mut names, mut unit_names) = (self.names.clone(), self.unit_names.clone());
        let mut ready = VecDeque::new();
        // New columns come last, and hide any others of the same name.
        let (added, unit_name) = match &step {
            Step::Filter { .. } | Step::FillDown { .. } => (Vec::new(), None),
            Step::Derive { name, .. } | Step::NumberRows { name } => (vec![name.clone()], None),
            Step::Unpivot { name, value, .. } => {
                (names, unit_names) = (picked(&names, &inputs), picked(&unit_names, &inputs));
                (vec![name.clone(), value.clone()], None)
            }
            Step::Pivot { .. } => {
                let added = self.pivot([inputs[0], inputs[1], inputs[2]], &mut ready)?;
                (added, Some(unit_names[inputs[2]].clone()))
            }
        };
        unit_names.extend(
            added
                .iter()
                .map(|name| unit_name.as_ref().unwrap_or(name).clone()),
        );
        names.extend(added);
        let (above, others) = Default::default();
        let running = RunningStep {
            step,
            before: self,
            inputs,
            ready,
            given: 0,
            above,
            others,
        };
        Ok(Self {
            names,
            unit_names,
            work: Work::Step(Box::new(running)),
        })
    }

    pub fn next(&mut self) -> Result<Option<CsvRecord>, Error> {
        let row = match &mut self.work {
            Work::File(file) => file.next()?,
            Work::Step(step) => step.next()?,
        };
        Ok(row.map(|mut row| {
            row.cells.resize(self.names.len(), String::new());
            row
        }))
    }

    /// Joins all the rows of each case into one of `cases`, and gives the names of the new columns.
    fn pivot(
        &mut self,
        [by, name, value]: [usize; 3],
        cases: &mut VecDeque<CsvRecord>,
    ) -> Result<Vec<String>, Error> {
        /// More than this suggests that the wrong column was named, and costs memory in every row.
        const MOST_NEW_COLUMNS: usize = 200;
        let (mut added, mut case_numbers) = (Vec::new(), HashMap::new());
        let width = self.names.len();
        while let Some(row) = self.next()? {
            let refuse = |at: usize, complaint: String| {
                Err(Error::value(&row.cells[at], complaint).in_cell(row.line, &self.names[at]))
            };
            let column = position_of(&added, &row.cells[name]).unwrap_or_else(|| {
                added.push(row.cells[name].clone());
                added.len() - 1
            });
            if added.len() > MOST_NEW_COLUMNS {
                return refuse(
                    name,
                    format!("would make more than {MOST_NEW_COLUMNS} columns"),
                );
            } else if row.cells[by].is_empty() {
                return refuse(
                    by,
                    "is empty, so the row belongs to no case; fill it in".into(),
                );
            }
            let number = *case_numbers
                .entry(row.cells[by].clone())
                .or_insert(cases.len());
            if number == cases.len() {
                cases.push_back(CsvRecord {
                    cells: Vec::new(),
                    ..row
                });
            }
            let cells = &mut cases[number].cells;
            cells.resize(width + added.len(), String::new());
            if !cells[width + column].is_empty() {
                let case = quoted(&row.cells[by]);
                return refuse(
                    name,
                    format!("comes twice for {case}; remove one, or filter the rows"),
                );
            }
            cells[width + column] = row.cells[value].clone();
            for (kept, cell) in cells
                .iter_mut()
                .zip(row.cells)
                .filter(|(kept, _)| kept.is_empty())
            {
                *kept = cell;
            }
        }
        Ok(added)
    }
}

impl<R: Read> RunningStep<R> {
    fn next(&mut self) -> Result<Option<CsvRecord>, Error> {
        while self.ready.is_empty() {
            match self.before.next()? {
                Some(row) => self.apply(row),
                None => return self.end().map(|()| None),
            }
        }
        self.given += 1;
        Ok(self.ready.pop_front())
    }

    fn apply(&mut self, mut row: CsvRecord) {
        let inputs: Vec<_> = self
            .inputs
            .iter()
            .map(|&at| row.cells[at].as_str())
            .collect();
        match &self.step {
            Step::Filter { keeps, .. } if !keeps.0(&inputs) => {
                if self.given == 0 && self.others.len() < 100 {
                    self.others.insert(inputs[0].to_owned());
                }
                return;
            }
            Step::Filter { .. } | Step::Pivot { .. } => {}
            Step::Derive { function, .. } => row.cells.push(function.0(&inputs).trim().to_owned()),
            Step::NumberRows { .. } => row.cells.push(self.given.to_string()),
            Step::FillDown { .. } => match &mut row.cells[self.inputs[0]] {
                cell if cell.is_empty() => cell.clone_from(&self.above),
                cell => self.above.clone_from(cell),
            },
            Step::Unpivot { .. } => {
                for (at, name) in self.before.names.iter().enumerate() {
                    let is_blank = name.is_empty() && row.cells[at].is_empty();
                    if !self.inputs.contains(&at) && !is_blank {
                        let mut cells = picked(&row.cells, &self.inputs);
                        cells.extend([name.clone(), mem::take(&mut row.cells[at])]);
                        self.ready.push_back(CsvRecord { cells, ..row });
                    }
                }
                return;
            }
        }
        self.ready.push_back(row);
    }

    fn end(&self) -> Result<(), Error> {
        match &self.step {
            Step::Filter {
                column,
                sought: Some(value),
                ..
            } if self.given == 0 => {
                let complaint = format!(
                    "is in no row of the column {}, which has {}",
                    quoted(column),
                    listed(&self.others)
                );
                Err(Error::about(ErrorKind::Setting, value, complaint))
            }
            _ => Ok(()),
        }
    }
}

fn picked(cells: &[String], positions: &[usize]) -> Vec<String> {
    positions.iter().map(|&at| cells[at].clone()).collect()
}
