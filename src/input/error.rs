//! What the readers have to say about a file: errors, and notes on what they inferred.

use std::{fmt, io};

/// Why a table could not be read.
///
/// It displays as one line with the file, line, column and cause, and what to do about it.
/// `Debug` prints the same, so that an error returned from `main` reads well.
pub struct Error(Box<ReadErrorDetails>);

struct ReadErrorDetails {
    kind: ErrorKind,
    file: String,
    line: Option<u64>,
    column: Option<String>,
    cause: String,
    remedies: Vec<Remedy>,
    io: Option<io::Error>,
}

/// A sentence such as "say which with `Csv::date_order`".
struct Remedy {
    action: &'static str,
    setting: Setting,
    name: &'static str,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened or read.
    Io,
    /// The bytes are not text, or not in the expected encoding.
    Encoding,
    /// A line is longer than the limit.
    LineTooLong,
    /// The table is malformed: an unclosed quote, too many cells, or no rows where some are needed.
    Layout,
    /// A column is missing or appears twice.
    Column,
    /// A cell does not hold what its column should.
    Value,
    /// A cell can be read in more than one way.
    Ambiguous,
    /// Rows are out of time order, or contradict each other.
    Order,
    /// A setting is invalid, or is needed and was not given.
    Setting,
    /// A compressed file or a workbook unpacks to more than the limit.
    TooLarge,
}

/// A choice that a message may ask for; see [`Csv::name_settings`](super::Csv::name_settings).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// The names of the columns to read.
    Columns,
    /// [`Csv::date_order`](super::Csv::date_order).
    DateOrder,
    /// [`Csv::decimal_mark`](super::Csv::decimal_mark).
    DecimalMark,
    /// [`Csv::encoding`](super::Csv::encoding).
    Encoding,
    /// [`Csv::line_limit`](super::Csv::line_limit).
    LineLimit,
    /// [`Csv::out_of_order`](super::Csv::out_of_order) with `NextDay`.
    NextDay,
    /// [`Csv::numeric_times`](super::Csv::numeric_times).
    NumericTimes,
    /// [`Csv::origin`](super::Csv::origin).
    Origin,
    /// [`Csv::out_of_order`](super::Csv::out_of_order) with `Sort`.
    Sort,
    /// [`Csv::time_zone`](super::Csv::time_zone).
    TimeZone,
    /// [`Csv::two_part_durations`](super::Csv::two_part_durations).
    TwoPartDurations,
    /// [`Table::header`](super::Table::header).
    Header,
    /// [`Timetable::lasting`](super::Timetable::lasting).
    Lasting,
    /// [`Table::sheet`](super::Table::sheet).
    Sheet,
    /// [`Csv::summary_rows`](super::Csv::summary_rows).
    SummaryRows,
    /// [`Timetable::through`](super::Timetable::through).
    Through,
    /// [`Csv::time_ranges`](super::Csv::time_ranges).
    TimeRanges,
    /// [`TimeColumn::unit`](super::TimeColumn::unit).
    TimeColumnUnit,
    /// [`Csv::units_in_names`](super::Csv::units_in_names).
    UnitsInNames,
    /// [`Csv::unpack_limit`](super::Csv::unpack_limit).
    UnpackLimit,
    /// [`Timetable::until`](super::Timetable::until).
    Until,
    /// [`Csv::numeric_times`](super::Csv::numeric_times) with `HourOfDay`.
    HourOfDay,
    /// The unit given for a column of durations or rates.
    ColumnUnit,
    /// [`TimeColumn::day`](super::TimeColumn::day).
    Day,
    /// [`TimeColumn::no_day`](super::TimeColumn::no_day).
    NoDay,
}

