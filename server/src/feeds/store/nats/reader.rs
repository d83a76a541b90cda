//! Follows a feed's log through a consumer that the broker need not remember. The reader knows
//! its own place, and meets every doubt by making a new consumer there.

use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, DeliverPolicy, pull};
use async_nats::jetstream::stream::Stream;
use futures_util::{StreamExt, stream};
use tokio::time::{sleep, timeout};

use super::{LOG, NatsStore, extent, failed};
use crate::feeds::store::{Entries, Entry};
use crate::problem::Problem;

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A silence after which the reader checks that it is still the feed that is silent.
const QUIET: Duration = Duration::from_secs(3);
const RETRY: Duration = Duration::from_millis(200);

struct Reader {
    store: NatsStore,
    feed: String,
    epoch: u64,
    next: u64,
    consumer: Option<Consumer>,
}

struct Consumer {
    messages: pull::Stream,
    delivered: u64,
}

pub(super) fn read(store: NatsStore, feed: String, epoch: u64, from: u64) -> Entries {
    let reader = Reader { store, feed, epoch, next: from, consumer: None };
    stream::unfold(reader, |mut reader| async { Some((reader.next().await?, reader)) }).boxed()
}

impl Reader {
    async fn next(&mut self) -> Option<Entry> {
        loop {
            if let Some(consumer) = &mut self.consumer {
                match timeout(QUIET, consumer.next()).await {
                    Ok(Some(entry)) if entry.sequence >= self.next => {
                        self.next = entry.sequence + 1;
                        return Some(entry);
                    }
                    Ok(_) => {
                        self.consumer = None;
                        sleep(RETRY).await;
                    }
                    Err(_quiet) => {}
                }
            }
            match self.check().await {
                Ok(true) => {}
                Ok(false) => return None,
                Err(problem) => {
                    tracing::debug!(feed = self.feed, ?problem, "cannot read a feed");
                    self.consumer = None;
                    sleep(RETRY).await;
                }
            }
        }
    }

    /// Whether the feed is still the one we were reading. If so, leaves a working consumer.
    async fn check(&mut self) -> Result<bool, Problem> {
        let Some(stream) = self.store.stream(LOG, &self.feed).await? else { return Ok(false) };
        let extent = extent(stream.cached_info());
        if extent.epoch != self.epoch || extent.last + 1 < self.next {
            return Ok(false);
        }
        if self.consumer.is_none() || extent.last >= self.next {
            self.consumer = Some(Consumer::new(&stream, self.next).await?);
        }
        Ok(true)
    }
}

impl Consumer {
    async fn new(stream: &Stream, start_sequence: u64) -> Result<Self, Problem> {
        let config = pull::Config {
            deliver_policy: DeliverPolicy::ByStartSequence { start_sequence },
            ack_policy: AckPolicy::None,
            inactive_threshold: Duration::from_secs(10),
            memory_storage: true,
            num_replicas: 1,
            ..pull::Config::default()
        };
        let consumer = stream.create_consumer(config).await.map_err(failed)?;
        let batches = consumer.stream().max_messages_per_batch(1024).max_bytes_per_batch(4 << 20);
        let messages =
            batches.heartbeat(HEARTBEAT).expires(5 * HEARTBEAT).messages().await.map_err(failed)?;
        Ok(Consumer { messages, delivered: 0 })
    }

    /// `None` after any failure, or a message lost on the way.
    async fn next(&mut self) -> Option<Entry> {
        let message = self.messages.next().await?.ok()?;
        let info = message.info().ok()?;
        self.delivered += 1;
        let entry = Entry { sequence: info.stream_sequence, payload: message.payload.clone() };
        (info.consumer_sequence == self.delivered).then_some(entry)
    }
}
