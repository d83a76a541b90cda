//! What must hold for any bytes at all: no panic gets out, no allocation passes the limits, and a table
//! that was read can be written and read back with the same bits.

use std::sync::Once;

use barometer_tables::{Column, Format, ReadOptions, Table, Values, write};

/// Reads `bytes` with and without guessing.
pub fn check(bytes: &[u8], format: Format) {
    // libFuzzer's hook aborts on every panic, even one inside Arrow that the reader turns into an error.
    // Without the hook, a panic that does get out still stops the run.
    static UNHOOK: Once = Once::new();
    UNHOOK.call_once(|| drop(std::panic::take_hook()));

    for mut options in [ReadOptions::default(), ReadOptions::exact()] {
        options.max_rows = 10_000;
        options.max_bytes = 1 << 22;
        if let Ok(table) = Table::read(bytes.to_vec().into(), Some(format), &options) {
            check_table(&table);
        }
    }
}

/// A file with carriage returns for line ends takes the general reader, so the quick one must agree with it.
pub fn check_line_ends(bytes: &[u8]) {
    if !bytes.is_ascii() || bytes.iter().any(|byte| b"\"\r\0[{".contains(byte)) {
        return;
    }
    let read = |end: u8| {
        let file: Vec<_> = bytes.iter().map(|&byte| if byte == b'\n' { end } else { byte }).collect();
        let table = Table::read(file.into(), None, &ReadOptions::default()).ok()?;
        let columns: Vec<_> = table.names().iter().take(20).map(|name| table.numbers(name)).collect();
        Some(format!("{table:?} {:?} {columns:?}", table.times()))
    };
    assert_eq!(read(b'\n'), read(b'\r'));
}

fn check_table(table: &Table) {
    assert!(table.rows() > 0);
    assert!(table.symbols().is_none_or(|symbols| symbols.ids().len() == table.rows()));
    for name in table.names().iter().take(20) {
        assert!(table.numbers(name).map_or(true, |values| values.len() == table.rows()));
        assert!(table.flags(name).map_or(true, |flags| flags.len() == table.rows()));
    }
    let (Some(times), Ok(close)) = (table.times(), table.numbers("close")) else { return };
    let columns = vec![
        Column::new("time", Values::Times(times.clone())),
        Column::new("close", Values::Numbers(close.to_vec())),
    ];
    write(Format::Arrow, columns.clone()).expect("what was read can be written");
    for format in [Format::Csv, Format::Json] {
        let text = write(format, columns.clone()).expect("what was read can be written");
        let again = Table::read(text.into(), None, &ReadOptions::default()).expect("and read again");
        assert_eq!(again.times().map(|times| times.nanos()), Some(times.nanos()));
        let mut pairs = close.iter().zip(again.numbers("close").expect("with its numbers"));
        assert!(pairs.all(|(before, after)| !before.is_finite() || before.to_bits() == after.to_bits()));
    }
}
