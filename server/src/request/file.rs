//! A reply as the bytes of a file, for HTTP and the command line.

use barometer_tables::{self as tables, Column, Format, Writer};

use super::{Meta, Piece, SweepEncoder};
use crate::problem::Problem;

/// A whole file, or the next part of one.
pub(crate) struct FilePart {
    pub(crate) bytes: Vec<u8>,
    pub(crate) meta: Meta,
    pub(crate) progress: (usize, usize),
}

const JSON_START: &[u8] = br#"{"columns":"#;

fn end_json(mut json: Vec<u8>, meta: &Meta) -> Result<Vec<u8>, Problem> {
    json.extend(br#","meta":"#);
    serde_json::to_writer(&mut json, meta).map_err(Problem::internal)?;
    json.extend(b"}\n");
    Ok(json)
}

impl FilePart {
    pub(crate) fn whole(format: Format, columns: Vec<Column>, meta: Meta) -> Result<Self, Problem> {
        let bytes = if format == Format::Json {
            let mut json = Vec::with_capacity(meta.rows * columns.len() * 24 + 1024);
            json.extend(JSON_START);
            tables::write_json(&columns, &mut json);
            end_json(json, &meta)?
        } else {
            tables::write(format, columns)?
        };
        Ok(Self { bytes, meta, progress: (1, 1) })
    }
}

pub(crate) struct FileEncoder {
    format: Format,
    writer: Writer,
    rows: usize,
}

impl FileEncoder {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, writer: Writer::new(format), rows: 0 }
    }
}

impl SweepEncoder for FileEncoder {
    type Output = FilePart;

    fn format(&self) -> Format {
        self.format
    }

    fn cuts_rows(&self) -> bool {
        self.format == Format::Csv
    }

    fn encode(&mut self, piece: Piece, last: bool) -> Result<FilePart, Problem> {
        let Piece { columns, offset, mut meta, progress } = piece;
        self.rows += if offset == 0 { meta.rows } else { 0 };
        let needed = meta.rows > 0 || (last && self.rows == 0);
        let mut bytes = if needed { self.writer.write(columns)? } else { Vec::new() };
        meta.rows = self.rows;
        if last {
            let mut end = std::mem::replace(&mut self.writer, Writer::new(self.format)).finish()?;
            if self.format == Format::Json {
                end.splice(..0, JSON_START.iter().copied());
                bytes = end_json(end, &meta)?;
            } else {
                bytes.extend(end);
            }
        }
        Ok(FilePart { bytes, meta, progress })
    }
}
