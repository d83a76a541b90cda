use super::adx::adx;
use super::prelude::*;
use crate::stages::arithmetic::Midpoint;

pub static INDICATOR: Indicator = Indicator {
    name: "adxr",
    title: "Average directional index rating",
    family: family::TREND,
    description: "The mean of `adx` now and `period` bars ago.",
    differences: "TA-Lib's `ADXR` looks back `period - 1` bars, a difference that never fades. VectorTA's \
        looks back as ours does.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::integer("period", 14, 2)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let adx = adx(graph, args.series(), args.period());
    graph.map(Midpoint, [adx, adx.lag(args.period())], []).into()
}
