//! A WebSocket's messages.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use bytes::Bytes;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::definition::Definition;
use super::input::Kind;
use super::json::{self, present};
use super::session::{Command, Encoder, Message, Reply, Sent};
use crate::problem::{Code, Problem};
use crate::request::Options;

/// Parsed JSON takes many times its text.
const MAX_OPTIONS_BYTES: usize = 1 << 20;

pub(super) struct Json(pub Bytes);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `open`, `bars`, `ticks` or `snapshot`")]
struct Envelope<'a> {
    #[serde(borrow)]
    open: Option<Open<'a>>,
    #[serde(borrow, default, deserialize_with = "present")]
    bars: Option<&'a RawValue>,
    #[serde(borrow, default, deserialize_with = "present")]
    ticks: Option<&'a RawValue>,
    #[serde(borrow, default, deserialize_with = "present")]
    snapshot: Option<&'a RawValue>,
    tail: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `indicators`")]
struct Open<'a> {
    #[serde(borrow)]
    indicators: Option<&'a RawValue>,
    interval: Option<String>,
    emit: Option<String>,
    state: Option<String>,
    #[serde(borrow)]
    options: Option<&'a RawValue>,
}

impl Message for Json {
    type Answer = String;
    const IS_JSON: bool = true;

    fn bytes(&self) -> usize {
        self.0.len()
    }

    fn encoder(&self) -> Encoder<String> {
        |reply| Ok(encode(reply))
    }

    fn command(self) -> Result<Command, Problem> {
        let read = |json: &Bytes| serde_json::from_slice(json).map(|envelope| command(json, envelope));
        json::leniently(self.0, read).flatten()
    }
}

fn command(
    json: &Bytes,
    Envelope { open, bars, ticks, snapshot, tail }: Envelope,
) -> Result<Command, Problem> {
    let rows =
        |kind, table| Ok(Command::Rows { kind, sent: Sent::Json(json::table(json, kind, table)?), tail });
    match (open, bars, ticks, snapshot, tail) {
        (Some(open), None, None, None, None) => open.command(),
        (None, Some(bars), None, None, _) => rows(Kind::Bars, bars),
        (None, None, Some(ticks), None, _) => rows(Kind::Ticks, ticks),
        (None, None, None, Some(_), None) => Ok(Command::Snapshot),
        _ => {
            let detail =
                "a message has one of `open`, `bars`, `ticks` and `snapshot`; `tail` goes beside a table";
            Err(Problem::new(Code::InvalidRequest, detail))
        }
    }
}

impl Open<'_> {
    fn command(self) -> Result<Command, Problem> {
        let invalid = |field, detail: &str| Problem::new(Code::InvalidRequest, detail).field(field);
        let parse = |field, raw: Option<&RawValue>| match raw.map(RawValue::get) {
            Some(text) if text.len() > MAX_OPTIONS_BYTES => {
                Err(Problem::new(Code::LimitExceeded, format!("`{field}` is longer than 1 MiB")).field(field))
            }
            text => serde_json::from_str(text.unwrap_or("null"))
                .map_err(|error| invalid(field, &error.to_string())),
        };
        let indicators = match parse("indicators", self.indicators)? {
            Value::Null => Vec::new(),
            Value::String(only) => vec![only],
            list => serde_json::from_value(list).map_err(|_| {
                invalid("indicators", "`indicators` is a list of strings, such as [\"rsi(14)\"]")
            })?,
        };
        let definition = Definition {
            indicators,
            interval: self.interval.unwrap_or_default(),
            emit: self.emit.unwrap_or_default(),
            options: Options::from_json(parse("options", self.options)?)?,
        };
        let state = BASE64.decode(self.state.unwrap_or_default()).map_err(|error| {
            Problem::new(Code::InvalidData, format!("the snapshot is damaged: not base64: {error}"))
                .field("state")
        })?;
        Ok(Command::Open(Box::new(definition), state.into()))
    }
}

pub(super) fn encode(reply: Reply) -> String {
    match reply {
        Reply::Opened(opened) => {
            let opened =
                json!({"outputs": opened.outputs, "inputs": opened.inputs, "symbols": opened.symbols});
            json!({ "opened": opened }).to_string()
        }
        Reply::Values(answer) => answer.into_json(),
        Reply::Encoded(_) => unreachable!("JSON is answered in JSON"),
        Reply::Snapshot(state) => format!(r#"{{"snapshot":{{"state":"{}"}}}}"#, BASE64.encode(state)),
        Reply::Error(problem) => json::error(&problem),
    }
}
