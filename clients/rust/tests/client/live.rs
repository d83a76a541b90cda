use std::task::Poll;

use barometer_client::proto::publish_request::Rows;
use barometer_client::{Stream, Subscription, Table, proto};

use crate::server::{Server, closes};

/// The sum of the last three closes shows a bar that was lost or counted twice.
fn open() -> proto::Open {
    proto::Open { indicators: vec!["sum = close + close[1] + close[2]".into()], ..Default::default() }
}

async fn sum_after(stream: &mut Stream, close: f64) -> f64 {
    stream.bars(&closes(&[close])).await.unwrap().numbers("sum").unwrap()[0]
}

async fn warm(server: &Server) -> Stream {
    let mut stream = server.client().await.stream(open()).await.unwrap();
    let reply = stream.warm_up(&closes(&[1.0, 2.0, 4.0]), 1).await.unwrap();
    assert_eq!(reply.numbers("sum").unwrap(), [7.0]);
    stream
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn a_stream_outlives_a_refusal_and_a_cancelled_call() {
    let server = Server::start(&[]);
    let unknown = proto::Open { indicators: vec!["adxx(3)".into()], ..Default::default() };
    assert_eq!(server.client().await.stream(unknown).await.unwrap_err().code(), "UNKNOWN_INDICATOR");

    let mut stream = warm(&server).await;
    let no_close = Table::from_numbers(&[("high", &[1.0]), ("low", &[1.0])]).unwrap();
    assert_eq!(stream.bars(&no_close).await.unwrap_err().code(), "MISSING_COLUMN");
    assert_eq!(sum_after(&mut stream, 8.0).await, 14.0);

    let mut cancelled = Box::pin(sum_after(&mut stream, 16.0));
    assert_eq!(futures_util::poll!(&mut cancelled), Poll::Pending);
    drop(cancelled);
    assert_eq!(sum_after(&mut stream, 32.0).await, 56.0);
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn ticks_build_bars() {
    let server = Server::start(&[]);
    let open = proto::Open { interval: "1m".into(), emit: "close".into(), ..open() };
    let mut stream = server.client().await.stream(open).await.unwrap();
    let times = [0.0, 30.0, 60.0].map(|second| 1_800_000_000.0 + second);
    let ticks = Table::from_numbers(&[("time", &times), ("price", &[5.0, 3.0, 9.0])]).unwrap();
    let reply = stream.ticks(&ticks).await.unwrap();
    assert_eq!([reply.numbers("high").unwrap(), reply.numbers("close").unwrap()], [[5.0], [3.0]]);
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn a_stream_resumes_by_itself_after_a_shutdown() {
    let mut server = Server::start(&[]);
    let mut stream = warm(&server).await;
    server.restart("TERM").await;
    assert_eq!(sum_after(&mut stream, 8.0).await, 14.0);

    // The parting snapshot arrives where the one asked for would.
    server.restart("TERM").await;
    stream.snapshot().await.unwrap();
    assert_eq!(sum_after(&mut stream, 16.0).await, 28.0);
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn a_crash_ends_a_stream_rather_than_losing_bars() {
    let mut server = Server::start(&[]);
    let mut stream = warm(&server).await;
    let state = stream.snapshot().await.unwrap();
    assert_eq!(sum_after(&mut stream, 8.0).await, 14.0);
    server.restart("KILL").await;
    for _ in 0..2 {
        assert_eq!(stream.bars(&closes(&[16.0])).await.unwrap_err().code(), "UNAVAILABLE");
    }

    let mut replay = server.client().await.stream(proto::Open { state, ..open() }).await.unwrap();
    assert_eq!(sum_after(&mut replay, 8.0).await, 14.0);
}

async fn next_sums(subscription: &mut Subscription) -> Vec<f64> {
    subscription.next().await.unwrap().unwrap().numbers("sum").unwrap().to_vec()
}

#[tokio::test]
#[ignore = "needs BAROMETER_BIN"]
async fn a_subscription_goes_on_from_its_position() {
    let server = Server::start(&[]);
    let client = server.client().await;
    let publish =
        async |values, id| client.publish("prices", Rows::Bars((&closes(values)).into()), id).await.unwrap();
    assert_eq!(publish(&[1.0, 2.0, 4.0], "first").await.rows, 3);
    assert!(publish(&[1.0, 2.0, 4.0], "first").await.duplicate);

    let request = proto::SubscribeRequest {
        feed: "prices".into(),
        indicators: open().indicators,
        ..Default::default()
    };
    let mut subscription = client.subscribe(request.clone()).await.unwrap();
    assert_eq!(next_sums(&mut subscription).await, [7.0]);
    let position = subscription.position().to_owned();
    drop(subscription);

    publish(&[8.0, 16.0], "").await;
    let mut resumed = client.subscribe(proto::SubscribeRequest { position, ..request }).await.unwrap();
    assert_eq!(next_sums(&mut resumed).await, [14.0, 28.0]);
}
