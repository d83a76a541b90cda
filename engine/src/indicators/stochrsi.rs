use super::prelude::*;
use super::rsi::rsi;
use crate::stages::extremes::place_in_range;
use crate::stages::moving_average::{self, moving_average};

pub static INDICATOR: Indicator = Indicator {
    name: "stochrsi",
    title: "Stochastic RSI",
    family: family::MOMENTUM,
    description: "Chande and Kroll's `stochf` of `rsi(period)`. Most charts also smooth `k`, by the same \
        type of average: `stochrsi(14, 14, 3, k_smoothing=3)`.",
    differences: "The same as TA-Lib's `STOCHRSI`, except that TA-Lib's swings on rounding noise while the \
        price stands still. VectorTA's `srsi` is the charting form.",
    params: &[
        Param::integer("period", 14, 2),
        Param::integer("k_period", 5, 1),
        Param::integer("d_period", 3, 1),
        moving_average::param("ma_type", "sma"),
        Param::integer("k_smoothing", 1, 1),
    ],
    outputs: &["k", "d"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let rsi = rsi(graph, args.source(), args.period());
    let place = place_in_range(graph, [rsi; 3], args.integer("k_period"));
    let k = moving_average(graph, args.choice("ma_type"), place, args.integer("k_smoothing"));
    together([k, moving_average(graph, args.choice("ma_type"), k, args.integer("d_period"))])
}
