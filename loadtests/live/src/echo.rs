//! The floor for a round trip: the same call on tonic, hyper and tokio, answered with its own table.

use barometer_proto::v1::indicator_service_server::{IndicatorService, IndicatorServiceServer};
use barometer_proto::v1::{self as pb, stream_request, stream_response};
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use tonic::transport::server::{Server, TcpIncoming};
use tonic::{Request, Response, Status, Streaming};

pub async fn serve() -> crate::Result<()> {
    let connections = TcpIncoming::bind(([127, 0, 0, 1], 0).into())?.with_nodelay(Some(true));
    println!("http://{}", connections.local_addr()?);
    Ok(Server::builder().serve_with_incoming(IndicatorServiceServer::new(Echo), connections).await?)
}

struct Echo;

type Reply<T> = Result<Response<T>, Status>;

fn echo(request: pb::StreamRequest) -> pb::StreamResponse {
    let message = match request.message {
        Some(stream_request::Message::Bars(table)) => {
            stream_response::Message::Values(pb::Values { data: Some(table), meta: None })
        }
        _ => stream_response::Message::Opened(pb::Opened::default()),
    };
    pb::StreamResponse { message: Some(message) }
}

fn only_streams<T>() -> Reply<T> {
    Err(Status::unimplemented("this server only echoes streams"))
}

#[tonic::async_trait]
impl IndicatorService for Echo {
    type StreamStream = BoxStream<'static, Result<pb::StreamResponse, Status>>;
    type SweepStream = BoxStream<'static, Result<pb::SweepResponse, Status>>;

    async fn stream(&self, request: Request<Streaming<pb::StreamRequest>>) -> Reply<Self::StreamStream> {
        Ok(Response::new(request.into_inner().map_ok(echo).boxed()))
    }

    async fn list_indicators(
        &self,
        _: Request<pb::ListIndicatorsRequest>,
    ) -> Reply<pb::ListIndicatorsResponse> {
        only_streams()
    }

    async fn compute(&self, _: Request<pb::ComputeRequest>) -> Reply<pb::ComputeResponse> {
        only_streams()
    }

    async fn sweep(&self, _: Request<pb::SweepRequest>) -> Reply<Self::SweepStream> {
        only_streams()
    }
}
