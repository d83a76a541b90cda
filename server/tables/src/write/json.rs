use super::{print_flag, print_integer, print_number, rounded};
use crate::time::Printer;
use crate::{Column, Times, Values};

/// Appends `{"NAME": [...], ...}`. Missing numbers are `null`, and times are RFC 3339 in UTC.
pub fn write_json(columns: &[Column], out: &mut Vec<u8>) {
    out.reserve(columns.iter().map(|column| 32 + column.values.len() * 21).sum());
    out.push(b'{');
    separated(columns, out, |column, out| {
        string(&column.name, out);
        out.extend_from_slice(b":[");
        elements(&column.values, out);
        out.push(b']');
    });
    out.push(b'}');
}

/// Each column's elements so far.
#[derive(Default)]
pub(super) struct Pieces(Vec<(String, Vec<u8>)>);

impl Pieces {
    pub fn add(&mut self, columns: &[Column]) {
        if self.0.is_empty() {
            self.0 = columns.iter().map(|column| (column.name.clone(), Vec::new())).collect();
        }
        for (column, (_, out)) in columns.iter().zip(&mut self.0) {
            if !out.is_empty() && !column.values.is_empty() {
                out.push(b',');
            }
            elements(&column.values, out);
        }
    }

    pub fn join(self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.0.iter().map(|(name, text)| name.len() + text.len() + 8).sum());
        out.push(b'{');
        separated(self.0, &mut out, |(name, text), out| {
            string(&name, out);
            out.extend_from_slice(b":[");
            out.extend_from_slice(&text);
            out.push(b']');
        });
        out.push(b'}');
        out
    }
}

fn elements(values: &Values, out: &mut Vec<u8>) {
    match values {
        Values::Numbers(values) => doubles(values, out),
        Values::Singles(values) => singles(values, out),
        Values::Integers(values) => separated(values, out, |&value, out| print_integer(value, out)),
        Values::Flags(values) => separated(values, out, |&value, out| print_flag(value, out)),
        Values::Text(labels) => separated(labels.iter(), out, string),
        Values::Times(values) => times(values, out),
        Values::Lists(lists) => nested(lists, out, |list, out| doubles(list, out)),
        Values::SingleLists(lists) => nested(lists, out, |list, out| singles(list, out)),
        Values::TimeLists(lists) => nested(lists, out, times),
    }
}

fn doubles(values: &[f64], out: &mut Vec<u8>) {
    separated(values, out, |&value, out| print_number(value, b"null", out));
}

fn singles(values: &[f64], out: &mut Vec<u8>) {
    separated(values, out, |&value, out| print_number(rounded(value), b"null", out));
}

fn times(times: &Times, out: &mut Vec<u8>) {
    let mut printer = Printer::default();
    separated(times.iter(), out, |nanos, out| {
        out.push(b'"');
        printer.print(nanos, out);
        out.push(b'"');
    });
}

fn string(text: &str, out: &mut Vec<u8>) {
    serde_json::to_writer(out, text).expect("writing a string to memory cannot fail");
}

fn nested<T>(lists: &[T], out: &mut Vec<u8>, print: impl Fn(&T, &mut Vec<u8>)) {
    separated(lists, out, |list, out| {
        out.push(b'[');
        print(list, out);
        out.push(b']');
    });
}

fn separated<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut Vec<u8>,
    mut print: impl FnMut(T, &mut Vec<u8>),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        print(item, out);
    }
}
