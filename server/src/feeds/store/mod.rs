//! Where feeds live. A store keeps an ordered log of entries for each feed, trimmed from the old
//! end, and a few named checkpoints. It knows nothing of what either holds.

mod memory;
mod nats;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use futures_util::stream::BoxStream;
use tonic::async_trait;

use super::FeedSettings;
use crate::problem::Problem;

/// How long a store remembers the id of an entry.
const DUPLICATE_WINDOW: Duration = Duration::from_secs(120);

/// Roughly what a store spends on an entry or a checkpoint beside its payload.
pub(super) const OVERHEAD: u64 = 128;

/// The part of a feed that a store still has.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Random, and never 0. It tells a feed from an earlier one of the same name.
    pub epoch: u64,
    /// Entries count from 1. In an empty log, `first` is `last + 1`.
    pub first: u64,
    pub last: u64,
    pub bytes: u64,
    pub capacity: u64,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub sequence: u64,
    pub payload: Bytes,
}

pub(super) struct Appended {
    pub sequence: u64,
    pub duplicate: bool,
}

pub(super) type Entries = BoxStream<'static, Entry>;

#[async_trait]
pub(super) trait Store: Send + Sync {
    /// Creates the feed if need be, and returns once the entry is stored or its id is known.
    async fn append(&self, feed: &str, id: Option<u128>, payload: Bytes) -> Result<Appended, Problem>;

    async fn extent(&self, feed: &str) -> Result<Option<Extent>, Problem>;

    /// Waits until the feed exists.
    async fn created(&self, feed: &str) -> Extent;

    /// Follows the log from an entry on. It jumps over what was trimmed, waits through an outage,
    /// and ends when this epoch of the feed is gone.
    fn read(&self, feed: &str, epoch: u64, from: u64) -> Entries;

    async fn feeds(&self) -> Result<Vec<(String, Extent)>, Problem>;

    /// Whether there was such a feed.
    async fn delete(&self, feed: &str) -> Result<bool, Problem>;

    /// Keeps a checkpoint, and drops the feed's oldest to make room. Names are letters, digits and `-`.
    async fn save(&self, feed: &str, group: &str, name: &str, checkpoint: Bytes) -> Result<(), Problem>;

    async fn load(&self, feed: &str, group: &str, name: &str) -> Result<Option<Bytes>, Problem>;

    async fn checkpoints(&self, feed: &str, group: &str) -> Result<Vec<String>, Problem>;

    async fn forget(&self, feed: &str, group: &str, name: &str) -> Result<(), Problem>;
}

pub(super) async fn open(settings: &FeedSettings) -> Result<Arc<dyn Store>, Problem> {
    Ok(match &settings.nats {
        Some(urls) => Arc::new(nats::NatsStore::connect(urls, settings).await?),
        None => Arc::new(memory::MemoryStore::new(settings)),
    })
}

fn new_epoch() -> u64 {
    RandomState::new().hash_one(SystemTime::now()).max(1)
}

fn too_many_feeds(most: usize) -> Problem {
    Problem::limit(format!("there are {most} feeds already; delete one"), "--max-feeds")
}
