//! The expression language, on values small enough to work out by hand.

use barometer_engine::{Axis, Bars, Error, ErrorKind, Limit, Options, Plan, Sweep};

use crate::support::{COLUMNS, FORMULAS, Market, Random, assert_same_bits, instruction_sets, options};

const NO: f64 = f64::NAN;

fn bars() -> Bars<'static> {
    Bars::new()
        .column("close", &[1.0, 2.0, 4.0, 4.0, 3.0])
        .column("high", &[3.0, 4.0, 6.0, 8.0, 5.0])
        .column("low", &[1.0, 0.0, 2.0, 4.0, 1.0])
        .column("Adj Close", &[5.0, NO, 7.0, 10.0, 0.0])
        .column("sma", &[9.0; 5])
}

fn plan(expressions: &[&str]) -> Result<Plan, Error> {
    Plan::new(expressions, &["close", "high", "low", "Adj Close", "sma"])
}

#[track_caller]
fn gives(expression: &str, expected: [f64; 5]) {
    let computed = plan(&[expression]).unwrap().compute(&bars(), &Options::default()).unwrap();
    assert_same_bits(&[computed.columns[0].values.clone()], &[expected.to_vec()], expression);
}

#[track_caller]
fn is_refused(expression: &str, kind: ErrorKind, place: &str, advice: &str) {
    let error = plan(&["ema(2)", expression]).unwrap_err();
    let span = error.span().unwrap_or_default();
    let pointed: String = expression.chars().skip(span.start).take(span.len()).collect();
    assert_eq!(
        (error.kind(), pointed.as_str(), error.field()),
        (kind, place, Some("indicators[1]")),
        "{error}"
    );
    assert!(error.to_string().contains(advice), "{error}");
}

