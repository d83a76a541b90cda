//! Many series in one call give what each gives alone.

use barometer_engine::{Bars, ErrorKind, Missing, Options, Plan, compute as compute_one};

use crate::support::{
    Market, Random, assert_same_bits, compute, expressions, instruction_sets, options, rows_of,
};

/// Series of the given lengths as one market, and the series of each row.
fn joined(lens: &[usize], interleaved: bool, random: &mut Random) -> (Market, Vec<u32>) {
    let markets: Vec<_> = lens.iter().map(|&len| Market::thin(random.bits(), len)).collect();
    let mut series: Vec<u32> = (0..).zip(lens).flat_map(|(number, &len)| vec![number; len]).collect();
    if interleaved {
        (1..series.len()).for_each(|row| series.swap(row, random.below(row + 1)));
    }
    let (mut market, mut next) = (Market::default(), vec![0; lens.len()]);
    for &number in &series {
        market.push(markets[number as usize].row(next[number as usize]));
        next[number as usize] += 1;
    }
    (market, series)
}

fn assert_each_is_as_alone(expressions: &[String], market: &Market, series: &[u32], options: &Options) {
    let mut members = vec![Vec::new(); 1 + *series.iter().max().unwrap() as usize];
    series.iter().enumerate().for_each(|(row, &number)| members[number as usize].push(row));
    let markets: Vec<_> = members.iter().map(|rows| market.rows(rows.iter().copied())).collect();
    for expression in expressions {
        let together = compute(expression, &market.bars().grouped_by(series), options);
        for (rows, market) in members.iter().zip(&markets) {
            let alone = compute(expression, &market.bars(), options);
            let context = format_args!("{expression}, a series of {} on {}", rows.len(), options.backend);
            assert_same_bits(&rows_of(&together, rows.iter().copied()), &alone, context);
        }
    }
}

#[test]
fn series_of_unequal_length_contiguous_or_interleaved() {
    let mut random = Random(20);
    for (backend, interleaved) in instruction_sets().into_iter().zip([true, false].into_iter().cycle()) {
        let lens: Vec<_> = (0..37).map(|_| random.pick(&[3, 40, 400])).collect();
        let lens: Vec<_> = lens.into_iter().map(|most| 1 + random.below(most)).collect();
        let (market, series) = joined(&lens, interleaved, &mut random);
        assert_each_is_as_alone(
            &expressions(20, 1),
            &market,
            &series,
            &options(|options| options.backend = backend),
        );
    }
}

#[test]
fn gaps_in_one_series_do_not_reach_another() {
    let mut random = Random(21);
    let (mut market, series) = joined(&[300, 5, 250, 1, 400, 90, 300, 310, 280, 120], true, &mut random);
    (0..25).for_each(|_| market.blank(random.below(series.len()), f64::NAN));
    (0..series.len()).filter(|&row| series[row] == 1).for_each(|row| market.blank(row, f64::NAN));
    for missing in [Missing::Skip, Missing::Restart] {
        assert_each_is_as_alone(
            &expressions(21, 0),
            &market,
            &series,
            &options(|options| options.missing = missing),
        );
    }
}

#[test]
fn threads_and_blocks_change_nothing() {
    let mut random = Random(22);
    let lens: Vec<_> =
        (0..60).map(|series| if series == 17 { 30_000 } else { 1 + random.below(1500) }).collect();
    let (market, series) = joined(&lens, false, &mut random);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let parallel = options(|options| options.parallel = true);
    pool.install(|| assert_each_is_as_alone(&expressions(22, 0), &market, &series, &parallel));
}

#[test]
fn hundreds_of_series_go_through_in_pieces() {
    let mut random = Random(24);
    let lens: Vec<_> =
        (0..700).map(|series| 1 + random.below(if series % 50 == 0 { 3000 } else { 600 })).collect();
    for interleaved in [false, true] {
        let (mut market, series) = joined(&lens, interleaved, &mut random);
        market.blank(150_000, f64::NAN);
        let expressions = ["adx", "aroon(5)", "ema(ao, 3) / close[1]"].map(String::from);
        assert_each_is_as_alone(&expressions, &market, &series, &Options::default());
        let warnings = Plan::new(&["mom(1)"], &["close"])
            .unwrap()
            .compute(&market.bars().grouped_by(&series), &Options::default());
        assert_eq!(warnings.unwrap().warnings[0].code(), "MISSING_VALUES");
    }
}

#[test]
fn a_time_major_matrix_gives_each_column_its_own_values() {
    for (count, len) in [(1, 50), (3, 200), (19, 333)] {
        let mut market = Market::walk(23, count * len);
        market.blank(count - 1, f64::NAN);
        for expression in ["adx(5)", "sma(7)", "aroon(4)"] {
            let together = compute(expression, &market.bars().time_major(count), &Options::default());
            for series in 0..count {
                let rows = (series..count * len).step_by(count);
                let alone = market.rows(rows.clone()).compute(expression);
                assert_same_bits(&rows_of(&together, rows), &alone, expression);
            }
        }
    }
}

