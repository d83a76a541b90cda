//! Damaged bytes give a table or an error: never a panic, and never a vast allocation. `fuzz/` goes further.

use barometer_tables::ErrorKind;

use crate::{arrow, failure, options, try_read};

fn read_everything(bytes: &[u8]) {
    if let Ok(table) = try_read(bytes, &options(|options| options.max_bytes = 1 << 22)) {
        for name in table.names() {
            assert!(table.numbers(name).map_or(true, |values| values.len() == table.rows()));
        }
    }
}

#[test]
fn a_binary_table_that_is_cut_short_is_invalid() {
    for sample in arrow::samples() {
        // A stream may end after any whole message, and messages take multiples of eight bytes.
        for length in (9..sample.len()).step_by(24) {
            assert_eq!(failure(&sample[..length], &options(|_| ())).kind(), ErrorKind::InvalidData);
        }
    }
}

#[test]
fn any_byte_of_a_binary_table_may_be_wrong() {
    for (index, mut sample) in arrow::samples().into_iter().enumerate() {
        for at in (index % 5..sample.len()).step_by(5) {
            let right = std::mem::replace(&mut sample[at], [0x7f, 0xff, 0][at % 3]);
            read_everything(&sample);
            sample[at] = right;
        }
    }
}

#[test]
fn any_byte_of_a_text_table_may_be_wrong() {
    let samples = [
        "Price,Close,Close\nTicker,A,B\nDate,,\n29 Apr 2026 9:30 PM,\"1,5K\",$2\n",
        "2026.04.29;09:30;2;3;1;2;7\r\n",
        r#"{"bars":{"A":[{"t":"29\/04\/26","c":1.5}],"B":{"1":{"c":"é"}}},"index":[[1]]}"#,
    ];
    for sample in samples.map(str::as_bytes) {
        for at in 0..sample.len() {
            read_everything(&sample[..at]);
            for wrong in *b"\",;\n0-[]{}\\ \xe9" {
                read_everything(&[&sample[..at], &[wrong], &sample[at + 1..]].concat());
            }
        }
    }
}
