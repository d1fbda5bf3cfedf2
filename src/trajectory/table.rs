//! Arrivals that are listed beforehand, in memory or in a file.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::Prioritization;

/// One arrival of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Row {
    pub(super) time: f64,
    pub(super) prioritization: Option<Prioritization>,
    pub(super) attributes: Vec<(String, f64)>,
}

impl Row {
    /// An arrival at this time, or after this gap.
    pub fn new(time: f64) -> Self {
        Self {
            time,
            prioritization: None,
            attributes: Vec::new(),
        }
    }

    /// Gives it an attribute, which is set when the arrival is created.
    pub fn with_attribute(mut self, key: impl Into<String>, value: f64) -> Self {
        self.attributes.push((key.into(), value));
        self
    }

    /// Gives it a prioritization other than its source's.
    pub fn with_prioritization(mut self, prioritization: impl Into<Prioritization>) -> Self {
        self.prioritization = Some(prioritization.into());
        self
    }
}

/// Arrivals with their times and attributes: simmer's `add_dataframe`.
///
/// A time out of order, or a row that cannot be read, ends the run with an error that names it.
///
/// ```
/// use procsim::trajectory::{Row, Table};
///
/// let orders = [(8.0, 2.5), (8.5, 1.0)];
/// let table = Table::at(orders.map(|(time, work)| Row::new(time).with_attribute("work", work)));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Table {
    rows: Rows,
    pub(super) absolute: bool,
    pub(super) batch: usize,
}

#[derive(Clone)]
enum Rows {
    Listed(Rc<[Row]>),
    Streamed(Rc<RefCell<dyn Iterator<Item = Result<Row, String>>>>),
}

impl Table {
    fn new(rows: Rows, absolute: bool) -> Self {
        Self {
            rows,
            absolute,
            batch: 50,
        }
    }

    /// Rows whose times count from when the source is added.
    pub fn at(rows: impl IntoIterator<Item = Row>) -> Self {
        Self::new(Rows::Listed(rows.into_iter().collect()), true)
    }

    /// Rows whose times are each the gap after the row before.
    pub fn after_gaps(rows: impl IntoIterator<Item = Row>) -> Self {
        Self::new(Rows::Listed(rows.into_iter().collect()), false)
    }

    /// Rows as [`at`](Self::at) takes them, read only as the run needs them, and so only
    /// once: clones of the table share them out.
    pub fn streamed<E: fmt::Display>(
        rows: impl IntoIterator<Item = Result<Row, E>, IntoIter: 'static>,
    ) -> Self {
        let rows = (rows.into_iter().fuse()).map(|row| row.map_err(|error| error.to_string()));
        Self::new(Rows::Streamed(Rc::new(RefCell::new(rows))), true)
    }

    /// How many arrivals are created at a time. The default is 50.
    ///
    /// # Panics
    /// If that is 0.
    #[track_caller]
    pub fn batch(self, rows: usize) -> Self {
        assert!(rows > 0, "a table cannot be read in batches of 0 rows");
        Self {
            batch: rows,
            ..self
        }
    }

    /// Row number `index`, for a caller that asks for them in order.
    pub(super) fn row(&self, index: usize) -> Result<Option<Row>, String> {
        match &self.rows {
            Rows::Listed(rows) => Ok(rows.get(index).cloned()),
            Rows::Streamed(rows) => rows.borrow_mut().next().transpose(),
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("absolute", &self.absolute)
            .field("batch", &self.batch)
            .finish_non_exhaustive()
    }
}
