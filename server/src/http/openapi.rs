//! `/openapi.json`, generated from the handlers, and `/docs`, which shows it.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::Request;
use axum::http::Uri;
use axum::middleware::map_request;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::Value;
use swagger_ui_dist::{ApiDefinition, OpenApiSource};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, ResponseBuilder};
use utoipa::{IntoResponses, Modify, OpenApi, ToSchema};

use super::{backends, catalogue, compute, probes};
use crate::app::App;
use crate::problem::{self, ProblemJson};
use crate::request::{Meta, Options};

#[derive(OpenApi)]
#[openapi(
    info(title = "Barometer", description = "Technical indicators on your own prices."),
    paths(
        compute::compute,
        compute::sweep,
        crate::stream::websocket::stream,
        crate::feeds::http::publish,
        crate::feeds::http::subscribe,
        crate::feeds::http::list,
        crate::feeds::http::delete,
        catalogue::list,
        catalogue::describe,
        backends::list,
        probes::healthz,
        probes::readyz,
        probes::prometheus,
    ),
    components(schemas(ProblemJson, Reply)),
    security((), ("api_key" = [])),
    modifiers(&Shared),
)]
struct Api;

pub(super) fn routes() -> Router<Arc<App>> {
    let definition = OpenApiSource::Uri("/openapi.json");
    let page =
        ApiDefinition { uri_prefix: "/docs", api_definition: definition, title: Some("Barometer API") };
    // The page repeats its own URI unescaped, so it must never see the caller's.
    let fixed_uri = map_request(|mut request: Request| async {
        *request.uri_mut() = Uri::from_static("/docs");
        request
    });
    let docs = swagger_ui_dist::generate_routes(page).route_layer(fixed_uri).with_state(());
    docs.route("/openapi.json", get(|| async { Json(Api::openapi()) }))
}

/// What holds for every route.
struct Shared;

impl Modify for Shared {
    fn modify(&self, api: &mut openapi::OpenApi) {
        api.info.license = None;
        let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
        api.components.get_or_insert_default().add_security_scheme("api_key", bearer);

        let problem = Content::new(Some(Ref::from_schema_name("Problem")));
        let error =
            ResponseBuilder::new().description("An error.").content(problem::MEDIA_TYPE, problem).build();
        for path in api.paths.paths.values_mut() {
            for operation in [&mut path.get, &mut path.post, &mut path.delete].into_iter().flatten() {
                for status in ["4XX", "503"] {
                    operation
                        .responses
                        .responses
                        .entry(status.to_owned())
                        .or_insert_with(|| error.clone().into());
                }
            }
        }
    }
}

pub(super) struct TableReply;

impl IntoResponses for TableReply {
    fn responses() -> BTreeMap<String, openapi::RefOr<openapi::Response>> {
        let description = "The results, in the format that `Accept` asks for. With CSV and Arrow, the header \
                           `Barometer-Warnings` holds the warnings as JSON.";
        let reply = ResponseBuilder::new()
            .description(description)
            .content("application/json", Content::new(Some(Ref::from_schema_name("Reply"))))
            .content("text/csv", Content::default())
            .content("application/vnd.apache.arrow.stream", Content::default())
            .content("application/vnd.apache.parquet", Content::default());
        BTreeMap::from([("200".to_owned(), reply.build().into())])
    }
}

// The types below only describe JSON that is read or written without building it as a tree.

/// Columns by name, an array of records, or an array of rows.
#[derive(ToSchema)]
#[expect(dead_code)]
pub(crate) struct Table(Value);

#[derive(ToSchema)]
#[schema(as = ComputeRequest, examples(json!({"data": {"close": [1, 2, 4, 8]}, "indicators": ["sma(2)"]})))]
#[expect(dead_code)]
pub(super) struct ComputeBody {
    data: Table,
    /// Expressions, such as `adx(14)` or `fast = ema(10)`.
    #[schema(min_items = 1)]
    indicators: Vec<String>,
    options: Option<Options>,
}

#[derive(ToSchema)]
#[schema(as = SweepRequest)]
#[schema(examples(json!({"data": {"close": [1, 2, 4, 8]}, "indicator": "sma", "grid": {"period": [2, 3]}})))]
#[expect(dead_code)]
pub(super) struct SweepBody {
    data: Table,
    /// The expression to sweep.
    indicator: String,
    /// Maps each parameter or `$variable` to a list or to `{"start", "end", "step"}`. An array of
    /// one-key objects serves where the order of keys would be lost.
    grid: Value,
    options: Option<Options>,
}

#[derive(ToSchema)]
#[expect(dead_code)]
struct Reply {
    /// A missing value is null. A sweep's results are lists.
    columns: BTreeMap<String, Vec<Value>>,
    meta: Meta,
}

#[derive(ToSchema)]
#[schema(as = Indicator)]
#[expect(dead_code)]
pub(super) struct IndicatorEntry {
    name: String,
    title: String,
    family: String,
    description: String,
    /// The series that it reads: each has a `name` and a `default` column.
    inputs: Vec<BTreeMap<String, Value>>,
    /// Each has a `name`, a `default`, and a range or `choices`.
    params: Vec<BTreeMap<String, Value>>,
    outputs: Vec<String>,
}
