//! Delimited text.

mod layout;
mod quoting;
mod records;
mod regular;
mod sample;
mod wide;

use std::sync::Arc;

use bytes::Bytes;
use layout::Layout;
use records::Records;

use crate::error::quoted;
use crate::source::{Places, Sheet, Source, line_at};
use crate::text::{Dialect, Span, Spans, Text, check_grid, check_size};
use crate::time::{Look, look_at_cell};
use crate::{Error, ReadOptions, Result};

/// The most lines of notes that may follow the last bar.
const FOOTER_LINES: usize = 20;

/// The cells of the rows, by column.
struct Body {
    columns: Vec<Vec<Span>>,
    /// Where each row starts in the file.
    starts: Vec<u32>,
    /// The row and length of each row that is shorter than all before it.
    short_rows: Vec<(usize, usize)>,
}

pub(super) fn read(file: Bytes, options: &ReadOptions) -> Result<Sheet> {
    check_size(file.len() + 1)?;
    let layout = Layout::of(&file)?;
    let dialect = if layout.delimiter == b';' { Dialect::Semicolons } else { Dialect::Free };
    let side_by_side = (layout.symbols.as_ref())
        .filter(|symbols| options.columns.is_empty() && wide::has_several_series(&layout.names, symbols));
    if side_by_side.is_none()
        && let Some(edges) = regular::split(&file, &layout, options)
    {
        let spans = edges.windows(2).map(|pair| Spans::Between(pair[0].clone(), pair[1].clone()));
        let texts = spans.map(|spans| Text { buffer: file.clone(), spans, dialect });
        return Ok(sheet(texts, &[], &Places::Lines(file.clone(), edges[0].clone()), &layout, options));
    }

    let mut records = Records::new(&file, layout.delimiter);
    let mut body = Body::read(&mut records, &file, &layout, options)?;
    body.drop_footer(&records, &layout);
    let buffer = Bytes::from(records.into_output());
    if let Some(symbols) = side_by_side.filter(|_| body.short_rows.is_empty()) {
        return wide::stack(&layout.names, symbols, body, (file, buffer), dialect, options);
    }
    let texts = body.columns.into_iter().map(|spans| Text::new(buffer.clone(), spans, dialect));
    Ok(sheet(texts, &body.short_rows, &Places::Lines(file, Arc::new(body.starts)), &layout, options))
}

/// Names the columns. One that a short row does not reach fails if it is needed.
fn sheet(
    texts: impl Iterator<Item = Text>,
    short_rows: &[(usize, usize)],
    places: &Places,
    layout: &Layout,
    options: &ReadOptions,
) -> Sheet {
    let column = |(at, text): (usize, Text)| {
        let name = layout.names.get(at).cloned().unwrap_or_default();
        let mut source = match short_rows.iter().find(|&&(_, cells)| cells <= at) {
            None => Source::from_text(name, text),
            Some(&(row, cells)) => {
                let (places, width) = (places.clone(), layout.width);
                let column = if name.is_empty() { (at + 1).to_string() } else { quoted(&name) };
                Source::lazy(name, text.len(), move || {
                    let line = places.of(row);
                    Err(Error::invalid(format!(
                        "{line} has {cells} of {width} cells, and none for column {column}"
                    )))
                })
            }
        };
        source.places = places.clone();
        source
    };
    let ignored = usize::from(layout.has_row_numbers && options.columns.is_empty());
    let columns = texts.enumerate().skip(ignored).map(column).collect();
    Sheet { columns, headerless: layout.names.is_empty(), ..Sheet::default() }
}

