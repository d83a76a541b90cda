//! An open stream: tables in, answers out, within the memory that it was given.

use std::collections::HashSet;
use std::sync::Arc;

use barometer_engine::{Emit, Limit, Plan, Rows, Stream, StreamOptions, Values};
use barometer_proto::v1 as pb;
use barometer_tables::{Table, TimeKind, Times};

use super::answer::{Answer, Style};
use super::definition::Definition;
use super::direct::{Direct, Input};
use super::input::{self, Kind};
use super::session::{Reply, Sent};
use crate::app::App;
use crate::grpc::table::from_proto;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::{Meta, Options, Warning};

pub(super) struct Open {
    pub stream: Stream,
    pub plan: Arc<Plan>,
    options: Options,
    /// None if the options change how tables are read or written.
    direct: Option<Direct>,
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
        let is_usual = options.columns.is_empty() && options.group_by.is_none() && singles == 0;
        let direct = (is_usual && cfg!(target_endian = "little")).then(Direct::default);
        Ok(Open {
            stream,
            plan: Arc::new(plan),
            options,
            direct,
            emit,
            has_interval,
            style,
            state,
            _plan_memory,
        })
    }

    /// Refuses a table whose answer would be too large, while that still changes nothing.
    fn admit(
        &self,
        rows: usize,
        tail: Option<usize>,
        as_json: bool,
        memory: &Reservation,
    ) -> Result<(), Problem> {
        let cells = rows * (self.plan.outputs().len() + 3);
        let is_trimmed = tail.or(self.options.tail).is_some() || self.options.r#where.is_some();
        if !is_trimmed && self.emit == Emit::Update {
            self.state.app.settings.limits.check_cells(cells as u64, as_json)?;
        }
        // The results and the staged bars, then the encoded answer.
        let encoded = if is_trimmed { 0 } else { cells * if as_json { 24 } else { 8 } };
        memory.grow(8 * (cells + 8 * rows) + encoded)
    }

    pub fn update(
        &mut self,
        kind: Kind,
        sent: Sent,
        tail: Option<usize>,
        memory: &Reservation,
    ) -> Result<Reply, Problem> {
        let (plan, limits) = (self.plan.clone(), self.state.app.settings.limits);
        let needed = if kind == Kind::Bars { plan.inputs() } else { &[] };
        let (source, as_json) = match sent {
            Sent::Json(source) => (source, true),
            Sent::Proto(table) => {
                let input = self.direct.as_mut().and_then(|direct| direct.read(kind, &table, needed));
                if let Some(input) = input.filter(|input| input.len <= limits.max_rows) {
                    self.admit(input.len, tail, false, memory)?;
                    return self.update_directly(kind, &input, tail);
                }
                (from_proto(Some(table))?, false)
            }
        };
        let table = input::read(source, needed, &self.options, &limits, memory)?;
        self.admit(table.rows(), tail, as_json, memory)?;
        let warnings = table.warnings().iter().map(Warning::from);
        if let Some(warning) = warnings.clone().next().filter(|_| self.options.strict) {
            return Err(Problem::new(Code::Input(warning.code), warning.detail));
        }

        let symbols: Option<Vec<&str>> = table.symbols().map(|symbols| symbols.iter().collect());
        let times = table.times().map(Times::nanos);
        let closed = if kind == Kind::Bars { input::closed(&table)? } else { None };
        let rows = numbers(kind, &table, &plan, self.has_interval)?;
        let rows = input::with_keys(rows, symbols.as_deref(), times.as_deref(), closed.as_deref());
        let values = self.advance(kind, rows, tail, table.rows(), symbols.as_deref())?;

        let spelling = table.times().map(Times::kind).cloned().unwrap_or_default();
        let mut answer = Answer::new(values, &self.stream, symbols.is_some(), &spelling, self.style);
        answer.warnings.splice(..0, warnings);
        Ok(Reply::Values(Box::new(answer)))
    }

    fn update_directly(&mut self, kind: Kind, input: &Input, tail: Option<usize>) -> Result<Reply, Problem> {
        let mut values = self.advance(kind, input.rows(), tail, input.len, input.symbols.as_deref())?;
        let data = self.direct.as_mut().and_then(|direct| direct.write(input, &mut values, &self.stream));
        if data.is_none() {
            let answer =
                Answer::new(values, &self.stream, input.symbols.is_some(), &TimeKind::default(), self.style);
            return Ok(Reply::Values(Box::new(answer)));
        }
        let warnings = values.warnings.iter().map(Warning::from).collect();
        let meta = Meta {
            backend: self.style.backend.name(),
            rows: values.series.len(),
            warnings,
            ..Meta::default()
        };
        Ok(Reply::Encoded(pb::Values { data, meta: Some(meta.into()) }))
    }

    /// The stream may grow only into memory that was reserved for it. A refused message changes
    /// nothing, so one that brings new symbols is simply tried again with more.
    fn advance(
        &mut self,
        kind: Kind,
        mut rows: Rows,
        tail: Option<usize>,
        len: usize,
        symbols: Option<&[&str]>,
    ) -> Result<Values, Problem> {
        if let Some(tail) = tail {
            rows = rows.tail(tail);
        }
        let feed =
            |stream: &mut Stream| if kind == Kind::Ticks { stream.ticks(&rows) } else { stream.bars(&rows) };
        let values = match feed(&mut self.stream) {
            Err(error) if error.limit() == Some(Limit::StreamBytes) => {
                // Counting the symbols of a long history takes time, so first assume one for each row.
                let symbols = symbols.unwrap_or(&[""]);
                self.make_room(symbols.len())
                    .or_else(|_| self.make_room(HashSet::<_>::from_iter(symbols).len()))
                    .and_then(|()| Ok(feed(&mut self.stream)?))
            }
            other => other.map_err(Problem::from),
        };
        self.state.settle(&mut self.stream);
        values.inspect(|_| self.state.app.streams.bars.increment(len as u64))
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
