//! The short cut against the table reader and writer.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, Int64Array, LargeStringArray, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use barometer_engine::{Plan, StreamOptions};
use barometer_tables::{ReadOptions, Table};

use super::*;
use crate::grpc::table::{Form as ReplyForm, from_proto};
use crate::stream::answer::{Answer, Style};

const SYMBOLS: [&str; 11] = ["A", "BRK.B", "A", "a Ü b", "A", "A", "^X", "A", "A", "A", "BRK.B"];

fn counts(first: i64) -> Vec<i64> {
    (first..first + 11).collect()
}

fn prices() -> Vec<f64> {
    (0..11).map(|row| if row == 7 { f64::NAN } else { f64::from(row) / 3.0 }).collect()
}

fn flags() -> Vec<bool> {
    (0..11).map(|row| row % 4 != 0).collect()
}

fn arrow(symbols: ArrayRef, times: ArrayRef) -> pb::Table {
    let (close, closed): (ArrayRef, ArrayRef) =
        (Arc::new(Float64Array::from(prices())), Arc::new(BooleanArray::from(flags())));
    let batch = RecordBatch::try_from_iter([
        ("close", close),
        ("closed", closed),
        ("symbol", symbols),
        ("time", times),
    ])
    .unwrap();
    let mut writer = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    writer.write(&batch).unwrap();
    pb::Table { form: Some(Form::ArrowIpc(writer.into_inner().unwrap().into())) }
}

fn arrow_samples() -> [pb::Table; 2] {
    let zoned = TimestampMicrosecondArray::from(counts(-5)).with_timezone("+02:00");
    [
        arrow(Arc::new(StringArray::from(SYMBOLS.to_vec())), Arc::new(zoned)),
        arrow(
            Arc::new(LargeStringArray::from(SYMBOLS.to_vec())),
            Arc::new(Int64Array::from(counts(1 << 40))),
        ),
    ]
}

fn plain(change: impl FnOnce(&mut Vec<pb::Column>)) -> pb::Table {
    let named = |name: &str| pb::Column { name: name.to_owned(), ..Default::default() };
    let mut columns = vec![
        pb::Column { strings: SYMBOLS.map(String::from).to_vec(), ..named("symbol") },
        pb::Column { integers: counts(1_700_000_000), ..named("time") },
        pb::Column { values: prices(), ..named("close") },
        pb::Column { booleans: flags(), ..named("closed") },
    ];
    change(&mut columns);
    pb::Table { form: Some(Form::Columns(pb::Columns { columns })) }
}

fn general(table: &pb::Table) -> Option<Table> {
    from_proto(Some(table.clone())).ok()?.table(&ReadOptions::exact()).ok()
}

#[track_caller]
fn assert_read_alike(input: &Input, table: &Table) {
    assert_eq!(input.symbols, table.symbols().map(|symbols| symbols.iter().collect()));
    assert_eq!(
        input.times.as_ref().map(|times| &times.nanos[..]),
        table.times().map(|t| t.nanos()).as_deref()
    );
    assert_eq!(input.closed.as_deref(), crate::stream::input::closed(table).unwrap().as_deref());
    for (name, values) in &input.numbers {
        assert_eq!(format!("{values:?}"), format!("{:?}", table.numbers(name).unwrap()));
    }
}

/// As text, in which NaN equals itself.
fn contents(table: pb::Table) -> String {
    let Some(Form::ArrowIpc(bytes)) = table.form else { return format!("{table:?}") };
    let reader = StreamReader::try_new(&bytes[..], None).unwrap();
    let schema = reader.schema();
    let batches: Vec<_> = reader.map(Result::unwrap).filter(|batch| batch.num_rows() > 0).collect();
    format!("{schema:?} {batches:?}")
}

#[test]
fn it_reads_and_answers_as_the_tables_do() {
    let units = [1_700_000_000, 1_700_000_000_000, 1_700_000_000_000_000, 1_700_000_000_000_000_000];
    let plains = units.map(|first| plain(|columns| columns[1].integers = counts(first)));
    let (mut direct, plan) = (Direct::default(), Plan::builder().build(&["sma(2)", "close * 2"]).unwrap());
    for sent in plains.into_iter().chain(arrow_samples()) {
        let (table, mut stream) =
            (general(&sent).unwrap(), Stream::new(&plan, StreamOptions::default()).unwrap());
        // The second time, the answer has no rows.
        for tail in [usize::MAX, 0] {
            let input = direct.read(Kind::Bars, &sent, plan.inputs()).unwrap();
            assert_read_alike(&input, &table);
            let mut values = stream.bars(&input.rows().tail(tail)).unwrap();
            let style = Style { backend: stream.backend(), singles: 0 };
            let expected = Answer::new(values.clone(), &stream, true, table.times().unwrap().kind(), style);
            let expected = expected.into_proto(ReplyForm::of(Some(&sent))).unwrap().data.unwrap();
            assert_eq!(contents(direct.write(&input, &mut values, &stream).unwrap()), contents(expected));
        }
    }
}

#[test]
fn it_leaves_alone_what_needs_judgement() {
    let changes: [fn(&mut Vec<pb::Column>); 11] = [
        |columns| columns[0].strings[3] = " A".into(),
        |columns| columns[0].strings[3] = "\"A\"".into(),
        |columns| columns[0].strings[3].clear(),
        |columns| columns[1].integers[3] = 20_240_101,
        |columns| columns[1].integers[3] *= 1000,
        |columns| columns[1].integers = counts(20_240_101_093_000),
        |columns| columns[2].name = "Close".into(),
        |columns| columns[2].name = "open".into(),
        |columns| columns[2].integers.push(1),
        |columns| columns[3].booleans.push(true),
        |columns| columns.push(columns[2].clone()),
    ];
    for table in changes.map(plain) {
        assert!(Direct::default().read(Kind::Bars, &table, &["close".into()]).is_none(), "{table:?}");
    }
}

#[test]
fn damaged_arrow_is_left_alone_or_read_as_the_tables_read_it() {
    for sample in arrow_samples() {
        let Some(Form::ArrowIpc(bytes)) = sample.form else { unreachable!() };
        for (at, byte) in (0..bytes.len()).flat_map(|at| [0, 1, 0x80, 0xff].map(|byte| (at, byte))) {
            let mut damaged = bytes.to_vec();
            damaged[at] = byte;
            let sent = pb::Table { form: Some(Form::ArrowIpc(damaged.into())) };
            if let Some((input, table)) = Direct::default()
                .read(Kind::Bars, &sent, &[])
                .and_then(|input| Some((input, general(&sent)?)))
            {
                assert_read_alike(&input, &table);
            }
        }
    }
}
