//! Tables of the model's own, with a row for each patient or part.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;
use std::{fmt, io};

use super::table::{ColumnKind, Field, Schema};
use super::{HistoryTable, Recorder, csv};
use crate::kernel::Sim;
use crate::monitor::Class;
use crate::time::DateTime;

/// One cell of a [`TableData`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum TableValue {
    /// From text, or from a [`Class`].
    Text(String),
    /// From an `f64`, which may be missing.
    Number(Option<f64>),
    /// From a signed integer or a `u32`, which may be missing.
    Integer(Option<i64>),
    /// From a `u64` or a `usize`.
    Unsigned(u64),
    /// From a `bool`.
    Bool(bool),
    /// From a [`DateTime`], which may be missing.
    DateTime(Option<DateTime>),
}

impl TableValue {
    pub(crate) fn field(&self) -> Field<'_> {
        match *self {
            Self::Text(ref text) => Field::Text(text),
            Self::Number(number) => Field::Number(number),
            Self::Integer(number) => Field::Whole(number),
            Self::Unsigned(count) => Field::Count(count),
            Self::Bool(flag) => Field::Flag(flag),
            Self::DateTime(date) => Field::Date(date),
        }
    }
}

/// A type that a column can have. Users cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "a column of a table cannot hold `{Self}`",
    note = "it can hold text, a `Class`, a `bool`, an integer, an `f64` or a `DateTime`, and an `Option` of `f64`, `i64` or `DateTime`"
)]
pub trait Column {
    const KIND: ColumnKind;

    fn into_value(self) -> TableValue;
}

macro_rules! columns {
    ($($kind:ident, $value:ident: $($type:ty),+ => $convert:expr;)+) => {$($(
        impl Column for $type {
            const KIND: ColumnKind = ColumnKind::$kind;

            fn into_value(self) -> TableValue {
                TableValue::$value($convert(self))
            }
        }
    )+)+};
}

columns! {
    Text, Text: String, &str => String::from;
    Text, Text: Class => |class: Class| class.name().to_owned();
    Number, Number: f64, Option<f64> => Option::from;
    Whole, Integer: i64, Option<i64> => Option::from;
    Whole, Integer: i32, u32 => |number| Some(i64::from(number));
    Count, Unsigned: u64 => u64::from;
    Count, Unsigned: usize => |count| count as u64;
    Flag, Bool: bool => bool::from;
    Date, DateTime: DateTime, Option<DateTime> => Option::from;
}

/// A tuple of up to 16 columns. Users cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "a row of a table is a tuple of up to 16 columns, not `{Self}`"
)]
pub trait Columns {
    const KINDS: &[ColumnKind];