impl Body {
    fn read(records: &mut Records, file: &[u8], layout: &Layout, options: &ReadOptions) -> Result<Self> {
        let width = layout.width;
        let mut body = Self { columns: vec![Vec::new(); width], starts: Vec::new(), short_rows: Vec::new() };
        for _ in 0..layout.skipped {
            records.advance()?;
        }
        let mut cells_before = None;
        while records.advance()? {
            let line = || line_at(file, records.offset);
            let holds_a_row = |cell| quoting::holds_a_row(cell, layout.delimiter, width);
            if records.is_unclosed() || (records.has_lines && records.cells().any(holds_a_row)) {
                return Err(Error::invalid(format!("line {} opens a quote and does not close it", line())));
            }
            if is_filler(records, layout) {
                continue;
            }
            let cells = records.spans.len();
            if cells > width && records.cells().skip(width).any(|cell| !cell.is_empty()) {
                if records.cells().all(is_wordy) && layout.is_timed && file.len() - records.offset < 2048 {
                    continue;
                }
                let advice =
                    if layout.delimiter == b',' { "; a number with a comma needs quotes" } else { "" };
                let detail =
                    format!("line {} has {cells} cells, but the table has {width} columns{advice}", line());
                return Err(Error::invalid(detail));
            }
            if let Some(before) = cells_before.replace(cells).filter(|&before| before != cells)
                && layout.delimiter == b','
            {
                body.check_commas(records, file, before)?;
            }
            if cells < body.short_rows.last().map_or(width, |&(_, shortest)| shortest) {
                body.short_rows.push((body.starts.len(), cells));
            }
            check_grid(body.starts.len() + 1, width, file.len(), options)?;
            body.starts.push(records.offset as u32);
            for (at, column) in body.columns.iter_mut().enumerate() {
                column.push(records.spans.get(at).copied().unwrap_or_default());
            }
        }
        Ok(body)
    }

    /// Refuses a row that is longer than its neighbour by just the commas that could be inside its numbers.
    fn check_commas(&self, records: &Records, file: &[u8], cells_before: usize) -> Result<()> {
        let row = self.starts.len() - 1;
        let before = quoting::split_numbers(self.columns.iter().map(|column| records.cell(column[row])));
        if records.spans.len() + before != cells_before + quoting::split_numbers(records.cells()) {
            return Ok(());
        }
        let longer =
            if records.spans.len() > cells_before { records.offset } else { self.starts[row] as usize };
        let line = line_at(file, longer);
        Err(Error::invalid(format!(
            "line {line} has more cells than its neighbour; a number with a comma needs quotes"
        )))
    }

    /// Drops the notes, such as a source or a copyright, and the empty rows that follow the last bar.
    fn drop_footer(&mut self, records: &Records, layout: &Layout) {
        let is_footer = |&row: &usize| {
            let mut cells = self.columns.iter().map(|column| records.cell(column[row]));
            let first = cells.clone().next().unwrap_or_default();
            let is_blank = cells.clone().all(<[u8]>::is_empty);
            let is_note = first.contains(&b' ') && cells.clone().skip(1).all(<[u8]>::is_empty);
            let is_damaged = first.first().is_some_and(u8::is_ascii_digit) && !is_note;
            layout.width > 1
                && (is_blank || ((layout.is_timed || is_note) && !is_damaged && cells.all(is_wordy)))
        };
        let rows = self.starts.len();
        let mut kept = rows - (0..rows).rev().take_while(is_footer).count();
        let is_empty = |row: usize| self.columns.iter().all(|column| records.cell(column[row]).is_empty());
        if (kept..rows).filter(|&row| !is_empty(row)).count() > FOOTER_LINES
            || (kept == 0 && rows > 0 && !is_empty(0))
        {
            kept = rows;
        }
        self.columns.iter_mut().for_each(|column| column.truncate(kept));
        self.starts.truncate(kept);
        self.short_rows.retain(|&(row, _)| row < kept);
    }
}

fn is_wordy(cell: &[u8]) -> bool {
    matches!(look_at_cell(cell), Look::Word | Look::Nothing)
}

/// A blank line, a comment, or the header again where files were joined.
fn is_filler(records: &Records, layout: &Layout) -> bool {
    let first = records.cell(records.spans[0]);
    match first.first() {
        Some(b'0'..=b'9') => false,
        // `#US30` is a symbol, and `#N/A` a missing value.
        Some(b'#') if first.get(1).is_none_or(|next| matches!(next, b' ' | b'#')) => true,
        Some(b'#') if records.spans.len() == 1 && layout.width > 1 => true,
        // Without times, a row of empty cells is a bar whose values are missing.
        None if records.cells().all(<[u8]>::is_empty) => {
            layout.is_timed || records.spans.len() < layout.width
        }
        _ => records.cells().eq(layout.header.iter().map(String::as_bytes)),
    }
}
