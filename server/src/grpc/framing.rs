//! The framing of `Compute` and `Sweep`, whose requests can be hundreds of megabytes.
//!
//! tonic would leave the Arrow table at an odd address, forcing a copy of every column; copy the
//! reply once more; and do all its decoding and encoding on the async runtime.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use barometer_proto::v1::indicator_service_server::IndicatorService;
use barometer_proto::v1::{self as pb, table::Form as Content};
use bytes::{BufMut, Bytes};
use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use http_body::Frame;
use http_body_util::StreamBody;
use prost::Message;
use prost::encoding::{decode_varint, encode_varint, encoded_len_varint};
use tonic::Status;
use tonic::metadata::MetadataMap;

use super::indicator_service::Indicators;
use crate::app::App;
use crate::http::body::reservation;
use crate::problem::{Code, Problem};

/// A flag for compression, then the message's length.
const PREFIX: usize = 5;

/// The key of a field number 1 that has a length: both `data` and, within it, `arrow_ipc`.
const FIELD_1: u8 = 0x0a;

/// Enough for the prefix and those two keys and lengths.
const HEAD: usize = PREFIX + 2 * 6;

const ALIGNMENT: usize = 64;
const PLAIN_NS_PER_BYTE: f64 = 2.0;

pub(super) async fn compute(State(app): State<Arc<App>>, request: Request) -> Response {
    let call = async {
        let reply = Indicators(app.clone()).compute(decode(&app, request).await?).await?.into_inner();
        let plain_bytes = reply.meta.as_ref().map_or(0, |meta| meta.rows) * column_count(&reply) * 8;
        let encode = move || frame(reply, |reply| &mut reply.data);
        let parts = app.workers.run_admitted(plain_bytes as f64 * PLAIN_NS_PER_BYTE, encode).await?;
        Ok(respond(stream::iter([Ok(parts)]).boxed()))
    };
    call.await.unwrap_or_else(Status::into_http)
}

pub(super) async fn sweep(State(app): State<Arc<App>>, request: Request) -> Response {
    let call = async {
        let replies = Indicators(app.clone()).sweep(decode(&app, request).await?).await?.into_inner();
        Ok(respond(replies.map(|reply| Ok(frame(reply?, |reply| &mut reply.data)?)).boxed()))
    };
    call.await.unwrap_or_else(Status::into_http)
}

async fn decode<M: Message + Default + 'static>(
    app: &App,
    request: Request,
) -> Result<tonic::Request<M>, Status> {
    let (head, body) = request.into_parts();
    let message = receive(body).await?;
    // The gate has counted both the message and what it decodes to.
    let copied = reservation(app, &head.extensions).bytes().saturating_sub(message.len());
    let decode = || M::decode(message).map_err(|error| Problem::new(Code::InvalidRequest, error.to_string()));
    let message = app.workers.run(copied as f64 * PLAIN_NS_PER_BYTE, decode).await?;
    Ok(tonic::Request::from_parts(MetadataMap::new(), head.extensions, message))
}

