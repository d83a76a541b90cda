//! Feeds in NATS JetStream. A feed is two streams: `barometer-log-FEED` has its entries, and
//! `barometer-state-FEED` its checkpoints, in parts that fit a broker's default payload limit.

mod reader;

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::context::{GetStreamError, GetStreamErrorKind, PublishError, PublishErrorKind};
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::publish::PublishAck;
use async_nats::jetstream::stream::{Config, DiscardPolicy, Info, RawMessageErrorKind, StorageType, Stream};
use async_nats::jetstream::{self, Context, ErrorCode};
use async_nats::{ConnectOptions, ServerAddr};
use bytes::Bytes;
use futures_util::TryStreamExt;
use tonic::async_trait;

use super::{Appended, DUPLICATE_WINDOW, Entries, Extent, Store, new_epoch, too_many_feeds};
use crate::feeds::FeedSettings;
use crate::problem::{Code, Problem};

const LOG: &str = "log";
const STATE: &str = "state";
const EPOCH: &str = "barometer.epoch";
const PART_BYTES: usize = 512 << 10;
/// How often a subscriber that came first looks for its feed.
const CREATION_POLL: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(super) struct NatsStore {
    jetstream: Context,
    settings: FeedSettings,
}

impl NatsStore {
    /// Does not wait for the broker: computes and streams work without it.
    pub async fn connect(urls: &str, settings: &FeedSettings) -> Result<Self, Problem> {
        // A URL may hold a password, so no error repeats it.
        let invalid = || Problem::new(Code::InvalidParameter, "--nats takes URLs such as nats://host:4222");
        let servers = urls.split(',').map(|url| url.trim().parse::<ServerAddr>().map_err(|_| invalid()));
        let servers = servers.collect::<Result<Vec<_>, _>>()?;
        let credentials = servers.first().and_then(|server| Some((server.username()?, server.password())));
        let decode = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let options = match credentials {
            Some((user, Some(password))) => {
                ConnectOptions::with_user_and_password(decode(user), decode(password))
            }
            Some((token, None)) => ConnectOptions::with_token(decode(token)),
            None => ConnectOptions::new(),
        };
        let options =
            options.name("barometer").ping_interval(Duration::from_secs(5)).reconnect_delay_callback(
                |attempts| Duration::from_millis(100 * attempts.saturating_sub(1).min(10) as u64),
            );
        let client = match options.clone().connect(&servers).await {
            Ok(client) => client,
            Err(error) => {
                tracing::warn!(%error, "feeds are unavailable until NATS answers");
                options.retry_on_initial_connect().connect(&servers).await.map_err(failed)?
            }
        };
        Ok(NatsStore { jetstream: jetstream::new(client), settings: settings.clone() })
    }

    /// The client would queue a request until it reconnects, and so store it after we had said no.
    fn connected(&self) -> Result<&Context, Problem> {
        match self.jetstream.client().connection_state() {
            State::Connected => Ok(&self.jetstream),
            _ => Err(failed("not connected")),
        }
    }

    async fn stream(&self, kind: &str, feed: &str) -> Result<Option<Stream>, Problem> {
        found(self.connected()?.get_stream(stream_name(kind, feed)).await)
    }

    async fn publish(&self, subject: String, message: PublishMessage) -> Result<PublishAck, PublishError> {
        self.jetstream.send_publish(subject, message).await?.await
    }

    /// The log comes last, so that a feed which exists has both streams.
    async fn create(&self, feed: &str) -> Result<(), Problem> {
        let feeds = self.feeds().await?;
        if feeds.len() >= self.settings.max_feeds && feeds.iter().all(|(name, _)| name != feed) {
            return Err(too_many_feeds(self.settings.max_feeds));
        }
        let base = |kind| Config {
            name: stream_name(kind, feed),
            discard: DiscardPolicy::Old,
            storage: StorageType::File,
            num_replicas: self.settings.nats_replicas,
            ..Config::default()
        };
        let state = Config {
            subjects: vec![format!("{}.>", subject(STATE, feed))],
            max_bytes: self.settings.max_feed_checkpoint_bytes as i64,
            max_messages_per_subject: 1,
            ..base(STATE)
        };
        let log = Config {
            subjects: vec![subject(LOG, feed)],
            max_bytes: self.settings.max_feed_bytes as i64,
            duplicate_window: DUPLICATE_WINDOW,
            metadata: HashMap::from([(EPOCH.to_owned(), new_epoch().to_string())]),
            ..base(LOG)
        };
        for (kind, config) in [(STATE, state), (LOG, log)] {
            // Another replica may have been quicker.
            if let Err(error) = self.jetstream.get_or_create_stream(config).await
                && self.stream(kind, feed).await?.is_none()
            {
                return Err(failed(error));
            }
        }
        Ok(())
    }
}

