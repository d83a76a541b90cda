//! A short cut for the usual gRPC message: columns that have their standard names and types, and
//! cells that need no mending. Telling columns apart and building Arrow arrays would otherwise take
//! most of a small message's time.
//!
//! It refuses nothing. Whatever it is not sure of is left to the table reader, and so is every error.

mod arrow;
mod plain;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use barometer_engine::{Rows, Stream, Values};
use barometer_proto::v1::{self as pb, table::Form};

use super::input::Kind;

#[derive(Default)]
pub(super) struct Direct {
    /// That of the last Arrow message.
    layout: Option<arrow::Layout>,
}

/// A message's columns.
#[derive(Default)]
pub(super) struct Input<'a> {
    pub len: usize,
    pub symbols: Option<Vec<&'a str>>,
    times: Option<Times<'a>>,
    closed: Option<Cow<'a, [bool]>>,
    numbers: Vec<(&'static str, Cow<'a, [f64]>)>,
    is_arrow: bool,
}

struct Times<'a> {
    counts: Cow<'a, [i64]>,
    /// Nanoseconds in a count.
    unit: i64,
    nanos: Vec<i64>,
}

impl Direct {
    /// `needed` names the columns that must be there.
    pub fn read<'a>(&mut self, kind: Kind, table: &'a pb::Table, needed: &[String]) -> Option<Input<'a>> {
        let input = match table.form.as_ref()? {
            Form::Columns(columns) => plain::read(kind, columns)?,
            Form::ArrowIpc(bytes) => arrow::read(kind, bytes, &mut self.layout)?,
        };
        let has = |name: &String| match name.as_str() {
            "time" => input.times.is_some(),
            name => input.numbers.iter().any(|(given, _)| *given == name),
        };
        let is_whole = input.len > 0 && !input.numbers.is_empty() && needed.iter().all(has);
        (is_whole && input.symbols.iter().flatten().all(|symbol| is_tidy(symbol))).then_some(input)
    }

    /// The answer to the message just read, unless its times are finer than that message's unit.
    pub fn write(&mut self, input: &Input, values: &mut Values, stream: &Stream) -> Option<pb::Table> {
        let times = match input.times.as_ref().zip(values.times.as_ref()) {
            Some((sent, nanos)) => Some(sent.count(nanos)?),
            None => None,
        };
        let symbols =
            input.symbols.as_ref().map(|_| values.series.iter().map(|&series| stream.symbol(series)));
        let form = if input.is_arrow {
            let bytes =
                self.layout.as_mut()?.write(symbols, times.as_deref(), &values.closed, &values.columns)?;
            Form::ArrowIpc(bytes.into())
        } else {
            let (closed, columns) = (std::mem::take(&mut values.closed), std::mem::take(&mut values.columns));
            Form::Columns(plain::write(symbols, times.map(Cow::into_owned), closed, columns))
        };
        Some(pb::Table { form: Some(form) })
    }
}

impl Input<'_> {
    pub fn rows(&self) -> Rows<'_> {
        let rows = self.numbers.iter().fold(Rows::new(), |rows, (name, values)| rows.column(name, values));
        let times = self.times.as_ref().map(|times| &times.nanos[..]);
        super::input::with_keys(rows, self.symbols.as_deref(), times, self.closed.as_deref())
    }
}

impl<'a> Times<'a> {
    fn new(counts: Cow<'a, [i64]>, unit: i64) -> Option<Self> {
        let range = i64::MIN / unit..=i64::MAX / unit;
        counts.iter().fold(true, |all, count| all & range.contains(count)).then_some(())?;
        Some(Times { nanos: counts.iter().map(|count| count * unit).collect(), counts, unit })
    }

    /// For counts whose size leaves no doubt about their unit: all from 1980 on.
    fn since_epoch(counts: Cow<'a, [i64]>) -> Option<Self> {
        const START_OF_1980: i64 = 315_532_800_000_000_000;
        let least = *counts.iter().min()?;
        let unit =
            [1, 1_000, 1_000_000, 1_000_000_000].into_iter().find(|unit| least >= START_OF_1980 / unit)?;
        Self::new(counts, unit)
    }

    fn count(&self, nanos: &[i64]) -> Option<Cow<'_, [i64]>> {
        if nanos == self.nanos {
            return Some(Cow::Borrowed(&self.counts));
        }
        nanos.iter().map(|time| (time % self.unit == 0).then_some(time / self.unit)).collect()
    }
}

/// Hands out each standard name once.
struct Names {
    known: &'static [&'static str],
    taken: u8,
}

impl Names {
    fn of(kind: Kind) -> Self {
        let known: &[_] = match kind {
            Kind::Bars => &["symbol", "time", "closed", "open", "high", "low", "close", "volume"],
            Kind::Ticks => &["symbol", "time", "price", "size"],
        };
        Names { known, taken: 0 }
    }

    fn take(&mut self, name: &str) -> Option<&'static str> {
        let at = self.known.iter().position(|known| *known == name).filter(|at| self.taken & 1 << at == 0)?;
        self.taken |= 1 << at;
        Some(self.known[at])
    }
}

/// The table reader trims blanks and quotes from a symbol's ends.
fn is_tidy(symbol: &str) -> bool {
    symbol.len() <= Stream::MAX_SYMBOL_LENGTH
        && matches!(symbol.as_bytes(), [b'#'..=b'~'] | [b'#'..=b'~', .., b'#'..=b'~'])
}
