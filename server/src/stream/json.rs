//! The JSON object around a table of bars or ticks.

use barometer_tables::{ValidJson, standard_json};
use bytes::Bytes;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::input::Kind;
use crate::problem::{Code, Problem, shortened};
use crate::request::Source;

/// A member's text, even if that is `null`.
pub(crate) fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<&'de RawValue>, D::Error> {
    Deserialize::deserialize(deserializer).map(Some)
}

/// Runs `read` on the message and, if that is not strict JSON, on its mended text: Python writes `NaN`.
pub(crate) fn leniently<T>(
    json: Bytes,
    read: impl Fn(&Bytes) -> serde_json::Result<T>,
) -> Result<T, Problem> {
    let result = read(&json).or_else(|error| match error.is_data() {
        true => Err(error),
        false => standard_json(json.clone()).map_or(Err(error), |mended| read(&mended)),
    });
    match result {
        Ok(message) if json.trim_ascii_start().first() != Some(&b'[') => Ok(message),
        Ok(_) => Err(Problem::new(Code::InvalidRequest, "a message is a JSON object, not an array")),
        Err(error) if error.is_data() => {
            Err(Problem::new(Code::InvalidRequest, shortened(&error.to_string(), 400)))
        }
        Err(error) => Err(Problem::new(Code::InvalidData, format!("the message is not valid JSON: {error}"))),
    }
}

/// A member of `json` as a table, without a copy.
pub(crate) fn table(json: &Bytes, kind: Kind, member: &RawValue) -> Result<Source, Problem> {
    if !member.get().starts_with(['{', '[']) {
        let detail = "a table is an object of columns, or an array of records";
        return Err(kind.blame(Problem::new(Code::InvalidData, detail)));
    }
    Ok(Source::Json(ValidJson::within(json, member)))
}

pub(crate) fn error(problem: &Problem) -> String {
    serde_json::json!({ "error": problem }).to_string()
}
