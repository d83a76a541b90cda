use std::fmt;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{ArrayRef, Float64Array, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::reader::StreamDecoder;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::ArrowError;
use arrow_select::concat::concat_batches;
use bytes::Bytes;

use crate::Error;
use crate::proto::{self, table::Form};

/// Prices, encoded once for any number of calls.
#[derive(Clone)]
pub struct Table(Bytes);

impl Table {
    /// Any Arrow table, which may have `time` and `symbol` beside the prices.
    pub fn from_arrow(batch: &RecordBatch) -> Result<Self, Error> {
        let encode = || {
            let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
            writer.write(batch)?;
            writer.into_inner()
        };
        encode().map(|bytes| Self(bytes.into())).map_err(|error| Error::new("INVALID_DATA", error))
    }

    /// Named columns of numbers, equally long. NaN is a missing value.
    pub fn from_numbers(columns: &[(&str, &[f64])]) -> Result<Self, Error> {
        let Some(((first, rows), rest)) = columns.split_first() else {
            return Err(Error::new("EMPTY_INPUT", "there are no columns"));
        };
        if let Some((name, values)) = rest.iter().find(|(_, values)| values.len() != rows.len()) {
            let detail = format!("`{name}` has {} rows, but `{first}` has {}", values.len(), rows.len());
            return Err(Error::new("LENGTH_MISMATCH", detail));
        }
        let arrays = columns
            .iter()
            .map(|(name, values)| (name, Arc::new(Float64Array::from(values.to_vec())) as ArrayRef));
        Self::from_arrow(
            &RecordBatch::try_from_iter(arrays).map_err(|error| Error::new("INVALID_DATA", error))?,
        )
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Table({} bytes)", self.0.len())
    }
}

impl From<&Table> for proto::Table {
    fn from(table: &Table) -> Self {
        Self { form: Some(Form::ArrowIpc(table.0.clone())) }
    }
}

/// A table of results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// `symbol` and `time` if they were sent, then the results.
    pub data: RecordBatch,
    /// The warnings, and the backend that did the work.
    pub meta: proto::Meta,
}

impl Reply {
    /// The `f64` column of that name, with NaN for a missing value.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        Some(self.data.column_by_name(name)?.as_primitive_opt::<Float64Type>()?.values())
    }

    pub(crate) fn decode(data: Option<proto::Table>, meta: Option<proto::Meta>) -> Result<Self, Error> {
        let Some(Form::ArrowIpc(bytes)) = data.and_then(|table| table.form) else {
            return Err(Error::bad_answer("it has no Arrow table"));
        };
        Ok(Self { data: read(bytes.into()).map_err(Error::bad_answer)?, meta: meta.unwrap_or_default() })
    }
}

fn read(mut bytes: Buffer) -> Result<RecordBatch, ArrowError> {
    let (mut decoder, mut batches) = (StreamDecoder::new(), Vec::new());
    while let Some(batch) = decoder.decode(&mut bytes)? {
        batches.push(batch);
    }
    decoder.finish()?;
    if batches.len() == 1 {
        return Ok(batches.remove(0));
    }
    let schema = decoder.schema().ok_or_else(|| ArrowError::IpcError("it has no schema".to_owned()))?;
    concat_batches(&schema, &batches)
}
