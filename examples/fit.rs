//! Fits distributions to one column of a file, and says which to use.
//!
//! `cargo run --release --example fit -- samples/visits.csv --column minutes [--json] [--report FILE.html]`

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;

use clap::Parser;
use procsim::fit::Fits;
use procsim::input::{self, Column, Csv, DecimalMark, Setting, TimeUnit};

const NOTES_SHOWN: usize = 20;

/// Fits seven families of distributions to a column of a file, ranks them and tests them.
#[derive(Debug, Parser)]
#[command(name = "fit")]
pub struct Flags {
    /// The table
    file: PathBuf,
    /// The column to fit. Numbers are taken as they are, and times such as 1:30:00 as minutes
    #[arg(long, value_name = "NAME")]
    column: String,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The names of all the columns, if the file has no header
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    header: Option<Vec<String>>,
    /// Fit only the rows that have this value in this column; may be repeated
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = column_and_value)]
    filter: Vec<(String, String)>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Write a page of histograms and Q-Q plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Leave out cells that are empty or NA
    #[arg(long)]
    skip_missing: bool,
    /// The mark before decimals
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal_mark: Option<String>,
}

fn column_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) = text.split_once('=').ok_or("write it as COLUMN=VALUE")?;
    Ok((column.into(), value.into()))
}

fn flag_for(setting: Setting) -> Option<&'static str> {
    match setting {
        Setting::Columns => Some("--column NAME"),
        Setting::DecimalMark => Some("--decimal-mark point|comma"),
        Setting::Header => Some("--header NAME,NAME,..."),
        Setting::Sheet => Some("--sheet NAME"),
        _ => None,
    }
}

/// The values of a column, and the reader's first notes on them.
fn read(flags: &Flags, column: Column) -> Result<(Vec<f64>, Vec<input::Note>), input::Error> {
    let (sender, notes) = mpsc::sync_channel(NOTES_SHOWN + 1);
    let mut csv = (Csv::new(TimeUnit::Minutes).name_settings(flag_for))
        .on_note(move |note| _ = sender.try_send(note));
    match flags.decimal_mark.as_deref() {
        Some("comma") => csv = csv.decimal_mark(DecimalMark::Comma),
        Some(_) => csv = csv.decimal_mark(DecimalMark::Point),
        None => {}
    }
    let numbers = |column| {
        let mut table = csv.open(&flags.file)?;
        if let Some(sheet) = &flags.sheet {
            table = table.sheet(sheet);
        }
        if let Some(names) = &flags.header {
            table = table.header(names);
        }
        for (name, value) in &flags.filter {
            table = table.filter(name, value);
        }
        table.numbers(column)
    };
    let values = match flags
        .skip_missing
        .then(|| numbers(column.clone().optional()))
    {
        Some(Ok(values)) => values,
        Some(Err(error)) if error.line().is_some() => return Err(error),
        // An optional column that is absent only looks empty, so ask for it in earnest.
        _ => numbers(column)?,
    };
    Ok((values, notes.try_iter().collect()))
}

pub fn run(
    flags: &Flags,
    out: &mut impl Write,
    notes: &mut impl Write,
) -> Result<(), Box<dyn Error>> {
    // Plain numbers may be negative, and durations may name their unit. If neither reading works,
    // the one that got further has found the fault.
    let (values, heard) = read(flags, Column::number(&flags.column)).or_else(|first| {
        read(flags, Column::duration(&flags.column, TimeUnit::Minutes)).map_err(|second| {
            if second.line() > first.line() {
                second
            } else {
                first
            }
        })
    })?;
    for note in heard.iter().take(NOTES_SHOWN) {
        writeln!(notes, "note: {note}")?;
    }
    if heard.len() > NOTES_SHOWN {
        writeln!(notes, "note: further notes are not shown")?;
    }

    let name = flags.file.file_name().unwrap_or_default().display();
    let fits = Fits::new(values)?.title(format!("Fits to “{}” in {name}", flags.column));
    match flags.json {
        true => writeln!(out, "{}", fits.to_json())?,
        false => writeln!(out, "{fits}")?,
    }
    if let Some(path) = &flags.report {
        if path
            .canonicalize()
            .is_ok_and(|path| Some(path) == flags.file.canonicalize().ok())
        {
            return Err(format!("the report would replace the data in {path:?}").into());
        }
        fits.save_html(path)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run(&Flags::parse(), &mut io::stdout(), &mut io::stderr()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
