//! The HTTP adapter.

mod backends;
pub(crate) mod body;
mod catalogue;
mod compute;
mod openapi;
mod probes;
pub(crate) mod query;
mod reply;

use std::sync::Arc;

use axum::Router;
use axum::http::Method;
use axum::routing::{get, post};

use crate::app::App;
use crate::problem::{Code, Problem};

pub(crate) fn routes() -> Router<Arc<App>> {
    Router::new()
        .route("/v1/indicators", get(catalogue::list))
        .route("/v1/indicators/{name}", get(catalogue::describe))
        .route("/v1/compute", post(compute::compute))
        .route("/v1/sweep", post(compute::sweep))
        .route("/v1/stream", get(crate::stream::websocket::stream))
        .merge(crate::feeds::http::routes())
        .route("/v1/backends", get(backends::list))
        .route("/healthz", get(probes::healthz))
        .route("/readyz", get(probes::readyz))
        .route("/metrics", get(probes::prometheus))
        .merge(openapi::routes())
        .merge(crate::playground::routes())
        .method_not_allowed_fallback(wrong_method)
}

async fn wrong_method(method: Method) -> Problem {
    Problem::new(
        Code::MethodNotAllowed,
        format!("this route does not take {method}; `Allow` says what it takes"),
    )
}
