//! A subscription's state at several places in the retained history. Resuming starts from the
//! newest one at or before the position, so trimmed entries still count in a running total.

use barometer_engine::Stream;
use bytes::Bytes;
use prost::Message;

use super::frame::{self, Frame};
use super::position::{Position, history_lost};
use super::spec::Spec;
use super::store::{Extent, Store};
use crate::problem::Problem;

/// How many checkpoints a computation spreads over the retained history.
pub(super) const PER_HISTORY: u64 = 8;
/// Subscribers that come and go add more, up to this many.
const MAX_KEPT: usize = 16;

#[derive(Message)]
pub(super) struct Checkpoint {
    #[prost(bytes = "vec", tag = "1")]
    pub snapshot: Vec<u8>,
    /// The newest values of each symbol.
    #[prost(message, repeated, tag = "2")]
    pub recent: Vec<Frame>,
}

impl Checkpoint {
    /// A store may keep it in parts, and two replicas may write them at once: hence the checksum.
    pub fn to_bytes(&self) -> Bytes {
        let mut bytes = Vec::from(frame::encode(self));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes.into()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Checkpoint> {
        let (body, checksum) = bytes.split_last_chunk()?;
        (crc32fast::hash(body) == u32::from_le_bytes(*checksum)).then(|| frame::decode(body).ok())?
    }
}

/// A state to compute onward from.
pub(super) struct Start {
    pub position: Position,
    pub stream: Stream,
    pub recent: Vec<Frame>,
}

impl Start {
    pub fn empty(spec: &Spec, position: Position) -> Result<Start, Problem> {
        Ok(Start { position, stream: Stream::new(&spec.plan, spec.options.clone())?, recent: Vec::new() })
    }
}

pub(super) struct Checkpoints<'a> {
    pub store: &'a dyn Store,
    pub spec: &'a Spec,
}

impl Checkpoints<'_> {
    /// For a new subscriber: the checkpoint with the longest memory, else the oldest entry.
    pub async fn start(&self, extent: Extent) -> Result<Start, Problem> {
        let mut usable = self.list().await?;
        usable.retain(|position| is_within(*position, extent));
        usable.sort_by_key(|position| (position.origin, u64::MAX - position.sequence));
        match self.first_readable(usable).await? {
            Some(start) => Ok(start),
            None => Start::empty(self.spec, Position::before(extent.epoch, extent.first)),
        }
    }

    /// The newest state from which the retained entries lead through `wanted`.
    pub async fn start_before(&self, wanted: Position, extent: Extent) -> Result<Start, Problem> {
        let mut usable = self.list().await?;
        usable.retain(|at| {
            is_within(*at, extent) && at.origin == wanted.origin && at.sequence <= wanted.sequence
        });
        usable.sort_by_key(|position| u64::MAX - position.sequence);
        match self.first_readable(usable).await? {
            Some(start) => Ok(start),
            None if wanted.origin >= extent.first => {
                Start::empty(self.spec, Position::before(extent.epoch, wanted.origin))
            }
            None if wanted.sequence + 1 < extent.first => Err(history_lost("later entries were trimmed")),
            None => Err(history_lost("no checkpoint of this subscription is left before it")),
        }
    }

    pub async fn save(&self, position: Position, checkpoint: Bytes) -> Result<(), Problem> {
        let Spec { feed, key, .. } = self.spec;
        self.store.save(feed, key, &position.to_string(), checkpoint).await?;
        let Some(extent) = self.store.extent(feed).await? else { return Ok(()) };

        let (mut kept, mut useless): (Vec<_>, Vec<_>) = self
            .list()
            .await?
            .into_iter()
            .partition(|at| at.epoch == extent.epoch && at.sequence + 1 >= extent.first);
        kept.retain(|other| other.origin == position.origin);
        kept.sort_by_key(|position| position.sequence);
        while kept.len() > MAX_KEPT {
            let gap_without = |at: &usize| kept[at + 1].sequence - kept[at - 1].sequence;
            let least_missed = (1..kept.len() - 1).min_by_key(gap_without).unwrap_or(0);
            useless.push(kept.remove(least_missed));
        }
        for position in useless {
            self.store.forget(feed, key, &position.to_string()).await?;
        }
        Ok(())
    }

    async fn list(&self) -> Result<Vec<Position>, Problem> {
        let names = self.store.checkpoints(&self.spec.feed, &self.spec.key).await?;
        Ok(names.iter().filter_map(|name| name.parse().ok()).collect())
    }

    async fn first_readable(&self, positions: Vec<Position>) -> Result<Option<Start>, Problem> {
        let Spec { feed, key, plan, options, .. } = self.spec;
        for position in positions {
            let bytes = self.store.load(feed, key, &position.to_string()).await?;
            let Some(checkpoint) = bytes.and_then(|bytes| Checkpoint::from_bytes(&bytes)) else { continue };
            match Stream::restore(plan, options.clone(), &checkpoint.snapshot) {
                Ok(stream) => return Ok(Some(Start { position, stream, recent: checkpoint.recent })),
                Err(error) => tracing::warn!(feed, %position, %error, "passing over a checkpoint"),
            }
        }
        Ok(None)
    }
}

/// Whether the feed still has every entry after the position.
fn is_within(position: Position, extent: Extent) -> bool {
    position.epoch == extent.epoch && position.sequence + 1 >= extent.first
}
