//! Bytes to text, in whatever encoding they come.

use std::{fmt, io::Read, sync::Arc};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::source::ByteSource;
use crate::input::csv::InputFile;
use crate::input::{Error, ErrorKind, Setting};

const CHUNK: u64 = 32 * 1024;

/// Signatures of files that get mistaken for CSV.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "compressed with gzip twice"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF-", "a PDF document"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// Decodes a stream a chunk at a time. No byte is ever replaced or dropped.
pub(super) struct TextReader<R> {
    file: Arc<InputFile>,
    source: ByteSource<R>,
    bytes: Vec<u8>,
    /// None until an encoding is declared or a byte outside ASCII makes it necessary to infer one.
    decoder: Option<Decoder>,
    started: bool,
    ended: bool,
    /// The last chunk had a byte that is invalid in the encoding, which the next call reports.
    malformed: bool,
}

impl<R> fmt::Debug for TextReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let encoding = self.decoder.as_ref().map(Decoder::encoding);
        f.debug_struct("TextReader")
            .field("encoding", &encoding)
            .finish_non_exhaustive()
    }
}

impl<R: Read> TextReader<R> {
    pub fn new(file: Arc<InputFile>, source: ByteSource<R>) -> Self {
        Self {
            file,
            source,
            bytes: Vec::new(),
            decoder: None,
            started: false,
            ended: false,
            malformed: false,
        }
    }

    /// Appends more text, or returns false at the end. `line` is where the caller has got to.
    ///
    /// A bad byte is reported by the call after the one that gave the text before it, so that
    /// `line` is the line it is on.
    pub fn read_into(&mut self, text: &mut String, line: u64) -> Result<bool, Error> {
        if let (true, Some(decoder)) = (self.malformed, &self.decoder) {
            let encoding = decoder.encoding().name();
            let cause = format!("this line is not valid {encoding}, which the file was read as");
            return Err(Error::new(ErrorKind::Encoding, cause).on_line(line).remedy(
                "retype its special characters, or name the encoding",
                Setting::Encoding,
            ));
        }
        if self.ended {
            return Ok(false);
        }
        self.bytes.clear();
        self.fill()?;
        if !std::mem::replace(&mut self.started, true) {
            self.decoder = self
                .declared_encoding()?
                .map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() && !self.bytes.is_ascii() {
            // Read on first: the byte outside ASCII may end its chunk, leaving too little to go by.
            self.fill()?;
            self.decoder = Some(self.infer_encoding().new_decoder_without_bom_handling());
        }
        match &mut self.decoder {
            None => text.push_str(&String::from_utf8_lossy(&self.bytes)),
            Some(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(self.bytes.len());
                text.reserve(room.expect("a chunk is small"));
                let (result, _) =
                    decoder.decode_to_string_without_replacement(&self.bytes, text, self.ended);
                self.malformed = result != DecoderResult::InputEmpty;
            }
        }
        Ok(true)
    }

    fn fill(&mut self) -> Result<(), Error> {
        if !self.ended {
            self.ended = self.source.append(CHUNK, &mut self.bytes)? < CHUNK;
        }
        Ok(())
    }

    /// The encoding that the first bytes or the user give.
    fn declared_encoding(&self) -> Result<Option<&'static Encoding>, Error> {
        let signed = |(signature, _): &&(&[u8], _)| self.bytes.starts_with(signature);
        if let Some((_, format)) = OTHER_FORMATS.iter().find(signed) {
            let cause = format!("the file is {format}; save it as CSV in UTF-8");
            return Err(Error::new(ErrorKind::Encoding, cause));
        }
        let stated = self.file.csv.encoding.as_deref().map(|label| {
            encoding_named(label).ok_or_else(|| {
                Error::about(ErrorKind::Setting, label, "is not a known encoding").remedy(
                    "name one such as windows-1252 or shift_jis",
                    Setting::Encoding,
                )
            })
        });
        let marked = Encoding::for_bom(&self.bytes).map(|(encoding, _)| encoding);
        Ok(marked
            .or(stated.transpose()?)
            .or_else(|| unmarked_utf16(&self.bytes)))
    }

    /// UTF-8 if the bytes at hand mostly are that, or else the likeliest legacy code page.
    fn infer_encoding(&self) -> &'static Encoding {
        let (mut sound, mut stray) = (0, 0);
        for chunk in self.bytes.utf8_chunks() {
            sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            stray += usize::from(!chunk.invalid().is_empty());
        }
        // Reading mostly sound UTF-8 as a code page would garble all of it for one stray byte.
        if sound >= stray * 2 || (sound, stray) == (1, 1) {
            return UTF_8;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.bytes, self.ended);
        let encoding = detector.guess(None, Utf8Detection::Deny);
        let remark = format!("the file is not UTF-8, and was read as {}", encoding.name());
        self.file
            .warn(Error::new(ErrorKind::Encoding, remark).remedy(
                "if its text looks wrong, name the encoding",
                Setting::Encoding,
            ));
        encoding
    }
}

/// Takes the web's labels, and Python's and R's spellings of the common ones.
fn encoding_named(label: &str) -> Option<&'static Encoding> {
    let plain = label.to_lowercase().replace(['-', '_', ' '], "");
    let alias = match plain.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" => "macintosh",
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        other => other,
    };
    [label, alias]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// Detects UTF-16 that has no byte-order mark: there every digit, delimiter and line end has a zero
/// byte, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side| bytes.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let dominates = |many: usize, few: usize| many > bytes.len() / 8 && many > few * 4;
    if dominates(odd, even) {
        Some(UTF_16LE)
    } else {
        dominates(even, odd).then_some(UTF_16BE)
    }
}
