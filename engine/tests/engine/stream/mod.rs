//! Streams.

mod candles;
mod equals_compute;
mod faults;
mod fixture;
mod snapshots;
mod ticks;

use barometer_engine::{Plan, Rows, Stream, StreamOptions, Values};

const SECOND: i64 = 1_000_000_000;

fn plan(expression: &str) -> Plan {
    Plan::builder().build(&[expression]).unwrap()
}

fn settings(change: impl FnOnce(&mut StreamOptions)) -> StreamOptions {
    let mut options = StreamOptions::default();
    change(&mut options);
    options
}

fn every(interval: &str) -> StreamOptions {
    settings(|options| options.interval = Some(interval.parse().unwrap()))
}

fn open(expression: &str, options: StreamOptions) -> Stream {
    Stream::new(&plan(expression), options).unwrap()
}

fn closes(values: &[f64]) -> Rows<'_> {
    Rows::new().column("close", values)
}

/// The last column, with `None` for no value.
fn results(values: &Values) -> Vec<Option<f64>> {
    values.columns.last().unwrap().values.iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
}
