//! A table as Parquet, written a group of rows at a time.

use std::fs::File;
use std::io;
use std::sync::Arc;

use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::HistoryTable;
use super::files::FORMAT_VERSION;
use super::table::Field;

const ROWS_IN_GROUP: usize = 1 << 16;

#[derive(Debug)]
enum Column {
    Text(Vec<ByteArray>),
    /// The numbers that are present, and for each row whether it has one.
    Number(Vec<f64>, Vec<i16>),
    Count(Vec<i64>),
    Flag(Vec<bool>),
}

impl Column {
    /// An empty column and its line in the schema.
    fn named(name: &str) -> (Self, String) {
        match name {
            "name" | "resource" | "key" => (
                Self::Text(Vec::new()),
                format!("required binary {name} (STRING);"),
            ),
            "replication" | "amount" => {
                (Self::Count(Vec::new()), format!("required int64 {name};"))
            }
            "finished" => (Self::Flag(Vec::new()), format!("required boolean {name};")),
            _ => (
                Self::Number(Vec::new(), Vec::new()),
                format!("optional double {name};"),
            ),
        }
    }
}

#[derive(Debug)]
pub(super) struct Writer {
    file: SerializedFileWriter<File>,
    columns: Vec<Column>,
    rows: usize,
}

impl Writer {
    pub(super) fn new(file: File, table: HistoryTable) -> io::Result<Self> {
        let (columns, lines): (_, String) = table.columns().map(Column::named).unzip();
        let schema = parse_message_type(&format!("message {} {{ {lines} }}", table.name()))?;
        let version = KeyValue::new(
            "procsim.history.version".to_owned(),
            FORMAT_VERSION.to_string(),
        );
        let properties = WriterProperties::builder().set_key_value_metadata(Some(vec![version]));
        let file = SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties.build()))?;
        Ok(Self {
            file,
            columns,
            rows: 0,
        })
    }

    pub(super) fn write(&mut self, fields: &[Field]) -> io::Result<()> {
        for (column, field) in self.columns.iter_mut().zip(fields) {
            match (column, *field) {
                (Column::Text(values), Field::Text(text)) => values.push(text.into()),
                (Column::Number(values, present), Field::Number(number)) => {
                    values.extend(number);
                    present.push(number.is_some().into());
                }
                (Column::Count(values), Field::Count(count)) => {
                    values.push((count.try_into()).map_err(|_| {
                        io::Error::other(format!("{count} is too large for Parquet"))
                    })?)
                }
                (Column::Flag(values), Field::Flag(flag)) => values.push(flag),
                _ => unreachable!("{field:?} is in a column of another type"),
            }
        }
        self.rows += 1;
        if self.rows == ROWS_IN_GROUP {
            self.write_group()?;
        }
        Ok(())
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        use std::mem::take;

        let mut group = self.file.next_row_group()?;
        for column in &mut self.columns {
            let mut out = group.next_column()?.expect("the schema has every column");
            match column {
                Column::Text(values) => {
                    out.typed::<ByteArrayType>()
                        .write_batch(&take(values), None, None)
                }
                Column::Number(values, present) => {
                    out.typed::<DoubleType>()
                        .write_batch(&take(values), Some(&take(present)), None)
                }
                Column::Count(values) => {
                    out.typed::<Int64Type>()
                        .write_batch(&take(values), None, None)
                }
                Column::Flag(values) => {
                    out.typed::<BoolType>()
                        .write_batch(&take(values), None, None)
                }
            }?;
            out.close()?;
        }
        self.rows = 0;
        group.close().map(drop)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.rows > 0 {
            self.write_group()?;
        }
        self.file.close()?;
        Ok(())
    }
}
