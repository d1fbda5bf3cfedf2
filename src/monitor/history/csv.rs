//! A table as CSV, in the spellings that both pandas and R understand.

use std::io::{self, BufWriter, Write};

use super::table::{Field, Schema, date_text};

#[derive(Debug)]
pub(crate) struct Writer<W: Write>(BufWriter<W>);

impl<W: Write> Writer<W> {
    pub(super) fn new(out: W, schema: &Schema) -> io::Result<Self> {
        Self::with_header(out, schema.columns.iter().map(|(name, _)| name.as_str()))
    }

    pub(crate) fn with_header<'a>(
        out: W,
        names: impl Iterator<Item = &'a str>,
    ) -> io::Result<Self> {
        let mut out = BufWriter::new(out);
        for (column, name) in names.enumerate() {
            if column > 0 {
                out.write_all(b",")?;
            }
            match name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
                true => out.write_all(name.as_bytes()),
                false => write_text(&mut out, name),
            }?;
        }
        out.write_all(b"\n")?;
        Ok(Self(out))
    }

    pub(crate) fn write(&mut self, fields: &[Field]) -> io::Result<()> {
        let out = &mut self.0;
        for (column, field) in fields.iter().enumerate() {
            if column > 0 {
                out.write_all(b",")?;
            }
            match *field {
                Field::Text(text) => write_text(out, text),
                Field::Number(None) | Field::Whole(None) | Field::Date(None) => Ok(()),
                Field::Whole(Some(number)) => write!(out, "{number}"),
                Field::Date(Some(date)) => write_text(out, &date_text(date)),
                Field::Number(Some(f64::INFINITY)) => out.write_all(b"Inf"),
                Field::Number(Some(f64::NEG_INFINITY)) => out.write_all(b"-Inf"),
                Field::Number(Some(number)) => write!(out, "{number:?}"),
                Field::Count(count) => write!(out, "{count}"),
                Field::Flag(flag) => out.write_all(if flag { b"TRUE" } else { b"FALSE" }),
            }?;
        }
        out.write_all(b"\n")
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    out.write_all(if is_formula { b"\"'" } else { b"\"" })?;
    for (index, part) in text.split('"').enumerate() {
        if index > 0 {
            out.write_all(b"\"\"")?;
        }
        out.write_all(part.as_bytes())?;
    }
    out.write_all(b"\"")
}
