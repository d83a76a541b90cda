//! Calls that the server answers with many messages.

use tonic::{Response, Streaming};

use crate::{Error, Reply, proto};

/// A sweep in progress. Dropping it stops the server's work.
#[derive(Debug)]
pub struct Sweep(pub(crate) Streaming<proto::SweepResponse>);

/// Some rows of a sweep, or none if the message only reports progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPart {
    /// A column per axis, then a list column per output. The last part has every warning.
    pub reply: Reply,
    /// If not 0, the table is one row whose lists continue the previous part's from this position.
    pub offset: u64,
    /// How much of the work is done.
    pub progress: proto::Progress,
}

impl Sweep {
    /// The next part, or `None` at the end.
    pub async fn next(&mut self) -> Result<Option<SweepPart>, Error> {
        let Some(proto::SweepResponse { data, meta, offset, progress }) = self.0.message().await? else {
            return Ok(None);
        };
        Ok(Some(SweepPart {
            reply: Reply::decode(data, meta)?,
            offset,
            progress: progress.unwrap_or_default(),
        }))
    }
}

/// The values of a feed. Dropping it unsubscribes.
#[derive(Debug)]
pub struct Subscription {
    responses: Streaming<proto::SubscribeResponse>,
    position: String,
}

impl Subscription {
    pub(crate) fn new(response: Response<Streaming<proto::SubscribeResponse>>) -> Self {
        let position = response.metadata().get("barometer-position").and_then(|value| value.to_str().ok());
        Self { position: position.unwrap_or_default().to_owned(), responses: response.into_inner() }
    }

    /// Waits for the next rows. `None` means that the server has ended the subscription.
    pub async fn next(&mut self) -> Result<Option<Reply>, Error> {
        while let Some(response) = self.responses.message().await? {
            let reply = response.values.map(|values| Reply::decode(values.data, values.meta)).transpose()?;
            if !response.position.is_empty() {
                self.position = response.position;
            }
            if reply.is_some() {
                return Ok(reply);
            }
        }
        Ok(None)
    }

    /// Subscribe with this `position` to go on right after the rows received so far.
    pub fn position(&self) -> &str {
        &self.position
    }
}
