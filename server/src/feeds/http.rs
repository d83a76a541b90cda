//! The routes under `/v1/feeds`.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, Request, State};
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use barometer_proto::v1 as pb;
use barometer_tables::Format;
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::publish::Publication;
use super::spec::Spec;
use super::subscription::{Delivery, Subscription};
use crate::app::App;
use crate::http::{body, query};
use crate::problem::{Code, Problem, shortened};
use crate::request::Source;
use crate::stream::definition::Definition;
use crate::stream::input::Kind;
use crate::stream::json::{self, present};

const NS_PER_BYTE: f64 = 15.0;

type Name = Result<Path<String>, PathRejection>;

pub(crate) fn routes() -> Router<Arc<App>> {
    Router::new()
        .route("/v1/feeds", get(list))
        .route("/v1/feeds/{feed}", post(publish).delete(delete))
        .route("/v1/feeds/{feed}/values", get(subscribe))
}

/// Exactly one of `bars` and `ticks`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `bars` or `ticks`")]
#[schema(examples(json!({"bars": {"symbol": "ACME", "time": ["2026-03-02", "2026-03-03"], "close": [1, 2]}})))]
struct PublishRequest<'a> {
    /// A table of bars, with optional `symbol`, `time` and `closed`.
    #[serde(borrow, default, deserialize_with = "present")]
    #[schema(value_type = Option<Value>)]
    bars: Option<&'a RawValue>,
    /// A table with `time`, `price`, and optional `size` and `symbol`.
    #[serde(borrow, default, deserialize_with = "present")]
    #[schema(value_type = Option<Value>)]
    ticks: Option<&'a RawValue>,
    /// The same id with the same rows counts once within two minutes.
    id: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct PublishResponse {
    rows: u64,
    /// The number of the feed's entry that has the last of these rows.
    sequence: u64,
    /// The feed had this publish already, and nothing was added.
    duplicate: bool,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FeedList {
    feeds: Vec<Feed>,
}

#[derive(Serialize, ToSchema)]
struct Feed {
    name: String,
    /// The number of its oldest retained entry.
    first_sequence: u64,
    last_sequence: u64,
    bytes: u64,
}

/// A name that is not even text gets the usual error for a bad one.
fn name(path: Name) -> String {
    path.map(|Path(name)| name).unwrap_or_default()
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<std::borrow::Cow<'a, str>> {
    headers.get(name).filter(|value| !value.is_empty()).map(|value| String::from_utf8_lossy(value.as_bytes()))
}

/// Publish bars or ticks to a feed, which is created on first use
#[utoipa::path(
    post, path = "/v1/feeds/{feed}", tag = "Feeds",
    params(
        ("feed" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$"),
        ("kind" = Option<String>, Query, description = "With a bare table: `bars` or `ticks`."),
        ("Idempotency-Key" = Option<String>, Header, description = "The same as `id`."),
    ),
    request_body(content(
        (PublishRequest = "application/json"), (String = "text/csv"), ("application/vnd.apache.arrow.stream"),
    )),
    responses((status = 200, description = "The store has the rows.", body = PublishResponse)),
)]
pub(crate) async fn publish(
    State(app): State<Arc<App>>,
    feed: Name,
    request: Request,
) -> Result<Json<PublishResponse>, Problem> {
    let kind = bare_kind(request.uri())?;
    let id = text(request.headers(), "idempotency-key").unwrap_or_default().into_owned();
    let format =
        text(request.headers(), "content-type").and_then(|media_type| Format::from_media_type(&media_type));
    let memory = body::reservation(&app, request.extensions());
    let body = body::read(&app, request).await?;
    let cost = body.len() as f64 * NS_PER_BYTE;
    let decode = move || {
        let start = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&body).trim_ascii_start();
        if kind.is_some() || !start.starts_with(b"{") {
            return Ok(Publication { kind, source: Source::File(body, format), id });
        }
        json::leniently(body, |json| serde_json::from_slice(json).map(|request| unwrap(json, request, &id)))?
    };
    let reply = super::publish::publish(&app, &name(feed), cost, memory, decode).await?;
    Ok(Json(PublishResponse { rows: reply.rows, sequence: reply.sequence, duplicate: reply.duplicate }))
}

fn bare_kind(uri: &Uri) -> Result<Option<Kind>, Problem> {
    query::pairs(uri).try_fold(None, |_, (name, value)| match (&*name, &*value) {
        ("kind", "bars") => Ok(Some(Kind::Bars)),
        ("kind", "ticks") => Ok(Some(Kind::Ticks)),
        _ => {
            let detail = "the only parameter of a publish is `kind`, which is bars or ticks";
            Err(Problem::new(Code::InvalidParameter, detail).field(shortened(&name, 80)))
        }
    })
}

