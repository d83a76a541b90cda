use barometer_tables::Decimal;

use crate::{closes, options, read, read_with, refused, values};

fn column(cells: &[&str]) -> String {
    cells.iter().fold("symbol,close\n".to_owned(), |file, cell| format!("{file}A,\"{cell}\"\n"))
}

#[test]
fn spellings() {
    let cells = [
        (" 12 ", 12.0),
        ("+1.5e3", 1500.0),
        (".5", 0.5),
        ("0,001", 0.001),
        ("1,5E-3", 0.0015),
        ("1,234.56", 1234.56),
        ("1.234,56", 1234.56),
        ("1,234,567", 1_234_567.0),
        ("12,34,567.8", 1_234_567.8),
        ("1\u{202f}234,5\u{a0}€", 1234.5),
        ("1'234.5", 1234.5),
        ("'12.5", 12.5),
        ("-$37.63", -37.63),
        ("$-37.63", -37.63),
        ("($1,037.63)", -1037.63),
        ("\u{2212}2,5", -2.5),
        ("R$ 2,50", 2.5),
        ("2.50 USD", 2.5),
        ("780.00K", 780_000.0),
        ("8.03M", 8_030_000.0),
        ("1,1 Mio.", 1_100_000.0),
        ("2B", 2e9),
        ("0.1234567890123456789", 0.123_456_789_012_345_68),
    ];
    for (cell, want) in cells {
        assert_eq!(closes(column(&[cell])), [want], "{cell}");
    }
}

#[test]
fn spellings_of_nothing() {
    for cell in ["", "null", "NULL", "NaN", "N/A", "#N/A", "n.a.", "None", "-", "—", ".", "<NA>"] {
        assert_eq!(
            values(&read(column(&["1,5", cell, "2"])), "close"),
            [Some(1.5), None, Some(2.0)],
            "{cell}"
        );
    }
}

#[test]
fn anything_else_is_an_error() {
    for cell in
        ["abc", "1.2.3", "1,23,4", "12 34", "1x", "$", "5%", "--5", "1e", "0x10", "true", "2026-01-05", "1KK"]
    {
        refused(column(&["1.5", cell]), &["line 3", "\"close\"", cell]);
    }
    refused(column(&["1.5", "2,5"]), &["line 3", "decimal"]);
}

#[test]
fn a_column_that_is_not_needed_is_not_read() {
    assert_eq!(closes("open,close,volume\noops,1,\"1,234\"\n"), [1.0]);
}

#[test]
fn three_digits_after_a_mark_are_settled_by_other_cells() {
    assert_eq!(closes(column(&["1,234", "12,5"])), [1.234, 12.5]);
    assert_eq!(closes(column(&["1,234", "12.5"])), [1234.0, 12.5]);
    assert_eq!(closes(column(&["1.234", "1.234.000"])), [1234.0, 1_234_000.0]);
    assert_eq!(closes("open;close\n1,5;1.234\n2;999\n"), [1234.0, 999.0]);
    assert_eq!(closes("open,close\n1.5,\"1,234\"\n"), [1234.0]);
    assert_eq!(closes("close\n150.123\n150.456\n"), [150.123, 150.456]);
    assert_eq!(closes("close\n150,1\n150,456\n"), [150.1, 150.456]);
    assert_eq!(closes("open;close\n150,123;150,456\n"), [150.456]);
    assert_eq!(closes("close;volume\n150.123;780000\n"), [150.123]);
}

#[test]
fn or_else_by_the_option() {
    for file in
        [column(&["1,234", "999"]), "open;close\n1;1.234\n".to_owned(), r#"{"close":["1,234"]}"#.to_owned()]
    {
        assert_eq!(refused(&file, &["`decimal`"]).field(), Some("options.decimal"));
        let read =
            |decimal| read_with(&file, &options(|o| o.decimal = Some(decimal))).numbers("close").unwrap()[0];
        let mut both = [read(Decimal::Point), read(Decimal::Comma)];
        both.sort_by(f64::total_cmp);
        assert_eq!(both, [1.234, 1234.0]);
    }
}

#[test]
fn a_json_number_is_never_regional() {
    let comma = options(|options| options.decimal = Some(Decimal::Comma));
    assert_eq!(read_with(r#"{"close":[1.234,"1.234"]}"#, &comma).numbers("close").unwrap(), [1.234, 1234.0]);
    assert_eq!(closes(r#"{"open":["1,5"],"close":[1.234]}"#), [1.234]);
}
