use std::time::Duration;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use barometer_proto::v1 as pb;
use futures_util::TryStreamExt;
use serde_json::{Value, json};
use tonic::Code;

use crate::calls::*;
use crate::harness::{SAMPLE, Server, reason};
use crate::http::floats;

const OPEN: &str = "barometer_sweeps_open";

#[tokio::test]
async fn every_row_equals_the_single_call() {
    let server = Server::start(&[]);
    let sample = std::fs::read(SAMPLE).unwrap();
    let path = "/v1/sweep?indicator=aroon&grid=length=5:15:5&grid=ties=oldest,newest";
    let columns = server.send("POST", path, &[], sample.clone()).await.ok()["columns"].take();
    assert_eq!(columns["length"], json!([5, 5, 10, 10, 15, 15]));
    for row in 0..6 {
        let call = format!("aroon({},{})", columns["length"][row], columns["ties"][row].as_str().unwrap());
        let single =
            server.send("POST", &format!("/v1/compute?indicator=x={call}"), &[], sample.clone()).await.ok();
        assert_eq!(
            [&columns["up"][row], &columns["down"][row]],
            [&single["columns"]["x.up"], &single["columns"]["x.down"]]
        );
    }
}

#[tokio::test]
async fn grids_summaries_and_ranks_in_json() {
    let server = Server::start(&[]);
    let data = json!({"symbol": ["A", "B", "A", "B", "A", "B"], "close": [1, 10, 2, 20, 4, 40]});
    let ask = async |indicator: &str, grid: Value, options: Value| {
        server
            .post(
                "/v1/sweep",
                json!({"data": data, "indicator": indicator, "grid": grid, "options": options}),
            )
            .await
    };
    let lists =
        ask("mom", json!([{"period": {"start": 1, "end": 2, "step": 1}}]), json!({"tail": 1})).await.ok();
    let expected =
        json!({"symbol": ["A", "A", "B", "B"], "period": [1, 2, 1, 2], "value": [[2], [3], [20], [30]]});
    assert_eq!((floats(&lists["columns"]), &lists["meta"]["rows"]), (floats(&expected), &json!(4)));

    let ranking = json!({"summary": ["mean"], "sort_by": "-value.mean", "top": 2});
    let ranked = ask("mom($n)", json!({"n": [1, 2]}), ranking).await.ok();
    assert_eq!(
        floats(&ranked["columns"]),
        floats(&json!({"symbol": ["B", "B"], "n": [2, 1], "value.mean": [30, 15]}))
    );

    let partly_valid = || json!({"fast": [2, 9], "slow": [3]});
    let skipped = ask("apo($fast, $slow)", partly_valid(), json!({})).await.ok();
    assert_eq!(skipped["meta"]["warnings"][0]["code"], "SKIPPED_COMBINATIONS");
    ask("apo($fast, $slow)", partly_valid(), json!({"strict": true}))
        .await
        .problem(400, "SKIPPED_COMBINATIONS");

    let bad_axis =
        ask("mom", json!({"period": {"from": 1}}), json!({})).await.problem(400, "INVALID_PARAMETER");
    assert_eq!(bad_axis["field"], "grid.period");
    ask("mom($value)", json!({"value": [1]}), json!({})).await.problem(400, "INVALID_PARAMETER");
    ask("mom", json!({"period": [1]}), json!({"where": "close > 1"})).await.problem(400, "INVALID_PARAMETER");
}

