//! Writes results.

mod arrow;
mod csv;
mod json;

use arrow_ipc::writer::StreamWriter;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

pub(crate) use self::arrow::to_array;
pub use self::arrow::to_batch;
pub use self::json::write_json;
use crate::{Column, Error, ErrorKind, Format, Result};

/// Parquet holds a row group in memory until it has this many bytes.
const ROW_GROUP_BYTES: usize = 64 << 20;

/// Writes one whole table. JSON is an object with an array for each column.
pub fn write(format: Format, columns: Vec<Column>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    if format == Format::Json {
        write_json(&columns, &mut out);
        return Ok(out);
    }
    let mut writer = Writer::new(format);
    out = writer.write(columns)?;
    out.append(&mut writer.finish()?);
    Ok(out)
}

/// Writes a table some rows at a time.
pub struct Writer {
    state: State,
}

enum State {
    Csv { started: bool },
    Json(json::Pieces),
    Arrow(Option<Box<StreamWriter<Vec<u8>>>>),
    Parquet(Option<Box<ArrowWriter<Vec<u8>>>>),
}

impl Writer {
    /// A writer that takes its column names and types from the first rows that it is given.
    pub fn new(format: Format) -> Self {
        let state = match format {
            Format::Csv => State::Csv { started: false },
            Format::Json => State::Json(json::Pieces::default()),
            Format::Arrow => State::Arrow(None),
            Format::Parquet => State::Parquet(None),
        };
        Self { state }
    }

    /// Adds rows, which may be none, and returns the bytes that are ready. JSON has none until the end.
    pub fn write(&mut self, columns: Vec<Column>) -> Result<Vec<u8>> {
        check_lengths(&columns)?;
        match &mut self.state {
            State::Csv { started } => csv::write(&columns, !std::mem::replace(started, true)),
            State::Json(pieces) => {
                pieces.add(&columns);
                Ok(Vec::new())
            }
            State::Arrow(slot) => {
                let batch = to_batch(columns)?;
                let writer = match slot {
                    Some(writer) => writer,
                    None => slot
                        .insert(StreamWriter::try_new(Vec::new(), &batch.schema()).map_err(failed)?.into()),
                };
                if batch.num_rows() > 0 {
                    writer.get_mut().reserve(arrow::encoded_size(&batch));
                    writer.write(&batch).map_err(failed)?;
                }
                Ok(std::mem::take(writer.get_mut()))
            }
            State::Parquet(slot) => {
                let batch = to_batch(columns)?;
                let writer = match slot {
                    Some(writer) => writer,
                    None => {
                        let properties =
                            WriterProperties::builder().set_compression(Compression::SNAPPY).build();
                        let writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties));
                        slot.insert(writer.map_err(failed)?.into())
                    }
                };
                writer.write(&batch).map_err(failed)?;
                if writer.memory_size() > ROW_GROUP_BYTES {
                    writer.flush().map_err(failed)?;
                }
                Ok(std::mem::take(writer.inner_mut()))
            }
        }
    }

    /// Returns the last bytes.
    pub fn finish(self) -> Result<Vec<u8>> {
        match self.state {
            State::Json(pieces) => Ok(pieces.join()),
            State::Arrow(Some(writer)) => writer.into_inner().map_err(failed),
            State::Parquet(Some(writer)) => writer.into_inner().map_err(failed),
            State::Csv { .. } | State::Arrow(None) | State::Parquet(None) => Ok(Vec::new()),
        }
    }
}

fn check_lengths(columns: &[Column]) -> Result<()> {
    match columns.windows(2).find(|pair| pair[0].values.len() != pair[1].values.len()) {
        Some(pair) => Err(uneven(&pair[1])),
        None => Ok(()),
    }
}

fn uneven(column: &Column) -> Error {
    Error::new(
        ErrorKind::LengthMismatch,
        format!("column {:?} differs in length from the others", column.name),
    )
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the result cannot be written in this format: {cause}"))
}

/// The shortest text that reads back as the same f64, or `missing`.
#[inline]
fn print_number(value: f64, missing: &[u8], out: &mut Vec<u8>) {
    if value.is_finite() {
        out.extend_from_slice(zmij::Buffer::new().format_finite(value).as_bytes());
    } else {
        out.extend_from_slice(missing);
    }
}

/// Text gives the exact value of an f32, so that every format holds the same number.
fn rounded(value: f64) -> f64 {
    f64::from(value as f32)
}

fn print_integer(value: i64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

fn print_flag(value: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(if value { b"true" } else { b"false" });
}
