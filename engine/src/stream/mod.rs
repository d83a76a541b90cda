//! Indicators kept up to date as bars or ticks arrive.
//!
//! A message is checked, its symbols are numbered, `Candles` turns it into closed and provisional
//! bars, and `Live` computes them. Nothing that can fail comes after the first lasting change.

mod bars;
mod candles;
mod interval;
mod options;
mod rows;
mod snapshot;
mod symbols;
mod ticks;

use std::fmt;

use bars::BarColumns;
use candles::{Candles, Staged};
pub use interval::Interval;
use interval::NANOS_PER_SECOND;
pub use options::{Emit, StreamOptions};
pub use rows::{Rows, Values};
use symbols::Symbols;
use ticks::{BAR_COLUMNS, TickColumns};

use crate::live::Live;
use crate::{Backend, Column, Error, ErrorKind, Limit, Plan, Warning};

/// The indicators of many symbols, updated bar by bar with the bits that [`Plan::compute`] gives.
///
/// ```
/// use barometer_engine::{Plan, Rows, Stream, StreamOptions};
///
/// let plan = Plan::builder().build(&["ema(3)"])?;
/// let mut stream = Stream::new(&plan, StreamOptions::default())?;
/// stream.bars(&Rows::new().column("close", &[1.0, 2.0, 3.0]))?;
///
/// let candle = Rows::new().column("close", &[4.0, 6.0, 5.0]).closed(&[false, false, true]);
/// assert_eq!(stream.bars(&candle)?.columns[0].values, [3.0, 4.0, 3.5]);
/// # Ok::<(), barometer_engine::Error>(())
/// ```
pub struct Stream {
    plan: Plan,
    options: StreamOptions,
    backend: Backend,
    /// For each of the plan's inputs, its place in a candle. `None` is the time.
    inputs: Vec<Option<usize>>,
    symbols: Symbols,
    candles: Candles,
    live: Live,
}

impl Stream {
    /// The longest symbol, in bytes.
    pub const MAX_SYMBOL_LENGTH: usize = 128;

    /// A stream with no symbols yet.
    pub fn new(plan: &Plan, options: StreamOptions) -> Result<Stream, Error> {
        if options.compute.backend == Backend::Cuda {
            let detail = "streams run on the CPU; leave the backend at auto";
            return Err(Error::new(ErrorKind::BackendUnavailable, detail).in_field("options.backend"));
        }
        let (isa, backend) = options.compute.backend.resolve()?;
        let takes_ticks = options.interval.is_some();
        let mut names = if takes_ticks { BAR_COLUMNS.map(String::from).to_vec() } else { Vec::new() };
        let mut place = |input: &String| {
            let built = BAR_COLUMNS.iter().position(|name| takes_ticks && name.eq_ignore_ascii_case(input));
            built.unwrap_or_else(|| {
                names.push(input.clone());
                names.len() - 1
            })
        };
        let inputs = plan.inputs().iter();
        let inputs =
            inputs.map(|input| (!input.eq_ignore_ascii_case("time")).then(|| place(input))).collect();
        let stream = Stream {
            plan: plan.clone(),
            inputs,
            symbols: Symbols::default(),
            candles: Candles::new(names, takes_ticks),
            live: Live::new(plan, isa, options.compute.missing),
            backend,
            options,
        };
        stream.check_room(1, 0)?;
        Ok(stream)
    }

    /// Takes bars, and answers with a row for each, and one for each open bar that a later time closes.
    /// After an error the stream is as it was.
    pub fn bars(&mut self, rows: &Rows) -> Result<Values, Error> {
        let len = rows.checked_len()?;
        let values: Vec<_> = self.candles.names.iter().map(|name| rows.find(name).unwrap_or(&[])).collect();
        let mut warnings = Vec::new();
        for (name, input) in self.plan.inputs().iter().zip(&self.inputs) {
            match *input {
                Some(at) if !values[at].is_empty() => warnings.extend(gaps(name, values[at])),
                None if rows.times.is_some() => {}
                _ => return Err(missing(format!("the indicators read {name:?}, which these bars lack"))),
            }
        }
        let emit = self.options.emit;
        let staged = self.stage(rows, len, &mut warnings, |candles, series| {
            candles.stage_bars(BarColumns { series, times: rows.times, closed: rows.closed, values }, emit)
        })?;
        Ok(self.answer(rows, staged, &[], warnings))
    }

