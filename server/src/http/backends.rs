//! `GET /v1/backends`.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use barometer_engine::{Backend, GpuStatus};
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::App;
use crate::backends::Costs;
use crate::problem::Problem;

#[derive(Serialize, ToSchema)]
struct Backends<'a> {
    backends: Vec<BackendEntry>,
    /// The threads that compute.
    threads: usize,
    cost_table: &'a Costs,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Backend)]
struct BackendEntry {
    /// What the option `backend` takes.
    name: &'static str,
    available: bool,
    /// Why it is not available.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The GPU that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<String>,
}

/// List the backends, and the cost table in use
#[utoipa::path(get, path = "/v1/backends", tag = "Operations", operation_id = "backends", responses(
    (status = 200, description = "What this machine can compute on.", body = Backends),
))]
pub(super) async fn list(State(app): State<Arc<App>>) -> Result<Response, Problem> {
    // Just after the start, the driver may still be loading.
    let reply = tokio::task::spawn_blocking(move || {
        let mut backends: Vec<_> = [Backend::Scalar, Backend::Avx2, Backend::Avx512, Backend::Neon]
            .map(|backend| {
                entry(backend, (!backend.is_available()).then(|| "this processor lacks it".into()))
            })
            .into();
        let GpuStatus { device, reason, .. } = GpuStatus::get();
        backends.push(BackendEntry { device, ..entry(Backend::Cuda, reason) });
        let (threads, costs) = (app.settings.threads.count(), app.backends.costs());
        Json(Backends { backends, threads, cost_table: &costs }).into_response()
    });
    reply.await.map_err(Problem::internal)
}

fn entry(backend: Backend, reason: Option<String>) -> BackendEntry {
    BackendEntry { name: backend.name(), available: reason.is_none(), reason, device: None }
}
