//! Text to lines, and lines to records of cells.
//!
//! The `csv` crate is not used here because it reads an unclosed quote to the end of the file
//! without complaint or limit, misses a quote that follows a space, and counts only `\n` as a line.

use std::{collections::VecDeque, io::Read, sync::Arc};

use super::encoding::TextReader;
use super::source::ByteSource;
use crate::input::csv::InputFile;
use crate::input::{Error, ErrorKind, Setting};

/// One row of the file, with its cells unquoted and trimmed.
#[derive(Debug)]
pub(in crate::input) struct CsvRecord {
    /// The line on which it starts.
    pub line: u64,
    /// More than 1 if a quoted cell holds a line break.
    pub line_count: usize,
    pub cells: Vec<String>,
}

/// A stream of lines, whose next record can be tried with several delimiters before it is taken.
#[derive(Debug)]
pub(super) struct RecordReader<R> {
    /// The name of the sheet, if the text was made from one.
    pub sheet: Option<String>,
    input: TextReader<R>,
    /// The most bytes in a line, or in a record of several lines.
    limit: usize,
    /// Decoded text, of which the first `position` bytes have been split into lines.
    text: String,
    position: usize,
    /// The last line ended in `\r`, so a `\n` that comes next belongs to that line's end.
    after_carriage_return: bool,
    /// Lines read but not consumed, the first of which is number `line`.
    pending: VecDeque<String>,
    line: u64,
}

impl<R: Read> RecordReader<R> {
    pub fn new(file: &Arc<InputFile>, source: ByteSource<R>) -> Self {
        Self {
            sheet: source.sheet.clone(),
            input: TextReader::new(file.clone(), source),
            limit: file.csv.line_limit,
            text: String::new(),
            position: 0,
            after_carriage_return: false,
            pending: VecDeque::new(),
            line: 1,
        }
    }

    pub fn consume(&mut self, lines: usize) {
        self.pending.drain(..lines);
        self.line += lines as u64;
    }

    /// The line that is `ahead` lines after the next.
    pub fn peek_line(&mut self, ahead: usize) -> Result<Option<&str>, Error> {
        while self.pending.len() <= ahead {
            match self.read_line()? {
                Some(line) => self.pending.push_back(line),
                None => return Ok(None),
            }
        }
        Ok(Some(&self.pending[ahead]))
    }

    /// The next record. Without a delimiter it has one cell.
    pub fn peek(&mut self, delimiter: Option<char>) -> Result<Option<CsvRecord>, Error> {
        if self.peek_line(0)?.is_none() {
            return Ok(None);
        }
        let is_delimiter = |c| Some(c) == delimiter;
        let mut cells = Vec::new();
        let mut at = Cursor {
            line: 0,
            byte: 0,
            offset: 0,
        };
        loop {
            let opening = self
                .rest(at)
                .trim_start_matches(|c| is_padding(c) && !is_delimiter(c));
            let quoted = match opening.strip_prefix('"').map(str::len) {
                Some(left) => {
                    let byte = self.pending[at.line].len() - left;
                    self.quoted_cell(Cursor { byte, ..at }, delimiter, cells.len() + 1)?
                }
                None => None,
            };
            let (cell, end) = quoted.unwrap_or_else(|| {
                let cell = self.rest(at).split(is_delimiter).next().unwrap_or_default();
                (
                    trim(cell).to_owned(),
                    Cursor {
                        byte: at.byte + cell.len(),
                        ..at
                    },
                )
            });
            cells.push(cell);
            match self.rest(end).chars().next() {
                Some(delimiter) => {
                    at = Cursor {
                        byte: end.byte + delimiter.len_utf8(),
                        ..end
                    }
                }
                None => {
                    let (line, line_count) = (self.line, end.line + 1);
                    return Ok(Some(CsvRecord {
                        line,
                        line_count,
                        cells,
                    }));
                }
            }
        }
    }

    fn rest(&self, at: Cursor) -> &str {
        &self.pending[at.line][at.byte..]
    }

    /// Reads from just inside a quote to the end of its cell.
    ///
    /// Gives None for `"Big" Jim`, whose quotes are part of the text.
    fn quoted_cell(
        &mut self,
        start: Cursor,
        delimiter: Option<char>,
        number: usize,
    ) -> Result<Option<(String, Cursor)>, Error> {
        let line = self.line + start.line as u64;
        let unclosed = |how: &str| {
            let cause = format!(
                "the quote that opens cell {number} is {how}; \
                 close it, or write a quote that is part of the text as \"\" inside quotes"
            );
            Error::new(ErrorKind::Layout, cause).on_line(line)
        };
        let mut cell = String::new();
        let mut at = start;
        loop {
            let rest = self.rest(at);
            let Some((inside, after)) = rest.split_once('"') else {
                cell.push_str(rest);
                cell.push('\n');
                let offset = at.offset + self.pending[at.line].len() + 1;
                at = Cursor {
                    line: at.line + 1,
                    byte: 0,
                    offset,
                };
                if self.peek_line(at.line)?.is_none() {
                    return Err(unclosed("never closed"));
                }
                if at.offset > self.limit {
                    let how = format!("not closed within the limit of {} bytes", self.limit);
                    return Err(unclosed(&how).remedy("or raise the limit", Setting::LineLimit));
                }
                continue;
            };
            cell.push_str(inside);
            if after.starts_with('"') {
                cell.push('"');
                at.byte += inside.len() + 2;
                continue;
            }
            let after = after.trim_start_matches(|c| is_padding(c) && Some(c) != delimiter);
            at.byte += rest.len() - after.len();
            return if after.is_empty() || after.chars().next() == delimiter {
                Ok(Some((trim(&cell).to_owned(), at)))
            } else if at.line == start.line {
                Ok(None)
            } else {
                let next = self.line + at.line as u64;
                Err(unclosed(&format!(
                    "not closed before the next one, on line {next}"
                )))
            };
        }
    }

    fn read_line(&mut self) -> Result<Option<String>, Error> {
        let number = self.line + self.pending.len() as u64;
        let mut line = String::new();
        loop {
            let mut rest = &self.text[self.position..];
            if !rest.is_empty() && std::mem::take(&mut self.after_carriage_return) {
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
            let end = rest.bytes().position(|byte| byte == b'\n' || byte == b'\r');
            line.push_str(&rest[..end.unwrap_or(rest.len())]);
            if line.len() > self.limit {
                let cause = format!("the line is longer than the limit of {} bytes", self.limit);
                return Err(Error::new(ErrorKind::LineTooLong, cause)
                    .on_line(number)
                    .remedy("if it is meant to be, raise the limit", Setting::LineLimit));
            }
            if let Some(end) = end {
                self.after_carriage_return = rest.as_bytes()[end] == b'\r';
                self.position = self.text.len() - rest.len() + end + 1;
                return Ok(Some(line));
            }
            self.text.clear();
            self.position = 0;
            if !self.input.read_into(&mut self.text, number)? {
                return Ok((!line.is_empty()).then_some(line));
            }
        }
    }
}

/// A place among the pending lines.
#[derive(Clone, Copy)]
struct Cursor {
    line: usize,
    byte: usize,
    /// The bytes in the lines before this one.
    offset: usize,
}

/// Spaces of any width, and the invisible marks that exports and joined files leave behind.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace()
        || matches!(
            c,
            '\0' | '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}'
        )
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}
