use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::Instant;

use barometer_engine::Column;
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue};
use hyper::{HeaderMap, Method, Request, StatusCode, Uri};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use serde::Deserialize;
use serde_json::json;

use super::{Failure, Question, Target, Work, in_turn};
use crate::Error;
use crate::market::{Expected, compare, same_bits};

/// Libraries start their averages differently, so only this many newest rows of a peer's are checked.
const SETTLED_ROWS: usize = 50;

pub struct Json {
    client: Client<HttpConnector, Full<Bytes>>,
    uri: Uri,
    headers: HeaderMap,
    cases: Vec<Case>,
    peer: bool,
}

struct Case {
    request: Bytes,
    expected: Expected,
    /// The columns of a reply that has passed. Parsing each one would cost as much as the server's work.
    checked: OnceLock<Bytes>,
}

#[derive(Deserialize)]
struct Reply {
    columns: HashMap<String, Vec<Option<f64>>>,
}

#[derive(Deserialize)]
struct Problem {
    code: String,
    detail: String,
}

impl Json {
    pub fn new(target: &Target, question: &Question, peer: bool) -> Result<Self, Error> {
        let mut cases = Vec::new();
        for market in question.markets() {
            let columns =
                market.columns(0..market.bars()).map(|(name, values)| (name.to_owned(), json!(values)));
            let mut request =
                json!({"data": serde_json::Map::from_iter(columns), "indicators": question.indicators});
            if let Some(tail) = question.tail {
                request["options"] = json!({"tail": tail});
            }
            let expected = market.expect(&question.indicators, question.tail)?;
            cases.push(Case { request: request.to_string().into(), expected, checked: OnceLock::new() });
        }
        let mut headers =
            HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
        if let Some(key) = &target.api_key {
            headers.insert(AUTHORIZATION, format!("Bearer {key}").try_into()?);
        }
        let address = target.url.trim_start_matches("http://").trim_end_matches('/');
        let uri = format!("http://{address}/v1/compute").parse().ok().filter(|_| !address.contains("://"));
        let uri = uri.ok_or_else(|| format!("`{}` is not http://HOST:PORT", target.url))?;
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        Ok(Self { client: Client::builder(TokioExecutor::new()).build(connector), uri, headers, cases, peer })
    }

    fn check(&self, body: &[u8], expected: &Expected) -> Result<(), String> {
        let mut reply: Reply =
            serde_json::from_slice(body).map_err(|error| format!("unreadable JSON: {error}"))?;
        expected.0.iter().try_for_each(|Column { name, values }| {
            let cells = reply.columns.remove(name).unwrap_or_default();
            let found = Vec::from_iter(cells.into_iter().map(|cell| cell.unwrap_or(f64::NAN)));
            if self.peer && found.len() == values.len() {
                let settled = values.len().saturating_sub(SETTLED_ROWS);
                compare(name, &found[settled..], &values[settled..], |found, expected| {
                    (found - expected).abs() < 1e-8
                })
            } else {
                compare(name, &found, values, same_bits)
            }
        })
    }
}

impl Work for Json {
    async fn call(&self, number: usize) -> Result<Instant, Failure> {
        let case = in_turn(&self.cases, number);
        let mut request = Request::new(Full::new(case.request.clone()));
        *request.method_mut() = Method::POST;
        *request.uri_mut() = self.uri.clone();
        *request.headers_mut() = self.headers.clone();
        let (head, body) = self.client.request(request).await.map_err(broken)?.into_parts();
        let body = body.collect().await.map_err(broken)?.to_bytes();
        let answered = Instant::now();
        if head.status != StatusCode::OK {
            return Err(match serde_json::from_slice::<Problem>(&body) {
                Ok(problem) if problem.code == "OVERLOADED" => Failure::Overloaded,
                Ok(Problem { code, detail }) => Failure::Failed(format!("{code}: {detail}")),
                Err(_) => Failure::Failed(format!("HTTP {}", head.status)),
            });
        }
        let columns = without_meta(&body);
        if case.checked.get() != Some(&columns) {
            self.check(&body, &case.expected).map_err(Failure::Wrong)?;
            case.checked.get_or_init(|| columns);
        }
        Ok(answered)
    }
}

/// `meta` follows the columns, and holds times that differ from call to call.
fn without_meta(body: &Bytes) -> Bytes {
    const META: &[u8] = br#"]},"meta":"#;
    let end = body.windows(META.len()).rposition(|bytes| bytes == META);
    body.slice(..end.filter(|_| body.starts_with(br#"{"columns":"#)).unwrap_or(body.len()))
}

fn broken(error: impl std::fmt::Debug) -> Failure {
    Failure::Failed(format!("the connection failed: {error:?}"))
}