fn unwrap(json: &Bytes, request: PublishRequest, header_id: &str) -> Result<Publication, Problem> {
    let (kind, table) = match (request.bars, request.ticks) {
        (Some(bars), None) => (Kind::Bars, bars),
        (None, Some(ticks)) => (Kind::Ticks, ticks),
        _ => return Err(Problem::new(Code::InvalidRequest, "a publish has one of `bars` and `ticks`")),
    };
    let id = request.id.unwrap_or_else(|| header_id.to_owned());
    Ok(Publication { kind: Some(kind), source: json::table(json, kind, table)?, id })
}

/// Follow a feed's indicators as server-sent events
///
/// Each event's `data` is `{"values": {"columns", "meta"}}`, and its `id` is a position to resume from.
#[utoipa::path(
    get, path = "/v1/feeds/{feed}/values", tag = "Feeds",
    params(
        ("feed" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$"),
        ("indicator" = Vec<String>, Query, description = "An expression. May be repeated."),
        ("symbol" = Option<Vec<String>>, Query, description = "May be repeated. Default: all."),
        ("interval" = Option<String>, Query, description = "The length of the bars that ticks build: `1s` to `1w`."),
        ("emit" = Option<String>, Query, description = "`update` (default) or `close`."),
        ("where" = Option<String>, Query, description = "Send only the rows where this condition holds."),
        ("missing" = Option<String>, Query, description = "`skip` (default) or `restart`."),
        ("tail" = Option<u32>, Query, description = "Past rows of each symbol to send first."),
        ("position" = Option<String>, Query, description = "Go on after this event."),
        ("Last-Event-ID" = Option<String>, Header, description = "Overrides `position`."),
    ),
    responses((status = 200, description = "Events, without end.", content_type = "text/event-stream")),
)]
pub(crate) async fn subscribe(
    State(app): State<Arc<App>>,
    feed: Name,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let (mut definition, mut symbols, mut position) = (Definition::default(), Vec::new(), String::new());
    for (name, value) in query::pairs(&uri) {
        match &*name {
            "indicator" | "indicators" => definition.indicators.push(value.into_owned()),
            "symbol" | "symbols" => symbols.push(value.into_owned()),
            "interval" => definition.interval = value.into_owned(),
            "emit" => definition.emit = value.into_owned(),
            "position" => position = value.into_owned(),
            option => definition.options.set(option, &value)?,
        }
    }
    let spec = Spec::plan(&app, name(feed), definition, symbols).await?;
    let position = text(&headers, "last-event-id").unwrap_or(position.into());
    let subscription = Subscription::open(app, spec, &position).await?;

    let first = subscription.position().map_or(Delivery::Idle, Delivery::Position);
    let events = stream::iter([Ok(first)])
        .chain(subscription.deliveries())
        .map(|next| Ok::<_, Infallible>(encode(next)));
    let headers = [
        (header::CONTENT_TYPE.as_str(), "text/event-stream"),
        (header::CACHE_CONTROL.as_str(), "no-cache"),
        // Or nginx holds the events back.
        ("x-accel-buffering", "no"),
    ];
    Ok((headers, Body::from_stream(events)).into_response())
}

fn encode(delivery: Result<Delivery, Problem>) -> Bytes {
    match delivery {
        Ok(Delivery::Event(event)) => event.server_sent(),
        Ok(Delivery::Position(position)) => format!("id: {position}\n\n").into(),
        Ok(Delivery::Idle) => Bytes::from_static(b":\n\n"),
        Err(problem) => {
            problem.record();
            format!("event: error\ndata: {}\n\n", json::error(&problem)).into()
        }
    }
}

/// List the feeds
#[utoipa::path(
    get, path = "/v1/feeds", tag = "Feeds",
    responses((status = 200, description = "Every feed, by name.", body = FeedList)),
)]
pub(crate) async fn list(State(app): State<Arc<App>>) -> Result<Json<FeedList>, Problem> {
    let describe = |pb::Feed { name, first_sequence, last_sequence, bytes }| Feed {
        name,
        first_sequence,
        last_sequence,
        bytes,
    };
    Ok(Json(FeedList { feeds: app.feeds.list().await?.into_iter().map(describe).collect() }))
}

/// Delete a feed with its history, and end its subscriptions
#[utoipa::path(
    delete, path = "/v1/feeds/{feed}", tag = "Feeds",
    params(("feed" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 204, description = "The feed is gone.")),
)]
pub(crate) async fn delete(State(app): State<Arc<App>>, feed: Name) -> Result<StatusCode, Problem> {
    app.feeds.delete(&name(feed)).await.map(|()| StatusCode::NO_CONTENT)
}
