//! The sheets of a workbook as tab-separated text with a line for each row, so that all that
//! follows is the same as for a CSV file.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{
    Data, DataRef, Dimensions, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls,
    XlsError, XlsOptions, Xlsb, Xlsx,
};

use super::archive::{self, BYTES_PER_CELL, Format, unreadable};
use super::header::key;
use crate::input::csv::InputFile;
use crate::input::error::listed;
use crate::input::{DecimalMark, Error, ErrorKind, Setting};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

const ZIP: &[u8] = b"PK\x03\x04";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) fn has_signature(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(XLS)
}

/// The name and text of the sheet that the user chose, or else of each visible one.
pub(super) fn sheets(file: &InputFile, bytes: &[u8]) -> Result<Vec<(String, String)>, Error> {
    // Some damaged files make calamine panic.
    catch_unwind(AssertUnwindSafe(|| read_sheets(file, bytes)))
        .unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn read_sheets(file: &InputFile, bytes: &[u8]) -> Result<Vec<(String, String)>, Error> {
    let limit = file.csv.unpack_limit;
    let format = bytes
        .starts_with(ZIP)
        .then(|| archive::inspect(bytes, limit))
        .transpose()?;
    let mut workbook = open(bytes, format, limit)?;
    let all = workbook.sheets_metadata().to_vec();
    let mut chosen = all
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .collect::<Vec<_>>();
    chosen.retain(|sheet| match &file.sheet {
        Some(name) => key(name) == key(&sheet.name),
        None => sheet.visible == SheetVisible::Visible,
    });
    if chosen.is_empty() {
        let names = listed(all.iter().map(|sheet| &sheet.name));
        let error = match &file.sheet {
            Some(name) => Error::about(
                ErrorKind::Setting,
                name,
                format!("is not among the sheets, which are {names}"),
            ),
            None => Error::new(
                ErrorKind::Setting,
                format!("no table is visible among the sheets {names}"),
            ),
        };
        return Err(error.remedy("choose one", Setting::Sheet));
    }
    let (mut texts, mut room) = (Vec::new(), limit);
    for sheet in chosen {
        let mut text = SheetText {
            file,
            // The mark says that the text is UTF-8, whatever encoding the user stated.
            text: "\u{feff}".into(),
            room,
            at: (0, 0),
            merged: BTreeMap::new(),
            carried: BTreeMap::new(),
        };
        text.write_sheet(&mut workbook, &sheet.name, format)?;
        room = room.saturating_sub(text.text.len() as u64);
        texts.push((sheet.name.clone(), text.text));
    }
    Ok(texts)
}

fn open(bytes: &[u8], format: Option<Format>, limit: u64) -> Result<Workbook<'_>, Error> {
    let bytes = Cursor::new(bytes);
    match format {
        Some(Format::Xlsx { .. }) => Xlsx::new(bytes).map(Sheets::Xlsx).map_err(unreadable),
        Some(Format::Xlsb) => Xlsb::new(bytes).map(Sheets::Xlsb).map_err(unreadable),
        Some(Format::Ods) => Ods::new(bytes).map(Sheets::Ods).map_err(unreadable),
        None => {
            let mut options = XlsOptions::default();
            options.max_cells = usize::try_from(limit / BYTES_PER_CELL).unwrap_or(usize::MAX);
            match Xls::new_with_options(bytes, options) {
                Err(XlsError::CellLimitExceeded { .. }) => Err(Error::too_large(limit)),
                opened => opened.map(Sheets::Xls).map_err(unreadable),
            }
        }
    }
}

/// A row and a column, from 0.
type Position = (u32, u32);

/// Takes the cells of a sheet in reading order.
struct SheetText<'a> {
    file: &'a InputFile,
    text: String,
    /// The most bytes that the text may have.
    room: u64,
    at: Position,
    /// The last row of each merged range, by its first cell.
    merged: BTreeMap<Position, u32>,
    /// The text of merged ranges and their last rows, by the next cell down that is to repeat it.
    carried: BTreeMap<Position, (String, u32)>,
}

