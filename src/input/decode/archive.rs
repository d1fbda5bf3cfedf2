//! Looks into a zipped workbook before calamine does, which would unpack it without a limit.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::input::error::quoted;
use crate::input::{Error, ErrorKind};

/// What a cell, even an empty one, counts towards the limit in formats that are held as a grid.
pub(super) const BYTES_PER_CELL: u64 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Xlsx {
        /// It was written by a program that leaves its formulas for a spreadsheet to work out.
        uncalculated: bool,
    },
    Xlsb,
    Ods,
}

pub(super) fn unreadable(cause: impl Display) -> Error {
    let cause = format!(
        "the file starts like a workbook, but cannot be read as one: {}; save it as CSV or xlsx",
        quoted(&cause.to_string())
    );
    Error::new(ErrorKind::Encoding, cause)
}

/// The format, unless the parts unpack to more than `limit` bytes.
pub(super) fn inspect(bytes: &[u8], limit: u64) -> Result<Format, Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limit;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        // Once parsed, these two parts take up to so many times their size.
        let weight = match part.name_raw().to_ascii_lowercase() {
            name if name.starts_with(b"xl/styles") => 32,
            name if name.starts_with(b"xl/sharedstrings") => 4,
            _ => 1,
        };
        // The size that the archive states may be false, so the part is unpacked to measure it.
        let size = match part.size() {
            stated if stated > room => stated,
            _ => io::copy(&mut part.take(room.saturating_add(1)), &mut io::sink())
                .map_err(unreadable)?,
        };
        room = room
            .checked_sub(size.saturating_mul(weight))
            .ok_or_else(|| Error::too_large(limit))?;
    }
    if let Ok(content) = archive.by_name("content.xml") {
        let fits = grid_bytes(BufReader::new(content))? <= limit as f64;
        return fits
            .then_some(Format::Ods)
            .ok_or_else(|| Error::too_large(limit));
    }
    if archive.index_for_name("xl/workbook.bin").is_some() {
        return Ok(Format::Xlsb);
    }
    if archive.index_for_name("[Content_Types].xml").is_none() {
        let cause = "the file is a zip archive and no workbook; unpack it, or pack it with gzip";
        return Err(Error::new(ErrorKind::Encoding, cause));
    }
    let settings = archive
        .by_name("xl/workbook.xml")
        .ok()
        .and_then(|part| io::read_to_string(part).ok());
    let uncalculated = settings.is_some_and(|text| text.contains("fullCalcOnLoad=\"1\""));
    Ok(Format::Xlsx { uncalculated })
}

/// The memory that the sheets of an OpenDocument file need. A few bytes there can repeat a cell
/// millions of times. Empty rows and cells count only if something follows them.
fn grid_bytes(content: impl BufRead) -> Result<f64, Error> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let count = |tag: &BytesStart, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        (attribute.and_then(|attribute| attribute.value.parse::<u64>().ok()))
            .map_or(1.0, |count| count as f64)
    };
    let (mut buffer, mut finished, mut text) = (Vec::new(), 0.0, 0.0);
    let (mut rows, mut columns, mut row_repeats, mut cell_repeats) = (0.0, 0.0, 1.0, 1.0);
    let (mut height, mut width) = (0.0, 0.0_f64);
    loop {
        buffer.clear();
        let bytes_in_cell = match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok((finished + height * width) * BYTES_PER_CELL as f64 + text),
            Event::Text(written) => written.trim().len() as f64,
            Event::Start(tag) | Event::Empty(tag) => match tag.name().0 {
                "table:table" => {
                    (finished, rows, height, width) = (finished + height * width, 0.0, 0.0, 0.0);
                    continue;
                }
                "table:table-row" => {
                    row_repeats = count(&tag, "table:number-rows-repeated");
                    (rows, columns, cell_repeats) = (rows + row_repeats, 0.0, 1.0);
                    continue;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    cell_repeats = count(&tag, "table:number-columns-repeated");
                    columns += cell_repeats;
                    let has_value = tag.contains("value") || tag.contains("formula");
                    if has_value { tag.len() as f64 } else { 0.0 }
                }
                "text:s" => count(&tag, "text:c"),
                _ => continue,
            },
            _ => continue,
        };
        if bytes_in_cell > 0.0 {
            text += bytes_in_cell * row_repeats * cell_repeats;
            (height, width) = (rows, width.max(columns));
        }
    }
}
