//! Snapshots that must be refused, and what a snapshot may depend on.

use barometer_engine::{ErrorKind, Limit, Missing, Plan, Rows, Stream, StreamOptions};

use super::{SECOND, closes, every, open, plan, settings};
use crate::support::{COLUMNS, Market, expressions, instruction_sets};

const EXPRESSION: &str = "sma(ema(3), 9)";

fn snapshot() -> Vec<u8> {
    let mut stream = open(EXPRESSION, every("1s"));
    let times: Vec<_> = (0..20).map(|second| second * SECOND).collect();
    stream.ticks(&Rows::new().times(&times).column("price", &[2.0; 20])).unwrap();
    stream.snapshot()
}

fn resealed(mut snapshot: Vec<u8>) -> Vec<u8> {
    let (body, checksum) = snapshot.split_last_chunk_mut().unwrap();
    *checksum = crc32fast::hash(body).to_le_bytes();
    snapshot
}

#[test]
fn any_damage_is_an_error() {
    let (plan, snapshot) = (plan(EXPRESSION), snapshot());
    for at in 0..snapshot.len() {
        let mut flipped = snapshot.clone();
        flipped[at] ^= 1 << (at % 8);
        for damaged in [&flipped, &snapshot[..at]] {
            let error = Stream::restore(&plan, every("1s"), damaged).unwrap_err();
            assert_eq!((error.kind(), error.field()), (ErrorKind::InvalidData, Some("state")));
        }
    }
}

#[test]
fn damage_under_a_good_checksum_never_panics() {
    let (plan, snapshot) = (plan(EXPRESSION), snapshot());
    let ticks = Rows::new().times(&[19 * SECOND, 21 * SECOND]).column("price", &[1.0; 2]);
    for at in 0..snapshot.len() {
        for byte in [0, 1, 0x7f, 0xff] {
            let mut changed = snapshot.clone();
            changed[at] = byte;
            if let Ok(mut stream) = Stream::restore(&plan, every("1s"), &resealed(changed)) {
                stream.ticks(&ticks).unwrap();
                stream.bars(&closes(&[1.0; 100])).unwrap();
            }
        }
    }
}

#[test]
fn another_version_is_named() {
    let mut snapshot = snapshot();
    snapshot[4] = 9;
    let error = Stream::restore(&plan(EXPRESSION), every("1s"), &resealed(snapshot)).unwrap_err();
    assert!(error.to_string().contains("version 9"), "{error}");
}

#[test]
fn other_settings_are_refused_but_not_another_spelling() {
    let mut restart = every("1s");
    restart.compute.missing = Missing::Restart;
    let filtered = Plan::builder().filter("close > close[1]").build(&[EXPRESSION]).unwrap();
    for (plan, options) in [
        (plan("sma(ema(4), 9)"), every("1s")),
        (plan("wma(ema(3), 9)"), every("1s")),
        (plan("sma(ema(open, 3), 9)"), every("1s")),
        (plan(EXPRESSION), every("2s")),
        (plan(EXPRESSION), restart),
        (filtered, every("1s")),
    ] {
        assert_eq!(
            Stream::restore(&plan, options, &snapshot()).unwrap_err().kind(),
            ErrorKind::InvalidParameter
        );
    }
    assert!(Stream::restore(&plan("x = SMA( ema(period=3), 9 )"), every("1s"), &snapshot()).is_ok());
}

#[test]
fn a_snapshot_over_the_limits_is_refused() {
    let mut stream = open("sma(2)", StreamOptions::default());
    stream.bars(&closes(&[1.0; 3]).symbols(&["a", "b", "c"])).unwrap();
    let limit = |options, snapshot: &[u8]| Stream::restore(&plan("sma(2)"), options, snapshot).err()?.limit();
    let room = |bytes| settings(|options| options.max_bytes = bytes);
    assert_eq!(limit(settings(|options| options.max_symbols = 2), &stream.snapshot()), Some(Limit::Symbols));
    assert_eq!(limit(room(stream.bytes() - 1), &stream.snapshot()), Some(Limit::StreamBytes));
    assert_eq!(limit(room(stream.bytes()), &[0; 10_000]), Some(Limit::StreamBytes));
    assert_eq!(limit(room(stream.bytes()), &stream.snapshot()), None);
}

#[test]
fn the_bytes_depend_on_neither_the_instruction_set_nor_the_messages() {
    let market = Market::thin(5, 300);
    let times: Vec<_> = market.0[5].iter().map(|&seconds| seconds as i64 * SECOND).collect();
    for expression in expressions(6, 0) {
        let snapshot = |backend, rows_per_message| {
            let mut stream = open(&expression, settings(|options| options.compute.backend = backend));
            for start in (0..market.len()).step_by(rows_per_message) {
                let range = start..start + rows_per_message;
                let columns = COLUMNS[..5].iter().zip(&market.0);
                let rows =
                    columns.fold(Rows::new(), |rows, (name, all)| rows.column(name, &all[range.clone()]));
                stream.bars(&rows.times(&times[range])).unwrap();
            }
            stream.snapshot()
        };
        let backends = instruction_sets();
        let stepped = snapshot(backends[0], 1);
        assert!(backends.iter().all(|&backend| snapshot(backend, 100) == stepped), "{expression}");
    }
}
