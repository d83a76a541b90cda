//! A request's options, which are the same in JSON, a query, protobuf and on the command line.

use std::fmt::Display;
use std::str::FromStr;

use barometer_engine as engine;
use barometer_proto::v1 as pb;
use barometer_tables::ReadOptions;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use crate::limits::Limits;
use crate::problem::{Code, Problem, shortened};

const NAMES: &str = "tail, group_by, missing, strict, backend, columns, dtype, where, summary, sort_by, top, date_order, decimal";

/// How to read, compute and trim.
#[derive(Clone, Debug, Default, clap::Args, ToSchema, IntoParams)]
#[command(next_help_heading = "Request options", about = None, long_about = None)]
#[into_params(parameter_in = Query)]
pub(crate) struct Options {
    /// Keep only the newest rows of each series
    #[arg(long, value_name = "N")]
    pub(crate) tail: Option<usize>,

    /// The column that separates series; by default `symbol`, if there is one
    #[arg(long, alias = "group_by", value_name = "COLUMN")]
    pub(crate) group_by: Option<String>,

    /// What follows a bar with a missing input: skip (default) or restart
    #[arg(long, value_name = "RULE")]
    pub(crate) missing: Option<String>,

    /// Turn every warning into an error
    #[arg(long)]
    #[schema(required = false)]
    #[param(required = false)]
    pub(crate) strict: bool,

    /// auto (default), cpu, scalar, avx2, avx512, neon or cuda
    #[arg(long)]
    pub(crate) backend: Option<String>,

    /// Names for the table's columns, in order, if it has no header or a wrong one
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[schema(required = false)]
    #[param(required = false, explode = false)]
    pub(crate) columns: Vec<String>,

    /// Precision of the results: f64 (default) or f32
    #[arg(long)]
    pub(crate) dtype: Option<String>,

    /// Keep only the rows where this condition holds, after `tail`; not for sweeps
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) r#where: Option<String>,

    /// Sweeps: replace each list with any of last, mean, std, min, max, sum, count
    #[arg(long, value_name = "STATISTICS", value_delimiter = ',')]
    #[schema(required = false)]
    #[param(required = false, explode = false)]
    pub(crate) summary: Vec<String>,

    /// Sweeps: the summary column that ranks the rows, with a leading - for descending
    #[arg(long, alias = "sort_by", value_name = "COLUMN", allow_hyphen_values = true)]
    pub(crate) sort_by: Option<String>,

    /// Sweeps: keep only the first rows of the ranking
    #[arg(long, value_name = "N")]
    pub(crate) top: Option<usize>,

    /// How to read a date such as 03/04/2026 if its column does not settle it: dmy, mdy or ymd
    #[arg(long, alias = "date_order", value_name = "ORDER")]
    pub(crate) date_order: Option<String>,

    /// How to read a number such as 1,234 if its column does not settle it: point or comma
    #[arg(long, value_name = "MARK")]
    pub(crate) decimal: Option<String>,
}

fn invalid(name: &str, detail: impl Display) -> Problem {
    Problem::new(Code::InvalidParameter, detail.to_string()).field(format!("options.{}", shortened(name, 80)))
}

fn parsed<T: FromStr<Err: Display>>(name: &str, text: Option<&String>) -> Result<Option<T>, Problem> {
    text.map(|text| text.parse().map_err(|error| invalid(name, error))).transpose()
}

impl Options {
    /// Sets one option from the text that a query would give.
    pub(crate) fn set(&mut self, name: &str, text: &str) -> Result<(), Problem> {
        let expected = |what| invalid(name, format!("`{name}` takes {what}, not `{}`", shortened(text, 80)));
        let count = || text.parse().map(Some).map_err(|_| expected("a whole number of rows"));
        let word = (!text.is_empty()).then(|| text.to_owned());
        let items = || word.iter().flat_map(|text| text.split(',')).map(|item| item.trim().to_owned());
        match name {
            "tail" => self.tail = count()?,
            "top" => self.top = count()?,
            "columns" => self.columns.extend(items()),
            "summary" => self.summary.extend(items()),
            "group_by" => self.group_by = word,
            "missing" => self.missing = word,
            "backend" => self.backend = word,
            "dtype" => self.dtype = word,
            "where" => self.r#where = word,
            "sort_by" => self.sort_by = word,
            "date_order" => self.date_order = word,
            "decimal" => self.decimal = word,
            "strict" => match text.to_ascii_lowercase().as_str() {
                "" | "true" | "1" => self.strict = true,
                "false" | "0" => self.strict = false,
                _ => return Err(expected("true or false")),
            },
            _ => {
                let detail = format!("there is no option `{}`; the options are {NAMES}", shortened(name, 80));
                return Err(invalid(name, detail));
            }
        }
        Ok(())
    }

