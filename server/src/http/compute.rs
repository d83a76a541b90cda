//! `POST /v1/compute` and `POST /v1/sweep`.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{Uri, header};
use axum::response::Response;
use barometer_tables::Format;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::openapi::{ComputeBody, SweepBody, TableReply};
use super::{body, query, reply};
use crate::app::App;
use crate::problem::{Code, Problem};
use crate::request::{FileEncoder, FilePart, Meta, Options, Question, Source, Upload};

/// A sweep's reply is held back up to this size, so that its headers can tell how it ended.
const HELD_BACK_BYTES: usize = 4 << 20;

/// Compute expressions over a table
///
/// The body is a JSON request, or a bare table with `indicator` and the options in the query.
#[utoipa::path(
    post, path = "/v1/compute", tag = "Compute",
    params(
        ("indicator" = Option<Vec<String>>, Query, description = "With a bare table: an expression. May be repeated."),
        Options,
    ),
    request_body(content(
        (ComputeBody = "application/json"), (String = "text/csv"), ("application/vnd.apache.arrow.stream"),
    )),
    responses(TableReply),
)]
pub(super) async fn compute(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    let format = reply::negotiate(request.headers())?;
    let (posted, upload) = Posted::read(&app, request).await?;
    let decode = move || posted.decode().and_then(|(question, source)| question.compute(source));
    let encode = move |columns, meta| FilePart::whole(format, columns, meta);
    let file = app.pipeline.compute(upload, decode, format, encode).await?;
    Ok(reply::table(format, &file.meta, file.bytes.into()))
}

/// Compute one expression for every combination of a grid
///
/// The body is a JSON request, or a bare table with `indicator`, `grid` and the options in the query.
/// CSV and Arrow replies are streamed.
#[utoipa::path(
    post, path = "/v1/sweep", tag = "Compute",
    params(
        ("indicator" = Option<String>, Query, description = "With a bare table: the expression."),
        ("grid" = Option<Vec<String>>, Query, description = "An axis: `period=5:50:5` or `ma_type=sma,ema`. May be repeated."),
        Options,
    ),
    request_body(content(
        (SweepBody = "application/json"), (String = "text/csv"), ("application/vnd.apache.arrow.stream"),
    )),
    responses(TableReply),
)]
pub(super) async fn sweep(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    let format = reply::negotiate(request.headers())?;
    let (posted, upload) = Posted::read(&app, request).await?;
    let decode = move || posted.decode().and_then(|(question, source)| question.sweep(source));
    let mut parts = app.pipeline.sweep(upload, decode, FileEncoder::new(format)).await?;

    let (mut start, mut meta) = (Vec::new(), Meta::default());
    while format == Format::Json || start.len() < HELD_BACK_BYTES {
        let Some(part) = parts.try_next().await? else {
            return Ok(reply::table(format, &meta, start.into()));
        };
        meta = part.meta;
        if start.is_empty() { start = part.bytes } else { start.extend(part.bytes) }
    }
    // From here on, an error can only break the reply off.
    let rest = parts.map_ok(|part| part.bytes).inspect_err(Problem::record);
    Ok(reply::table(format, &meta, Body::from_stream(stream::iter([Ok(start)]).chain(rest))))
}

struct Posted {
    uri: Uri,
    body: Bytes,
    format: Option<Format>,
}

impl Posted {
    async fn read(app: &App, request: Request) -> Result<(Self, Upload), Problem> {
        let uri = request.uri().clone();
        let media_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        if media_type.is_some_and(|media_type| media_type.starts_with("multipart/")) {
            let detail = "send the file as the body, not as a form: `curl --data-binary @FILE`";
            return Err(Problem::new(Code::InvalidRequest, detail));
        }
        let format = media_type.and_then(Format::from_media_type);
        let memory = body::reservation(app, request.extensions());
        let body = body::read(app, request).await?;
        let upload = Upload::file(&body, memory);
        Ok((Self { uri, body, format }, upload))
    }

    fn decode(self) -> Result<(Question, Source), Problem> {
        let invalid = |field, detail| Err(Problem::new(Code::InvalidRequest, detail).field(field));
        let text = self.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.body);
        let is_object = text.trim_ascii_start().starts_with(b"{");
        let names_indicator = query::has_any(&self.uri, &["indicator", "indicators"]);
        let may_be_bare = names_indicator || query::has_any(&self.uri, &["where"]);
        let is_request = may_be_bare && is_object && Question::is_in(&self.body);
        let is_bare = names_indicator || (may_be_bare && !is_request);
        let (mut question, source) = match (is_bare, is_object) {
            (true, _) if is_request => {
                return invalid(
                    "indicator",
                    "with `indicator` in the query, the body must be the bare table",
                );
            }
            (true, _) if lost_its_line_ends(text) => {
                let detail = "the table is a single line; `curl -d` drops line ends, so use `--data-binary`";
                return Err(Problem::new(Code::Input("EMPTY_INPUT"), detail).field("data"));
            }
            (true, _) => (Question::default(), Source::File(self.body, self.format)),
            (false, true) => match Question::from_json(&self.body)? {
                (question, Some(data)) if matches!(data.as_bytes(), [b'{' | b'[', ..]) => {
                    (question, Source::Json(data))
                }
                _ => {
                    return invalid(
                        "data",
                        "the request needs `data`: an object of columns, or an array of rows",
                    );
                }
            },
            (false, false) => {
                let detail = "say what to compute: add `?indicator=EXPR` to the URL, or send a JSON request";
                return invalid("indicator", detail);
            }
        };
        query::apply(&self.uri, &mut question)?;
        Ok((question, source))
    }
}

/// A header and many numbers, all on one line.
fn lost_its_line_ends(text: &[u8]) -> bool {
    text.first().is_some_and(u8::is_ascii_alphabetic)
        && text.iter().all(|&byte| byte.is_ascii_graphic() || byte == b' ')
        && text.iter().filter(|byte| byte.is_ascii_digit()).count() > text.len() / 2
}
