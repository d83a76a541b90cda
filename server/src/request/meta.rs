//! What a reply says about itself.

use std::collections::BTreeMap;

use barometer_engine as engine;
use barometer_proto::v1 as pb;
use barometer_tables::Table;
use serde::Serialize;
use utoipa::ToSchema;

use super::route::RouteMeta;
use crate::problem::{Code, Problem};

/// Facts about a reply.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub(crate) struct Meta {
    /// The instruction set or device that did the work.
    pub(crate) backend: &'static str,
    /// The number of rows in the reply.
    pub(crate) rows: usize,
    pub(crate) warnings: Vec<Warning>,
    /// For each known column, its name in the request's table.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(value_type = BTreeMap<String, String>)]
    pub(crate) columns: BTreeMap<&'static str, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) route: Option<RouteMeta>,
}

/// Something that did not stop the request but that the caller should know.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub(crate) struct Warning {
    /// A stable name, such as `NOT_ENOUGH_DATA`.
    pub(crate) code: &'static str,
    pub(crate) detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expression: Option<String>,
    /// The bars needed for a first value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) needed: Option<usize>,
    /// The valid bars found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) valid: Option<usize>,
    /// How many bars or combinations are concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) count: Option<usize>,
}

impl Meta {
    pub(super) fn new(
        table: &Table,
        route: RouteMeta,
        backend: engine::Backend,
        rows: usize,
        found: &[engine::Warning],
    ) -> Self {
        let warnings = table.warnings().iter().map(Warning::from).chain(found.iter().map(Warning::from));
        let columns = table.read_as().into_iter().collect();
        Self { backend: backend.name(), rows, warnings: warnings.collect(), columns, route: Some(route) }
    }

    /// Under the option `strict`, the first warning is the request's error.
    pub(crate) fn checked(self, strict: bool) -> Result<Self, Problem> {
        match self.warnings.first() {
            Some(warning) if strict => Err(Problem::new(Code::Input(warning.code), &warning.detail)),
            _ => Ok(self),
        }
    }
}

impl From<&engine::Warning> for Warning {
    fn from(warning: &engine::Warning) -> Self {
        let plain = Self { code: warning.code(), detail: warning.to_string(), ..Self::default() };
        match warning {
            engine::Warning::NotEnoughData { expression, needed, valid, .. } => Self {
                expression: Some(expression.clone()),
                needed: Some(*needed),
                valid: Some(*valid),
                ..plain
            },
            engine::Warning::MissingValues { expression, count, .. } => {
                Self { expression: Some(expression.clone()), count: Some(*count), ..plain }
            }
            engine::Warning::SkippedCombinations { count, .. } | engine::Warning::LateRows { count, .. } => {
                Self { count: Some(*count), ..plain }
            }
            _ => plain,
        }
    }
}

impl From<&barometer_tables::Warning> for Warning {
    fn from(warning: &barometer_tables::Warning) -> Self {
        Self {
            code: warning.code,
            detail: warning.detail.clone(),
            count: Some(warning.count),
            ..Self::default()
        }
    }
}

impl From<Warning> for pb::Warning {
    fn from(warning: Warning) -> Self {
        let wide = |count: Option<usize>| count.map(|count| count as u64);
        Self {
            code: warning.code.to_owned(),
            detail: warning.detail,
            expression: warning.expression.unwrap_or_default(),
            needed: wide(warning.needed),
            valid: wide(warning.valid),
            count: wide(warning.count),
        }
    }
}

impl From<Meta> for pb::Meta {
    fn from(meta: Meta) -> Self {
        Self {
            backend: meta.backend.to_owned(),
            rows: meta.rows as u64,
            warnings: meta.warnings.into_iter().map(Into::into).collect(),
            columns: meta.columns.into_iter().map(|(known, name)| (known.to_owned(), name)).collect(),
            route: meta.route.map(Into::into),
        }
    }
}
