//! Finds the header, which may lie below lines of titles, and the delimiter that splits it.

use std::io::Read;

use super::records::{CsvRecord, RecordReader, is_padding, trim};
use crate::input::csv::InputFile;
use crate::input::error::quoted;
use crate::input::{Column, Error, ErrorKind, Setting};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// The search for the header ends after so many lines that are not blank, or so many bytes.
const SEARCH_LINES: usize = 100;
const SEARCH_BYTES: usize = 1 << 20;

/// The record that names the columns, or a candidate for it during the search.
#[derive(Debug)]
pub(super) struct HeaderRow {
    /// None for a table of one column, where a comma can only be part of a number.
    pub delimiter: Option<char>,
    pub record: CsvRecord,
    /// Where each wanted column is, unless it is absent.
    pub positions: Vec<Option<usize>>,
}

impl HeaderRow {
    /// Consumes the lines up to and including the first that names every required column.
    pub fn find<R: Read>(
        file: &InputFile,
        records: &mut RecordReader<R>,
        columns: &[Column],
    ) -> Result<Self, Error> {
        let mut stated = file.csv.delimiter;
        let mut closest: Option<Self> = None;
        let mut bad_quote = None;
        let (mut searched, mut bytes) = (0, 0);
        while searched < SEARCH_LINES && bytes <= SEARCH_BYTES {
            let Some(line) = records.peek_line(0)?.map(str::to_owned) else {
                break;
            };
            bytes += line.len() + 1;
            if let Some(delimiter) = announced_delimiter(&line) {
                stated = stated.or(Some(delimiter));
            } else if !trim(&line).is_empty() {
                searched += 1;
                for &delimiter in stated
                    .as_ref()
                    .map_or(&DELIMITERS[..], std::slice::from_ref)
                {
                    match records.peek(Some(delimiter)) {
                        Ok(record) => {
                            let tried = record.map(|record| Self::new(record, delimiter, columns));
                            // Of equals, `max_by_key` keeps the last: the earlier line.
                            closest = (tried.into_iter().chain(closest))
                                .max_by_key(|header| header.match_score(columns));
                        }
                        // A title may hold a stray quote.
                        Err(error) if error.kind() == ErrorKind::Layout => {
                            if columns.iter().any(|c| key(&line).contains(&key(&c.name))) {
                                bad_quote.get_or_insert(error);
                            }
                        }
                        Err(error) => return Err(error),
                    }
                }
            }
            if let Some(header) = closest.take_if(|header| header.missing(columns).is_none()) {
                records.consume(header.record.line_count);
                return header.checked(file, columns);
            }
            records.consume(1);
        }
        Err(match (bad_quote, closest) {
            (Some(error), _) => error,
            (None, Some(header)) => header.complaint(columns),
            (None, None) => Error::new(ErrorKind::Layout, "the file is empty"),
        })
    }

    fn new(record: CsvRecord, delimiter: char, columns: &[Column]) -> Self {
        Self {
            delimiter: (record.cells.len() > 1).then_some(delimiter),
            positions: columns
                .iter()
                .map(|column| matches(&record, column).next())
                .collect(),
            record,
        }
    }

    /// Whether `record` is this header again, as in files joined end to end.
    pub fn is_repeated_by(&self, record: &CsvRecord) -> bool {
        self.positions.iter().flatten().all(|&at| {
            record
                .cells
                .get(at)
                .is_some_and(|cell| key(cell) == key(&self.record.cells[at]))
        })
    }

    /// The first required column that this header does not name.
    fn missing<'a>(&self, columns: &'a [Column]) -> Option<&'a Column> {
        let mut placed = columns.iter().zip(&self.positions);
        placed
            .find(|(column, at)| at.is_none() && !column.optional)
            .map(|(column, _)| column)
    }

    /// Ranks candidates: by having every required column, then by how many wanted columns they
    /// have, then by how many cells start with a letter.
    fn match_score(&self, columns: &[Column]) -> (bool, usize, usize) {
        let named = self
            .record
            .cells
            .iter()
            .filter(|cell| cell.starts_with(char::is_alphabetic));
        (
            self.missing(columns).is_none(),
            self.positions.iter().flatten().count(),
            named.count(),
        )
    }

    /// Refuses a wanted name that appears twice, and notes optional columns that are absent.
    fn checked(self, file: &InputFile, columns: &[Column]) -> Result<Self, Error> {
        let line = self.record.line;
        for column in columns {
            let mut places = matches(&self.record, column).map(|at| at + 1);
            let remark =
                |cause: String| Error::new(ErrorKind::Column, cause).in_cell(line, &column.name);
            match (places.next(), places.next()) {
                (Some(first), Some(second)) => {
                    return Err(remark(format!(
                        "columns {first} and {second} both have this name; rename one of them"
                    )));
                }
                (None, _) => file.note(remark("this optional column is absent".into())),
                (Some(_), None) => {}
            }
        }
        Ok(self)
    }

    /// The error for a missing column, which lists the names that this header does have.
    fn complaint(&self, columns: &[Column]) -> Error {
        let name = self.missing(columns).map_or("", |column| &column.name);
        let mut names = self.record.cells.iter().filter(|cell| !cell.is_empty());
        let mut found: Vec<_> = names.by_ref().take(12).map(|cell| quoted(cell)).collect();
        found.extend(names.next().map(|_| "and more".to_owned()));
        if found.is_empty() {
            found.push("no names".to_owned());
        }
        let cause = format!(
            "this column is missing from the header, which has {}",
            found.join(", ")
        );
        Error::new(ErrorKind::Column, cause)
            .in_cell(self.record.line, name)
            .remedy("add it, or choose another", Setting::Columns)
    }
}

/// The positions of the cells that have the column's name.
fn matches<'a>(record: &'a CsvRecord, column: &Column) -> impl Iterator<Item = usize> + use<'a> {
    let wanted = key(&column.name);
    (0..record.cells.len()).filter(move |&at| {
        let cell = &record.cells[at];
        // NumPy writes its header as a comment.
        key(cell) == wanted || (at == 0 && key(cell.trim_start_matches('#')) == wanted)
    })
}

/// A name as it is compared: in lower case, with single spaces between its words.
fn key(name: &str) -> String {
    let words: Vec<_> = name
        .split(is_padding)
        .filter(|word| !word.is_empty())
        .collect();
    words.join(" ").to_lowercase()
}

/// Reads Excel's `sep=;` line.
fn announced_delimiter(line: &str) -> Option<char> {
    let (word, rest) = line.trim_start_matches('"').split_once('=')?;
    rest.chars()
        .next()
        .filter(|_| word.eq_ignore_ascii_case("sep"))
}
