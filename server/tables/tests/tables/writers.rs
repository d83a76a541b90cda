use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, RecordBatch};
use arrow_ipc::reader::StreamReader;
use barometer_tables::{Column, Format, TimeKind, Times, Values, Writer, write};
use bytes::Bytes;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

use crate::read;

fn times(nanos: &[i64]) -> Times {
    Times::from_nanos(nanos.to_vec(), &TimeKind::default())
}

fn text(format: Format, columns: Vec<Column>) -> String {
    String::from_utf8(write(format, columns).unwrap()).unwrap()
}

fn results() -> Vec<Column> {
    vec![
        Column::new("time", Values::Times(times(&[-1_000_000, 1_777_420_800_000_000_000]))),
        Column::new("closed", Values::Flags(vec![true, false])),
        Column::new("sma(hl2, 3)", Values::Numbers(vec![f64::NAN, 0.1 + 0.2])),
        Column::new("single", Values::Singles(vec![0.5, 0.1])),
    ]
}

fn sweep_row(period: i64) -> Vec<Column> {
    vec![
        Column::new("period", Values::Integers(vec![period])),
        Column::new("time", Values::TimeLists(vec![times(&[0, 1_000])])),
        Column::new("value", Values::Lists(vec![vec![f64::NAN, period as f64]])),
    ]
}

fn sweep(format: Format) -> Vec<u8> {
    let mut writer = Writer::new(format);
    let pieces = [2, 3].map(|period| writer.write(sweep_row(period)).unwrap());
    [pieces.concat(), writer.finish().unwrap()].concat()
}

#[test]
fn as_text() {
    let csv = "time,closed,\"sma(hl2, 3)\",single\n\
               1969-12-31T23:59:59.999Z,true,,0.5\n\
               2026-04-29T00:00:00Z,false,0.30000000000000004,0.10000000149011612\n";
    assert_eq!(text(Format::Csv, results()), csv);
    let json = r#"{"time":["1969-12-31T23:59:59.999Z","2026-04-29T00:00:00Z"],"closed":[true,false],"#
        .to_owned()
        + r#""sma(hl2, 3)":[null,0.30000000000000004],"single":[0.5,0.10000000149011612]}"#;
    assert_eq!(text(Format::Json, results()), json);
}

#[test]
fn in_arrow_a_missing_value_is_a_null_over_a_nan() {
    let bytes = write(Format::Arrow, results()).unwrap();
    let batch = StreamReader::try_new(&bytes[..], None).unwrap().next().unwrap().unwrap();
    let values = batch.column(2).as_primitive::<Float64Type>();
    assert!(values.is_null(0) && values.value(0).is_nan() && values.is_valid(1));
    assert_eq!(batch.column(3).as_primitive::<Float32Type>().values(), &[0.5, 0.1]);
}

#[test]
fn a_spreadsheet_finds_no_formula() {
    let symbols = ["=1+1", "+1", "-1", "@A", " =1", "\t1", "a;=1", "a\"b\n=1"].into_iter().collect();
    let csv = text(Format::Csv, vec![Column::new("-close", Values::Text(symbols))]);
    assert_eq!(csv, "'-close\n'=1+1\n'+1\n'-1\n'@A\n' =1\n\"'\t1\"\n\"a;=1\"\n\"a\"\"b\n=1\"\n");
    let numbers = vec![Column::new("x", Values::Numbers(vec![f64::NAN, -1.5]))];
    assert_eq!(text(Format::Csv, numbers), "x\n\"\"\n-1.5\n");
}

#[test]
fn numbers_and_times_round_trip() {
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state
    };
    let numbers: Vec<_> =
        (0..2000).map(|_| f64::from_bits(random())).filter(|value| value.is_finite()).collect();
    let nanos: Vec<_> = numbers.iter().map(|_| random() as i64 / 2).collect();
    for format in [Format::Csv, Format::Json, Format::Arrow, Format::Parquet] {
        let columns = vec![
            Column::new("time", Values::Times(times(&nanos))),
            Column::new("close", Values::Numbers(numbers.clone())),
        ];
        let table = read(write(format, columns).unwrap());
        assert!(
            table.numbers("close").unwrap() == numbers && table.times().unwrap().nanos() == nanos,
            "{format}"
        );
    }
}

#[test]
fn a_sweep_in_pieces() {
    let (first, second) = ("1970-01-01T00:00:00Z", "1970-01-01T00:00:00.000001Z");
    let csv = format!("period,time,value\n2,{first},\n2,{second},2.0\n3,{first},\n3,{second},3.0\n");
    assert_eq!(String::from_utf8(sweep(Format::Csv)).unwrap(), csv);
    let json: serde_json::Value = serde_json::from_slice(&sweep(Format::Json)).unwrap();
    assert_eq!(json["value"], serde_json::json!([[null, 2.0], [null, 3.0]]));

    let (arrow, parquet) = (sweep(Format::Arrow), Bytes::from(sweep(Format::Parquet)));
    let from_arrow: Result<Vec<RecordBatch>, _> = StreamReader::try_new(&arrow[..], None).unwrap().collect();
    for batches in [from_arrow, ParquetRecordBatchReader::try_new(parquet, 1).unwrap().collect()] {
        let lists = batches.unwrap().into_iter().map(|batch| batch.column(2).as_list::<i32>().value(0));
        let lists: Vec<Vec<_>> =
            lists.map(|list| list.as_primitive::<Float64Type>().iter().collect()).collect();
        assert_eq!(lists, [[None, Some(2.0)], [None, Some(3.0)]]);
    }
}

#[test]
fn each_null_is_marked_wherever_it_lies() {
    for (rows, gap) in [1, 63, 64, 65, 200].into_iter().flat_map(|rows| (0..rows).map(move |gap| (rows, gap)))
    {
        let values = (0..rows).map(|row| if row == gap { f64::NAN } else { 1.0 }).collect();
        let batch = barometer_tables::to_batch(vec![Column::new("x", Values::Numbers(values))]).unwrap();
        let column = batch.column(0);
        assert_eq!(Vec::from_iter((0..rows).filter(|&row| column.is_null(row))), [gap]);
        assert_eq!(column.null_count(), 1);
    }
}
