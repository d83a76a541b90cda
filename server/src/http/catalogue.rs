//! `GET /v1/indicators`.

use axum::Json;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::http::StatusCode;
use barometer_engine::{Indicator, catalogue, indicator};
use serde::Serialize;
use utoipa::ToSchema;

use super::openapi::IndicatorEntry;
use crate::problem::{Code, Problem};

#[derive(Serialize, ToSchema)]
pub(super) struct Catalogue {
    #[schema(value_type = Vec<IndicatorEntry>)]
    indicators: &'static [&'static Indicator],
}

/// List the indicators
#[utoipa::path(get, path = "/v1/indicators", tag = "Catalogue", responses(
    (status = 200, description = "Every indicator.", body = Catalogue),
))]
pub(super) async fn list() -> Json<Catalogue> {
    Json(Catalogue { indicators: catalogue() })
}

/// Describe one indicator
#[utoipa::path(
    get, path = "/v1/indicators/{name}", tag = "Catalogue",
    params(("name" = String, Path, example = "adx")),
    responses((status = 200, description = "Its inputs, parameters and outputs.", body = IndicatorEntry)),
)]
pub(super) async fn describe(
    name: Result<Path<String>, PathRejection>,
) -> Result<Json<&'static Indicator>, Problem> {
    let Path(name) = name.map_err(|rejection| Problem::new(Code::InvalidRequest, rejection.body_text()))?;
    indicator(&name).map(Json).map_err(|error| Problem::from(error).status(StatusCode::NOT_FOUND))
}
