//! The settings with which files are read. The methods that open a file are in `table.rs`.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fmt, sync::Arc};

use super::error::SettingNames;
use super::{
    DateOrder, DecimalMark, Error, Note, NumericTimes, Origin, OutOfOrder, Setting, SummaryRows,
    TimeUnit,
};
use crate::time::Calendar;

/// How to read CSV files and workbooks: the simulation's unit and origin of time, and what a file cannot say.
///
/// Read all of a model's files with one `Csv`, so that their times agree. Encoding, delimiter,
/// decimal mark and date order are found from each file unless they are set.
///
/// ```
/// use procsim::input::{Csv, DateOrder, TimeUnit};
///
/// let csv = Csv::new(TimeUnit::Hours).origin("2026-02-01").date_order(DateOrder::DayFirst);
/// let table = csv.read("log", "arrived\n02/02/2026 06:30\n03/02/2026".as_bytes());
/// let first = table.arrivals("arrived", [])?.next().unwrap()?;
/// assert_eq!(first.time(), 30.5);
/// # Ok::<(), procsim::input::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Csv {
    pub(super) unit: TimeUnit,
    pub(super) calendar: Option<Calendar>,
    pub(super) origin: Option<Origin>,
    pub(super) time_zone: Option<String>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) numeric_times: Option<NumericTimes>,
    pub(super) out_of_order: OutOfOrder,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) delimiter: Option<char>,
    pub(super) encoding: Option<String>,
    pub(super) line_limit: usize,
    pub(super) unpack_limit: u64,
    pub(super) summary_rows: Option<SummaryRows>,
    pub(super) time_ranges: Option<bool>,
    pub(super) two_part_durations: Option<TimeUnit>,
    pub(super) units_in_names: bool,
    pub(super) setting_names: SettingNames,
    listener: Option<NoteListener>,
}

/// The closure given to [`Csv::on_note`].
#[derive(Clone)]
struct NoteListener(Arc<dyn Fn(Note) + Send + Sync>);

impl fmt::Debug for NoteListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NoteListener")
    }
}

impl Csv {
    /// Reads times, durations and rates into `unit`, the unit of the simulation's clock.
    pub fn new(unit: TimeUnit) -> Self {
        Self {
            unit,
            calendar: None,
            origin: None,
            time_zone: None,
            date_order: None,
            numeric_times: None,
            out_of_order: OutOfOrder::default(),
            decimal_mark: None,
            delimiter: None,
            encoding: None,
            line_limit: 1 << 20,
            unpack_limit: 256 << 20,
            summary_rows: None,
            time_ranges: None,
            two_part_durations: None,
            units_in_names: true,
            setting_names: |_| None,
            listener: None,
        }
    }

    /// Takes the unit and time 0 from the model's calendar. Another [`origin`](Self::origin) is
    /// then refused.
    ///
    /// A calendar has no clock changes, so each time is placed at its local clock time. The
    /// [`time_zone`](Self::time_zone) says what that is for times in UTC or with an offset.
    ///
    /// ```
    /// use procsim::{input::Csv, time::{Calendar, TimeUnit}};
    ///
    /// let calendar = Calendar::new(TimeUnit::Hours, "2026-03-13 15:00");
    /// let table = Csv::for_calendar(calendar).read("log", "at\n16/03/2026 11:00".as_bytes());
    /// let time = table.arrivals("at", [])?.next().unwrap()?.time();
    /// assert_eq!((time, calendar.date_time(time).short()), (68.0, "Monday 11:00".into()));
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn for_calendar(calendar: Calendar) -> Self {
        let mut csv = Self::new(calendar.unit()).origin(calendar.origin_text());
        csv.calendar = Some(calendar);
        csv
    }

    /// Sets the moment that is time 0, which a file with dates needs.
    ///
    /// Without it, numbers count from 0, clock times from midnight and weekdays from Monday.
    pub fn origin(mut self, origin: impl Into<Origin>) -> Self {
        self.origin = Some(origin.into());
        self
    }

    /// Sets the zone of date-times that have no offset, so that clock changes are allowed for.
    ///
    /// It is a name such as `Europe/London` or a POSIX rule such as `GMT0BST,M3.5.0/1,M10.5.0`.
    /// Without it, every day has 24 hours. The computer's own zone is never used.
    pub fn time_zone(mut self, zone: impl Into<String>) -> Self {
        self.time_zone = Some(zone.into());
        self
    }

    /// Says whether `01/02/2026` has the day or the month first.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Says what a bare number in a column of times means.
    ///
    /// Without it, numbers are elapsed time, in the unit that the column's name states or else in
    /// the simulation's. It is an error if the first looks like one of the other kinds.
    pub fn numeric_times(mut self, meaning: NumericTimes) -> Self {
        self.numeric_times = Some(meaning);
        self
    }

