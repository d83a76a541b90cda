//! What subscribers receive. An event is encoded once for each form, however many read it.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, OnceLock};

use barometer_proto::v1 as pb;
use barometer_tables::{TimeKind, Times};
use bytes::Bytes;

use super::frame::Frame;
use super::position::Position;
use crate::grpc::table::Form;
use crate::problem::Problem;
use crate::request::Warning;
use crate::stream::answer::{Answer, Style};

/// The most rows in an entry, which keeps an event well under gRPC's default message limit.
pub(super) const MAX_ROWS: usize = 2048;

pub(super) struct Event {
    /// Where a subscriber stands once it has this event.
    pub position: Option<Position>,
    pub frame: Frame,
    warnings: Vec<Warning>,
    style: Style,
    bytes: usize,
    server_sent: OnceLock<Bytes>,
    columns: OnceLock<Result<pb::Values, Problem>>,
    arrow: OnceLock<Result<pb::Values, Problem>>,
}

impl Event {
    pub fn new(position: Option<Position>, frame: Frame, warnings: Vec<Warning>, style: Style) -> Arc<Self> {
        Arc::new(Event {
            bytes: size_of::<Event>() + frame.bytes() + warnings.len() * 2 * size_of::<Warning>(),
            position,
            frame,
            warnings,
            style,
            server_sent: OnceLock::new(),
            columns: OnceLock::new(),
            arrow: OnceLock::new(),
        })
    }

    pub fn sequence(&self) -> u64 {
        self.position.map_or(0, |position| position.sequence)
    }

    pub fn server_sent(&self) -> Bytes {
        let encode = || {
            let id = self.position.map(|position| format!("id: {position}\n")).unwrap_or_default();
            format!("{id}data: {}\n\n", self.answer().into_json()).into()
        };
        self.server_sent.get_or_init(encode).clone()
    }

    pub fn proto(&self, form: Form) -> Result<pb::Values, Problem> {
        let cached = if form == Form::Arrow { &self.arrow } else { &self.columns };
        cached.get_or_init(|| self.answer().into_proto(form)).clone()
    }

    fn answer(&self) -> Answer {
        let Frame { rows, symbols, times, closed, columns, .. } = &self.frame;
        // With no rows to tell by, have the columns that a client is likely to look for.
        let has = |len: usize| len == *rows as usize;
        Answer {
            symbols: has(symbols.len()).then(|| symbols.iter().collect()),
            times: has(times.len()).then(|| Times::from_nanos(times.clone(), &TimeKind::default())),
            closed: closed.clone(),
            numbers: columns.iter().map(|column| (column.name.clone(), column.values.clone())).collect(),
            warnings: self.warnings.clone(),
            style: self.style,
        }
    }
}

/// Events in order, with their total size.
#[derive(Clone, Default)]
pub(super) struct Events {
    events: VecDeque<Arc<Event>>,
    bytes: usize,
}

impl Events {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Event>> {
        self.events.iter()
    }

    pub fn push(&mut self, event: Arc<Event>) {
        self.bytes += event.bytes;
        self.events.push_back(event);
    }

    pub fn pop_up_to(&mut self, sequence: u64) -> Option<Arc<Event>> {
        self.events.front().filter(|oldest| oldest.sequence() <= sequence)?;
        self.events.pop_front().inspect(|oldest| self.bytes -= oldest.bytes)
    }

    pub fn first_after(&self, sequence: u64) -> Option<&Arc<Event>> {
        self.events.get(self.events.partition_point(|event| event.sequence() <= sequence))
    }

    /// Gives the last event a position, and tells whether there was one.
    pub fn end_at(&mut self, position: Position) -> bool {
        let Some(last) = self.events.back_mut() else { return false };
        *last = Event::new(Some(position), last.frame.clone(), last.warnings.clone(), last.style);
        true
    }

    /// In the events up to an entry, drops each provisional row that a later row makes obsolete.
    pub fn merge_provisional(&mut self, up_to: u64) {
        let current = self.current_rows(usize::MAX);
        for (event, rows) in std::mem::take(self).events.into_iter().zip(current) {
            if event.sequence() > up_to || rows.len() == event.frame.rows as usize {
                self.push(event);
            } else if !rows.is_empty() || !event.warnings.is_empty() {
                let frame = event.frame.select(&rows);
                self.push(Event::new(event.position, frame, event.warnings.clone(), event.style));
            }
        }
    }

    /// Keeps the newest rows of each symbol, joined into large events with no position or warning.
    pub fn keep_newest(&mut self, tail: usize) {
        let Some(style) = self.events.back().map(|event| event.style) else { return };
        let mut frames: Vec<Frame> = Vec::new();
        for (event, rows) in self.events.iter().zip(self.current_rows(tail)) {
            if rows.is_empty() {
                continue;
            }
            let more = event.frame.select(&rows);
            match frames.last_mut() {
                Some(last) if last.has_columns_of(&more) && last.rows as usize + rows.len() <= MAX_ROWS => {
                    last.extend(&more);
                }
                _ => frames.push(more),
            }
        }
        *self = Events::default();
        frames.into_iter().for_each(|frame| self.push(Event::new(None, frame, Vec::new(), style)));
    }

    /// For each event, its rows that are closed or their symbol's latest, at most `tail` a symbol.
    fn current_rows(&self, tail: usize) -> Vec<Vec<usize>> {
        let mut later: HashMap<&str, usize> = HashMap::new();
        let mut current = vec![Vec::new(); self.events.len()];
        for (event, rows) in self.events.iter().zip(&mut current).rev() {
            for (row, &closed) in event.frame.closed.iter().enumerate().rev() {
                let later = later.entry(event.frame.symbol(row)).or_default();
                if *later < tail && (closed || *later == 0) {
                    *later += 1;
                    rows.push(row);
                }
            }
            rows.reverse();
        }
        current
    }
}