    fn into_values(self) -> impl Iterator<Item = TableValue>;
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Column, $($rest: Column),*> Columns for ($first, $($rest),*) {
            const KINDS: &[ColumnKind] = &[$first::KIND, $($rest::KIND),*];

            #[allow(non_snake_case, reason = "each value has the name of its type")]
            fn into_values(self) -> impl Iterator<Item = TableValue> {
                let ($first, $($rest),*) = self;
                [$first.into_value(), $($rest.into_value()),*].into_iter()
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L M N O P);

/// A table of the model's own, whose rows are tuples `R`. Made by [`Sim::table`]; clones are the same table.
///
/// A row has up to 16 columns. Each holds text, a [`Class`], a `bool`, an `i32`, `i64`, `u32`, `u64`
/// or `usize`, an `f64` or a [`DateTime`], or an `Option` of `f64`, `i64` or `DateTime`.
///
/// Its rows are kept or streamed with the history, and each gets the number of its replication.
/// [`keep_tables`](crate::Simulation::keep_tables) keeps them without the rest. Otherwise they are dropped.
///
/// ```
/// let mut simulation = procsim::Simulation::new();
/// simulation.keep_tables();
/// let patients = simulation.handle().table("patients", ["ward", "wait", "admitted"]);
/// patients.record(("east", 12.5, true));
///
/// let history = simulation.history()?;
/// history.table("patients").unwrap().write_csv(std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct UserTable<R> {
    schema: Arc<Schema>,
    recorder: Rc<Recorder>,
    row: PhantomData<fn(R)>,
}

impl Sim {
    /// The [`UserTable`] of this name, created on first use. The name is also that of its file.
    ///
    /// # Panics
    /// Unless the name has only letters, digits, `_` and `-`, and is not that of another file of
    /// the history; unless each column has a name of its own other than `replication`; or if the
    /// table exists with other columns.
    #[track_caller]
    pub fn table<R: Columns>(
        &self,
        name: &str,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> UserTable<R> {
        let columns: Vec<_> = columns.into_iter().collect();
        let schema = Schema::new(
            name,
            (columns.iter().map(AsRef::as_ref)).zip(R::KINDS.iter().copied()),
        );
        let (recorder, all) = (Recorder::of(self), &schema.columns);
        let is_taken = |taken: &str| taken.eq_ignore_ascii_case(name);
        let is_repeated =
            |place: &usize| all[..*place].iter().any(|other| other.0 == all[*place].0);
        let fault = if name.is_empty()
            || !name
                .chars()
                .all(|c| c.is_alphanumeric() || "_-".contains(c))
        {
            "needs a name of letters, digits, `_` and `-`, since that names a file".to_owned()
        } else if HistoryTable::ALL.iter().any(|table| is_taken(table.name()))
            || is_taken("replications")
        {
            "has the name of one of procsim's own".to_owned()
        } else if columns.len() != R::KINDS.len() {
            format!("has {} names for {} columns", columns.len(), R::KINDS.len())
        } else if let Some(place) = (0..all.len()).find(is_repeated) {
            format!("would have two columns called {:?}", all[place].0)
        } else if let Some(schema) = recorder.declare_table(schema) {
            return UserTable {
                schema,
                recorder,
                row: PhantomData,
            };
        } else {
            "exists already, with other columns or another spelling".to_owned()
        };
        self.misuse(format_args!("the table {name:?} {fault}"))
    }
}

impl<R: Columns> UserTable<R> {
    /// Adds a row.
    pub fn record(&self, row: R) {
        self.recorder
            .push_user_row(&self.schema, || row.into_values());
    }
}

impl<R> Clone for UserTable<R> {
    fn clone(&self) -> Self {
        Self {
            schema: self.schema.clone(),
            recorder: self.recorder.clone(),
            row: PhantomData,
        }
    }
}

impl<R> fmt::Debug for UserTable<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UserTable").field(&self.schema.name).finish()
    }
}

/// The rows of a [`UserTable`], as a [`History`](super::History) has them.
#[derive(Debug, Clone, PartialEq)]
pub struct TableData {
    pub(super) schema: Arc<Schema>,
    /// Row after row.
    pub(super) values: Vec<TableValue>,
}

impl TableData {
    /// The name of the table.
    pub fn name(&self) -> &str {
        &self.schema.name
    }

    /// The names of its columns, of which `replication` is the last.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &str> {
        self.schema.columns.iter().map(|column| column.0.as_str())
    }

    /// Its rows, in the order in which they were recorded.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[TableValue]> {
        self.values.chunks(self.schema.columns.len())
    }

    /// Writes it as [`History::write_csv`](super::History::write_csv) writes the others.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_csv(&self, out: impl io::Write) -> io::Result<()> {
        let mut writer = csv::Writer::new(out, &self.schema)?;
        self.visit(|fields| writer.write(fields))?;
        writer.finish()
    }

    pub(super) fn visit<E>(
        &self,
        mut write: impl FnMut(&[Field]) -> Result<(), E>,
    ) -> Result<(), E> {
        (self.rows())
            .try_for_each(|row| write(&row.iter().map(TableValue::field).collect::<Vec<_>>()))
    }

    pub(super) fn renumber(&mut self, replication: u64) {
        let width = self.schema.columns.len();
        (self.values.chunks_mut(width))
            .for_each(|row| row[width - 1] = TableValue::Unsigned(replication));
    }
}
