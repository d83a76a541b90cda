//! Cells that are still text: ranges of one shared buffer.

use std::sync::Arc;

use bytes::Bytes;

use crate::options::check_width;
use crate::{Error, Limit, ReadOptions, Result};

/// The place of a cell in its buffer. The default is an empty cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit, because [`check_size`] has seen the buffer.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub fn of(self, buffer: &[u8]) -> &[u8] {
        &buffer[self.start as usize..self.end as usize]
    }
}

pub(crate) fn check_size(bytes: usize) -> Result<()> {
    const MOST: usize = u32::MAX as usize;
    if bytes > MOST {
        return Err(Error::invalid("text of more than 4 GiB cannot be read; use Arrow or Parquet"));
    }
    Ok(())
}

/// Refuses `rows` by `columns` cells before their spans are stored.
pub(crate) fn check_grid(rows: usize, columns: usize, bytes: usize, options: &ReadOptions) -> Result<()> {
    options.check_rows(rows)?;
    check_width(columns)?;
    let cells = rows.saturating_mul(columns);
    if cells > options.max_bytes / size_of::<Span>() {
        return Err(Error::over(Limit::Bytes, options.max_bytes));
    }
    // Absent cells take room too, so a small ragged table could otherwise fill the memory.
    if cells > bytes.saturating_mul(2).max(1 << 16) {
        return Err(Error::invalid("the rows have too few columns in common to form a table"));
    }
    Ok(())
}

/// Where cells came from, which bears on how their numbers are spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Anything that a person may have typed.
    Free,
    /// Separated by semicolons, as spreadsheets do where the comma is the decimal mark.
    Semicolons,
    /// A cell that follows a quote is a string, and any other is a literal.
    Json,
    /// Printed from typed numbers.
    Printed,
}

#[derive(Clone, Debug)]
pub(crate) enum Spans {
    Listed(Vec<Span>),
    /// The starts of this column's cells and of the next one's, which follow a delimiter.
    Between(Arc<Vec<u32>>, Arc<Vec<u32>>),
}

/// One column of cells.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub buffer: Bytes,
    pub spans: Spans,
    pub dialect: Dialect,
}

impl Text {
    pub fn new(buffer: Bytes, spans: Vec<Span>, dialect: Dialect) -> Self {
        Self { buffer, spans: Spans::Listed(spans), dialect }
    }

    /// Cells that were made here, and not found in a file.
    pub fn of<'a>(cells: impl Iterator<Item = &'a [u8]>, dialect: Dialect) -> Self {
        let mut buffer = Vec::new();
        let add = |cell: &[u8]| {
            buffer.extend_from_slice(cell);
            Span::new(buffer.len() - cell.len(), buffer.len())
        };
        let spans = cells.map(add).collect();
        Self::new(buffer.into(), spans, dialect)
    }

    pub fn len(&self) -> usize {
        match &self.spans {
            Spans::Listed(spans) => spans.len(),
            Spans::Between(starts, _) => starts.len(),
        }
    }

    #[inline(always)]
    pub fn span(&self, row: usize) -> Span {
        match &self.spans {
            Spans::Listed(spans) => spans[row],
            Spans::Between(starts, next) => Span { start: starts[row], end: next[row] - 1 },
        }
    }

    #[inline(always)]
    pub fn cell(&self, row: usize) -> &[u8] {
        trim(self.span(row).of(&self.buffer))
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|row| self.cell(row))
    }

    /// Whether the format itself fixes how the cell is spelt, so that no regional reading applies.
    #[inline]
    pub fn is_literal(&self, row: usize) -> bool {
        match self.dialect {
            Dialect::Printed => true,
            Dialect::Json => self.buffer[(self.span(row).start as usize).saturating_sub(1)] != b'"',
            Dialect::Free | Dialect::Semicolons => false,
        }
    }
}

/// Drops the spaces around a cell, the invisible ones that copying from a page brings too.
#[inline]
pub(crate) fn trim(cell: &[u8]) -> &[u8] {
    match cell {
        [] | [b'#'..=b'~'] | [b'#'..=b'~', .., b'#'..=b'~'] => cell,
        _ => trim_slowly(cell),
    }
}

fn trim_slowly(cell: &[u8]) -> &[u8] {
    let Ok(text) = str::from_utf8(cell) else { return cell.trim_ascii() };
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    let text = text.trim_matches(blank);
    // Quotes survive the CSV reader after a space, and in the ="..." that keeps a spreadsheet from parsing.
    let inner = text.strip_prefix('=').unwrap_or(text).strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).map_or(text, |inner| inner.trim_matches(blank)).as_bytes()
}