/// Enough series, without a gap, to be computed where they lie.
#[test]
fn a_complete_panel_gives_each_series_its_own_values() {
    let mut random = Random(25);
    for (backend, (count, len)) in instruction_sets().into_iter().zip([(32, 150), (37, 420), (75, 260)]) {
        let markets: Vec<_> = (0..count).map(|_| Market::thin(random.bits(), len)).collect();
        let mut panel = Market::default();
        (0..len).for_each(|bar| markets.iter().for_each(|market| panel.push(market.row(bar))));
        let series: Vec<_> = (0..count as u32).rev().cycle().take(panel.len()).collect();
        assert_each_is_as_alone(
            &expressions(25, 1),
            &panel,
            &series,
            &options(|options| options.backend = backend),
        );
    }
}

#[test]
fn a_panel_has_the_tail_filter_and_warnings_of_any_other_order() {
    let (count, len) = (40, 60);
    let series: Vec<_> = (0..count as u32).cycle().take(count * len).collect();
    let plan = Plan::builder().filter("close > open").build(&["ema(5) - low"]).unwrap();
    for (gap, tail) in [(None, 3), (None, 99), (Some(3), 99), (Some(2377), 3)] {
        let mut panel = Market::walk(26, count * len);
        gap.inspect(|&row| panel.0[2][row] = f64::NAN);
        let newest = options(|options| options.tail = Some(tail));
        let kept = plan.compute(&panel.bars().grouped_by(&series), &newest).unwrap();
        let rows: Vec<_> = (count * len.saturating_sub(tail)..count * len)
            .filter(|&row| panel.0[3][row] > panel.0[0][row])
            .collect();
        let alone = |row: usize| {
            panel.rows((row % count..=row).step_by(count)).compute("ema(5) - low")[0][row / count]
        };
        assert_same_bits(
            &[kept.columns[0].values.clone()],
            &[rows.iter().copied().map(alone).collect()],
            tail,
        );
        assert_eq!((kept.rows, kept.warnings.len()), (Some(rows), usize::from(gap == Some(2377))));
    }
}

#[test]
fn rows_are_computed_oldest_first_and_keep_their_order() {
    let bars = Bars::new().column("close", &[8.0, 10.0, 1.0, 40.0, 2.0]);
    let bars = bars.grouped_by(&[0, 1, 0, 1, 0]).ordered_by(&[30, 5, 10, 6, 20]);
    let change = compute_one("mom(1)", &bars).unwrap().columns.remove(0).values;
    assert_same_bits(&[change], &[vec![6.0, f64::NAN, f64::NAN, 30.0, 1.0]], "mom(1)");

    let newest = options(|options| options.tail = Some(1));
    let tail = Plan::new(&["mom(1)"], &["close"]).unwrap().compute(&bars, &newest).unwrap();
    assert_eq!((tail.rows, &tail.columns[0].values), (Some(vec![0, 3]), &vec![6.0, 30.0]));
}

#[test]
fn a_filter_applies_after_the_tail() {
    let bars =
        Bars::new().column("close", &[1.0, 9.0, 8.0, 5.0, 4.0, 6.0, 7.0]).grouped_by(&[0, 0, 0, 1, 1, 1, 2]);
    let plan = Plan::builder().filter("change > 0").build(&["change = mom(1)"]).unwrap();
    let kept = plan.compute(&bars, &options(|options| options.tail = Some(1))).unwrap();
    assert_eq!((kept.rows, &kept.columns[0].values), (Some(vec![5]), &vec![2.0]));
}

#[test]
fn shapes_that_do_not_fit_are_refused() {
    let kind = |bars: Bars<'_>| compute_one("sma(2)", &bars).unwrap_err().kind();
    let bars = Bars::new().column("close", &[1.0, 2.0, 3.0]);
    assert_eq!(kind(bars.clone().grouped_by(&[0, 1])), ErrorKind::LengthMismatch);
    assert_eq!(kind(bars.clone().ordered_by(&[1])), ErrorKind::LengthMismatch);
    assert_eq!(kind(bars.clone().time_major(2)), ErrorKind::LengthMismatch);
    assert_eq!(kind(bars.clone().time_major(0)), ErrorKind::LengthMismatch);
    assert_eq!(kind(bars.grouped_by(&[0, 1, u32::MAX])), ErrorKind::InvalidData);
    assert_eq!(kind(Bars::new().column("close", &[])), ErrorKind::EmptyInput);
    assert_eq!(kind(Bars::new().column("open", &[1.0])), ErrorKind::MissingColumn);
}
