use barometer_tables::{DateOrder, Table};

use crate::{options, read, read_with, refused, stamps};

fn column(cells: &[&str]) -> String {
    cells.iter().fold("date,close\n".to_owned(), |file, cell| format!("{file}\"{cell}\",1\n"))
}

#[track_caller]
fn check(want: &str, cells: &[&str]) {
    for cell in cells {
        assert_eq!(stamps(&read(column(&[cell]))), [want], "{cell}");
    }
}

#[rustfmt::skip]
#[test]
fn spellings() {
    check("2026-04-29 00:00:00", &[
        "2026-04-29", "2026/4/29", "2026.04.29", "20260429", "29/04/2026", "4/29/2026", "29.04.2026", "29-04-2026",
        "29 Apr 2026", "29-APR-26", "April 29th, 2026", "Wed, Apr 29, 2026", "29. April 2026", "29 avr. 2026",
        "29 de abril de 2026", "29APR2026", "2026-Apr-29", "2026年4月29日", "2026. 4. 29.", "2026-04-29 UTC", "46141",
        "1777420800", "1777420800000", "1777420800000000", "1777420800000000000", "1777420800.0", "1.7774208E+12",
    ]);
    check("2026-04-29 14:30:00", &[
        "2026-04-29T14:30:00Z", "2026-04-29t14:30z", "2026-04-29 14:30", "2026-04-29T16:30:00+02:00",
        "2026-04-29 09:30:00-0500", "2026-04-29 20:00:00 +05:30", "2026-04-29 15:30:00+01", "20260429T143000Z",
        "20260429  14:30:00", "202604291430", "20260429143000", "4/29/2026 2:30 PM", "4/29/2026, 2:30:00 p.m.",
        "29.04.2026 16:30:00.000 GMT+0200", "29.04.2026 14.30", "Wed, 29 Apr 2026 14:30:00 GMT",
        "2026-04-29 10:30:00 EDT", "Wed Apr 29 2026 16:30:00 GMT+0200 (Central European Summer Time)",
        "2026-04-29T10:30:00-04:00[America/New_York]", "46141.6041666667", "29/4/2026 2:30 p. m.",
        "Wed Apr 29 14:30:00 2026", "Wed Apr 29 10:30:00 EDT 2026",
    ]);
    check("2026-04-29 00:30:00", &["4/29/2026 12:30 AM", "2026-04-28T19:30:00-05:00"]);
    check("2026-04-29 00:00:00.123456789", &["2026-04-29T00:00:00.123456789Z", "1777420800123456789", "1777420800.123456789"]);
    check("2026-03-01 00:00:00", &["2026-03", "Mar 2026", "1. März 2026"]);
    check("1962-01-02 00:00:00", &["1962-01-02", "-252374400", "-252374400000"]);
}

#[test]
fn anything_else_is_an_error() {
    let cells = [
        "2026-02-30",
        "2026-04-29T25:00:00Z",
        "soon",
        "",
        "Mar 26",
        "9999-12-31",
        "2026-04-29 09:30 CST",
        "7",
    ];
    for cell in cells {
        let error = refused(column(&["2026-01-05", cell, "2026-01-07"]), &["line 3", "\"date\"", cell]);
        assert_eq!(error.field(), Some("data.time"));
    }
    refused(column(&["20260227", "20260230"]), &["line 3"]);
}

#[test]
fn the_whole_column_tells_day_from_month() {
    assert_eq!(stamps(&read(column(&["01/02/2026", "13/02/2026"])))[0], "2026-02-01 00:00:00");
    assert_eq!(stamps(&read(column(&["01/02/2026", "01/13/2026"])))[0], "2026-01-02 00:00:00");
    assert_eq!(stamps(&read(column(&["01.02.2026", "02.02.2026"])))[0], "2026-02-01 00:00:00");
    assert_eq!(stamps(&read(column(&["01/02/26", "13/02/26"])))[0], "2026-02-01 00:00:00");
    refused(column(&["13/01/2026", "14/01/2026", "01/15/2026"]), &["line 4", "date_order"]);
}

#[test]
fn or_else_the_option_does() {
    let first =
        |file: &str, order| stamps(&read_with(file, &options(|o| o.date_order = Some(order)))).remove(0);
    let file = column(&["01/02/2026", "02/02/2026"]);
    assert_eq!(refused(&file, &["01/02/2026", "`date_order`"]).field(), Some("options.date_order"));
    assert_eq!(first(&file, DateOrder::DayFirst), "2026-02-01 00:00:00");
    assert_eq!(first(&file, DateOrder::MonthFirst), "2026-01-02 00:00:00");
    let file = column(&["26/04/28", "26/04/29"]);
    refused(&file, &["year", "`date_order`"]);
    assert_eq!(first(&file, DateOrder::YearFirst), "2026-04-28 00:00:00");
}

