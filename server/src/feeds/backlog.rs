//! The events of one computation, kept once for all its subscribers. Each reads at its own pace,
//! and the computation never waits for any.

use std::collections::HashMap;
use std::sync::Arc;

use super::event::{Event, Events};
use super::position::Position;
use crate::problem::{Code, Problem};

/// The least growth that is worth a pass over the events.
const MIN_GROWTH: usize = 16 << 10;

pub(super) struct Backlog {
    /// How far the computation has come.
    pub head: Position,
    /// Why it stopped.
    pub ended: Option<Problem>,
    /// Every event after the entry `floor`, less the provisional rows that were merged away.
    events: Events,
    floor: u64,
    limit: usize,
    sweep_at: usize,
    /// The head at the last sweep. Only a subscriber behind that is slow.
    swept: u64,
    /// The last entry that each subscriber has had.
    cursors: HashMap<u64, u64>,
    next_subscriber: u64,
    pub recent: Recent,
}

/// The newest rows of each symbol, for a new subscriber.
pub(super) struct Recent {
    events: Events,
    tail: usize,
    trim_at: usize,
}

impl Recent {
    pub fn new(tail: usize) -> Self {
        Recent { events: Events::default(), tail, trim_at: MIN_GROWTH }
    }

    pub fn push(&mut self, event: &Arc<Event>) {
        if self.tail > 0 && event.frame.rows > 0 {
            self.events.push(event.clone());
            if self.events.bytes() > self.trim_at {
                self.rows();
            }
        }
    }

    /// In as few events as will do, with no positions or warnings.
    pub fn rows(&mut self) -> Events {
        self.events.keep_newest(self.tail);
        self.trim_at = 2 * self.events.bytes() + MIN_GROWTH;
        self.events.clone()
    }

    pub fn clear(&mut self) {
        *self = Recent::new(self.tail);
    }
}

impl Backlog {
    pub fn new(head: Position, recent: Recent, limit: usize) -> Self {
        Backlog {
            head,
            ended: None,
            events: Events::default(),
            floor: head.sequence,
            limit,
            sweep_at: 0,
            swept: 0,
            cursors: HashMap::new(),
            next_subscriber: 0,
            recent,
        }
    }

    /// Takes the event of the entry at `head`, if it gave one, and returns the bytes now held.
    /// An event that is not `wanted` counts only towards the recent rows.
    pub fn advance(&mut self, head: Position, event: Option<Arc<Event>>, wanted: bool) -> usize {
        if self.events.bytes() > self.sweep_at {
            self.sweep();
        }
        self.head = head;
        event.iter().for_each(|event| self.recent.push(event));
        match event {
            Some(event) if wanted => self.events.push(event),
            None if wanted => {}
            _ => self.floor = head.sequence,
        }
        self.events.bytes() + self.recent.events.bytes()
    }

    /// Drops what all have read, merges what the slow have not, and if that is not enough gives up
    /// on the slowest. A little is left for subscribers that reconnect at once.
    fn sweep(&mut self) {
        let slowest = self.cursors.values().copied().filter(|cursor| *cursor >= self.floor).min();
        self.drop_oldest(slowest.unwrap_or(u64::MAX), self.limit / 32);
        if slowest.is_some_and(|slowest| slowest < self.swept) {
            self.events.merge_provisional(self.swept);
        }
        self.drop_oldest(u64::MAX, self.limit);
        self.swept = self.head.sequence;
        self.sweep_at = self.events.bytes() + (self.events.bytes() / 4).max(self.limit / 64).max(MIN_GROWTH);
    }

    fn drop_oldest(&mut self, up_to: u64, bytes_to_keep: usize) {
        while self.events.bytes() > bytes_to_keep
            && let Some(dropped) = self.events.pop_up_to(up_to)
        {
            self.floor = dropped.sequence();
        }
    }

    /// Whether it has every event after this entry.
    pub fn reaches(&self, sequence: u64) -> bool {
        sequence >= self.floor
    }

    pub fn join(&mut self, after: u64) -> u64 {
        self.next_subscriber += 1;
        self.seek(self.next_subscriber, after);
        self.next_subscriber
    }

    pub fn seek(&mut self, subscriber: u64, after: u64) {
        self.cursors.insert(subscriber, after);
    }

    pub fn leave(&mut self, subscriber: u64) {
        self.cursors.remove(&subscriber);
    }

    pub fn is_deserted(&self) -> bool {
        self.cursors.is_empty()
    }

    /// The subscriber's next event, or none if it is at the head.
    pub fn next(&mut self, subscriber: u64) -> Result<Option<Arc<Event>>, Problem> {
        let cursor = self.cursors.entry(subscriber).or_default();
        if *cursor < self.floor {
            metrics::counter!("barometer_feed_slow_subscribers_total").increment(1);
            let detail = format!(
                "this subscriber fell more than {} bytes behind (--max-feed-backlog-bytes); \
                 reconnect with the last position to go on without loss",
                self.limit
            );
            return Err(Problem::new(Code::SlowSubscriber, detail));
        }
        match self.events.first_after(*cursor) {
            Some(event) => {
                *cursor = event.sequence();
                Ok(Some(event.clone()))
            }
            None => self.ended.clone().map_or(Ok(None), Err),
        }
    }
}
