//! What holds for every indicator on one series.

use barometer_engine::{Backend, Memory, Missing, Options, Plan, Warning, catalogue};

use crate::support::{
    COLUMNS, Market, Random, assert_same_bits, calls, compute, expressions, instruction_sets, options,
    rows_of,
};

fn assert_same_on_every_instruction_set(expression: &str, market: &Market) {
    let on = |backend| compute(expression, &market.bars(), &options(|options| options.backend = backend));
    let expected = on(Backend::Scalar);
    for &backend in &instruction_sets()[1..] {
        assert_same_bits(
            &on(backend),
            &expected,
            format_args!("{expression}, {} bars, {backend}", market.len()),
        );
    }
}

#[test]
fn instruction_sets_agree_at_any_length() {
    let mut random = Random(1);
    for expression in expressions(1, 4) {
        for len in
            [1 + random.below(9), 10 + random.below(90), 500 + random.below(40), 2000 + random.below(999)]
        {
            assert_same_on_every_instruction_set(&expression, &Market::walk(random.bits(), len));
            assert_same_on_every_instruction_set(&expression, &Market::thin(random.bits(), len));
        }
    }
}

/// Long enough for several blocks and for lanes over time, whose guesses fail in the flat stretches.
#[test]
fn instruction_sets_agree_on_long_series() {
    let markets = [Market::walk(2, 40_003), Market::thin(3, 36_001)];
    for expression in expressions(2, 1) {
        markets.iter().for_each(|market| assert_same_on_every_instruction_set(&expression, market));
    }
}

#[test]
fn no_value_depends_on_a_later_bar() {
    let (market, mut random) = (Market::thin(4, 6000), Random(4));
    for expression in expressions(4, 2) {
        let whole = market.compute(&expression);
        for len in [1 + random.below(60), 1 + random.below(600), 1 + random.below(6000)] {
            let start = market.rows(0..len).compute(&expression);
            assert_same_bits(&start, &rows_of(&whole, 0..len), format_args!("{expression}, {len} bars"));
        }
    }
}

#[test]
fn expressions_planned_together_give_what_each_gives_alone() {
    let (market, expressions) = (Market::thin(5, 20_000), expressions(5, 1));
    let named: Vec<_> =
        expressions.iter().enumerate().map(|(index, text)| format!("x{index} = {text}")).collect();
    let together = Plan::new(&named, &COLUMNS).unwrap().compute(&market.bars(), &Options::default()).unwrap();
    let mut columns = together.columns.into_iter().map(|column| column.values);
    for expression in &expressions {
        let alone = market.compute(expression);
        assert_same_bits(&columns.by_ref().take(alone.len()).collect::<Vec<_>>(), &alone, expression);
    }
}

#[test]
fn a_callers_buffers_get_the_same_values_whatever_they_held() {
    let mut market = Market::walk(6, 700);
    for gap in [None, Some(300)] {
        gap.inspect(|&row| market.blank(row, f64::NAN));
        for expression in expressions(6, 0) {
            let expected = market.compute(&expression);
            let mut columns = vec![vec![7.0; market.len()]; expected.len()];
            let mut outputs: Vec<_> = columns.iter_mut().map(Vec::as_mut_slice).collect();
            let plan = Plan::new(&[&expression], &COLUMNS).unwrap();
            plan.compute_into(&market.bars(), &Options::default(), &mut outputs).unwrap();
            assert_same_bits(&columns, &expected, &expression);
        }
    }
}

#[test]
fn values_start_at_the_catalogues_first_index_and_go_on() {
    let market = Market::walk(7, 1500);
    for indicator in catalogue() {
        let (call, first) = (format!("{}()", indicator.name), indicator.profile().first_index);
        let outputs = market.compute(&call);
        let complete = |row: usize| outputs.iter().all(|output| output[row].is_finite());
        assert_eq!((0..market.len()).find(|&row| complete(row)), Some(first), "{call}");
        assert!((first..market.len()).all(complete), "{call}");

        let plan = Plan::new(&[&call], &COLUMNS).unwrap();
        let warnings = |len| plan.compute(&market.rows(0..len).bars(), &Options::default()).unwrap().warnings;
        assert_eq!(warnings(first + 1), [], "{call}");
        if first > 0 {
            let short =
                Warning::NotEnoughData { expression: call, needed: first + 1, valid: first, series: 1 };
            assert_eq!(warnings(first), [short]);
        }
    }
}

#[test]
fn a_window_forgets_a_bad_print() {
    for indicator in catalogue() {
        let Memory::Window { bars } = indicator.profile().memory else { continue };
        let (call, clean) = (format!("{}()", indicator.name), Market::walk(8, 300 + 2 * bars));
        let mut scarred = clean.clone();
        scarred.0[..5].iter_mut().for_each(|column| column[137] *= 1e15);
        let after = 137 + bars..clean.len();
        assert_same_bits(
            &rows_of(&scarred.compute(&call), after.clone()),
            &rows_of(&clean.compute(&call), after),
            call,
        );
    }
}

