use super::prelude::*;
use crate::stages::arithmetic::Bands;
use crate::stages::moments::deviation;
use crate::stages::moving_average::{self, moving_average};

pub static INDICATOR: Indicator = Indicator {
    name: "bbands",
    title: "Bollinger Bands",
    family: family::TREND,
    description: "A moving average, with bands `upper_deviations` above and `lower_deviations` below it, \
        in units of `stddev(period)`. Each side has its own parameter: write `bbands(20, 3, 3)` to widen \
        both.",
    differences: "The same as TA-Lib's `BBANDS` and VectorTA's `bollinger_bands`.",
    overlay: true,
    outputs: &["upper", "middle", "lower"],
    params: PARAMS,
    build,
    ..Indicator::USUAL
};

pub(super) const PARAMS: &[Param] = &[
    Param::period(20),
    Param::decimal("upper_deviations", 2.0, None, None),
    Param::decimal("lower_deviations", 2.0, None, None),
    moving_average::param("ma_type", "sma"),
];

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let ([middle, deviation], widths) = parts(graph, args);
    graph.map(Bands, [middle, deviation], widths).into()
}

/// The middle and the deviation, and how many deviations the upper and the lower band lie from the middle.
pub(super) fn parts(graph: &mut Graph, args: &Args) -> ([Series; 2], [f64; 2]) {
    let middle = moving_average(graph, args.choice("ma_type"), args.source(), args.period());
    let deviation = deviation(graph, args.source(), args.period(), 1.0);
    ([middle, deviation], [args.decimal("upper_deviations"), args.decimal("lower_deviations")])
}
