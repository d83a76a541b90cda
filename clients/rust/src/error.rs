use std::fmt;
use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::proto;

/// Why a call failed. It displays as its code, then what to change.
#[derive(Clone, Debug)]
pub struct Error {
    code: String,
    detail: String,
    field: Option<String>,
    retry_after: Option<Duration>,
}

impl Error {
    /// The server's stable code, such as `UNKNOWN_INDICATOR` or `OVERLOADED`.
    ///
    /// `UNAVAILABLE` also stands for a connection that failed, and `INTERNAL` for an answer that
    /// makes no sense.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// The part of the request at fault, such as `indicators[1]`.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// How long an overloaded server asks its caller to wait.
    pub fn retry_after(&self) -> Option<Duration> {
        self.retry_after
    }

    pub(crate) fn new(code: &str, detail: impl fmt::Display) -> Self {
        Self { code: code.to_owned(), detail: detail.to_string(), field: None, retry_after: None }
    }

    pub(crate) fn bad_answer(cause: impl fmt::Display) -> Self {
        Self::new("INTERNAL", format_args!("cannot read the server's answer: {cause}"))
    }

    /// Transport errors say little at the top, so this names the root cause.
    pub(crate) fn unreachable(what: impl fmt::Display, error: &Cause) -> Self {
        Self::new("UNAVAILABLE", format_args!("{what}: {}", root(error)))
    }

    pub(crate) fn is_transient(&self) -> bool {
        matches!(self.code(), "UNAVAILABLE" | "OVERLOADED")
    }
}

type Cause = dyn std::error::Error + 'static;

fn root(error: &Cause) -> &Cause {
    error.source().map_or(error, root)
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        if let Some(mut info) = status.get_details_error_info() {
            return Self {
                code: info.reason,
                detail: status.message().to_owned(),
                field: info.metadata.remove("field"),
                retry_after: status.get_details_retry_info().and_then(|retry| retry.retry_delay),
            };
        }
        // Only a status that was made on this side of the connection has a source.
        match (status.code(), std::error::Error::source(&status)) {
            (_, Some(cause)) if root(cause).is::<tonic::TimeoutExpired>() => {
                Self::new("TIMEOUT", "no answer came within the channel's timeout")
            }
            (_, Some(cause)) => Self::unreachable("the connection failed", cause),
            (Code::Unavailable, None) => Self::new("UNAVAILABLE", status.message()),
            // A proxy cut the call short, or sent an error page of its own.
            (Code::Unknown | Code::Internal, None) if status.message().starts_with("protocol error") => {
                Self::new("UNAVAILABLE", status.message())
            }
            (Code::DeadlineExceeded, None) => Self::new("TIMEOUT", status.message()),
            (Code::Unauthenticated, None) => Self::new("UNAUTHENTICATED", status.message()),
            (code, None) => Self::new("INTERNAL", format_args!("gRPC status {code:?}: {}", status.message())),
        }
    }
}

impl From<proto::Problem> for Error {
    fn from(problem: proto::Problem) -> Self {
        let field = Some(problem.field).filter(|field| !field.is_empty());
        Self { code: problem.code, detail: problem.detail, field, retry_after: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.code, self.detail)
    }
}

impl std::error::Error for Error {}
