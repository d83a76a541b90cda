//! Sweeps: each row is the single call, and grids, summaries and rankings are as documented.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use barometer_engine::{
    Axis, Bars, Error, ErrorKind, GridValue, Limit, Options, Statistic, Sweep, SweepRow, Warning, catalogue,
};

use crate::support::{
    COLUMNS, Market, Random, assert_same_bits, compute, instruction_sets, options, random_value, rows_of,
};

fn sweep(expression: &str, axes: &[&str]) -> Result<Sweep, Error> {
    let axes = axes.iter().map(|axis| axis.parse()).collect::<Result<Vec<Axis>, _>>()?;
    Sweep::builder().columns(&COLUMNS).build(expression, &axes)
}

fn rows(sweep: &Sweep, bars: &Bars<'_>, options: &Options) -> Vec<SweepRow> {
    sweep.run(bars, options).unwrap().flat_map(|chunk| chunk.unwrap().rows).collect()
}

/// The keys and values of a combination, as text.
fn settings(sweep: &Sweep, combination: usize) -> Vec<(&str, String)> {
    let text = |value| match value {
        GridValue::Number(number) => number.to_string(),
        GridValue::Choice(word) => word,
    };
    sweep
        .keys()
        .iter()
        .map(|key| key.name.as_str())
        .zip(sweep.combination(combination).into_iter().map(text))
        .collect()
}

fn combinations(expression: &str, axes: &[&str]) -> Vec<Vec<GridValue>> {
    let sweep = sweep(expression, axes).unwrap();
    (0..sweep.combinations()).map(|index| sweep.combination(index)).collect()
}

#[test]
fn every_row_of_every_indicator_equals_the_single_call() {
    let (mut random, mut market) = (Random(30), Market::thin(30, 900));
    market.blank(600, f64::NAN);
    for indicator in catalogue().iter().filter(|indicator| !indicator.params.is_empty()) {
        let each = [0, 21, 5, 3].get(indicator.params.len()).copied().unwrap_or(2);
        let mut attempt = |_| {
            let axis = |param: &barometer_engine::Param| {
                let values = (0..each).map(|_| random_value(param.kind, &mut random).as_str().into());
                Axis::list(param.name, values.collect())
            };
            Sweep::builder()
                .build(indicator.name, &indicator.params.iter().map(axis).collect::<Vec<_>>())
                .ok()
        };
        let sweep =
            (0..100).find_map(&mut attempt).unwrap_or_else(|| panic!("no grid suits {}", indicator.name));
        let backend = random.pick(&instruction_sets());
        let rows = rows(&sweep, &market.bars(), &options(|options| options.backend = backend));
        assert!(rows.iter().map(|row| row.combination).eq(0..sweep.combinations()));
        for row in rows {
            let arguments: Vec<_> = settings(&sweep, row.combination)
                .iter()
                .map(|(name, value)| format!("{name}={value}"))
                .collect();
            let call = format!("{}({})", indicator.name, arguments.join(", "));
            assert_same_bits(&row.values, &market.compute(&call), format_args!("{call} on {backend}"));
        }
    }
}

#[test]
fn variables_over_groups_and_threads_equal_the_single_call() {
    const STRATEGY: &str = "(ema($fast) > tilson($slow))[$wait] * roc(1)";
    let sweep = sweep(STRATEGY, &["fast=3:30:9", "slow=5:45:10", "wait=1,2"]).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for (count, len, tail) in [(1, 30_000, None), (3, 9000, Some(10)), (70, 200, None)] {
        let market = Market::walk(31, count * len);
        let series: Vec<_> = (0..count as u32).cycle().take(market.len()).collect();
        let parallel = options(|options| (options.parallel, options.tail) = (true, tail));
        let rows = pool.install(|| rows(&sweep, &market.bars().grouped_by(&series), &parallel));
        let order = (0..count).flat_map(|series| (0..40).map(move |combination| (series, combination)));
        assert!(rows.iter().map(|row| (row.series, row.combination)).eq(order));
        for rows in rows.chunks(40) {
            let own = market.rows((rows[0].series..market.len()).step_by(count));
            for row in rows {
                let fill =
                    |text: String, (name, value): &(&str, String)| text.replace(&format!("${name}"), value);
                let formula = settings(&sweep, row.combination).iter().fold(STRATEGY.into(), fill);
                let expected = rows_of(&own.compute(&formula), len - tail.unwrap_or(len)..len);
                assert_same_bits(&row.values, &expected, formula);
            }
        }
    }
}

#[test]
fn ranges_hold_what_a_person_would_write() {
    let values = |range: &str| combinations("close * $x", &[&format!("x={range}")]).concat();
    assert_eq!(values("0.1:0.3:0.1"), [0.1, 0.2, 0.3].map(GridValue::from));
    assert_eq!(values("0.7:1:0.1"), [0.7, 0.8, 0.9, 1.0].map(GridValue::from));
    assert_eq!(values("5:12:5"), [5.0, 10.0].map(GridValue::from));
    assert_eq!(values("3:1:-1"), [3.0, 2.0, 1.0].map(GridValue::from));
    assert_eq!(values("7:99:0"), [7.0.into()]);
}

