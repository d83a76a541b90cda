//! The record of one request, which is logged and counted when it ends.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use metrics::SharedString;
use tokio::time::Instant;
use tracing::Span;

use super::routes::Route;
use crate::memory::Reservation;
use crate::net::{Activity, Busy};
use crate::telemetry::Counted;

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(super) struct Call {
    pub(super) id: HeaderValue,
    pub(super) span: Span,
    pub(super) memory: Arc<Reservation>,
    pub(super) connection: Activity,
    pub(super) deadline: Option<Instant>,
    grpc: bool,
    route: SharedString,
    /// None if the caller went away first.
    status: Option<SharedString>,
    started: Instant,
    _in_flight: (Busy, Counted),
}

impl Call {
    pub(super) fn begin(request: &Request, route: &Route, memory: Reservation) -> Self {
        let started = Instant::now();
        let id = request.headers().get(REQUEST_ID).filter(|id| is_plain(id)).cloned().unwrap_or_else(new_id);
        let connection = request.extensions().get::<Activity>().cloned().unwrap_or_default();
        let request_id = id.to_str().unwrap_or_default();
        Self {
            // The route and not the URI, whose query may hold a key.
            span: tracing::info_span!("request", request_id, route = &*route.label),
            id,
            memory: Arc::new(memory),
            deadline: grpc_timeout(request.headers()).filter(|_| route.grpc).map(|timeout| started + timeout),
            grpc: route.grpc,
            route: route.label.clone(),
            status: None,
            started,
            _in_flight: (connection.call(), Counted::new("barometer_requests_in_flight")),
            connection,
        }
    }

    pub(super) fn note_head(&mut self, status: StatusCode, headers: &HeaderMap) {
        if self.grpc {
            self.note_trailers(headers);
        } else {
            self.status = Some(status.as_str().to_owned().into());
        }
    }

    pub(super) fn note_trailers(&mut self, trailers: &HeaderMap) {
        if let Some(code) = trailers.get("grpc-status") {
            self.status = Some(format!("{:?}", tonic::Code::from_bytes(code.as_bytes())).into());
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let seconds = self.started.elapsed().as_secs_f64();
        let protocol = if self.grpc { "grpc" } else { "http" };
        let status = self.status.take().unwrap_or(SharedString::const_str("Cancelled"));
        tracing::debug!(parent: &self.span, status = &*status, seconds, "finished");
        metrics::histogram!("barometer_request_seconds", "protocol" => protocol, "route" => self.route.clone())
            .record(seconds);
        metrics::counter!("barometer_requests_total", "protocol" => protocol, "route" => self.route.clone(), "status" => status)
            .increment(1);
    }
}

/// A caller's own id is kept only if it cannot forge or flood a log line.
fn is_plain(id: &HeaderValue) -> bool {
    let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte);
    (1..=128).contains(&id.len()) && id.as_bytes().iter().all(plain)
}

fn new_id() -> HeaderValue {
    static SCRAMBLE: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let id = format!("{:016x}", SCRAMBLE.hash_one(COUNT.fetch_add(1, Relaxed)));
    HeaderValue::try_from(id).expect("hexadecimal digits are a valid header")
}

/// gRPC's deadline header: at most eight digits, then a unit.
fn grpc_timeout(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get("grpc-timeout")?.to_str().ok().filter(|text| (2..=9).contains(&text.len()))?;
    let (count, unit) = text.split_at(text.len() - 1);
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
}
