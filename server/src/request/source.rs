//! The caller's table, from the form it arrived in to the engine's bars.

use std::sync::Arc;

use barometer_engine::Bars;
use barometer_tables::{self as tables, ArrowDecoder, Column, Format, Labels, ReadOptions, Table, ValidJson};
use bytes::Bytes;

use super::Options;
use crate::limits::Limits;
use crate::memory::Reservation;
use crate::problem::Problem;

/// A series' name, and its place in the indexes of the reader and the engine.
const SERIES_BYTES: usize = 100;

/// What is known of a request before it is decoded.
pub(crate) struct Upload {
    /// Predicted nanoseconds to decode it.
    pub(super) work: f64,
    pub(super) memory: Arc<Reservation>,
}

impl Upload {
    /// A table whose cells must be parsed.
    pub(crate) fn text(bytes: usize, memory: Arc<Reservation>) -> Self {
        Self { work: bytes as f64 * 5.0, memory }
    }

    /// A table whose numbers are at most copied.
    pub(crate) fn binary(bytes: usize, memory: Arc<Reservation>) -> Self {
        Self { work: bytes as f64 * 0.5, memory }
    }

    /// Judges by the first bytes, since callers often state no type or the wrong one.
    pub(crate) fn file(bytes: &[u8], memory: Arc<Reservation>) -> Self {
        if is_arrow(bytes) { Self::binary(bytes.len(), memory) } else { Self::text(bytes.len(), memory) }
    }
}

fn is_arrow(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0xff; 4]) || bytes.starts_with(b"ARROW1")
}

#[derive(Clone)]
pub(crate) enum Source {
    /// A whole file, and the format that the caller says it has.
    File(Bytes, Option<Format>),
    /// A table inside a JSON message.
    Json(ValidJson),
    Columns(Vec<Column>),
    /// The header and body of each Arrow IPC message.
    Messages(Vec<(Bytes, Bytes)>),
}

impl Source {
    pub(crate) fn table(self, reader: &ReadOptions) -> Result<Table, tables::Error> {
        match self {
            Source::File(bytes, format) => Table::read(bytes, format, reader),
            Source::Json(json) => Table::from_json(json, reader),
            Source::Columns(columns) => Table::from_columns(columns, reader),
            Source::Messages(messages) => {
                let mut decoder = ArrowDecoder::new(reader);
                messages.into_iter().try_for_each(|(header, body)| decoder.push(&header, body))?;
                decoder.finish()
            }
        }
    }

    /// Reads the table, plans over its columns, and parses those that the plan reads.
    pub(crate) fn read<P>(
        self,
        options: &Options,
        limits: &Limits,
        memory: &Reservation,
        plan: impl Fn(&Table) -> Result<P, Problem>,
        inputs: fn(&P) -> &[String],
    ) -> Result<(Table, P), Problem> {
        let (table, plan) = self.read_with(options.reader(limits)?, limits, memory, plan, inputs)?;
        memory.grow(table.symbols().map_or(0, |symbols| symbols.names().len() * SERIES_BYTES))?;
        Ok((table, plan))
    }

    pub(crate) fn read_with<P>(
        self,
        mut reader: ReadOptions,
        limits: &Limits,
        memory: &Reservation,
        plan: impl Fn(&Table) -> Result<P, Problem>,
        inputs: fn(&P) -> &[String],
    ) -> Result<(Table, P), Problem> {
        let mut attempt = |source: Source, max_bytes| {
            reader.max_bytes = max_bytes;
            let table = source.table(&reader)?;
            let plan = plan(&table);
            for name in plan.iter().flat_map(inputs) {
                table.numbers(name)?;
            }
            Ok(plan.map(|plan| (table, plan)))
        };
        let bytes = match &self {
            Source::Columns(_) => return attempt(self, limits.max_body).map_err(Problem::from)?,
            Source::Messages(messages) => {
                messages.iter().map(|(header, body)| header.len() + body.len()).sum()
            }
            Source::File(bytes, _) if is_arrow(bytes) => bytes.len(),
            // Text is indexed cell by cell, which takes about as much again.
            Source::File(bytes, _) => memory.grow(bytes.len()).map(|()| bytes.len())?,
            Source::Json(json) => memory.grow(json.as_bytes().len()).map(|()| json.as_bytes().len())?,
        };
        unpack(bytes, limits.max_body, memory, |max_bytes| attempt(self.clone(), max_bytes))?
    }
}

/// Runs a reader of `bytes` that may be compressed. Their true size is not known beforehand, so the
/// reader gets a small allowance, then larger ones, each charged to `memory` before it is used.
pub(crate) fn unpack<T>(
    bytes: usize,
    max_bytes: usize,
    memory: &Reservation,
    mut read: impl FnMut(usize) -> Result<T, tables::Error>,
) -> Result<T, Problem> {
    let held = memory.bytes();
    let mut allowance = max_bytes.min(4 * bytes + (256 << 10));
    let mut result = read(allowance);
    while allowance < max_bytes
        && result.as_ref().is_err_and(|error| error.limit() == Some(tables::Limit::Bytes))
    {
        allowance = max_bytes.min(allowance.saturating_mul(4));
        memory.resize(held + allowance)?;
        // The lane was chosen for the packed size, and may be the runtime's own thread.
        result = tokio::task::block_in_place(|| read(allowance));
    }
    Ok(result?)
}

/// The outcome of a pass over a table's times.
#[derive(Clone, Copy)]
pub(super) struct Order {
    oldest_first: bool,
}

impl Order {
    pub(super) fn of(table: &Table) -> Self {
        Self {
            oldest_first: table.times().is_none_or(|times| is_oldest_first(times.ticks(), table.symbols())),
        }
    }
}

/// A table, and how its rows make up series.
pub(crate) struct Series<'a> {
    table: &'a Table,
    layout: Bars<'a>,
}

impl<'a> Series<'a> {
    pub(crate) fn of(table: &'a Table) -> Self {
        Self::in_order(table, Order::of(table))
    }

    pub(super) fn in_order(table: &'a Table, order: Order) -> Self {
        let mut layout = Bars::new();
        if let Some(symbols) = table.symbols() {
            layout = layout.grouped_by(symbols.ids());
        }
        if let Some(times) = table.times().filter(|_| !order.oldest_first) {
            layout = layout.ordered_by(times.ticks());
        }
        Self { table, layout }
    }

    /// Borrows the columns that a plan reads.
    pub(crate) fn bars(&self, inputs: &'a [String]) -> Result<Bars<'a>, Problem> {
        inputs
            .iter()
            .try_fold(self.layout.clone(), |bars, name| Ok(bars.column(name, self.table.numbers(name)?)))
    }
}

fn is_oldest_first(times: &[i64], symbols: Option<&Labels>) -> bool {
    let Some(symbols) = symbols else { return times.is_sorted() };
    let mut latest = vec![i64::MIN; symbols.names().len()];
    let mut rows = symbols.ids().iter().zip(times);
    rows.all(|(&series, &time)| std::mem::replace(&mut latest[series as usize], time) <= time)
}

/// How many rows each series has.
pub(super) fn series_lengths(table: &Table) -> Vec<usize> {
    let Some(symbols) = table.symbols() else { return vec![table.rows()] };
    let mut lengths = vec![0; symbols.names().len()];
    for &series in symbols.ids() {
        lengths[series as usize] += 1;
    }
    lengths
}

/// How many rows `tail` leaves.
pub(super) fn kept_rows(table: &Table, tail: Option<usize>) -> usize {
    tail.map_or(table.rows(), |tail| series_lengths(table).into_iter().map(|rows| rows.min(tail)).sum())
}