#[test]
fn the_last_key_varies_fastest() {
    let expected = [(2.0, "sma"), (2.0, "ema"), (3.0, "sma"), (3.0, "ema")];
    let expected = expected.map(|(period, average)| [GridValue::from(period), average.into()]);
    assert_eq!(combinations("ppo", &["fast_period=2,3", "ma_type=sma,ema"]), expected);
}

#[test]
fn combinations_that_break_a_constraint_are_left_out_and_counted() {
    let some = sweep("ao", &["short_period=2:6:2", "long_period=3,5"]).unwrap();
    let warnings = some.run(&Market::walk(32, 50).bars(), &Options::default()).unwrap().warnings();
    assert_eq!(some.combinations(), 3);
    assert!(matches!(warnings[..], [Warning::SkippedCombinations { count: 3, .. }]), "{warnings:?}");
    assert_eq!(
        sweep("ao", &["short_period=9", "long_period=3,5"]).unwrap_err().kind(),
        ErrorKind::InvalidParameter
    );
}

#[test]
fn a_bad_grid_is_refused_by_name() {
    for axis in ["period=1.5,2", "period=9:1:1", "period=", "period=1,sma", "period=1:inf:1", "perod=3"] {
        let error = sweep("sma", &[axis]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidParameter, "{axis}");
        assert_eq!(error.field(), Some(format!("grid.{}", axis.split('=').next().unwrap()).as_str()));
    }
    let vast = sweep("close * $a * $b", &["a=0:1e18:1", "b=0:1:1e-15"]).unwrap_err();
    assert_eq!(vast.limit(), Some(Limit::Combinations));
}

#[test]
fn a_summary_is_that_of_the_list() {
    use Statistic::{Count, Last, Max, Mean, Min, Std, Sum};
    let mut market = Market::walk(33, 3001);
    market.blank(3000, f64::NAN);
    let builder = Sweep::builder().summary(&[Last, Mean, Std, Min, Max, Sum, Count]);
    let sweep = builder.build("sma", &["period=2,77".parse().unwrap()]).unwrap();
    let scalar = rows(&sweep, &market.bars(), &options(|options| options.backend = instruction_sets()[0]));
    for (row, call) in scalar.iter().zip(["sma(2)", "sma(77)"]) {
        let mut list = compute(call, &market.bars(), &Options::default()).remove(0);
        list.retain(|value| !value.is_nan());
        let (sum, count) = (list.iter().sum::<f64>(), list.len() as f64);
        let std = (list.iter().map(|value| (value - sum / count).powi(2)).sum::<f64>() / count).sqrt();
        let [min, max] = [f64::min, f64::max].map(|pick| list.iter().copied().reduce(pick).unwrap());
        for (actual, expected) in
            row.values.iter().zip([list[list.len() - 1], sum / count, std, min, max, sum, count])
        {
            assert!((actual[0] / expected - 1.0).abs() < 1e-13, "{call}: {actual:?}, not {expected}");
        }
    }
    for backend in instruction_sets() {
        let rows = rows(&sweep, &market.bars(), &options(|options| options.backend = backend));
        rows.iter()
            .zip(&scalar)
            .for_each(|(row, scalar)| assert_same_bits(&row.values, &scalar.values, backend));
    }
}

#[test]
fn the_top_rows_are_those_of_a_full_sort_with_no_value_last() {
    let market = Market::walk(34, 2500);
    let close = &market.0[3];
    let mut expected: Vec<usize> = (1..2500).collect();
    expected.sort_by(|&a, &b| close[2499 - b].total_cmp(&close[2499 - a]));
    let builder = Sweep::builder().summary(&[Statistic::Last]).sort_by("value.last").top(7);
    let sweep = builder.build("mom", &["period=1:2600:1".parse().unwrap()]).unwrap();
    let top: Vec<_> =
        rows(&sweep, &market.bars(), &Options::default()).iter().map(|row| row.combination + 1).collect();
    assert_eq!(top, expected[..7]);
}

#[test]
fn chunks_are_bounded_and_a_cancelled_sweep_ends() {
    let (market, cancel) = (Market::walk(35, 10_000), Arc::new(AtomicBool::new(false)));
    let sweep = sweep("sma", &["period=2:5000:1"]).unwrap();
    let mut run =
        sweep.run(&market.bars(), &options(|options| options.cancel = Some(cancel.clone()))).unwrap();
    assert!((1..=64).contains(&run.next().unwrap().unwrap().rows.len()));
    cancel.store(true, Ordering::Relaxed);
    assert_eq!(run.next().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(run.next().is_none());
}
