use futures_util::TryStreamExt;
use serde_json::Value;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::calls::*;
use crate::harness::{Server, run};

#[tokio::test]
async fn metrics_count_requests_under_bounded_labels() {
    let server = Server::start(&[]);
    server.post("/v1/compute", small_request()).await.ok();
    client(&server)
        .await
        .compute(compute(plain_table(vec![numbers("close", ramp(6))]), "sma(2)"))
        .await
        .unwrap();
    server.get("/v1/indicators/made-up").await;
    server.get("/made-up").await;
    server
        .send("POST", "/barometer.v1.IndicatorService/made-up", &[("content-type", "application/grpc")], "")
        .await;

    let expected = [
        (r#"barometer_requests_total{protocol="http",route="/v1/compute",status="200"}"#, 1.0),
        (
            r#"barometer_requests_total{protocol="grpc",route="/barometer.v1.IndicatorService/Compute",status="Ok"}"#,
            1.0,
        ),
        (r#"barometer_requests_total{protocol="http",route="/v1/indicators/{name}",status="404"}"#, 1.0),
        (r#"barometer_errors_total{code="UNKNOWN_INDICATOR"}"#, 1.0),
        (r#"barometer_bars_total{kind="compute"}"#, 10.0),
        (r#"barometer_routed_total{lane="inline""#, 2.0),
    ];
    for (series, value) in expected {
        server.until_metric(series, value).await;
    }
    assert!(!server.get("/metrics").await.text().contains("made-up"));
}

#[tokio::test]
async fn json_logs_carry_the_request_id() {
    let mut server = Server::start(&["--log", "barometer=debug", "--log-format", "json"]);
    let id_for = async |given| {
        let reply = server.send("GET", "/healthz", &[("x-request-id", given)], "").await;
        reply.header("x-request-id").unwrap().to_owned()
    };
    assert_eq!(id_for("order-17").await, "order-17");
    let replaced = id_for("two words").await;
    assert_eq!(replaced.len(), 16);

    server.terminate();
    server.wait().await;
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for id in ["order-17", &replaced] {
        assert!(
            lines.iter().any(|line| line["span"]["request_id"] == id && line["status"] == "200"),
            "{lines:?}"
        );
    }
}

#[tokio::test]
async fn a_draining_server_is_not_ready_but_still_answers() {
    let mut server = Server::start(&["--drain-delay", "1h"]);
    let mut health = HealthClient::new(server.channel().await);
    let mut watch = health.watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    assert_eq!(watch.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    assert_eq!(server.get("/readyz").await.status, 200);

    server.terminate();
    assert_eq!(watch.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    server.get("/readyz").await.problem(503, "UNAVAILABLE");
    assert_eq!(server.get("/healthz").await.status, 200);
    let reply = server.post("/v1/compute", small_request()).await;
    assert_eq!((reply.status, reply.header("connection")), (200, Some("close")));

    server.terminate();
    assert!(server.wait().await.success());
}

#[tokio::test]
async fn a_request_in_flight_finishes_during_the_drain() {
    let mut server = Server::start(&["--drain-timeout", "1h"]);
    let _idle = server.channel().await;
    let request = sweep(arrow_table(closes_as_ipc(ramp(20_000))), "mom", 200);
    let messages = client(&server).await.sweep(request).await.unwrap().into_inner();
    server.terminate();
    let rows = messages.try_fold(0, async |rows, message| Ok(rows + message.meta.unwrap().rows)).await;
    assert_eq!(rows.unwrap(), 200);
    assert!(server.wait().await.success());
}

#[tokio::test]
async fn the_drain_has_a_deadline() {
    let mut server = Server::start(&["--drain-timeout", "200ms"]);
    let _running = client(&server).await.sweep(endless_sweep(true)).await.unwrap();
    server.terminate();
    assert!(server.wait().await.success());
    assert!(server.log().contains("--drain-timeout"));
}

#[test]
fn a_port_in_use_is_a_clear_error() {
    let server = Server::start(&[]);
    let output = run(&["--listen", &server.address.to_string()], b"");
    let error = String::from_utf8(output.stderr).unwrap();
    assert!(
        !output.status.success() && error.contains(&format!("cannot listen on {}", server.address)),
        "{error}"
    );
}