#[tokio::test]
async fn grpc_takes_every_kind_of_axis_and_ends_with_the_warnings() {
    let server = Server::start(&[]);
    let axis = |name: &str| pb::Axis { name: name.to_owned(), ..Default::default() };
    let grid = vec![
        pb::Axis { range: Some(pb::Range { start: 0.1, end: 0.3, step: 0.1 }), ..axis("scale") },
        pb::Axis { choices: vec!["oldest".into()], ..axis("ties") },
        pb::Axis { values: vec![2.0, 0.0], ..axis("length") },
    ];
    let ask = async |strict| {
        let options = Some(pb::Options { summary: vec!["last".into()], strict, ..Default::default() });
        let (data, indicator) = (
            plain_table(vec![numbers("high", ramp(9)), numbers("low", ramp(9))]),
            "$scale * aroon($length, ties=$ties).up".into(),
        );
        let call = client(&server)
            .await
            .sweep(pb::SweepRequest { data, indicator, grid: grid.clone(), options })
            .await;
        call?.into_inner().try_collect::<Vec<_>>().await
    };
    let mut messages = ask(false).await.unwrap();
    assert_eq!(messages.last().unwrap().meta.as_ref().unwrap().warnings[0].count, Some(3));
    messages.retain(|message| message.meta.as_ref().unwrap().rows > 0);
    let columns = plain_columns(messages.remove(0).data);
    assert_eq!(columns[0], numbers("scale", vec![0.1, 0.2, 0.3]));
    assert_eq!((&columns[1].strings[0][..], &columns[2].integers[..]), ("oldest", &[2, 2, 2][..]));
    assert_eq!(columns[3], numbers("value.last", vec![10.0, 20.0, 30.0]));
    assert_eq!(reason(&ask(true).await.unwrap_err()), "SKIPPED_COMBINATIONS");
}

#[tokio::test]
async fn a_long_csv_row_keeps_its_times_across_pieces() {
    let server = Server::start(&[]);
    let newest_first =
        String::from_iter((0..86_400).rev().map(|second| format!("{},{second}.5\n", 1_735_689_600 + second)));
    let path = "/v1/sweep?indicator=sma&grid=period=1";
    let reply =
        server.send("POST", path, &[("accept", "text/csv")], format!("time,close\n{newest_first}")).await;
    let line = |at: u32| format!("1,2025-01-01T{:02}:{:02}:{:02}Z,{at}.5", at / 3600, at / 60 % 60, at % 60);
    assert!(reply.text().lines().skip(1).eq((0..86_400).rev().map(line)));
}

#[tokio::test]
async fn csv_has_a_line_per_bar_and_combination() {
    let server = Server::start(&[]);
    let table = "time,close\n2025-01-03,4.5\n2025-01-02,2\n2025-01-01,1.25\n";
    let path = "/v1/sweep?indicator=mom&grid=period=1,2&tail=2";
    let reply = server.send("POST", path, &[("accept", "text/csv")], table).await;
    let expected = [
        "period,time,value",
        "1,2025-01-03T00:00:00Z,2.5",
        "1,2025-01-02T00:00:00Z,0.75",
        "2,2025-01-03T00:00:00Z,3.25",
        "2,2025-01-02T00:00:00Z,",
    ];
    assert_eq!(Vec::from_iter(reply.text().lines()), expected);
}

#[tokio::test]
async fn a_large_arrow_reply_is_streamed() {
    let server = Server::start(&[]);
    let path = "/v1/sweep?indicator=mom&grid=period=1:100:1";
    let reply = server.send("POST", path, &[("accept", ARROW)], closes_as_ipc(ramp(20_000))).await;
    assert_eq!(reply.header("transfer-encoding"), Some("chunked"));
    assert_eq!(reply.header("barometer-warnings"), None);
    let past_the_end = "/v1/sweep?indicator=mom&grid=period=200:20000:200";
    let warned = server.open("POST", past_the_end, &[("accept", ARROW)], closes_as_ipc(ramp(20_000))).await;
    assert!(warned.headers()["barometer-warnings"].to_str().unwrap().contains("NOT_ENOUGH_DATA"));
    let mut periods = Vec::new();
    for batch in batches(&reply.body) {
        let lists = batch["value"].as_list::<i32>().iter().flatten();
        for (&period, list) in batch["period"].as_primitive::<Int64Type>().values().iter().zip(lists) {
            assert_eq!(list.as_primitive::<Float64Type>().value(19_999), period as f64);
            periods.push(period);
        }
    }
    assert_eq!(periods, Vec::from_iter(1..=100));
}

