//! Feeds in this process's memory.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use parking_lot::Mutex;
use tokio::sync::watch;
use tonic::async_trait;

use super::{Appended, DUPLICATE_WINDOW, Entries, Entry, Extent, OVERHEAD, Store, new_epoch, too_many_feeds};
use crate::feeds::FeedSettings;
use crate::problem::Problem;

/// Bounds the memory of ids when a feed takes thousands of publishes a second.
const MAX_IDS: usize = 250_000;

pub(super) struct MemoryStore {
    settings: FeedSettings,
    /// Readers hold receivers, so removing a feed's sender ends them.
    feeds: watch::Sender<HashMap<String, Arc<Feed>>>,
}

struct Feed {
    log: watch::Sender<Log>,
    /// Oldest first.
    checkpoints: Mutex<VecDeque<Checkpoint>>,
}

struct Checkpoint {
    group: String,
    name: String,
    bytes: Bytes,
}

struct Log {
    extent: Extent,
    entries: VecDeque<Bytes>,
    ids: HashMap<u128, u64>,
    ids_by_age: VecDeque<(Instant, u128)>,
}

impl Log {
    fn append(&mut self, id: Option<u128>, payload: Bytes) -> Appended {
        let now = Instant::now();
        while let Some(&(added, id)) = self.ids_by_age.front()
            && (now - added > DUPLICATE_WINDOW || self.ids.len() > MAX_IDS)
        {
            self.ids.remove(&id);
            self.ids_by_age.pop_front();
        }
        if let Some(&sequence) = id.and_then(|id| self.ids.get(&id)) {
            return Appended { sequence, duplicate: true };
        }

        let extent = &mut self.extent;
        extent.last += 1;
        extent.bytes += cost(&payload);
        self.entries.push_back(payload);
        while extent.bytes > extent.capacity
            && let Some(oldest) = self.entries.pop_front()
        {
            extent.first += 1;
            extent.bytes -= cost(&oldest);
        }
        if let Some(id) = id {
            self.ids.insert(id, extent.last);
            self.ids_by_age.push_back((now, id));
        }
        Appended { sequence: extent.last, duplicate: false }
    }

    fn first_from(&self, sequence: u64) -> Option<Entry> {
        let sequence = sequence.max(self.extent.first);
        let payload = self.entries.get((sequence - self.extent.first) as usize)?.clone();
        Some(Entry { sequence, payload })
    }
}

fn cost(payload: &Bytes) -> u64 {
    payload.len() as u64 + OVERHEAD
}

impl MemoryStore {
    pub fn new(settings: &FeedSettings) -> Self {
        MemoryStore { settings: settings.clone(), feeds: watch::Sender::default() }
    }

    fn find(&self, feed: &str) -> Option<Arc<Feed>> {
        self.feeds.borrow().get(feed).cloned()
    }

    fn create(&self, name: &str) -> Result<Arc<Feed>, Problem> {
        let capacity = self.settings.max_feed_bytes as u64;
        let log = Log {
            extent: Extent { epoch: new_epoch(), first: 1, last: 0, bytes: 0, capacity },
            entries: VecDeque::new(),
            ids: HashMap::new(),
            ids_by_age: VecDeque::new(),
        };
        let feed = Arc::new(Feed { log: watch::Sender::new(log), checkpoints: Mutex::default() });
        self.feeds.send_if_modified(|feeds| {
            let fits = feeds.len() < self.settings.max_feeds;
            if fits {
                feeds.entry(name.to_owned()).or_insert(feed);
            }
            fits
        });
        self.find(name).ok_or_else(|| too_many_feeds(self.settings.max_feeds))
    }

    fn with_checkpoints<T: Default>(
        &self,
        feed: &str,
        act: impl FnOnce(&mut VecDeque<Checkpoint>) -> T,
    ) -> T {
        self.find(feed).map(|feed| act(&mut feed.checkpoints.lock())).unwrap_or_default()
    }
}

#[async_trait]
impl Store for MemoryStore {
    async fn append(&self, feed: &str, id: Option<u128>, payload: Bytes) -> Result<Appended, Problem> {
        let feed = self.find(feed).map_or_else(|| self.create(feed), Ok)?;
        let mut appended = Appended { sequence: 0, duplicate: false };
        feed.log.send_modify(|log| appended = log.append(id, payload));
        Ok(appended)
    }

    async fn extent(&self, feed: &str) -> Result<Option<Extent>, Problem> {
        Ok(self.find(feed).map(|feed| feed.log.borrow().extent))
    }

    async fn created(&self, feed: &str) -> Extent {
        let mut feeds = self.feeds.subscribe();
        loop {
            if let Some(feed) = self.find(feed) {
                return feed.log.borrow().extent;
            }
            // `self` has the sender, so this cannot fail.
            let _ = feeds.changed().await;
        }
    }

    fn read(&self, feed: &str, epoch: u64, from: u64) -> Entries {
        let log = self.find(feed).map(|feed| feed.log.subscribe());
        let Some(log) = log.filter(|log| log.borrow().extent.epoch == epoch) else {
            return stream::empty().boxed();
        };
        stream::unfold((log, from), |(mut log, next)| async move {
            let entry = log.wait_for(|log| log.extent.last >= next.max(log.extent.first)).await.ok()?;
            let entry = { entry }.first_from(next)?;
            let next = entry.sequence + 1;
            Some((entry, (log, next)))
        })
        .boxed()
    }

    async fn feeds(&self) -> Result<Vec<(String, Extent)>, Problem> {
        Ok(self.feeds.borrow().iter().map(|(name, feed)| (name.clone(), feed.log.borrow().extent)).collect())
    }

    async fn delete(&self, feed: &str) -> Result<bool, Problem> {
        Ok(self.feeds.send_if_modified(|feeds| feeds.remove(feed).is_some()))
    }

    async fn save(&self, feed: &str, group: &str, name: &str, bytes: Bytes) -> Result<(), Problem> {
        self.with_checkpoints(feed, |kept| {
            kept.retain(|old| !old.is(group, name));
            kept.push_back(Checkpoint { group: group.to_owned(), name: name.to_owned(), bytes });
            let mut total: u64 = kept.iter().map(|checkpoint| cost(&checkpoint.bytes)).sum();
            while total > self.settings.max_feed_checkpoint_bytes as u64
                && let Some(oldest) = kept.pop_front()
            {
                total -= cost(&oldest.bytes);
            }
        });
        Ok(())
    }

    async fn load(&self, feed: &str, group: &str, name: &str) -> Result<Option<Bytes>, Problem> {
        Ok(self
            .with_checkpoints(feed, |kept| Some(kept.iter().find(|old| old.is(group, name))?.bytes.clone())))
    }

    async fn checkpoints(&self, feed: &str, group: &str) -> Result<Vec<String>, Problem> {
        Ok(self.with_checkpoints(feed, |kept| {
            kept.iter().filter(|old| old.group == group).map(|old| old.name.clone()).collect()
        }))
    }

    async fn forget(&self, feed: &str, group: &str, name: &str) -> Result<(), Problem> {
        self.with_checkpoints(feed, |kept| kept.retain(|old| !old.is(group, name)));
        Ok(())
    }
}

impl Checkpoint {
    fn is(&self, group: &str, name: &str) -> bool {
        self.group == group && self.name == name
    }
}