impl SheetText<'_> {
    fn write_sheet(
        &mut self,
        workbook: &mut Workbook,
        name: &str,
        format: Option<Format>,
    ) -> Result<(), Error> {
        let merged = match workbook {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(unreadable)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(unreadable)?,
            _ => Vec::new(),
        };
        self.merged = (merged
            .iter()
            .map(|Dimensions { start, end }| (*start, end.0)))
        .collect();
        // Where calamine allows it, cells are streamed: a range would hold the empty ones too.
        match workbook {
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
                let zero_is_no_result = format == Some(Format::Xlsx { uncalculated: true });
                while let Some(cell) = cells.next_cell_with_formula().map_err(unreadable)? {
                    let value = match (cell.formula, cell.value) {
                        (Some(formula), DataRef::Empty) => Data::String(format!("={formula}")),
                        (Some(formula), DataRef::Float(0.0)) if zero_is_no_result => {
                            Data::String(format!("={formula}"))
                        }
                        (_, value) => value.into(),
                    };
                    self.add(cell.pos, &value)?;
                }
            }
            Sheets::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
                while let Some(cell) = cells.next_cell().map_err(unreadable)? {
                    self.add(cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            _ => {
                let range = workbook.worksheet_range(name).map_err(unreadable)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    self.add((top + row as u32, left + column as u32), value)?;
                }
            }
        }
        self.repeat_merged_before((self.at.0 + 1, 0))
    }

    fn add(&mut self, position: Position, value: &Data) -> Result<(), Error> {
        let text = match value {
            Data::Empty => return Ok(()),
            Data::Float(number) => number_text(*number, self.file.csv.decimal_mark),
            Data::DateTime(time) => time_text(time),
            Data::DurationIso(text) => iso_clock_text(text).unwrap_or_else(|| text.clone()),
            Data::DateTimeIso(text) => text.trim_end_matches("T00:00:00").to_owned(),
            other => other.to_string(),
        };
        self.repeat_merged_before(position)?;
        let last_row = self.merged.get(&position).copied().unwrap_or(0);
        self.write(position, text, last_row)
    }

    /// A merged cell stands for each of its rows, as a day does beside its shifts.
    fn repeat_merged_before(&mut self, end: Position) -> Result<(), Error> {
        while let Some(next) = self.carried.first_entry().filter(|next| *next.key() <= end) {
            let (position, (text, last_row)) = next.remove_entry();
            if position < end {
                self.write(position, text, last_row)?;
            }
        }
        Ok(())
    }

    fn write(&mut self, (row, column): Position, text: String, last_row: u32) -> Result<(), Error> {
        if (row, column) < self.at {
            return Err(unreadable("its cells are out of order"));
        }
        let lines = row - self.at.0;
        let tabs = column - if lines == 0 { self.at.1 } else { 0 };
        if (self.text.len() + text.len()) as u64 + u64::from(lines) + u64::from(tabs) > self.room {
            return Err(Error::too_large(self.file.csv.unpack_limit));
        }
        self.text.extend(std::iter::repeat_n('\n', lines as usize));
        self.text.extend(std::iter::repeat_n('\t', tabs as usize));
        // Without line breaks in cells, the line in a message is the row of the sheet.
        let plain = text.replace("\r\n", " ").replace(['\t', '\r', '\n'], " ");
        match plain.contains('"') {
            true => self.text += &format!("\"{}\"", plain.replace('"', "\"\"")),
            false => self.text += &plain,
        }
        self.at = (row, column);
        if row < last_row {
            self.carried.insert((row + 1, column), (text, last_row));
        }
        Ok(())
    }
}

fn number_text(number: f64, mark: Option<DecimalMark>) -> String {
    let mut text = number.to_string();
    // Three decimals could be taken for thousands.
    if text
        .rsplit_once('.')
        .is_some_and(|(_, decimals)| decimals.len() == 3)
    {
        text.push('0');
    }
    match mark {
        Some(DecimalMark::Comma) => text.replace('.', ","),
        _ => text,
    }
}

fn time_text(time: &ExcelDateTime) -> String {
    // A clock time from 24:00 on is stored as one of the first days of the workbook's epoch.
    if time.is_duration() || time.as_f64() < 61.0 {
        return clock_text(time.as_f64() * 86_400.0);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + f64::from(second);
    match seconds + f64::from(milli) / 1000.0 {
        0.0 => date,
        seconds => format!("{date} {}", clock_text(seconds)),
    }
}

/// OpenDocument stores clock times and durations alike, as `PT08H30M00S`.
fn iso_clock_text(text: &str) -> Option<String> {
    crate::time::parse_duration(text).map(|nanos| clock_text(nanos as f64 / 1e9))
}

/// `h:mm:ss`, to the millisecond.
fn clock_text(seconds: f64) -> String {
    let sign = if seconds < 0.0 { "-" } else { "" };
    let millis = (seconds.abs() * 1000.0).round() as u64;
    let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    match millis % 1000 {
        0 => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}"),
        rest => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}.{rest:03}"),
    }
}
