//! Arrow Flight's `DoExchange`: a table in, in batches, and its results out.
//!
//! The whole table is read before anything is written, so a client may write before it reads.

use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_flight::FlightData;
use arrow_flight::utils::batches_to_flight_data;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Response};
use barometer_tables::{Format, to_batch};
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use tonic::{Status, Streaming};

use crate::app::App;
use crate::http::body::reservation;
use crate::problem::{Code, Problem};
use crate::request::{Meta, Piece, Question, Source, SweepEncoder, Upload};

const BATCH_BYTES: usize = 2 << 20;

type Messages = BoxStream<'static, Result<FlightData, Status>>;

pub(super) async fn do_exchange(State(app): State<Arc<App>>, request: Request) -> Response {
    let service = tower::service_fn(move |request| exchange(app.clone(), request));
    let mut grpc = tonic::server::Grpc::new(tonic_prost::ProstCodec::default())
        .max_decoding_message_size(super::ANY_SIZE);
    grpc.streaming(service, request).await.into_response()
}

async fn exchange(
    app: Arc<App>,
    request: tonic::Request<Streaming<FlightData>>,
) -> Result<tonic::Response<Messages>, Status> {
    let memory = reservation(&app, request.extensions());
    let mut incoming = request.into_inner();
    let first = incoming.message().await?.unwrap_or_default();
    let command = first.flight_descriptor.map(|descriptor| descriptor.cmd).unwrap_or_default();
    let mut messages = vec![(first.data_header, first.data_body)];
    while let Some(message) = incoming.message().await? {
        memory.grow(size_of::<FlightData>())?;
        messages.push((message.data_header, message.data_body));
    }
    // Only now, because a client that is still writing would see a broken stream and not the error.
    let question = app.workers.run(command.len() as f64 * 10.0, move || question(&command)).await?;
    let (upload, source) = (Upload::binary(memory.bytes(), memory), Source::Messages(messages));

    let batches = if question.grid.is_some() {
        app.pipeline.sweep(upload, || question.sweep(source), Batches::default()).await?
    } else {
        let encode = |columns, meta| Ok((to_batch(columns)?, meta));
        let (batch, meta) =
            app.pipeline.compute(upload, || question.compute(source), Format::Arrow, encode).await?;
        slices(batch, meta)?
    };
    let replies = batches.map_ok(|messages| stream::iter(messages).map(Ok)).try_flatten();
    Ok(tonic::Response::new(replies.map_err(|problem: Problem| problem.into()).boxed()))
}

fn question(command: &bytes::Bytes) -> Result<Question, Problem> {
    let invalid = |detail| Err(Problem::new(Code::InvalidRequest, detail).field("descriptor"));
    if command.is_empty() {
        return invalid(r#"the descriptor must be a command such as {"indicators": ["rsi(14)"]}"#);
    }
    match Question::from_json(command)? {
        (question, None) => Ok(question),
        _ => invalid("the command has no `data`: write the table to the exchange"),
    }
}

/// Sends a compute's result in batches that any client accepts. The schema carries `meta` too, since
/// a client that reads everything at once does not see the messages' metadata.
fn slices(
    mut batch: RecordBatch,
    meta: Meta,
) -> Result<BoxStream<'static, Result<Vec<FlightData>, Problem>>, Problem> {
    let json = serde_json::to_string(&meta).map_err(Problem::internal)?;
    batch.schema_metadata_mut().insert("barometer.meta".to_owned(), json);
    let rows = batch.num_rows();
    let step = (rows / batch.get_array_memory_size().div_ceil(BATCH_BYTES).max(1)).max(1);
    let mut batches = Batches::default();
    let slices = (0..rows.max(1)).step_by(step).map(move |start| batch.slice(start, step.min(rows - start)));
    Ok(stream::iter(slices).map(move |slice| batches.messages(slice, &meta, None)).boxed())
}

#[derive(Default)]
struct Batches {
    schema_sent: bool,
}

impl Batches {
    fn messages(
        &mut self,
        batch: RecordBatch,
        meta: &Meta,
        progress: Option<(usize, usize)>,
    ) -> Result<Vec<FlightData>, Problem> {
        let mut note = serde_json::json!({ "meta": meta });
        if let Some((done, total)) = progress {
            note["progress"] = serde_json::json!({ "done": done, "total": total });
        }
        let mut messages = batches_to_flight_data(&batch.schema(), [&batch]).map_err(Problem::internal)?;
        if std::mem::replace(&mut self.schema_sent, true) {
            messages.remove(0);
        }
        if let Some(message) = messages.last_mut() {
            message.app_metadata = note.to_string().into();
        }
        Ok(messages)
    }
}

impl SweepEncoder for Batches {
    type Output = Vec<FlightData>;

    fn format(&self) -> Format {
        Format::Arrow
    }

    fn cuts_rows(&self) -> bool {
        false
    }

    fn encode(&mut self, piece: Piece, _: bool) -> Result<Self::Output, Problem> {
        self.messages(to_batch(piece.columns)?, &piece.meta, Some(piece.progress))
    }
}
