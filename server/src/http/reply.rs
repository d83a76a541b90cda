//! The format and headers of a table in a reply.

use std::fmt::Write;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use barometer_tables::Format;

use crate::problem::{Code, Problem, shortened};
use crate::request::{Meta, Warning};

/// Common proxies refuse a reply whose headers pass 4 KiB in all.
const WARNINGS_BYTES: usize = 3000;

/// The format that `Accept` prefers.
pub(super) fn negotiate(headers: &HeaderMap) -> Result<Format, Problem> {
    let ranges = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let mut ranges =
        ranges.flat_map(|list| list.split(',')).filter(|range| !range.trim().is_empty()).peekable();
    if ranges.peek().is_none() {
        return Ok(Format::Json);
    }
    let offers = ranges.filter_map(|range| {
        let mut parts = range.split(';').map(str::trim);
        let media_type = parts.next()?.to_ascii_lowercase();
        let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0_f32);
        let (format, named) = match media_type.as_str() {
            "*/*" | "application/*" => (Format::Json, false),
            "text/*" => (Format::Csv, false),
            named => (Format::from_media_type(named).filter(|&format| essence(format) == named)?, true),
        };
        (quality > 0.0).then_some(((quality, named), format))
    });
    let best = offers.reduce(|best, offer| if offer.0 > best.0 { offer } else { best });
    best.map(|(_, format)| format).ok_or_else(|| {
        let detail = "accept application/json, text/csv or application/vnd.apache.arrow.stream";
        Problem::new(Code::NotAcceptable, detail)
    })
}

fn essence(format: Format) -> &'static str {
    format.media_type().split(';').next().unwrap_or_default()
}

pub(super) fn table(format: Format, meta: &Meta, body: Body) -> Response {
    let mut headers = HeaderMap::new();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(format.media_type()));
    if format != Format::Json {
        headers.insert("barometer-backend", HeaderValue::from_static(meta.backend));
        if !meta.warnings.is_empty() {
            headers.extend(
                warnings(&meta.warnings)
                    .map(|value| (header::HeaderName::from_static("barometer-warnings"), value)),
            );
        }
    }
    (headers, body).into_response()
}

/// A JSON array in ASCII. If all do not fit, it has the first warning of each code, in brief.
fn warnings(all: &[Warning]) -> Option<HeaderValue> {
    let mut text = ascii_json(all)?;
    if text.len() > WARNINGS_BYTES {
        let mut firsts: Vec<Warning> = Vec::new();
        for warning in all {
            if firsts.iter().all(|first| first.code != warning.code) {
                firsts.push(Warning {
                    detail: shortened(&warning.detail, 120),
                    expression: None,
                    ..*warning
                });
            }
        }
        text = ascii_json(&firsts)?;
    }
    text.try_into().ok()
}

fn ascii_json(warnings: &[Warning]) -> Option<String> {
    let mut text = String::new();
    for unit in serde_json::to_string(warnings).ok()?.encode_utf16() {
        match unit {
            0x20..0x7f => text.push(unit as u8 as char),
            _ => write!(text, "\\u{unit:04x}").ok()?,
        }
    }
    Some(text)
}
