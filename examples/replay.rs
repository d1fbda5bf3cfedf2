//! Replays a log of arrivals on one server: lower priority first, and no preemption.
//!
//! `cargo run --release --example replay -- samples/arrivals.csv [--json]`

use std::cell::RefCell;
use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::mpsc;

use clap::{Parser, ValueEnum};
use procsim::input::{
    Column, Csv, DateOrder, DecimalMark, LoggedArrival, NumericTimes, Origin, OutOfOrder, Setting,
    Table, TimeColumn, TimeUnit, Value,
};
use procsim::prelude::*;
use serde_json::json;

/// Serves the rows of a CSV file or a workbook on one server, lower priority first, each for its minutes.
#[derive(Parser)]
#[command(name = "replay")]
struct Flags {
    /// The log, with the columns arrived, priority, minutes and, if you like, patient
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Other names for the columns of arrival time, priority and minutes
    #[arg(long, num_args = 3, value_names = ["ARRIVED", "PRIORITY", "MINUTES"])]
    #[arg(default_values = ["arrived", "priority", "minutes"], action = clap::ArgAction::Set)]
    columns: Vec<String>,
    /// Read 03/04/2026 as 3 April
    #[arg(long, group = "date_order")]
    day_first: bool,
    /// Read 03/04/2026 as 4 March
    #[arg(long, group = "date_order")]
    month_first: bool,
    /// Read 26/04/03 as 3 April 2026
    #[arg(long, group = "date_order")]
    year_first: bool,
    /// What a bare number means as a time
    #[arg(long, value_name = "MEANING")]
    numeric_times: Option<Meaning>,
    /// The unit of bare numbers as arrival times [default: what the column's name says, or minutes]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<Unit>,
    /// The unit of bare numbers as lengths of service
    #[arg(long, value_name = "UNIT", default_value = "minutes")]
    service_unit: Unit,
    /// Pass over any unit in the name of a column
    #[arg(long)]
    ignore_units_in_names: bool,
    /// The unit of the first part of a length such as 03:30
    #[arg(long, value_name = "UNIT")]
    two_part_durations: Option<Unit>,
    /// Whether 09:00-10:00 is a slot, and not a time with an offset from UTC
    #[arg(long, value_name = "BOOL")]
    time_ranges: Option<bool>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The names of all the columns, if the file has no header
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    header: Option<Vec<String>>,
    /// The zone of times without an offset, such as Europe/London
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<String>,
    /// The moment from which utilisation counts [default: the first arrival]
    #[arg(long, value_name = "TIME")]
    origin: Option<String>,
    /// Sort rows that are out of time order
    #[arg(long, conflicts_with = "next_day")]
    sort: bool,
    /// Take a clock time that goes back to be on the next day
    #[arg(long)]
    next_day: bool,
    /// The mark before decimals
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<Mark>,
    /// The character between cells
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<char>,
    /// The file's encoding, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The longest line allowed [default: 1 MiB]
    #[arg(long, value_name = "BYTES")]
    line_limit: Option<usize>,
    /// The most that a gzip file or a workbook may unpack to [default: 256 MiB]
    #[arg(long, value_name = "BYTES")]
    unpack_limit: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Meaning {
    Minutes,
    Spreadsheet,
    UnixSeconds,
    UnixMilliseconds,
    Digits,
    HourOfDay,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Days,
    Weeks,
}

impl From<Unit> for TimeUnit {
    fn from(unit: Unit) -> Self {
        match unit {
            Unit::Milliseconds => Self::Milliseconds,
            Unit::Seconds => Self::Seconds,
            Unit::Minutes => Self::Minutes,
            Unit::Hours => Self::Hours,
            Unit::Days => Self::Days,
            Unit::Weeks => Self::Weeks,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

impl Flags {
    fn csv(&self) -> Csv {
        let date_order = [
            (self.day_first, DateOrder::DayFirst),
            (self.month_first, DateOrder::MonthFirst),
            (self.year_first, DateOrder::YearFirst),
        ]
        .into_iter()
        .find_map(|(given, order)| given.then_some(order));
        let numeric_times = self.numeric_times.map(|meaning| match meaning {
            Meaning::Minutes => NumericTimes::Elapsed,
            Meaning::Spreadsheet => NumericTimes::Spreadsheet,
            Meaning::UnixSeconds => NumericTimes::UnixSeconds,
            Meaning::UnixMilliseconds => NumericTimes::UnixMilliseconds,
            Meaning::Digits => NumericTimes::Digits,
            Meaning::HourOfDay => NumericTimes::HourOfDay,
        });
        let decimal_mark = self.decimal_mark.map(|mark| match mark {
            Mark::Point => DecimalMark::Point,
            Mark::Comma => DecimalMark::Comma,
        });

        let mut csv = Csv::new(TimeUnit::Minutes)
            .origin(Origin::FirstRow)
            .units_in_names(!self.ignore_units_in_names)
            .name_settings(flag_for);
        csv = set(csv, Csv::origin, self.origin.clone());
        csv = set(csv, Csv::date_order, date_order);
        csv = set(csv, Csv::numeric_times, numeric_times);
        csv = set(csv, Csv::time_zone, self.time_zone.clone());
        csv = set(
            csv,
            Csv::out_of_order,
            self.sort.then_some(OutOfOrder::Sort),
        );
        csv = set(
            csv,
            Csv::out_of_order,
            self.next_day.then_some(OutOfOrder::NextDay),
        );
        csv = set(csv, Csv::decimal_mark, decimal_mark);
        csv = set(csv, Csv::delimiter, self.delimiter);
        csv = set(csv, Csv::encoding, self.encoding.clone());
        csv = set(csv, Csv::time_ranges, self.time_ranges);
        csv = set(
            csv,
            Csv::two_part_durations,
            self.two_part_durations.map(Into::into),
        );
        csv = set(csv, Csv::unpack_limit, self.unpack_limit);
        set(csv, Csv::line_limit, self.line_limit)
    }
}

fn set<S, T>(settings: S, setting: fn(S, T) -> S, value: Option<T>) -> S {
    value.into_iter().fold(settings, setting)
}

fn flag_for(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::Columns => "--columns ARRIVED PRIORITY MINUTES",
        Setting::DateOrder => "--day-first, --month-first or --year-first",
        Setting::DecimalMark => "--decimal-mark point|comma",
        Setting::Encoding => "--encoding NAME",
        Setting::LineLimit => "--line-limit BYTES",
        Setting::NextDay => "--next-day",
        Setting::NumericTimes => {
            "--numeric-times minutes|spreadsheet|unix-seconds|unix-milliseconds|digits|hour-of-day"
        }
        Setting::Origin => "--origin TIME",
        Setting::Sort => "--sort",
        Setting::TimeZone => "--time-zone ZONE",
        Setting::TwoPartDurations => "--two-part-durations hours|minutes",
        Setting::Header => "--header NAME,NAME,...",
        Setting::HourOfDay => "--numeric-times hour-of-day",
        Setting::Sheet => "--sheet NAME",
        Setting::TimeRanges => "--time-ranges true|false",
        Setting::TimeColumnUnit => "--time-unit UNIT",
        Setting::ColumnUnit => "--service-unit UNIT",
        Setting::UnitsInNames => "--ignore-units-in-names",
        Setting::UnpackLimit => "--unpack-limit BYTES",
        _ => return None,
    })
}

#[derive(Default)]
struct Outcome {
    served: u64,
    total_wait: f64,
    total_service: f64,
    end: f64,
    longest_wait: f64,
    waited_longest: Option<LoggedArrival>,
}

async fn patient(
    sim: Sim,
    server: Resource,
    row: LoggedArrival,
    priority: i32,
    minutes: f64,
    outcome: Rc<RefCell<Outcome>>,
) {
    let _grant = server.with_priority(priority).request().await;
    let wait = sim.now() - row.time();
    sim.hold(minutes).await;

    let mut outcome = outcome.borrow_mut();
    outcome.served += 1;
    outcome.total_wait += wait;
    outcome.total_service += minutes;
    outcome.end = sim.now();
    if wait > outcome.longest_wait {
        (outcome.longest_wait, outcome.waited_longest) = (wait, Some(row));
    }
}

fn replay(csv: &Csv, flags: &Flags) -> Result<Outcome, Box<dyn Error>> {
    let [arrived, priority, minutes] = [0, 1, 2].map(|index| flags.columns[index].as_str());
    let columns = [
        Column::integer(priority),
        Column::duration(minutes, flags.service_unit.into()),
        Column::text("patient").optional(),
    ];
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let server = sim.resource("server", 1);
    let outcome = Rc::<RefCell<Outcome>>::default();
    let arrived = set(
        arrived.into(),
        TimeColumn::unit,
        flags.time_unit.map(Into::into),
    );
    let table = set(csv.open(&flags.file)?, Table::sheet, flags.sheet.clone());
    for row in set(table, Table::header, flags.header.clone()).arrivals(arrived, columns)? {
        let row = row?;
        // This stops short of that instant, so whoever arrives as a service ends is in the queue.
        if row.time() > sim.now() {
            simulation.run_until(row.time())?;
        }
        let (priority, minutes) = (row.integer(priority), row.number(minutes));
        sim.spawn(patient(
            sim.clone(),
            server.clone(),
            row,
            priority,
            minutes,
            outcome.clone(),
        ));
    }
    simulation.run()?;
    if outcome.borrow().served == 0 {
        return Err(format!(
            "{}: there are no rows below the header",
            flags.file.display()
        )
        .into());
    }
    Ok(outcome.take())
}

fn print(outcome: &Outcome, as_json: bool, out: &mut impl Write) -> io::Result<()> {
    let mean_wait = outcome.total_wait / outcome.served as f64;
    let utilisation = if outcome.end > 0.0 {
        outcome.total_service / outcome.end
    } else {
        0.0
    };
    let name = match outcome
        .waited_longest
        .as_ref()
        .and_then(|row| row.get("patient"))
    {
        Some(Value::Text(name)) => Some(name),
        _ => None,
    };
    if as_json {
        let object = json!({
            "served": outcome.served,
            "mean_wait": mean_wait,
            "longest_wait": outcome.longest_wait,
            "waited_longest": name,
            "utilisation": utilisation,
        });
        return writeln!(out, "{object}");
    }
    let name = name.map(|name| format!(" ({name:?})")).unwrap_or_default();
    writeln!(out, "served        {}", outcome.served)?;
    writeln!(out, "mean wait     {mean_wait:.4} minutes")?;
    writeln!(
        out,
        "longest wait  {:.4} minutes{name}",
        outcome.longest_wait
    )?;
    writeln!(out, "utilisation   {utilisation:.4}")
}

/// Runs the program. Notes on the file go to `notes`, and only if the replay succeeds.
pub fn run(
    args: impl IntoIterator<Item = OsString>,
    out: &mut impl Write,
    notes: &mut impl Write,
) -> Result<(), Box<dyn Error>> {
    let flags = match Flags::try_parse_from(args) {
        Ok(flags) => flags,
        Err(help) if !help.use_stderr() => return Ok(write!(out, "{help}")?),
        Err(error) => {
            let text = error.to_string();
            let summary: Vec<_> = text
                .lines()
                .take_while(|line| !line.is_empty())
                .map(str::trim)
                .collect();
            return Err(summary.join(" ").trim_start_matches("error: ").into());
        }
    };
    let (sender, first_notes) = mpsc::sync_channel(NOTES_SHOWN + 1);
    // A full channel drops the rest, which keeps memory flat.
    let csv = flags.csv().on_note(move |note| _ = sender.try_send(note));
    let outcome = replay(&csv, &flags)?;
    for (index, note) in first_notes.try_iter().enumerate() {
        match index {
            NOTES_SHOWN => writeln!(notes, "note: further notes are not shown")?,
            _ => writeln!(notes, "note: {note}")?,
        }
    }
    Ok(print(&outcome, flags.json, out)?)
}

const NOTES_SHOWN: usize = 20;

fn main() -> ExitCode {
    match run(std::env::args_os(), &mut io::stdout(), &mut io::stderr()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
