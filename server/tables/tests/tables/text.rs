use std::io::Write;

use barometer_tables::{ErrorKind, Format, Limit, ReadOptions, Table};

use crate::{closes, failure, options, read, refused, symbols, values};

const FILE: &str = "symbol,time,close\nZürich,2026-01-05,1.5\nZürich,2026-01-06,2.5\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn encodings_line_ends_and_delimiters() {
    let marked = format!("\u{feff}{FILE}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(FILE, u16::to_le_bytes),
        utf16(FILE, u16::to_be_bytes),
        FILE.chars().map(|letter| letter as u8).collect(),
        FILE.replace('\n', "\r\n").into(),
        FILE.replace('\n', "\r").into(),
        FILE.replace('\n', "\r\r\n").into(),
        FILE.replace('\n', ",\n").into(),
        FILE.replace('\n', "\n,,\n \n").into(),
        FILE.replace(',', ";").into(),
        FILE.replace(',', "\t").into(),
        FILE.replace(',', " | ").into(),
        FILE.trim_end().into(),
        format!("{FILE}\u{1a}").into(),
        format!("# made up, for a test\nSymbol,ACME\nFrom,2026-01-05\n\n{FILE}").into(),
        format!("Close prices; daily\n{FILE}Source: made up\n").into(),
        FILE.replace("5\nZ", "5\nsymbol,time,close\n# a note\nZ").into(),
        FILE.replace("close\n", "close\n,UTC,CHF\n").into(),
        gzip(FILE.as_bytes()),
        [gzip(&FILE.as_bytes()[..9]), gzip(&FILE.as_bytes()[9..])].concat(),
        zstd::encode_all(FILE.as_bytes(), 1).unwrap(),
    ];
    for file in files {
        let (table, shown) = (read(&file), String::from_utf8_lossy(&file));
        assert_eq!(table.numbers("close").unwrap(), [1.5, 2.5], "{shown}");
        assert_eq!(symbols(&table), ["Zürich"; 2], "{shown}");
    }
}

#[test]
fn the_bytes_decide_the_format() {
    for hint in [Format::Csv, Format::Json, Format::Arrow, Format::Parquet] {
        for body in ["close\n1\n2\n", "[Date],[Close]\n2026-01-05,1\n2026-01-06,2", r#"{"close":[1,2]}"#] {
            let table = Table::read(body.into(), Some(hint), &ReadOptions::default()).unwrap();
            assert_eq!(table.numbers("close").unwrap(), [1.0, 2.0]);
        }
        for junk in [&b"not a table"[..], b"\x01\x00\x00\x7f\x00junk", b"<html>\n<p>Not found</p>\n</html>"] {
            let error = Table::read(junk.into(), Some(hint), &ReadOptions::default()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidData, "{hint}: {error}");
        }
    }
    refused("// made up\n{\"close\": [1, 2]}", &["JSON", "comment"]);
    refused("```json\n[{\"close\": 1}]\n```", &["JSON", "fence"]);
    refused(b"PK\x03\x04rest", &["zip", "CSV"]);
}

#[test]
fn no_rows() {
    for file in ["", " \n", "close", "time,close\n", "time,close\n,\n", "[]", "{}", r#"{"close":[]}"#] {
        assert_eq!(failure(file, &ReadOptions::default()).kind(), ErrorKind::EmptyInput, "{file}");
    }
}

#[test]
fn errors_count_lines_as_an_editor_does() {
    let file = "Title\n\ntime,note,close\n2026-01-05,\"two\nlines\",1\n\n2026-01-06,,oops\n";
    for end in ["\n", "\r\n", "\r"] {
        let error = refused(file.replace('\n', end), &["line 7", "\"close\"", "\"oops\""]);
        assert_eq!(error.field(), Some("data.close"));
    }
}

#[test]
fn a_bad_row_is_not_taken_for_a_title_or_a_note() {
    refused("close\noops\n1\n2\n", &["line 2"]);
    refused("close\n1\n2\nnot known\n", &["line 4"]);
    refused("symbol,close\nA,oops\nA,1\n", &["line 2"]);
    refused("symbol,close\nA,1\nA,oops\n", &["line 3"]);
    refused("time,close\n2026-13-45,oops\n2026-01-05,1\n", &["line 2"]);
    refused("time,close\n2026-01-05,1\n2026-13-45,oops\n", &["line 3"]);
    refused("time,close\n2026-01-05,1\nTotal,1\n", &["line 3", "Total"]);
}

