//! A table as Parquet, written a group of rows at a time.

use std::fs::File;
use std::io;
use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::files::FORMAT_VERSION;
use super::table::{ColumnKind, Field, Schema, date_text};

const ROWS_IN_GROUP: usize = 1 << 16;

#[derive(Debug)]
enum Values {
    Text(Vec<ByteArray>),
    Number(Vec<f64>),
    Whole(Vec<i64>),
    Flag(Vec<bool>),
}

#[derive(Debug)]
struct ColumnBuffer {
    /// Those that are present.
    values: Values,
    /// For each row whether it has one, unless all must.
    present: Option<Vec<i16>>,
}

impl ColumnBuffer {
    /// An empty column and its part of the schema.
    fn new(name: &str, kind: ColumnKind) -> Result<(Self, Arc<Type>), ParquetError> {
        let (values, physical) = match kind {
            ColumnKind::Text | ColumnKind::Date => (Values::Text(Vec::new()), Physical::BYTE_ARRAY),
            ColumnKind::Number => (Values::Number(Vec::new()), Physical::DOUBLE),
            ColumnKind::Count | ColumnKind::Whole => (Values::Whole(Vec::new()), Physical::INT64),
            ColumnKind::Flag => (Values::Flag(Vec::new()), Physical::BOOLEAN),
        };
        let is_optional = matches!(
            kind,
            ColumnKind::Number | ColumnKind::Whole | ColumnKind::Date
        );
        let field = Type::primitive_type_builder(name, physical)
            .with_repetition(if is_optional {
                Repetition::OPTIONAL
            } else {
                Repetition::REQUIRED
            })
            .with_logical_type((physical == Physical::BYTE_ARRAY).then_some(LogicalType::String))
            .build()?;
        let present = is_optional.then(Vec::new);
        Ok((Self { values, present }, Arc::new(field)))
    }

    fn push(&mut self, field: Field) -> io::Result<()> {
        let is_missing = matches!(
            field,
            Field::Number(None) | Field::Whole(None) | Field::Date(None)
        );
        (self.present.iter_mut()).for_each(|present| present.push((!is_missing).into()));
        match (&mut self.values, field) {
            (Values::Text(values), Field::Text(text)) => values.push(text.into()),
            (Values::Text(values), Field::Date(date)) => {
                values.extend(date.map(|date| date_text(date).into_bytes().into()))
            }
            (Values::Number(values), Field::Number(number)) => values.extend(number),
            (Values::Whole(values), Field::Whole(number)) => values.extend(number),
            (Values::Whole(values), Field::Count(count)) => {
                let too_large = |_| io::Error::other(format!("{count} is too large for Parquet"));
                values.push(count.try_into().map_err(too_large)?);
            }
            (Values::Flag(values), Field::Flag(flag)) => values.push(flag),
            _ => unreachable!("{field:?} is in a column of another type"),
        }
        Ok(())
    }
}

#[derive(Debug)]
pub(super) struct Writer {
    file: SerializedFileWriter<File>,
    columns: Vec<ColumnBuffer>,
    rows: usize,
}

impl Writer {
    pub(super) fn new(file: File, table: &Schema) -> io::Result<Self> {
        let columns = (table.columns.iter()).map(|(name, kind)| ColumnBuffer::new(name, *kind));
        let (columns, fields) = columns.collect::<Result<(Vec<_>, Vec<_>), _>>()?;
        let schema = Type::group_type_builder(&table.name)
            .with_fields(fields)
            .build()?;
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
            column.push(*field)?;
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
            let present = column.present.as_mut().map(take);
            let present = present.as_deref();
            match &mut column.values {
                Values::Text(values) => {
                    (out.typed::<ByteArrayType>()).write_batch(&take(values), present, None)
                }
                Values::Number(values) => {
                    (out.typed::<DoubleType>()).write_batch(&take(values), present, None)
                }
                Values::Whole(values) => {
                    (out.typed::<Int64Type>()).write_batch(&take(values), present, None)
                }
                Values::Flag(values) => {
                    (out.typed::<BoolType>()).write_batch(&take(values), present, None)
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
