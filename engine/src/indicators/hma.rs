use super::prelude::*;
use crate::stages::arithmetic::Extrapolated;
use crate::stages::line::ramp_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "hma",
    title: "Hull moving average",
    family: family::AVERAGES,
    description: "The `wma`, over `sqrt(period)` bars, of `2 wma(period / 2) - wma(period)`. Both lengths \
        are rounded down.",
    differences: "The same as TA-Lib's `HMA` and VectorTA's.",
    overlay: true,
    params: &[Param::period(20)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    let means = [(period / 2).max(1), period].map(|period| ramp_mean(graph, args.source(), period));
    let [ahead] = graph.map(Extrapolated, means, [1.0]);
    vec![ramp_mean(graph, ahead, period.isqrt())]
}
