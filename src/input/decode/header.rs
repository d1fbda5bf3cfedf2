//! Finds the header, which may lie below lines of titles, and the delimiter that splits it.

use std::io::Read;

use super::records::{CsvRecord, RecordReader, is_padding, trim};
use crate::input::csv::InputFile;
use crate::input::error::listed;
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
        let mut stated = records.sheet.as_ref().map(|_| '\t').or(file.csv.delimiter);
        if let Some(names) = &file.header {
            return Self::given(names, stated, records, columns);
        }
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
                return Ok(header);
            }
            records.consume(1);
        }
        Err(match (bad_quote, closest) {
            (Some(error), _) => error,
            (None, Some(header)) => header.complaint(columns),
            (None, None) => Error::new(ErrorKind::Layout, "the file is empty"),
        })
    }

    /// The header that the user gave, with the delimiter that splits the first line to match it.
    fn given<R: Read>(
        names: &[String],
        stated: Option<char>,
        records: &mut RecordReader<R>,
        columns: &[Column],
    ) -> Result<Self, Error> {
        while records
            .peek_line(0)?
            .is_some_and(|line| trim(line).is_empty())
        {
            records.consume(1);
        }
        // Commas come last, since they may be part of a number.
        let delimiters = stated
            .map_or(DELIMITERS, |stated| [stated; 4])
            .into_iter()
            .rev();
        for delimiter in delimiters {
            let first = records
                .peek(Some(delimiter))?
                .ok_or_else(|| Error::new(ErrorKind::Layout, "the file is empty"))?;
            if first.cells.len() >= names.len()
                && first.cells[names.len()..].iter().all(String::is_empty)
            {
                let header = Self::new(
                    CsvRecord {
                        cells: names.to_vec(),
                        ..first
                    },
                    delimiter,
                    columns,
                );
                return match header.missing(columns) {
                    Some(_) => Err(header.complaint(columns)),
                    None => Ok(header),
                };
            }
        }
        let cause = format!(
            "the first row does not have the {} cells that were named",
            names.len()
        );
        Err(Error::new(ErrorKind::Layout, cause).remedy("name each column", Setting::Header))
    }

    fn new(record: CsvRecord, delimiter: char, columns: &[Column]) -> Self {
        Self {
            delimiter: (record.cells.len() > 1).then_some(delimiter),
            positions: columns
                .iter()
                .map(|column| position_of(&record.cells, &column.name))
                .collect(),
            record,
        }
    }

    /// Whether `record` is this header again, as in files joined end to end.
    pub fn is_repeated_by(&self, record: &CsvRecord) -> bool {
        let mut wanted = self.positions.iter().flatten().peekable();
        wanted.peek().is_some()
            && wanted.all(|&at| {
                record
                    .cells
                    .get(at)
                    .is_some_and(|cell| key(cell) == key(&self.record.cells[at]))
            })
    }

    /// The first required column that this header does not name.
    fn missing<'a>(&self, columns: &'a [Column]) -> Option<&'a Column> {
        // A line that names none of the columns is no header, even if all are optional.
        let has_none = self.positions.iter().all(Option::is_none);
        let mut placed = columns.iter().zip(&self.positions);
        placed
            .find(|(column, at)| at.is_none() && (has_none || !column.optional))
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
    pub fn checked(self, file: &InputFile, columns: &[Column]) -> Result<Self, Error> {
        let line = self.record.line;
        for column in columns {
            let mut places = matches(&self.record.cells, &column.name).map(|at| at + 1);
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
        let error = missing_column(&self.record.cells, name).on_line(self.record.line);
        match self
            .record
            .cells
            .iter()
            .any(|cell| cell.starts_with(char::is_numeric))
        {
            true => error.remedy(
                "or, if there is no header, name the columns",
                Setting::Header,
            ),
            false => error,
        }
    }
}

/// The error for a column that is not among `names`.
pub(in crate::input) fn missing_column(names: &[String], name: &str) -> Error {
    let cause = format!(
        "this column is missing from the header, which has {}",
        listed(names)
    );
    Error::new(ErrorKind::Column, cause)
        .in_column(name)
        .remedy("add it, or choose another", Setting::Columns)
}

/// The position of the last of `names` that is `name`.
pub(in crate::input) fn position_of(names: &[String], name: &str) -> Option<usize> {
    matches(names, name).last()
}

fn matches<'a>(names: &'a [String], name: &str) -> impl Iterator<Item = usize> + use<'a> {
    let wanted = key(name);
    (0..names.len()).filter(move |&at| {
        // NumPy writes its header as a comment.
        key(&names[at]) == wanted || (at == 0 && key(names[at].trim_start_matches('#')) == wanted)
    })
}

/// A name as it is compared: in lower case, with single spaces between its words.
pub(in crate::input) fn key(name: &str) -> String {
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
