use std::sync::Arc;

use arrow_array::types::{Float64Type, Int8Type};
use arrow_array::{
    ArrayRef, Decimal128Array, DictionaryArray, Float64Array, Int64Array, ListArray, NullArray, RecordBatch,
    StringArray,
};
use arrow_cast::cast;
use arrow_ipc::CompressionType;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::{DataType, TimeUnit};
use barometer_tables::{Column, Limit, ReadOptions, Table, Values, to_batch};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder, WriterVersion};

use crate::{failure, options, read, refused, stamps, symbols, try_read, values};

fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

fn stream(batches: &[RecordBatch], compression: Option<CompressionType>) -> Vec<u8> {
    let options = IpcWriteOptions::default().try_with_compression(compression).unwrap();
    let mut writer = StreamWriter::try_new_with_options(Vec::new(), &batches[0].schema(), options).unwrap();
    batches.iter().for_each(|batch| writer.write(batch).unwrap());
    writer.into_inner().unwrap()
}

fn file(batches: &[RecordBatch], compression: Option<CompressionType>) -> Vec<u8> {
    let options = IpcWriteOptions::default().try_with_compression(compression).unwrap();
    let mut writer = FileWriter::try_new_with_options(Vec::new(), &batches[0].schema(), options).unwrap();
    batches.iter().for_each(|batch| writer.write(batch).unwrap());
    writer.into_inner().unwrap()
}

fn parquet(batches: &[RecordBatch], properties: WriterPropertiesBuilder) -> Vec<u8> {
    let mut writer = ArrowWriter::try_new(Vec::new(), batches[0].schema(), Some(properties.build())).unwrap();
    for batch in batches {
        writer.write(batch).unwrap();
        writer.flush().unwrap();
    }
    writer.into_inner().unwrap()
}

/// One table in every binary form, each of two batches.
pub fn samples() -> Vec<Vec<u8>> {
    let whole = batch([
        (
            "tags",
            Arc::new(ListArray::from_iter_primitive::<Float64Type, _, _>([Some([Some(1.0)]), None, None])),
        ),
        ("symbol", Arc::new(["ACME", "ACNE", "ACME"].into_iter().collect::<DictionaryArray<Int8Type>>())),
        ("time", Arc::new(Int64Array::from(vec![60, 120, 180]))),
        ("close", Arc::new(Float64Array::from(vec![Some(1.5), None, Some(3.5)]))),
    ]);
    let batches = [whole.slice(0, 1), whole.slice(1, 2)];
    let compressions = [None, Some(CompressionType::LZ4_FRAME), Some(CompressionType::ZSTD)];
    let mut samples: Vec<_> =
        compressions.iter().flat_map(|&c| [stream(&batches, c), file(&batches, c)]).collect();
    let (gzip, zstd) = (Compression::GZIP(Default::default()), Compression::ZSTD(Default::default()));
    for compression in [Compression::UNCOMPRESSED, Compression::SNAPPY, Compression::LZ4_RAW, gzip, zstd] {
        samples.push(parquet(&batches, WriterProperties::builder().set_compression(compression)));
    }
    for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
        for encoding in [Encoding::DELTA_BYTE_ARRAY, Encoding::DELTA_LENGTH_BYTE_ARRAY] {
            let properties =
                WriterProperties::builder().set_writer_version(version).set_dictionary_enabled(false);
            samples.push(parquet(&batches, properties.set_column_encoding("symbol".into(), encoding)));
        }
    }
    samples
}

#[test]
fn every_form() {
    for sample in samples() {
        let table = read(sample);
        assert_eq!(values(&table, "close"), [Some(1.5), None, Some(3.5)]);
        assert_eq!(
            (symbols(&table), stamps(&table)[2].as_str()),
            (vec!["ACME", "ACNE", "ACME"], "1970-01-01 00:03:00")
        );
        assert!(table.numbers("tags").unwrap_err().to_string().contains("List"));
    }
}

#[test]
fn every_numeric_type() {
    use DataType::*;
    let source: ArrayRef = Arc::new(Int64Array::from(vec![Some(7), None, Some(100)]));
    let types =
        [Int8, Int16, Int32, UInt8, UInt16, UInt32, UInt64, Float16, Float32, Utf8, LargeUtf8, Utf8View];
    let others =
        [Decimal32(9, 2), Decimal64(18, 4), Decimal256(50, 20), Dictionary(Int8.into(), Int64.into())];
    for data_type in types.into_iter().chain(others) {
        let table = read(stream(&[batch([("close", cast(&source, &data_type).unwrap())])], None));
        assert_eq!(values(&table, "close"), [Some(7.0), None, Some(100.0)], "{data_type}");
    }
    assert_eq!(
        values(&read(stream(&[batch([("close", Arc::new(NullArray::new(2)))])], None)), "close"),
        [None; 2]
    );
}

