//! Made-up bars: each symbol in turn, a minute apart.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, StringArray, TimestampMillisecondArray};
use arrow_ipc::writer::StreamWriter;
use barometer_proto::v1::{self as pb, table::Form};

use crate::Result;

const PRICES: [&str; 3] = ["high", "low", "close"];
const FIRST_MINUTE: i64 = 1_700_000_040_000;
/// After this many bars the prices repeat, so that making a message costs the client little.
const PERIOD: usize = 170_003;

pub fn indicators() -> Vec<String> {
    ["ema(20)", "sma(50)", "rsi(14)", "atr(14)", "adx(14)"].map(String::from).to_vec()
}

pub struct Market {
    symbols: usize,
    /// These have a message's worth of rows beyond their period, so that any message is a slice.
    names: StringArray,
    prices: [Float64Array; 3],
    sent: usize,
}

impl Market {
    pub fn new(symbols: usize, longest_message: usize) -> Self {
        let names = (0..symbols + longest_message).map(|row| format!("S{:04}", row % symbols));
        let close = |row: usize| 100.0 + ((row % PERIOD) as f64).powi(2).sin();
        let prices = [0.5, -0.5, 0.0]
            .map(|shift| (0..PERIOD + longest_message).map(|row| close(row) + shift).collect());
        Self { symbols, names: StringArray::from_iter_values(names), prices, sent: 0 }
    }

    /// From now on the symbols take their turns in another order. Call it between two minutes.
    pub fn shuffle(&mut self) {
        let name = |row: usize| self.names.value(row * 7919 % self.symbols);
        self.names = StringArray::from_iter_values((0..self.names.len()).map(name));
    }

    /// The next bars as Arrow.
    pub fn arrow(&mut self, rows: usize) -> Result<pb::Table> {
        let (names, times, prices) = self.next(rows);
        let keys: [(_, ArrayRef); 2] =
            [("symbol", Arc::new(names)), ("time", Arc::new(TimestampMillisecondArray::from(times)))];
        let prices = PRICES.into_iter().zip(prices.map(|prices| Arc::new(prices) as ArrayRef));
        let batch = RecordBatch::try_from_iter(keys.into_iter().chain(prices))?;
        let mut writer = StreamWriter::try_new(Vec::with_capacity(2048 + 48 * rows), &batch.schema())?;
        writer.write(&batch)?;
        Ok(pb::Table { form: Some(Form::ArrowIpc(writer.into_inner()?.into())) })
    }

    /// The next bars as plain columns.
    pub fn plain(&mut self, rows: usize) -> Result<pb::Table> {
        let (names, integers, prices) = self.next(rows);
        let named = |name: &str| pb::Column { name: name.to_owned(), ..Default::default() };
        let strings = (0..names.len()).map(|row| names.value(row).to_owned()).collect();
        let mut columns =
            vec![pb::Column { strings, ..named("symbol") }, pb::Column { integers, ..named("time") }];
        let column = |(name, prices): (_, Float64Array)| pb::Column {
            values: prices.values().to_vec(),
            ..named(name)
        };
        columns.extend(PRICES.into_iter().zip(prices).map(column));
        Ok(pb::Table { form: Some(Form::Columns(pb::Columns { columns })) })
    }

    fn next(&mut self, rows: usize) -> (StringArray, Vec<i64>, [Float64Array; 3]) {
        let first = self.sent;
        self.sent += rows;
        let mut times = Vec::with_capacity(rows);
        for minute in first / self.symbols..self.sent.div_ceil(self.symbols) {
            times.resize(
                self.sent.min((minute + 1) * self.symbols) - first,
                FIRST_MINUTE + 60_000 * minute as i64,
            );
        }
        let prices = self.prices.each_ref().map(|prices| prices.slice(first % PERIOD, rows));
        (self.names.slice(first % self.symbols, rows), times, prices)
    }
}
