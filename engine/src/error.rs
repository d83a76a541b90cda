use std::ops::Range;

use crate::Warning;

/// What was wrong with a call. Its text says what to change.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.detail)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    detail: String,
    field: Option<String>,
    span: Option<Range<usize>>,
    limit: Option<Limit>,
    warning: Option<Warning>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No indicator or function has that name.
    UnknownIndicator,
    /// An expression cannot be read, or is ambiguous.
    InvalidExpression,
    /// A parameter, grid or option has a value that it cannot have.
    InvalidParameter,
    /// An expression reads a column that is not there.
    MissingColumn,
    /// Columns differ in length.
    LengthMismatch,
    /// There are no rows.
    EmptyInput,
    /// The data cannot be what it is said to be.
    InvalidData,
    /// Something is past a [`Limit`].
    LimitExceeded,
    /// The backend that was asked for is not on this machine.
    BackendUnavailable,
    /// [`Options::cancel`](crate::Options::cancel) was set.
    Cancelled,
}

impl ErrorKind {
    /// The stable name, such as `UNKNOWN_INDICATOR`.
    pub fn code(self) -> &'static str {
        match self {
            Self::UnknownIndicator => "UNKNOWN_INDICATOR",
            Self::InvalidExpression => "INVALID_EXPRESSION",
            Self::InvalidParameter => "INVALID_PARAMETER",
            Self::MissingColumn => "MISSING_COLUMN",
            Self::LengthMismatch => "LENGTH_MISMATCH",
            Self::EmptyInput => "EMPTY_INPUT",
            Self::InvalidData => "INVALID_DATA",
            Self::LimitExceeded => "LIMIT_EXCEEDED",
            Self::BackendUnavailable => "BACKEND_UNAVAILABLE",
            Self::Cancelled => "CANCELLED",
        }
    }
}

/// The limits that a call can exceed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_period`](crate::Limits::max_period)
    Period,
    /// [`Limits::max_combinations`](crate::Limits::max_combinations)
    Combinations,
    /// An expression has at most 4,096 characters.
    ExpressionLength,
    /// An expression nests at most 128 deep.
    ExpressionDepth,
    /// The expressions of a plan take at most 20,000 steps and 8,000,000 filter weights together.
    PlanSize,
    /// [`StreamOptions::max_symbols`](crate::StreamOptions::max_symbols)
    Symbols,
    /// [`StreamOptions::max_bytes`](crate::StreamOptions::max_bytes)
    StreamBytes,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, detail: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            detail: detail.into(),
            field: None,
            span: None,
            limit: None,
            warning: None,
        }))
    }

    pub(crate) fn expression(detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidExpression, detail)
    }

    pub(crate) fn parameter(detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidParameter, detail)
    }

    pub(crate) fn over(limit: Limit, detail: impl Into<String>) -> Self {
        let mut error = Self::new(ErrorKind::LimitExceeded, detail);
        error.0.limit = Some(limit);
        error
    }

    pub(crate) fn strict(warning: Warning) -> Self {
        let mut error =
            Self::new(ErrorKind::InvalidData, format!("strict refuses a message in which {warning}"));
        error.0.warning = Some(warning);
        error
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the computation was cancelled")
    }

    /// Names the field at fault, unless that is known already.
    pub(crate) fn in_field(mut self, field: impl Into<String>) -> Self {
        self.0.field.get_or_insert_with(|| field.into());
        self
    }

    /// Points at bytes of an expression, unless a place is known already.
    pub(crate) fn at(mut self, bytes: Range<usize>) -> Self {
        self.0.span.get_or_insert(bytes);
        self
    }

    /// Turns the place into characters of `text`, and quotes it.
    pub(crate) fn quoting(mut self, text: &str) -> Self {
        const AROUND: usize = 40;
        if let Some(span) = &mut self.0.span {
            let characters = |bytes: usize| text.char_indices().take_while(|&(at, _)| at < bytes).count();
            *span = characters(span.start)..characters(span.end);
            let skipped = span.start.saturating_sub(AROUND);
            let excerpt: String = text.chars().skip(skipped).take(2 * AROUND).collect();
            let before = if skipped > 0 { "..." } else { "" };
            let after = if text.chars().count() > skipped + 2 * AROUND { "..." } else { "" };
            self.0.detail += &format!(" (at character {} of `{before}{excerpt}{after}`)", span.start + 1);
        }
        self
    }

    /// What kind of thing was wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The part of the request at fault, such as `indicators[1]` or `grid.period`.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// The characters at fault in an expression, counted from 0.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// The limit that was exceeded.
    pub fn limit(&self) -> Option<Limit> {
        self.0.limit
    }

    /// The warning that [`StreamOptions::strict`](crate::StreamOptions::strict) made this error of.
    pub fn warning(&self) -> Option<&Warning> {
        self.0.warning.as_ref()
    }
}
