//! The reading that streams and feeds use.

use barometer_tables::{Column, ErrorKind, ReadOptions, Table, Times, Values};

use crate::{failure, read_with, stamps, symbols};

fn exact(json: &str) -> Table {
    read_with(json, &ReadOptions::exact())
}

#[test]
fn nothing_regional_is_read() {
    let messages = [
        r#"{"close":["1,5"]}"#,
        r#"{"close":["$15"]}"#,
        r#"{"time":["29/04/2026"],"close":[1]}"#,
        r#"{"time":["29.04.2026"],"close":[1]}"#,
    ];
    for message in messages {
        assert_eq!(failure(message, &ReadOptions::exact()).kind(), ErrorKind::InvalidData, "{message}");
    }
}

#[test]
fn a_time_does_not_depend_on_its_neighbours() {
    let cells = ["60", "46141", "20260429", "1777420800", "1777420800000", "\"2026-04-29\""];
    let alone = cells.map(|cell| stamps(&exact(&format!(r#"{{"time":{cell},"close":1}}"#))).remove(0));
    let together = format!(r#"{{"time":[{}],"close":[1,1,1,1,1,1]}}"#, cells.join(","));
    assert_eq!(stamps(&exact(&together)), alone);
    assert_eq!(alone[2..], ["2026-04-29 00:00:00"; 4]);
}

#[test]
fn ticks_and_flags() {
    let ticks = exact(r#"[{"S":"ACME","t":60,"p":"1.5","s":200}]"#);
    assert_eq!((ticks.numbers("price").unwrap()[0], ticks.numbers("size").unwrap()[0]), (1.5, 200.0));
    assert_eq!(symbols(&ticks), ["ACME"]);
    let bars = exact(r#"{"symbol":"ACME","close":[1,2,3],"closed":[true,null,false]}"#);
    assert_eq!(
        (symbols(&bars).len(), bars.flags("closed").unwrap()),
        (3, vec![Some(true), None, Some(false)])
    );
    assert!(exact(r#"{"close":1,"closed":"perhaps"}"#).flags("closed").is_err());
}

#[test]
fn plain_columns_are_answered_in_their_unit() {
    let columns = vec![
        Column::new("symbol", Values::Text(["A", "Ö"].into_iter().collect())),
        Column::new("time", Values::Integers(vec![1_777_420_800_000, 1_777_420_860_000])),
        Column::new("close", Values::Numbers(vec![1.0, 2.0])),
        Column::new("closed", Values::Flags(vec![true, false])),
    ];
    let table = Table::from_columns(columns, &ReadOptions::exact()).unwrap();
    assert_eq!(
        (symbols(&table), table.flags("closed").unwrap()),
        (vec!["A", "Ö"], vec![Some(true), Some(false)])
    );
    let reply = Times::from_nanos(vec![1_777_420_920_000_000_000], table.times().unwrap().kind());
    assert!(matches!(reply.to_plain(), Values::Integers(times) if times == [1_777_420_920_000]));
}
