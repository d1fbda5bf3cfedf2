//! A file's bytes, unpacked if their start shows them to be gzip or a workbook.

use std::io::{self, Chain, Cursor, Read};

use flate2::read::MultiGzDecoder;

use super::workbook;
use crate::input::Error;
use crate::input::csv::InputFile;

/// So much of a gzip file is unpacked on trial, which refuses most that are too large before any
/// row is parsed. The rest are refused when they reach the limit.
const TRIAL_BYTES: u64 = 4 << 20;

/// The bytes of one table in text form.
pub(super) struct ByteSource<R> {
    /// The name of the sheet, if the text was made from one. Its cells are separated by tabs.
    pub sheet: Option<String>,
    start: Cursor<Vec<u8>>,
    rest: Stream<R>,
}

enum Stream<R> {
    Plain(R),
    Gzip {
        decoder: Box<MultiGzDecoder<Chain<Cursor<Vec<u8>>, R>>>,
        unpacked: u64,
        limit: u64,
    },
    Ended,
}

impl<R: Read> ByteSource<R> {
    /// One source, or one for each sheet of a workbook that may be the one meant.
    pub fn open(file: &InputFile, mut reader: R) -> Result<Vec<Self>, Error> {
        let limit = file.csv.unpack_limit;
        let mut start = Vec::new();
        append(&mut reader, 4, &mut start)?;
        let mut rest = if start.starts_with(b"\x1f\x8b") {
            append(&mut reader, TRIAL_BYTES.min(limit), &mut start)?;
            let mut trial = MultiGzDecoder::new(&start[..]).take(limit.saturating_add(1));
            // The trial may end in the middle of the file. Real damage is met again later.
            if io::copy(&mut trial, &mut io::sink()).is_ok_and(|size| size > limit) {
                return Err(Error::too_large(limit));
            }
            let packed = Cursor::new(std::mem::take(&mut start)).chain(reader);
            let decoder = Box::new(MultiGzDecoder::new(packed));
            let mut rest = Stream::Gzip {
                decoder,
                unpacked: 0,
                limit,
            };
            rest.append(4, &mut start)?;
            rest
        } else {
            Stream::Plain(reader)
        };
        let source = |sheet, start, rest| Self {
            sheet,
            start: Cursor::new(start),
            rest,
        };
        if !workbook::has_signature(&start) {
            return Ok(vec![source(None, start, rest)]);
        }
        if rest.append(limit, &mut start)? == limit {
            return Err(Error::too_large(limit));
        }
        let sheets = workbook::sheets(file, &start)?.into_iter();
        Ok(Vec::from_iter(sheets.map(|(name, text)| {
            source(Some(name), text.into(), Stream::Ended)
        })))
    }

    /// Appends `count` bytes, or fewer at the end, and says how many.
    pub fn append(&mut self, count: u64, bytes: &mut Vec<u8>) -> Result<u64, Error> {
        let read = append(&mut self.start, count, bytes)?;
        Ok(read + self.rest.append(count - read, bytes)?)
    }
}

impl<R: Read> Stream<R> {
    fn append(&mut self, count: u64, bytes: &mut Vec<u8>) -> Result<u64, Error> {
        match self {
            Self::Plain(reader) => append(reader, count, bytes),
            Self::Gzip {
                decoder,
                unpacked,
                limit,
            } => {
                let read = append(decoder, count, bytes)?;
                *unpacked += read;
                (unpacked <= limit)
                    .then_some(read)
                    .ok_or_else(|| Error::too_large(*limit))
            }
            Self::Ended => Ok(0),
        }
    }
}

fn append(reader: &mut impl Read, count: u64, bytes: &mut Vec<u8>) -> Result<u64, Error> {
    let read = reader.take(count).read_to_end(bytes).map_err(Error::io)?;
    Ok(read as u64)
}