    /// Takes ticks (times, `price` and optionally `size`), and answers with the open bar after each,
    /// and each bar that one closes. After an error the stream is as it was.
    pub fn ticks(&mut self, rows: &Rows) -> Result<Values, Error> {
        let Some(interval) = self.options.interval else {
            let detail = "ticks need an interval, such as 1m, to build bars from";
            return Err(Error::new(ErrorKind::InvalidParameter, detail).in_field("interval"));
        };
        let len = rows.checked_len()?;
        let times = rows.times.ok_or_else(|| missing("ticks need a column \"time\"".into()))?;
        let prices = rows.find("price").ok_or_else(|| missing("ticks need a column \"price\"".into()))?;
        let sizes = rows.find("size");
        self.check_built_from_ticks(sizes.is_some())?;

        let mut warnings = Vec::from_iter(gaps("price", prices));
        warnings.extend(gaps("size", sizes.unwrap_or_default()));
        let emit = self.options.emit;
        let staged = self.stage(rows, len, &mut warnings, |candles, series| {
            candles.stage_ticks(&TickColumns { series, times, prices, sizes }, interval, emit)
        })?;
        Ok(self.answer(rows, staged, &BAR_COLUMNS, warnings))
    }

    /// The symbol that a number in [`Values::series`] stands for.
    ///
    /// # Panics
    /// If the number is not less than [`Stream::symbols`].
    #[inline]
    pub fn symbol(&self, series: u32) -> &str {
        self.symbols.name(series)
    }

    /// How many symbols the stream has seen.
    pub fn symbols(&self) -> usize {
        self.symbols.len()
    }

    /// The memory that the symbols' state takes. It does not grow with the number of bars.
    pub fn bytes(&self) -> usize {
        self.symbols.len() * self.bytes_per_symbol() + self.symbols.text_bytes()
    }

    /// What one more symbol adds to [`Stream::bytes`], beside its name.
    pub fn bytes_per_symbol(&self) -> usize {
        self.live.bytes_per_series() + self.candles.bytes_per_symbol() + Symbols::OVERHEAD
    }

    /// Changes [`StreamOptions::max_bytes`], for streams that share a budget. The symbols that it has stay.
    pub fn set_max_bytes(&mut self, bytes: usize) {
        self.options.max_bytes = bytes;
    }

