//! The one error type, and its forms: RFC 9457 JSON, a gRPC status, and a message in a stream.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;
use std::time::Duration;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use barometer_engine as engine;
use barometer_proto::v1 as pb;
use barometer_tables as tables;
use serde::{Serialize, Serializer};
use tonic_types::{ErrorDetails, StatusExt};
use utoipa::ToSchema;

pub(crate) const MEDIA_TYPE: &str = "application/problem+json";

/// A status travels in headers, twice and escaped, and clients refuse more than 8 KiB of those.
const GRPC_DETAIL_BYTES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    InvalidRequest,
    InvalidParameter,
    InvalidData,
    /// Any other fault in the input, under the code that the engine or the table reader gave it.
    Input(&'static str),
    LimitExceeded,
    BackendUnavailable,
    Overloaded,
    Unavailable,
    SlowSubscriber,
    HistoryLost,
    Unauthenticated,
    PermissionDenied,
    NotFound,
    MethodNotAllowed,
    NotAcceptable,
    UnsupportedEncoding,
    Timeout,
    Cancelled,
    Internal,
}

impl Code {
    fn forms(self) -> (&'static str, StatusCode, tonic::Code) {
        use {StatusCode as Http, tonic::Code as Grpc};
        match self {
            Code::InvalidRequest => ("INVALID_REQUEST", Http::BAD_REQUEST, Grpc::InvalidArgument),
            Code::InvalidParameter => ("INVALID_PARAMETER", Http::BAD_REQUEST, Grpc::InvalidArgument),
            Code::InvalidData => ("INVALID_DATA", Http::BAD_REQUEST, Grpc::InvalidArgument),
            Code::Input(name) => (name, Http::BAD_REQUEST, Grpc::InvalidArgument),
            Code::LimitExceeded => ("LIMIT_EXCEEDED", Http::PAYLOAD_TOO_LARGE, Grpc::ResourceExhausted),
            Code::BackendUnavailable => ("BACKEND_UNAVAILABLE", Http::BAD_REQUEST, Grpc::FailedPrecondition),
            Code::Overloaded => ("OVERLOADED", Http::SERVICE_UNAVAILABLE, Grpc::Unavailable),
            Code::Unavailable => ("UNAVAILABLE", Http::SERVICE_UNAVAILABLE, Grpc::Unavailable),
            Code::SlowSubscriber => ("SLOW_SUBSCRIBER", Http::TOO_MANY_REQUESTS, Grpc::ResourceExhausted),
            Code::HistoryLost => ("HISTORY_LOST", Http::GONE, Grpc::OutOfRange),
            Code::Unauthenticated => ("UNAUTHENTICATED", Http::UNAUTHORIZED, Grpc::Unauthenticated),
            Code::PermissionDenied => ("PERMISSION_DENIED", Http::FORBIDDEN, Grpc::PermissionDenied),
            Code::NotFound => ("NOT_FOUND", Http::NOT_FOUND, Grpc::NotFound),
            Code::MethodNotAllowed => ("METHOD_NOT_ALLOWED", Http::METHOD_NOT_ALLOWED, Grpc::Unimplemented),
            Code::NotAcceptable => ("NOT_ACCEPTABLE", Http::NOT_ACCEPTABLE, Grpc::InvalidArgument),
            Code::UnsupportedEncoding => {
                ("UNSUPPORTED_ENCODING", Http::UNSUPPORTED_MEDIA_TYPE, Grpc::Unimplemented)
            }
            Code::Timeout => ("TIMEOUT", Http::REQUEST_TIMEOUT, Grpc::DeadlineExceeded),
            Code::Cancelled => ("CANCELLED", Http::REQUEST_TIMEOUT, Grpc::Cancelled),
            Code::Internal => ("INTERNAL", Http::INTERNAL_SERVER_ERROR, Grpc::Internal),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.forms().0
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub(crate) struct Problem {
    pub(crate) code: Code,
    pub(crate) detail: String,
    pub(crate) field: Option<String>,
    pub(crate) span: Option<Range<u32>>,
    retry_after: Option<Duration>,
    status: StatusCode,
}

impl Problem {
    pub(crate) fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.forms().1;
        Self { code, detail: detail.into(), field: None, span: None, retry_after: None, status }
    }

    /// `excess` says what is too big, and `flag` is the setting that would allow it.
    pub(crate) fn limit(excess: impl Display, flag: &str) -> Self {
        Self::new(Code::LimitExceeded, format!("{excess}; the limit is set by {flag}"))
    }

    pub(crate) fn overloaded(detail: impl Into<String>, retry_after: Duration) -> Self {
        Self { retry_after: Some(retry_after), ..Self::new(Code::Overloaded, detail) }
    }

    /// A fault of the server. The cause goes to the log and not to the caller.
    pub(crate) fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "internal error");
        Self::new(Code::Internal, "the server failed on this request; its log has the cause")
    }

    pub(crate) fn field(self, field: impl Into<String>) -> Self {
        Self { field: Some(field.into()), ..self }
    }

