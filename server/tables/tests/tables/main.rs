//! Every price in these tests is made up.

mod arrow;
mod damage;
mod json;
mod live;
mod names;
mod numbers;
mod text;
mod times;
mod vendors;
mod writers;

use barometer_tables::{Error, ErrorKind, ReadOptions, Table};
use chrono::DateTime;

fn try_read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    Table::read(bytes.as_ref().to_vec().into(), None, options)
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Table {
    read_with(bytes, &ReadOptions::default())
}

#[track_caller]
fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Table {
    match try_read(&bytes, options) {
        Ok(table) => table,
        Err(error) => panic!("{error}\n{:.300}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn named(columns: &str) -> ReadOptions {
    options(|options| options.columns = columns.split(',').map(String::from).collect())
}

/// A column, with `None` for a missing value so that it can be compared.
#[track_caller]
fn values(table: &Table, name: &str) -> Vec<Option<f64>> {
    table.numbers(name).unwrap().iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
}

#[track_caller]
fn closes(bytes: impl AsRef<[u8]>) -> Vec<f64> {
    read(bytes).numbers("close").unwrap().to_vec()
}

fn stamps(table: &Table) -> Vec<String> {
    let nanos = table.times().expect("the table has times").nanos();
    nanos.iter().map(|&nanos| DateTime::from_timestamp_nanos(nanos).naive_utc().to_string()).collect()
}

fn symbols(table: &Table) -> Vec<&str> {
    table.symbols().expect("the table has symbols").iter().collect()
}

/// The error from reading a table and asking for its close.
#[track_caller]
fn failure(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Error {
    let closes = try_read(&bytes, options).and_then(|table| table.numbers("close").map(<[f64]>::to_vec));
    closes.expect_err(&String::from_utf8_lossy(bytes.as_ref()))
}

/// Checks that the data is refused as invalid, with a message that holds each of `words`.
#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, words: &[&str]) -> Error {
    let error = failure(bytes, &ReadOptions::default());
    assert_eq!(error.kind(), ErrorKind::InvalidData, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "{word:?} is not in: {error}");
    }
    error
}
