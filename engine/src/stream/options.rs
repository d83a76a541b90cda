use std::str::FromStr;

use super::Interval;
use crate::{Error, ErrorKind, Options};

/// Which rows a stream answers with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Emit {
    /// Closed bars, and provisional values on every update of an open one.
    #[default]
    Update,
    /// Closed bars only.
    Close,
}

impl FromStr for Emit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "update" => Ok(Emit::Update),
            "close" => Ok(Emit::Close),
            _ => {
                let detail = format!("emit is `update` or `close`, not {text:?}");
                Err(Error::new(ErrorKind::InvalidParameter, detail).in_field("emit"))
            }
        }
    }
}

/// The settings of a [`Stream`](super::Stream).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamOptions {
    /// As for a compute. `tail` trims each answer.
    pub compute: Options,
    /// The length of the bars that ticks build. Without it the stream takes bars only.
    pub interval: Option<Interval>,
    /// Whether answers have provisional rows.
    pub emit: Emit,
    /// Refuse a message that would give a warning.
    pub strict: bool,
    /// A bound on [`Stream::symbols`](super::Stream::symbols).
    pub max_symbols: usize,
    /// A bound on [`Stream::bytes`](super::Stream::bytes), and on a snapshot.
    pub max_bytes: usize,
}

impl Default for StreamOptions {
    fn default() -> Self {
        StreamOptions {
            compute: Options::default(),
            interval: None,
            emit: Emit::Update,
            strict: false,
            max_symbols: usize::MAX,
            max_bytes: usize::MAX,
        }
    }
}
