//! Late rows, invalid messages and limits.

use barometer_engine::{ErrorKind, Limit, Rows, Stream, StreamOptions, Warning};

use super::{closes, every, open, results, settings};

#[test]
fn late_bars_are_left_out_and_counted() {
    let mut stream = open("sma(2)", StreamOptions::default());
    stream.bars(&closes(&[1.0, 2.0, 9.0]).times(&[10, 20, 40]).closed(&[true, true, false])).unwrap();
    let values = stream.bars(&closes(&[7.0, 7.0, 7.0, 4.0, 7.0]).times(&[10, 20, 30, 40, 40])).unwrap();
    assert_eq!(results(&values), [Some(3.0)]);
    assert_eq!(values.warnings, [Warning::LateRows { count: 4, first: 0 }]);
}

#[test]
fn a_refused_message_changes_nothing() {
    let mut options = every("1m");
    (options.strict, options.max_symbols) = (true, 3);
    let mut stream = open("ema(2)", options);
    stream.bars(&closes(&[1.0, 2.0]).symbols(&["a", "a"]).times(&[10, 20]).closed(&[true, false])).unwrap();
    let before = stream.snapshot();

    let long = "x".repeat(Stream::MAX_SYMBOL_LENGTH + 1);
    let with_long = ["a", "b", long.as_str(), "a"];
    let valid = closes(&[3.0; 4]).symbols(&["a", "b", "a", "a"]).times(&[30, 30, 40, 50]);
    for (rows, kind) in [
        (valid.clone().symbols(&["a", "b", "c", "d"]), ErrorKind::LimitExceeded),
        (valid.clone().symbols(&with_long), ErrorKind::LimitExceeded),
        (valid.clone().times(&[30, 30, 40, 40]), ErrorKind::InvalidData),
        (valid.clone().column("close", &[3.0, 3.0, 3.0, f64::NAN]), ErrorKind::InvalidData),
        (valid.clone().closed(&[true]), ErrorKind::LengthMismatch),
        (Rows::new().column("open", &[1.0]), ErrorKind::MissingColumn),
        (closes(&[]), ErrorKind::EmptyInput),
    ] {
        assert_eq!(stream.bars(&rows).unwrap_err().kind(), kind, "{rows:?}");
        assert_eq!(stream.snapshot(), before, "{rows:?}");
    }
    let ticks = Rows::new().symbols(&["a", "b", "a"]).times(&[1 << 40, 0, 0]).column("price", &[1.0; 3]);
    assert_eq!(stream.ticks(&ticks).unwrap_err().warning().map(Warning::code), Some("LATE_ROWS"));
    assert_eq!(stream.snapshot(), before);
    assert_eq!(stream.bars(&valid).unwrap().series, [0, 0, 1, 0, 0]);
}

#[test]
fn state_is_bounded_and_does_not_grow_with_bars() {
    let each = open("sma(50)", StreamOptions::default()).bytes_per_symbol() + 1;
    let mut stream = open("sma(50)", settings(|options| options.max_bytes = 2 * each));
    for _ in 0..500 {
        stream.bars(&closes(&[1.0, 2.0]).symbols(&["a", "b"])).unwrap();
        assert_eq!(stream.bytes(), 2 * each);
    }
    assert_eq!(stream.bars(&closes(&[1.0]).symbols(&["c"])).unwrap_err().limit(), Some(Limit::StreamBytes));
    stream.set_max_bytes(3 * each);
    assert!(stream.bars(&closes(&[1.0]).symbols(&["c"])).is_ok());
}

#[test]
fn extreme_times_do_not_overflow() {
    let times = [i64::MIN, i64::MIN + 1, -1, i64::MAX];
    let rows = closes(&[1.0; 4]).column("price", &[1.0; 4]).times(&times);
    assert_eq!(open("sma(1)", every("1w")).bars(&rows).unwrap().times.unwrap(), times[1..]);
    assert_eq!(open("sma(1)", every("1w")).ticks(&rows).unwrap().closed, [false, true, false]);
}
