//! The routes for orchestrators and monitoring.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;

use crate::app::App;
use crate::problem::{Code, Problem};

/// Liveness
#[utoipa::path(get, path = "/healthz", tag = "Operations", security(()), responses(
    (status = 200, description = "The process is alive.", body = str, content_type = "text/plain"),
))]
pub(super) async fn healthz() -> &'static str {
    "ok\n"
}

/// Readiness
#[utoipa::path(get, path = "/readyz", tag = "Operations", security(()), responses(
    (status = 200, description = "The server wants traffic.", body = str, content_type = "text/plain"),
))]
pub(super) async fn readyz(State(app): State<Arc<App>>) -> Result<&'static str, Problem> {
    if app.is_ready() { Ok("ok\n") } else { Err(Problem::new(Code::Unavailable, "the server is draining")) }
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "Operations", responses(
    (status = 200, description = "The text exposition format.", body = str, content_type = "text/plain"),
))]
pub(super) async fn prometheus(State(app): State<Arc<App>>) -> impl IntoResponse {
    app.memory.publish_metrics();
    app.workers.publish_metrics();
    crate::backends::publish_metrics();
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], app.metrics.render())
}
