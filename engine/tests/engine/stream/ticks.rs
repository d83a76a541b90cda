//! Bars built from ticks.

use std::collections::BTreeMap;

use barometer_engine::{Emit, ErrorKind, Interval, Rows, Stream, Values};

use super::{SECOND, every, open, plan, results};
use crate::support::{Market, Random, assert_same_bits};

/// Seconds, price and size.
type Tick = (i64, f64, f64);

fn send(stream: &mut Stream, ticks: &[Tick]) -> Values {
    let times: Vec<_> = ticks.iter().map(|tick| tick.0 * SECOND).collect();
    let (prices, sizes): (Vec<_>, Vec<_>) = ticks.iter().map(|tick| (tick.1, tick.2)).unzip();
    stream.ticks(&Rows::new().times(&times).column("price", &prices).column("size", &sizes)).unwrap()
}

fn last_bar(values: &Values) -> Vec<f64> {
    values.columns[..5].iter().map(|column| *column.values.last().unwrap()).collect()
}

fn trades(seed: u64, longest_pause: usize) -> Vec<Tick> {
    let (mut random, mut time) = (Random(seed), 1_700_000_000);
    let trade = |_| {
        time += random.below(longest_pause) as i64;
        (time, 100.0 + random.below(8) as f64, 1.0 + random.below(3) as f64)
    };
    (0..2000).map(trade).collect()
}

#[test]
fn bars_and_values_equal_a_resampling_and_a_compute() {
    let mut random = Random(1);
    for (interval, seconds) in [("1s", 1), ("7s", 7), ("5m", 300), ("4h", 14_400), ("3d", 259_200)] {
        let ticks = trades(random.bits(), 2 + seconds as usize / 2);
        let mut bars = BTreeMap::new();
        for &(time, price, size) in &ticks {
            let start = time / seconds * seconds;
            let bar = bars.entry(start).or_insert([price, price, price, price, 0.0, start as f64]);
            *bar = [bar[0], bar[1].max(price), bar[2].min(price), price, bar[4] + size, bar[5]];
        }
        bars.pop_last();
        let mut market = Market::default();
        bars.values().for_each(|&bar| market.push(bar));

        let (expression, mut options) = ("vwma(5) + adx(3)", every(interval));
        options.emit = random.pick(&[Emit::Update, Emit::Close]);
        let (mut stream, mut closed) = (open(expression, options.clone()), vec![Vec::new(); 7]);
        for message in ticks.chunks(1 + random.below(40)) {
            let values = send(&mut stream, message);
            for row in (0..values.closed.len()).filter(|&row| values.closed[row]) {
                let mut cells: Vec<_> = values.columns.iter().map(|column| column.values[row]).collect();
                cells.insert(5, (values.times.as_ref().unwrap()[row] / SECOND) as f64);
                closed.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
            }
            stream = Stream::restore(&plan(expression), options.clone(), &stream.snapshot()).unwrap();
        }
        assert_same_bits(&closed, &[market.0.to_vec(), market.compute(expression)].concat(), interval);
    }
}

#[test]
fn weeks_start_on_monday_and_times_before_the_epoch_round_down() {
    const MONDAY: i64 = 1_704_067_200; // 2024-01-01
    const DAY: i64 = 86_400;
    let start = |interval, time| {
        send(&mut open("sma(1)", every(interval)), &[(time, 1.0, 1.0)]).times.unwrap()[0] / SECOND
    };
    assert_eq!(start("1w", MONDAY), MONDAY);
    assert_eq!(start("1w", MONDAY + 7 * DAY - 1), MONDAY);
    assert_eq!(start("7d", MONDAY - 1), MONDAY - 7 * DAY);
    assert_eq!(start("1w", 0), -3 * DAY);
    assert_eq!(start("1m", -1), -60);
}

#[test]
fn intervals_run_from_a_second_to_a_week() {
    assert_eq!("120m".parse::<Interval>().unwrap().to_string(), "2h");
    for text in ["", "m", "5", "0s", "8d", "2w", "1M", "1.5h", "-1m", "500ms", "4294967296s", "1é"] {
        assert_eq!(text.parse::<Interval>().unwrap_err().field(), Some("interval"), "{text}");
    }
}

#[test]
fn ticks_of_the_open_bar_may_be_out_of_order_or_equal() {
    let ticks = [(30, 5.0, 1.0), (30, 5.0, 1.0), (50, 7.0, 1.0), (10, 6.0, 1.0), (40, 2.0, 1.0)];
    let values = send(&mut open("sma(1)", every("1m")), &ticks);
    assert_eq!((last_bar(&values), values.warnings), (vec![6.0, 7.0, 2.0, 7.0, 5.0], vec![]));
}

#[test]
fn a_replay_from_an_earlier_bar_changes_nothing() {
    let (mut random, ticks) = (Random(2), trades(3, 6));
    let unbroken = last_bar(&send(&mut open("vwma(9)", every("1m")), &ticks));
    for _ in 0..200 {
        let cut = 100 + random.below(ticks.len() - 101);
        let open_bar = ticks.partition_point(|tick| tick.0 / 60 < ticks[cut - 1].0 / 60);
        let (mut stream, mut twin) = (open("vwma(9)", every("1m")), open("vwma(9)", every("1m")));
        send(&mut stream, &ticks[..cut]);
        send(&mut twin, &ticks[..cut]);
        let from = random.below(open_bar);
        let (replayed, expected) = (send(&mut stream, &ticks[from..]), send(&mut twin, &ticks[cut..]));
        assert_eq!(replayed.warnings, [barometer_engine::Warning::LateRows { count: cut - from, first: 0 }]);
        assert_eq!((results(&replayed), last_bar(&replayed)), (results(&expected), unbroken.clone()));
    }
}

#[test]
fn ticks_go_on_from_a_history_and_its_open_bar() {
    let mut stream = open("sma(2)", every("1m"));
    let history =
        Rows::new().column("open", &[1.0, 3.0]).column("high", &[2.0, 9.0]).column("low", &[1.0, 2.0]);
    let history = history.column("close", &[2.0, 4.0]).column("volume", &[5.0, 7.0]);
    stream.bars(&history.times(&[0, 60 * SECOND]).closed(&[true, false])).unwrap();
    let values = send(&mut stream, &[(59, 1.0, 1.0), (70, f64::NAN, 1.0), (90, 6.0, 1.0)]);
    assert_eq!((last_bar(&values), results(&values)), (vec![3.0, 9.0, 2.0, 6.0, 8.0], vec![Some(4.0)]));
    assert_eq!(
        values.warnings.iter().map(|warning| warning.code()).collect::<Vec<_>>(),
        ["MISSING_VALUES", "LATE_ROWS"]
    );
}

#[test]
fn ticks_that_cannot_build_what_is_read_are_refused() {
    let tick = Rows::new().times(&[0]).column("price", &[1.0]);
    let refusal = |expression, options, rows| open(expression, options).ticks(rows).unwrap_err().kind();
    assert_eq!(refusal("sma(2)", Default::default(), &tick), ErrorKind::InvalidParameter);
    assert_eq!(refusal("vwma(2)", every("1m"), &tick), ErrorKind::MissingColumn);
    assert_eq!(refusal("sma(\"bid\", 2)", every("1m"), &tick), ErrorKind::MissingColumn);
    let untimed = Rows::new().column("price", &[1.0]);
    assert_eq!(refusal("sma(2)", every("1m"), &untimed), ErrorKind::MissingColumn);
}