    /// Overrides the code's usual HTTP status.
    pub(crate) fn status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    /// Counts a problem that is being sent to a caller.
    pub(crate) fn record(&self) {
        metrics::counter!("barometer_errors_total", "code" => self.code.name()).increment(1);
        tracing::debug!(code = self.code.name(), detail = ?self.detail, "refused");
    }
}

impl From<engine::Error> for Problem {
    fn from(error: engine::Error) -> Self {
        let code = match error.kind() {
            _ if let Some(warning) = error.warning() => Code::Input(warning.code()),
            engine::ErrorKind::InvalidParameter => Code::InvalidParameter,
            engine::ErrorKind::InvalidData => Code::InvalidData,
            engine::ErrorKind::LimitExceeded => Code::LimitExceeded,
            engine::ErrorKind::BackendUnavailable => Code::BackendUnavailable,
            engine::ErrorKind::Cancelled => Code::Cancelled,
            kind => Code::Input(kind.code()),
        };
        let problem = match error.limit() {
            Some(engine::Limit::Period) => Self::limit(&error, "--max-period"),
            Some(engine::Limit::Combinations) => Self::limit(&error, "--max-combinations"),
            Some(engine::Limit::Symbols) => Self::limit(&error, "--max-stream-symbols"),
            Some(engine::Limit::StreamBytes) => Self::limit(&error, "--max-stream-bytes"),
            _ => Self::new(code, error.to_string()),
        };
        let span = error.span().map(|span| span.start as u32..span.end as u32);
        Self { field: error.field().map(str::to_owned), span, ..problem }
    }
}

impl From<tables::Error> for Problem {
    fn from(error: tables::Error) -> Self {
        let problem = match (error.limit(), error.kind()) {
            (Some(tables::Limit::Rows), _) => Self::limit(&error, "--max-rows"),
            (Some(_), _) => Self::limit(&error, "--max-body"),
            (None, tables::ErrorKind::InvalidParameter) => {
                Self::new(Code::InvalidParameter, error.to_string())
            }
            (None, tables::ErrorKind::InvalidData) => Self::new(Code::InvalidData, error.to_string()),
            (None, kind) => Self::new(Code::Input(kind.code()), error.to_string()),
        };
        Self { field: error.field().map(str::to_owned), ..problem }
    }
}

/// An error, in the form of RFC 9457.
#[derive(Serialize, ToSchema)]
#[schema(as = Problem)]
pub(crate) struct ProblemJson<'a> {
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    /// A stable name, such as `UNKNOWN_INDICATOR`.
    code: &'static str,
    /// What is wrong and what to change.
    detail: &'a str,
    /// The part of the request at fault, such as `indicators[1]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<&'a str>,
    /// The characters at fault in that field's expression.
    #[serde(skip_serializing_if = "Option::is_none")]
    span: Option<Span>,
    /// How long to wait before trying again.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after_ms: Option<u64>,
}

/// Character positions from 0; the end is not included.
#[derive(Serialize, ToSchema)]
struct Span {
    start: u32,
    end: u32,
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ProblemJson {
            kind: "about:blank",
            title: self.status.canonical_reason().unwrap_or_default(),
            status: self.status.as_u16(),
            code: self.code.name(),
            detail: &self.detail,
            field: self.field.as_deref(),
            span: self.span.as_ref().map(|span| Span { start: span.start, end: span.end }),
            retry_after_ms: self.retry_after.map(|wait| wait.as_millis() as u64),
        }
        .serialize(serializer)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        self.record();
        let media_type = [(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE))];
        let mut response = (self.status, media_type, axum::Json(&self)).into_response();
        let headers = response.headers_mut();
        if let Some(wait) = self.retry_after {
            headers.insert(header::RETRY_AFTER, (wait.as_secs_f64().ceil().max(1.0) as u64).into());
        }
        if self.code == Code::Unauthenticated {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

impl From<Problem> for tonic::Status {
    fn from(problem: Problem) -> Self {
        problem.record();
        let mut metadata = HashMap::new();
        if let Some(field) = &problem.field {
            metadata.insert("field".to_owned(), shortened(field, 200));
        }
        if let Some(span) = &problem.span {
            metadata.insert("span".to_owned(), format!("{}..{}", span.start, span.end));
        }
        let mut details = ErrorDetails::with_error_info(problem.code.name(), "barometer", metadata);
        if problem.retry_after.is_some() {
            details.set_retry_info(problem.retry_after);
        }
        let detail = shortened(&problem.detail, GRPC_DETAIL_BYTES);
        tonic::Status::with_error_details(problem.code.forms().2, detail, details)
    }
}

impl From<Problem> for pb::Problem {
    fn from(problem: Problem) -> Self {
        Self {
            code: problem.code.name().to_owned(),
            detail: problem.detail,
            field: problem.field.unwrap_or_default(),
        }
    }
}

/// Cuts the middle out of a long text: the advice is usually at its end.
pub(crate) fn shortened(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        return text.to_owned();
    }
    let boundary = |from: usize| (from..).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
    format!("{}…{}", &text[..boundary(bytes / 2)], &text[boundary(text.len() - bytes / 2)..])
}
