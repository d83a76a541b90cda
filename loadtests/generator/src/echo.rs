//! What moving the bytes costs: a stock tonic server, with Barometer's windows, that computes nothing.

use barometer_client::Table;
use barometer_client::proto::indicator_service_server::{IndicatorService, IndicatorServiceServer};
use barometer_client::proto::{self as pb};
use futures_util::stream::Empty;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status, Streaming};

use crate::Error;
use crate::work::Question;

/// Answers every `Compute` with the answer to the question's first input, until it is killed.
pub async fn serve(question: &Question) -> Result<(), Error> {
    let expected =
        question.markets().next().ok_or("there is no input")?.expect(&question.indicators, question.tail)?;
    let columns = Vec::from_iter(expected.0.iter().map(|column| (column.name.as_str(), &column.values[..])));
    let echo = Echo(pb::ComputeResponse { data: Some((&Table::from_numbers(&columns)?).into()), meta: None });

    let connections = TcpIncoming::bind(([127, 0, 0, 1], 0).into())?.with_nodelay(Some(true));
    println!("The echo is listening on http://{}", connections.local_addr()?);
    let server = Server::builder()
        .initial_stream_window_size(4 << 20)
        .initial_connection_window_size(32 << 20)
        .max_frame_size(1 << 20);
    let service = IndicatorServiceServer::new(echo).max_decoding_message_size(usize::MAX);
    Ok(server.serve_with_incoming(service, connections).await?)
}

struct Echo(pb::ComputeResponse);

type Answer<T> = Result<Response<T>, Status>;

fn only_compute<T>() -> Answer<T> {
    Err(Status::unimplemented("the echo answers only Compute"))
}

#[tonic::async_trait]
impl IndicatorService for Echo {
    type SweepStream = Empty<Result<pb::SweepResponse, Status>>;
    type StreamStream = Empty<Result<pb::StreamResponse, Status>>;

    async fn compute(&self, _: Request<pb::ComputeRequest>) -> Answer<pb::ComputeResponse> {
        Ok(Response::new(self.0.clone()))
    }

    async fn list_indicators(
        &self,
        _: Request<pb::ListIndicatorsRequest>,
    ) -> Answer<pb::ListIndicatorsResponse> {
        only_compute()
    }

    async fn sweep(&self, _: Request<pb::SweepRequest>) -> Answer<Self::SweepStream> {
        only_compute()
    }

    async fn stream(&self, _: Request<Streaming<pb::StreamRequest>>) -> Answer<Self::StreamStream> {
        only_compute()
    }
}