/// Sends the messages up to the first error, and then the status.
fn respond(messages: BoxStream<'static, Result<Vec<Bytes>, Status>>) -> Response {
    let frames = stream::unfold(Some(messages), async |messages| {
        let mut messages = messages?;
        let status = match messages.next().await {
            Some(Ok(parts)) => {
                return Some((parts.into_iter().map(Frame::data).map(Ok).collect(), Some(messages)));
            }
            Some(Err(status)) => status,
            None => Status::ok(""),
        };
        let mut trailers = HeaderMap::new();
        Some((vec![status.add_header(&mut trailers).map(|()| Frame::trailers(trailers))], None))
    });
    let body = Body::new(StreamBody::new(frames.flat_map(stream::iter)));
    ([(header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"))], body).into_response()
}

fn column_count(reply: &pb::ComputeResponse) -> u64 {
    match reply.data.as_ref().and_then(|table| table.form.as_ref()) {
        Some(Content::Columns(plain)) => plain.columns.len() as u64,
        _ => 0,
    }
}

/// Where the Arrow table starts, in a message whose fields are in the usual order.
fn arrow_start(message: &[u8]) -> Option<usize> {
    let mut rest = message;
    for _ in ["data", "arrow_ipc"] {
        rest = rest.strip_prefix(&[FIELD_1])?;
        decode_varint(&mut rest).ok()?;
    }
    Some(message.len() - rest.len())
}

/// Reads the one message of the call, placed so that its Arrow table is aligned.
async fn receive(body: Body) -> Result<Bytes, Status> {
    let malformed = || Problem::new(Code::InvalidRequest, "the call must carry exactly one whole message");
    let mut chunks =
        body.into_data_stream().map(|chunk| chunk.map_err(|error| Status::from_error(error.into())));
    let mut head = Bytes::new();
    while head.len() < HEAD
        && let Some(chunk) = chunks.next().await
    {
        head = if head.is_empty() { chunk? } else { [head, chunk?].concat().into() };
    }
    let (&[_, length @ ..], start) = head.split_first_chunk::<PREFIX>().ok_or_else(malformed)?;
    let length = u32::from_be_bytes(length) as usize;

    let mut buffer = Vec::<u8>::with_capacity(length + ALIGNMENT);
    let padding = (buffer.as_ptr().addr() + arrow_start(start).unwrap_or(0)).wrapping_neg() % ALIGNMENT;
    buffer.resize(padding, 0);
    buffer.extend_from_slice(start);
    while let Some(chunk) = chunks.next().await {
        buffer.extend_from_slice(&chunk?);
    }
    if buffer.len() != padding + length {
        return Err(malformed().into());
    }
    Ok(Bytes::from(buffer).slice(padding..))
}

/// The reply's bytes, in parts so that a large Arrow table is not copied.
fn frame<M: Message>(
    mut reply: M,
    data: fn(&mut M) -> &mut Option<pb::Table>,
) -> Result<Vec<Bytes>, Problem> {
    let length = u32::try_from(reply.encoded_len()).map_err(|_| {
        Problem::new(
            Code::LimitExceeded,
            "the reply would pass gRPC's 4 GiB; use Arrow Flight, or ask for less",
        )
    })?;
    let mut start = vec![0];
    start.put_u32(length);
    if let Some(pb::Table { form: Some(Content::ArrowIpc(table)) }) = data(&mut reply)
        && table.len() > 32 << 10
    {
        let (table, table_length) = (table.clone(), table.len() as u64);
        for length in [1 + encoded_len_varint(table_length) as u64 + table_length, table_length] {
            start.push(FIELD_1);
            encode_varint(length, &mut start);
        }
        *data(&mut reply) = None;
        return Ok(vec![start.into(), table, reply.encode_to_vec().into()]);
    }
    start.reserve(length as usize);
    reply.encode(&mut start).map_err(Problem::internal)?;
    Ok(vec![start.into()])
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;

    fn arrow(bytes: usize) -> Option<pb::Table> {
        Some(pb::Table { form: Some(Content::ArrowIpc((0..bytes).map(|at| at as u8).collect())) })
    }

    #[tokio::test]
    async fn the_arrow_table_is_aligned_however_the_message_is_cut() {
        for (bytes, cut) in [(1, 1), (200, 3), (200, 1000), (20_000, 7), (3_000_000, 16_384)] {
            let sent =
                pb::ComputeRequest { data: arrow(bytes), indicators: vec!["adx".into()], options: None };
            let wire = [&[0][..], &(sent.encoded_len() as u32).to_be_bytes(), &sent.encode_to_vec()].concat();
            let chunks: Vec<_> = wire.chunks(cut).map(|chunk| Ok::<_, Infallible>(chunk.to_vec())).collect();
            let message = receive(Body::from_stream(stream::iter(chunks))).await.unwrap();
            let received = pb::ComputeRequest::decode(message).unwrap();
            assert_eq!(received, sent);
            let Some(Content::ArrowIpc(table)) = received.data.unwrap().form else { panic!("not Arrow") };
            assert_eq!(table.as_ptr().addr() % ALIGNMENT, 0);
        }
    }

    #[test]
    fn a_reply_in_parts_is_what_prost_would_write() {
        for bytes in [10, 40_000, 3_000_000] {
            let meta = Some(pb::Meta { rows: 3, ..Default::default() });
            let reply = pb::ComputeResponse { data: arrow(bytes), meta };
            let whole =
                [&[0][..], &(reply.encoded_len() as u32).to_be_bytes(), &reply.encode_to_vec()].concat();
            assert_eq!(frame(reply, |reply| &mut reply.data).unwrap().concat(), whole);
        }
    }
}
