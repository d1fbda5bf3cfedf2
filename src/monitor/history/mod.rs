//! What happened, event by event, in simmer's tables and in others.

mod csv;
mod events;
mod files;
mod list;
mod lives;
mod observer;
#[cfg(feature = "parquet")]
mod parquet;
mod recorder;
mod rows;
mod table;
mod user_table;

use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "experiment")]
pub(crate) use csv::Writer as CsvWriter;
pub use events::{EventKind, EventRow};
pub use files::{HistoryError, HistoryFormat};
pub(crate) use list::Names;
pub(crate) use observer::{Fact, Observer};
pub(crate) use recorder::{Ongoing, Recorder};
pub use rows::{ArrivalRow, AttributeRow, HoldingRow, ResourceRow, StayRow};
pub use table::HistoryTable;
pub use user_table::{TableData, TableValue, UserTable};

use files::Files;
use list::RowList;
pub(crate) use table::Field;
use table::{Row, Schema};

/// What happened in a run or in several, event by event, as plain data.
///
/// Ask for it with [`Simulation::keep_history`](crate::Simulation::keep_history) before the run.
///
/// ```
/// use procsim::monitor::HistoryTable;
///
/// let mut simulation = procsim::Simulation::with_seed(1);
/// simulation.keep_history();
/// simulation.handle().level("stock", 5.0);
///
/// let history = simulation.history()?;
/// assert_eq!(history.attributes()[0].value, 5.0);
/// history.write_csv(HistoryTable::Attributes, std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct History {
    arrivals: RowList<ArrivalRow>,
    stays: RowList<StayRow>,
    resources: RowList<ResourceRow>,
    attributes: RowList<AttributeRow>,
    holdings: RowList<HoldingRow>,
    events: RowList<EventRow>,
    tables: Vec<TableData>,
}

impl History {
    /// A row for each process or arrival that ended.
    pub fn arrivals(&self) -> &[ArrivalRow] {
        self.arrivals.as_slice()
    }

    /// A row for each stay at a resource, queueing included.
    pub fn arrivals_by_resource(&self) -> &[StayRow] {
        self.stays.as_slice()
    }

    /// A row for each change at a resource.
    pub fn resources(&self) -> &[ResourceRow] {
        self.resources.as_slice()
    }

    /// A row each time an attribute or a level is set, or a tally gets a sample.
    pub fn attributes(&self) -> &[AttributeRow] {
        self.attributes.as_slice()
    }

    /// A row for each spell in which someone held units of a resource.
    pub fn holdings(&self) -> &[HoldingRow] {
        self.holdings.as_slice()
    }

    /// A row for each thing that happened at a resource, store, container, tally or level.
    pub fn events(&self) -> &[EventRow] {
        self.events.as_slice()
    }

    /// The model's [own tables](crate::Sim::table).
    pub fn tables(&self) -> &[TableData] {
        &self.tables
    }

    /// The model's own table of this name.
    pub fn table(&self, name: &str) -> Option<&TableData> {
        self.tables.iter().find(|table| table.name() == name)
    }

    /// Adds the rows of `other`, which keep their replication numbers.
    pub fn append(&mut self, other: Self) {
        self.arrivals.append(other.arrivals);
        self.stays.append(other.stays);
        self.resources.append(other.resources);
        self.attributes.append(other.attributes);
        self.holdings.append(other.holdings);
        self.events.append(other.events);
        for table in other.tables {
            self.values_of(&table.schema).extend(table.values);
        }
    }

    /// Joins the histories of single runs as replications 1, 2, 3 and so on, as simmer does.
    pub fn concat(runs: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for (mut run, replication) in runs.into_iter().zip(1..) {
            run.renumber(replication);
            all.append(run);
        }
        all
    }

    /// Writes one table as CSV in UTF-8.
    ///
    /// Text that a spreadsheet would take for a formula gets an apostrophe in front.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_csv(&self, table: HistoryTable, out: impl io::Write) -> io::Result<()> {
        let mut writer = csv::Writer::new(out, &table.schema())?;
        self.visit(table, &mut |fields| writer.write(fields))?;
        writer.finish()
    }

    /// Writes each table to a file in `folder`, which is created if need be. Earlier tables there
    /// in the same format are replaced.
    ///
    /// # Errors
    /// If the folder or a file cannot be written.
    pub fn save(
        &self,
        folder: impl AsRef<Path>,
        format: HistoryFormat,
    ) -> Result<(), HistoryError> {
        let mut files = Files::create(folder.as_ref(), format)?;
        files.write_all(self)?;
        files.finish()
    }

    /// As [`save`](Self::save), for only the model's own tables.
    ///
    /// # Errors
    /// If the folder or a file cannot be written.
    pub fn save_tables(
        &self,
        folder: impl AsRef<Path>,
        format: HistoryFormat,
    ) -> Result<(), HistoryError> {
        let mut files = Files::empty(folder.as_ref(), format)?;
        files.write_user_tables(self)?;
        files.finish()
    }

    fn values_of(&mut self, schema: &Arc<Schema>) -> &mut Vec<TableValue> {
        let is_it =
            |table: &TableData| Arc::ptr_eq(&table.schema, schema) || table.schema == *schema;
        let place = self
            .tables
            .iter()
            .position(is_it)
            .unwrap_or(self.tables.len());
        if place == self.tables.len() {
            let (schema, values) = (schema.clone(), Vec::new());
            self.tables.push(TableData { schema, values });
        }
        &mut self.tables[place].values
    }

    pub(crate) fn push<R: Row>(&mut self, row: R, names: R::Names) {
        R::rows(self).push(ManuallyDrop::new((row, names)));
    }

    /// A copy that has its rows in common with this one.
    fn share(&mut self) -> Self {
        self.arrivals.share();
        self.stays.share();
        self.resources.share();
        self.attributes.share();
        self.holdings.share();
        self.events.share();
        self.clone()
    }

    fn renumber(&mut self, replication: u64) {
        self.arrivals.renumber(replication);
        self.stays.renumber(replication);
        self.resources.renumber(replication);
        self.attributes.renumber(replication);
        self.holdings.renumber(replication);
        self.events.renumber(replication);
        self.tables
            .iter_mut()
            .for_each(|table| table.renumber(replication));
    }

    fn visit<E>(
        &self,
        table: HistoryTable,
        write: &mut impl FnMut(&[Field]) -> Result<(), E>,
    ) -> Result<(), E> {
        fn each<E>(
            rows: &RowList<impl Row>,
            write: &mut impl FnMut(&[Field]) -> Result<(), E>,
        ) -> Result<(), E> {
            rows.iter().try_for_each(|row| write(row.fields().as_ref()))
        }
        match table {
            HistoryTable::Arrivals => each(&self.arrivals, write),
            HistoryTable::ArrivalsByResource => each(&self.stays, write),
            HistoryTable::Resources => each(&self.resources, write),
            HistoryTable::Attributes => each(&self.attributes, write),
            HistoryTable::Holdings => each(&self.holdings, write),
            HistoryTable::Events => each(&self.events, write),
        }
    }
}
