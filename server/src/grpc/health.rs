//! Standard gRPC health. It follows readiness, and a watch ends on draining so as not to hold it up.

use std::sync::Arc;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tonic::{Request, Response, Status};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse, health_server};

use crate::app::App;

const SERVICES: &[&str] =
    &["", "barometer.v1.IndicatorService", "barometer.v1.FeedService", "arrow.flight.protocol.FlightService"];

pub(super) struct Health(pub(super) Arc<App>);

impl Health {
    fn status(&self, request: &HealthCheckRequest) -> ServingStatus {
        match (SERVICES.contains(&request.service.as_str()), self.0.is_ready()) {
            (false, _) => ServingStatus::ServiceUnknown,
            (true, true) => ServingStatus::Serving,
            (true, false) => ServingStatus::NotServing,
        }
    }
}

fn reply(status: ServingStatus) -> HealthCheckResponse {
    HealthCheckResponse { status: status.into() }
}

#[tonic::async_trait]
impl health_server::Health for Health {
    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        match self.status(request.get_ref()) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("no such service")),
            status => Ok(Response::new(reply(status))),
        }
    }

    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let now = self.status(request.get_ref());
        let draining = stream::once(self.0.draining.clone().cancelled_owned());
        let statuses = stream::iter([now]).chain(draining.map(|()| ServingStatus::NotServing));
        Ok(Response::new(statuses.map(reply).map(Ok).boxed()))
    }
}
