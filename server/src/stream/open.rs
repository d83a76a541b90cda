//! An open stream: tables in, answers out, within the memory that it was given.

use std::sync::Arc;

use barometer_engine::{Emit, Limit, Plan, Rows, Stream, StreamOptions, Values};
use barometer_tables::{Labels, Table, Times};

use super::answer::{Answer, Style};
use super::definition::Definition;
use super::input::{self, Kind};
use crate::app::App;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::{Options, Warning};

pub(super) struct Open {
    pub stream: Stream,
    pub plan: Arc<Plan>,
    pub options: Options,
    emit: Emit,
    has_interval: bool,
    style: Style,
    state: State,
    _plan_memory: Reservation,
}

/// A stream's share of the server's memory.
struct State {
    memory: Reservation,
    app: Arc<App>,
    reported: usize,
}

impl Open {
    pub fn new(app: &Arc<App>, definition: Definition, snapshot: &[u8]) -> Result<Self, Problem> {
        let (plan, options) = definition.check(&app.settings)?;
        let _plan_memory = app.memory.reserve(definition.plan_bytes(&app.settings.limits))?;
        definition.options.reader(&app.settings.limits)?;
        let StreamOptions { emit, interval, .. } = options;
        let singles = if options.compute.single_precision { plan.outputs().len() } else { 0 };
        let mut stream = if snapshot.is_empty() {
            Stream::new(&plan, options)
        } else {
            Stream::restore(&plan, options, snapshot)
        }?;
        let mut state = State { memory: app.memory.reserve(stream.bytes())?, app: app.clone(), reported: 0 };
        state.settle(&mut stream);
        let style = Style { backend: stream.backend(), singles };
        let (options, has_interval) = (definition.options, interval.is_some());
        Ok(Open { stream, plan: Arc::new(plan), options, emit, has_interval, style, state, _plan_memory })
    }

    fn is_trimmed(&self, tail: Option<usize>) -> bool {
        tail.or(self.options.tail).is_some() || self.options.r#where.is_some()
    }

    /// Refuses a table whose answer would be too large, while that still changes nothing.
    pub fn admit(
        &self,
        table: &Table,
        tail: Option<usize>,
        as_json: bool,
        memory: &Reservation,
    ) -> Result<(), Problem> {
        let cells = table.rows() * (self.plan.outputs().len() + 3);
        let is_trimmed = self.is_trimmed(tail);
        if !is_trimmed && self.emit == Emit::Update {
            self.state.app.settings.limits.check_cells(cells as u64, as_json)?;
        }
        // The results and the staged bars, then the encoded answer.
        let encoded = if is_trimmed { 0 } else { cells * if as_json { 24 } else { 8 } };
        memory.grow(8 * (cells + 8 * table.rows()) + encoded)
    }

