use std::sync::Arc;
use std::time::Duration;

use arrow_array::types::Int8Type;
use arrow_array::{DictionaryArray, Float64Array};
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::Request;
use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tonic::Code;

use crate::calls::*;
use crate::harness::{PATIENCE, Reply, Server, eventually, reason};

#[track_caller]
fn assert_names(reply: &Reply, flag: &str) {
    let problem = reply.problem(413, "LIMIT_EXCEEDED");
    assert!(problem["detail"].as_str().unwrap().contains(flag), "{problem}");
}

#[tokio::test]
async fn each_limit_names_its_flag() {
    let flags = "--max-rows 10 --max-expressions 3 --max-period 50 --max-combinations 9 --max-cells 40 --max-json-cells 20";
    let server = Server::start(&Vec::from_iter(flags.split(' ')));
    let post = async |path: &str, rows| server.post(path, json!({"close": ramp(rows)})).await;

    post("/v1/compute?indicator=mom(50)&indicator=sma", 10).await.ok();
    assert_names(&post("/v1/compute?indicator=mom", 11).await, "--max-rows");
    assert_names(&post("/v1/compute?indicator=mom(51)", 1).await, "--max-period");
    assert_names(&post(&format!("/v1/compute?{}", "indicator=mom&".repeat(4)), 1).await, "--max-expressions");
    assert_names(
        &post("/v1/compute?indicator=mom&indicator=sma&indicator=ema", 10).await,
        "--max-json-cells",
    );
    assert_names(&post("/v1/sweep?indicator=mom&grid=period=1:10:1", 1).await, "--max-combinations");
    assert_names(&post("/v1/sweep?indicator=mom&grid=period=1:5:1", 10).await, "--max-cells");
    assert_names(&post("/v1/sweep?indicator=mom&grid=period=1:3:1", 10).await, "Arrow");
    post("/v1/sweep?indicator=mom&grid=period=1:9:1&summary=last", 10).await.ok();
    post("/v1/sweep?indicator=mom&grid=period=1:9:1&tail=2", 10).await.ok();
}

#[tokio::test]
async fn a_body_too_large_is_refused_on_both_protocols() {
    let server = Server::start(&["--max-body", "100kB"]);
    let table = closes_as_ipc(ramp(1_000_000));
    assert_names(&server.send("POST", "/v1/compute?indicator=mom", &[], table.clone()).await, "--max-body");

    let mut client = client(&server).await;
    let unary = client.compute(compute(arrow_table(table.clone()), "mom")).await.unwrap_err();
    let streaming = client.sweep(sweep(arrow_table(table), "mom", 1)).await.unwrap_err();
    for status in [unary, streaming] {
        assert_eq!((status.code(), reason(&status).as_str()), (Code::ResourceExhausted, "LIMIT_EXCEEDED"));
        assert!(status.message().contains("--max-body"));
    }
    client.compute(compute(arrow_table(closes_as_ipc(ramp(10_000))), "mom")).await.unwrap();
}

/// Starts an upload, and sends only some of it.
async fn half_sent(server: &Server, bytes: usize) -> TcpStream {
    let mut socket = TcpStream::connect(server.address).await.unwrap();
    let head = format!(
        "POST /v1/compute?indicator=mom HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n",
        2 * bytes
    );
    socket.write_all(&[head.into_bytes(), vec![b'1'; bytes]].concat()).await.unwrap();
    socket
}

#[tokio::test]
async fn memory_in_flight_is_bounded_and_given_back() {
    let server = Server::start(&["--max-memory", "16MiB"]);
    let post = async |rows| {
        server.send("POST", "/v1/compute?indicator=mom&tail=1", &[], closes_as_ipc(ramp(rows))).await
    };
    assert_names(&post(1_000_000).await, "--max-memory");

    let upload = half_sent(&server, 13 << 20).await;
    server.until_metric("barometer_memory_bytes", f64::from(13 << 20)).await;
    let refused = post(200_000).await;
    refused.problem(503, "OVERLOADED");
    assert_eq!(refused.header("retry-after"), Some("1"));
    post(100).await.ok();

    drop(upload);
    server.until_metric("barometer_memory_bytes", 0.0).await;
    post(200_000).await.ok();
}

#[tokio::test]
async fn a_small_message_counts_at_what_it_grows_to() {
    let server = Server::start(&["--max-memory", "16MiB"]);
    let mut client = client(&server).await;
    let empty_columns = || plain_table(vec![Default::default(); 200_000]);
    let symbols = DictionaryArray::<Int8Type>::from_iter(std::iter::repeat_n(&*"A".repeat(1000), 20_000));
    let long_symbol =
        ipc(vec![("symbol", Arc::new(symbols)), ("close", Arc::new(Float64Array::from(ramp(20_000))))]);
    let refusals = [
        client.compute(compute(empty_columns(), "mom")).await.unwrap_err(),
        client.sweep(sweep(empty_columns(), "mom", 1)).await.unwrap_err(),
        client.compute(compute(arrow_table(long_symbol), "mom")).await.unwrap_err(),
    ];
    for status in refusals {
        assert!(reason(&status) == "LIMIT_EXCEEDED" && status.message().contains("--max-memory"), "{status}");
    }
}

#[tokio::test]
async fn a_short_request_with_a_long_plan_leaves_the_runtime() {
    let server = Server::start(&[]);
    let turns = async |lane| server.metric(&format!("barometer_queue_seconds_count{{lane=\"{lane}\"")).await;
    let post = async |path| server.post(path, json!({"close": [1, 2]})).await;
    post("/v1/compute?indicator=nma(5)").await.ok();
    assert_eq!((turns("small").await, turns("large").await), (0.0, 0.0));
    post("/v1/compute?indicator=nma(100000)").await.ok();
    assert!(turns("small").await > 0.0 && turns("large").await == 0.0);
    post("/v1/sweep?indicator=apo($a,$b)&grid=a=300:599&grid=b=1:200")
        .await
        .problem(400, "INVALID_PARAMETER");
    assert_eq!(turns("large").await, 1.0);
}

