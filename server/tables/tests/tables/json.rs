use barometer_tables::{ErrorKind, ReadOptions};

use crate::{closes, failure, read, refused, symbols, values};

#[test]
fn records_may_differ_in_their_keys() {
    let table = read(
        r#"[{"open":1,"close":2},{"close":3,"tags":["a",{"b":"]"}]},{},{"volume":7,"close":4,"open":5}]"#,
    );
    assert_eq!(values(&table, "close"), [Some(2.0), Some(3.0), None, Some(4.0)]);
    assert_eq!(values(&table, "open"), [Some(1.0), None, None, Some(5.0)]);
    assert_eq!(values(&table, "volume"), [None, None, None, Some(7.0)]);
}

#[test]
fn escapes_and_spacing() {
    let table = read(
        "\n{ \"sym\\u0062ol\" : [ \"BTC\\/USD\" , \"a\\\"],\\\\\" ] ,\r\n\t\"close\" : [ 1 , \"\\u0032\" ] }\n",
    );
    assert_eq!(symbols(&table), ["BTC/USD", "a\"],\\"]);
    assert_eq!(table.numbers("close").unwrap(), [1.0, 2.0]);
}

#[test]
fn a_list_is_cut_at_its_commas_wherever_they_lie() {
    let cells = ["7", "-0.5", "null", "1e-3", "12345.678901234567", "-2E+2", "42"];
    for separator in [",", ", ", " ,\r\n\t"] {
        for count in 1..=40 {
            let cells = Vec::from_iter(cells.into_iter().cycle().skip(count * 7 / 8).take(count));
            let table = read(format!(r#"{{"close":[{}{}]}}"#, " ".repeat(count % 3), cells.join(separator)));
            let expected = Vec::from_iter(cells.iter().map(|cell| cell.parse().ok()));
            assert_eq!(values(&table, "close"), expected, "{count} cells, {separator:?}");
        }
    }
}

#[test]
fn what_python_writes() {
    let table = read(r#"{"symbol":["NaN","NaN","NaN"],"close":[NaN,1,-Infinity]}"#);
    assert_eq!((values(&table, "close"), symbols(&table)[0]), (vec![None, Some(1.0), None], "NaN"));
    assert_eq!(closes("{\"close\":1}\n{\"close\":2}\n"), [1.0, 2.0]);
}

#[test]
fn lengths_must_agree_where_they_matter() {
    let table = read(r#"{"close":[1,2,3],"volume":[1,2],"notes":["a"]}"#);
    let error = table.numbers("volume").unwrap_err();
    assert_eq!(
        (table.rows(), error.kind(), error.field()),
        (3, ErrorKind::LengthMismatch, Some("data.volume"))
    );
    for uneven in [r#"{"time":[1],"close":[1,2]}"#, "[[1,2,3,1,2,5],[2,2,3,1]]", r#"{"open":[1],"close":[]}"#]
    {
        assert_eq!(failure(uneven, &ReadOptions::default()).kind(), ErrorKind::LengthMismatch, "{uneven}");
    }
}

#[test]
fn what_is_not_a_table() {
    refused(r#"{"close":[1,2"#, &["JSON", "line 1"]);
    refused(r#"{"close":[1,true]}"#, &["row 2", "true"]);
    refused(r#"{"close":[[1],[2]]}"#, &[]);
    refused(r#"[{"close":1},2]"#, &["row 2"]);
    refused(r#"{"Note":"Too many calls"}"#, &["no table", "Too many calls"]);
    refused("[".repeat(100_000) + &"]".repeat(100_000), &[]);
    let no_results = failure(r#"{"status":"OK","results":[]}"#, &ReadOptions::default());
    assert_eq!(no_results.kind(), ErrorKind::EmptyInput);
}

#[test]
fn a_key_is_a_symbol_if_it_looks_like_one_or_has_rivals() {
    assert!(read(r#"{"Data":{"bars":[{"c":1}]}}"#).symbols().is_none());
    assert_eq!(symbols(&read(r#"{"bars":{"BTC/USD":[{"c":1}]}}"#)), ["BTC/USD"]);
    assert_eq!(symbols(&read(r#"{"btc":[{"c":1}],"eth":[{"c":2}]}"#)), ["btc", "eth"]);
    assert_eq!(symbols(&read(r#"{"V":[],"C":[{"c":1}],"O":[{"c":2}]}"#)), ["C", "O"]);
}