    pub(crate) fn from_json(json: Value) -> Result<Self, Problem> {
        let mut options = Self::default();
        let members = match json {
            Value::Object(members) => members,
            Value::Null => return Ok(options),
            _ => return Err(Problem::new(Code::InvalidParameter, "`options` is an object").field("options")),
        };
        for (name, value) in members {
            let strings = |value| {
                serde_json::from_value(value)
                    .map_err(|_| invalid(&name, format!("`{name}` is a list of strings")))
            };
            match (name.as_str(), value) {
                (_, Value::Null) => {}
                (_, Value::String(text)) => options.set(&name, &text)?,
                ("columns", list) => options.columns = strings(list)?,
                ("summary", list) => options.summary = strings(list)?,
                ("tail" | "top" | "strict", value) => options.set(&name, &value.to_string())?,
                _ => {
                    options.set(&name, "")?;
                    return Err(invalid(&name, format!("`{name}` is a string")));
                }
            }
        }
        Ok(options)
    }

    pub(crate) fn engine(&self) -> Result<engine::Options, Problem> {
        let mut options = engine::Options::default();
        options.tail = self.tail;
        options.backend = parsed("backend", self.backend.as_ref())?.unwrap_or(options.backend);
        options.missing = parsed("missing", self.missing.as_ref())?.unwrap_or(options.missing);
        options.single_precision = match self.dtype.as_deref().map(str::to_ascii_lowercase).as_deref() {
            None | Some("f64") => false,
            Some("f32") => true,
            Some(other) => {
                return Err(invalid(
                    "dtype",
                    format!("`dtype` is f64 or f32, not `{}`", shortened(other, 80)),
                ));
            }
        };
        Ok(options)
    }

    pub(crate) fn reader(&self, limits: &Limits) -> Result<ReadOptions, Problem> {
        let mut options = ReadOptions::default();
        options.columns = self.columns.clone();
        options.group_by = self.group_by.clone();
        options.date_order = parsed("date_order", self.date_order.as_ref())?;
        options.decimal = parsed("decimal", self.decimal.as_ref())?;
        options.max_rows = limits.max_rows;
        options.max_bytes = limits.max_body;
        Ok(options)
    }

    pub(super) fn statistics(&self) -> Result<Vec<engine::Statistic>, Problem> {
        self.summary.iter().map(|name| name.parse().map_err(|error| invalid("summary", error))).collect()
    }

    /// An option that would do nothing is refused, not ignored.
    pub(crate) fn refuse_sweep_options(&self) -> Result<(), Problem> {
        let given = [
            ("summary", !self.summary.is_empty()),
            ("sort_by", self.sort_by.is_some()),
            ("top", self.top.is_some()),
        ];
        match given.into_iter().find(|(_, given)| *given) {
            Some((name, _)) => Err(invalid(name, format!("`{name}` is only for sweeps"))),
            None => Ok(()),
        }
    }

    pub(super) fn refuse_where(&self) -> Result<(), Problem> {
        let detail = "`where` is not for sweeps; rank the rows with `summary`, `sort_by` and `top`";
        self.r#where.as_ref().map_or(Ok(()), |_| Err(invalid("where", detail)))
    }
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_json(Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl From<pb::Options> for Options {
    fn from(options: pb::Options) -> Self {
        let given = |text: String| (!text.is_empty()).then_some(text);
        Self {
            tail: options.tail.map(|rows| rows as usize),
            group_by: given(options.group_by),
            missing: given(options.missing),
            strict: options.strict,
            backend: given(options.backend),
            columns: options.columns,
            dtype: given(options.dtype),
            r#where: given(options.r#where),
            summary: options.summary,
            sort_by: given(options.sort_by),
            top: options.top.map(|rows| rows as usize),
            date_order: given(options.date_order),
            decimal: given(options.decimal),
        }
    }
}
