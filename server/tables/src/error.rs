use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Result;

/// Why a table could not be read or written. `Display` says what to change.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    kind: ErrorKind,
    detail: String,
    field: Option<String>,
    limit: Option<Limit>,
}

/// The stable class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The table is malformed or ambiguous.
    InvalidData,
    /// Columns differ in length.
    LengthMismatch,
    /// There are no rows.
    EmptyInput,
    /// A column that is needed is not there.
    MissingColumn,
    /// An option has a value that it cannot take.
    InvalidParameter,
    /// The table is larger than [`ReadOptions`](crate::ReadOptions) allows.
    LimitExceeded,
}

/// The limit of [`ReadOptions`](crate::ReadOptions) that a table passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// `max_rows`.
    Rows,
    /// `max_bytes`.
    Bytes,
}

impl ErrorKind {
    /// The code that callers see, such as `INVALID_DATA`.
    pub fn code(self) -> &'static str {
        match self {
            Self::InvalidData => "INVALID_DATA",
            Self::LengthMismatch => "LENGTH_MISMATCH",
            Self::EmptyInput => "EMPTY_INPUT",
            Self::MissingColumn => "MISSING_COLUMN",
            Self::InvalidParameter => "INVALID_PARAMETER",
            Self::LimitExceeded => "LIMIT_EXCEEDED",
        }
    }
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The part of the request at fault: `data`, `data.close` or an option such as `options.columns`.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref().or(Some("data"))
    }

    /// The limit that was passed, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    pub(crate) fn new(kind: ErrorKind, detail: impl Into<String>) -> Self {
        Self { kind, detail: detail.into(), field: None, limit: None }
    }

    pub(crate) fn invalid(detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidData, detail)
    }

    pub(crate) fn malformed(format: &str, cause: impl std::fmt::Display) -> Self {
        let cause: String = cause.to_string().chars().take(200).collect();
        Self::invalid(format!("the {format} data is malformed: {cause}"))
    }

    pub(crate) fn empty() -> Self {
        Self::new(ErrorKind::EmptyInput, "the table has no rows")
    }

    pub(crate) fn over(limit: Limit, allowed: usize) -> Self {
        let detail = match limit {
            Limit::Rows => format!("the table has more than {allowed} rows"),
            Limit::Bytes => format!("the table takes more than {allowed} bytes once unpacked"),
        };
        Self { limit: Some(limit), ..Self::new(ErrorKind::LimitExceeded, detail) }
    }

    /// Points at the option that settles the matter.
    pub(crate) fn option(self, name: &str) -> Self {
        Self { field: Some(format!("options.{name}")), ..self }
    }

    /// Points at a column, unless the error already points somewhere.
    pub(crate) fn in_column(mut self, name: &str) -> Self {
        self.field.get_or_insert_with(|| format!("data.{name}"));
        self
    }
}

/// A caller's text, quoted and cut to a length that suits a message.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 60;
    let text = text.as_ref();
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    format!("{shown:?}{}", if text.len() > SHOWN { "..." } else { "" })
}

/// Runs a decoder that may panic on bytes that contradict each other.
pub(crate) fn contained<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::malformed(format, "its parts contradict each other")))
}
