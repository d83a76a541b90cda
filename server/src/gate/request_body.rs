//! A request on its way in: limited in size, charged to the memory budget as it arrives, and not
//! waited for without end.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::BoxError;
use axum::body::Body;
use axum::http::{Version, header, request};
use bytes::Bytes;
use futures_util::StreamExt;
use http_body::{Body as _, Frame, SizeHint};
use tokio::time::{Instant, Sleep, sleep, timeout};

use super::messages::Messages;
use super::routes::Route;
use crate::limits::body_too_large;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::settings::Settings;

/// Each byte buys this much waiting, so an upload slower than about 10 kB/s runs out of time.
const TIME_PER_BYTE: Duration = Duration::from_micros(100);

/// How long the rest of a refused upload is read and thrown away. Many HTTP/1 clients read nothing until
/// they have sent everything, and closing on them would turn a clear refusal into a broken pipe.
const UPLOAD_LINGER: Duration = Duration::from_secs(10);

/// The same for a stream that the server ends first. Dropping its request resets it, and a proxy such as
/// haproxy may then discard the snapshot and the status that it has yet to pass on.
const STREAM_LINGER: Duration = Duration::from_secs(2);

pub(super) struct RequestBody {
    body: Body,
    /// For gRPC.
    messages: Option<Messages>,
    endless: bool,
    received: usize,
    max_body: usize,
    memory: Arc<Reservation>,
    patience: Patience,
    linger: Option<Duration>,
}

impl RequestBody {
    pub(super) fn wrap(
        body: Body,
        head: &request::Parts,
        route: &Route,
        memory: Arc<Reservation>,
        settings: &Settings,
    ) -> Body {
        if body.is_end_stream() {
            return body;
        }
        let most = settings.timeouts.client_timeout;
        let is_upload = head.version < Version::HTTP_2 && !head.headers.contains_key(header::EXPECT);
        Body::new(Self {
            body,
            messages: route.request.clone().map(Messages::new),
            endless: route.endless,
            received: 0,
            max_body: settings.limits.max_body,
            memory,
            patience: Patience { most, left: most, timer: None },
            linger: if route.endless { Some(STREAM_LINGER) } else { is_upload.then_some(UPLOAD_LINGER) },
        })
    }

    fn between_messages(&self) -> bool {
        self.endless && self.messages.as_ref().is_some_and(|messages| messages.unfinished() == 0)
    }

    fn receive(&mut self, data: &[u8]) -> Result<(), Problem> {
        self.patience.earn(data.len());
        self.received += data.len();
        let (memory, size) = match &mut self.messages {
            None => (data.len(), self.received),
            Some(messages) => {
                let (memory, longest) = messages.advance(data)?;
                (memory, if self.endless { longest } else { self.received + messages.missing() })
            }
        };
        if size > self.max_body {
            return Err(body_too_large(self.max_body));
        }
        self.memory.grow(memory)?;
        if let Some(messages) = self.messages.as_ref().filter(|_| self.endless) {
            // Earlier messages are handed on, and are then their reader's to count.
            self.memory.shrink_to(messages.unfinished());
        }
        Ok(())
    }

    fn poll_checked(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        if self.body.size_hint().lower() > self.max_body as u64 {
            return self.fail(body_too_large(self.max_body));
        }
        match Pin::new(&mut self.body).poll_frame(context) {
            Poll::Ready(Some(Ok(frame))) => match frame.data_ref().map(|data| self.receive(data)) {
                Some(Err(problem)) => self.fail(problem),
                _ => Poll::Ready(Some(Ok(frame))),
            },
            Poll::Ready(end) => {
                self.linger = None;
                Poll::Ready(end.map(|end| end.map_err(axum::Error::into_inner)))
            }
            Poll::Pending if !self.between_messages() && self.patience.is_spent(context) => {
                self.linger = None;
                self.fail(Problem::new(Code::Timeout, "the request arrived too slowly (--client-timeout)"))
            }
            Poll::Pending => Poll::Pending,
        }
    }

    fn fail(&self, problem: Problem) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let grpc = self.messages.is_some();
        Poll::Ready(Some(Err(if grpc { tonic::Status::from(problem).into() } else { problem.into() })))
    }
}

impl http_body::Body for RequestBody {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        self.get_mut().poll_checked(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for RequestBody {
    fn drop(&mut self) {
        if let Some(linger) = self.linger.filter(|_| !self.body.is_end_stream()) {
            let mut rest = std::mem::take(&mut self.body).into_data_stream();
            tokio::spawn(timeout(linger, async move { while let Some(Ok(_)) = rest.next().await {} }));
        }
    }
}

/// How much longer the client may keep the server waiting.
struct Patience {
    most: Duration,
    left: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Patience {
    fn earn(&mut self, bytes: usize) {
        if let Some(timer) = self.timer.take() {
            self.left = timer.deadline().saturating_duration_since(Instant::now());
        }
        self.left = self.most.min(self.left + TIME_PER_BYTE * bytes as u32);
    }

    fn is_spent(&mut self, context: &mut Context<'_>) -> bool {
        self.timer.get_or_insert_with(|| Box::pin(sleep(self.left))).as_mut().poll(context).is_ready()
    }
}