#[tokio::test]
async fn a_row_too_long_for_a_default_client_goes_on_at_an_offset() {
    let server = Server::start(&[]);
    let rows = 600_000;
    let request = sweep(plain_table(vec![numbers("close", ramp(rows))]), "sma", 2);
    let messages: Vec<_> =
        client(&server).await.sweep(request).await.unwrap().into_inner().try_collect().await.unwrap();
    let progress = messages.last().unwrap().progress.unwrap();
    assert_eq!(progress.done, progress.total);

    let mut lists: Vec<Vec<f64>> = Vec::new();
    for pb::SweepResponse { data, offset, .. } in messages {
        for list in plain_columns(data).remove(1).lists {
            if offset == 0 {
                lists.push(Vec::new());
            }
            let row = lists.last_mut().unwrap();
            assert_eq!(row.len() as u64, offset);
            row.extend(list.values);
        }
    }
    assert!(lists.len() == 2 && lists[0] == ramp(rows));
    assert!(lists[1].len() == rows && (1..rows).all(|row| lists[1][row] == row as f64 - 0.5));
}

#[tokio::test]
async fn a_sweep_waits_for_its_reader_and_stops_when_it_leaves() {
    let server = Server::start(&["--max-sweeps", "1"]);
    let mut reader = client(&server).await;
    let mut messages = reader.sweep(endless_sweep(false)).await.unwrap().into_inner();
    messages.message().await.unwrap();

    // Unread, it comes to rest: no turn is queued or running for a while.
    let turns = async || server.metric("barometer_compute_seconds_count{lane=\"large\"").await;
    crate::harness::eventually("the sweep rests", async || {
        let before = turns().await;
        tokio::time::sleep(Duration::from_millis(300)).await;
        turns().await == before && server.metric("barometer_backlog_seconds").await == 0.0
    })
    .await;
    assert_eq!(server.metric(OPEN).await, 1.0);
    assert!(server.metric("barometer_memory_bytes").await < 100e6);

    let refused = client(&server).await.sweep(endless_sweep(false)).await.unwrap_err();
    assert_eq!((refused.code(), reason(&refused).as_str()), (Code::Unavailable, "OVERLOADED"));
    server.post("/v1/compute", small_request()).await.ok();

    drop(messages);
    server.until_metric(OPEN, 0.0).await;
    server.until_metric("barometer_memory_bytes", 0.0).await;
}

#[tokio::test]
async fn a_deadline_stops_the_work() {
    let server = Server::start(&[]);
    let mut request = tonic::Request::new(endless_sweep(true));
    request.set_timeout(Duration::from_secs(2));
    // tonic's client minds the deadline only until the reply starts, so this ending is the server's.
    let messages = client(&server).await.sweep(request).await.unwrap().into_inner();
    assert_eq!(messages.try_collect::<Vec<_>>().await.unwrap_err().code(), Code::DeadlineExceeded);
    server.until_metric(OPEN, 0.0).await;
}

#[tokio::test]
async fn hanging_up_on_http_stops_the_work() {
    let server = Server::start(&[]);
    let path = "/v1/sweep?indicator=wma&grid=period=1:99000:1&summary=mean";
    tokio::select! {
        _ = server.send("POST", path, &[], closes_as_ipc(ramp(500_000))) => panic!("the sweep ended"),
        () = server.until_metric(OPEN, 1.0) => {}
    }
    server.until_metric(OPEN, 0.0).await;
    assert_eq!(
        server
            .metric("barometer_requests_total{protocol=\"http\",route=\"/v1/sweep\",status=\"Cancelled\"")
            .await,
        1.0
    );
}
