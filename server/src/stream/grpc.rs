//! `IndicatorService.Stream`.

use std::pin::Pin;
use std::sync::Arc;

use barometer_proto::v1::stream_request::Message as Sent;
use barometer_proto::v1::stream_response::Message as Received;
use barometer_proto::v1::{self as pb};
use futures_util::stream::{self, BoxStream, StreamExt};
use tokio_util::sync::WaitForCancellationFutureOwned;
use tonic::{Status, Streaming};

use super::definition::Definition;
use super::input::Kind;
use super::session::{self, Command, Encoder, Message, Reply, Session, shutting_down};
use crate::app::App;
use crate::grpc::table::Form;
use crate::problem::{Code, Problem};

struct Call {
    session: Session,
    requests: Streaming<pb::StreamRequest>,
    stopping: Pin<Box<WaitForCancellationFutureOwned>>,
    /// Set once the parting snapshot is out.
    ending: Option<Problem>,
}

/// A request is read only when the connection has room for its answer, so nothing queues up.
pub(crate) fn serve(
    app: &Arc<App>,
    requests: Streaming<pb::StreamRequest>,
) -> Result<BoxStream<'static, Result<pb::StreamResponse, Status>>, Problem> {
    let stopping = Box::pin(app.shutdown.clone().cancelled_owned());
    let call = Box::new(Call { session: Session::new(app.clone())?, requests, stopping, ending: None });
    let responses =
        stream::try_unfold(call, |mut call| async { Ok(call.next().await?.map(|next| (next, call))) });
    Ok(responses.boxed())
}

impl Call {
    async fn next(&mut self) -> Result<Option<pb::StreamResponse>, Status> {
        if let Some(reason) = self.ending.take() {
            return Err(reason.into());
        }
        let reason = tokio::select! {
            biased;
            () = &mut self.stopping => shutting_down(),
            request = self.requests.message() => {
                let Some(request) = request? else { return Ok(None) };
                match self.session.answer(request).await {
                    Ok(response) => return Ok(Some(response)),
                    Err(problem) => problem,
                }
            }
        };
        let Some(snapshot) = self.session.farewell(&reason).await else { return Err(reason.into()) };
        self.ending = Some(reason);
        Ok(Some(encode(snapshot, Form::Plain)?))
    }
}

impl Message for pb::StreamRequest {
    type Answer = pb::StreamResponse;
    const IS_JSON: bool = false;

    fn bytes(&self) -> usize {
        prost::Message::encoded_len(self)
    }

    fn encoder(&self) -> Encoder<Self::Answer> {
        match &self.message {
            Some(Sent::Bars(table) | Sent::Ticks(table)) if Form::of(Some(table)) == Form::Arrow => {
                |reply| encode(reply, Form::Arrow)
            }
            _ => |reply| encode(reply, Form::Plain),
        }
    }

    fn command(self) -> Result<Command, Problem> {
        command(self)
    }
}

fn command(request: pb::StreamRequest) -> Result<Command, Problem> {
    let tail = request.tail.map(|tail| tail as usize);
    let rows = |kind, table| Ok(Command::Rows { kind, sent: session::Sent::Proto(table), tail });
    match request.message {
        Some(Sent::Open(pb::Open { indicators, interval, emit, state, options })) => {
            let options = options.unwrap_or_default().into();
            Ok(Command::Open(Box::new(Definition { indicators, interval, emit, options }), state))
        }
        Some(Sent::Bars(table)) => rows(Kind::Bars, table),
        Some(Sent::Ticks(table)) => rows(Kind::Ticks, table),
        Some(Sent::Snapshot(_)) => Ok(Command::Snapshot),
        None => Err(Problem::new(
            Code::InvalidRequest,
            "a message has one of `open`, `bars`, `ticks` and `snapshot`",
        )),
    }
}

fn encode(reply: Reply, form: Form) -> Result<pb::StreamResponse, Problem> {
    let message = match reply {
        Reply::Opened(opened) => Received::Opened(opened),
        Reply::Values(answer) => Received::Values(answer.into_proto(form)?),
        Reply::Encoded(values) => Received::Values(values),
        Reply::Snapshot(state) => Received::Snapshot(pb::Snapshot { state: state.into() }),
        Reply::Error(problem) => Received::Error(problem.into()),
    };
    Ok(pb::StreamResponse { message: Some(message) })
}
