use barometer_tables::{ErrorKind, ReadOptions};

use crate::{closes, failure, named, options, read, read_with, refused, stamps, symbols};

#[test]
fn spellings_of_close() {
    let names = [
        "CLOSE",
        " Close ",
        "<close>",
        "[Close]",
        "close_price",
        "Close (USD)",
        "Closing Price",
        "c",
        "Clôture",
    ];
    for name in names.into_iter().chain(["Last", "Price", "Adj Close", "Close (CZK)", "ACME Close"]) {
        let table = read(format!("Date,{name}\n2026-01-05,2\n"));
        assert_eq!(table.numbers("close").unwrap(), [2.0], "{name}");
        assert_eq!(table.read_as(), [("time", "Date".to_owned()), ("close", name.trim().to_owned())]);
    }
}

#[test]
fn the_best_name_wins_wherever_it_stands() {
    for rival in ["Adj Close", "Price", "Last", "Prev Close", "Close %", "close_time", "C"] {
        assert_eq!(closes(format!("{rival},Close\n1,2\n")), [2.0], "{rival}");
    }
    let table = read("Close,Adj Close\n1,2\n");
    assert_eq!(table.names(), ["close", "Adj Close"]);
    assert_eq!(table.numbers("adj close").unwrap(), [2.0]);
}

#[test]
fn something_else_is_not_taken_for_the_close() {
    for header in
        ["x,prev_close", "x,Close %", "x,close_ma", "x,close_2", "bid_close,ask_close", "x,Price Change"]
    {
        let error = failure(format!("{header}\n1,2\n"), &ReadOptions::default());
        assert_eq!(error.kind(), ErrorKind::MissingColumn, "{header}");
    }
    for name in ["Open Interest", "52 Week High", "Volume MA", "Quote Volume", "Volume Delta"] {
        assert_eq!(read(format!("close,{name}\n1,2\n")).read_as().len(), 1, "{name}");
    }
}

#[test]
fn small_letters_win_among_one_letter_keys() {
    let table = read(r#"[{"T":"ACME","L":900,"V":7,"t":60,"l":1,"v":2,"c":3}]"#);
    assert_eq!((table.numbers("low").unwrap(), table.numbers("volume").unwrap()), (&[1.0][..], &[2.0][..]));
    assert_eq!((symbols(&table), table.warnings()), (vec!["ACME"], &[][..]));
}

#[test]
fn repeated_and_unnamed_columns() {
    let table = read("close,,x,X,close\n1,2,3,4,5\n");
    assert_eq!(table.names(), ["close", "column_2", "x", "X.1", "close.1"]);
    assert_eq!((table.numbers("close").unwrap()[0], table.numbers("close.1").unwrap()[0]), (1.0, 5.0));
    assert_eq!(table.warnings()[0].code, "REPEATED_COLUMN");
    assert_eq!(read("close,close\n1,1\n").warnings(), []);
}

#[test]
fn a_header_of_unknown_names() {
    let table = read("Made-up sample\nwhen,spread,C\n2026-01-05,1.5,2\n");
    assert_eq!((table.numbers("spread").unwrap(), stamps(&table).len()), (&[1.5][..], 1));
    assert_eq!(read("name,x\nC,1\nV,2\n").numbers("x").unwrap(), [1.0, 2.0]);
    assert_eq!(read("x\n1\n2\n").numbers("x").unwrap(), [1.0, 2.0]);
}

#[test]
fn without_a_header_only_the_usual_order_is_assumed() {
    let open_close_high_low = "1777420800,10,11,12,9,500\n1777420860,11,10,12,9,500\n";
    let others =
        ["1\n2\n", "2026-01-05,10,12,9,11\n", "1777420800,10,12,9,11,500,7\n", "A,10,12,9,11,500\n", "[1,2]"];
    for file in others.into_iter().chain([open_close_high_low, "2026.01.05,09:30,10,12,9,11\n"]) {
        assert_eq!(refused(file, &["no header", "`columns`"]).field(), Some("options.columns"));
    }
    let table = read_with(open_close_high_low, &named("time,open,close,high,low,volume"));
    assert_eq!(table.numbers("close").unwrap(), [11.0, 10.0]);
}

#[test]
fn without_a_header_values_may_be_missing() {
    let rows = [
        "2026-01-05,10,12,9,11,",
        "2026-01-05,09:30,10,12,9,11,",
        "2026-01-05,10,12,9,11,5,1,1,1,1,1,",
        "2026-01-05,inf,12,9,11,5,",
    ];
    for row in rows {
        assert_eq!(closes(row), [11.0], "{row}");
    }
}

#[test]
fn adjusted_and_raw_prices_are_not_mixed() {
    assert!(!read("adj_high,adj_close,close\n1,1,2\n").has("high"));
    assert!(read("adj_high,adj_close\n1,1\n").has("high"));
}

#[test]
fn columns_overrides_a_header() {
    let table = read_with("time,close,other\n09:30,1,2\n", &named("_,open,close"));
    assert_eq!((table.numbers("close").unwrap(), table.times().is_none()), (&[2.0][..], true));
    assert_eq!(read_with("[1,2]", &named("close")).numbers("close").unwrap(), [1.0, 2.0]);
}

#[test]
fn columns_may_stop_short_only_if_the_bars_bear_it_out() {
    let row = "1777420800,10,12,9,11,10.5,500,7\n";
    assert_eq!(read_with(row, &named("time,open,high,low,close")).numbers("close").unwrap(), [11.0]);
    for columns in ["time,close", "open,high,low,close", "a,b,c,d,e,f,g,h,i"] {
        assert_eq!(failure(row, &named(columns)).field(), Some("options.columns"), "{columns}");
    }
}

#[test]
fn series() {
    let file = "Ticker,venue,close\nNA,7,1\nB,8,2\nNA,8,3\n";
    assert_eq!(read(file).symbols().unwrap().ids(), [0, 1, 0]);
    assert_eq!(symbols(&read("s,c\nACME,1\n")), ["ACME"]);
    assert!(read("s,c\nbuy,1\nsell,2\n").symbols().is_none());
    assert_eq!(symbols(&read_with(file, &options(|o| o.group_by = Some("Venue".into())))), ["7", "8", "8"]);
    let error = failure(file, &options(|options| options.group_by = Some("desk".into())));
    assert_eq!((error.kind(), error.field()), (ErrorKind::MissingColumn, Some("options.group_by")));
    refused("symbol,close\nA,1\n,2\n", &["line 3", "symbol"]);
}
