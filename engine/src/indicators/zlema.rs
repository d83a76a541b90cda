use super::prelude::*;
use crate::stages::arithmetic::Extrapolated;
use crate::stages::smoothing::{Smoothing, smoothed};

pub static INDICATOR: Indicator = Indicator {
    name: "zlema",
    title: "Zero-lag exponential moving average",
    family: family::AVERAGES,
    description: "Ehlers and Way's `ema` of the source plus its change over `(period - 1) / 2` bars, \
        rounded down.",
    differences: "The same as TA-Lib's `ZLEMA`. VectorTA's starts sooner, and converges.",
    overlay: true,
    params: &[Param::period(30)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    let [ahead] = graph.map(Extrapolated, [source, source.lag((period - 1) / 2)], [1.0]);
    vec![smoothed(graph, ahead, Smoothing::exponential(period))]
}