impl Setting {
    fn name_in_code(self) -> &'static str {
        match self {
            Self::Columns => "the column names given to the reader",
            Self::DateOrder => "`Csv::date_order`",
            Self::DecimalMark => "`Csv::decimal_mark`",
            Self::Encoding => "`Csv::encoding`",
            Self::LineLimit => "`Csv::line_limit`",
            Self::NextDay => "`Csv::out_of_order(OutOfOrder::NextDay)`",
            Self::NumericTimes => "`Csv::numeric_times`",
            Self::Origin => "`Csv::origin`",
            Self::Sort => "`Csv::out_of_order(OutOfOrder::Sort)`",
            Self::TimeZone => "`Csv::time_zone`",
            Self::TwoPartDurations => "`Csv::two_part_durations`",
            Self::Header => "`Table::header`",
            Self::Lasting => "`Timetable::lasting`",
            Self::Sheet => "`Table::sheet`",
            Self::SummaryRows => "`Csv::summary_rows`",
            Self::Through => "`Timetable::through`",
            Self::TimeRanges => "`Csv::time_ranges`",
            Self::TimeColumnUnit => "`TimeColumn::unit`",
            Self::UnitsInNames => "`Csv::units_in_names`",
            Self::UnpackLimit => "`Csv::unpack_limit`",
            Self::Until => "`Timetable::until`",
            Self::HourOfDay => "`Csv::numeric_times(NumericTimes::HourOfDay)`",
            Self::ColumnUnit => "the `TimeUnit` given for the column",
            Self::Day => "`TimeColumn::day`",
            Self::NoDay => "`TimeColumn::no_day`",
        }
    }
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The path, or the name given with the reader.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line at fault, counting from 1 as an editor does.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The column at fault, by the name it was asked for.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    pub(super) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(ReadErrorDetails {
            kind,
            file: String::new(),
            line: None,
            column: None,
            cause: cause.into(),
            remedies: Vec::new(),
            io: None,
        }))
    }

    pub(super) fn io(error: io::Error) -> Self {
        let mut this = Self::new(ErrorKind::Io, format!("cannot be read: {error}"));
        this.0.io = Some(error);
        this
    }

    pub(super) fn too_large(limit: u64) -> Self {
        let cause = format!("the file unpacks to more than the limit of {limit} bytes");
        Self::new(ErrorKind::TooLarge, cause)
            .remedy("if it is meant to, raise the limit", Setting::UnpackLimit)
    }

    pub(super) fn no_rows() -> Self {
        Self::new(
            ErrorKind::Layout,
            "there are no rows with values below the header",
        )
    }

    /// A cell that is not what it should be; `complaint` continues the sentence.
    pub(super) fn value(text: &str, complaint: impl fmt::Display) -> Self {
        Self::about(ErrorKind::Value, text, complaint)
    }

    pub(super) fn about(kind: ErrorKind, text: &str, complaint: impl fmt::Display) -> Self {
        Self::new(kind, format!("{} {complaint}", quoted(text)))
    }

    pub(super) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(super) fn in_column(mut self, column: &str) -> Self {
        self.0.column = Some(column.to_owned());
        self
    }

    /// Places the error in a cell, unless it already has a place.
    pub(super) fn in_cell(mut self, line: u64, column: &str) -> Self {
        if self.0.line.is_none() {
            self.0.line = Some(line);
            self.0.column = Some(column.to_owned());
        }
        self
    }

    pub(super) fn adding(mut self, more_cause: &str) -> Self {
        self.0.cause += more_cause;
        self
    }

    pub(super) fn remedy(mut self, action: &'static str, setting: Setting) -> Self {
        let name = setting.name_in_code();
        self.0.remedies.push(Remedy {
            action,
            setting,
            name,
        });
        self
    }

    pub(super) fn in_file(mut self, file: &str, names: SettingNames) -> Self {
        self.0.file = file.to_owned();
        for remedy in &mut self.0.remedies {
            remedy.name = names(remedy.setting).unwrap_or(remedy.name);
        }
        self
    }
}

pub(super) type SettingNames = fn(Setting) -> Option<&'static str>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(self.file()))?;
        if let Some(line) = self.line() {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.column() {
            write!(f, ", column {}", quoted(column))?;
        }
        write!(f, ": {}", self.0.cause)?;
        for Remedy { action, name, .. } in &self.0.remedies {
            write!(f, "; {action} with {name}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.io.as_ref().map(|error| error as _)
    }
}

/// Something a reader inferred or skipped, to display; see [`Csv::on_note`](super::Csv::on_note).
#[derive(Debug)]
pub struct Note(pub(super) Error);

impl Note {
    /// The line concerned, counting from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Text from a file, made short and safe for a one-line message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(48) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// The first few texts that are not empty, each [`quoted`].
pub(super) fn listed<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    let mut texts = texts.into_iter().filter(|text| !text.is_empty());
    let mut shown: Vec<_> = texts.by_ref().take(12).map(|text| quoted(text)).collect();
    shown.extend(texts.next().map(|_| "and more".to_owned()));
    if shown.is_empty() {
        "nothing".to_owned()
    } else {
        shown.join(", ")
    }
}

fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