    pub fn update(&mut self, kind: Kind, table: &Table, tail: Option<usize>) -> Result<Answer, Problem> {
        let symbols: Option<Vec<&str>> = table.symbols().map(|symbols| symbols.iter().collect());
        let times = table.times().map(Times::nanos);
        let closed = if kind == Kind::Bars { input::closed(table)? } else { None };
        let has_open_bars = closed.as_ref().is_some_and(|closed| closed.contains(&false));
        let plan = self.plan.clone();
        let mut rows = numbers(kind, table, &plan, self.has_interval)?;
        if let Some(symbols) = &symbols {
            rows = rows.symbols(symbols);
        }
        if let Some(times) = &times {
            rows = rows.times(times);
        }
        if let Some(closed) = &closed {
            rows = rows.closed(closed);
        }
        if let Some(tail) = tail {
            rows = rows.tail(tail);
        }
        let warnings: Vec<_> = table.warnings().iter().map(Warning::from).collect();
        if let Some(warning) = warnings.first().filter(|_| self.options.strict) {
            return Err(Problem::new(Code::Input(warning.code), &warning.detail));
        }

        let Values { series, times, closed, columns, warnings: more, .. } =
            self.advance(kind, &rows, table)?;
        self.state.app.streams.bars.increment(table.rows() as u64);
        // Unless rows are left out, each bar gives its own row, so with no others the keys are as they came.
        let is_as_sent = kind == Kind::Bars
            && series.len() == table.rows()
            && !self.is_trimmed(tail)
            && (self.emit == Emit::Update || !has_open_bars)
            && more.is_empty();
        let symbol = |&series: &u32| self.stream.symbol(series);
        let symbols =
            |sent: &Labels| if is_as_sent { sent.clone() } else { series.iter().map(symbol).collect() };
        let times_of = |(nanos, sent): (_, &Times)| {
            if is_as_sent { sent.clone() } else { Times::from_nanos(nanos, sent.kind()) }
        };
        Ok(Answer {
            symbols: table.symbols().map(symbols),
            times: times.zip(table.times()).map(times_of),
            closed,
            numbers: columns.into_iter().map(|column| (column.name, column.values)).collect(),
            warnings: warnings.into_iter().chain(more.iter().map(Warning::from)).collect(),
            style: self.style,
        })
    }

    /// The stream may grow only into memory that was reserved for it. A refused message changes
    /// nothing, so one that brings new symbols is simply tried again with more.
    fn advance(&mut self, kind: Kind, rows: &Rows, table: &Table) -> Result<Values, Problem> {
        let feed =
            |stream: &mut Stream| if kind == Kind::Ticks { stream.ticks(rows) } else { stream.bars(rows) };
        let values = match feed(&mut self.stream) {
            Err(error) if error.limit() == Some(Limit::StreamBytes) => {
                // Counting the symbols of a long history takes time, so first assume one for each row.
                let symbols = table.symbols();
                self.make_room(symbols.map_or(1, Labels::len))
                    .or_else(|_| self.make_room(symbols.map_or(1, |symbols| symbols.names().len())))
                    .and_then(|()| Ok(feed(&mut self.stream)?))
            }
            other => other.map_err(Problem::from),
        };
        self.state.settle(&mut self.stream);
        values
    }

    fn make_room(&mut self, symbols: usize) -> Result<(), Problem> {
        let more = symbols.saturating_mul(self.stream.bytes_per_symbol() + Stream::MAX_SYMBOL_LENGTH);
        let room =
            self.stream.bytes().saturating_add(more).min(self.state.app.settings.streams.max_stream_bytes);
        self.state.memory.resize(room)?;
        self.stream.set_max_bytes(room);
        Ok(())
    }
}

/// The numeric columns that the stream will look for. It reports those that are absent.
fn numbers<'a>(
    kind: Kind,
    table: &'a Table,
    plan: &'a Plan,
    has_interval: bool,
) -> Result<Rows<'a>, Problem> {
    let mut rows = Rows::new();
    let (needed, optional): (&[String], &[&str]) = match kind {
        Kind::Ticks => (&[], &["price", "size"]),
        // Ticks may go on from an open bar, so it is kept whole.
        Kind::Bars if has_interval => (plan.inputs(), &["open", "high", "low", "close", "volume"]),
        Kind::Bars => (plan.inputs(), &[]),
    };
    for name in
        needed.iter().map(String::as_str).chain(optional.iter().copied().filter(|name| table.has(name)))
    {
        rows = rows.column(name, table.numbers(name)?);
    }
    Ok(rows)
}

impl State {
    /// Gives back what the stream did not use.
    fn settle(&mut self, stream: &mut Stream) {
        let bytes = stream.bytes();
        stream.set_max_bytes(bytes);
        if self.memory.bytes() != bytes || self.reported != bytes {
            self.memory.shrink_to(bytes);
            self.app.streams.state_bytes.increment((bytes - self.reported) as f64);
            self.reported = bytes;
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.app.streams.state_bytes.decrement(self.reported as f64);
    }
}
