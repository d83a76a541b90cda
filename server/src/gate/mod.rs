//! What every request passes through, whatever its protocol: origins, keys, size limits, timeouts,
//! and its line in the log and the metrics.

mod call;
mod keys;
mod messages;
mod origins;
mod reply_body;
mod request_body;
mod routes;
mod shape;

use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, Version, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use tracing::Instrument;

use call::Call;
use keys::Keys;
use origins::Origins;
use reply_body::ReplyBody;
use request_body::RequestBody;
use routes::{Access, Route, Routes};

use crate::app::{App, Failure};
use crate::problem::{Code, Problem};

pub(crate) struct Gate {
    app: Arc<App>,
    keys: Keys,
    origins: Origins,
    routes: Routes,
}

impl Gate {
    pub(crate) fn new(app: Arc<App>, address: SocketAddr) -> Result<Self, Failure> {
        let keys = Keys::load(&app.settings.security)?;
        let local = address.ip().is_loopback();
        if !local && keys.is_empty() {
            tracing::warn!(%address, "listening beyond this machine without API keys: set --api-keys-file");
        }
        let origins = Origins::new(&app.settings.security.allow_origin, local && keys.is_empty())?;
        Ok(Self { app, keys, origins, routes: Routes::new()? })
    }

    pub(crate) fn guard(self, routes: Router<Arc<App>>) -> Router {
        let app = self.app.clone();
        routes.fallback(no_such_route).layer(from_fn_with_state(Arc::new(self), pass)).with_state(app)
    }

    /// Answers at once if the request may not go further, or need not.
    fn intercept(&self, request: &Request, route: &Route) -> Result<Option<Response>, Problem> {
        if route.access != Access::Public {
            self.origins.check(request)?;
        }
        if origins::is_preflight(request) {
            return Ok(Some(origins::preflight(request)));
        }
        self.keys.check(request, route.access)?;
        Ok(None)
    }
}

async fn pass(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let app = &gate.app;
    let route = gate.routes.classify(&request);
    let call = Call::begin(&request, &route, app.memory.account());
    let allowed_origin = gate.origins.to_echo(&request);
    let reusable = request.version() == Version::HTTP_11;

    let (mut head, body) = request.into_parts();
    head.extensions.insert(call.memory.clone());
    let body = RequestBody::wrap(body, &head, &route, call.memory.clone(), &app.settings);
    let request = Request::from_parts(head, body);

    let answer = async {
        if let Some(response) = gate.intercept(&request, &route)? {
            return Ok(response);
        }
        let handled = AssertUnwindSafe(next.run(request)).catch_unwind();
        let handled = match call.deadline {
            Some(deadline) => tokio::time::timeout_at(deadline, handled).await.map_err(|_| too_late())?,
            None => handled.await,
        };
        handled.map_err(|_| Problem::internal("a handler panicked"))
    };
    let answer = answer.map(|answer| answer.unwrap_or_else(|problem| refusal(problem, route.grpc)));
    let (mut head, body) = answer.instrument(call.span.clone()).await.into_parts();

    head.headers.insert(call::REQUEST_ID, call.id.clone());
    if !route.grpc {
        head.headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    }
    if let Some(origin) = allowed_origin {
        origins::allow(&mut head.headers, origin);
    }
    if reusable && !app.is_ready() && head.status != StatusCode::SWITCHING_PROTOCOLS {
        head.headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    let body = Body::new(ReplyBody::new(body, &head, call));
    Response::from_parts(head, body)
}

fn too_late() -> Problem {
    Problem::new(Code::Timeout, "the call passed its deadline")
}

fn refusal(problem: Problem, grpc: bool) -> Response {
    if grpc { tonic::Status::from(problem).into_http() } else { problem.into_response() }
}

async fn no_such_route(request: Request) -> Response {
    if routes::is_grpc(&request) {
        return tonic::Status::unimplemented("no such service").into_http();
    }
    Problem::new(Code::NotFound, "there is no such route; /docs lists them").into_response()
}
