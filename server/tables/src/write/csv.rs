use super::{print_flag, print_integer, print_number, rounded, uneven};
use crate::time::Printer;
use crate::{Column, Result, Values};

/// A line for each row or, where rows hold lists, for each element.
pub(super) fn write(columns: &[Column], with_header: bool) -> Result<Vec<u8>> {
    let rows = columns.first().map_or(0, |column| column.values.len());
    let mut out = Vec::with_capacity(rows * columns.len() * 20);
    if with_header {
        line(columns, &mut out, |column, out| text(&column.name, out));
    }
    let lists: Vec<_> =
        columns.iter().filter(|column| rows > 0 && list_length(column, 0).is_some()).collect();
    let mut printer = Printer::default();
    for row in 0..rows {
        let length = lists.first().and_then(|column| list_length(column, row));
        if let Some(other) = lists.iter().find(|column| list_length(column, row) != length) {
            return Err(uneven(other));
        }
        for element in 0..length.unwrap_or(1) {
            line(columns, &mut out, |column, out| match &column.values {
                Values::Numbers(values) => print_number(values[row], b"", out),
                Values::Singles(values) => print_number(rounded(values[row]), b"", out),
                Values::Integers(values) => print_integer(values[row], out),
                Values::Flags(values) => print_flag(values[row], out),
                Values::Text(labels) => text(labels.get(row), out),
                Values::Times(times) => printer.print(times.at(row), out),
                Values::Lists(lists) => print_number(lists[row][element], b"", out),
                Values::SingleLists(lists) => print_number(rounded(lists[row][element]), b"", out),
                Values::TimeLists(lists) => printer.print(lists[row].at(element), out),
            });
        }
    }
    Ok(out)
}

fn list_length(column: &Column, row: usize) -> Option<usize> {
    match &column.values {
        Values::Lists(lists) | Values::SingleLists(lists) => Some(lists[row].len()),
        Values::TimeLists(lists) => Some(lists[row].len()),
        _ => None,
    }
}

fn line(columns: &[Column], out: &mut Vec<u8>, mut cell: impl FnMut(&Column, &mut Vec<u8>)) {
    let start = out.len();
    for (index, column) in columns.iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        cell(column, out);
    }
    // Readers skip an empty line, which would lose the row.
    if out.len() == start {
        out.extend_from_slice(b"\"\"");
    }
    out.push(b'\n');
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn text(text: &str, out: &mut Vec<u8>) {
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    // Semicolons and tabs are quoted too, since a spreadsheet may take either for the separator.
    let quote: &[u8] = if text.contains([',', ';', '\t', '"', '\r', '\n']) { b"\"" } else { b"" };
    out.extend_from_slice(quote);
    if is_formula {
        out.push(b'\'');
    }
    for byte in text.bytes() {
        if byte == b'"' {
            out.push(b'"');
        }
        out.push(byte);
    }
    out.extend_from_slice(quote);
}
