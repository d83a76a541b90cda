//! `GET /v1/stream`.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{CloseFrame, Message as Frame, WebSocket, WebSocketUpgrade, close_code};
use axum::response::Response;
use bytes::Bytes;
use bytesize::ByteSize;
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep, timeout};
use tracing::Instrument;

use super::json;
use super::messages::{Json, encode};
use super::session::{Session, shutting_down};
use crate::app::App;
use crate::problem::{Code, Problem, shortened};

/// How long the client has to read the last messages. Closing sooner could reset them away.
const LINGER: Duration = Duration::from_secs(2);
/// As for uploads, a client slower than about 10 kB/s runs out of time.
const TIME_PER_BYTE: Duration = Duration::from_micros(100);
const PINGS_MISSED: u32 = 2;

/// Keep indicators up to date over a WebSocket
///
/// Send `{"open": {"indicators": [...]}}`, then `{"bars": TABLE}`, `{"ticks": TABLE}` or `{"snapshot": {}}`.
/// Each message gets one answer.
#[utoipa::path(
    get, path = "/v1/stream", tag = "Streams",
    responses((status = 101, description = "The WebSocket is open.")),
)]
pub(crate) async fn stream(
    State(app): State<Arc<App>>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response, Problem> {
    let not_a_socket = |why: WebSocketUpgradeRejection| {
        Problem::new(Code::InvalidRequest, format!("this route is a WebSocket: {}", why.body_text()))
    };
    let upgrade = upgrade.map_err(not_a_socket)?;
    let session = Session::new(app.clone())?;
    let (most, _) = message_limit(&app);
    let upgrade = upgrade.max_message_size(most).max_frame_size(most).read_buffer_size(16 << 10);
    let (tracked, span) = (app.tasks.token(), tracing::Span::current());
    Ok(upgrade.on_upgrade(move |socket| {
        async move {
            Connection { socket, session, app }.serve().await;
            drop(tracked);
        }
        .instrument(span)
    }))
}

fn message_limit(app: &App) -> (usize, &'static str) {
    let own = (app.settings.streams.max_websocket_message, "--max-websocket-message");
    own.min((app.settings.limits.max_body, "--max-body"))
}

struct Connection {
    socket: WebSocket,
    session: Session,
    app: Arc<App>,
}

impl Connection {
    async fn serve(mut self) -> Option<()> {
        let reason = self.converse().await?;
        reason.record();
        let last = match self.session.farewell(&reason).await {
            Some(snapshot) => Some(encode(snapshot)),
            None => (reason.code != Code::Unavailable).then(|| json::error(&reason)),
        };
        if let Some(text) = last {
            self.send(text.len(), Frame::text(text)).await?;
        }
        let code = match reason.code {
            Code::Unavailable => close_code::RESTART,
            Code::Overloaded => close_code::AGAIN,
            Code::LimitExceeded => close_code::SIZE,
            _ => close_code::ERROR,
        };
        let reason = shortened(&reason.detail, 110).into();
        self.send(0, Frame::Close(Some(CloseFrame { code, reason }))).await?;
        if code == close_code::SIZE {
            // The rest of the message cannot be read, and so neither can the client's close.
            sleep(LINGER).await;
        }
        timeout(LINGER, async { while let Some(Ok(_)) = self.socket.recv().await {} }).await.ok()
    }

    /// Returns why the server ends the stream, or `None` if the client has gone.
    async fn converse(&mut self) -> Option<Problem> {
        let period = self.app.settings.timeouts.client_timeout;
        let mut pings = interval_at(Instant::now() + period, period);
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut unanswered = 0;
        let stopping = self.app.shutdown.clone().cancelled_owned();
        tokio::pin!(stopping);
        loop {
            let frame = tokio::select! {
                biased;
                () = &mut stopping => return Some(shutting_down()),
                frame = self.socket.recv() => frame?,
                _ = pings.tick() => {
                    unanswered += 1;
                    (unanswered <= PINGS_MISSED).then_some(())?;
                    self.send(0, Frame::Ping(Bytes::new())).await?;
                    continue;
                }
            };
            unanswered = 0;
            let json = match frame {
                Ok(frame @ (Frame::Text(_) | Frame::Binary(_))) => frame.into_data(),
                // After a close, the next read sends our reply and ends.
                Ok(_) => continue,
                Err(error) => return self.unreadable(error),
            };
            match self.session.answer(Json(json)).await {
                Ok(text) => self.send(text.len(), Frame::text(text)).await?,
                Err(problem) => return Some(problem),
            }
            // Messages that are already buffered would otherwise keep the thread.
            tokio::task::consume_budget().await;
        }
    }

    async fn send(&mut self, bytes: usize, frame: Frame) -> Option<()> {
        let patience = self.app.settings.timeouts.client_timeout + TIME_PER_BYTE * bytes.min(1 << 20) as u32;
        timeout(patience, self.socket.send(frame)).await.ok()?.ok()
    }

    fn unreadable(&self, error: axum::Error) -> Option<Problem> {
        let (most, flag) = message_limit(&self.app);
        let too_large = matches!(error.into_inner().downcast_ref(), Some(tungstenite::Error::Capacity(_)));
        too_large.then(|| Problem::limit(format!("a message is larger than {}", ByteSize(most as u64)), flag))
    }
}
