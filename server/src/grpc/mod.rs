//! The gRPC adapter, Arrow Flight included.

mod catalogue;
mod flight;
mod framing;
mod health;
mod indicator_service;
pub(crate) mod table;

use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::response::IntoResponse;
use axum::routing::post;
use barometer_proto::v1::feed_service_server::FeedServiceServer;
use barometer_proto::v1::indicator_service_server::IndicatorServiceServer;
use tonic::server::NamedService;
use tonic_health::pb::health_server::HealthServer;
use tower::Service;

use crate::app::{App, Failure};
use crate::feeds;
use indicator_service::Indicators;

/// The services that reflection describes.
pub(crate) const DESCRIPTORS: &[&[u8]] = &[
    barometer_proto::FILE_DESCRIPTOR_SET,
    tonic_health::pb::FILE_DESCRIPTOR_SET,
    tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
    tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
];

/// The gate limits the size of messages, with an error that names the flag.
const ANY_SIZE: usize = usize::MAX;

pub(crate) fn routes(app: &Arc<App>) -> Result<Router<Arc<App>>, Failure> {
    let reflection = || {
        let builder = tonic_reflection::server::Builder::configure().include_reflection_service(false);
        DESCRIPTORS.iter().fold(builder, |builder, set| builder.register_encoded_file_descriptor_set(set))
    };
    Ok(Router::new()
        .route("/barometer.v1.IndicatorService/Compute", post(framing::compute))
        .route("/barometer.v1.IndicatorService/Sweep", post(framing::sweep))
        .route("/arrow.flight.protocol.FlightService/DoExchange", post(flight::do_exchange))
        .merge(mount(
            IndicatorServiceServer::new(Indicators(app.clone())).max_decoding_message_size(ANY_SIZE),
        ))
        .merge(mount(
            FeedServiceServer::new(feeds::grpc::Service(app.clone())).max_decoding_message_size(ANY_SIZE),
        ))
        .merge(mount(HealthServer::new(health::Health(app.clone()))))
        .merge(mount(reflection().build_v1()?))
        .merge(mount(reflection().build_v1alpha()?)))
}

fn mount<S>(service: S) -> Router<Arc<App>>
where
    S: Service<Request, Response: IntoResponse, Error = Infallible, Future: Send>,
    S: NamedService + Clone + Send + Sync + 'static,
{
    Router::new().route_service(&format!("/{}/{{method}}", S::NAME), service)
}
