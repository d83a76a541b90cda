//! What goes into a stream, and what comes out.

use crate::{Column, Error, ErrorKind, Warning};

/// One message of bars or ticks, as borrowed columns of equal length. NaN is a missing value.
#[derive(Clone, Debug, Default)]
pub struct Rows<'a> {
    columns: Vec<(&'a str, &'a [f64])>,
    pub(super) symbols: Option<&'a [&'a str]>,
    pub(super) times: Option<&'a [i64]>,
    pub(super) closed: Option<&'a [bool]>,
    pub(super) tail: Option<usize>,
}

impl<'a> Rows<'a> {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, or replaces the one of that name.
    pub fn column(mut self, name: &'a str, values: &'a [f64]) -> Self {
        self.columns.retain(|&(other, _)| other != name);
        self.columns.push((name, values));
        self
    }

    /// The symbol of each row. Without them, every row belongs to the symbol `""`.
    pub fn symbols(mut self, symbols: &'a [&'a str]) -> Self {
        self.symbols = Some(symbols);
        self
    }

    /// The time of each row, in nanoseconds since the epoch.
    pub fn times(mut self, times: &'a [i64]) -> Self {
        self.times = Some(times);
        self
    }

    /// Whether each bar is final. By default all are.
    pub fn closed(mut self, closed: &'a [bool]) -> Self {
        self.closed = Some(closed);
        self
    }

    /// Answers this message with only the newest rows of each symbol.
    pub fn tail(mut self, rows: usize) -> Self {
        self.tail = Some(rows);
        self
    }

    pub(super) fn find(&self, name: &str) -> Option<&'a [f64]> {
        let exact = self.columns.iter().find(|(given, _)| *given == name);
        let found = exact.or_else(|| self.columns.iter().find(|(given, _)| given.eq_ignore_ascii_case(name)));
        found.map(|(_, values)| *values)
    }

    /// The number of rows, once all columns agree on it.
    pub(super) fn checked_len(&self) -> Result<usize, Error> {
        let keys = [
            self.symbols.map(|symbols| ("symbol", symbols.len())),
            self.times.map(|times| ("time", times.len())),
            self.closed.map(|closed| ("closed", closed.len())),
        ];
        let numbers = self.columns.iter().map(|(name, values)| (*name, values.len()));
        let mut lengths = keys.into_iter().flatten().chain(numbers);
        let (first, rows) = lengths.next().unwrap_or_default();
        if let Some((other, length)) = lengths.find(|(_, length)| *length != rows) {
            let detail = format!("column {first:?} has {rows} rows but column {other:?} has {length}");
            return Err(Error::new(ErrorKind::LengthMismatch, detail));
        }
        if rows == 0 {
            return Err(Error::new(ErrorKind::EmptyInput, "the message has no rows"));
        }
        Ok(rows)
    }
}

/// A stream's answer to one message, as columns of equal length.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Values {
    /// Each row's symbol, as a number for [`Stream::symbol`](super::Stream::symbol).
    pub series: Vec<u32>,
    /// Each row's time, if the message had times. A bar built from ticks has its start.
    pub times: Option<Vec<i64>>,
    /// False for a provisional row.
    pub closed: Vec<bool>,
    /// For ticks the bar's `open`, `high`, `low`, `close` and `volume`; then the plan's outputs.
    pub columns: Vec<Column>,
    /// Gaps, and rows that were left out.
    pub warnings: Vec<Warning>,
}

impl Values {
    pub(super) fn retain(&mut self, keep: &[bool]) {
        retain(&mut self.series, keep);
        retain(&mut self.closed, keep);
        self.times.iter_mut().for_each(|times| retain(times, keep));
        self.columns.iter_mut().for_each(|column| retain(&mut column.values, keep));
    }
}

pub(super) fn retain<T>(values: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    values.retain(|_| keep.next() == Some(&true));
}
