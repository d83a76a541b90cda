//! Builders and readers of the messages that several tests use.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use barometer_proto::v1::indicator_service_client::IndicatorServiceClient;
use barometer_proto::v1::{self as pb, table::Form};
use serde_json::{Value, json};
use tonic::transport::Channel;

use crate::harness::Server;

pub const ARROW: &str = "application/vnd.apache.arrow.stream";

pub async fn client(server: &Server) -> IndicatorServiceClient<Channel> {
    IndicatorServiceClient::new(server.channel().await)
}

/// 0, 1, 2, …, on which `mom(n)` is n, and `sma(n)` trails by (n - 1) / 2.
pub fn ramp(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| row as f64).collect()
}

/// A request that any server answers.
pub fn small_request() -> Value {
    json!({"data": {"close": [1, 2, 4, 8]}, "indicators": ["mom(1)"]})
}

pub fn ipc(columns: Vec<(&str, ArrayRef)>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

pub fn closes_as_ipc(closes: Vec<f64>) -> Vec<u8> {
    ipc(vec![("close", Arc::new(Float64Array::from(closes)))])
}

pub fn batches(ipc: &[u8]) -> Vec<RecordBatch> {
    StreamReader::try_new(ipc, None).unwrap().map(Result::unwrap).collect()
}

pub fn arrow_table(ipc: Vec<u8>) -> Option<pb::Table> {
    Some(pb::Table { form: Some(Form::ArrowIpc(ipc.into())) })
}

pub fn plain_table(columns: Vec<pb::Column>) -> Option<pb::Table> {
    Some(pb::Table { form: Some(Form::Columns(pb::Columns { columns })) })
}

pub fn numbers(name: &str, values: Vec<f64>) -> pb::Column {
    pb::Column { name: name.to_owned(), values, ..Default::default() }
}

pub fn plain_columns(table: Option<pb::Table>) -> Vec<pb::Column> {
    match table.unwrap().form.unwrap() {
        Form::Columns(plain) => plain.columns,
        Form::ArrowIpc(_) => panic!("the reply is Arrow"),
    }
}

pub fn arrow_batch(table: Option<pb::Table>) -> RecordBatch {
    match table.unwrap().form.unwrap() {
        Form::ArrowIpc(ipc) => batches(&ipc).remove(0),
        Form::Columns(_) => panic!("the reply is plain columns"),
    }
}

pub fn compute(data: Option<pb::Table>, expression: &str) -> pb::ComputeRequest {
    pb::ComputeRequest { data, indicators: vec![expression.to_owned()], options: None }
}

/// A sweep over the periods 1 to `periods`.
pub fn sweep(data: Option<pb::Table>, indicator: &str, periods: u32) -> pb::SweepRequest {
    let range = Some(pb::Range { start: 1.0, end: periods.into(), step: 1.0 });
    let grid = vec![pb::Axis { name: "period".to_owned(), range, ..Default::default() }];
    pb::SweepRequest { data, indicator: indicator.to_owned(), grid, options: None }
}

/// Ten billion values: it is still running whenever a test looks.
pub fn endless_sweep(summary: bool) -> pb::SweepRequest {
    let options = summary.then(|| pb::Options { summary: vec!["mean".to_owned()], ..Default::default() });
    pb::SweepRequest { options, ..sweep(arrow_table(closes_as_ipc(ramp(100_000))), "wma", 99_000) }
}
