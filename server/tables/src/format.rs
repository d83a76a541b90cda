use std::fmt;
use std::str::FromStr;

use crate::options::not_a_choice;
use crate::{Error, Result};

/// A way to store a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Delimited text.
    Csv,
    /// JSON.
    Json,
    /// Arrow IPC: the stream or the file form in, the stream form out.
    Arrow,
    /// Parquet.
    Parquet,
}

impl Format {
    /// The format that a `Content-Type`, or one entry of an `Accept` header, names.
    pub fn from_media_type(media_type: &str) -> Option<Self> {
        let essence = media_type.split(';').next()?.trim().to_ascii_lowercase();
        match essence.as_str() {
            "text/csv" | "application/csv" | "text/tab-separated-values" => Some(Self::Csv),
            "application/json" | "application/x-ndjson" => Some(Self::Json),
            "application/vnd.apache.arrow.stream" | "application/vnd.apache.arrow.file" => Some(Self::Arrow),
            "application/vnd.apache.parquet" | "application/x-parquet" => Some(Self::Parquet),
            _ => None,
        }
    }

    /// The `Content-Type` of what is written in this format.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Json => "application/json",
            Self::Arrow => "application/vnd.apache.arrow.stream",
            Self::Parquet => "application/vnd.apache.parquet",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Arrow => "arrow",
            Self::Parquet => "parquet",
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        [Self::Csv, Self::Json, Self::Arrow, Self::Parquet]
            .into_iter()
            .find(|format| text.eq_ignore_ascii_case(&format.to_string()))
            .ok_or_else(|| not_a_choice("format", text, "csv, json, arrow or parquet"))
    }
}
