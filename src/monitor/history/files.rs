//! A folder with a file for each table.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::table::{Field, Schema};
use super::{History, HistoryTable, csv};

pub(super) const FORMAT_VERSION: u32 = 1;

/// The kind of file that a history is written to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HistoryFormat {
    /// Comma-separated values, as [`History::write_csv`] writes them.
    Csv,
    /// Apache Parquet, with the `parquet` feature. Text is stored as it is.
    #[cfg(feature = "parquet")]
    Parquet,
}

/// Why a history could not be read or written.
///
/// `Debug` prints the same text as `Display`, so that an error returned from `main` reads well.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum HistoryError {
    /// No history is kept in memory.
    #[error("no history is kept in memory: call `keep_history` before the run")]
    NotKept,
    /// No history is being streamed to disk.
    #[error("no history is being streamed: call `stream_history` before the run")]
    NotStreamed,
    /// A file or folder could not be written.
    #[error("cannot write history to {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong.
        cause: Arc<io::Error>,
    },
}

impl fmt::Debug for HistoryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn failed_at(path: &Path) -> impl FnOnce(io::Error) -> HistoryError {
    move |cause| HistoryError::Write {
        path: path.to_owned(),
        cause: Arc::new(cause),
    }
}

#[derive(Debug)]
enum Writer {
    Csv(csv::Writer<File>),
    #[cfg(feature = "parquet")]
    Parquet(Box<super::parquet::Writer>),
}

#[derive(Debug)]
pub(super) struct Files {
    folder: PathBuf,
    format: HistoryFormat,
    /// The history's own tables, in their order, and then the user's.
    open: Vec<(Schema, PathBuf, Writer)>,
}

impl Files {
    /// With no table yet.
    pub(super) fn empty(folder: &Path, format: HistoryFormat) -> Result<Self, HistoryError> {
        fs::create_dir_all(folder).map_err(failed_at(folder))?;
        Ok(Self {
            folder: folder.to_owned(),
            format,
            open: Vec::new(),
        })
    }

    pub(super) fn create(folder: &Path, format: HistoryFormat) -> Result<Self, HistoryError> {
        let mut files = Self::empty(folder, format)?;
        // CSV has no place for a version that every reader would skip.
        let version = folder.join("history-format.txt");
        fs::write(&version, format!("procsim history {FORMAT_VERSION}\n"))
            .map_err(failed_at(&version))?;
        for table in HistoryTable::ALL {
            files.place_of(&table.schema())?;
        }
        Ok(files)
    }

    /// The place of a table's file, which is created if need be.
    pub(super) fn place_of(&mut self, table: &Schema) -> Result<usize, HistoryError> {
        if let Some(place) = self.open.iter().position(|open| open.0.name == table.name) {
            let (schema, path, _) = &self.open[place];
            let differs = || {
                failed_at(path)(io::Error::other(
                    "two runs gave this table different columns",
                ))
            };
            return (schema == table).then_some(place).ok_or_else(differs);
        }
        let mut path = self.folder.join(&table.name);
        let mut create = |extension| {
            path.set_extension(extension);
            File::create(&path)
        };
        let writer = match self.format {
            HistoryFormat::Csv => create("csv")
                .and_then(|file| csv::Writer::new(file, table))
                .map(Writer::Csv),
            #[cfg(feature = "parquet")]
            HistoryFormat::Parquet => create("parquet")
                .and_then(|file| super::parquet::Writer::new(file, table))
                .map(|writer| Writer::Parquet(Box::new(writer))),
        };
        let writer = writer.map_err(failed_at(&path))?;
        self.open.push((table.clone(), path, writer));
        Ok(self.open.len() - 1)
    }

    pub(super) fn write(&mut self, place: usize, fields: &[Field]) -> Result<(), HistoryError> {
        let (_, path, writer) = &mut self.open[place];
        let written = match writer {
            Writer::Csv(writer) => writer.write(fields),
            #[cfg(feature = "parquet")]
            Writer::Parquet(writer) => writer.write(fields),
        };
        written.map_err(failed_at(path))
    }

    pub(super) fn write_all(&mut self, history: &History) -> Result<(), HistoryError> {
        for table in HistoryTable::ALL {
            history.visit(table, &mut |fields| self.write(table as usize, fields))?;
        }
        self.write_user_tables(history)
    }

    pub(super) fn write_user_tables(&mut self, history: &History) -> Result<(), HistoryError> {
        history.tables.iter().try_for_each(|table| {
            let place = self.place_of(&table.schema)?;
            table.visit(|fields| self.write(place, fields))
        })
    }

    /// Closes every file, also after one has failed, and returns the first error.
    pub(super) fn finish(self) -> Result<(), HistoryError> {
        let mut outcome = Ok(());
        for (_, path, writer) in self.open {
            let finished = match writer {
                Writer::Csv(writer) => writer.finish(),
                #[cfg(feature = "parquet")]
                Writer::Parquet(writer) => writer.finish(),
            };
            outcome = outcome.and(finished.map_err(failed_at(&path)));
        }
        outcome
    }
}