#[test]
fn the_start_stops_mattering_when_the_catalogue_says() {
    const LATER: usize = 333;
    for indicator in catalogue() {
        let (bars, tolerance) = match indicator.profile().memory {
            Memory::Window { bars } => (bars - 1, 0.0),
            Memory::Fading { bars } => (bars, 1e-11),
            _ => continue,
        };
        let (call, market) = (format!("{}()", indicator.name), Market::walk(9, LATER + bars + 100));
        let late = market.rows(LATER..market.len()).compute(&call);
        for (early, late) in market.compute(&call).iter().zip(late) {
            let size = late[bars..].iter().fold(0.0, |size: f64, value| size.max(value.abs()));
            for (a, b) in early[LATER + bars..].iter().zip(&late[bars..]) {
                assert!((a - b).abs() <= tolerance * size, "{call}: {a} and {b}");
            }
        }
    }
}

/// Scaling by a power of two is exact, so an output can only scale by a power of it, short of an epsilon.
#[test]
fn tiny_and_huge_prices_are_as_good_as_any() {
    let market = Market::thin(10, 900);
    for call in calls(10, 1) {
        let usual = market.compute(&call);
        for factor in [2_f64.powi(-34), 2_f64.powi(24)] {
            let mut scaled = market.clone();
            scaled.0[..4].iter_mut().flatten().for_each(|price| *price *= factor);
            for (output, (usual, scaled)) in usual.iter().zip(scaled.compute(&call)).enumerate() {
                let size = usual.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
                let scales_by = |power: i32| {
                    let close = |(a, b): (&f64, &f64)| {
                        (a - b / factor.powi(power)).abs() <= 1e-9 * size || (a.is_nan() && b.is_nan())
                    };
                    usual.iter().zip(&scaled).all(close)
                };
                // An angle is not proportional to its slope.
                assert!(
                    (-1..=2).any(scales_by) || call.contains("angle"),
                    "{call}, output {output}, by {factor:e}"
                );
            }
        }
    }
}

/// A market whose values are each multiplied by one of `factors`.
fn wild(factors: &[f64]) -> Market {
    let (mut market, mut random) = (Market::thin(11, 600), Random(11));
    market.0[..5].iter_mut().flatten().for_each(|value| *value *= random.pick(factors));
    market
}

#[test]
fn zero_and_negative_prices_give_no_infinity() {
    let market = wild(&[1.0, 1.0, 0.0, -1.0]);
    for expression in expressions(11, 1) {
        assert!(
            !market.compute(&expression).iter().flatten().any(|value| value.is_infinite()),
            "{expression}"
        );
    }
}

#[test]
fn instruction_sets_agree_through_overflow_and_underflow() {
    let market = wild(&[1.0, 1.0, 1.0, 0.0, -1.0, 1e-320, 1e-160, 1e160, 1e305]);
    expressions(11, 1)
        .iter()
        .for_each(|expression| assert_same_on_every_instruction_set(expression, &market));
}

/// A market with gaps of every spelling, at its start and end too, and the rows that are left.
fn with_gaps(seed: u64) -> (Market, Vec<usize>) {
    let (mut market, mut random) = (Market::walk(seed, 1200), Random(seed));
    let gaps = [0, 1, 400, 401, 402, 404, 500 + random.below(600), 1199];
    gaps.iter()
        .for_each(|&row| market.blank(row, random.pick(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY])));
    let valid = (0..market.len()).filter(|row| !gaps.contains(row)).collect();
    (market, valid)
}

/// What comes of computing each stretch of rows by itself.
fn pieced_together<'a>(
    expression: &str,
    market: &Market,
    stretches: impl Iterator<Item = &'a [usize]>,
) -> Vec<Vec<f64>> {
    let mut outputs = Vec::new();
    for rows in stretches {
        let pieces = market.rows(rows.iter().copied()).compute(expression);
        outputs.resize(pieces.len(), vec![f64::NAN; market.len()]);
        for (output, piece) in outputs.iter_mut().zip(pieces) {
            rows.iter().zip(piece).for_each(|(&row, value)| output[row] = value);
        }
    }
    outputs
}

#[test]
fn skip_goes_on_as_if_the_bar_were_absent() {
    let (market, valid) = with_gaps(12);
    for expression in expressions(12, 1) {
        let expected = pieced_together(&expression, &market, [valid.as_slice()].into_iter());
        assert_same_bits(&market.compute(&expression), &expected, expression);
    }
}

#[test]
fn restart_warms_up_afresh() {
    let (market, valid) = with_gaps(13);
    for expression in expressions(13, 1) {
        let expected = pieced_together(&expression, &market, valid.chunk_by(|a, b| a + 1 == *b));
        let restarted =
            compute(&expression, &market.bars(), &options(|options| options.missing = Missing::Restart));
        assert_same_bits(&restarted, &expected, expression);
    }
}

#[test]
fn a_single_gap_is_found_wherever_it_is() {
    // Around the ends of the series and of its tiles, short and long.
    let short = (0..40).chain(500..530).chain(1060..1100).map(|row| (1100, row));
    for (len, row) in short.chain((16_381..16_386).map(|row| (17_000, row))) {
        let mut market = Market::walk(14, len);
        market.0[2][row] = f64::NAN;
        let valid: Vec<_> = (0..market.len()).filter(|&other| other != row).collect();
        let maps = ["mom(low, 2)", "mom(low, 600)", "medprice()", "trange(high, open, low)", "cci(3)"];
        for call in ["aroon(5)", "adx(3)", "ema(low, 3)", "atr(3)"].into_iter().chain(maps) {
            let expected = pieced_together(call, &market, [valid.as_slice()].into_iter());
            assert_same_bits(&market.compute(call), &expected, format_args!("{call}, row {row}"));
        }
    }
}
