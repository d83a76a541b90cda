use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Float64Array, TimestampMillisecondArray};
use barometer_proto::v1 as pb;
use tonic::Code;
use tonic_types::StatusExt;

use crate::calls::*;
use crate::harness::{Server, reason};

#[tokio::test]
async fn plain_columns_come_back_plain() {
    let server = Server::start(&[]);
    let symbols = ["A", "B", "A", "B"].map(String::from).to_vec();
    let symbol = pb::Column { name: "symbol".into(), strings: symbols, ..Default::default() };
    let time = pb::Column { name: "time".into(), integers: vec![60, 60, 120, 120], ..Default::default() };
    let table = plain_table(vec![symbol.clone(), time.clone(), numbers("close", vec![1.0, 10.0, 3.0, 30.0])]);
    let reply = client(&server).await.compute(compute(table, "sma(2)")).await.unwrap().into_inner();

    let columns = plain_columns(reply.data);
    assert_eq!(columns[..2], [symbol, time]);
    assert_eq!(format!("{} {:?}", columns[2].name, columns[2].values), "sma(2) [NaN, NaN, 2.0, 20.0]");
    assert_eq!(reply.meta.unwrap().rows, 4);
}

#[tokio::test]
async fn arrow_keeps_its_time_type_and_may_be_large() {
    let server = Server::start(&[]);
    let rows = 700_000;
    let times = TimestampMillisecondArray::from_iter_values(0..rows as i64).with_timezone("+02:00");
    let times: ArrayRef = Arc::new(times);
    let table = ipc(vec![("time", times.clone()), ("close", Arc::new(Float64Array::from(ramp(rows))))]);
    let mut client = client(&server).await.max_decoding_message_size(usize::MAX);
    let reply = client.compute(compute(arrow_table(table), "mom(3)")).await.unwrap().into_inner();

    let batch = arrow_batch(reply.data);
    assert_eq!(&batch["time"], &times);
    let values = batch["mom(3)"].as_primitive::<Float64Type>();
    assert_eq!((values.null_count(), values.value(0).is_nan()), (3, true));
    assert!(values.values()[3..].iter().all(|&value| value == 3.0));
}

#[tokio::test]
async fn an_error_carries_its_code_and_field() {
    let server = Server::start(&[]);
    let mut client = client(&server).await;
    let closes = || plain_table(vec![numbers("close", ramp(5))]);

    let status = client.compute(compute(closes(), "arroon")).await.unwrap_err();
    let info = status.get_details_error_info().unwrap();
    assert_eq!((status.code(), &*info.reason), (Code::InvalidArgument, "UNKNOWN_INDICATOR"));
    assert_eq!(info.metadata["field"], "indicators[0]");

    let mixed = pb::Column { integers: vec![1], ..numbers("close", vec![1.0]) };
    let long_name = format!("sma(\"{}\")", "é".repeat(900));
    let cases = [
        (compute(None, "sma"), "EMPTY_INPUT"),
        (compute(arrow_table(vec![0xff; 100]), "sma"), "INVALID_DATA"),
        (compute(plain_table(vec![mixed]), "sma"), "INVALID_DATA"),
        (
            compute(plain_table(vec![numbers("close", ramp(5)), numbers("volume", ramp(4))]), "vwma"),
            "LENGTH_MISMATCH",
        ),
        (compute(closes(), &long_name), "MISSING_COLUMN"),
    ];
    for (request, code) in cases {
        assert_eq!(reason(&client.compute(request).await.unwrap_err()), code);
    }
}

#[tokio::test]
async fn the_catalogue_is_that_of_http() {
    let server = Server::start(&[]);
    let listed =
        client(&server).await.list_indicators(pb::ListIndicatorsRequest {}).await.unwrap().into_inner();
    let over_http = server.get("/v1/indicators").await.ok();
    assert_eq!(listed.indicators.len(), over_http["indicators"].as_array().unwrap().len());

    let aroon = listed.indicators.iter().find(|indicator| indicator.name == "aroon").unwrap();
    assert_eq!(aroon.outputs, ["up", "down"]);
    assert_eq!((&*aroon.params[0].kind, aroon.params[0].default_value), ("integer", Some(14.0)));
}