#[test]
fn operators_bind_in_the_documented_order() {
    gives("1 + close * 2 - 6 / 3 / 2", [2.0, 4.0, 8.0, 8.0, 6.0]);
    gives("10 - close - 1", [8.0, 7.0, 5.0, 5.0, 6.0]);
    gives("-close[1] * -2", [NO, 2.0, 4.0, 8.0, 8.0]);
    gives("(close + 1)[2]", [NO, NO, 2.0, 3.0, 5.0]);
    gives("not close > 2", [1.0, 1.0, 0.0, 0.0, 0.0]);
    gives("close == 1 or close > 2 and low != 2", [1.0, 0.0, 0.0, 1.0, 1.0]);
    gives("NOT close < 2 AND Close <= 3", [0.0, 1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn arguments_bind_in_order_or_by_name() {
    for call in ["sma(hl2, 2)", "sma(2, hl2)", "SMA(period=2, source=hl2)", "sma((high + low) / 2, 1 + 1)"] {
        gives(call, [NO, 2.0, 3.0, 5.0, 4.5]);
    }
    gives("aroon(2).up", [NO, NO, 100.0, 100.0, 50.0]);
    gives("aroon(low, high, 2).up", [NO, NO, 100.0, 100.0, 50.0]);
    gives("ppo(1, 2, sma)", [NO, 100.0 * 0.5 / 1.5, 100.0 / 3.0, 0.0, -50.0 / 3.5]);
    gives("mom(mom(1), 1)", [NO, NO, 1.0, -2.0, -1.0]);
    gives("\"sma\" + 1", [10.0; 5]);
}

#[test]
fn functions_give_their_values() {
    gives("abs(close - 3)", [2.0, 1.0, 1.0, 1.0, 0.0]);
    gives("sqrt(close - 3)", [NO, NO, 1.0, 1.0, 0.0]);
    gives("greatest(close, low + 1, 2.5)", [2.5, 2.5, 4.0, 5.0, 3.0]);
    gives("least(close, low)", [1.0, 0.0, 2.0, 4.0, 1.0]);
    gives("crossover(close, 2)", [NO, 0.0, 1.0, 0.0, 0.0]);
    gives("crossunder(close, 4)", [NO, 0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn ln_and_exp_are_within_two_units_of_the_standard_librarys() {
    let mut random = Random(40);
    let positive: Vec<_> =
        (0..20_000).map(|_| f64::from_bits(1 + random.bits() % f64::MAX.to_bits())).collect();
    let near_one: Vec<_> = (0..20_000).map(|k| 1.0 + (random.unit() - 0.5) * 0.5_f64.powi(k % 50)).collect();
    let exponents: Vec<_> =
        (0..20_000).map(|k| (random.unit() * 1454.0 - 745.0) * 0.1_f64.powi(k % 5)).collect();
    let cases = [("ln(close)", f64::ln as fn(f64) -> f64, positive), ("ln(close)", f64::ln, near_one)];
    for (expression, exact, values) in cases.into_iter().chain([("exp(close)", f64::exp as _, exponents)]) {
        let computed = barometer_engine::compute(expression, &Bars::new().column("close", &values)).unwrap();
        for (&value, result) in values.iter().zip(&computed.columns[0].values) {
            assert!(
                result.to_bits().abs_diff(exact(value).to_bits()) <= 2,
                "{expression} at {value:e}: {result:e}"
            );
        }
    }
}

#[test]
fn what_cannot_be_computed_has_no_value() {
    gives("close / low", [1.0, NO, 2.0, 1.0, 3.0]);
    gives("ln(close - 2) * 0", [NO, NO, 0.0, 0.0, 0.0]);
    gives("exp(close * 300) > 0", [1.0, 1.0, NO, NO, NO]);
    gives("close[1] > 0 or close > 0", [NO, 1.0, 1.0, 1.0, 1.0]);
    gives("greatest(\"Adj Close\", 6)", [6.0, NO, 7.0, 10.0, 6.0]);
}

#[test]
fn if_needs_only_its_condition_and_the_branch_taken() {
    gives("if(low == 0, -1, close / low)", [1.0, -1.0, 2.0, 1.0, 3.0]);
    gives("if(\"Adj Close\" > 6, close[3], 0)", [0.0, NO, NO, 1.0, 0.0]);
}

#[test]
fn a_lag_counts_its_operands_own_valid_bars() {
    gives("\"adj close\"[1]", [NO, NO, 5.0, 7.0, 10.0]);
    gives("(close / low)[1] + close[1]", [NO, NO, 3.0, 6.0, 5.0]);
}

#[test]
fn results_are_called_by_their_names_or_as_typed() {
    let named = plan(&["Fast = sma( 2 )", "fast - close", "aroon(2)", "a = aroon(3)"]).unwrap();
    assert_eq!(named.outputs(), ["Fast", "fast - close", "aroon(2).up", "aroon(2).down", "a.up", "a.down"]);
    for twice in [["ema(2)", "ema(2)"], ["a = ema(2)", "A = ema(3)"], ["a = aroon(3)", "a.up"]] {
        assert_eq!(plan(&twice).unwrap_err().kind(), ErrorKind::InvalidExpression);
    }
}

#[test]
fn an_error_points_at_its_place_and_says_what_to_change() {
    use ErrorKind::{InvalidExpression, InvalidParameter, MissingColumn, UnknownIndicator};
    is_refused("1 + tilsen(5)", UnknownIndicator, "tilsen", "tilson");
    is_refused("ema(clsoe, 5)", MissingColumn, "clsoe", "close");
    is_refused("ema(perod=5)", InvalidParameter, "perod=5", "period");
    is_refused("ema(0)", InvalidParameter, "0", "at least 1");
    is_refused("ema(2.5)", InvalidParameter, "2.5", "whole number");
    is_refused("aroon.upp", InvalidExpression, "upp", "up");
    is_refused("aroon + 1", InvalidExpression, "aroon", ".up");
    is_refused("sma * 2", InvalidExpression, "sma", "sma()");
    is_refused("close high", InvalidExpression, "high", "%2B");
    is_refused("1 < close < 3", InvalidExpression, "<", "do not chain");
    is_refused("\"é\" && close", InvalidExpression, "&", "`and`");
    is_refused("close[-1]", InvalidParameter, "-1", "at least 0");
    is_refused("close[low]", InvalidExpression, "low", "number of bars");
    is_refused("ema($fast)", InvalidExpression, "$fast", "sweep");
}

#[test]
fn length_depth_and_period_have_limits() {
    let limit = |expression: &str| plan(&[expression]).err().and_then(|error| error.limit());
    let nested = |depth| format!("{}close{}", "ema(".repeat(depth), ")".repeat(depth));
    assert_eq!(limit(&nested(120)), None);
    assert_eq!(limit(&nested(129)), Some(Limit::ExpressionDepth));
    assert_eq!(limit(&"-".repeat(4000)), Some(Limit::ExpressionDepth));
    assert_eq!(limit(&format!("close{}", " ".repeat(4092))), Some(Limit::ExpressionLength));
    assert_eq!(limit("ema(1000001)"), Some(Limit::Period));
    assert_eq!(limit("close[1e300]"), Some(Limit::Period));
}

#[test]
fn nesting_does_not_multiply_the_work() {
    for operand in ["close", "$x"] {
        let nested = format!("close * $x * {}{operand}{}", "crossover(".repeat(100), ", 1)".repeat(100));
        let sweep = Sweep::builder().build(&nested, &[Axis::range("x", 1.0, 2.0, 1.0)]).unwrap();
        assert_eq!(
            sweep.run(&bars(), &Options::default()).unwrap().flat_map(|chunk| chunk.unwrap().rows).count(),
            2
        );
    }
}

#[test]
fn equal_parts_are_computed_once() {
    let work = |expressions: &[&str]| plan(expressions).unwrap().work(1000);
    let shared = work(&["a = uma(hl2)", "b = a * 2", "c = a > a[1]"]);
    assert_eq!(work(&["uma(hl2)", "uma(hl2) * 2", "uma((high + low) / 2) > uma(hl2)[1]"]), shared);
    assert!(shared < 1.5 * work(&["uma(hl2)"]));
}

/// Splices tokens into valid formulas. Whatever comes of it is refused with a place inside the text, or
/// computes with the same bits everywhere.
#[test]
fn mangled_formulas_never_panic() {
    let tokens: Vec<_> =
        "( ) [ ] , . = == < - + * / \" $ $x 0 1 2.5 1e308 1e-320 999999 and not if sma ema( aroon ppo( \
        .up close hl2 period= source= é 𝛑 \0 \t x= max( crossover("
            .split(' ')
            .collect();
    let (mut random, market, mut computed) = (Random(41), Market::thin(41, 40), 0);
    for _ in 0..20_000 {
        let mut text: Vec<char> = random.pick(&FORMULAS).chars().collect();
        for _ in 0..=random.below(2) {
            let start = random.below(text.len() + 1);
            let end = text.len().min(start + random.pick(&[0, 0, 1, 3, 9]));
            text.splice(start..end, random.pick(&tokens).chars());
        }
        let (len, text) = (text.len(), String::from_iter(text));
        let _ = Sweep::builder().build(&text, &[Axis::range("x", 0.0, 2.0, 1.0)]);
        match Plan::new(&[&text], &COLUMNS) {
            Err(error) => {
                assert!(error.span().is_none_or(|span| span.start <= span.end && span.end <= len), "{text}")
            }
            Ok(plan) => {
                let [a, b] = [instruction_sets()[0], random.pick(&instruction_sets())].map(|backend| {
                    let result = plan.compute(&market.bars(), &options(|options| options.backend = backend));
                    result.unwrap().columns.into_iter().map(|column| column.values).collect::<Vec<_>>()
                });
                assert_same_bits(&a, &b, &text);
                computed += 1;
            }
        }
    }
    assert!(computed > 300, "only {computed} were valid");
}

#[test]
fn planning_is_bounded_but_a_sweep_of_large_plans_runs() {
    let weighty: Vec<_> = (0..9).map(|k| format!("nma({})", 1_000_000 - k)).collect();
    let long = |k: usize| {
        format!(
            "greatest({})",
            (0..300).map(|j| format!("low*{}", 300 * k + j)).collect::<Vec<_>>().join(",")
        )
    };
    for expressions in [weighty, (0..40).map(long).collect()] {
        assert_eq!(Plan::new(&expressions, &COLUMNS).unwrap_err().limit(), Some(Limit::PlanSize));
    }
    let terms: Vec<_> = (1..=200).map(|k| format!("low*$x+{k}")).collect();
    let sweep = Sweep::builder()
        .build(&format!("least({})", terms.join(",")), &[Axis::range("x", 0.0, 59.0, 1.0)])
        .unwrap();
    let rows = sweep.run(&bars(), &Options::default()).unwrap().flat_map(|chunk| chunk.unwrap().rows);
    assert!(rows.map(|row| row.values[0][3]).eq((0..60).map(|x| f64::from(4 * x + 1))));
}
