//! What the gate needs to know about the route that a request is for.

use std::collections::HashMap;

use axum::extract::{MatchedPath, Request};
use axum::http::{Method, header};
use metrics::SharedString;
use prost::Message;
use prost_types::FileDescriptorSet;

use super::shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    /// Probes and static pages.
    Public,
    Read,
    /// Changes a feed.
    Publish,
}

#[derive(Clone)]
pub(super) struct Route {
    /// One of a fixed set, whatever the caller typed.
    pub(super) label: SharedString,
    pub(super) grpc: bool,
    /// The type of the messages that a gRPC method takes.
    pub(super) request: Option<Shape>,
    /// The request is an open-ended series of separate messages.
    pub(super) endless: bool,
    pub(super) access: Access,
}

/// The gRPC methods, by path.
pub(super) struct Routes(HashMap<String, Route>);

const UNKNOWN: SharedString = SharedString::const_str("other");

impl Routes {
    pub(super) fn new() -> Result<Self, prost::DecodeError> {
        let mut files = Vec::new();
        for descriptors in crate::grpc::DESCRIPTORS {
            files.extend(FileDescriptorSet::decode(*descriptors)?.file);
        }
        let exchange = "arrow.flight.protocol.FlightService/DoExchange".to_owned();
        let mut methods = vec![(exchange, Shape::of_flight_data(), false)];
        for file in &files {
            for service in &file.service {
                methods.extend(service.method.iter().map(|method| {
                    let name = format!("{}.{}/{}", file.package(), service.name(), method.name());
                    (name, Shape::of(method.input_type(), &files), method.client_streaming())
                }));
            }
        }
        let routes = methods.into_iter().map(|(name, shape, endless)| {
            let path = format!("/{name}");
            let label = SharedString::from_shared(path.as_str().into());
            (path, Route { label, grpc: true, request: Some(shape), endless, access: grpc_access(&name) })
        });
        Ok(Self(routes.collect()))
    }

    pub(super) fn classify(&self, request: &Request) -> Route {
        // By path first: the services answer whatever the content type says.
        if let Some(route) = self.0.get(request.uri().path()) {
            return route.clone();
        }
        let grpc = is_grpc(request);
        let Some(path) = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str) else {
            let access = http_access(request.method(), request.uri().path()).max(Access::Read);
            return Route { label: UNKNOWN, grpc, request: None, endless: false, access };
        };
        let label = SharedString::from_shared(path.into());
        Route { label, grpc, request: None, endless: false, access: http_access(request.method(), path) }
    }
}

pub(super) fn is_grpc(request: &Request) -> bool {
    let kind = request.headers().get(header::CONTENT_TYPE);
    kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

fn grpc_access(method: &str) -> Access {
    let only_reads = |name: &str| ["Subscribe", "List", "Get"].iter().any(|verb| name.starts_with(verb));
    match method.split_once('/') {
        Some(("grpc.health.v1.Health", _)) => Access::Public,
        Some(("barometer.v1.FeedService", name)) if !only_reads(name) => Access::Publish,
        _ => Access::Read,
    }
}

fn http_access(method: &Method, path: &str) -> Access {
    let page = ["/", "/healthz", "/readyz", "/openapi.json", "/docs", "/favicon.ico"].contains(&path);
    if page || path.starts_with("/docs/") || path.starts_with("/assets/") {
        Access::Public
    } else if path.starts_with("/v1/feeds") && !method.is_safe() {
        Access::Publish
    } else {
        Access::Read
    }
}
