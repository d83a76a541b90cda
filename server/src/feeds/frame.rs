//! Rows as a feed stores them: a version byte, then protobuf.

use bytes::Bytes;
use prost::Message;

use crate::problem::{Code, Problem};

const VERSION: u8 = 1;

/// Bars, ticks or values. An empty list is a column that is not there.
#[derive(Clone, PartialEq, Message)]
pub(super) struct Frame {
    #[prost(uint32, tag = "1")]
    pub rows: u32,
    #[prost(bool, tag = "2")]
    pub ticks: bool,
    #[prost(string, repeated, tag = "3")]
    pub symbols: Vec<String>,
    /// Nanoseconds since the epoch.
    #[prost(sfixed64, repeated, tag = "4")]
    pub times: Vec<i64>,
    #[prost(bool, repeated, tag = "5")]
    pub closed: Vec<bool>,
    #[prost(message, repeated, tag = "6")]
    pub columns: Vec<Numbers>,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct Numbers {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(double, repeated, tag = "2")]
    pub values: Vec<f64>,
}

impl Frame {
    pub fn symbol(&self, row: usize) -> &str {
        self.symbols.get(row).map_or("", String::as_str)
    }

    /// The memory that it takes, roughly.
    pub fn bytes(&self) -> usize {
        let symbols: usize = self.symbols.iter().map(|symbol| size_of::<String>() + symbol.len()).sum();
        let column = |column: &Numbers| size_of::<Numbers>() + column.name.len() + 8 * column.values.len();
        symbols + 8 * self.times.len() + self.closed.len() + self.columns.iter().map(column).sum::<usize>()
    }

    pub fn select(&self, rows: &[usize]) -> Frame {
        fn pick<T: Clone>(values: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().filter_map(|&row| values.get(row).cloned()).collect()
        }
        let column = |all: &Numbers| Numbers { name: all.name.clone(), values: pick(&all.values, rows) };
        Frame {
            rows: rows.len() as u32,
            ticks: self.ticks,
            symbols: pick(&self.symbols, rows),
            times: pick(&self.times, rows),
            closed: pick(&self.closed, rows),
            columns: self.columns.iter().map(column).collect(),
        }
    }

    /// For frames of one subscription's values.
    pub fn has_columns_of(&self, other: &Frame) -> bool {
        let shape = |frame: &Frame| (frame.ticks, frame.symbols.is_empty(), frame.times.is_empty());
        shape(self) == shape(other)
    }

    pub fn extend(&mut self, more: &Frame) {
        self.rows += more.rows;
        self.symbols.extend_from_slice(&more.symbols);
        self.times.extend_from_slice(&more.times);
        self.closed.extend_from_slice(&more.closed);
        for (column, more) in self.columns.iter_mut().zip(&more.columns) {
            column.values.extend_from_slice(&more.values);
        }
    }
}

pub(super) fn encode(message: &impl Message) -> Bytes {
    let mut bytes = Vec::with_capacity(1 + message.encoded_len());
    bytes.push(VERSION);
    message.encode(&mut bytes).expect("a Vec grows as needed");
    bytes.into()
}

pub(super) fn decode<M: Message + Default>(bytes: &[u8]) -> Result<M, Problem> {
    let unreadable = |why| Problem::new(Code::Internal, format!("the feed's store has data that {why}"));
    match bytes {
        [VERSION, message @ ..] => M::decode(message).map_err(|_| unreadable("is damaged")),
        _ => Err(unreadable("another release wrote")),
    }
}