    /// Says what to do with rows out of time order, which are otherwise an error.
    pub fn out_of_order(mut self, action: OutOfOrder) -> Self {
        self.out_of_order = action;
        self
    }

    /// Says whether `1,234` is a little over one or over a thousand.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Sets what separates cells, needed only if it is not a comma, semicolon, tab or `|`.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Names the encoding of files without a byte-order mark, such as `windows-1250` or `gbk`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Sets the most bytes (as UTF-8) in a line, or in a row of several lines; 1 MiB by default.
    pub fn line_limit(mut self, bytes: usize) -> Self {
        self.line_limit = bytes;
        self
    }

    /// Sets the most bytes that a gzip file or a workbook may unpack to; 256 MiB by default.
    pub fn unpack_limit(mut self, bytes: u64) -> Self {
        self.unpack_limit = bytes;
        self
    }

    /// Says whether rows such as `Total` are data, where their place and value leave it open.
    pub fn summary_rows(mut self, choice: SummaryRows) -> Self {
        self.summary_rows = Some(choice);
        self
    }

    /// Says whether `09:00-10:00` is a range of times, or 09:00 at ten hours behind UTC.
    ///
    /// An arrival in a range comes at its start.
    pub fn time_ranges(mut self, are_ranges: bool) -> Self {
        self.time_ranges = Some(are_ranges);
        self
    }

    /// Gives the unit of the first part of a duration such as `03:30`: hours or minutes.
    pub fn two_part_durations(mut self, first: TimeUnit) -> Self {
        self.two_part_durations = Some(first);
        self
    }

    /// Says whether a name such as `wait_seconds` states the unit of its column, as it does by default.
    pub fn units_in_names(mut self, heed: bool) -> Self {
        self.units_in_names = heed;
        self
    }

    /// Calls `listener` with each inference made and each row skipped, such as a row of totals.
    ///
    /// Without a listener, the notes that bear on the values go to standard error, and the rest nowhere.
    pub fn on_note(mut self, listener: impl Fn(Note) + Send + Sync + 'static) -> Self {
        self.listener = Some(NoteListener(Arc::new(listener)));
        self
    }

    /// Makes messages name your program's flags in place of this type's methods.
    ///
    /// ```
    /// use procsim::input::{Csv, Setting, TimeUnit};
    ///
    /// let csv = Csv::new(TimeUnit::Minutes).name_settings(|setting| match setting {
    ///     Setting::Sort => Some("--sort"),
    ///     _ => None,
    /// });
    /// let arrivals = csv.read("log", "at\n5\n3".as_bytes()).arrivals("at", [])?;
    /// let error = arrivals.last().unwrap().unwrap_err();
    /// assert!(error.to_string().ends_with("sort the rows with --sort"));
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn name_settings(mut self, names: fn(Setting) -> Option<&'static str>) -> Self {
        self.setting_names = names;
        self
    }
}

/// One file's name and settings, shared by the stages that read it.
#[derive(Debug)]
pub(super) struct InputFile {
    pub name: String,
    pub csv: Csv,
    pub sheet: Option<String>,
    /// The names of the columns, for a file that has no header.
    pub header: Option<Vec<String>>,
    /// How many notes have been meant for standard error.
    printed: AtomicUsize,
}

impl Clone for InputFile {
    fn clone(&self) -> Self {
        let (sheet, header) = (self.sheet.clone(), self.header.clone());
        Self {
            sheet,
            header,
            ..Self::new(self.name.clone(), self.csv.clone())
        }
    }
}

impl InputFile {
    pub fn new(name: String, csv: Csv) -> Self {
        Self {
            name,
            csv,
            sheet: None,
            header: None,
            printed: AtomicUsize::new(0),
        }
    }

    /// Adds the file's name to an error, and the user's own names for any settings it suggests.
    pub fn locate(&self, error: Error) -> Error {
        error.in_file(&self.name, self.csv.setting_names)
    }

    /// Like [`note`](Self::note), but prints to standard error if there is no listener.
    pub fn warn(&self, remark: Error) {
        const MOST_PRINTED: usize = 20;
        if self.csv.listener.is_some() {
            return self.note(remark);
        }
        match self.printed.fetch_add(1, Ordering::Relaxed) {
            ..MOST_PRINTED => eprintln!("procsim: {}", self.locate(remark)),
            MOST_PRINTED => eprintln!("procsim: further notes go only to `Csv::on_note`"),
            _ => {}
        }
    }

    /// Tells the user's listener, if any, of something that did not stop the reading.
    pub fn note(&self, remark: Error) {
        if let Some(NoteListener(listener)) = &self.csv.listener {
            listener(Note(self.locate(remark)));
        }
    }
}