    /// Where it runs.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    fn check_built_from_ticks(&self, has_sizes: bool) -> Result<(), Error> {
        if let Some(other) = self.candles.names.get(BAR_COLUMNS.len()) {
            let built = BAR_COLUMNS.join(", ");
            return Err(missing(format!("the indicators read {other:?}, but ticks only build {built}")));
        }
        if !has_sizes && self.plan.inputs().iter().any(|input| input.eq_ignore_ascii_case("volume")) {
            return Err(missing("the indicators read the volume, so ticks need a column \"size\"".into()));
        }
        Ok(())
    }

    /// Moves the symbols' clocks and candles, or fails and leaves them.
    fn stage<'a>(
        &mut self,
        rows: &Rows,
        len: usize,
        warnings: &mut Vec<Warning>,
        stage: impl FnOnce(&mut Candles, Vec<u32>) -> Staged<'a>,
    ) -> Result<Staged<'a>, Error> {
        let known = self.symbols.len();
        let series = match rows.symbols {
            Some(symbols) => self.number_all(symbols),
            None => self.number("").map(|series| vec![series; len]),
        };
        let series = series.inspect_err(|_| self.symbols.truncate(known))?;
        self.candles.resize(self.symbols.len());

        let backup = self.options.strict.then(|| self.candles.backup(&series));
        let staged = stage(&mut self.candles, series);
        warnings.extend(staged.late.map(|(count, first)| Warning::LateRows { count, first }));
        if let (Some(backup), Some(warning)) = (backup, warnings.first()) {
            self.candles.roll_back(backup);
            self.candles.resize(known);
            self.symbols.truncate(known);
            return Err(Error::strict(warning.clone()));
        }
        if known < self.symbols.len() {
            self.live.grow_to(self.symbols.len());
        }
        Ok(staged)
    }

    /// Histories repeat a symbol and live data cycles through them, so the step from one row's
    /// number to the next is tried before the hash table.
    fn number_all(&mut self, symbols: &[&str]) -> Result<Vec<u32>, Error> {
        let mut numbers = Vec::with_capacity(symbols.len());
        let (mut previous, mut step) = (0_u32, 0_u32);
        for symbol in symbols {
            let guess = previous.wrapping_add(step);
            let series =
                if step <= 1 && self.symbols.is(guess, symbol) { guess } else { self.number(symbol)? };
            (previous, step) = (series, series.wrapping_sub(previous));
            numbers.push(series);
        }
        Ok(numbers)
    }

    #[inline]
    fn number(&mut self, symbol: &str) -> Result<u32, Error> {
        self.symbols.find(symbol).map_or_else(|| self.add_symbol(symbol), Ok)
    }

    #[cold]
    fn add_symbol(&mut self, symbol: &str) -> Result<u32, Error> {
        if symbol.len() > Self::MAX_SYMBOL_LENGTH {
            let detail =
                format!("a symbol has {} bytes; the most is {}", symbol.len(), Self::MAX_SYMBOL_LENGTH);
            return Err(Error::new(ErrorKind::LimitExceeded, detail));
        }
        self.check_room(self.symbols.len() + 1, self.symbols.text_bytes() + symbol.len())?;
        Ok(self.symbols.add(symbol))
    }

    fn check_room(&self, symbols: usize, text_bytes: usize) -> Result<(), Error> {
        let most = self.options.max_symbols.min(u32::MAX as usize);
        if symbols > most {
            return Err(Error::over(Limit::Symbols, format!("a stream has at most {most} symbols")));
        }
        let (each, most) = (self.bytes_per_symbol(), self.options.max_bytes);
        if symbols.saturating_mul(each).saturating_add(text_bytes) > most {
            let detail = format!("a stream's state is at most {most} bytes, and each symbol takes {each}");
            return Err(Error::over(Limit::StreamBytes, detail));
        }
        Ok(())
    }

    /// Computes the staged rows. `shown` names the leading candle columns that the answer repeats.
    fn answer(&mut self, rows: &Rows, mut staged: Staged, shown: &[&str], warnings: Vec<Warning>) -> Values {
        let tail = rows.tail.or(self.options.compute.tail).filter(|tail| *tail < staged.series.len());
        let mut keep = tail.map(|tail| self.trim(&mut staged, tail));

        let mut seconds = Vec::new();
        if self.inputs.contains(&None) {
            seconds.extend(staged.times.iter().copied().map(to_seconds));
        }
        let input = |input: &Option<usize>| input.map_or(&seconds[..], |at| &staged.columns[at]);
        let inputs: Vec<&[f64]> = self.inputs.iter().map(input).collect();
        let mut results = self.live.advance(&staged.series, &staged.closed, &inputs);
        let condition = if self.plan.filtered { results.pop() } else { None };
        results.iter_mut().for_each(|result| self.options.compute.round(result));

        let bar =
            shown.iter().zip(staged.columns).map(|(name, values)| (name.to_string(), values.into_owned()));
        let outputs = self.plan.outputs().iter().cloned().zip(results);
        let columns = bar.chain(outputs).map(|(name, values)| Column { name, values }).collect();
        if let Some(condition) = condition {
            let keep = keep.get_or_insert_with(|| vec![true; condition.len()]);
            keep.iter_mut().zip(condition).for_each(|(keep, holds)| *keep &= holds.abs() > 0.0);
        }

        let times = rows.times.map(|_| staged.times);
        let mut values = Values { series: staged.series, times, closed: staged.closed, columns, warnings };
        if let Some(keep) = keep {
            values.retain(&keep);
        }
        values
    }

    /// Marks each symbol's newest rows, and drops the other provisional ones, which nobody would see.
    fn trim(&self, staged: &mut Staged, tail: usize) -> Vec<bool> {
        let mut seen = vec![0_usize; self.symbols.len()];
        let mut keep = vec![false; staged.series.len()];
        for (keep, &series) in keep.iter_mut().zip(&staged.series).rev() {
            *keep = seen[series as usize] < tail;
            seen[series as usize] += 1;
        }
        if staged.closed.contains(&false) {
            let needed: Vec<bool> =
                keep.iter().zip(&staged.closed).map(|(keep, closed)| keep | closed).collect();
            staged.retain(&needed);
            rows::retain(&mut keep, &needed);
        }
        keep
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("plan", &self.plan)
            .field("symbols", &self.symbols())
            .finish_non_exhaustive()
    }
}

fn missing(detail: String) -> Error {
    Error::new(ErrorKind::MissingColumn, detail)
}

fn gaps(column: &str, values: &[f64]) -> Option<Warning> {
    let count = values.iter().filter(|value| !value.is_finite()).count();
    (count > 0).then(|| Warning::MissingValues { expression: column.to_owned(), count })
}

fn to_seconds(time: i64) -> f64 {
    time.div_euclid(NANOS_PER_SECOND) as f64 + time.rem_euclid(NANOS_PER_SECOND) as f64 / 1e9
}
