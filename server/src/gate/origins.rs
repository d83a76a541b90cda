//! Which web pages may call the server.
//!
//! CORS alone only hides the reply, and does not cover WebSockets, so requests are refused outright.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::problem::{Code, Problem};

pub(super) struct Origins {
    allowed: Vec<String>,
    /// The server relies on being unreachable, so a page whose DNS name was pointed at this machine
    /// must not pass for one of its own.
    local_names_only: bool,
}

impl Origins {
    pub(super) fn new(allowed: &[String], local_names_only: bool) -> Result<Self, String> {
        let allowed = allowed.iter().map(|origin| origin.trim().trim_end_matches('/').to_owned());
        let allowed: Vec<_> = allowed.filter(|origin| !origin.is_empty()).collect();
        match allowed.iter().find(|origin| *origin != "*" && authority(origin).is_none()) {
            Some(origin) => Err(format!("--allow-origin takes SCHEME://HOST[:PORT] or *, not `{origin}`")),
            None => Ok(Self { allowed, local_names_only }),
        }
    }

    fn allows(&self, origin: &str) -> bool {
        self.allowed.iter().any(|allowed| allowed == "*" || allowed.eq_ignore_ascii_case(origin))
    }

    /// The request's origin, if it is on the list.
    pub(super) fn to_echo(&self, request: &Request) -> Option<HeaderValue> {
        let origin = request.headers().get(header::ORIGIN)?;
        self.allows(origin.to_str().ok()?).then(|| origin.clone())
    }

    pub(super) fn check(&self, request: &Request) -> Result<(), Problem> {
        let text = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host =
            text("host").and_then(|host| host.parse().ok()).or_else(|| request.uri().authority().cloned());
        let own_host = host.clone().filter(|host| !self.local_names_only || is_local_name(host.host()));
        let permitted = match (text("origin"), text("sec-fetch-site")) {
            (Some(origin), _) => self.allows(origin) || (own_host.is_some() && authority(origin) == own_host),
            // Images, scripts and frames name no origin. A link that the user follows is let through.
            (None, Some("cross-site" | "same-site")) => {
                self.allows("*") || text("sec-fetch-dest") == Some("document")
            }
            // A page names no origin when it reads from its own host, even one that merely points here.
            (None, _) if own_host.is_none() && text("user-agent").is_some_and(is_browser) => {
                self.allows("*") || self.allowed.iter().any(|allowed| authority(allowed) == host)
            }
            (None, _) => true,
        };
        if permitted {
            return Ok(());
        }
        let detail = "pages from other origins may not call this server; allow yours with --allow-origin";
        Err(Problem::new(Code::PermissionDenied, detail))
    }
}

fn authority(origin: &str) -> Option<Authority> {
    origin.split_once("://")?.1.parse().ok()
}

fn is_browser(user_agent: &str) -> bool {
    user_agent.starts_with("Mozilla/")
}

fn is_local_name(host: &str) -> bool {
    host == "localhost"
        || host.ends_with(".localhost")
        || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}

pub(super) fn is_preflight(request: &Request) -> bool {
    request.method() == Method::OPTIONS
        && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

pub(super) fn preflight(request: &Request) -> Response {
    let mut headers = HeaderMap::new();
    headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST, DELETE"));
    headers.insert(header::ACCESS_CONTROL_MAX_AGE, HeaderValue::from_static("3600"));
    if let Some(wanted) = request.headers().get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_HEADERS, wanted.clone());
    }
    (StatusCode::NO_CONTENT, headers).into_response()
}

pub(super) fn allow(headers: &mut HeaderMap, origin: HeaderValue) {
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
    headers.append(header::VARY, HeaderValue::from_static("origin"));
}
