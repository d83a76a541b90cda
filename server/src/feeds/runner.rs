//! Passes a feed's entries through a subscription's stream, one by one.

use std::sync::Arc;

use barometer_engine::{ErrorKind, Rows, Stream, Values};
use futures_util::StreamExt;
use metrics::Counter;

use super::event::Event;
use super::frame::{self, Frame, Numbers};
use super::position::{Position, history_lost};
use super::spec::Spec;
use super::store::{Entries, Entry};
use crate::app::App;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::Warning;
use crate::stream::input::with_keys;
use crate::stream::predict;

pub(super) struct Runner {
    pub app: Arc<App>,
    pub spec: Arc<Spec>,
    /// The last entry applied.
    pub position: Position,
    /// Why the newest entry for these symbols was left out, if it was.
    refusal: Option<Problem>,
    /// Away while a worker has it, and gone if that worker panicked.
    stream: Option<Stream>,
    entries: Entries,
    memory: Reservation,
}

impl Runner {
    pub fn new(app: Arc<App>, spec: Arc<Spec>, stream: Stream, position: Position) -> Result<Self, Problem> {
        Ok(Runner {
            entries: app.feeds.store.read(&spec.feed, position.epoch, position.sequence + 1),
            memory: app.memory.reserve(spec.plan_bytes + stream.bytes())?,
            refusal: None,
            stream: Some(stream),
            app,
            spec,
            position,
        })
    }

    /// Reads on in a feed that has been created since the start.
    pub fn attach(&mut self, epoch: u64) {
        self.position.epoch = epoch;
        self.entries = self.app.feeds.store.read(&self.spec.feed, epoch, self.position.sequence + 1);
    }

    /// Forgets all, and takes this entry for the first.
    pub fn restart_at(&mut self, entry: &Entry) -> Result<(), Problem> {
        self.stream = Some(Stream::new(&self.spec.plan, self.spec.options.clone())?);
        self.position = Position::before(self.position.epoch, entry.sequence);
        Ok(())
    }

    /// Safe to cancel.
    pub async fn next_entry(&mut self) -> Result<Entry, Problem> {
        let gone = || Problem::new(Code::NotFound, format!("the feed {} was deleted", self.spec.feed));
        self.entries.next().await.ok_or_else(gone)
    }

    pub fn is_next(&self, entry: &Entry) -> bool {
        entry.sequence == self.position.sequence + 1
    }

    /// The event that an entry gives, if it has rows or warnings for this subscription.
    pub async fn apply(&mut self, entry: Entry) -> Result<Option<Arc<Event>>, Problem> {
        if !self.is_next(&entry) {
            return Err(history_lost("entries were trimmed before they were computed"));
        }
        let (spec, computed) = (self.spec.clone(), self.app.feeds.rows_computed.clone());
        let cost = predict(&spec.plan, entry.payload.len());
        let outcome =
            self.with_stream(cost, move |stream| compute(&spec, stream, &entry.payload, &computed)).await??;
        self.position.sequence += 1;

        let (frame, warnings) = match outcome {
            Outcome::OtherSymbols => return Ok(None),
            Outcome::Computed(frame, warnings) => {
                self.refusal = None;
                (frame, warnings)
            }
            Outcome::Refused(problem) => {
                let detail = format!("entry {} was left out: {}", self.position.sequence, problem.detail);
                let warning = Warning { code: "SKIPPED_ENTRY", detail, ..Warning::default() };
                self.refusal = Some(problem);
                let column = |name: &String| Numbers { name: name.clone(), values: Vec::new() };
                let columns = self.spec.plan.outputs().iter().map(column).collect();
                (Frame { columns, ..Frame::default() }, vec![warning])
            }
        };
        let has_news = frame.rows > 0 || !warnings.is_empty();
        Ok(has_news.then(|| Event::new(Some(self.position), frame, warnings, self.spec.style)))
    }

    /// One stray entry earns a warning. If no entry has fitted at all, the subscription is at fault.
    pub fn check_fits_feed(&self) -> Result<(), Problem> {
        match (&self.refusal, &self.stream) {
            (Some(problem), Some(stream)) if stream.symbols() == 0 => Err(problem.clone()),
            _ => Ok(()),
        }
    }

    /// Counts the state, and `events` bytes beside it, against the server's memory.
    pub fn account(&mut self, events: usize) -> Result<(), Problem> {
        self.memory.resize(self.spec.plan_bytes + self.state_bytes() + events)
    }

    pub async fn snapshot(&mut self) -> Result<Vec<u8>, Problem> {
        self.with_stream(self.state_bytes() as f64, |stream| stream.snapshot()).await
    }

    fn state_bytes(&self) -> usize {
        self.stream.as_ref().map_or(0, Stream::bytes)
    }

    async fn with_stream<T: Send + 'static>(
        &mut self,
        predicted_ns: f64,
        work: impl FnOnce(&mut Stream) -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let lost = || Problem::new(Code::Internal, "the subscription's state was lost; subscribe again");
        let mut stream = self.stream.take().ok_or_else(lost)?;
        let (result, stream) =
            self.app.workers.run_admitted(predicted_ns, move || Ok((work(&mut stream), stream))).await?;
        self.stream = Some(stream);
        Ok(result)
    }
}

enum Outcome {
    OtherSymbols,
    Refused(Problem),
    Computed(Frame, Vec<Warning>),
}

fn compute(spec: &Spec, stream: &mut Stream, payload: &[u8], computed: &Counter) -> Result<Outcome, Problem> {
    let mut frame: Frame = frame::decode(payload)?;
    if !spec.symbols.is_empty() {
        let wanted = (0..frame.symbols.len()).filter(|&row| spec.symbols.contains(frame.symbol(row)));
        frame = frame.select(&wanted.collect::<Vec<_>>());
        if frame.rows == 0 {
            return Ok(Outcome::OtherSymbols);
        }
    }
    computed.increment(frame.rows.into());

    let symbols: Vec<&str> = frame.symbols.iter().map(String::as_str).collect();
    let rows =
        frame.columns.iter().fold(Rows::new(), |rows, column| rows.column(&column.name, &column.values));
    let rows = with_keys(rows, present(&symbols), present(&frame.times), present(&frame.closed));
    match if frame.ticks { stream.ticks(&rows) } else { stream.bars(&rows) } {
        Ok(values) => {
            let warnings = values.warnings.iter().map(Warning::from).collect();
            Ok(Outcome::Computed(to_frame(values, stream, &frame), warnings))
        }
        Err(error) if error.kind() == ErrorKind::LimitExceeded => Err(error.into()),
        Err(error) => Ok(Outcome::Refused(error.into())),
    }
}

fn present<T>(column: &[T]) -> Option<&[T]> {
    (!column.is_empty()).then_some(column)
}

fn to_frame(values: Values, stream: &Stream, input: &Frame) -> Frame {
    let named = if input.symbols.is_empty() { &[] } else { &values.series[..] };
    Frame {
        rows: values.series.len() as u32,
        ticks: input.ticks,
        symbols: named.iter().map(|&series| stream.symbol(series).to_owned()).collect(),
        times: values.times.unwrap_or_default(),
        closed: values.closed,
        columns: values
            .columns
            .into_iter()
            .map(|column| Numbers { name: column.name, values: column.values })
            .collect(),
    }
}
