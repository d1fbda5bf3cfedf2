//! The tables of a history, and their columns.

use super::History;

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
}

impl HistoryTable {
    /// In the order of the discriminants.
    pub(super) const ALL: [Self; 5] = [
        Self::Arrivals,
        Self::ArrivalsByResource,
        Self::Resources,
        Self::Attributes,
        Self::Holdings,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Arrivals => "arrivals",
            Self::ArrivalsByResource => "arrivals_by_resource",
            Self::Resources => "resources",
            Self::Attributes => "attributes",
            Self::Holdings => "holdings",
        }
    }

    /// The name of each column, in the order of [`Row::fields`].
    pub(super) fn columns(self) -> impl Iterator<Item = &'static str> {
        let own = match self {
            Self::Arrivals => "name start_time end_time activity_time finished",
            Self::ArrivalsByResource => "name start_time end_time activity_time resource",
            Self::Resources => "resource time server queue capacity queue_size system limit",
            Self::Attributes => "time name key value",
            Self::Holdings => "name resource amount start_time end_time",
        };
        own.split(' ').chain(["replication"])
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Field<'a> {
    Text(&'a str),
    Number(Option<f64>),
    Count(u64),
    Flag(bool),
}

/// A row of one of the tables.
pub(crate) trait Row: Sized {
    const TABLE: HistoryTable;

    fn fields(&self) -> impl AsRef<[Field<'_>]>;
    fn replication(&mut self) -> &mut u64;
    fn rows(history: &mut History) -> &mut Vec<Self>;
}
