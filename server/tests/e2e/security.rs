use barometer_proto::v1::feed_service_client::FeedServiceClient;
use barometer_proto::v1::{ListIndicatorsRequest, PublishRequest};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::calls::{client, compute, small_request};
use crate::harness::{Server, reason, run};

const KEYS: &str = "desk-secret,viewer-secret:no-publish";

fn with_key<T>(message: T, key: &str) -> tonic::Request<T> {
    let mut request = tonic::Request::new(message);
    request.metadata_mut().insert("authorization", format!("Bearer {key}").parse().unwrap());
    request
}

#[tokio::test]
async fn keys_cover_all_but_probes_and_pages_and_are_never_logged() {
    let mut server = Server::start(&["--api-keys", KEYS, "--log", "trace"]);
    for path in ["/healthz", "/readyz", "/openapi.json", "/docs"] {
        assert_eq!(server.get(path).await.status, 200, "{path}");
    }
    for path in
        ["/v1/indicators", "/v1/compute", "/v1/stream", "/v1/feeds/a/values", "/metrics", "/docs/../metrics"]
    {
        server.get(path).await.problem(401, "UNAUTHENTICATED");
    }
    let get = async |path, headers: &[_]| server.send("GET", path, headers, "").await.status;
    assert_eq!(get("/metrics", &[("authorization", "bearer desk-secret")]).await, 200);
    assert_eq!(get("/metrics", &[("x-api-key", "viewer-secret")]).await, 200);
    assert_eq!(get("/metrics", &[("x-api-key", "desk-secre")]).await, 401);
    assert_eq!(get("/metrics", &[("x-api-key", "")]).await, 401);
    server.post("/v1/compute?api_key=desk-secret", small_request()).await.ok();

    let mut client = client(&server).await;
    let refused = client.compute(compute(None, "sma")).await.unwrap_err();
    assert_eq!((refused.code(), reason(&refused).as_str()), (Code::Unauthenticated, "UNAUTHENTICATED"));
    client.list_indicators(with_key(ListIndicatorsRequest {}, "viewer-secret")).await.unwrap();
    HealthClient::new(server.channel().await).check(HealthCheckRequest::default()).await.unwrap();

    server.terminate();
    server.wait().await;
    assert!(server.log().contains("/v1/compute") && !server.log().contains("-secre"), "{}", server.log());
}

#[tokio::test]
async fn a_key_can_be_barred_from_publishing() {
    let server = Server::start(&["--api-keys", KEYS]);
    let mut feeds = FeedServiceClient::new(server.channel().await);
    for (key, barred) in [("viewer-secret", true), ("desk-secret", false)] {
        for method in ["POST", "DELETE"] {
            let reply = server.send(method, "/v1/feeds/prices", &[("x-api-key", key)], "").await;
            assert_eq!(reply.status == 403, barred, "{method} with {key}: {}", reply.text());
        }
        let status = feeds.publish(with_key(PublishRequest::default(), key)).await.unwrap_err();
        assert_eq!(status.code() == Code::PermissionDenied, barred, "{status:?}");
    }
}

#[tokio::test]
async fn keys_may_come_from_a_file() {
    let path = format!("{}/keys-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::write(&path, "\u{feff}first\r\n\r\n#third\r\n  second:no-publish \r\n").unwrap();
    let server = Server::start(&["--api-keys-file", &path]);
    std::fs::remove_file(path).unwrap();
    for (key, status) in [("first", 200), ("second", 200), ("#third", 401), ("second:no-publish", 401)] {
        assert_eq!(
            server.send("GET", "/v1/indicators", &[("x-api-key", key)], "").await.status,
            status,
            "{key}"
        );
    }
}

#[test]
fn settings_that_would_leave_the_server_open_stop_it() {
    let cases = [
        ["--api-keys", ""],
        ["--api-keys", "hush:no-pubilsh"],
        ["--api-keys-file", "/dev/null"],
        ["--allow-origin", "app.example"],
    ];
    for [flag, value] in cases {
        let output = run(&["serve", "--listen", "127.0.0.1:0", flag, value], b"");
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && error.contains(flag) && !error.contains("hush"), "{error}");
    }
}

#[tokio::test]
async fn pages_from_other_origins_are_refused_unless_allowed() {
    let server = Server::start(&["--allow-origin", "https://app.example"]);
    let post =
        async |headers: &[_]| server.send("POST", "/v1/compute", headers, small_request().to_string()).await;

    let own = server.url("");
    post(&[("origin", own.as_str())]).await.ok();
    for origin in ["https://other.example", "https://app.example.other.example", "http://127.0.0.1:1", "null"]
    {
        post(&[("origin", origin), ("content-type", "text/plain")]).await.problem(403, "PERMISSION_DENIED");
    }
    let renamed = [("origin", "http://other.example"), ("host", "other.example")];
    post(&renamed).await.problem(403, "PERMISSION_DENIED");
    for (host, agent, status) in [
        ("other.example", "Mozilla/5.0", 403),
        ("other.example", "curl/8", 200),
        ("localhost", "Mozilla/5.0", 200),
        ("app.example", "Mozilla/5.0", 200),
    ] {
        let reply = server.send("GET", "/v1/indicators", &[("host", host), ("user-agent", agent)], "").await;
        assert_eq!(reply.status, status, "{agent} on {host}");
    }
    let socket = [("origin", "https://other.example"), ("connection", "upgrade"), ("upgrade", "websocket")];
    server.send("GET", "/v1/stream", &socket, "").await.problem(403, "PERMISSION_DENIED");
    let image = [("sec-fetch-site", "cross-site"), ("sec-fetch-dest", "image")];
    server.send("GET", "/v1/indicators", &image, "").await.problem(403, "PERMISSION_DENIED");

    let allowed = post(&[("origin", "https://app.example")]).await;
    assert_eq!(
        (allowed.status, allowed.header("access-control-allow-origin")),
        (200, Some("https://app.example"))
    );
    let question = [
        ("origin", "https://app.example"),
        ("access-control-request-method", "POST"),
        ("access-control-request-headers", "authorization"),
    ];
    let preflight = server.send("OPTIONS", "/v1/compute", &question, "").await;
    assert_eq!(
        (preflight.status, preflight.header("access-control-allow-headers")),
        (204, Some("authorization"))
    );
}
