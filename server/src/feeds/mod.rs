//! Feeds: prices are published once to a log in a store, and subscribers follow it through streams.
//!
//! A subscription's values are a pure function of a stretch of the log. So a position is just that
//! stretch, a checkpoint is a short cut through it, and replicas need not know of each other.

mod backlog;
mod checkpoints;
mod computation;
mod event;
#[cfg(test)]
mod formats;
mod frame;
pub(crate) mod grpc;
pub(crate) mod http;
mod position;
mod publish;
mod runner;
mod settings;
mod spec;
mod store;
mod subscription;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Weak};

use barometer_proto::v1 as pb;
use metrics::{Counter, counter, describe_counter, describe_gauge, gauge};
use parking_lot::Mutex;
use tokio::sync::Semaphore;

use crate::problem::{Code, Problem, shortened};
use crate::stream::quota::Quota;
use computation::Family;
pub(crate) use settings::FeedSettings;
use spec::Spec;
use store::Store;

const MAX_NAME_LENGTH: usize = 64;
/// Each replay has a private copy of its subscription's state.
const MAX_REPLAYS: usize = 32;

pub(crate) struct Feeds {
    store: Arc<dyn Store>,
    /// By feed and subscription key.
    families: Mutex<HashMap<(String, String), Weak<Family>>>,
    /// The symbols published through this server, by feed.
    symbols: Mutex<HashMap<String, Published>>,
    subscribers: Quota,
    computations: Quota,
    replays: Arc<Semaphore>,
    deliveries: Counter,
    rows_published: Counter,
    rows_computed: Counter,
}

#[derive(Default)]
struct Published {
    epoch: Option<u64>,
    symbols: HashSet<Box<str>>,
}

impl Feeds {
    pub(crate) async fn new(settings: &FeedSettings) -> Result<Self, Problem> {
        describe_gauge!("barometer_feed_subscribers", "Open subscribers of feeds.");
        describe_gauge!("barometer_feed_subscriptions", "Computations that those subscribers share.");
        describe_counter!("barometer_feed_rows_published_total", "Bars and ticks stored in feeds.");
        describe_counter!("barometer_feed_rows_computed_total", "Bars and ticks computed for subscriptions.");
        describe_counter!("barometer_feed_deliveries_total", "Events sent to subscribers.");
        describe_counter!("barometer_feed_slow_subscribers_total", "Subscribers dropped for falling behind.");
        describe_counter!("barometer_feed_checkpoint_failures_total", "Checkpoints that were not saved.");
        counter!("barometer_feed_slow_subscribers_total").increment(0);
        counter!("barometer_feed_checkpoint_failures_total").increment(0);
        let (subscribers, computations) =
            (gauge!("barometer_feed_subscribers"), gauge!("barometer_feed_subscriptions"));
        let FeedSettings { max_subscribers, max_subscriptions, .. } = *settings;
        Ok(Feeds {
            store: store::open(settings).await?,
            families: Mutex::default(),
            symbols: Mutex::default(),
            subscribers: Quota::new(max_subscribers, "subscribers", "--max-subscribers", subscribers),
            computations: Quota::new(
                max_subscriptions,
                "different subscriptions",
                "--max-subscriptions",
                computations,
            ),
            replays: Arc::new(Semaphore::new(MAX_REPLAYS)),
            deliveries: counter!("barometer_feed_deliveries_total"),
            rows_published: counter!("barometer_feed_rows_published_total"),
            rows_computed: counter!("barometer_feed_rows_computed_total"),
        })
    }

    async fn list(&self) -> Result<Vec<pb::Feed>, Problem> {
        let mut feeds = self.store.feeds().await?;
        feeds.sort_by(|one, other| one.0.cmp(&other.0));
        let describe = |(name, extent): (String, store::Extent)| pb::Feed {
            name,
            first_sequence: extent.first,
            last_sequence: extent.last,
            bytes: extent.bytes,
        };
        Ok(feeds.into_iter().map(describe).collect())
    }

    async fn delete(&self, feed: &str) -> Result<(), Problem> {
        check_name(feed)?;
        let existed = self.store.delete(feed).await?;
        self.symbols.lock().remove(feed);
        existed.then_some(()).ok_or_else(|| Problem::new(Code::NotFound, format!("there is no feed {feed}")))
    }

    fn family(&self, spec: &Spec) -> Arc<Family> {
        let mut families = self.families.lock();
        let key = (spec.feed.clone(), spec.key.clone());
        families.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            families.retain(|_, family| family.strong_count() > 0);
            let family = Arc::default();
            families.insert(key, Arc::downgrade(&family));
            family
        })
    }
}

fn check_name(feed: &str) -> Result<(), Problem> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    // A name of dots alone could not be reached through a URL.
    if feed.len() <= MAX_NAME_LENGTH && feed.bytes().all(is_plain) && feed.bytes().any(|byte| byte != b'.') {
        return Ok(());
    }
    let detail = format!(
        "{:?} is not a feed's name, which has 1 to {MAX_NAME_LENGTH} letters, digits, `.`, `_` and `-`",
        shortened(feed, 80)
    );
    Err(Problem::new(Code::InvalidParameter, detail).field("feed"))
}

/// 128 bits of SHA-256: a client must not be able to make its bytes pass for another's.
fn fingerprint<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u128 {
    let mut context = ring::digest::Context::new(&ring::digest::SHA256);
    for part in parts {
        context.update(&(part.len() as u64).to_le_bytes());
        context.update(part);
    }
    context.finish().as_ref()[..16].iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}
