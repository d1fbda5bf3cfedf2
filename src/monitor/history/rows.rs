//! The rows of a history. The recorder fills in `replication`.

use super::list::RowList;
use super::table::Field::{Count, Flag, Number, Text};
use super::table::{Field, Row};
use super::{History, HistoryTable, Names};

/// The life of one arrival or process.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ArrivalRow {
    /// Its name.
    pub name: String,
    /// When it started.
    pub start_time: f64,
    /// When it ended, or `None` if it is still under way.
    pub end_time: Option<f64>,
    /// The time it spent in holds, timeouts and work on resources, where that is known.
    pub activity_time: Option<f64>,
    /// Whether it ran to its end.
    pub finished: bool,
    /// The number of the run.
    pub replication: u64,
}

/// One stay at a resource, from asking to leaving.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StayRow {
    /// Who stayed.
    pub name: String,
    /// When they asked.
    pub start_time: f64,
    /// When they left, or `None` if they are still there.
    pub end_time: Option<f64>,
    /// The time they spent being served, where that is known.
    pub activity_time: Option<f64>,
    /// The name of the resource.
    pub resource: String,
    /// The number of the run.
    pub replication: u64,
}

/// The state of a resource from one moment on.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ResourceRow {
    /// The name of the resource.
    pub resource: String,
    /// The moment.
    pub time: f64,
    /// The units in use, or the level of a store or container.
    pub server: f64,
    /// The length of the queue.
    pub queue: f64,
    /// The capacity, infinite if unlimited.
    pub capacity: f64,
    /// The queue limit, infinite if there is none.
    pub queue_size: f64,
    /// The number of the run.
    pub replication: u64,
}

impl ResourceRow {
    /// Those in use and queueing together.
    pub fn system(&self) -> f64 {
        self.server + self.queue
    }

    /// The capacity and the queue limit together.
    pub fn limit(&self) -> f64 {
        self.capacity + self.queue_size
    }
}

/// A value given to an attribute, a global, a level or a tally.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct AttributeRow {
    /// When it was given.
    pub time: f64,
    /// The arrival whose attribute it is; otherwise empty.
    pub name: String,
    /// The name of what was given the value.
    pub key: String,
    /// The value.
    pub value: f64,
    /// The number of the run.
    pub replication: u64,
}

/// One unbroken spell of holding units of a resource.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct HoldingRow {
    /// Who held them.
    pub name: String,
    /// The name of the resource.
    pub resource: String,
    /// The number of units.
    pub amount: u64,
    /// When they were granted.
    pub start_time: f64,
    /// When they were released or taken away, or `None` if they are still held.
    pub end_time: Option<f64>,
    /// The number of the run.
    pub replication: u64,
}

macro_rules! row {
    ($type:ty, $table:ident, $list:ident, $(actor: $actor:ident,)? $(subject: $subject:ident,)? |$row:ident| [$($field:expr),+ $(,)?]) => {
        impl Row for $type {
            type Names = Names;

            const TABLE: HistoryTable = HistoryTable::$table;

            fn fields(&self) -> impl AsRef<[Field<'_>]> {
                let $row = self;
                [$($field),+, Count(self.replication)]
            }

            fn replication(&mut self) -> &mut u64 {
                &mut self.replication
            }

            fn rows(history: &mut History) -> &mut RowList<Self> {
                &mut history.$list
            }

            fn named(mut self, names: &Names) -> Self {
                $(if let Some(actor) = &names.actor {
                    self.$actor = actor.name().into();
                })?
                $(if let Some(subject) = &names.subject {
                    self.$subject = String::from(&**subject);
                })?
                self
            }
        }
    };
}

fn known(value: f64) -> Field<'static> {
    Number(Some(value))
}

row!(ArrivalRow, Arrivals, arrivals, actor: name, |row| [
    Text(&row.name),
    known(row.start_time),
    Number(row.end_time),
    Number(row.activity_time),
    Flag(row.finished),
]);
row!(StayRow, ArrivalsByResource, stays, actor: name, subject: resource, |row| [
    Text(&row.name),
    known(row.start_time),
    Number(row.end_time),
    Number(row.activity_time),
    Text(&row.resource),
]);
row!(ResourceRow, Resources, resources, subject: resource, |row| [
    Text(&row.resource),
    known(row.time),
    known(row.server),
    known(row.queue),
    known(row.capacity),
    known(row.queue_size),
    known(row.system()),
    known(row.limit()),
]);
row!(AttributeRow, Attributes, attributes, actor: name, subject: key, |row| [
    known(row.time),
    Text(&row.name),
    Text(&row.key),
    known(row.value)
]);
row!(HoldingRow, Holdings, holdings, actor: name, subject: resource, |row| [
    Text(&row.name),
    Text(&row.resource),
    Count(row.amount),
    known(row.start_time),
    Number(row.end_time),
]);
