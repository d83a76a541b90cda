//! The open candle, and which rows an answer has.

use barometer_engine::{Emit, Plan, Stream, StreamOptions};

use super::{closes, open, results, settings};

fn warm(options: StreamOptions) -> Stream {
    let mut stream = open("ema(3)", options);
    assert_eq!(
        results(&stream.bars(&closes(&[1.0, 2.0, 3.0]).times(&[1, 2, 3])).unwrap()),
        [None, None, Some(2.0)]
    );
    stream
}

#[test]
fn revisions_leave_no_trace() {
    let mut stream = warm(StreamOptions::default());
    for (close, closed, expected) in [(4.0, false, 3.0), (6.0, false, 4.0), (5.0, true, 3.5)] {
        let values = stream.bars(&closes(&[close]).times(&[4]).closed(&[closed])).unwrap();
        assert_eq!((results(&values), values.closed), (vec![Some(expected)], vec![closed]));
    }
    let mut unrevised = warm(StreamOptions::default());
    unrevised.bars(&closes(&[5.0]).times(&[4])).unwrap();
    assert_eq!(stream.snapshot(), unrevised.snapshot());
}

#[test]
fn a_later_time_closes_the_open_bar_as_last_sent() {
    let mut stream = warm(StreamOptions::default());
    stream.bars(&closes(&[4.0, 6.0]).times(&[4, 4]).closed(&[false; 2])).unwrap();
    let values = stream.bars(&closes(&[8.0]).times(&[5]).closed(&[false])).unwrap();
    assert_eq!(results(&values), [Some(4.0), Some(6.0)]);
    assert_eq!((values.times.unwrap(), values.closed), (vec![4, 5], vec![true, false]));
}

#[test]
fn emit_close_leaves_provisional_rows_out() {
    let mut stream = warm(settings(|options| options.emit = Emit::Close));
    assert!(stream.bars(&closes(&[4.0, 6.0]).times(&[4, 4]).closed(&[false; 2])).unwrap().series.is_empty());
    assert_eq!(results(&stream.bars(&closes(&[8.0]).times(&[5]).closed(&[false])).unwrap()), [Some(4.0)]);
    assert_eq!(results(&stream.bars(&closes(&[9.0, 2.0]).closed(&[false, true])).unwrap()), [Some(3.0)]);
}

#[test]
fn a_tail_trims_each_symbol_but_every_bar_counts() {
    let mut stream = open("sma(3)", StreamOptions::default());
    let rows = closes(&[1.0, 10.0, 99.0, 2.0, 20.0, 3.0, 30.0]).symbols(&["a", "b", "a", "a", "b", "a", "b"]);
    let values = stream.bars(&rows.closed(&[true, true, false, true, true, true, false]).tail(1)).unwrap();
    assert_eq!(results(&values), [Some(2.0), Some(20.0)]);
    assert_eq!((values.series, values.closed), (vec![0, 1], vec![true, false]));
    assert!(stream.bars(&closes(&[4.0]).symbols(&["a"]).tail(0)).unwrap().series.is_empty());
    assert_eq!(results(&stream.bars(&closes(&[5.0]).symbols(&["a"])).unwrap()), [Some(4.0)]);
}

#[test]
fn a_filter_makes_an_alert_and_applies_after_the_tail() {
    let plan = Plan::builder().filter("crossover(close, slow)").build(&["slow = sma(2)"]).unwrap();
    let (prices, times) = ([5.0, 4.0, 6.0, 7.0, 3.0, 9.0, 10.0], [1, 2, 3, 4, 5, 6, 7]);
    let answer = |rows| Stream::new(&plan, StreamOptions::default()).unwrap().bars(&rows).unwrap();
    let values = answer(closes(&prices).times(&times));
    assert_eq!((results(&values), values.times.unwrap()), (vec![Some(5.0), Some(6.0)], vec![3, 6]));
    assert_eq!(answer(closes(&prices).times(&times).tail(2)).times.unwrap(), [6]);
    assert!(answer(closes(&prices).tail(1)).series.is_empty());
}

#[test]
fn single_precision_rounds_results_and_not_the_state() {
    let mut stream = open("mom(1)", settings(|options| options.compute.single_precision = true));
    stream.bars(&closes(&[1e9])).unwrap();
    assert_eq!(
        results(&stream.bars(&closes(&[1e9 + 0.1])).unwrap()),
        [Some(f64::from((1e9 + 0.1 - 1e9_f64) as f32))]
    );
}
