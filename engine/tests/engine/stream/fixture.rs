//! Snapshots that an earlier build wrote must go on opening, whatever has been retuned since.
//!
//! `snapshots-v1.bin` is a list of expressions and snapshots, each after its length as a u32. If one no
//! longer opens, users' snapshots will not either: restore what it held, or add a version and a migration.

use std::fs;
use std::ops::Range;

use barometer_engine::{Rows, Stream};

use super::{SECOND, every, open, plan};
use crate::support::{assert_same_bits, expressions};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engine/stream/snapshots-v1.bin");
/// Ticks before the snapshot, which leave both symbols with an open bar.
const BEFORE: u64 = 1502;

/// Made-up ticks, four to a bar, of an old symbol and a young one. The fixture depends on them.
fn feed(stream: &mut Stream, ticks: Range<u64>) -> Vec<Vec<f64>> {
    let noise =
        |tick: u64| tick.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17).wrapping_mul(tick | 1) >> 56;
    let symbols: Vec<_> =
        ticks.clone().map(|tick| if tick > 1480 && tick % 2 == 0 { "young" } else { "old" }).collect();
    let times: Vec<_> = ticks.clone().map(|tick| (1_700_000_000 + 900 * tick as i64) * SECOND).collect();
    let prices: Vec<_> = ticks
        .clone()
        .map(|tick| (9000 + (tick % 400).abs_diff(200) * 5 + noise(tick)) as f64 / 100.0)
        .collect();
    let sizes: Vec<_> = ticks.map(|tick| (1 + noise(tick + 7)) as f64).collect();
    let rows = Rows::new().symbols(&symbols).times(&times).column("price", &prices).column("size", &sizes);
    stream.ticks(&rows).unwrap().columns.into_iter().map(|column| column.values).collect()
}

fn warm(expression: &str) -> Stream {
    let mut stream = open(expression, every("1h"));
    feed(&mut stream, 0..BEFORE);
    stream
}

fn write_fixture() {
    let mut file = Vec::new();
    for expression in expressions(0, 0) {
        for part in [expression.as_bytes(), &warm(&expression).snapshot()] {
            file.extend((part.len() as u32).to_le_bytes());
            file.extend(part);
        }
    }
    fs::write(PATH, file).unwrap();
}

#[test]
fn committed_snapshots_go_on_with_the_bits_of_an_unbroken_run() {
    let Ok(file) = fs::read(PATH) else {
        write_fixture();
        panic!("{PATH} was missing, and has been written from this build");
    };
    let mut rest = &file[..];
    let mut part = || {
        let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().unwrap());
        rest.split_off(..length as usize)
    };
    let mut count = 0;
    while let Some(expression) = part() {
        let expression = str::from_utf8(expression).unwrap();
        let restored = Stream::restore(&plan(expression), every("1h"), part().unwrap());
        let mut restored = restored.unwrap_or_else(|error| panic!("{expression}: {error}"));
        let after = BEFORE..BEFORE + 600;
        assert_same_bits(
            &feed(&mut restored, after.clone()),
            &feed(&mut warm(expression), after),
            expression,
        );
        count += 1;
    }
    assert!(count >= 93, "the fixture has only {count} snapshots");
}
