use super::prelude::*;
use crate::stages::arithmetic::Bands;
use crate::stages::bar::{average_true_range, typical_price};
use crate::stages::smoothing::{Smoothing, smoothed};

pub static INDICATOR: Indicator = Indicator {
    name: "kc",
    title: "Keltner channel",
    family: family::TREND,
    description: "The `ema` of the typical price, with bands `multiplier` times `atr(atr_period)` away. \
        Most charts average the close instead: `kc(basis=close)`.",
    differences: "TA-Lib's `KC` starts its inner averages later; the two converge. VectorTA's `keltner` \
        has one period for both.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::optional("basis")],
    params: &[
        Param::period(20),
        Param::integer("atr_period", 10, 1),
        Param::decimal("multiplier", 2.0, None, None),
    ],
    outputs: &["upper", "middle", "lower"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let basis = args.inputs[3].unwrap_or_else(|| typical_price(graph, args.series()));
    let middle = smoothed(graph, basis, Smoothing::exponential(args.period()));
    let range = average_true_range(graph, args.series(), args.integer("atr_period"));
    graph.map(Bands, [middle, range], [args.decimal("multiplier"); 2]).into()
}
