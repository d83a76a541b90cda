//! The playground at `/`: the files of `playground/assets`, a sample and Plotly, all inside the binary.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;

use axum::Router;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use bytes::Bytes;

use crate::problem::Problem;

/// Nothing from another origin, and no inline script. Plotly styles inline and draws heat maps as data URLs.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
                      base-uri 'none'; frame-ancestors 'none'";

macro_rules! asset {
    ($name:literal) => {
        Asset::new(concat!("/assets/", $name), include_bytes!(concat!("../playground/assets/", $name)))
    };
}

static ASSETS: [Asset; 23] = [
    Asset::new("/", include_bytes!("../playground/assets/index.html")),
    Asset::new("/assets/sample.csv", include_bytes!("../../samples/bars.csv")),
    Asset::new("/assets/plotly.js", include_bytes!(concat!(env!("OUT_DIR"), "/plotly.js.gz"))),
    asset!("api.js"),
    asset!("buckets.js"),
    asset!("catalogue.js"),
    asset!("chart.js"),
    asset!("dom.js"),
    asset!("format.js"),
    asset!("formulas.js"),
    asset!("icon.svg"),
    asset!("legend.js"),
    asset!("main.js"),
    asset!("plot.js"),
    asset!("replay.js"),
    asset!("series.js"),
    asset!("snippets.js"),
    asset!("source.js"),
    asset!("studies.js"),
    asset!("style.css"),
    asset!("sweep.js"),
    asset!("traces.js"),
    asset!("viewport.js"),
];

pub(crate) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    ASSETS.iter().fold(Router::new(), |router, asset| {
        router.route(asset.path, get(move |headers: HeaderMap| async move { asset.reply(&headers) }))
    })
}

struct Asset {
    path: &'static str,
    bytes: &'static [u8],
    tag: OnceLock<String>,
    /// For clients that do not take gzip.
    unpacked: OnceLock<Result<Bytes, Problem>>,
}

impl Asset {
    const fn new(path: &'static str, bytes: &'static [u8]) -> Self {
        Self { path, bytes, tag: OnceLock::new(), unpacked: OnceLock::new() }
    }

    fn media_type(&self) -> &'static str {
        match self.path.rsplit_once('.') {
            Some((_, "js")) => "text/javascript; charset=utf-8",
            Some((_, "css")) => "text/css; charset=utf-8",
            Some((_, "csv")) => "text/csv; charset=utf-8",
            Some((_, "svg")) => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        }
    }

    fn tag(&self) -> &str {
        self.tag.get_or_init(|| {
            let mut hasher = DefaultHasher::new();
            self.bytes.hash(&mut hasher);
            format!("W/\"{:x}\"", hasher.finish())
        })
    }

    fn reply(&'static self, request: &HeaderMap) -> Response {
        let lists = |name, wanted: &str| {
            let values = request.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
            values.flat_map(|value| value.split(',')).any(|item| item.trim() == wanted)
        };
        // The browser asks each time, so that a new binary never meets an old script.
        let headers = [
            (header::CACHE_CONTROL, "no-cache"),
            (header::ETAG, self.tag()),
            (header::VARY, "accept-encoding"),
            (header::CONTENT_TYPE, self.media_type()),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        if lists(header::IF_NONE_MATCH, self.tag()) {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        if self.bytes.starts_with(b"\x1f\x8b") && lists(header::ACCEPT_ENCODING, "gzip") {
            return (headers, [(header::CONTENT_ENCODING, "gzip")], self.bytes).into_response();
        }
        let unpack = || Ok(barometer_tables::decompress(Bytes::from_static(self.bytes), u32::MAX as usize)?);
        self.unpacked.get_or_init(unpack).clone().map(|body| (headers, body)).into_response()
    }
}
