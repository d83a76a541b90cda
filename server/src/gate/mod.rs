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

#[cfg(test)]
mod tests {
    use std::io::Read;

    use axum::routing::get;
    use clap::{Args, Command, FromArgMatches};
    use tower::ServiceExt;

    use super::*;
    use crate::settings::Settings;

    /// One test, because a process has one `App`. Nothing listens on the addresses.
    #[tokio::test]
    async fn the_gate_warns_of_a_public_address_and_contains_a_panic() {
        let flags = Settings::augment_args(Command::new("serve")).get_matches_from(["serve"]);
        let app = App::new(Settings::from_arg_matches(&flags).unwrap()).await.unwrap();
        let gate = |address: &str| Gate::new(app.clone(), address.parse().unwrap()).unwrap();

        for (address, warns) in [("0.0.0.0:8750", true), ("127.0.0.1:8750", false), ("[::1]:8750", false)] {
            let (mut reader, writer) = std::io::pipe().unwrap();
            let logs = tracing_subscriber::fmt().with_writer(std::sync::Mutex::new(writer)).finish();
            tracing::subscriber::with_default(logs, || gate(address));
            let mut log = String::new();
            reader.read_to_string(&mut log).unwrap();
            assert_eq!(log.contains("without API keys"), warns, "{address}: {log}");
        }

        let routes = Router::new().route("/panic", get(async || -> &str { panic!("on purpose") }));
        let routes = gate("127.0.0.1:8750").guard(routes.route("/fine", get("fine")));
        for (path, status) in [("/panic", 500), ("/fine", 200)] {
            let reply =
                routes.clone().oneshot(Request::get(path).body(Body::empty()).unwrap()).await.unwrap();
            assert_eq!(reply.status(), status);
        }
    }
}
