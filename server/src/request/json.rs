//! A request as JSON: the body of an HTTP call, or a Flight command.

use std::collections::BTreeMap;

use barometer_engine::{Axis, GridValue};
use barometer_tables::ValidJson;
use bytes::Bytes;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{ComputeRequest, Options, Source, SweepRequest};
use crate::problem::{Code, Problem, shortened};

/// A parsed JSON value takes many times its text, so all but `data` must be of a modest size.
const MAX_MEMBER_BYTES: usize = 4 << 20;

/// All that a compute or a sweep asks for, apart from its table.
#[derive(Default)]
pub(crate) struct Question {
    pub(crate) indicators: Vec<String>,
    pub(crate) grid: Option<Vec<Axis>>,
    pub(crate) options: Options,
}

fn malformed(field: &str, detail: impl Into<String>) -> Problem {
    Problem::new(Code::InvalidRequest, detail).field(shortened(field, 80))
}

impl Question {
    /// Also returns the text of `data`, as a view of `json`.
    pub(crate) fn from_json(json: &Bytes) -> Result<(Self, Option<ValidJson>), Problem> {
        if let Ok(members) = serde_json::from_slice(json) {
            return Self::from_members(members, json);
        }
        // Python, for one, writes a missing value as a bare NaN.
        let json = barometer_tables::standard_json(json.clone())?;
        let members = serde_json::from_slice(&json).map_err(|error| {
            Problem::new(Code::InvalidRequest, format!("the request is malformed: {error}"))
        })?;
        Self::from_members(members, &json)
    }

    fn from_members(Members(members): Members, json: &Bytes) -> Result<(Self, Option<ValidJson>), Problem> {
        let (mut question, mut data) = (Self::default(), None);
        for (name, raw) in members {
            match name.as_str() {
                "data" => data = Some(ValidJson::within(json, raw)),
                "indicators" | "indicator" => {
                    question.indicators.extend(expressions(&name, member(&name, raw)?)?)
                }
                "grid" => question.grid = Some(grid(member(&name, raw)?)?),
                "options" => question.options = Options::from_json(member(&name, raw)?)?,
                _ => {
                    let detail = format!(
                        "`{}` is not part of a request, which has `data`, `indicators` (or `indicator` and `grid`) \
                         and `options`; with a bare table, put `indicator=EXPR` in the query",
                        shortened(&name, 80)
                    );
                    return Err(malformed(&name, detail));
                }
            }
        }
        Ok((question, data))
    }

    /// Whether a body meant as a bare table is in fact a whole request.
    pub(crate) fn is_in(json: &[u8]) -> bool {
        let mentions =
            |text: &str| ["\"indicator", "\"options\"", "\"grid\""].iter().any(|name| text.contains(name));
        let text = str::from_utf8(json).ok().filter(|text| mentions(text));
        text.and_then(|text| serde_json::from_str(text).ok()).is_some_and(|Members(members)| {
            let has = |name: &&str| members.contains_key(*name);
            has(&"data") && ["indicators", "indicator", "options", "grid"].iter().any(has)
        })
    }

    pub(crate) fn compute(self, source: Source) -> Result<ComputeRequest, Problem> {
        if self.grid.is_some() {
            return Err(malformed("grid", "a `grid` is only for sweeps: post it to /v1/sweep"));
        }
        Ok(ComputeRequest { source, indicators: self.indicators, options: self.options })
    }

    pub(crate) fn sweep(self, source: Source) -> Result<SweepRequest, Problem> {
        let [indicator] = <[String; 1]>::try_from(self.indicators)
            .map_err(|_| malformed("indicator", "a sweep takes exactly one `indicator`"))?;
        Ok(SweepRequest { source, indicator, grid: self.grid.unwrap_or_default(), options: self.options })
    }
}

/// The members of an object, unparsed. It stops after more than any request has.
struct Members<'a>(BTreeMap<String, &'a RawValue>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(BTreeMap::new()))
    }
}

impl<'de> serde::de::Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, _>()? {
            if self.0.contains_key(&name) {
                return Err(serde::de::Error::custom(format!("`{}` is given twice", shortened(&name, 80))));
            }
            if self.0.len() < 64 {
                self.0.insert(name, value);
            }
        }
        Ok(self)
    }
}

fn member(name: &str, raw: &RawValue) -> Result<Value, Problem> {
    if raw.get().len() > MAX_MEMBER_BYTES {
        return Err(Problem::new(Code::LimitExceeded, format!("`{name}` is longer than 4 MiB")).field(name));
    }
    serde_json::from_str(raw.get()).map_err(|error| malformed(name, format!("`{name}`: {error}")))
}

fn expressions(name: &str, json: Value) -> Result<Vec<String>, Problem> {
    match json {
        Value::String(expression) => Ok(vec![expression]),
        list => serde_json::from_value(list).map_err(|_| {
            malformed(name, format!("`{name}` takes expressions as strings, such as \"rsi(14)\""))
        }),
    }
}

fn grid(json: Value) -> Result<Vec<Axis>, Problem> {
    let objects = match json {
        Value::Array(objects) => objects,
        object => vec![object],
    };
    let mut axes = Vec::new();
    for object in objects {
        let Value::Object(members) = object else {
            let detail = r#"`grid` is an object such as {"period": [10, 20]}, or an array of such objects"#;
            return Err(Problem::new(Code::InvalidParameter, detail).field("grid"));
        };
        for (name, values) in members {
            axes.push(axis(&name, values)?);
        }
    }
    Ok(axes)
}

fn axis(name: &str, json: Value) -> Result<Axis, Problem> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Range {
        start: f64,
        end: f64,
        step: Option<f64>,
    }
    let invalid = || {
        let detail = r#"an axis is a list of numbers or choices, or {"start": 5, "end": 50, "step": 5}"#;
        Problem::new(Code::InvalidParameter, detail).field(format!("grid.{}", shortened(name, 80)))
    };
    let value = |json| match json {
        Value::String(choice) => Ok(GridValue::Choice(choice)),
        number => number.as_f64().map(GridValue::Number).ok_or_else(invalid),
    };
    match json {
        Value::Array(values) => {
            Ok(Axis::list(name, values.into_iter().map(value).collect::<Result<_, _>>()?))
        }
        Value::String(spec) => Ok(format!("{name}={spec}").parse()?),
        Value::Object(_) => {
            let Range { start, end, step } = serde_json::from_value(json).map_err(|_| invalid())?;
            Ok(Axis::range(name, start, end, step.unwrap_or(1.0)))
        }
        single => Ok(Axis::list(name, vec![value(single)?])),
    }
}
