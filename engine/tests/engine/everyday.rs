//! What the everyday indicators promise beyond their reference values.

use barometer_engine::{Bars, Options};

use crate::support::{Market, assert_same_bits, compute};

/// Moves for 300 bars, stands still until every default average has underflowed, and ticks up.
fn long_halt() -> Market {
    let mut market = Market::walk(1, 30_000);
    let price = market.0[3][299];
    for column in &mut market.0[..4] {
        column[300..].fill(price);
        column[29_999] = price + 1.0;
    }
    market
}

#[test]
fn a_halt_of_any_length_leaves_the_ratios_of_averages_as_they_were() {
    let market = long_halt();
    for (call, after) in [
        ("rsi()", 100.0),
        ("rsi(2)", 100.0),
        ("cmo()", 100.0),
        ("dx()", 100.0),
        ("plus_di()", 100.0),
        ("minus_di()", 0.0),
    ] {
        let values = &market.compute(call)[0];
        assert!(values[301..29_999].iter().all(|&value| value == values[300]), "{call}");
        assert_eq!(values[29_999], after, "{call}");
    }
    let tsi = &market.compute("tsi()")[0];
    assert!(tsi[1000] != 0.0 && tsi[1000..29_999].iter().all(|value| (value - tsi[1000]).abs() < 1e-9));
}

#[test]
fn a_halt_ends_in_exact_zeros() {
    let market = long_halt();
    let windows = ["stochrsi().d", "stddev(20)", "bbw()", "cci()", "dpo()", "ao()", "correl()", "beta()"];
    let means = (2..130).map(|period| format!("close - sma({period})"));
    for expression in windows.map(String::from).into_iter().chain(means) {
        let values = &market.rows(0..600).compute(&expression)[0];
        assert!(values[430..].iter().all(|&value| value == 0.0), "{expression}");
    }
    for call in ["atr()", "efi()", "adosc()", "fisher().fisher", "kdj().k"] {
        assert_eq!(market.compute(call)[0][29_998], 0.0, "{call}");
    }
}

#[test]
fn a_composite_has_the_bits_of_its_parts() {
    let market = Market::thin(2, 3000);
    for (composite, parts) in [
        ("macd().macd", "ema(12) - ema(26)"),
        ("macd().signal", "ema(ema(12) - ema(26), 9)"),
        ("bbands().middle", "sma(20)"),
        ("bbands().upper", "sma(20) + 2 * stddev(20)"),
        ("kc().lower", "ema(typprice(), 20) - 2 * atr(10)"),
        ("atr()", "rma(trange(), 14)"),
        ("adx()", "rma(dx(), 14)"),
        ("stoch(14, 3, 3).d", "sma(stochf(14, 3).d, 3)"),
        ("stochrsi().d", "stochf(rsi(), rsi(), rsi()).d"),
        ("donchian().upper", "max(high, period=20)"),
    ] {
        // Where the composite has begun.
        assert_same_bits(
            &market.compute(composite),
            &market.compute(&format!("if({composite} == {composite}, {parts}, 0)")),
            composite,
        );
    }
}

#[test]
fn a_spread_does_not_depend_on_the_level_of_the_prices() {
    let mut low = Market::walk(3, 500);
    // In 1,024ths, so that adding a billion is exact.
    low.0[..4].iter_mut().flatten().for_each(|price| *price = (*price * 1024.0).round() / 1024.0);
    let mut high = low.clone();
    high.0[..4].iter_mut().flatten().for_each(|price| *price += 1e9);
    for call in ["stddev()", "var(100)", "correl()"] {
        assert_same_bits(&high.compute(call), &low.compute(call), call);
    }
}

#[test]
fn typical_prices_that_tie_in_decimal_are_equal() {
    let (high, low, close) = ([0.3, 0.4, 0.5], [0.1, 0.1, 0.2], [0.2, 0.1, 0.3]);
    let bars = Bars::new().column("high", &high).column("low", &low).column("close", &close);
    let bars = bars.column("volume", &[1.0; 3]);
    let values = |call| compute(call, &bars, &Options::default()).remove(0);
    assert_ne!(values("typprice()")[0], values("typprice()")[1]);
    assert_eq!(values("mfi(2)")[2], 100.0);
    assert_eq!(values("cci(2)")[1], 0.0);
}

#[test]
fn a_median_is_the_middle_of_the_sorted_window_at_any_period() {
    let market = Market::thin(4, 1500);
    for period in [1, 2, 9, 64, 256, 257, 700] {
        let middle = |window: &[f64]| {
            let mut sorted = window.to_vec();
            sorted.sort_by(f64::total_cmp);
            sorted[(period - 1) / 2].midpoint(sorted[period / 2])
        };
        let expected: Vec<f64> = market.0[3].windows(period).map(middle).collect();
        assert_eq!(market.compute(&format!("median({period})"))[0][period - 1..], expected, "{period}");
    }
}