#[test]
fn the_unit_of_an_epoch() {
    let joined = read(column(&["1735603200000", "1735689600000000"]));
    assert_eq!(stamps(&joined), ["2024-12-31 00:00:00", "2025-01-01 00:00:00"]);
    let across_1970 = read(column(&["-86400000", "86400000", "1735603200000"]));
    assert_eq!(stamps(&across_1970)[..2], ["1969-12-31 00:00:00", "1970-01-02 00:00:00"]);
    assert_eq!(stamps(&read("time,close\n0,1\n60,1\n")), ["1970-01-01 00:00:00", "1970-01-01 00:01:00"]);
}

#[test]
fn a_date_and_a_time_of_day() {
    let rows = [
        "2026-04-29,09:30",
        "20260429,093000",
        "20260429,93000",
        "04/29/2026,930",
        "29.04.2026,9:30 AM",
        "2026-04-29 00:00:00,09:30:00",
        "2026-04-29 09:30:00,09:30:00",
        "2026-04-29,11:30:00+02:00",
        "2026-04-29,1777455000",
        "46141,0.395833333",
        "2026-04-29,1899-12-30 09:30:00",
        "2026-04-29,1900-01-01T09:30:00",
        "2026-04-29,2026-04-29T09:30:00Z",
    ];
    for row in rows {
        assert_eq!(stamps(&read(format!("Date,Time,Close\n{row},1\n"))), ["2026-04-29 09:30:00"], "{row}");
    }
    assert_eq!(
        read("Datum;Uhrzeit;Kurs\n29.04.2026;09:30;1").read_as()[0],
        ("time", "Datum + Uhrzeit".into())
    );
    for header in ["Date,Hour", "Date,Time (ET)", "Trade Day,Bar Start"] {
        assert_eq!(stamps(&read(format!("{header},Close\n2026-04-29,09:30,1\n"))), ["2026-04-29 09:30:00"]);
    }
    for cell in ["9h75", "", "9.30"] {
        refused(
            format!("Date,Time,Close\n2026-04-29,09:30,1\n2026-04-29,{cell},1\n"),
            &["line 3", "\"Time\""],
        );
    }
}

#[test]
fn digits_under_the_name_date_are_not_seconds_of_1970() {
    let first = |cells: &[&str]| stamps(&read(column(cells))).remove(0);
    assert_eq!(first(&["2026", "2025"]), "2026-01-01 00:00:00");
    assert_eq!(first(&["202602", "202601"]), "2026-02-01 00:00:00");
    assert_eq!(first(&["01052026", "30042026"]), "2026-05-01 00:00:00");
    assert_eq!(first(&["1052026", "12312025"]), "2026-01-05 00:00:00");
    assert_eq!(first(&["991231", "000103"]), "1999-12-31 00:00:00");
    refused(column(&["260430", "260429"]), &["260430", "`date_order`"]);
    assert_eq!(first(&["1", "2"]), "1970-01-01 00:00:01");
}

#[test]
fn times_are_found_under_any_name() {
    let files = [
        "No,Close,Periode\n1,2,30.04.2026\n2,1,29.04.2026\n",
        "Volume,Close,Price\n1,2,2026-04-30\n2,1,2026-04-29\n",
        r#"[{"close":2,"start":"1777507200"},{"close":1,"start":"1777420800"}]"#,
        r#"{"close":[2,1],"mts":[1777507200000,1777420800000]}"#,
    ];
    for file in files {
        assert_eq!(stamps(&read(file)), ["2026-04-30 00:00:00", "2026-04-29 00:00:00"], "{file}");
    }
    let others = [
        ("note", "2026-04-30", "none"),
        ("ex_date", "2026-04-30", ""),
        ("as_of", "2026-04-30", "2026-04-30"),
        ("expiry", "2026-04-30", "2026-05-29"),
        ("cap", "1777507213", "1777507299"),
        ("volume", "1200000000", "1800000000"),
    ];
    for (name, first, second) in others {
        assert!(read(format!("open,close,{name}\n1,1,{first}\n2,2,{second}\n")).times().is_none(), "{name}");
    }
}

#[test]
fn repeated_times_warn_within_a_series() {
    let counts = |table: Table| table.warnings().iter().map(|w| (w.code, w.count)).collect::<Vec<_>>();
    assert_eq!(counts(read("t,c\n3,1\n1,1\n2,1\n")), []);
    assert_eq!(counts(read("t,c\n3,1\n1,1\n3,1\n3,1\n")), [("REPEATED_TIMES", 2)]);
    assert_eq!(counts(read("symbol,t,c\nA,1,1\nB,1,1\nA,2,1\nB,0,1\n")), []);
    assert_eq!(counts(read("symbol,t,c\nA,1,1\nB,1,1\nA,1,1\n")), [("REPEATED_TIMES", 1)]);
    assert!(read("t,c\n3,1\n1,1\n3,1\n").warnings()[0].detail.contains("line 4"));
}

#[test]
fn time_as_a_number_is_in_seconds() {
    assert_eq!(read(column(&["2026-04-29T00:00:00.5Z"])).numbers("time").unwrap(), [1_777_420_800.5]);
}
