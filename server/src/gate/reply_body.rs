//! A reply on its way out. Its memory stays charged, and its connection watched, until the client
//! has taken it.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum::body::Body;
use axum::http::{HeaderMap, response};
use bytes::Bytes;
use http_body::{Frame, SizeHint};
use tokio::time::{Sleep, sleep_until};

use super::call::Call;
use crate::memory::Reservation;
use crate::net::Busy;

/// A large reply leaves in pieces, so that a slow reader can be told from a stalled one.
const PIECE: usize = 256 << 10;

pub(super) struct ReplyBody {
    body: Body,
    /// What is left of the body's latest frame.
    rest: Bytes,
    /// Held while it is the client, and not the body, that the reply waits for.
    unsent: Option<Busy>,
    deadline: Option<Pin<Box<Sleep>>>,
    call: Call,
}

impl ReplyBody {
    pub(super) fn new(body: Body, head: &response::Parts, mut call: Call) -> Self {
        call.note_head(head.status, &head.headers);
        let deadline = call.deadline.map(|deadline| Box::pin(sleep_until(deadline)));
        Self { body, rest: Bytes::new(), unsent: Some(call.connection.unsent()), deadline, call }
    }

    fn poll_body(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        if self.deadline.as_mut().is_some_and(|deadline| deadline.as_mut().poll(context).is_ready()) {
            (self.body, self.deadline) = (Body::empty(), None);
            let mut trailers = HeaderMap::new();
            let added = tonic::Status::from(super::too_late()).add_header(&mut trailers);
            return Poll::Ready(Some(added.map(|()| Frame::trailers(trailers)).map_err(axum::Error::new)));
        }
        self.call.span.in_scope(|| http_body::Body::poll_frame(Pin::new(&mut self.body), context))
    }
}

impl http_body::Body for ReplyBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let this = self.get_mut();
        if this.rest.is_empty() {
            this.unsent = None;
            let Some(frame) = ready!(this.poll_body(context)).transpose()? else { return Poll::Ready(None) };
            this.unsent = Some(this.call.connection.unsent());
            match frame.into_data() {
                Ok(data) => this.rest = data,
                Err(frame) => {
                    frame.trailers_ref().inspect(|trailers| this.call.note_trailers(trailers));
                    return Poll::Ready(Some(Ok(frame)));
                }
            }
        }
        let bytes = this.rest.split_to(this.rest.len().min(PIECE));
        let piece =
            Piece { bytes, _memory: this.call.memory.clone(), _unsent: this.call.connection.unsent() };
        Poll::Ready(Some(Ok(Frame::data(Bytes::from_owner(piece)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let exact = self.body.size_hint().exact();
        exact.map_or_else(SizeHint::new, |bytes| SizeHint::with_exact(bytes + self.rest.len() as u64))
    }
}

/// Dropped by hyper once it is written to the socket.
struct Piece {
    bytes: Bytes,
    _memory: Arc<Reservation>,
    _unsent: Busy,
}

impl AsRef<[u8]> for Piece {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}
