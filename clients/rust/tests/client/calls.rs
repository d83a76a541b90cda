use std::sync::Arc;
use std::time::Duration;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use barometer_client::{Client, Table, proto};
use tokio::net::TcpListener;
use tonic::transport::Endpoint;

use crate::server::{Server, closes};

fn periods(values: &[f64]) -> Vec<proto::Axis> {
    vec![proto::Axis { name: "period".into(), values: values.to_vec(), ..Default::default() }]
}

fn ramp(bars: u32) -> Table {
    closes(&Vec::from_iter((0..bars).map(f64::from)))
}

#[test]
fn the_readme_shows_the_example() {
    assert!(include_str!("../../README.md").contains(include_str!("../../examples/tour.rs")));
}

#[test]
fn columns_that_make_no_table_are_refused() {
    assert_eq!(Table::from_numbers(&[]).unwrap_err().code(), "EMPTY_INPUT");
    let ragged = Table::from_numbers(&[("high", &[1.0, 2.0]), ("low", &[1.0])]).unwrap_err();
    assert_eq!(ragged.to_string(), "LENGTH_MISMATCH: `low` has 1 rows, but `high` has 2");
}

#[tokio::test]
async fn a_bad_address_is_named() {
    let closed = TcpListener::bind("127.0.0.1:0").await.unwrap().local_addr().unwrap();
    for (address, code, advice) in [
        (format!("{closed}"), "UNAVAILABLE", "refused"),
        (format!("https://{closed}"), "INVALID_REQUEST", "TLS"),
        (format!("ws://{closed}"), "INVALID_REQUEST", "scheme"),
        ("two words".to_owned(), "INVALID_REQUEST", "HOST:PORT"),
    ] {
        let error = Client::connect(&address).await.unwrap_err();
        assert_eq!(error.code(), code);
        assert!(error.to_string().contains(&address) && error.to_string().contains(advice), "{error}");
    }
}

#[tokio::test]
async fn a_channels_timeout_is_not_taken_for_a_lost_server() {
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = Endpoint::from_shared(format!("http://{}", silent.local_addr().unwrap())).unwrap();
    let client = Client::new(endpoint.timeout(Duration::from_millis(50)).connect_lazy());
    assert_eq!(client.indicators().await.unwrap_err().code(), "TIMEOUT");
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn computes_an_arrow_table_by_symbol() {
    let server = Server::start(&[]);
    let symbols: ArrayRef = Arc::new(StringArray::from(vec!["A", "B", "A", "B"]));
    let prices: ArrayRef = Arc::new(Float64Array::from(vec![1.0, 100.0, 3.0, 300.0]));
    let batch = RecordBatch::try_from_iter([("symbol", symbols), ("close", prices)]).unwrap();
    let table = Table::from_arrow(&batch).unwrap();

    let reply =
        server.client().await.compute(&table, &["sma(2)", "sma(9)"], Default::default()).await.unwrap();
    let means = reply.numbers("sma(2)").unwrap();
    assert!(means[0].is_nan() && means[1].is_nan());
    assert_eq!(means[2..], [2.0, 200.0]);
    assert_eq!(reply.data["sma(2)"].null_count(), 2);
    assert_eq!(reply.meta.warnings[0].code, "NOT_ENOUGH_DATA");
    assert_eq!((reply.numbers("symbol"), reply.numbers("absent")), (None, None));
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn replies_may_be_empty_or_larger_than_grpcs_default() {
    let server = Server::start(&[]);
    let (client, bars) = (server.client().await, ramp(600_000));
    let reply = client.compute(&bars, &["x = close * 2"], Default::default()).await.unwrap();
    assert!(reply.numbers("x").unwrap().iter().copied().eq((0..600_000).map(|bar| f64::from(bar * 2))));

    let options = proto::Options { r#where: "close < 0".into(), ..Default::default() };
    let reply = client.compute(&ramp(5), &["x = close * 2"], options).await.unwrap();
    assert_eq!(reply.numbers("x"), Some(&[][..]));
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn a_sweep_gives_its_long_rows_in_parts() {
    let server = Server::start(&[]);
    let (client, bars) = (server.client().await, ramp(300_000));
    let mut sweep = client.sweep(&bars, "mom", periods(&[1.0, 7.0]), Default::default()).await.unwrap();
    let (mut rows, mut progress) = (Vec::<Vec<f64>>::new(), proto::Progress::default());
    while let Some(part) = sweep.next().await.unwrap() {
        progress = part.progress;
        for list in part.reply.data["value"].as_list::<i32>().iter() {
            if part.offset == 0 {
                rows.push(Vec::new());
            }
            let row = rows.last_mut().unwrap();
            assert_eq!(row.len() as u64, part.offset);
            row.extend(list.unwrap().as_primitive::<Float64Type>().values());
        }
    }
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| (row.len(), row[299_999]))),
        [(300_000, 1.0), (300_000, 7.0)]
    );
    assert!(progress.done == progress.total && progress.total > 0);
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn errors_keep_their_code_field_and_retry_hint() {
    let server = Server::start(&["--max-sweeps", "1"]);
    let client = server.client().await;
    let error = client.compute(&ramp(5), &["sma(2)", "adxx"], Default::default()).await.unwrap_err();
    assert_eq!((error.code(), error.field()), ("UNKNOWN_INDICATOR", Some("indicators[1]")));
    assert_eq!(error.retry_after(), None);

    // Its results pass every buffer on the way, so it keeps the only place while nobody reads them.
    let grid = periods(&Vec::from_iter((1..500).map(f64::from)));
    let _unread = client.sweep(&ramp(100_000), "mom", grid, Default::default()).await.unwrap();
    let error = client.sweep(&ramp(5), "mom", periods(&[1.0]), Default::default()).await.unwrap_err();
    assert_eq!(error.code(), "OVERLOADED");
    assert!(error.retry_after().is_some());
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn the_api_key_is_sent_and_never_shown() {
    let server = Server::start(&["--api-keys", "made-up-key"]);
    let anonymous = server.client().await;
    assert_eq!(anonymous.indicators().await.unwrap_err().code(), "UNAUTHENTICATED");
    assert_eq!(anonymous.clone().with_api_key("two\nlines").unwrap_err().code(), "UNAUTHENTICATED");

    let client = anonymous.with_api_key("made-up-key\n").unwrap();
    assert!(client.indicators().await.unwrap().iter().any(|indicator| indicator.name == "adx"));
    assert!(!format!("{client:?}").contains("made-up-key"));
}
