//! The tables of a history, and their columns.

use super::History;
use super::list::RowList;
use crate::time::DateTime;

/// One of the tables of a [`History`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HistoryTable {
    /// `arrivals`, made of [`ArrivalRow`](super::ArrivalRow)s.
    Arrivals,
    /// `arrivals_by_resource`, made of [`StayRow`](super::StayRow)s.
    ArrivalsByResource,
    /// `resources`, made of [`ResourceRow`](super::ResourceRow)s.
    Resources,
    /// `attributes`, made of [`AttributeRow`](super::AttributeRow)s.
    Attributes,
    /// `holdings`, made of [`HoldingRow`](super::HoldingRow)s.
    Holdings,
    /// `events`, made of [`EventRow`](super::EventRow)s.
    Events,
}

impl HistoryTable {
    /// In the order of the discriminants.
    pub(super) const ALL: [Self; 6] = [
        Self::Arrivals,
        Self::ArrivalsByResource,
        Self::Resources,
        Self::Attributes,
        Self::Holdings,
        Self::Events,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Arrivals => "arrivals",
            Self::ArrivalsByResource => "arrivals_by_resource",
            Self::Resources => "resources",
            Self::Attributes => "attributes",
            Self::Holdings => "holdings",
            Self::Events => "events",
        }
    }

    /// Its columns are in the order of [`Row::fields`].
    pub(super) fn schema(self) -> Schema {
        let names = match self {
            Self::Arrivals => "name start_time end_time activity_time finished",
            Self::ArrivalsByResource => "name start_time end_time activity_time resource",
            Self::Resources => "resource time server queue capacity queue_size system limit",
            Self::Attributes => "time name key value",
            Self::Holdings => "name resource amount start_time end_time",
            Self::Events => {
                "time date order event subject name process class request amount server state value"
            }
        };
        let kind = |name| match (self, name) {
            (_, "name" | "resource" | "key" | "event" | "subject" | "class" | "state")
            | (Self::Events, "server") => ColumnKind::Text,
            (Self::Holdings, "amount") | (_, "order") => ColumnKind::Count,
            (_, "process" | "request") => ColumnKind::Whole,
            (_, "finished") => ColumnKind::Flag,
            (_, "date") => ColumnKind::Date,
            _ => ColumnKind::Number,
        };
        Schema::new(self.name(), names.split(' ').map(|name| (name, kind(name))))
    }
}

/// The name and the columns of a table.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Schema {
    pub name: String,
    pub columns: Vec<(String, ColumnKind)>,
}

impl Schema {
    /// With `replication` after these columns.
    pub fn new<'a>(name: &str, columns: impl Iterator<Item = (&'a str, ColumnKind)>) -> Self {
        let columns = columns.chain([("replication", ColumnKind::Count)]);
        Self {
            name: name.to_owned(),
            columns: columns
                .map(|(name, kind)| (name.to_owned(), kind))
                .collect(),
        }
    }
}

/// Which variant of `Field` a column holds. Users cannot name this type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ColumnKind {
    Text,
    Number,
    Count,
    Whole,
    Flag,
    Date,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Field<'a> {
    Text(&'a str),
    Number(Option<f64>),
    Count(u64),
    Whole(Option<i64>),
    Flag(bool),
    Date(Option<DateTime>),
}

/// As pandas and R read a date. With only a weekday for time 0, it is in words.
pub(super) fn date_text(date: DateTime) -> String {
    match date.date_text() {
        Some(day) => format!(
            "{day} {:02}:{:02}:{:02}",
            date.hour(),
            date.minute(),
            date.second()
        ),
        None => date.to_string(),
    }
}

/// A row of one of the tables.
pub(crate) trait Row: Clone {
    /// What is kept beside a row in place of its strings.
    type Names: Clone + Default;

    const TABLE: HistoryTable;

    fn fields(&self) -> impl AsRef<[Field<'_>]>;
    fn replication(&mut self) -> &mut u64;
    fn rows(history: &mut History) -> &mut RowList<Self>;
    /// Writes into the row those of its names that were kept apart.
    fn named(self, names: &Self::Names) -> Self;
}
