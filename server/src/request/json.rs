//! A request as JSON: the body of an HTTP call, or a Flight command.

use barometer_engine::{Axis, GridValue};
use barometer_tables::ValidJson;
use bytes::Bytes;
use serde::Deserialize;
use serde_json::Value;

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
        let json = ValidJson::parse(json.clone())?;
        let members = json.members().ok_or_else(|| {
            Problem::new(Code::InvalidRequest, "the request is malformed: it must be a JSON object")
        })?;
        let (mut question, mut data, mut seen) = (Self::default(), None, Vec::new());
        for (name, raw) in members {
            if seen.contains(&name) {
                return Err(malformed(&name, format!("`{name}` is given twice")));
            }
            match name.as_str() {
                "data" => data = Some(raw),
                "indicators" | "indicator" => {
                    question.indicators.extend(expressions(&name, member(&name, &raw)?)?)
                }
                "grid" => question.grid = Some(grid(member(&name, &raw)?)?),
                "options" => question.options = Options::from_json(member(&name, &raw)?)?,
                _ => {
                    let detail = format!(
                        "`{}` is not part of a request, which has `data`, `indicators` (or `indicator` and `grid`) \
                         and `options`; with a bare table, put `indicator=EXPR` in the query",
                        shortened(&name, 80)
                    );
                    return Err(malformed(&name, detail));
                }
            }
            seen.push(name);
        }
        Ok((question, data))
    }

    /// Whether a body meant as a bare table is in fact a whole request.
    pub(crate) fn is_in(json: &Bytes) -> bool {
        let mentions =
            |text: &str| ["\"indicator", "\"options\"", "\"grid\""].iter().any(|name| text.contains(name));
        let asks = |json: ValidJson| {
            let has = |wanted: &[&str]| {
                json.members().into_iter().flatten().any(|(name, _)| wanted.contains(&name.as_str()))
            };
            has(&["data"]) && has(&["indicators", "indicator", "options", "grid"])
        };
        str::from_utf8(json).is_ok_and(mentions) && ValidJson::parse(json.clone()).is_ok_and(asks)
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

fn member(name: &str, raw: &ValidJson) -> Result<Value, Problem> {
    if raw.as_bytes().len() > MAX_MEMBER_BYTES {
        return Err(Problem::new(Code::LimitExceeded, format!("`{name}` is longer than 4 MiB")).field(name));
    }
    serde_json::from_slice(raw.as_bytes()).map_err(|error| malformed(name, format!("`{name}`: {error}")))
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