#[test]
fn ragged_rows() {
    refused("time,close\n2026-01-05,1,204.5\n2026-01-06,1,205.5\n", &["line 2", "3 cells", "quotes"]);
    refused("time,open,close\n2026-01-05,1,2\n2026-01-06,3\n", &["line 3", "\"close\""]);
    refused("time,close,note\n2026-01-05,1,\"open\n2026-01-06,2,x\n", &["line 2", "quote"]);
    assert_eq!(closes("time,close,note\n2026-01-05,1,x\n2026-01-06,2\n"), [1.0, 2.0]);
}

#[test]
fn bad_quoting_does_not_move_values_or_lose_rows() {
    refused("time,close,note\n2026-01-05,999.5,\n2026-01-06,1,000.5,\n", &["line 3", "quotes"]);
    refused("time,close,note\n2026-01-05,1,000.5\n2026-01-06,999.5\n", &["line 2", "quotes"]);
    refused(
        "time,close,note\n2026-01-05,1,\"a\n2026-01-06,2,b\n2026-01-07,3,c\"\n2026-01-08,4,\n",
        &["line 2", "quote"],
    );
    assert_eq!(closes("time,close,volume,note\n2026-01-05,12,500,x\n2026-01-06,13,600\n"), [12.0, 13.0]);
}

#[test]
fn a_row_of_missing_values_is_kept() {
    assert_eq!(values(&read("close\n1\n\"\"\n3\n"), "close"), [Some(1.0), None, Some(3.0)]);
    assert_eq!(values(&read("open,close\n,\n1,1\n,\n3,3\n"), "close"), [None, Some(1.0), None, Some(3.0)]);
    assert_eq!(values(&read("symbol,close\nA,null\n#B,1\nA,null\n"), "close"), [None, Some(1.0), None]);
    assert_eq!(values(&read("time,close\n2026-01-05,\n2026-01-06,1\n2026-01-07,\n"), "close").len(), 3);
}

#[test]
fn a_long_file_reads_the_same_on_any_threads_and_with_or_without_quotes() {
    let close = |row: usize| format!("{}.{}", row * 7919 % 100_003, row % 1009);
    let want: Vec<f64> = (0..70_000).map(|row| close(row).parse().unwrap()).collect();
    let lines: Vec<_> = (0..want.len()).map(|row| format!("S{},{row},,{}", row % 3, close(row))).collect();
    let file = format!("symbol,time,note,close\n{}", lines.join("\n"));
    let late = |text: &str| file.replace("\nS0,60000,", text);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let files = [
        file.clone(),
        file.replace('\n', "\r\n") + "\r\n\r\n",
        late("\n\"S0\",60000,"),
        late("\rS0,60000,"),
        late("\nsymbol,time,note,close\nS0,60000,"),
    ];
    for file in files {
        pool.install(|| {
            let table = read(file);
            assert!(table.numbers("close").unwrap() == want);
            assert!(
                table
                    .times()
                    .unwrap()
                    .nanos()
                    .iter()
                    .zip(0..)
                    .all(|(&nanos, row)| nanos == row * 1_000_000_000)
            );
        });
    }
    pool.install(|| {
        refused(late("x\nS0,60000,") + "x", &["line 60001"]);
        refused(late(",1\nS0,60000,"), &["line 60001", "5 cells"]);
        refused(late("\nS0,60000,\nS0,60000,"), &["line 60002", "3 of 4 cells"]);
    });
}

#[test]
fn limits() {
    let rows = options(|options| options.max_rows = 2);
    for file in ["close\n1\n2\n3\n", r#"{"close":[1,2,3]}"#, r#"[{"c":1},{"c":2},{"c":3}]"#] {
        assert_eq!(failure(file, &rows).limit(), Some(Limit::Rows), "{file}");
    }
    let (bomb, bytes) = (vec![b'\n'; 1 << 20], options(|options| options.max_bytes = 1 << 16));
    for packed in
        [gzip(&bomb), zstd::encode_all(&bomb[..], 1).unwrap(), zstd::bulk::compress(&bomb, 1).unwrap()]
    {
        assert_eq!(failure(&packed, &bytes).limit(), Some(Limit::Bytes));
        refused(&packed[..packed.len() - 5], &["malformed"]);
    }
    let sparse: Vec<_> = (0..2000).map(|key| format!(r#"{{"k{key}":1}}"#)).collect();
    refused(format!("[{}]", sparse.join(",")), &["in common"]);
}