#[test]
fn a_decimal_gives_the_bits_of_its_digits() {
    let prices = Decimal128Array::from_iter_values((0..500).map(|cents| (120_001 + cents) * 10_i128.pow(22)));
    let table =
        read(stream(&[batch([("close", Arc::new(prices.with_precision_and_scale(38, 24).unwrap()))])], None));
    let want: Vec<_> = (0..500).map(|cents| f64::from(120_001 + cents) / 100.0).collect();
    assert_eq!(table.numbers("close").unwrap(), want);
}

#[test]
fn a_time_column_keeps_its_type() {
    let seconds: ArrayRef = Arc::new(Int64Array::from(vec![1_777_334_400, 1_777_420_800]));
    let instants = cast(&seconds, &DataType::Timestamp(TimeUnit::Second, None)).unwrap();
    let micros: ArrayRef = Arc::new(Int64Array::from(vec![1_777_334_400_000_000, 1_777_420_800_000_000]));
    let columns = [
        cast(&micros, &DataType::Timestamp(TimeUnit::Microsecond, Some("Asia/Tokyo".into()))).unwrap(),
        cast(&instants, &DataType::Date32).unwrap(),
        cast(&instants, &DataType::Date64).unwrap(),
        cast(&instants, &DataType::Utf8View).unwrap(),
        cast(&seconds, &DataType::UInt32).unwrap(),
        cast(&seconds, &DataType::Float64).unwrap(),
        Arc::new(StringArray::from(vec!["28.04.2026", "29.04.2026"])),
        Arc::new(Int64Array::from(vec![20_260_428, 20_260_429])),
        instants,
        micros,
    ];
    for column in columns {
        let table = read(stream(&[batch([("close", seconds.clone()), ("time", column.clone())])], None));
        assert_eq!(stamps(&table), ["2026-04-28 00:00:00", "2026-04-29 00:00:00"], "{column:?}");
        let reply =
            to_batch(vec![Column::new("time", Values::Times(table.times().unwrap().take(&[1])))]).unwrap();
        assert_eq!(reply.column(0), &column.slice(1, 1));
    }
    let gap = batch([("close", seconds), ("time", Arc::new(Int64Array::from(vec![Some(60), None])))]);
    refused(stream(&[gap], None), &["row 2", "time"]);
}

#[test]
fn doubles_are_not_copied() {
    let close = Float64Array::from(vec![1.5; 100]);
    let address = close.values().as_ptr();
    let batches = [batch([("close", Arc::new(close))])];
    let table = Table::from_batches(&batches, &ReadOptions::default()).unwrap();
    assert_eq!(table.numbers("close").unwrap().as_ptr(), address);

    let body = bytes::Bytes::from(stream(&batches, None));
    let table = Table::read(body.clone(), None, &ReadOptions::default()).unwrap();
    assert!(body.as_ptr_range().contains(&table.numbers("close").unwrap().as_ptr().cast()));
}

#[test]
fn what_unpacks_past_a_limit_is_refused() {
    let zeros = [batch([("close", Arc::new(Float64Array::from(vec![0.0; 50_000])))])];
    let long_name = Arc::new(StringArray::from(vec!["x".repeat(1000)]));
    let repeated = [batch([
        ("symbol", Arc::new(DictionaryArray::<Int8Type>::new(vec![0; 1000].into(), long_name))),
        ("close", Arc::new(Float64Array::from(vec![0.0; 1000]))),
    ])];
    for batches in [zeros, repeated] {
        for packed in
            [stream(&batches, Some(CompressionType::ZSTD)), parquet(&batches, WriterProperties::builder())]
        {
            assert_eq!(failure(&packed, &options(|o| o.max_bytes = 100_000)).limit(), Some(Limit::Bytes));
            assert_eq!(failure(&packed, &options(|o| o.max_rows = 999)).limit(), Some(Limit::Rows));
        }
    }
}

#[test]
fn a_limit_never_hides_a_column_and_can_be_raised_for_those_that_wait() {
    let column = || -> ArrayRef { Arc::new(Int64Array::from(vec![1_777_420_800; 50_000])) };
    let small = options(|options| options.max_bytes = 100_000);
    let indexed = parquet(&[batch([("close", column()), ("index", column())])], WriterProperties::builder());
    assert_eq!(try_read(indexed, &small).unwrap_err().limit(), Some(Limit::Bytes));
    let plain = parquet(&[batch([("close", column())])], WriterProperties::builder());
    assert_eq!(
        try_read(plain, &small).unwrap().with_max_bytes(1 << 20).numbers("close").unwrap().len(),
        50_000
    );
}