#[async_trait]
impl Store for NatsStore {
    async fn append(&self, feed: &str, id: Option<u128>, payload: Bytes) -> Result<Appended, Problem> {
        self.connected()?;
        let mut message = PublishMessage::build().payload(payload);
        if let Some(id) = id {
            message = message.message_id(format!("{id:x}"));
        }
        let mut ack = self.publish(subject(LOG, feed), message.clone()).await;
        if ack.as_ref().is_err_and(|error| error.kind() == PublishErrorKind::StreamNotFound) {
            self.create(feed).await?;
            ack = self.publish(subject(LOG, feed), message).await;
        }
        ack.map(|ack| Appended { sequence: ack.sequence, duplicate: ack.duplicate }).map_err(failed)
    }

    async fn extent(&self, feed: &str) -> Result<Option<Extent>, Problem> {
        Ok(self.stream(LOG, feed).await?.map(|stream| extent(stream.cached_info())))
    }

    async fn created(&self, feed: &str) -> Extent {
        loop {
            if let Ok(Some(extent)) = self.extent(feed).await {
                return extent;
            }
            tokio::time::sleep(CREATION_POLL).await;
        }
    }

    fn read(&self, feed: &str, epoch: u64, from: u64) -> Entries {
        reader::read(self.clone(), feed.to_owned(), epoch, from)
    }

    async fn feeds(&self) -> Result<Vec<(String, Extent)>, Problem> {
        let streams: Vec<Info> = self.connected()?.streams().try_collect().await.map_err(failed)?;
        let prefix = stream_name(LOG, "");
        let feed =
            |info: &Info| Some((info.config.name.strip_prefix(&prefix)?.replace('~', "."), extent(info)));
        Ok(streams.iter().filter_map(feed).collect())
    }

    async fn delete(&self, feed: &str) -> Result<bool, Problem> {
        let jetstream = self.connected()?;
        found(jetstream.delete_stream(stream_name(STATE, feed)).await)?;
        Ok(found(jetstream.delete_stream(stream_name(LOG, feed)).await)?.is_some())
    }

    async fn save(&self, feed: &str, group: &str, name: &str, checkpoint: Bytes) -> Result<(), Problem> {
        self.connected()?;
        // An empty part marks the end.
        for (index, part) in checkpoint.chunks(PART_BYTES).chain([&[][..]]).enumerate() {
            let message = PublishMessage::build().payload(checkpoint.slice_ref(part));
            self.publish(part_subject(feed, group, name, index), message).await.map_err(failed)?;
        }
        Ok(())
    }

    async fn load(&self, feed: &str, group: &str, name: &str) -> Result<Option<Bytes>, Problem> {
        let Some(stream) = self.stream(STATE, feed).await? else { return Ok(None) };
        let mut checkpoint = Vec::new();
        for index in 0.. {
            match stream.get_last_raw_message_by_subject(&part_subject(feed, group, name, index)).await {
                Ok(part) if part.payload.is_empty() => break,
                Ok(part) => checkpoint.extend_from_slice(&part.payload),
                Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => return Ok(None),
                Err(error) => return Err(failed(error)),
            }
        }
        Ok(Some(checkpoint.into()))
    }

    async fn checkpoints(&self, feed: &str, group: &str) -> Result<Vec<String>, Problem> {
        let Some(stream) = self.stream(STATE, feed).await? else { return Ok(Vec::new()) };
        let parts = stream.info_with_subjects(part_subject(feed, group, "*", "*")).await.map_err(failed)?;
        let parts: Vec<_> = parts.try_collect().await.map_err(failed)?;
        let names: BTreeSet<_> = parts.iter().filter_map(|(subject, _)| subject.rsplit('.').nth(1)).collect();
        Ok(names.into_iter().map(str::to_owned).collect())
    }

    async fn forget(&self, feed: &str, group: &str, name: &str) -> Result<(), Problem> {
        let Some(stream) = self.stream(STATE, feed).await? else { return Ok(()) };
        stream.purge().filter(part_subject(feed, group, name, "*")).await.map(drop).map_err(failed)
    }
}

/// NATS gives dots a meaning of its own, and a feed's name never has a tilde.
fn stream_name(kind: &str, feed: &str) -> String {
    format!("barometer-{kind}-{}", feed.replace('.', "~"))
}

fn subject(kind: &str, feed: &str) -> String {
    format!("barometer.{kind}.{}", feed.replace('.', "~"))
}

fn part_subject(feed: &str, group: &str, name: &str, part: impl Display) -> String {
    format!("{}.{group}.{name}.{part}", subject(STATE, feed))
}

fn extent(info: &Info) -> Extent {
    Extent {
        epoch: info.config.metadata.get(EPOCH).and_then(|epoch| epoch.parse().ok()).unwrap_or(1),
        first: info.state.first_sequence.max(1),
        last: info.state.last_sequence,
        bytes: info.state.bytes,
        capacity: info.config.max_bytes.try_into().unwrap_or(u64::MAX),
    }
}

fn found<T>(result: Result<T, GetStreamError>) -> Result<Option<T>, Problem> {
    result.map(Some).or_else(|error| match error.kind() {
        GetStreamErrorKind::JetStream(cause) if cause.error_code() == ErrorCode::STREAM_NOT_FOUND => Ok(None),
        _ => Err(failed(error)),
    })
}

fn failed(error: impl Display) -> Problem {
    Problem::new(
        Code::Unavailable,
        format!("NATS JetStream, which has the feeds, failed: {error}; try again"),
    )
}