#[tokio::test]
async fn a_full_queue_refuses_large_work_and_small_work_goes_on() {
    let server = Server::start(&["--threads", "1", "--max-large-queue", "0s"]);
    let mut client = client(&server).await;
    let _running = client.sweep(endless_sweep(true)).await.unwrap();
    eventually("a second sweep is refused", async || match client.sweep(endless_sweep(true)).await {
        Ok(_between_two_turns) => false,
        Err(status) => {
            assert_eq!(reason(&status), "OVERLOADED");
            tonic_types::StatusExt::get_details_retry_info(&status).is_some()
        }
    })
    .await;
    server.post("/v1/compute", small_request()).await.ok();
}

#[tokio::test]
async fn stalled_senders_time_out() {
    let server = Server::start(&["--client-timeout", "500ms"]);
    let silent = TcpStream::connect(server.address).await.unwrap();
    let mut half_a_head = TcpStream::connect(server.address).await.unwrap();
    half_a_head.write_all(b"POST /v1/compute HTTP/1.1\r\nhos").await.unwrap();
    let half_a_body = half_sent(&server, 10).await;

    for (mut socket, answer) in [(silent, ""), (half_a_head, ""), (half_a_body, "TIMEOUT")] {
        let mut text = String::new();
        timeout(PATIENCE, socket.read_to_string(&mut text)).await.unwrap().unwrap();
        assert!(text.contains(answer), "{text}");
    }
}

#[tokio::test]
async fn a_trickle_does_not_keep_an_upload_alive() {
    let server = Server::start(&["--client-timeout", "500ms"]);
    let (mut reader, mut writer) = half_sent(&server, 100_000).await.into_split();
    tokio::spawn(async move {
        while writer.write_all(b"1").await.is_ok() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    });
    let mut status = [0; 12];
    // The server may hang up before its answer is read, since bytes are still arriving.
    if timeout(PATIENCE, reader.read_exact(&mut status)).await.unwrap().is_ok() {
        assert_eq!(&status, b"HTTP/1.1 408");
    }
    assert_eq!(server.metric("barometer_errors_total{code=\"TIMEOUT\"").await, 1.0);
}

#[tokio::test]
async fn a_sweep_that_nobody_reads_is_stopped() {
    let server = Server::start(&["--client-timeout", "2s"]);
    let _unread = client(&server).await.sweep(endless_sweep(false)).await.unwrap();
    server.until_metric("barometer_sweeps_open", 0.0).await;
    server.until_metric("barometer_memory_bytes", 0.0).await;
}

#[tokio::test]
async fn a_compute_stops_when_its_caller_leaves() {
    let server = Server::start(&[]);
    let path = format!(
        "/v1/compute?tail=1{}",
        String::from_iter((0..8).map(|n| format!("&indicator=nma({})", 99_000 + n)))
    );
    let computing = async || server.metric("barometer_queue_seconds_count{lane=\"large\"").await == 2.0;
    tokio::select! {
        reply = server.send("POST", &path, &[], closes_as_ipc(ramp(3_000_000))) => panic!("{}", reply.text()),
        () = eventually("it has been read and is being computed", computing) => {}
    }
    server.until_metric("barometer_memory_bytes", 0.0).await;
}

#[tokio::test]
async fn a_stalled_reader_loses_its_connection_and_its_memory() {
    let server = Server::start(&["--client-timeout", "2s"]);
    let path =
        format!("/v1/compute?{}", (1..=8).map(|lag| format!("indicator=mom({lag})&")).collect::<String>());
    let unread = server.open("POST", &path, &[("accept", ARROW)], closes_as_ipc(ramp(1_000_000))).await;
    assert_eq!(unread.status(), 200);
    server.until_metric("barometer_memory_bytes", 0.0).await;
    assert!(unread.into_body().collect().await.is_err());
}

#[tokio::test]
async fn a_stalled_stream_is_reset_though_its_connection_is_busy() {
    let server = Server::start(&["--client-timeout", "2s"]);
    let socket = TokioIo::new(TcpStream::connect(server.address).await.unwrap());
    let (mut sender, connection) = http2::handshake(TokioExecutor::new(), socket).await.unwrap();
    tokio::spawn(connection);
    let large = Request::post(server.url("/v1/compute?indicator=mom")).header("accept", ARROW);
    let unread = sender
        .send_request(large.body(Full::<Bytes>::from(closes_as_ipc(ramp(1_000_000)))).unwrap())
        .await
        .unwrap();
    assert_eq!(unread.status(), 200);

    eventually("the reply's memory is given back", async || {
        let probe = Request::get(server.url("/healthz")).body(Full::default()).unwrap();
        assert_eq!(sender.send_request(probe).await.unwrap().status(), 200);
        server.metric("barometer_memory_bytes").await == 0.0
    })
    .await;
    assert!(unread.into_body().collect().await.is_err());
}

#[tokio::test]
async fn connections_past_the_limit_wait_until_an_idle_one_is_closed() {
    let server = Server::start(&["--max-connections", "1", "--idle-timeout", "1s"]);
    let mut idle = TcpStream::connect(server.address).await.unwrap();
    idle.write_all(b"GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n").await.unwrap();
    let started = std::time::Instant::now();
    assert_eq!(timeout(PATIENCE, server.get("/healthz")).await.unwrap().status, 200);
    assert!(started.elapsed() > Duration::from_millis(500));
}
